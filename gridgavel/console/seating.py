"""Sorting people into groups and seats. Each function changes a draft of the game's state."""

import math
import random
import secrets
import time

from gridgavel.analysis.played import Dropped
from gridgavel.console.standings import seats_taken, step_due
from gridgavel.console.state import GameState, Group, Participant, SeatAssignment
from gridgavel_shared.settings import unknown
from gridgavel_shared.wire import Refusal

_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ23456789"


def add_person(state: GameState, own_seat: str | None = None) -> Participant:
    """A pseudonym is drawn, and not counted, so that the order of arrival gives nobody away."""
    while (pseudonym := "P-" + "".join(secrets.choice(_LETTERS) for _ in range(4))) in state.people:
        pass
    state.people[pseudonym] = Participant(id=pseudonym, own_seat=own_seat)
    return state.people[pseudonym]


def form_groups(state: GameState) -> None:
    if state.groups:
        raise Refusal("wrong_status", "the game has started already")
    if state.seats_for_people and not _unseated(state):
        raise Refusal("wrong_status", "nobody is in the lobby yet; start when someone has joined")
    _add_groups(state, random.Random(f"{state.seed} groups"))


def group_latecomers(state: GameState) -> None:
    """If the host has paused every group that still plays, the new ones are paused too."""
    if not state.groups:
        raise Refusal("wrong_status", "the game has not started, so nobody is late")
    if not latecomers(state):
        raise Refusal("wrong_status", "nobody who came by the class link is waiting for a seat")
    holds = [group.is_held for group in state.groups if not state.has_finished(group)]
    draw = random.Random(f"{state.seed} groups after {len(state.groups)}")
    _add_groups(state, draw, is_held=bool(holds) and all(holds))


def latecomers(state: GameState) -> list[Participant]:
    """Those of whom new groups can be formed."""
    return _unseated(state) if state.groups and state.links == "class" and not state.is_cancelled else []


def _add_groups(state: GameState, draw: random.Random, *, is_held: bool = False) -> None:
    """As few as hold everyone, as even in size as can be. Treatments with fewer groups are dealt first."""
    people, seats = _unseated(state), state.seats_for_people
    draw.shuffle(people)
    count = math.ceil(len(people) / len(seats)) if seats else max(1, len(state.experiment.treatments))
    treatments: list[str | None] = [each.id for each in state.experiment.treatments] or [None]
    draw.shuffle(treatments)
    treatments.sort(key=[group.treatment for group in state.groups].count)
    dealt = [treatments[position % len(treatments)] for position in range(count)]
    draw.shuffle(dealt)
    for position, treatment in enumerate(dealt):
        assignments = {seat: SeatAssignment() for seat in seats}
        for person, seat in zip(people[position::count], draw.sample(seats, len(seats)), strict=False):
            assignments[person.own_seat or seat].person = person.id
        number, is_waiting = len(state.groups) + 1, state.experiment.wait_seconds > 0
        state.groups.append(
            Group(
                number=number,
                treatment=treatment,
                assignments=assignments,
                is_waiting=is_waiting,
                is_held=is_held,
            )
        )


def seat_latecomers(state: GameState) -> None:
    """In the order of their arrival: to the seat that their link is for, or to one that the host freed."""
    playing = [group for group in state.groups if not state.has_finished(group)]
    empty = [
        (group, seat, assignment)
        for group in playing
        for seat, assignment in group.assignments.items()
        if not assignment.person
    ]
    for person in _unseated(state) if empty else ():
        for group, seat, assignment in empty:
            if not assignment.person and (seat == person.own_seat if person.own_seat else assignment.is_free):
                assignment.person, assignment.is_free = person.id, False
                if not group.is_between_auctions:
                    group.auctions[-1].seated_at[person.id], assignment.awaits_token = time.time(), True
                break


def hand_over(state: GameState, group: Group, seat: str, *, to_model: bool) -> None:
    assignment = _assignment(state, group, seat)
    if not (assignment.person or to_model):
        raise Refusal("wrong_status", f"seat {seat!r} has no person to go back to; free it for a latecomer")
    assignment.is_handed_over, assignment.is_free = to_model and assignment.person is not None, False


def free(state: GameState, group: Group, seat: str) -> None:
    assignment = _assignment(state, group, seat)
    if assignment.person:
        _mark_removed(state, state.people[assignment.person])
        state.people[assignment.person].was_freed = True
    is_held_by_them = assignment.person is not None and not group.is_between_auctions
    if assignment.person and is_held_by_them:
        group.auctions[-1].dropped.append(Dropped(seat, assignment.person, time.time()))
    group.assignments[seat] = SeatAssignment(
        is_free=True, awaits_token=assignment.awaits_token or is_held_by_them
    )
    seat_latecomers(state)


def remove(state: GameState, person: str) -> None:
    if person not in state.people:
        raise Refusal("not_found", f"there is no person {person!r} in this game")
    if person in seats_taken(state):
        raise Refusal("wrong_status", "this person has a seat; hand it to its model, or free it")
    _mark_removed(state, state.people[person])


def _mark_removed(state: GameState, person: Participant) -> None:
    if person.own_seat and not person.is_removed:
        add_person(state, person.own_seat)
    person.is_removed = True


def _assignment(state: GameState, group: Group, seat: str) -> SeatAssignment:
    if state.has_finished(group):
        raise Refusal("wrong_status", f"group {group.number} has finished")
    if seat not in group.assignments:
        raise Refusal("not_found", unknown("seat for people", seat, group.assignments))
    return group.assignments[seat]


def _unseated(state: GameState) -> list[Participant]:
    taken = seats_taken(state)
    return [each for each in state.people.values() if each.id not in taken and not step_due(state, each)]
