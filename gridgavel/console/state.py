"""What is stored of a game, beside its auctions' logs. It holds no token."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, Field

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


class Person(BaseModel):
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


class Place(BaseModel):
    """A seat that is meant for a person."""

    person: str | None = None
    is_handed_over: bool = False
    is_free: bool = False
    is_ready: bool = False
    awaits_token: bool = False
    """The seat has changed hands, so nobody is given its token until that has been renewed."""

    @property
    def is_models(self) -> bool:
        return self.person is None or self.is_handed_over


class Earnings(BaseModel):
    profit: float
    value: float


class Outcome(BaseModel):
    """What a seat earned in one auction, or one person's share of that."""

    person: str | None
    """To whom all of it belongs, if to anyone."""
    own: Earnings | None
    """None if the seat's costs are not known."""
    comparison: ComparisonStatus
    model: Earnings | None = None
    had_stand_in: bool = False
    """Whether the seat's model made any of the bids that counted for its person."""
    note: str = ""
    rounds: tuple[int, int] | None = None
    """The person's first and last, unless they held the seat throughout."""
    shares: list["Outcome"] = Field(default_factory=list)
    """Of a seat that changed hands: one for each other person who held it, earliest first."""


class Ending(BaseModel):
    status: str
    prices: tuple[ProductPrice, ...]
    seats: dict[str, Outcome]

    def outcomes(self) -> Iterator[tuple[str, Outcome]]:
        """Each seat's shares, and then its whole."""
        return ((seat, each) for seat, whole in self.seats.items() for each in (*whole.shares, whole))

    def outcome_of(self, person: str | None) -> Outcome | None:
        return next((each for _, each in self.outcomes() if person and each.person == person), None)


class Sitting(BaseModel):
    """One of a group's auctions."""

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
    number: int
    treatment: str | None
    places: dict[str, Place]
    sittings: list[Sitting] = Field(default_factory=list)
    is_waiting: bool = False
    """For its people to say that they are ready."""
    is_held: bool = False

    @property
    def is_between_auctions(self) -> bool:
        return not self.sittings or self.sittings[-1].ending is not None

    def is_newcomer(self, place: Place) -> bool:
        """Whether the auction that has just ended was played without the person who now has this place."""
        ending = self.sittings[-1].ending if self.sittings else None
        return bool(ending and place.person and not ending.outcome_of(place.person))


class GameState(BaseModel):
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
    people: dict[str, Person] = Field(default_factory=dict)
    groups: list[Group] = Field(default_factory=list)
    """Empty until the start."""
    is_cancelled: bool = False

    @classmethod
    def read(cls, folder: Path) -> Self:
        """Version 1 gave all of an auction to the seat's last holder. Those points stand."""
        state = read_versioned(folder / GAME_FILE, cls, GAME_VERSION, "game")
        if state.version == 1:
            for sitting in (sitting for group in state.groups for sitting in group.sittings):
                for each in sitting.dropped:
                    state.people[each.person].was_freed = True
            for group in state.groups:
                for position, sitting in enumerate(group.sittings):
                    if sitting.ending and sitting.ending.prices:
                        _restate_prices(
                            sitting.ending, run_folder(folder, group.number, position), sitting.auction
                        )
            state.version = GAME_VERSION
        return state

    def has_finished(self, group: Group) -> bool:
        return group.is_between_auctions and len(group.sittings) == self.experiment.auctions

    @property
    def is_over(self) -> bool:
        return self.is_cancelled or (bool(self.groups) and all(map(self.has_finished, self.groups)))


def _restate_prices(ending: Ending, run: Path, auction: str) -> None:
    """Version 1 held marginal prices. A run that cannot be read keeps them."""
    with suppress(GridgavelError), Store.reading(RunFolder.open(run).store) as store:
        created, ended = (entry.event for entry in store.read(auction, types=["created", "ended"]))
        assert isinstance(created, Created)
        assert isinstance(ended, Ended)
        paid = Ledger(auction, created.spec).market.prices_paid(Result.model_validate(ended.result))
        ending.prices = tuple(ProductPrice(id=product, price=price) for product, price in paid.items())


def auction_id(game: str, group: int, position: int) -> str:
    """The same again after a crash."""
    return f"game-{game}-{group}-{position + 1}"


def is_of_a_game(auction: str) -> bool:
    """Told by its id, since the log keeps an auction whose game has been deleted."""
    return re.fullmatch(r"game-[0-9a-f]{8}-\d+-\d+", auction) is not None


def run_folder(game: Path, group: int, position: int) -> Path:
    return game / "runs" / f"group-{group}-auction-{position + 1}"
