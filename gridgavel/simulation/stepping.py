"""`Simulation`: a study played round by round in memory, with no services and no store."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Self

from pydantic_core import PydanticSerializationError, from_json, to_json

from gridgavel.formats.documents import Overrides, Source
from gridgavel.simulation.auction import Legal, MemoryAuction
from gridgavel.simulation.costs import briefed, costs_of_seats, totals_for
from gridgavel.simulation.players import Player, StrategyPlayer, is_built_in, play_round
from gridgavel.simulation.totals import rounded
from gridgavel.study.file import load_study
from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_bidder.strategies import AnyStrategy
from gridgavel_shared.errors import GridgavelError, InputError
from gridgavel_shared.protocol.envelope import Announcement, Bid, Result
from gridgavel_shared.settings import Lots, Settings, parse, unknown


class RefusedBid(InputError, IllegalBid):
    """An illegal bid that was given to `step`."""

    def __init__(self, rule: str, message: str) -> None:
        self.args, self.rule, self.cause, self.place = (rule, message), rule, message, ()


class _Seed(Settings):
    seed: Lots


@dataclass(frozen=True)
class Step:
    """What one round brought."""

    announcements: dict[str, Announcement]
    """Of the next round, for the caller's seats that must bid in it."""
    profits: dict[str, float]
    """Since the last step, for every seat that has a score. They add up to it."""
    done: bool


class Simulation:
    """A study played round by round. The caller bids for `seats`, and the others play their strategies."""

    def __init__(self, study: Source, seats: Iterable[str] | str = (), overrides: Overrides = ()) -> None:
        self._study = load_study(study, overrides)
        known = [seat.id for seat in self._study.seats]
        if not isinstance(seats, Iterable):
            raise InputError(f"seats should be a list of the seats' ids, not {type(seats).__name__}")
        self.seats = tuple(dict.fromkeys([seats] if isinstance(seats, str) else map(str, seats)))
        for seat in self.seats:
            if seat not in known:
                raise InputError(unknown("seat", seat, known))
        for each in self._study.seats:
            if not (each.strategy or each.id in self.seats):
                raise InputError(f"seat {each.id!r} has no strategy; give it one, or name it in seats")
        self._prepare(self._study.seed)
        self._auction: MemoryAuction | None = None

    def __repr__(self) -> str:
        auction = self._auction
        state = "not reset" if not auction else "ended" if auction.ended else f"in round {auction.round}"
        return f"<Simulation: {self._study.kind}, {state}>"

    def reset(self, seed: int | None = None) -> dict[str, Announcement]:
        """Open round 1, under this seed or else the study's, and announce it to the seats that must bid."""
        seed = self._study.seed if seed is None else parse(_Seed, {"seed": _plain(seed)}).seed
        if seed != self._opening.spec.seed:
            self._reseed(seed)
        self._auction, self._totals = self._opening.copy(), self._no_totals.copy()
        self._profits = self._totals.profits()
        return self._announcements(self._auction)

    def step(self, bids: Mapping[str, Bid | Mapping[str, object]] | None = None) -> Step:
        """Close one round. A seat that is left out gets its default bid. An illegal bid changes nothing."""
        auction = self._auction
        if auction is None or auction.ended:
            raise GridgavelError(f"the auction has {'ended' if auction else 'not begun'}; call reset()")
        if not isinstance(bids := {} if bids is None else bids, Mapping):
            raise InputError(f"step takes a dict of bids by seat, not {type(bids).__name__}")
        given = {seat: self._read(auction, seat, bid) for seat, bid in bids.items()}
        self._totals.add(play_round(auction, self._players, given), auction.result)
        before, self._profits = self._profits, self._totals.profits()
        profits = {seat: rounded(profit - before[seat]) for seat, profit in self._profits.items()}
        return Step(self._announcements(auction), profits, auction.ended is not None)

    @property
    def result(self) -> Result | None:
        """As `Run.result`, or None before the end."""
        return self._auction.result if self._auction else None

    def copy(self) -> Self:
        """A simulation that goes on from here by itself. It shares all that never changes, so it is cheap."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        if self._auction:
            twin._auction, twin._totals = self._auction.copy(), self._totals.copy()
        return twin

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy()

    def _prepare(self, seed: int) -> None:
        study = replace(self._study, seed=seed)
        strategies = study.check()
        study = briefed(study, strategies)
        opening = MemoryAuction(study.spec())
        costs = costs_of_seats(study, {seat: opening.message(seat) for seat in opening.active}, strategies)
        self._briefed, self._no_totals = study, totals_for(opening.spec, costs)
        self._seat(opening, strategies)

    def _reseed(self, seed: int) -> None:
        """No check or true cost of a built-in market or strategy depends on the seed, so those stand."""
        if not self._is_built_in:
            return self._prepare(seed)
        study = replace(self._briefed, seed=seed)
        return self._seat(MemoryAuction(study.spec()), study.strategies())

    def _seat(self, opening: MemoryAuction, strategies: Mapping[str, AnyStrategy]) -> None:
        self._opening = opening
        is_own_market = type(opening.market).__module__.startswith("gridgavel_auctioneer.")
        self._is_built_in = is_own_market and all(map(is_built_in, strategies.values()))
        self._players: dict[str, Player] = {
            seat: StrategyPlayer(strategy) for seat, strategy in strategies.items() if seat not in self.seats
        }

    def _announcements(self, auction: MemoryAuction) -> dict[str, Announcement]:
        return {seat: auction.announcement(seat) for seat in self.seats if seat in auction.active}

    def _read(self, auction: MemoryAuction, seat: str, bid: object) -> Legal:
        if seat not in self.seats:
            raise InputError(f"{unknown('seat', seat, self.seats)}; the others play their strategies")
        try:
            if seat not in auction.active:
                raise IllegalBid("active_seat", f"the seat has no part in round {auction.round}")
            return auction.read(seat, from_json(to_json(bid, fallback=_plain)))
        except PydanticSerializationError as error:
            raise RefusedBid("format", f"seat {seat!r}: the bid is not JSON ({error})") from None
        except IllegalBid as illegal:
            raise RefusedBid(illegal.rule, f"seat {seat!r}: {illegal}") from None


def _plain(value: object) -> object:
    """NumPy's numbers and arrays as Python's."""
    return (
        value.tolist() if hasattr(value, "tolist") else dict(value) if isinstance(value, Mapping) else value
    )
