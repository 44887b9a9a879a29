"""Reading a day and its changes, and playing each on the market."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Self, TypeVar

from gridgavel.formats.documents import Overrides, override_texts, split_override
from gridgavel.formats.exchange_day import ExchangeDay
from gridgavel.formats.exchange_tables import read_bids, read_borders, read_exchange
from gridgavel.formats.importers.books import read_book_table
from gridgavel.formats.omie_day import read_omie_day
from gridgavel.machine.waiting import wait_for_solver
from gridgavel.tools.clear.choices import Choices, ExchangeChoices, Watcher, each_of, pairs_of, refuse
from gridgavel.tools.clear.exchange import changes
from gridgavel.tools.clear.exchange.cleared import ClearedExchange
from gridgavel_auctioneer.markets.exchange.bidding import check_orders
from gridgavel_auctioneer.markets.exchange.market import ExchangeMarket
from gridgavel_auctioneer.markets.exchange.rules import ExchangeRules, ExchangeTerms
from gridgavel_auctioneer.markets.market import ClosedRound, IllegalBid
from gridgavel_shared.assets.days import on_day
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.exchange import ExchangeBid
from gridgavel_shared.series import SeriesFile
from gridgavel_shared.settings import parse, unknown
from gridgavel_shared.solver import Solver
from gridgavel_shared.tables import InputTable, TableFile, is_workbook
from gridgavel_shared.words import counted, exact_amount, listed

_Setting = tuple[str, object]
_Source = TypeVar("_Source", bound=TableFile)


def clear_exchange(
    source: Path | InputTable, asked: Choices, overrides: Overrides, watcher: Watcher
) -> ClearedExchange:
    """`source` is OMIE's folder, or an orders table."""
    own, is_omie = asked.exchange, isinstance(source, Path)
    file = source if isinstance(source, Path) else source.source.file
    refuse(
        f"does not apply to {file}, which is cleared as an exchange",
        pricing=None if asked.pricing == "uniform" else asked.pricing,
        gap=asked.gap or None,
        seed=asked.seed,
        matched=asked.matched or None,
    )
    neighbours = pairs_of(own.neighbour, "--neighbour", "FR=prices.csv")
    tables = _SideTables(asked.decimal, asked.sheet if is_omie else None)
    if isinstance(source, Path):
        day = read_omie_day(source, {zone: tables.source(prices, SeriesFile) for zone, prices in neighbours})
    else:
        refuse(f"is for a folder of OMIE's files; {file} is a table", neighbour=neighbours or None)
        day = read_exchange(source, None if own.borders is None else tables.source(own.borders, TableFile))
    settings = _settings(overrides) + ([] if asked.time_limit is None else [("time_limit", asked.time_limit)])
    # A table's zones get their demand from `--set`, whereas OMIE's are those of a real day.
    compared = ("borders", "zones") if is_omie else ("borders",)
    later = [each for each in settings if each[0].partition(".")[0] in compared]
    day = changes.with_settings(day, (each for each in settings if each not in later))
    real = _Book.of(day, str(file))
    edit = _Edit(day, real.market.rules, tables)
    if is_omie and own.borders is not None:
        edit.change_borders(own.borders)
    edit.set(later)
    edit.change_orders(own)
    changed = _Book.of(edit.day, f"{file}, as changed") if edit.words else None
    files = (file, *tables.files)
    unchanged = real.clear(files, watcher)
    if changed is None:
        return unchanged
    cleared = changed.clear(files, watcher)
    earlier = (replace(each, message=f"the unchanged day: {each.message}") for each in unchanged.findings)
    return replace(
        cleared, findings=(*cleared.findings, *earlier), changes=tuple(edit.words), unchanged=unchanged
    )


def _settings(overrides: Overrides) -> list[_Setting]:
    if isinstance(overrides, Mapping):
        return list(overrides.items())
    return [split_override(each) for each in override_texts(overrides)]


class _SideTables:
    """The tables that options name."""

    def __init__(self, decimal: str | None, sheet: str | None) -> None:
        self._decimal, self._sheet = decimal, sheet
        self.files: list[Path] = []

    def source(self, given: object, kind: type[_Source]) -> _Source:
        is_file = isinstance(given, str | PathLike)
        source = kind.from_flags(given, decimal=self._decimal if is_file else None)
        if self._sheet and is_workbook(source.read()):
            source = source.model_copy(update={"sheet": self._sheet})
        self.files.append(source.file)
        return source


class _Edit:
    """A day as it is changed, with each change in words."""

    def __init__(self, day: ExchangeDay, rules: ExchangeRules, tables: _SideTables) -> None:
        self.day, self._rules, self._tables = day, rules, tables
        self._periods = rules.day(1).periods
        self.words: list[str] = []

    def change_borders(self, given: object) -> None:
        source, rules = self._tables.source(given, TableFile), self._rules
        before = {
            (each.from_zone, each.to_zone): on_day(each.capacity, rules.day(1)) for each in rules.borders
        }
        self.day = changes.with_borders(
            self.day, read_borders(source, self._periods, before), str(source.file)
        )
        self.words.append(f"took the borders in {source.file}")

    def set(self, settings: list[_Setting]) -> None:
        self.day = changes.with_settings(self.day, settings)
        self.words += (
            f"set {path}" + f" to {value}" * isinstance(value, int | float) for path, value in settings
        )

    def change_orders(self, asked: ExchangeChoices) -> None:
        bids = dict(self.day.bids)
        for pattern in each_of(asked.remove):
            seats = changes.seats_like(str(pattern), bids, "--remove")
            bids |= dict.fromkeys(seats, ExchangeBid())
            self.words.append(f"removed {listed(seats)}")
        for pattern, given in pairs_of(asked.scale, "--scale", "coal=0.5"):
            seats, factor = changes.seats_like(pattern, bids, "--scale"), changes.factor_of(pattern, given)
            bids |= {seat: changes.scaled(seat, bids[seat], factor) for seat in seats}
            self.words.append(f"scaled {listed(seats)} by {exact_amount(factor)}")
        for file, read in map(self._read, each_of(asked.replace)):
            for seat in (seat for seat in read if seat not in bids):
                raise InputError(f"--replace {file}: {unknown('seat', seat, bids)} (--add takes a new seat)")
            bids |= read
            self.words.append(f"replaced the orders of {listed(read)} with those in {file}")
        for file, read in map(self._read, each_of(asked.add)):
            bids |= {
                seat: changes.joined(seat, bids.get(seat, ExchangeBid()), bid) for seat, bid in read.items()
            }
            self.words.append(f"added the orders of {listed(read)} in {file}")
        self.day = replace(self.day, bids=bids)

    def _read(self, given: object) -> tuple[Path, Mapping[str, ExchangeBid]]:
        source, zones = self._tables.source(given, TableFile), list(self._rules.zone_numbers)
        only = zones[0] if len(zones) == 1 else None
        return source.file, read_bids(read_book_table(source), self._periods, only, zones)


@dataclass(frozen=True)
class _Book:
    """A day as a market, with a legal bid from each seat."""

    day: ExchangeDay
    name: str
    market: ExchangeMarket

    @classmethod
    def of(cls, day: ExchangeDay, name: str) -> Self:
        try:
            rules = parse(ExchangeRules, day.rules)
            if rules.days != 1:
                raise InputError("`clear` clears one day; for more, write a study", ("days",))
            market = ExchangeMarket(rules, dict.fromkeys(day.bids, ExchangeTerms()), seed=0)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        state = market.open()
        for seat, bid in day.bids.items():
            try:
                check_orders(rules, market.seats[seat], state.day, bid)
            except IllegalBid as fault:
                raise InputError(f"{name}: seat {seat!r}: {fault}") from None
        return cls(day, name, market)

    def clear(self, files: tuple[Path, ...], watcher: Watcher) -> ClearedExchange:
        rules, bids = self.market.rules, self.day.bids.values()
        sizes = {
            "zone": len(rules.zones),
            "period": rules.day(1).periods,
            "seat": len(bids),
            "step": sum(len(each.period) for bid in bids for each in (*bid.steps, *bid.complex_orders)),
            "block": sum(len(bid.blocks) for bid in bids),
            "complex order": sum(len(bid.complex_orders) for bid in bids),
        }
        watcher.begin_day(f"{self.name}: {', '.join(counted(n, noun) for noun, n in sizes.items() if n)}")
        solver = Solver(rules.time_limit or math.inf, watcher.see)
        return wait_for_solver(lambda: self._cleared(files, solver), solver.cancel)

    def _cleared(self, files: tuple[Path, ...], solver: Solver) -> ClearedExchange:
        market, day, state = self.market, self.day, self.market.open()
        try:
            closed = ClosedRound(day.bids, market.close(state, day.bids, solver))
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        result = market.result(market.advance(state, closed))
        assert result is not None
        findings = tuple(market.audit([closed], result))
        return ClearedExchange(
            files, market.rules, day.bids, closed.outcome, result, day.published, day.notes, findings
        )
