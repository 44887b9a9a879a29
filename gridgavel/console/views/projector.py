"""The part of a game that a whole room may see."""

from gridgavel.console.game import Game, GameStatus, GroupStatus
from gridgavel.console.standings import Rank
from gridgavel.console.state import Group
from gridgavel.console.views.auction import AuctionBoard, has_bid, latest_auction
from gridgavel.console.views.links import Link
from gridgavel.markets.plain.charts import LiveChart
from gridgavel_shared.protocol.envelope import Message

_PROJECTED_RANKS = 20


class ProjectedGroup(Message):
    """A group's progress, as the projector shows it."""

    number: int
    status: GroupStatus
    wait_seconds_left: float | None
    auction: AuctionBoard | None
    bids_in: int
    bids_due: int
    charts: tuple[LiveChart, ...]


class Projection(Message):
    """All that the projector shows of a game."""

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


def projection(game: Game, class_link: Link | None) -> Projection:
    ranks = game.standings.public_ranks(len(game.standings.ranks))
    leads = [rank.lead for rank in ranks if rank.lead is not None]
    return Projection(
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


def _projected(game: Game, group: Group) -> ProjectedGroup:
    """The count of bids takes in those who have left the auction, since their number is a secret."""
    live = game.live_groups[group.number]
    client, playing = (
        live.client,
        {seat for seat, assignment in group.assignments.items() if not assignment.is_models},
    )
    bids = [has_bid(client, seat) for seat in client.latest.seats if seat.id in playing] if client else []
    return ProjectedGroup(
        number=group.number,
        status=game.group_status(group),
        wait_seconds_left=live.wait_seconds_left,
        auction=latest_auction(game, group),
        bids_in=sum(bids),
        bids_due=len(bids),
        charts=live.client.public_charts if live.client else (),
    )
