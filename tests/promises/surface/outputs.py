"""The keys of each result's JSON, and its tables and their columns, for fixed inputs."""

import tempfile
from contextlib import chdir
from pathlib import Path

import gridgavel
from tests.auctioneer.called_bidders import listening
from tests.promises.releases import MARKETS, RELEASES, copy_of, game_in


def _results():
    for market in MARKETS:
        yield f"run-{market}", gridgavel.run(f"studies/{market}.yaml", in_process=True, report=False)
        yield f"export-{market}", gridgavel.export(market)
    yield "export-game", gridgavel.export(game_in(Path()))
    yield "replay", gridgavel.replay("clock")
    yield "measure", gridgavel.measure("clock")
    yield "sweep", gridgavel.sweep("studies/sweep.yaml", workers=0, report=False, out="swept")
    yield "clear-orders", gridgavel.clear("studies/orders.csv")
    yield "clear-system", gridgavel.clear("studies/system.yaml")
    yield "nash", gridgavel.nash("studies/payoffs.csv", mixed=True)
    yield "report", gridgavel.report("studies/payoffs.csv", out="report.html")
    yield "fit", gridgavel.fit("studies/history.csv", backtest=True)
    yield "wsc", gridgavel.wsc("studies/scenarios.csv")
    yield "self-schedule", gridgavel.self_schedule([10, 40, 40, 10], vary=[])
    yield "plan", gridgavel.plan("studies/fitted.yaml")
    yield "reproduce", gridgavel.reproduce(["zhang"])
    yield "backup", gridgavel.backup("copy", store="server/auctions.db")
    yield "cases", gridgavel.list_cases()
    with listening() as bidders:
        greedy = bidders.add(lambda call: call.reply({"lots": {"base": 61}}))
        yield "check-bidder", gridgavel.check_bidder(greedy.url, study="studies/clock.yaml", seat="alpha")


def outputs():
    with tempfile.TemporaryDirectory() as scratch, chdir(copy_of(RELEASES[0], Path(scratch))):
        for name, result in _results():
            yield from _keys((name, "json"), getattr(result, "to_json", dict)())
            for table, content in getattr(result, "tables", dict)().items():
                yield (name, "table", table), set()
                yield from (((name, "table", table, column.name), set()) for column in content.columns)


def _keys(path, value):
    yield path, set()
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _keys((*path, key), each)
    for each in value if isinstance(value, list | tuple) else ():
        yield from _keys((*path, "[]"), each)
