"""`Simulation` and a sweep's way of playing give the result and the profits of a run over HTTP."""

import asyncio
import os
import random
import threading
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import httpx
import pytest

from gridgavel import GridgavelError, Simulation
from gridgavel.analysis.measures import measure_record
from gridgavel.plugins import IllegalBid
from gridgavel.simulation.playing import play_study
from gridgavel.simulation.record import Record
from gridgavel.study.file import load_study
from gridgavel_bidder.called import make_app
from gridgavel_bidder.station import Station, as_sent, asked
from gridgavel_shared.serving import address_of, listen, serve
from gridgavel_shared.wire import Refusal
from tests.auctioneer.hosting import Server, body
from tests.processes import started

EXAMPLES = 10
PLUGIN = Path(__file__).parents[3] / "examples" / "plugin"
ERRATIC = "tests.gridgavel.simulation.erratic:Erratic"


def clock(draws):
    products = [
        {"id": f"p{n}", "demand": draws.randint(20, 60), "start_price": draws.randint(70, 100)}
        for n in range(draws.randint(1, 2))
    ]
    rules = {
        "products": products,
        "decrement": draws.choice([7, 10, 15]),
        "exit_prices": draws.random() < 0.5,
        "stop": draws.choice(["total", "each_product"]),
        "sealed_round": draws.choice([None, "20%"]),
    }

    def seat(name):
        return {"eligibility": draws.randint(30, 70), "brief": {"cost": draws.choice([20, 35, 50])}}

    return rules, seat, ["threshold", "random"]


def exchange(draws):
    line = {"intercept": 90, "slope": 0.5}
    calendar = draws.choice([{"periods": 2}, {"periods": 3, "period_minutes": 15}, {"start": "2025-03-29"}])
    rules = calendar | {
        "days": draws.randint(2, 3),
        "zones": [{"id": zone, "demand": draws.choice([draws.randint(20, 90), line])} for zone in "NS"],
        "borders": [{"from": a, "to": b, "capacity": draws.choice([0, 15, 80])} for a, b in ("NS", "SN")],
        "price_cap": 200,
    }

    def seat(name):
        kind = draws.choice([{"whole": True}, {"min_output": 10, "fixed_cost": 200}])
        plants = [{"id": "plant", "capacity": 25, "cost": draws.choice([5, 25]), **kind}] * draws.randint(
            0, 1
        )
        brief = {"cost": draws.choice([10, 30, 30]), "values": [[10, 28]], "plants": plants}
        return {"zone": draws.choice("NS"), "capacity": draws.choice([40, 60]), "brief": brief}

    return rules, seat, ["cost", "markup"]


def pool(draws):
    days = draws.randint(2, 3)
    rules = {
        "periods": 2,
        "days": days,
        "sequence": draws.choice(["consecutive", "repeated"]),
        "demand": [draws.randint(40, 160) for _ in range(2)],
        "pricing": draws.choice(["marginal", "last_accepted"]),
        "gap": 0,
    }

    def seat(name):
        cost = {"blocks": [[80, draws.choice([15, 30, 45])]], "start_up_price": draws.choice([0, 300])}
        unit = {"id": f"{name}1", "min_output": draws.choice([0, 20]), "max_output": 80, "cost": cost}
        return {"units": [unit | {"min_up_hours": draws.randint(1, 3)}]}

    return rules, seat, ["cost", "random", "roth_erev"]


def sealed(draws):
    def market(name):
        demand = draws.choice([draws.randint(30, 150), {"intercept": 90, "slope": 0.5}])
        pricing = draws.choice(["uniform", "pay_as_bid"])
        return {"id": name, "pricing": pricing, "products": [{"id": f"{name} energy", "demand": demand}]}

    rules = {
        "days": draws.randint(2, 4),
        "markets": [market(name) for name in ("early", "late")[: draws.randint(1, 2)]],
        "setting": draws.choice(["sequential", "simultaneous"]),
    }

    def seat(name):
        return {"capacity": draws.choice([40, 60]), "brief": {"cost": draws.choice([10, 30, 30])}}

    return rules, seat, ["cost", "random", "roth_erev"]


def vickrey(draws):
    rules = {"demand": [draws.randint(30, 150) for _ in range(draws.randint(2, 5))], "price_cap": 100}

    def seat(name):
        return {"capacity": draws.choice([40, 60]), "brief": {"cost": draws.choice([10, 30, 30])}}

    return rules, seat, ["gridgavel_vickrey.strategy:Markup"]


def random_study(market, number):
    """A study, and the seats that the caller plays."""
    draws, kind = random.Random(f"{market.__name__} {number}"), market.__name__
    rules, seat, strategies = market(draws)
    on_silence = ["withdraw", "repeat", "withdraw", "repeat", "pause"][number % 5]
    seats = []
    for name in "abcd"[: draws.randint(2, 4)]:
        player = {"strategy": draws.choice(strategies)}
        if player["strategy"] != "roth_erev" and draws.random() < 0.5:  # a learner needs its own memory
            player = {"strategy": ERRATIC, "params": {"market": kind, **player}}
        seats.append({"id": name, **seat(name), **player})
    study = {"seed": draws.randrange(1000), "market": {"kind": kind, "on_silence": on_silence, **rules}}
    return study | {"seats": seats}, [each["id"] for each in seats if draws.random() < 0.35]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """An auctioneer. It and this process both have the example plug-in."""
    folder = tmp_path_factory.mktemp("server")
    (info := folder / "site" / "vickrey-1.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Name: vickrey\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[gridgavel.markets]\nvickrey = gridgavel_vickrey.market:Vickrey\n"
    )
    with pytest.MonkeyPatch.context() as patch:
        for path in (PLUGIN, info.parent):
            patch.syspath_prepend(path)
            patch.setenv("PYTHONPATH", str(path), prepend=os.pathsep)
        with (
            started("serve", "--port", 0, "--no-page", cwd=folder) as running,
            httpx.Client(base_url=running.address, timeout=30, trust_env=False) as http,
        ):
            running.says("Host token")
            yield Server(running, folder, http)


class ChangingStation:
    """Serves whichever strategies it was last given."""

    def play(self, strategies):
        self._station = Station(strategies)

    def __getattr__(self, name):
        return getattr(self._station, name)


@pytest.fixture(scope="module")
def station():
    station, stop = ChangingStation(), asyncio.Event()
    with listen("127.0.0.1", 0) as listener:
        station.url = f"{address_of(listener)}/"
        thread = threading.Thread(target=asyncio.run, args=[serve(make_app(station), listener, stop)])
        thread.start()
        yield station
        stop.set()
        thread.join()


def over_http(study, server, station):
    """The result and profits of a run, or the round in which it paused."""
    station.play(strategies := study.strategies())
    spec = study.spec(urls=dict.fromkeys(strategies, station.url))
    auction = server.create(spec.model_dump(mode="json", exclude={"id"}))
    body(auction.post("start"))
    (last,) = auction.entries(type=["ended", "paused"], wait=20)
    record = Record.read(server.store, auction.id)
    if last["event"]["type"] == "paused":
        assert last["event"]["reason"] == "silence"
        return len(record.rounds) + 1, None
    return record.result.to_json(), measure_record(study, record)[0].profits


def stepped(source, seats):
    """The same through `Simulation`, whose caller leaves out a bid that fails or is refused."""
    simulation, strategies = Simulation(source, seats), load_study(source).strategies(seats)
    announcements, profits, rounds = simulation.reset(), Counter(), 0
    while simulation.result is None:
        bids, step = {}, None
        for seat, told in announcements.items():
            with suppress(Refusal):
                bids[seat] = as_sent(*asked(strategies[seat], told))
        while step is None:
            try:
                step = simulation.step(bids)
            except IllegalBid as refused:
                del bids[str(refused).split("'")[1]]
            except GridgavelError as error:
                if "paused (silence)" not in str(error):
                    raise
                return rounds + 1, None
        announcements, rounds = step.announcements, rounds + 1
        profits.update(step.profits)
    return simulation.result.to_json(), profits


def swept(study, called, station):
    """The result as a sweep plays it, with the seats in `called` at the station's URL."""
    at_url = {"strategy": None, "params": {}, "url": station.url}
    seats = tuple(seat.model_copy(update=at_url) if seat.id in called else seat for seat in study.seats)
    study, results = replace(study, seats=seats), []
    try:
        results.extend(result for _, result in play_study(study, study.strategies()))
    except GridgavelError as error:
        if "paused (silence)" not in str(error):
            raise
        return len(results) + 1
    return results[-1].to_json()


@pytest.mark.parametrize("number", range(EXAMPLES))
@pytest.mark.parametrize("market", [clock, exchange, pool, sealed, vickrey])
def test_a_random_study_ends_as_its_run_over_http_does(server, station, market, number):
    source, seats = random_study(market, number)
    study = load_study(source)
    result, profits = over_http(study, server, station)
    assert swept(study, seats, station) == result

    if profits is not None:
        assert len(profits) == len(study.seats)
        for default in result["defaults"]:  # the caller gives no reason for leaving a seat out
            default["reason"] = "silent" if default["seat"] in seats else default["reason"]
    assert stepped(source, seats) == (result, profits and pytest.approx(profits, abs=1e-4))
