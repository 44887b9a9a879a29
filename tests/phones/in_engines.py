"""`make browsers`: the classroom cases in WebKit and Firefox, at a phone's size."""

import sys

import pytest

from tests.auctioneer.hosting import serving
from tests.phones.engines import firefox, webkit
from tests.phones.student import PLAYS, play
from tests.processes import eventually, free_port, is_listening, started


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as served:
        yield served


@pytest.fixture(params=[webkit, firefox])
def phone(request, tmp_path):
    with request.param(tmp_path) as opened:
        yield opened


@pytest.mark.parametrize("case", PLAYS)
def test_a_student_plays_from_the_class_link_to_the_result(phone, server, case):
    try:
        play(phone, server, case)
    finally:
        assert phone.errors() == []


def test_an_error_in_a_script_is_noticed(phone, tmp_path):
    script = "console.error(Error('logged')); Promise.reject(Error('rejected')); throw Error('thrown')"
    (tmp_path / "broken.html").write_text(f"<!doctype html><script>{script}</script>")
    port = free_port()
    with started(port, "--bind", "127.0.0.1", cwd=tmp_path, command=[sys.executable, "-m", "http.server"]):
        eventually(lambda: is_listening(port))
        phone.open(f"http://127.0.0.1:{port}/broken.html")
        kinds = "logged", "rejected", "thrown"
        eventually(lambda: all(kind in " ".join(phone.errors()) for kind in kinds))
