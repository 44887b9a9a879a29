"""What exports and reports are made from: auctions as they were played, and the people who took part."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from gridgavel.record import Record
from gridgavel.scoring import Comparison
from gridgavel.studies.documents import Document
from gridgavel.studies.study import Seat, Study
from gridgavel_shared.settings import Origin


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
    notes: Sequence[str] = ()
    """What could not be read back as it was run."""

    @classmethod
    def of_run(cls, study: Study, record: Record, comparisons: Iterable[Comparison] = ()) -> Self:
        """An auction that is no part of a game. Its people are numbered in the study's order."""
        people = {seat: f"P{number:03}" for number, seat in enumerate(study.people(), start=1)}
        return cls(study, record, people=people, comparisons={c.seat: c for c in comparisons})

    @classmethod
    def of_log(cls, record: Record) -> Self:
        """With no study at hand, costs are known only from briefs, and a person only by their shadow."""
        spec = record.spec
        seats = tuple(
            Seat.model_construct(id=seat.id, brief=seat.brief, url=seat.url, human=bool(seat.shadow))
            for seat in spec.seats
        )
        document = Document(Path(record.auction), {}, Origin(Path(), is_upload=True), "")
        terms = tuple(seat.terms for seat in spec.seats)
        study = Study(document, spec.title, spec.seed, record.market, spec.market, seats, terms)
        return cls.of_run(study, record)

    def person_at(self, seat: str, moment: float) -> str | None:
        earlier = (each.person for each in self.dropped if each.seat == seat and moment <= each.at)
        return next(earlier, self.people.get(seat))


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
