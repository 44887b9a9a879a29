"""What is stored of a game, beside its auctions' logs. It holds no token."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field

from gridgavel.analysis.played import Dropped
from gridgavel.console.experiment import Experiment
from gridgavel.formats.folders import read_versioned
from gridgavel.runs.folder import RunFolder
from gridgavel_auctioneer.events import Created, Ended
from gridgavel_auctioneer.ledger import Ledger
from gridgavel_auctioneer.store import Store
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import ProductPrice, Result

GAME_VERSION = 2
GAME_FILE = "game.json"

LinkKind = Literal["class", "seats"]
"""One link for the whole class, or one for each seat."""
ComparisonStatus = Literal["pending", "ready", "none"]


class Participant(BaseModel):
    """A person who has joined a game, or for whom a seat's link was made."""

    id: str
    """Random. It is also the person's pseudonym."""
    name: str | None = None
    key: str | None = None
    """A digest of what the browser sent to tell a repeated request from a new person."""
    own_seat: str | None = None
    """With a link for each seat, the seat that this person's link is for."""
    consented: bool | None = None
    has_passed: bool = False
    wrong_answers: int = 0
    is_removed: bool = False
    was_freed: bool = False
    """They were removed from a seat, and keep what they had earned in it."""


class SeatAssignment(BaseModel):
    """Who holds a seat that is meant for a person, and whether its model plays instead."""

    person: str | None = None
    is_handed_over: bool = False
    is_free: bool = False
    is_ready: bool = False
    awaits_token: bool = False
    """The seat has changed hands, so nobody is given its token until that has been renewed."""

    @property
    def is_models(self) -> bool:
        return self.person is None or self.is_handed_over


class ProfitAndValue(BaseModel):
    """A profit, and its risk-adjusted value."""

    profit: float
    value: float


class SeatScore(BaseModel):
    """What a seat earned in one auction, or one person's share of that."""

    person: str | None
    """To whom all of it belongs, if to anyone."""
    own: ProfitAndValue | None
    """None if the seat's costs are not known."""
    comparison: ComparisonStatus
    model: ProfitAndValue | None = None
    had_stand_in: bool = False
    """Whether the seat's model made any of the bids that counted for its person."""
    note: str = ""
    rounds: tuple[int, int] | None = None
    """The person's first and last, unless they held the seat throughout."""
    shares: list["SeatScore"] = Field(default_factory=list)
    """Of a seat that changed hands: one for each other person who held it, earliest first."""


class Ending(BaseModel):
    """An ended auction's status, prices and scores."""

    status: str
    prices: tuple[ProductPrice, ...]
    seats: dict[str, SeatScore]

    def outcomes(self) -> Iterator[tuple[str, SeatScore]]:
        """Each seat's shares, and then its whole."""
        return ((seat, each) for seat, whole in self.seats.items() for each in (*whole.shares, whole))

    def outcome_of(self, person: str | None) -> SeatScore | None:
        return next((each for _, each in self.outcomes() if person and each.person == person), None)


class GroupAuction(BaseModel):
    """One of a group's auctions: its id, its seats' tokens and holders, and how it ended."""

    auction: str
    seats: tuple[str, ...]
    """In the auction's order, which their tokens follow."""
    renewals: dict[str, int] = Field(default_factory=dict)
    """Of the tokens that have had any."""
    dropped: list[Dropped] = Field(default_factory=list)
    seated_at: dict[str, float] = Field(default_factory=dict)
    """By person: when each took a seat, if the auction had been made by then."""
    ending: Ending | None = None


class Group(BaseModel):
    """People who play their auctions together. The aliases are the keys in `game.json`."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    number: int
    treatment: str | None
    assignments: dict[str, SeatAssignment] = Field(validation_alias="places", serialization_alias="places")
    auctions: list[GroupAuction] = Field(
        default_factory=list, validation_alias="sittings", serialization_alias="sittings"
    )
    is_waiting: bool = False
    """For its people to say that they are ready."""
    is_held: bool = False

    @property
    def is_between_auctions(self) -> bool:
        return not self.auctions or self.auctions[-1].ending is not None

    def is_newcomer(self, assignment: SeatAssignment) -> bool:
        """Whether the auction that has just ended was played without the person who now has this seat."""
        ending = self.auctions[-1].ending if self.auctions else None
        return bool(ending and assignment.person and not ending.outcome_of(assignment.person))


class GameState(BaseModel):
    """The content of `game.json`."""

    version: int = GAME_VERSION
    id: str
    title: str
    market: str
    created_at: float
    seed: int
    study: str
    """The study's file, below the game's folder, with the host's choices written into it."""
    links: LinkKind
    address: str | None
    experiment: Experiment
    seats_for_people: tuple[str, ...]
    people: dict[str, Participant] = Field(default_factory=dict)
    groups: list[Group] = Field(default_factory=list)
    """Empty until the start."""
    is_cancelled: bool = False

    @classmethod
    def read(cls, folder: Path) -> Self:
        """Read a game's folder. Version 1 gave an auction's points to the seat's last holder: those stand."""
        state = read_versioned(folder / GAME_FILE, cls, GAME_VERSION, "game")
        if state.version == 1:
            for group_auction in (
                group_auction for group in state.groups for group_auction in group.auctions
            ):
                for each in group_auction.dropped:
                    state.people[each.person].was_freed = True
            for group in state.groups:
                for position, group_auction in enumerate(group.auctions):
                    if group_auction.ending and group_auction.ending.prices:
                        _restate_prices(
                            group_auction.ending,
                            run_folder(folder, group.number, position),
                            group_auction.auction,
                        )
            state.version = GAME_VERSION
        return state

    def has_finished(self, group: Group) -> bool:
        return group.is_between_auctions and len(group.auctions) == self.experiment.auctions

    @property
    def is_over(self) -> bool:
        return self.is_cancelled or (bool(self.groups) and all(map(self.has_finished, self.groups)))


def _restate_prices(ending: Ending, run: Path, auction: str) -> None:
    """Replace version 1's marginal prices with the prices paid, if the run can be read."""
    with suppress(GridgavelError), Store.reading(RunFolder.open(run).store) as store:
        created, ended = (entry.event for entry in store.read(auction, types=["created", "ended"]))
        assert isinstance(created, Created)
        assert isinstance(ended, Ended)
        paid = Ledger(auction, created.spec).market.prices_paid(Result.model_validate(ended.result))
        ending.prices = tuple(ProductPrice(id=product, price=price) for product, price in paid.items())


def auction_id(game: str, group: int, position: int) -> str:
    """The id of a group's auction, which is the same after a crash."""
    return f"game-{game}-{group}-{position + 1}"


def is_of_a_game(auction: str) -> bool:
    """Whether an auction is a game's. Only its id can tell, since the game may have been deleted."""
    return re.fullmatch(r"game-[0-9a-f]{8}-\d+-\d+", auction) is not None


def run_folder(game: Path, group: int, position: int) -> Path:
    return game / "runs" / f"group-{group}-auction-{position + 1}"
