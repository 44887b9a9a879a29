"""Playing a study in memory, with functions in the place of people."""

from dataclasses import replace

from gridgavel.simulation.auction import MemoryAuction
from gridgavel.simulation.costs import briefed
from gridgavel.simulation.players import Player, StrategyPlayer
from gridgavel.simulation.playing import play_rounds
from gridgavel.simulation.record import Record
from gridgavel.study.file import load_study


def written(folder, text, overrides=()):
    (folder / "study.yaml").write_text(text)
    return briefed(load_study(folder, overrides))


class _Person(Player):
    def __init__(self, bid_for):
        self._bid_for = bid_for

    def answer(self, auction, seat):
        return auction.read_reply(seat, self._bid_for(auction.message(seat)))


def play(study, **people) -> Record:
    """A seat that is not among `people` is played by its strategy."""
    players = {seat: StrategyPlayer(strategy) for seat, strategy in study.strategies().items()}
    players |= {seat: _Person(bid_for) for seat, bid_for in people.items()}
    rounds, results = zip(*play_rounds(MemoryAuction(study.spec()), players), strict=True)
    return Record("played", study.spec(), rounds, results[-1], ())


def cut_short(record, rounds):
    return replace(record, rounds=record.rounds[:rounds], result=None)


def lots(count, product="energy"):
    return lambda _: {"lots": {product: count}}


def asking(price, mw=100, product="energy"):
    return lambda _: {"orders": [{"product": product, "price": price, "quantity": mw}]}


def figures(score):
    return score.revenue, score.cost, score.profit
