import asyncio
import errno
import socket
from contextlib import ExitStack
from urllib.parse import urlsplit

import httpx
import pytest
from starlette.applications import Starlette

from gridgavel_shared import open_files
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.serving import address_of, listen, serve
from tests.processes import COMMAND, started

resource = pytest.importorskip("resource", reason="Windows has no limit on open files")


def fail_accepts(monkeypatch, *errors):
    loop, left = asyncio.get_running_loop(), list(errors)
    accept = loop.sock_accept

    async def failing(listener):
        if left:
            raise left.pop()
        return await accept(listener)

    monkeypatch.setattr(loop, "sock_accept", failing)


@pytest.mark.asyncio
async def test_failed_accepts_are_logged_once_and_the_next_client_is_served(monkeypatch, caplog):
    fail_accepts(monkeypatch, *[OSError(errno.EINVAL, "The network name is no longer available")] * 3)
    listener, stop = listen("127.0.0.1", 0), asyncio.Event()
    serving = asyncio.create_task(serve(Starlette(), listener, stop))
    async with httpx.AsyncClient(trust_env=False, timeout=60) as http:
        assert (await http.get(address_of(listener))).status_code == 404
    stop.set()
    await serving
    assert (caplog.text.count("no longer available"), listener.fileno()) == (1, -1)


@pytest.mark.asyncio
async def test_a_service_that_has_lost_its_listener_ends_with_an_error(monkeypatch):
    fail_accepts(monkeypatch, OSError(errno.EBADF, "Bad file descriptor"))
    with pytest.raises(GridgavelError, match="cannot accept connections any more: Bad file"):
        await serve(Starlette(), listen("127.0.0.1", 0), asyncio.Event())


def under(limit):
    return "sh", "-c", f'ulimit {limit} && exec "$@"', "sh", *COMMAND


def crowd(stack, address, count):
    place = "127.0.0.1", urlsplit(address).port
    return [stack.enter_context(socket.create_connection(place, timeout=60)) for _ in range(count)]


@pytest.mark.parametrize(
    "service", [("serve",), ("station", "three-sellers"), ("page", "--auctioneer=http://127.0.0.1:{port}")]
)
def test_each_service_holds_more_connections_than_the_limit_that_it_started_with(tmp_path, service):
    with listen("127.0.0.1", 0) as unused, ExitStack() as stack:
        words = [word.format(port=unused.getsockname()[1]) for word in service]
        running = stack.enter_context(started(*words, "--port=0", cwd=tmp_path, command=under("-Sn 64")))
        for connection in crowd(stack, running.address, 100):
            connection.sendall(b"GET /health HTTP/1.1\r\nhost: here\r\n\r\n")
            assert connection.recv(12) == b"HTTP/1.1 200"
        assert "open files" not in running.errors.read_text()


def test_at_a_hard_limit_it_warns_once_keeps_files_for_pages_and_recovers(tmp_path):
    with started("serve", "--port=0", cwd=tmp_path, command=under("-n 80")) as running:
        with ExitStack() as stack:
            first, *_ = crowd(stack, running.address, 120)
            running.says("the limit of 80 open files is near")
            first.sendall(b"GET /play/ HTTP/1.1\r\nhost: here\r\n\r\n")
            assert first.recv(12) == b"HTTP/1.1 200"
        assert httpx.get(f"{running.address}/ready", trust_env=False, timeout=60).status_code == 200
        log = running.errors.read_text()
        assert (log.count("open files"), "Traceback" in log) == (1, False)


def test_macos_gets_the_most_that_its_kernel_allows(monkeypatch):
    limits = [256, resource.RLIM_INFINITY]

    def setrlimit(kind, wanted):
        if not 0 < wanted[0] <= 10_240:
            raise ValueError("current limit exceeds maximum limit")
        limits[:] = wanted

    monkeypatch.setattr(resource, "getrlimit", lambda kind: tuple(limits))
    monkeypatch.setattr(resource, "setrlimit", setrlimit)
    open_files.raise_limit()
    assert limits == [10_240, resource.RLIM_INFINITY]
