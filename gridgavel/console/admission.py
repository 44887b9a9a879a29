"""Admitting a person to the lobby: name, consent and questions. Each function edits a draft of the state."""

import hashlib
from collections.abc import Sequence
from typing import Annotated

from pydantic import AfterValidator, Field

from gridgavel.console.seating import add_person, seat_latecomers
from gridgavel.console.standings import Stage, step_due
from gridgavel.console.state import GameState, Group, Participant
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import Message
from gridgavel_shared.settings import Settings
from gridgavel_shared.wire import Refusal

MAX_PEOPLE = 2000


def _a_persons_name(name: str) -> str:
    name = " ".join(name.split())
    if not any(letter.isprintable() for letter in name):
        raise ValueError("is empty; type the name by which your host knows you")
    if len(name) > 60 or any(ord(letter) < 32 or 127 <= ord(letter) < 160 for letter in name):
        raise ValueError("may have at most 60 characters, and no control characters")
    return name


class Naming(Settings):
    """A request to join under a name."""

    name: Annotated[str, AfterValidator(_a_persons_name)]
    key: Annotated[str, Field(min_length=8, max_length=200)] | None = None
    """Random, and kept by the browser, so that asking twice makes one person."""


class WrongAnswer(Message):
    """A comprehension question that was answered wrongly, with its explanation."""

    question: int
    explanation: str


def require_open(state: GameState) -> None:
    if state.is_over:
        how = "was cancelled" if state.is_cancelled else "has ended"
        raise Refusal(
            "wrong_status", f"This game {how}, so its link is used up. Ask your host for a new one."
        )


def join(state: GameState, naming: Naming) -> str:
    """Enter someone who came by the class link, and return their id."""
    key = hashlib.sha256(f"{state.id} {naming.key}".encode()).hexdigest() if naming.key else None
    for person in state.people.values():
        if key and person.key == key and not person.is_removed and _is_called(person, naming.name):
            return person.id
    require_open(state)
    if len(state.people) >= MAX_PEOPLE:
        raise Refusal("too_many", f"This game is full, at {MAX_PEOPLE:,} people. Tell your host.")
    person = add_person(state)
    person.key = key
    give_name(state, person.id, naming.name)
    return person.id


def give_name(state: GameState, who: str, name: str) -> None:
    person = state.people[who]
    if person.name == name:
        return
    _require_step(state, person, "name")
    if any(_is_called(other, name) and not other.is_removed for other in state.people.values()):
        raise Refusal(
            "already_exists",
            f"Someone has joined as {name} already. If that is you, ask your host for your own link. "
            "If not, add an initial to your name.",
        )
    person.name = name
    seat_latecomers(state)


def answer_consent(state: GameState, who: str, agrees: bool) -> None:
    person = state.people[who]
    if person.consented is agrees:
        return
    _require_step(state, person, "consent")
    person.consented = agrees
    if not agrees:
        person.name = person.key = None
    seat_latecomers(state)


def mark(state: GameState, who: str, answers: Sequence[str | None]) -> tuple[WrongAnswer, ...]:
    person, questions = state.people[who], state.experiment.questions
    if person.has_passed:
        return ()
    _require_step(state, person, "questions")
    if len(answers) != len(questions):
        raise InputError(f"has {len(answers)} entries, for {len(questions)} questions", ("answers",))
    wrong = [at for at, question in enumerate(questions) if answers[at] != question.answer]
    person.wrong_answers += sum(answers[at] is not None for at in wrong)
    person.has_passed = not wrong
    seat_latecomers(state)
    return tuple(
        WrongAnswer(
            question=at,
            explanation="Choose an answer."
            if answers[at] is None
            else questions[at].explanation or "That is not right. Try again.",
        )
        for at in wrong
    )


def say_ready(group: Group, who: str) -> None:
    for assignment in group.assignments.values():
        if assignment.person == who and group.is_waiting:
            assignment.is_ready = True


def _is_called(person: Participant, name: str) -> bool:
    return (person.name or "").casefold() == name.casefold()


def _require_step(state: GameState, person: Participant, step: Stage) -> None:
    require_open(state)
    if step_due(state, person) != step:
        raise Refusal("wrong_status", "That is not the step you are at. Reload the page.")
