"""The Compose file's commands as plain processes, and nginx before them."""

import json
import subprocess
import sys

import httpx
import pytest

from tests.auctioneer.hosting import AWARDS, Hosted, body, clock, refusal
from tests.browsing import expect
from tests.deploy.proxy import proxying, public_url
from tests.deploy.shipped import DEPLOY, play_the_human_study, read, result_in_one_process
from tests.deploy.uncontained import Stack, standing_services
from tests.gridgavel.console.browser import lesson
from tests.processes import free_port


@pytest.fixture(scope="module")
def proxy_port():
    return free_port()


@pytest.fixture(scope="module")
def stack(tmp_path_factory, proxy_port):
    stack = Stack(tmp_path_factory.mktemp("stack"))
    with standing_services(stack, {"GRIDGAVEL_PUBLIC_URL": public_url(proxy_port)}) as running:
        yield stack
        for service in running.values():
            assert service.process.poll() is None
            service.process.terminate()
        assert [service.process.wait() for service in running.values()] == [0] * len(running)


class Proxied:
    """The auctioneer as its host sees it through nginx."""

    def __init__(self, http, token):
        self.http, self.token = http, token

    def ask(self, method, path, token=None, **content):
        return self.http.request(
            method, path, headers={"Authorization": f"Bearer {token or self.token}"}, **content
        )


@pytest.fixture(scope="module")
def proxied(stack, proxy_port, tmp_path_factory):
    with (
        proxying(tmp_path_factory.mktemp("nginx"), proxy_port, stack.ports["auctioneer"]) as trust,
        httpx.Client(base_url=public_url(proxy_port), verify=trust, trust_env=False, timeout=30) as http,
    ):
        yield Proxied(http, stack.token)


@pytest.mark.parametrize("name", ["clock", "pool", "sealed"])
def test_a_study_across_the_services_ends_as_it_does_in_one_process(stack, name, tmp_path):
    with stack.start("study", **({} if name == "clock" else {"STUDY": name})) as study:
        expected = result_in_one_process(name, tmp_path)
        assert study.process.wait() == 0, study.errors.read_text()
    folder = stack.folder / "study" / study.says(r"The run is in (\S+)")[1]
    result = json.loads((folder / "result.json").read_text())
    assert result == expected
    assert (result["status"], result["defaults"]) == ("finished", [])
    seats = {seat["id"] for seat in read(DEPLOY / "studies" / f"{name}.yaml")["seats"]}
    assert {award["seat"] for award in result["awards"]} >= seats
    assert all(seat in study.output.read_text() for seat in seats)


def test_a_bidder_refuses_a_market_for_which_it_has_no_file(stack):
    message = {"auction": "a", "seat": "thermal", "market": "tender"}
    reply = httpx.post(stack.address("cost"), json=message, trust_env=False)
    assert refusal(reply) == (404, "not_found")
    assert "'thermal' in the market 'tender'" in reply.json()["error"]["message"]


def test_the_health_check_passes_on_200_alone(stack):
    def status(url):
        check = [sys.executable, "-S", DEPLOY / "health.py"]
        return subprocess.run(check, env={"HEALTH_URL": url}, capture_output=True).returncode

    assert status(f"{stack.address('auctioneer')}/ready") == status(f"{stack.address('wsc')}/health") == 0
    assert status(f"{stack.address('auctioneer')}/auctions") == 1


@pytest.mark.browser
def test_a_person_plays_the_human_study_through_nginx_and_the_page(stack, trusting_tabs, tmp_path):
    port = free_port()
    with (
        proxying(tmp_path, port, stack.ports["page"]),
        stack.start("study", {"GRIDGAVEL_PUBLIC_URL": public_url(port)}, STUDY="human") as study,
    ):
        link = study.says(r"plays at (\S+)\s")[1]
        assert link.startswith(f"{public_url(port)}/play/#")
        play_the_human_study(trusting_tabs.open(link))
        assert study.process.wait() == 0
    assert trusting_tabs.heard


@pytest.mark.browser
def test_the_console_follows_a_class_live_through_nginx(proxied, proxy_port, trusting_tabs):
    game = lesson.Game(proxied, lesson.alone(experiment={"wait_seconds": 0}))
    console = trusting_tabs.open(f"{public_url(proxy_port)}/console#{proxied.token}")
    console.locator(f'a[href="#/games/{game.id}"]').click()
    link = console.locator(".invitation a").inner_text()
    assert link.startswith(f"{public_url(proxy_port)}/join/")
    seat = trusting_tabs.open(link)
    lesson.give_name(seat, "Ada")
    expect(console.get_by_text("Ada").first).to_be_visible()
    lesson.press(console, "Start the game")
    lesson.offer(seat, 1, 40)
    expect(lesson.fact(console, "Auction")).to_have_text("Round 2")
    lesson.offer(seat, 2, 40)
    expect(console.locator(".leaderboard tbody tr")).to_contain_text("800.00")


def test_each_event_passes_nginx_as_it_happens(proxied):
    auction = Hosted(proxied, body(proxied.ask("POST", "/auctions", json=clock()))["id"])
    headers = {"Authorization": f"Bearer {proxied.token}"}
    with proxied.http.stream("GET", f"{auction.path}/events/stream", headers=headers) as stream:
        events = (json.loads(line[5:])["event"] for line in stream.iter_lines() if line.startswith("data:"))
        assert next(events)["type"] == "created"
        body(auction.post("start"))
        assert [next(events)["type"], next(events)["type"]] == ["started", "round_opened"]
        auction.play_out("alpha", "beta")
        assert list(events)[-1]["result"]["awards"] == AWARDS


def test_nginx_keeps_the_metrics_in_and_leaves_the_limit_on_size_to_the_auctioneer(proxied):
    assert proxied.http.get("/ready").status_code == 200
    assert proxied.http.get("/metrics").status_code == 404
    large = clock()
    large["seats"][0]["brief"] = "x" * 2**21  # nginx's own limit is 1 MiB
    assert proxied.ask("POST", "/auctions", json=large).is_success
