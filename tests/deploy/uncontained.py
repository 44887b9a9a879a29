"""The Compose file's services as plain processes, each in a folder that holds what its container would."""

import re
import shlex
import shutil
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.deploy.shipped import DEPLOY, compose
from tests.processes import environment, free_port, started


class Stack:
    def __init__(self, folder):
        self.folder = folder
        self.ports = {name: free_port() for name in compose()["services"] if name != "study"}
        self._inner_ports = {
            name: re.search(r"--port=(\d+)", compose()["services"][name]["command"])[1] for name in self.ports
        }

    def address(self, name):
        return f"http://127.0.0.1:{self.ports[name]}"

    @property
    def token(self):
        return (self.folder / "volumes" / "token" / "host.token").read_text()

    def start(self, name, overriding=None, **variables):
        """`variables` are Compose's, and `overriding` is laid over the service's environment."""
        published = {"AUCTIONEER_PORT": self.ports["auctioneer"], "PAGE_PORT": self.ports["page"]}
        service = compose(**published, **variables)["services"][name]
        words = shlex.split(service["command"]) if isinstance(service["command"], str) else service["command"]
        return started(
            cwd=self._furnish(name, service),
            command=[self._on_loopback(word, name) for word in words],
            PATH=f"{Path(sys.executable).parent}:{environment()['PATH']}",
            **service.get("environment", {}) | (overriding or {}),
        )

    def _on_loopback(self, text, name):
        for other, port in self._inner_ports.items():
            text = text.replace(f"http://{other}:{port}", self.address(other))
        text = text.replace("--host=0.0.0.0", "--host=127.0.0.1")
        return re.sub(r"--port=\d+", f"--port={self.ports.get(name)}", text)

    def _furnish(self, name, service):
        if (home := self.folder / name).exists():
            return home
        home.mkdir()
        for mount in service.get("volumes", ()):
            volume, place, *_ = mount.split(":")
            (self.folder / "volumes" / volume).mkdir(parents=True, exist_ok=True)
            (home / Path(place).relative_to("/data")).symlink_to(self.folder / "volumes" / volume)
        if service["build"]["target"] == "bidder":
            shutil.copytree(DEPLOY / "bidders" / service["build"]["args"]["BIDDER"], home / "private")
        if service["build"]["target"] == "study":
            for study in shutil.copytree(DEPLOY / "studies", home / "studies").iterdir():
                study.write_text(self._on_loopback(study.read_text(), name))
        return home


@contextmanager
def standing_services(stack, auctioneer_environment):
    with ExitStack() as exits:
        running = {
            name: exits.enter_context(
                stack.start(name, auctioneer_environment if name == "auctioneer" else None)
            )
            for name in stack.ports
        }
        for service in running.values():
            assert service.address
        running["auctioneer"].says("Host token")
        yield running
