"""What serves the page: `serve`, and `gridgavel page` before an auctioneer elsewhere."""

import httpx
import pytest

from gridgavel_bidder.human.relay import open_page
from gridgavel_shared.errors import InputError
from tests.auctioneer.hosting import body, clock, lots, refusal
from tests.processes import free_port


def client_of(app, token):
    headers = {"Authorization": f"Bearer {token}"}
    return httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://page", headers=headers)


def test_the_page_runs_only_its_own_scripts_and_plotly_is_sent_packed_and_once(server):
    assert server.http.get("/play").headers["location"] == "play/"
    assert "default-src 'self';" in server.http.get("/play/").headers["content-security-policy"]
    assert refusal(server.http.get("/play/absent.js")) == (404, "not_found")
    plotly = server.http.get("/play/plotly.js")
    assert "plotly.js v" in plotly.text[:100]
    assert plotly.num_bytes_downloaded < len(plotly.content) / 2
    again = server.http.get("/play/plotly.js", headers={"If-None-Match": plotly.headers["etag"]})
    assert again.status_code == 304


@pytest.mark.asyncio
async def test_the_service_passes_on_a_seats_routes_and_none_of_the_hosts(server):
    auction = server.start(clock(round_seconds=600))
    async with open_page(f"{server.running.address}/") as app:
        async with client_of(app, auction.tokens["alpha"]) as seat:
            assert body(await seat.get("/health")) == {"status": "ok"}
            assert body(await seat.put("/seat/bids/1", json=lots(12)))["final"]
            assert body(await seat.get("/seat"))["bid"]["bid"] == lots(12)
            assert refusal(await seat.put("/seat/bids/1", json=lots(61))) == (422, "illegal_bid")
        async with client_of(app, server.token) as host:
            assert refusal(await host.get("/seat")) == (401, "unauthorized")
            for path in ("/auctions", f"{auction.path}/tokens", "/console/"):
                assert refusal(await host.get(path)) == (404, "not_found")


@pytest.mark.asyncio
async def test_the_service_says_when_its_auctioneer_is_down():
    async with open_page(f"http://127.0.0.1:{free_port()}") as app, client_of(app, "any") as seat:
        reply = await seat.get("/seat")
    assert refusal(reply) == (502, "unreachable")
    assert "connection refused" in reply.json()["error"]["message"]


@pytest.mark.asyncio
@pytest.mark.parametrize("address", ["127.0.0.1:8000", "http://me:word@127.0.0.1", "http://127.0.0.1/#token"])
async def test_a_bad_address_is_refused_at_the_start(address):
    with pytest.raises(InputError, match="address"):
        async with open_page(address):
            pass
