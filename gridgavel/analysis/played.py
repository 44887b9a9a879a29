"""What exports and reports are made from: auctions as they were played, and the people who took part."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from gridgavel.analysis.comparison import Comparison
from gridgavel.formats.documents import Document
from gridgavel.simulation.record import PlayedRound, Record
from gridgavel.study.file import Seat, Study
from gridgavel_shared.settings import Origin


@dataclass(frozen=True)
class Dropped:
    """A person who lost their seat amid an auction."""

    seat: str
    person: str
    at: float


@dataclass(frozen=True)
class Share:
    """The rounds that one person played in a seat that changed hands, and what those rounds earned."""

    seat: str
    person: str
    first_round: int
    last_round: int
    profit: float | None
    value: float | None
    model_profit: float | None
    model_value: float | None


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
    """By seat, the pseudonym of the person to whom all its awards and profit belong, if there is one."""
    comparisons: Mapping[str, Comparison] = field(default_factory=dict)
    """By seat."""
    dropped: Sequence[Dropped] = ()
    """Earliest first."""
    notes: Sequence[str] = ()
    """What could not be read back as it was run."""
    shares: Sequence[Share] = ()
    """Earliest first."""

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

    def person_in(self, seat: str, played: PlayedRound) -> str | None:
        """Whoever had the seat when its bid was made. A default bid is made as the round closes."""
        if shares := [each for each in self.shares if each.seat == seat]:
            return next((s.person for s in shares if s.first_round <= played.number <= s.last_round), None)
        moment = decided_at(played, seat)
        earlier = (each.person for each in self.dropped if each.seat == seat and moment <= each.at)
        return next(earlier, self.people.get(seat))


def decided_at(played: PlayedRound, seat: str) -> float:
    """When the seat's bid that counted was made, in seconds since 1970."""
    turn = played.turns[seat]
    return played.closed_at if turn.default else turn.placed[-1].at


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
    payment_final: bool | None = None
