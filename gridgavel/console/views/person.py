"""A game as one person sees it."""

from gridgavel.console.game import Game
from gridgavel.console.standings import Rank, Seated, Stage
from gridgavel.console.views.auction import SeatOutcome, seat_outcome
from gridgavel_auctioneer.tokens import Tokens
from gridgavel_shared.protocol.envelope import Message

_TOP_RANKS = 10
_MESSAGES: dict[Stage, str] = {
    "name": "Give your name to take your seat.",
    "consent": "Read the text, and say whether you agree to take part.",
    "questions": "Answer the questions to show that the rules are clear.",
    "lobby": "You are in. The game begins when your host starts it; keep this page open.",
    "late": "The game has started without you. Tell your host, and keep this page open: "
    "you can be put in a new group, or in a seat that is freed.",
    "seated": "You have a seat.",
    "finished": "The game is over. Thank you for playing.",
    "declined": "You chose not to take part, and your name has been erased. You may close this page.",
    "removed": "Your host has taken you out of the game, so this link is used up. Ask for a new one.",
    "cancelled": "Your host has cancelled this game. Ask whether there is a new link.",
}
_TOO_LATE = "The others finished before you had a seat. Ask your host whether you can still play."

_FREED = "Your host has freed your seat. The rounds that you played still count for you."


class AskedQuestion(Message):
    """A comprehension question, without its answer."""

    text: str
    choices: tuple[str, ...]


class OwnResult(SeatOutcome):
    """The person's earnings in one auction."""

    label: str
    is_practice: bool
    status: str
    rounds: tuple[int, int] | None
    """The first and last that count for the person, unless all do."""


class PaymentDue(Message):
    """What the person is to be paid."""

    amount: float
    currency: str
    is_final: bool


class PersonView(Message):
    """All that one person sees of a game, beside their seat's page."""

    title: str
    market: str
    stage: Stage
    message: str
    name: str | None
    pseudonym: str
    instructions: str | None
    consent: str | None
    questions: tuple[AskedQuestion, ...]
    joined: int
    results: tuple[OwnResult, ...]
    leaderboard: tuple[Rank, ...]
    points: float | None
    payment: PaymentDue | None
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


def view_of(game: Game, who: str, tokens: Tokens) -> PersonView:
    state, standings = game.state, game.standings
    person, experiment = state.people[who], state.experiment
    stage = standings.stage(person)
    is_over = stage in ("finished", "cancelled") or (stage == "late" and state.is_over)
    amount = standings.payment(person) if is_over or stage == "removed" else None
    is_outside = stage in ("removed", "declined") and who not in standings.ranks
    me = PersonView(
        title=state.title,
        market=state.market,
        stage=stage,
        message=_FREED
        if person.was_freed
        else _TOO_LATE
        if stage == "late" and is_over
        else _MESSAGES[stage],
        name=person.name,
        pseudonym=who,
        instructions=experiment.instructions,
        consent=experiment.consent,
        questions=tuple(AskedQuestion(text=each.text, choices=each.choices) for each in experiment.questions),
        joined=standings.joined,
        results=tuple(
            OwnResult(
                **dict(seat_outcome(state, each.seat, each.outcome)),
                label=experiment.label(each.position),
                is_practice=experiment.is_practice(each.position),
                status=each.ending.status,
                rounds=each.outcome.rounds,
            )
            for each in standings.results_of(who)
        ),
        leaderboard=() if is_outside else standings.public_ranks(_TOP_RANKS, who),
        points=standings.points(who),
        payment=PaymentDue(
            amount=amount, currency=experiment.payment.currency, is_final=standings.is_final(person)
        )
        if amount is not None and experiment.payment
        else None,
    )
    seated = standings.seats.get(who)
    return _in_seat(me, game, seated, tokens) if seated else me


def _in_seat(me: PersonView, game: Game, seated: Seated, tokens: Tokens) -> PersonView:
    group, experiment = seated.group, game.state.experiment
    assignment, position = group.assignments[seated.seat], len(group.auctions) - 1
    is_newcomer = group.is_newcomer(assignment)  # the last auction's page is someone else's
    is_waiting = group.is_waiting and me.stage == "seated" and not is_newcomer
    known = {
        "group": group.number,
        "seat": seated.seat,
        "next_label": experiment.label(position + group.is_between_auctions) if is_waiting else None,
        "is_waiting": is_waiting,
        "is_ready": assignment.is_ready,
        "wait_seconds_left": game.live_groups[group.number].wait_seconds_left,
        "is_paused": game.group_status(group) == "paused",
        "is_model_playing": assignment.is_handed_over,
    }
    if is_newcomer and me.stage == "seated":
        known["message"] = "Your first auction opens here when the others in your group are ready."
    elif group.auctions and not is_newcomer:
        group_auction = group.auctions[-1]
        token = tokens.for_seat(
            group_auction.auction,
            group_auction.seats.index(seated.seat),
            group_auction.renewals.get(seated.seat, 0),
        )
        known |= {
            "seat_token": None if assignment.awaits_token else token,
            "auction_label": experiment.label(position),
            "is_practice": experiment.is_practice(position),
        }
    return me.model_copy(update=known)
