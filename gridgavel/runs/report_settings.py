"""A study as a report states it: the rules, the defaults that were left to apply, and who played."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime

from gridgavel.analysis.played import Played
from gridgavel.markets.plain.report import ReportPart, reporter_of
from gridgavel.output.report.document import ReportTable, Section, Text
from gridgavel.output.report.settings import LONGEST_VALUE, MOST_ITEMS, in_short
from gridgavel.simulation.record import Record
from gridgavel.study.file import Seat, Study
from gridgavel_auctioneer.markets import MARKETS
from gridgavel_shared.settings import parse
from gridgavel_shared.words import sentence


@dataclass
class StudySettings(ReportPart):
    """The study of a run, and what could not be read back as it was run."""

    played: Played

    def warnings(self) -> Iterator[str]:
        return map(sentence, (*self.played.notes, *self.played.study.notes))

    def sections(self) -> Iterator[Section]:
        study, people = self.played.study, people_in(self.played)
        yield Section(
            "Settings", [*rule_tables(study), seat_table(study, people), _provenance(self.played.record)]
        )


def _provenance(record: Record) -> Text:
    began = datetime.fromtimestamp(record.began_at, UTC)
    return Text(
        f"Auction {record.auction} began on {began.day} {began:%B %Y at %H:%M} UTC. This report is read from "
        "its log. The command “gridgavel replay” checks that log against the bids and the rules."
    )


def people_in(played: Played) -> dict[str, str]:
    """By seat, the pseudonym of its person, or of each in turn."""
    shares = played.shares
    holders = {each.seat: ", then ".join(s.person for s in shares if s.seat == each.seat) for each in shares}
    return {**holders, **played.people}


def rule_tables(study: Study, *, with_seed: bool = True) -> Iterator[ReportTable]:
    in_force = reporter_of(study.kind).in_force(study.rules)

    def applied(settings: Mapping[str, object]) -> dict[str, object]:
        return {key: in_force.get(key) if value is None else value for key, value in settings.items()}

    stated = applied({key: value for key, value in study.rules.items() if key != "kind"})
    rows = [
        *[("seed", str(study.seed))] * with_seed,
        *(row for key, value in stated.items() for row in _rows(key, value)),
    ]
    yield ReportTable.of_text("What the study sets", ("Setting", "Value"), rows)
    if market := MARKETS.get(study.kind):
        rules = parse(market.rules_model, study.rules)
        unset = rules.model_dump(mode="json", exclude=rules.model_fields_set)
        rows = [(key, in_short(value)) for key, value in applied(unset).items()]
        yield ReportTable.of_text("What it leaves at the default", ("Setting", "Default"), rows, folded=True)


def _rows(key: str, value: object) -> Iterator[tuple[str, str]]:
    """A setting's row, or a row each for a few things with names, such as products."""
    if (
        isinstance(value, list)
        and 0 < len(value) <= MOST_ITEMS
        and all(isinstance(v, dict) and "id" in v for v in value)
    ):
        for each in value:
            yield f"{key}: {each['id']}", in_short({k: v for k, v in each.items() if k != "id"})
    else:
        yield key, in_short(value)


def player(seat: Seat, pseudonym: str | None = None) -> str:
    """Who plays a seat. Never its address, which may hold a key."""
    if pseudonym:
        return f"person {pseudonym}"
    return seat.strategy or ("a person" if seat.human else "an outside program")


def seat_table(study: Study, people: Mapping[str, str]) -> ReportTable:
    longest = LONGEST_VALUE if len(study.seats) <= 100 else LONGEST_VALUE // 4
    rows = [
        (seat.id, player(seat, people.get(seat.id)), in_short(terms, longest), in_short(seat.params, longest))
        for seat, terms in zip(study.seats, study.terms, strict=True)
    ]
    return ReportTable.of_text(
        "The seats", ("Seat", "Player", "Terms", "Strategy's parameters"), rows, folded=True
    )
