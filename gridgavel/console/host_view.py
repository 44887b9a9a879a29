"""A game as its host sees it, and the part of that which a projector may show."""

from gridgavel.console import boards
from gridgavel.console.casting import player_of
from gridgavel.console.game import Game
from gridgavel.console.seating import latecomers
from gridgavel.console.state import GameState, Group, Outcome, Person, Place
from gridgavel.console.watch import Watch
from gridgavel_auctioneer.summaries import SeatSummary

_PROJECTED_RANKS = 20


def listed(game: Game) -> boards.ListedGame:
    state = game.state
    return boards.ListedGame(
        id=state.id,
        title=state.title,
        market=state.market,
        status=game.status,
        created_at=state.created_at,
        people=game.standings.joined,
        groups=len(state.groups),
    )


def board(game: Game) -> boards.Board:
    state = game.state
    return boards.Board(
        id=state.id,
        title=state.title,
        market=state.market,
        status=game.status,
        links=state.links,
        created_at=state.created_at,
        seats_per_group=len(state.seats_for_people),
        experiment=state.experiment,
        people=tuple(_person(game, person) for person in state.people.values()),
        latecomers=tuple(person.name or person.id for person in latecomers(state)),
        groups=tuple(_group(game, group) for group in state.groups),
        leaderboard=tuple(game.standings.ranks.values()),
        can_export=has_results(state),
    )


def has_results(state: GameState) -> bool:
    return any(sitting.ending for group in state.groups for sitting in group.sittings)


def projection(game: Game, class_link: boards.Link | None) -> boards.Projection:
    ranks = game.standings.public_ranks(len(game.standings.ranks))
    leads = [rank.lead for rank in ranks if rank.lead is not None]
    return boards.Projection(
        title=game.state.title,
        market=game.state.market,
        status=game.status,
        class_link=None if game.state.is_over else class_link,
        joined=game.standings.joined,
        leaderboard=ranks[:_PROJECTED_RANKS],
        compared=len(leads),
        ahead=sum(lead > 0 for lead in leads),
        groups=tuple(_projected(game, group) for group in game.state.groups),
    )


def run_board(watch: Watch) -> boards.RunBoard:
    latest = watch.latest
    seats = tuple(
        boards.SeatBoard(
            id=seat.id, player="outside", connected=seat.connected, has_bid=_has_bid(watch, seat)
        )
        for seat in latest.seats
    )
    return boards.RunBoard(
        id=latest.id,
        title=latest.title,
        market=latest.market,
        auction=watch.board(),
        problem=watch.problem,
        seats=seats,
        charts=watch.charts,
    )


def seat_outcome(state: GameState, seat: str, outcome: Outcome) -> boards.SeatOutcome:
    own, model = outcome.own, outcome.model
    return boards.SeatOutcome(
        seat=seat,
        person=outcome.person,
        name=state.people[outcome.person].name if outcome.person else None,
        profit=own.profit if own else None,
        value=own.value if own else None,
        model_profit=model.profit if model else None,
        model_value=model.value if model else None,
        comparison=outcome.comparison,
        note=outcome.note,
    )


def _person(game: Game, person: Person) -> boards.PersonBoard:
    standings = game.standings
    seated = standings.seats.get(person.id)
    return boards.PersonBoard(
        id=person.id,
        name=person.name,
        pseudonym=person.id,
        stage=standings.stage(person),
        connected=game.bells.listeners(person.id) > 0,
        group=seated.group.number if seated else None,
        seat=seated.seat if seated else person.own_seat,
        wrong_answers=person.wrong_answers,
        points=standings.points(person.id),
        payment=standings.payment(person),
    )


def _group(game: Game, group: Group) -> boards.GroupBoard:
    table, experiment = game.tables[group.number], game.state.experiment
    results = tuple(
        boards.EndedAuction(
            auction=sitting.auction,
            label=experiment.label(position),
            is_practice=experiment.is_practice(position),
            status=sitting.ending.status,
            prices=sitting.ending.prices,
            seats=tuple(seat_outcome(game.state, *each) for each in sitting.ending.seats.items()),
        )
        for position, sitting in enumerate(group.sittings)
        if sitting.ending
    )
    return boards.GroupBoard(
        number=group.number,
        treatment=group.treatment,
        status=game.group_status(group),
        problem=table.problem or (table.watch.problem if table.watch else None),
        wait_seconds_left=table.wait_seconds_left,
        auction=_auction(game, group),
        seats=_seats(game, group),
        charts=table.watch.charts if table.watch else (),
        results=results,
    )


def _auction(game: Game, group: Group) -> boards.AuctionBoard | None:
    if not (watch := game.tables[group.number].watch):
        return None
    position = [sitting.auction for sitting in group.sittings].index(watch.latest.id)
    experiment = game.state.experiment
    return watch.board(experiment.label(position), is_practice=experiment.is_practice(position))


def _seats(game: Game, group: Group) -> tuple[boards.SeatBoard, ...]:
    table, shown = game.tables[group.number], []
    if not (table.watch and table.study):
        return ()
    for seat, summary in zip(table.study.seats, table.watch.latest.seats, strict=True):
        place = group.places.get(seat.id) or Place()
        shown.append(
            boards.SeatBoard(
                id=seat.id,
                player="model" if seat.human and place.is_models else player_of(seat),
                strategy=seat.strategy,
                person=place.person,
                name=game.state.people[place.person].name if place.person else None,
                is_for_people=seat.human,
                is_free=place.is_free,
                connected=summary.connected or game.bells.listeners(place.person or "") > 0,
                is_ready=place.is_ready,
                has_bid=_has_bid(table.watch, summary),
            )
        )
    return tuple(shown)


def _has_bid(watch: Watch, seat: SeatSummary) -> bool:
    """A seat that has left the auction is not waited for either."""
    return watch.latest.seconds_left is not None and not seat.awaited


def _projected(game: Game, group: Group) -> boards.ProjectedGroup:
    """The count of bids takes in those who have left the auction, since their number is a secret."""
    table, auction = game.tables[group.number], _auction(game, group)
    watch, playing = table.watch, {seat for seat, place in group.places.items() if not place.is_models}
    bids = [_has_bid(watch, seat) for seat in watch.latest.seats if seat.id in playing] if watch else []
    return boards.ProjectedGroup(
        number=group.number,
        status=game.group_status(group),
        wait_seconds_left=table.wait_seconds_left,
        auction=auction.model_copy(update={"id": ""}) if auction else None,
        bids_in=sum(bids),
        bids_due=len(bids),
        charts=table.watch.public_charts if table.watch else (),
    )
