"""A pool's rules and registrations, and which of its days are traded."""

from functools import cached_property

from gridgavel.simulation.record import Record
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.settings import parse


class PoolDays:
    def __init__(self, record: Record) -> None:
        self.record = record
        self.rules = parse(PoolRules, record.spec.market)
        self.is_repeated = self.rules.sequence == "repeated" and len(record.rounds) > 1
        self.traded = record.rounds[-1:] if self.is_repeated else record.rounds
        """All consecutive days, or the last repetition."""

    @cached_property
    def seats(self) -> dict[str, PoolTerms]:
        return {seat.id: parse(PoolTerms, seat.terms) for seat in self.record.spec.seats}
