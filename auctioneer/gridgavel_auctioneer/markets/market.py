"""The interface between the round loop and a market's rules. Plug-ins implement it, so it only ever grows."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Generic, Literal, TypeVar

from pydantic import Field

from gridgavel_shared.protocol.envelope import Announcement, Bid, JsonObject, Message, Result
from gridgavel_shared.settings import Number, Settings
from gridgavel_shared.solver import Solver

if TYPE_CHECKING:
    from gridgavel_auctioneer.markets.auditing import Auditor

MAX_ROUND_SECONDS = 7 * 24 * 3600


class Rules(Settings):
    """The settings that the round loop reads. Each market adds its own."""

    kind: str
    """The market's name."""
    round_seconds: Number = Field(default=30, gt=0, le=MAX_ROUND_SECONDS)
    """Seconds that a round waits for bids."""
    on_silence: Literal["withdraw", "repeat", "pause"] = "withdraw"
    """What a late, absent or illegal bid brings: one of the market's two default bids, or a pause."""
    time_limit: Number | None = Field(default=None, gt=0)
    """Seconds that a solver may spend on one round."""


class IllegalBid(Exception):
    """A bid broke a rule. The seat reads the message, so it holds no secret."""

    def __init__(self, rule: str, message: str) -> None:
        super().__init__(message)
        self.rule = rule


@dataclass(frozen=True)
class Finding:
    """One way in which a stored auction departs from its rules."""

    round: int | None
    """None for the final result."""
    rule: str
    message: str


RulesT = TypeVar("RulesT", bound=Rules)
TermsT = TypeVar("TermsT", bound=Settings)
StateT = TypeVar("StateT")
BidT = TypeVar("BidT", bound=Bid)
OutcomeT = TypeVar("OutcomeT", bound=Message)


@dataclass(frozen=True)
class ClosedRound(Generic[BidT, OutcomeT]):
    """The bids that counted in a round, defaults included, and what came of them."""

    bids: Mapping[str, BidT]
    outcome: OutcomeT


class Market(ABC, Generic[RulesT, TermsT, StateT, BidT, OutcomeT]):
    """A pure state machine: no I/O, no wall clock, no global random state, and no state changed in place.

    From the state that `open` gives, each round asks the `active_seats`. Each is sent what `announce` gives,
    its bid must pass `validate`, and a seat with no legal bid gets its `default_bid`. `close` turns the bids
    into an outcome, which is stored, and `advance` into the next state, until that has a `result`.

    The state is any value, and is never stored: resuming repeats `open` and `advance`, and never `close`.
    `close` runs on a thread of its own and may be slow; every other method should be quick. A large bid is
    checked on a thread too.
    """

    rules_model: ClassVar[type[Rules]] = Rules
    """A study's `market`."""
    terms_model: ClassVar[type[Settings]] = Settings
    """What the market registers about a seat, such as its eligibility."""
    announcement_model: ClassVar[type[Announcement]]
    """The whole announcement: the envelope, with the fields of `announce_to_all` and of `announce`."""
    bid_model: ClassVar[type[Bid]]
    outcome_model: ClassVar[type[Message]]
    """What `close` returns. Only the host sees it."""
    running_totals: ClassVar[tuple[str, ...]] = ()
    """The fields of a seat's result that add up its rounds. Whoever played only some is not told them."""

    def __init__(self, rules: RulesT, seats: Mapping[str, TermsT], seed: int) -> None:
        """`seats` are in the study's order. Raise `InputError` if their terms do not fit the rules."""
        self.rules = rules
        self.seats = seats
        self.seed = seed

    @abstractmethod
    def open(self) -> StateT:
        """The state before round 1."""

    def explain(self, seat: str) -> Iterable[str]:
        """The rules in plain words, one to a paragraph, for a person in this seat. They hold no secret."""
        return ()

    def active_seats(self, state: StateT) -> Sequence[str]:
        """The seats that are asked to bid."""
        return list(self.seats)

    def announce_to_all(self, state: StateT) -> Message:
        """Fields that every seat's announcement has alike. They are made and stored once."""
        return Message()

    @abstractmethod
    def announce(self, state: StateT, seat: str) -> Message:
        """The market's part of the seat's announcement: all that it needs and nothing that it may not see."""

    def without_past(self, seat: str, rounds_held: int) -> JsonObject:
        """Replacements for the announcement's fields that would show a new holder an earlier holder's bids.

        They have held the seat for so many closed rounds. A `default_bid` given here also applies.
        """
        return {}

    def check_bid_size(self, state: StateT, seat: str, body: JsonObject) -> None:
        """Raise `IllegalBid` if a large bid, which is still unchecked JSON, holds more than any legal one."""
        return

    @abstractmethod
    def validate(self, state: StateT, seat: str, bid: BidT) -> None:
        """Raise `IllegalBid` if the bid breaks a rule."""

    @abstractmethod
    def default_bid(self, state: StateT, seat: str) -> BidT:
        """What a silent seat is taken to have bid, by the rules' `on_silence`. It must be legal."""

    @abstractmethod
    def close(self, state: StateT, bids: Mapping[str, BidT], solver: Solver) -> OutcomeT:
        """Clear a round, given a legal bid from every active seat, in the order of those seats.

        `solver` carries the time limit and cancellation. An exception pauses the auction with its bids kept.
        """

    @abstractmethod
    def advance(self, state: StateT, closed: ClosedRound[BidT, OutcomeT]) -> StateT:
        """The state after a round."""

    @abstractmethod
    def result(self, state: StateT) -> Result | None:
        """The result, once the auction is over. Only the host sees it whole."""

    def seat_result(self, result: Result, seat: str) -> JsonObject:
        """What the seat is told of the result, beside each product's price and its own awards."""
        return {}

    def final_round(self, state: StateT, seat: str) -> JsonObject:
        """What an announcement would tell the seat of the round before, for the round that none follows."""
        return {}

    def prices_paid(self, result: Result) -> dict[str, float | None]:
        """Each product's mean price as it was paid, which under pay-as-bid is below the marginal price."""
        return {product.id: product.price for product in result.products}

    @abstractmethod
    def audit(self, rounds: Sequence[ClosedRound[BidT, OutcomeT]], result: Result | None) -> list[Finding]:
        """Check outcomes against bids and rules, with code that `close` does not use.

        `result` is None for an auction that is unfinished or was cancelled.
        """

    def begin_audit(self) -> "Auditor | None":
        """The same audit as a fold, so that `replay` need hold only one round at a time."""
        return None
