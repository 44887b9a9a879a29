"""What an auctioneer exposes when it is told nothing."""

import psutil
import pytest

from gridgavel_auctioneer.tokens import Tokens
from tests.auctioneer.hosting import clock, refusal


def test_it_listens_on_loopback_alone_with_a_token_of_its_own(house, tmp_path):
    sockets = psutil.Process(house.running.process.pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    assert Tokens.read_or_make(tmp_path / "host.token").host != house.token


@pytest.mark.parametrize("key", ["strategy", "system", "kind"])
def test_an_auction_sent_over_http_can_name_no_file_or_code(house, tmp_path, key):
    (file := tmp_path / "named.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    spec = clock()
    if key == "strategy":
        spec["seats"][0][key] = f"{file}:Bidder"
    else:
        spec["market"] = {"kind": "pool", key: f"{file}:Market" if key == "kind" else str(file)}
    reply = house.ask("POST", "/auctions", json=spec)
    assert refusal(reply) == (422, "invalid")
    assert "unknown" in reply.json()["error"]["message"]
    assert not (tmp_path / "ran").exists()
