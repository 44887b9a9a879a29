"""docker-compose.yml on a real engine. It takes minutes, so only `make containers` runs it."""

import json
import os
import re
import secrets
import subprocess
from contextlib import ExitStack, contextmanager, suppress

import httpx
import pytest

from tests.auctioneer.hosting import Hosted, body
from tests.deploy.proxy import proxying, public_url
from tests.deploy.shipped import BIDDERS, COMPOSE, DEPLOY, ROOT, play_the_human_study, result_in_one_process
from tests.processes import eventually, free_port, started

pytestmark = pytest.mark.timeout(1200)

STANDING = ("auctioneer", *BIDDERS, "page")


def output_of(*command, **variables):
    done = subprocess.run(command, cwd=ROOT, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Project:
    """Under a name and on ports of its own, so that it leaves a real deployment alone."""

    def __init__(self, folder):
        is_current = subprocess.run(["docker", "compose", "version"], capture_output=True).returncode == 0
        program = ["docker", "compose"] if is_current else ["docker-compose"]
        self.command = [*program, "-p", f"gridgavel-trial-{secrets.token_hex(3)}", "-f", str(COMPOSE)]
        self.ports = {"AUCTIONEER_PORT": str(free_port()), "PAGE_PORT": str(free_port())}
        self.folder = folder
        self.http = httpx.Client(
            base_url=f"http://127.0.0.1:{self.ports['AUCTIONEER_PORT']}", trust_env=False, timeout=30
        )

    def compose(self, *arguments, **variables):
        return output_of(*self.command, *arguments, **self.ports, **variables)

    def container(self, service):
        labels = (f"project={self.command[-3]}", f"service={service}")
        return output_of(
            "docker", "ps", "-aq", *(f"--filter=label=com.docker.compose.{each}" for each in labels)
        ).strip()

    def inspect(self, service):
        return json.loads(output_of("docker", "inspect", self.container(service)))[0]

    def inside(self, service, script):
        return output_of("docker", "exec", self.container(service), "sh", "-c", script)

    def ask(self, method, path, **content):
        return self.http.request(method, path, headers={"Authorization": f"Bearer {self.token}"}, **content)

    def auctions(self):
        return {auction["id"] for auction in body(self.ask("GET", "/auctions"))}

    def new_auction(self, earlier):
        (new,) = eventually(lambda: self.auctions() - earlier)
        return Hosted(self, new)

    def signal(self, service, name):
        """To the program itself, which is the one child of the container's init."""
        self.inside(service, f"kill -{name} $(cat /proc/1/task/1/children)")

    @contextmanager
    def holding_up(self, bidder):
        """A round waits for the bidder, and so for the test."""
        self.signal(bidder, "STOP")
        try:
            yield
        finally:
            self.signal(bidder, "CONT")

    def stand(self):
        self.compose("up", "-d", *STANDING)
        for service in STANDING:
            self.await_health(service)
        self.token = self.inside("auctioneer", "cat token/host.token")

    def await_health(self, service):
        eventually(lambda: self.inspect(service)["State"]["Health"]["Status"] == "healthy", 180)

    @contextmanager
    def study(self, name):
        """Beside the standing services, whose deaths then do not end it."""
        with started(
            "run",
            "--rm",
            "-T",
            "--no-deps",
            "study",
            cwd=self.folder,
            command=self.command,
            STUDY=name,
            **self.ports,
        ) as run:
            yield run

    def result(self, log):
        folder = re.findall(r"The run is in (\S+)", log)[-1]
        return json.loads(
            self.compose("run", "--rm", "-T", "--no-deps", "study", "cat", f"{folder}/result.json")
        )


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("compose"))
    try:
        project.compose("build")
        yield project
    finally:
        project.compose("down", "--volumes", "--remove-orphans", "--rmi=local")


@pytest.mark.parametrize("name", ["clock", pytest.param("clock", id="again"), "pool", "sealed"])
def test_up_runs_a_study_and_everything_stops_cleanly(project, name, tmp_path):
    log = project.compose("up", "--exit-code-from", "study", STUDY=name)
    assert [project.inspect(service)["State"]["ExitCode"] for service in STANDING] == [0] * len(STANDING)
    assert project.result(log) == result_in_one_process(name, tmp_path)


def test_the_human_studys_link_opens_from_the_host(project, tabs):
    up = ["up", "--exit-code-from", "study"]
    with started(*up, cwd=project.folder, command=project.command, STUDY="human", **project.ports) as run:
        link = eventually(lambda: re.search(r"plays at (\S+)\s", run.output.read_text()), 180)[1]
        assert link.startswith(f"http://127.0.0.1:{project.ports['PAGE_PORT']}/play/#")
        play_the_human_study(tabs.open(link))
        assert run.process.wait() == 0


def test_each_container_holds_only_its_own_and_is_not_root(project):
    project.stand()
    listing = "id -u; find /data /src/deploy -type f 2>/dev/null; true"
    for bidder in BIDDERS:
        own = [f"/data/private/{file.name}" for file in (DEPLOY / "bidders" / bidder).iterdir()]
        assert sorted(project.inside(bidder, listing).split()) == [*sorted(own), "10001"]
    assert project.inside("page", listing).split() == ["10001"]
    held = project.inside("auctioneer", listing).split()
    assert {path.split("/")[2] for path in held[1:]} == {"store", "token"}
    held = project.compose("run", "--rm", "-T", "study", "sh", "-c", listing).split()
    assert {path.split("/")[2] for path in held[1:]} <= {"studies", "token", "runs"}
    assert project.token not in project.compose("logs")


def test_only_the_auctioneer_reaches_a_bidder(project):
    project.stand()
    (network,) = project.inspect("cost")["NetworkSettings"]["Networks"].values()
    knock = f"HEALTH_URL=http://{network['IPAddress']}:9001/health python /health.py 2>/dev/null; echo $?"
    reached = [
        name for name in ("auctioneer", "wizard", "page") if project.inside(name, knock).strip() == "0"
    ]
    assert reached == ["auctioneer"]


@pytest.mark.parametrize(("name", "bidder"), [("clock", "wsc"), ("pool", "cost"), ("sealed", "sequential")])
def test_a_run_outlives_a_killed_bidder_and_a_killed_auctioneer(project, name, bidder, tmp_path):
    project.stand()
    earlier = project.auctions()
    victim, auctioneer = project.container(bidder), project.container("auctioneer")
    with ExitStack() as exits:
        with project.holding_up(bidder):
            run = exits.enter_context(project.study(name))
            auction = project.new_auction(earlier)
            auction.awaits("round_opened")
            body(auction.post("pause"))
        # The host's pauses keep the rounds from being over before Docker has acted.
        body(auction.post("resume"))
        auction.awaits("round_closed", 2)
        body(auction.post("pause"))
        output_of("docker", "kill", victim)
        body(auction.post("resume"))
        assert auction.awaits("seat_failed")["round"] > 2

        # First as `docker kill` does it, and then as a crash, after which Docker restarts it unasked.
        output_of("docker", "kill", auctioneer)
        output_of("docker", "start", auctioneer)
        project.await_health("auctioneer")
        with suppress(AssertionError):  # the shell may die with its container
            project.signal("auctioneer", "KILL")
        eventually(lambda: project.inspect("auctioneer")["RestartCount"])
        output_of("docker", "start", victim)
        assert run.process.wait() == 0, run.errors.read_text()
    assert [event["reason"] for event in auction.events("resumed")] == ["host", "host", "restart", "restart"]
    assert project.result(run.errors.read_text()) == result_in_one_process(name, tmp_path)


def test_a_stopped_study_is_resumed_audited_and_copied_out(project, tmp_path):
    project.stand()
    earlier = project.auctions()
    with project.holding_up("wsc"):
        project.compose("up", "-d", "--no-deps", "study")
        project.new_auction(earlier).awaits("round_opened")
        project.compose("stop", "study")
    folder = re.findall(r"gridgavel run (\S+) --resume", project.compose("logs", "study"))[-1]
    once = ("run", "--rm", "-T", "--no-deps", "study")
    project.compose(*once, "gridgavel", "run", folder, "--resume", "--token-file", "token/host.token")
    project.compose(*once, "gridgavel", "replay", folder)
    output_of("sh", "-c", f'"$@" tar -c runs | tar -x -C {tmp_path}', "sh", *project.command, *once)
    result = json.loads((tmp_path / folder / "result.json").read_text())
    assert result == result_in_one_process("clock", tmp_path)


def test_the_proxys_override_leads_the_human_studys_link_through_nginx(project, tabs, chromium, tmp_path):
    port = free_port()
    up = ["-f", DEPLOY / "nginx" / "compose.yml", "up", "--exit-code-from", "study"]
    variables = project.ports | {"STUDY": "human", "PUBLIC_URL": public_url(port)}
    with (
        proxying(tmp_path, port, project.ports["AUCTIONEER_PORT"]),
        started(*up, cwd=project.folder, command=project.command, **variables) as run,
    ):
        link = eventually(lambda: re.search(r"plays at (\S+)\s", run.output.read_text()), 180)[1]
        assert link.startswith(f"{public_url(port)}/play/#")
        tabs.contexts.append(chromium.new_context(ignore_https_errors=True))
        play_the_human_study(tabs.open(link))
        assert run.process.wait() == 0


@pytest.mark.parametrize("starter", sorted(file.parent.name for file in ROOT.glob("examples/*/compose.yml")))
def test_a_starters_override_seats_it_as_the_guest(project, starter):
    if starter == "node" and "BASE_IMAGE" in os.environ and "NODE_IMAGE" not in os.environ:
        pytest.skip("BASE_IMAGE is set, so NODE_IMAGE is needed too")
    override = ("-f", f"examples/{starter}/compose.yml")
    project.compose(*override, "build", "guest")
    try:
        result = project.result(project.compose(*override, "up", "--exit-code-from", "study"))
        guest = project.inspect("guest")
    finally:
        project.compose(*override, "rm", "--stop", "--force", "guest")
    output_of("docker", "rmi", guest["Config"]["Image"])
    assert result["defaults"] == []
    assert sum(award["quantity"] for award in result["awards"] if award["seat"] == "guest") == 200
    assert guest["State"]["ExitCode"] == 0
