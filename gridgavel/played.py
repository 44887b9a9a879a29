"""What exports and reports are made from: auctions as they were played, and the people who took part."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gridgavel.record import Record
from gridgavel.scoring import Comparison
from gridgavel.studies.study import Study


@dataclass(frozen=True)
class Dropped:
    """A person who lost their seat amid an auction."""

    seat: str
    person: str
    at: float


@dataclass(frozen=True)
class Played:
    """One auction, ended or not, and its place in an experiment."""

    study: Study
    record: Record
    group: int | str | None = None
    treatment: str | None = None
    repeat: int = 1
    is_practice: bool = False
    people: Mapping[str, str] = field(default_factory=dict)
    """The pseudonym of the person in each seat that had one at the end."""
    comparisons: Mapping[str, Comparison] = field(default_factory=dict)
    """By seat."""
    dropped: Sequence[Dropped] = ()
    """Earliest first."""

    def person_at(self, seat: str, moment: float) -> str | None:
        earlier = (each.person for each in self.dropped if each.seat == seat and moment <= each.at)
        return next(earlier, self.people.get(seat))

    @property
    def is_finished(self) -> bool:
        return self.record.result is not None and self.record.result.status != "cancelled"


@dataclass(frozen=True)
class Participant:
    """A person in an experiment. None stands for what was not asked, or is not known."""

    pseudonym: str
    group: int | str | None = None
    treatment: str | None = None
    consented: bool | None = None
    wrong_answers: int | None = None
    """To the comprehension questions."""
    points: float | None = None
    payment: float | None = None
    currency: str | None = None
    seat: str | None = None


def pseudonyms(study: Study) -> dict[str, str]:
    """By seat, for the people of a run that is no part of a game."""
    return {seat: f"P{number:03}" for number, seat in enumerate(study.people(), start=1)}
