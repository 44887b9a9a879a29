"""Games and other auctions, as their host sees them."""

from gridgavel.console.auction_client import AuctionClient
from gridgavel.console.experiment import Experiment
from gridgavel.console.game import Game, GameStatus, GroupStatus
from gridgavel.console.preparing.choices import Player, player_of
from gridgavel.console.seating import latecomers
from gridgavel.console.standings import Rank, Stage
from gridgavel.console.state import Group, LinkKind, Participant, SeatAssignment
from gridgavel.console.views.auction import (
    AuctionBoard,
    SeatOutcome,
    auction_board,
    has_bid,
    latest_auction,
    seat_outcome,
)
from gridgavel.markets.plain.charts import LiveChart
from gridgavel_shared.protocol.envelope import Message, ProductPrice


class ListedGame(Message):
    """A game in the host's list."""

    id: str
    title: str
    market: str
    status: GameStatus
    created_at: float
    people: int


class SeatBoard(Message):
    """A seat: who plays it, and whether they are connected and have bid."""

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


class HeldSeat(SeatOutcome):
    """A seat's earnings over the rounds in which one person held it."""

    rounds: tuple[int, int] | None
    """The first and last that count for its person, unless all do."""


class EndedAuction(Message):
    """The results of one of a group's ended auctions."""

    auction: str
    label: str
    is_practice: bool
    status: str
    prices: tuple[ProductPrice, ...]
    seats: tuple[HeldSeat, ...]


class GroupBoard(Message):
    """A group's status, seats and auctions."""

    number: int
    treatment: str | None
    status: GroupStatus
    problem: str | None
    wait_seconds_left: float | None
    auction: AuctionBoard | None
    seats: tuple[SeatBoard, ...]
    charts: tuple[LiveChart, ...]
    results: tuple[EndedAuction, ...]


class PersonBoard(Message):
    """A person in the host's list."""

    id: str
    """Their pseudonym."""
    name: str | None
    stage: Stage
    connected: bool
    group: int | None
    seat: str | None
    wrong_answers: int
    points: float | None
    payment: float | None
    is_final: bool
    """Whether every auction that can change those two has ended."""


class GameBoard(Message):
    """All that the host sees of a game."""

    id: str
    title: str
    market: str
    status: GameStatus
    links: LinkKind
    seats_per_group: int
    experiment: Experiment
    people: tuple[PersonBoard, ...]
    latecomers: tuple[str, ...]
    """The names of those who wait, if new groups can be formed of them."""
    groups: tuple[GroupBoard, ...]
    leaderboard: tuple[Rank, ...]


class RunBoard(Message):
    """An auction that is no part of a game."""

    id: str
    title: str
    market: str
    auction: AuctionBoard
    problem: str | None
    seats: tuple[SeatBoard, ...]
    charts: tuple[LiveChart, ...]


def listed(game: Game) -> ListedGame:
    state = game.state
    return ListedGame(
        id=state.id,
        title=state.title,
        market=state.market,
        status=game.status,
        created_at=state.created_at,
        people=game.standings.joined,
    )


def board(game: Game) -> GameBoard:
    state = game.state
    return GameBoard(
        id=state.id,
        title=state.title,
        market=state.market,
        status=game.status,
        links=state.links,
        seats_per_group=len(state.seats_for_people),
        experiment=state.experiment,
        people=tuple(_person(game, person) for person in state.people.values()),
        latecomers=tuple(person.name or person.id for person in latecomers(state)),
        groups=tuple(_group(game, group) for group in state.groups),
        leaderboard=tuple(game.standings.ranks.values()),
    )


def run_board(client: AuctionClient) -> RunBoard:
    latest = client.latest
    seats = tuple(
        SeatBoard(id=seat.id, player="outside", connected=seat.connected, has_bid=has_bid(client, seat))
        for seat in latest.seats
    )
    return RunBoard(
        id=latest.id,
        title=latest.title,
        market=latest.market,
        auction=auction_board(latest),
        problem=client.problem,
        seats=seats,
        charts=client.charts,
    )


def _person(game: Game, person: Participant) -> PersonBoard:
    standings = game.standings
    seated = standings.seats.get(person.id)
    return PersonBoard(
        id=person.id,
        name=person.name,
        stage=standings.stage(person),
        connected=game.subscribers.count(person.id) > 0,
        group=seated.group.number if seated else None,
        seat=seated.seat if seated else person.own_seat,
        wrong_answers=person.wrong_answers,
        points=standings.points(person.id),
        payment=standings.payment(person),
        is_final=standings.is_final(person),
    )


def _group(game: Game, group: Group) -> GroupBoard:
    live, experiment = game.live_groups[group.number], game.state.experiment
    results = tuple(
        EndedAuction(
            auction=group_auction.auction,
            label=experiment.label(position),
            is_practice=experiment.is_practice(position),
            status=group_auction.ending.status,
            prices=group_auction.ending.prices,
            seats=tuple(
                HeldSeat(**dict(seat_outcome(game.state, seat, each)), rounds=each.rounds)
                for seat, each in group_auction.ending.outcomes()
            ),
        )
        for position, group_auction in enumerate(group.auctions)
        if group_auction.ending
    )
    return GroupBoard(
        number=group.number,
        treatment=group.treatment,
        status=game.group_status(group),
        problem=live.problem or (live.client.problem if live.client else None),
        wait_seconds_left=live.wait_seconds_left,
        auction=latest_auction(game, group),
        seats=_seats(game, group),
        charts=live.client.charts if live.client else (),
        results=results,
    )


def _seats(game: Game, group: Group) -> tuple[SeatBoard, ...]:
    live, shown = game.live_groups[group.number], []
    if not (live.client and live.study):
        return ()
    for seat, summary in zip(live.study.seats, live.client.latest.seats, strict=True):
        assignment = group.assignments.get(seat.id) or SeatAssignment()
        shown.append(
            SeatBoard(
                id=seat.id,
                player="model" if seat.human and assignment.is_models else player_of(seat),
                strategy=seat.strategy,
                person=assignment.person,
                name=game.state.people[assignment.person].name if assignment.person else None,
                is_for_people=seat.human,
                is_free=assignment.is_free,
                connected=summary.connected or game.subscribers.count(assignment.person or "") > 0,
                is_ready=assignment.is_ready,
                has_bid=has_bid(live.client, summary),
            )
        )
    return tuple(shown)
