"""What follows from a game's state for each person: their stage, seat, points, rank and payment."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from gridgavel.console.state import Ending, GameState, Group, Participant, ProfitAndValue, SeatScore
from gridgavel_shared.protocol.envelope import Message

Stage = Literal[
    "name", "consent", "questions", "lobby", "late", "seated", "finished", "declined", "removed", "cancelled"
]


class Rank(Message):
    """A row of the leaderboard."""

    rank: int
    name: str
    points: float
    model_points: float | None
    lead: float | None
    had_stand_in: bool = False
    is_you: bool = False


@dataclass(frozen=True)
class Seated:
    """A person's group and seat."""

    group: Group
    seat: str


@dataclass(frozen=True)
class PersonResult(Seated):
    """A person's score in one ended auction."""

    position: int
    ending: Ending
    outcome: SeatScore


def step_due(state: GameState, person: Participant) -> Stage | None:
    """What keeps a person from a seat, if anything does."""
    if person.is_removed:
        return "removed"
    if person.consented is False:
        return "declined"
    if person.name is None:
        return "name"
    if state.experiment.consent and not person.consented:
        return "consent"
    return "questions" if state.experiment.questions and not person.has_passed else None


def seats_taken(state: GameState) -> dict[str, Seated]:
    return {
        assignment.person: Seated(group, seat)
        for group in state.groups
        for seat, assignment in group.assignments.items()
        if assignment.person
    }


class Standings:
    """Every person's seat, results and rank, computed once for each state of a game."""

    def __init__(self, state: GameState) -> None:
        self.state, self.is_over = state, state.is_over
        self.seats = seats_taken(state)
        self.results: dict[str, list[PersonResult]] = {}
        self._unscored: set[str] = set()
        """Those who were dropped from an auction that has not ended."""
        for group in state.groups:
            for position, group_auction in enumerate(group.auctions):
                if not group_auction.ending:
                    self._unscored.update(each.person for each in group_auction.dropped)
                    continue
                for seat, outcome in group_auction.ending.outcomes():
                    if outcome.person:
                        result = PersonResult(group, seat, position, group_auction.ending, outcome)
                        self.results.setdefault(outcome.person, []).append(result)
        self.joined = sum(bool(person.name) and not person.is_removed for person in state.people.values())

    def stage(self, person: Participant) -> Stage:
        state, due = self.state, step_due(self.state, person)
        if due in ("removed", "declined"):
            return due
        seated = self.seats.get(person.id)
        if seated and state.has_finished(seated.group) and not state.is_cancelled:
            return "finished"
        if self.is_over:
            return "cancelled" if state.is_cancelled else "late"
        return due or ("seated" if seated else "late" if state.groups else "lobby")

    def points(self, person: str) -> float | None:
        return self._total([each.own for each in self._counted(person)])

    def has_come(self, person: Participant) -> bool:
        """Whether the person earns the show-up fee: not if removed before they had a seat."""
        had_a_seat = person.was_freed or bool(self.results_of(person.id))
        return had_a_seat or step_due(self.state, person) in (None, "questions")

    def is_final(self, person: Participant) -> bool:
        """Whether every auction that can change the person's points has ended."""
        if seated := self.seats.get(person.id):
            group = seated.group
            return self.state.has_finished(group) or (self.state.is_cancelled and group.is_between_auctions)
        return (self.is_over or person.is_removed) and person.id not in self._unscored

    def payment(self, person: Participant) -> float | None:
        terms = self.state.experiment.payment
        return terms.amount(self.points(person.id) or 0) if terms and self.has_come(person) else None

    def results_of(self, person: str) -> list[PersonResult]:
        return self.results.get(person, [])

    def public_ranks(self, most: int, you: str | None = None) -> tuple[Rank, ...]:
        """The top of the leaderboard as the experiment shows it, and the asker's own row."""
        if self.state.experiment.leaderboard == "off":
            return ()
        people = list(self.ranks)[:most]
        if you in self.ranks and you not in people:
            people.append(you)
        rows = self._public_ranks
        return tuple(
            rows[who].model_copy(update={"is_you": True}) if who == you else rows[who] for who in people
        )

    @cached_property
    def _public_ranks(self) -> dict[str, Rank]:
        if self.state.experiment.leaderboard == "names":
            return self.ranks
        return {person: rank.model_copy(update={"name": person}) for person, rank in self.ranks.items()}

    def _counted(self, person: str) -> list[SeatScore]:
        is_practice = self.state.experiment.is_practice
        return [r.outcome for r in self.results_of(person) if r.outcome.own and not is_practice(r.position)]

    def _total(self, earnings: list[ProfitAndValue | None]) -> float | None:
        if not earnings or None in earnings:
            return None
        return round(math.fsum(getattr(each, self.state.experiment.points) for each in earnings), 6)

    @cached_property
    def ranks(self) -> dict[str, Rank]:
        """By person, best first, and with their names."""
        rows = {}
        for person in self.state.people.values():
            if (points := self.points(person.id)) is not None:
                model = self._total([each.model for each in self._counted(person.id)])
                lead = None if model is None else round(points - model, 6)
                name = person.name or person.id
                had_stand_in = any(each.had_stand_in for each in self._counted(person.id))
                rows[person.id] = Rank(
                    rank=0, name=name, points=points, model_points=model, lead=lead, had_stand_in=had_stand_in
                )

        def merit(person: str) -> float:
            amount: float | None = getattr(rows[person], self.state.experiment.rank_by)
            return -math.inf if amount is None else amount

        first_with: dict[float, int] = {}
        return {
            person: rows[person].model_copy(update={"rank": first_with.setdefault(merit(person), index)})
            for index, person in enumerate(sorted(rows, key=merit, reverse=True), start=1)
        }
