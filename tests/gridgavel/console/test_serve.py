"""What `gridgavel serve` serves and prints, and the address that it gives a class."""

import os
import pty
import subprocess
from types import SimpleNamespace

import ifaddr
import pytest

from gridgavel.console.views.links import Site
from gridgavel.machine.addresses import checked_address, public_address
from gridgavel_shared.errors import InputError
from tests.auctioneer.hosting import body, serving
from tests.gridgavel.console.playing import ask, new_game
from tests.processes import COMMAND, environment, eventually


def test_a_log_gets_the_consoles_address_without_its_token(server):
    printed = server.running.errors.read_text() + server.running.output.read_text()
    assert f"Console: {server.running.address}/console/\n" in printed
    assert server.token not in printed
    assert server.http.get("/").headers["location"] == "console/"
    assert [server.http.get(page).status_code for page in ("/console/", "/join/", "/play/")] == [200] * 3


def test_a_terminal_and_the_browser_get_the_link_with_its_token(tmp_path):
    (browser := tmp_path / "browser").write_text('#!/bin/sh\necho "$1" > link.part && mv link.part link\n')
    browser.chmod(0o755)
    screen, terminal = pty.openpty()
    variables = environment(BROWSER=str(browser), GRIDGAVEL_TOKEN="a-token-with-a-#-in-it")
    command = [*COMMAND, "serve", "--port=0", "--open"]
    with subprocess.Popen(command, cwd=tmp_path, env=variables, stderr=terminal) as process:
        try:
            eventually((tmp_path / "link").exists)
            printed, link = os.read(screen, 4096).decode(), (tmp_path / "link").read_text().strip()
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)
    assert link.endswith("/console/#a-token-with-a-%23-in-it")
    assert f"Console: {link}" in printed
    assert "--host 0.0.0.0" in printed


@pytest.mark.parametrize(("option", "page"), [("--no-console", 200), ("--no-page", 404)])
def test_the_console_and_the_page_can_be_turned_off(tmp_path, option, page):
    with serving(tmp_path, option) as server:
        paths = ("/auctions", "/play/", "/console/", "/console/api/games")
        assert [server.ask("GET", path).status_code for path in paths] == [200, page, 404, 404]


def test_the_host_may_choose_the_address_in_a_games_links(server):
    assert body(ask(server, "GET", "server"))["warning"] is None
    game = new_game(server)
    links = body(ask(server, "PUT", f"games/{game.id}/address", json={"address": "http://lectern.test:81/"}))
    assert links["class_link"]["url"] == f"http://lectern.test:81/join/#{game.code}"


def test_a_class_is_given_the_lan_address_and_the_host_a_warning_if_there_is_none(monkeypatch):
    def adapters(**ips):
        listed = [SimpleNamespace(nice_name=name, ips=[SimpleNamespace(ip=ip)]) for name, ip in ips.items()]
        monkeypatch.setattr(ifaddr, "get_adapters", lambda: listed)

    adapters(lo="127.0.0.1", docker0="172.17.0.1", wlan0="192.168.1.5", eth0=("fe80::1", 0, 2))
    reach = Site("0.0.0.0", 8000, None).reach()
    assert (reach.addresses, reach.warning) == (("http://192.168.1.5:8000", "http://172.17.0.1:8000"), None)
    assert public_address("::1", 80, None) == "http://[::1]:80"
    closed = Site("127.0.0.1", 8000, None).reach()
    assert ("Only this computer" in closed.warning, "--host 0.0.0.0" in closed.advice) == (True, True)
    adapters(lo="127.0.0.1")
    assert "no network" in Site("0.0.0.0", 8000, None).reach().warning


@pytest.mark.parametrize("url", ["lab.example.org", "ftp://lab", "http://lab:x", "http://lab/#a", "http://"])
def test_a_public_address_must_be_one_that_links_can_begin_with(url):
    with pytest.raises(InputError, match="looks like"):
        checked_address(url)
