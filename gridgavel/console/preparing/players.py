"""Who may play each seat of a study, and the study with the host's choices written into it."""

from dataclasses import replace

from gridgavel.console.experiment import Experiment
from gridgavel.console.preparing.choices import SeatChoice, Setup, player_of
from gridgavel.simulation.costs import briefed
from gridgavel.study.file import Seat, Study
from gridgavel_bidder.strategies import STRATEGIES, build_strategy
from gridgavel_shared.errors import GridgavelError, InputError, within
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.settings import parse, unknown

_PLAYER_KEYS = ("strategy", "params", "url", "human", "pulled", "shadow", "advice")


def experiment_of(study: Study) -> Experiment | None:
    block = study.document.data.get("experiment")
    with study.document.blame(), within("experiment"):
        return None if block is None else parse(Experiment, block)


def with_choices(study: Study, setup: Setup) -> JsonObject:
    """The content of a study's file that has the host's choices."""
    ids = [seat.id for seat in study.seats]
    for name in setup.seats:
        if name not in ids:
            raise InputError(unknown("seat", name, ids), ("seats",))
    data = {key: value for key, value in study.document.data.items() if key != "experiment"}
    entries = []
    for position, (seat, entry) in enumerate(zip(study.seats, data["seats"], strict=True)):
        if choice := setup.seats.get(seat.id):
            with within("seats", seat.id):
                entry = {key: entry[key] for key in entry if key not in _PLAYER_KEYS}
                entry |= _player(study, position, choice)
        entries.append(_with_note(entry) if entry.get("human") else entry)
    market = data["market"] if isinstance(data["market"], dict) else {"kind": data["market"]}
    return data | {
        "title": (setup.title or "").strip() or study.title or study.document.path.stem,
        "seed": study.seed if setup.seed is None else setup.seed,
        "market": market | ({"round_seconds": setup.round_seconds} if setup.round_seconds else {}),
        "seats": entries,
    }


def _with_note(entry: JsonObject) -> JsonObject:
    """A person's seat, with a note if the study gives it none. A brief in a form of its own is left alone."""
    brief = {} if entry.get("brief") is None else entry["brief"]
    if not isinstance(brief, dict) or brief.get("note"):
        return entry
    note = f"You bid for “{entry['id']}”. Earn as much as you can. The rules say how you bid and are paid."
    return entry | {"brief": brief | {"note": note}}


def _player(study: Study, position: int, choice: SeatChoice) -> JsonObject:
    seat = study.seats[position]
    player, strategy = choice.player or player_of(seat), choice.strategy or seat.strategy
    if player == "outside":
        if not (seat.url or seat.pulled):
            raise InputError("the study gives this seat no program; choose a person or a model", ("player",))
        return {"url": seat.url} if seat.url else {"pulled": True}
    if player == "model" and not strategy:
        raise InputError("is needed, since the study gives this seat no model", ("strategy",))
    keys: JsonObject = {"strategy": strategy, "params": seat.params} if strategy else {}
    if strategy and strategy != seat.strategy:
        able = able_strategies(study, seat, study.openings()[seat.id])
        if strategy not in able:
            raise InputError(unknown("strategy for this seat", strategy, able), ("strategy",))
        # The seat's true costs may be known only from its own model's parameters, which are about to go.
        alone = [each.model_copy(update={"human": each is seat}) for each in study.seats]
        brief = briefed(replace(study, seats=tuple(alone))).seats[position].brief
        keys |= {"params": _params_for(study, seat, strategy), "brief": brief}
    if player == "person":
        shadow = seat.shadow if choice.shadow is None else choice.shadow
        advice = seat.advice and shadow if choice.advice is None else choice.advice
        if advice and not (shadow and strategy):
            raise InputError("needs a shadow: give the seat a model, and leave its shadow on", ("advice",))
        keys |= {"human": True, "shadow": shadow, "advice": advice}
    return keys


def able_strategies(study: Study, seat: Seat, opening: JsonObject) -> tuple[str, ...]:
    prefix = f"{study.kind}."
    names = [name.removeprefix(prefix) for name in STRATEGIES.names() if name.startswith(prefix)]
    others = [name for name in names if name != seat.strategy and _can_play(study, seat, name, opening)]
    return (seat.strategy, *others) if seat.strategy else tuple(others)


def _can_play(study: Study, seat: Seat, name: str, opening: JsonObject) -> bool:
    try:
        params = _params_for(study, seat, name)
        strategy = build_strategy(study.kind, name, params, study.seed, study.document.origin)
        strategy.check(parse(strategy.announcement_model, opening))
    except GridgavelError:
        return False
    return True


def _params_for(study: Study, seat: Seat, name: str) -> JsonObject:
    """Those of the seat's parameters that another strategy takes too, such as its costs."""
    kind = STRATEGIES.get(f"{study.kind}.{name}")
    return {
        key: value for key, value in seat.params.items() if kind and key in kind.params_model.model_fields
    }
