"""What the host, the projector and each person are shown."""

from typing import Literal

from pydantic import JsonValue

from gridgavel.console.experiment import Experiment
from gridgavel.console.setup import LinkKind, Player
from gridgavel_auctioneer.events import Status
from gridgavel_shared.protocol.envelope import Message, ProductPrice

GameStatus = Literal["lobby", "running", "paused", "finished", "cancelled"]
GroupStatus = Literal["waiting", "running", "paused", "finished", "cancelled"]
Stage = Literal[
    "name", "consent", "questions", "lobby", "late", "seated", "finished", "declined", "removed", "cancelled"
]


class Reach(Message):
    """How a class reaches the server."""

    address: str
    addresses: tuple[str, ...]
    is_local_only: bool
    warning: str | None
    advice: str


class ListedCase(Message):
    name: str
    title: str
    market: str
    seats: int
    people: int
    has_experiment: bool


class OutlinedSeat(Message):
    id: str
    player: Player
    strategy: str | None
    strategies: tuple[str, ...]
    """Those that can play the seat with what the study says of it."""
    outside: Literal["url", "pulled"] | None
    shadow: bool
    advice: bool


class Dial(Message):
    """A value that a treatment may set."""

    path: str
    value: JsonValue
    choices: tuple[JsonValue, ...] = ()
    description: str = ""


class Outline(Message):
    case: str | None = None
    upload: str | None = None
    title: str
    market: str
    round_seconds: float
    seed: int
    notes: tuple[str, ...]
    experiment: Experiment | None
    seats: tuple[OutlinedSeat, ...]
    settings: tuple[Dial, ...]


class ListedGame(Message):
    id: str
    title: str
    market: str
    status: GameStatus
    created_at: float
    people: int
    groups: int


class Link(Message):
    url: str
    code: str
    qr: str
    """An SVG image, as a data URI."""


class PersonLink(Message):
    person: str
    name: str | None
    seat: str | None
    link: Link


class ProgramToken(Message):
    group: int
    seat: str
    token: str


class Links(Message):
    address: str
    class_link: Link | None
    projector: Link
    people: tuple[PersonLink, ...]
    programs: tuple[ProgramToken, ...]


class Series(Message):
    name: str
    x: tuple[int | str, ...]
    y: tuple[float | None, ...]


class Chart(Message):
    title: str
    x_title: str
    y_title: str
    revision: int
    series: tuple[Series, ...]


class AuctionBoard(Message):
    id: str
    label: str
    is_practice: bool
    status: Status
    round: int
    seconds_left: float | None
    is_clearing: bool
    prices: tuple[ProductPrice, ...]


class SeatBoard(Message):
    id: str
    player: Player
    strategy: str | None = None
    person: str | None = None
    name: str | None = None
    is_for_people: bool = False
    is_free: bool = False
    connected: bool = False
    is_ready: bool = False
    has_bid: bool = False


class SeatOutcome(Message):
    seat: str
    person: str | None
    name: str | None
    profit: float | None
    value: float | None
    model_profit: float | None
    model_value: float | None
    comparison: Literal["pending", "ready", "none"]
    note: str


class EndedAuction(Message):
    auction: str
    label: str
    is_practice: bool
    status: str
    prices: tuple[ProductPrice, ...]
    seats: tuple[SeatOutcome, ...]


class GroupBoard(Message):
    number: int
    treatment: str | None
    status: GroupStatus
    problem: str | None
    wait_seconds_left: float | None
    auction: AuctionBoard | None
    seats: tuple[SeatBoard, ...]
    charts: tuple[Chart, ...]
    results: tuple[EndedAuction, ...]


class PersonBoard(Message):
    id: str
    name: str | None
    pseudonym: str
    stage: Stage
    connected: bool
    group: int | None
    seat: str | None
    wrong_answers: int
    points: float | None
    payment: float | None


class Rank(Message):
    rank: int
    name: str
    points: float
    model_points: float | None
    lead: float | None
    had_stand_in: bool = False
    is_you: bool = False


class Board(Message):
    """All that the host sees of a game."""

    id: str
    title: str
    market: str
    status: GameStatus
    links: LinkKind
    created_at: float
    seats_per_group: int
    experiment: Experiment
    people: tuple[PersonBoard, ...]
    latecomers: tuple[str, ...]
    """The names of those who wait, if new groups can be formed of them."""
    groups: tuple[GroupBoard, ...]
    leaderboard: tuple[Rank, ...]
    can_export: bool


class RunBoard(Message):
    """An auction that is no part of a game."""

    id: str
    title: str
    market: str
    auction: AuctionBoard
    problem: str | None
    seats: tuple[SeatBoard, ...]
    charts: tuple[Chart, ...]


class ProjectedGroup(Message):
    number: int
    status: GroupStatus
    wait_seconds_left: float | None
    auction: AuctionBoard | None
    bids_in: int
    bids_due: int
    charts: tuple[Chart, ...]


class Projection(Message):
    """What a whole room may see."""

    title: str
    market: str
    status: GameStatus
    class_link: Link | None
    joined: int
    leaderboard: tuple[Rank, ...]
    compared: int
    """How many people have been compared with their model."""
    ahead: int
    """How many of them beat it."""
    groups: tuple[ProjectedGroup, ...]


class Invitation(Message):
    kind: Literal["class", "person"]
    title: str
    status: GameStatus
    is_late: bool


class Asked(Message):
    text: str
    choices: tuple[str, ...]


class OwnResult(SeatOutcome):
    label: str
    is_practice: bool
    status: str


class Money(Message):
    amount: float
    currency: str


class Me(Message):
    """All that one person sees of a game, beside their seat's page."""

    title: str
    market: str
    stage: Stage
    message: str
    name: str | None
    pseudonym: str
    instructions: str | None
    consent: str | None
    questions: tuple[Asked, ...]
    joined: int
    results: tuple[OwnResult, ...]
    leaderboard: tuple[Rank, ...]
    points: float | None
    payment: Money | None
    group: int | None = None
    seat: str | None = None
    seat_token: str | None = None
    auction_label: str | None = None
    is_practice: bool = False
    next_label: str | None = None
    is_waiting: bool = False
    is_ready: bool = False
    wait_seconds_left: float | None = None
    is_paused: bool = False
    is_model_playing: bool = False


class WrongAnswer(Message):
    question: int
    explanation: str


class Marked(Message):
    wrong: tuple[WrongAnswer, ...]
    me: Me
