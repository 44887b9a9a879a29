"""A game in Chromium at an address that is not loopback. `test_network.py` runs this in a new namespace."""

import os

import pytest

from tests.auctioneer.hosting import serving
from tests.deploy.proxy import proxying, public_url
from tests.phones.engines import Chromium
from tests.phones.student import play
from tests.processes import free_port


@pytest.fixture
def address():
    return os.environ["NAMESPACE_ADDRESS"]


def test_over_plain_http_at_the_address_that_the_server_finds(tabs, address, tmp_path):
    phone, port = Chromium(tabs), free_port()
    with serving(tmp_path, "--host", "0.0.0.0", port=port) as server:
        assert play(phone, server, "classroom-clock").startswith(f"http://{address}:{port}/join/")
        assert phone.run("isSecureContext") is False
        assert tabs.heard
        phone.page.close()


def test_through_the_tls_proxy(trusting_tabs, address, tmp_path):
    phone, port, upstream = Chromium(trusting_tabs), free_port(), free_port()
    url = public_url(port, address)
    with (
        serving(tmp_path, "--public-url", url, port=upstream) as server,
        proxying(tmp_path, port, upstream, address),
    ):
        assert play(phone, server, "classroom-pool").startswith(f"{url}/join/")
        assert phone.run("isSecureContext") is True
        assert trusting_tabs.heard
        phone.page.close()
