"""The tables of any number of auctions."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from gridgavel import scoring, tidy
from gridgavel.exporting import rows
from gridgavel.exporting.tabulation import Tabulation
from gridgavel.played import Participant, Played
from gridgavel_shared.errors import GridgavelError, InputError
from gridgavel_shared.settings import unknown

WORKBOOK = "export.xlsx"
FORMATS = ("both", "csv", "xlsx")

_OF_AUCTIONS = (
    ("decisions", "one seat's decision in one round", (rows.Who, rows.Decision), Tabulation.decisions),
    ("bids", "one value in a bid that counted", (rows.Who, rows.Slot, rows.BidValue), Tabulation.bids),
    ("prices", "one product's or period's price in one round", (rows.Price,), Tabulation.prices),
    ("products", "one product in an auction's result", (rows.FinalPrice,), Tabulation.products),
    ("awards", "what one seat sold or bought of one product", (rows.Awarded,), Tabulation.awards),
    ("scores", "one seat's earnings in one auction", (rows.Scored,), Tabulation.scores),
    ("auctions", "one auction", (rows.Held,), Tabulation.auctions),
)


def paths_in(folder: Path, formats: str) -> list[Path]:
    """The files of an export, which are known before its work is done."""
    if formats not in FORMATS:
        raise InputError(unknown("format", formats, FORMATS))
    names = [*(name for name, *_ in _OF_AUCTIONS), "participants", "codebook"]
    files = [f"{name}.csv" for name in names if formats != "xlsx"] + [WORKBOOK] * (formats != "csv")
    return [folder / file for file in files]


@dataclass(frozen=True)
class Export:
    tables: tuple[tidy.Table, ...]
    notes: tuple[str, ...] = ()
    """What is missing from the tables, and why."""

    @classmethod
    def of(cls, played: Iterable[Played], participants: Iterable[Participant] = ()) -> Self:
        notes: list[str] = []
        parts = [Tabulation(each, _scores(each, notes)) for each in played]
        tables = [
            tidy.Table(
                name,
                row_is,
                tidy.columns_of(rows.Setting, *row_types),
                [(*part.setting, *row) for part in parts for row in rows_of(part)],
            )
            for name, row_is, row_types, rows_of in _OF_AUCTIONS
        ]
        people = [_person(participant) for participant in participants]
        tables.append(tidy.Table("participants", "one person", tidy.columns_of(rows.Person), people))
        return cls((*tables, tidy.codebook(tables)), tuple(notes))

    def __getitem__(self, name: str) -> tidy.Table:
        return {table.name: table for table in self.tables}[name]

    def __repr__(self) -> str:
        return f"<Export: {', '.join(f'{len(table.rows)} {table.name}' for table in self.tables[:-1])}>"

    def xlsx(self) -> bytes:
        return tidy.to_xlsx(self.tables)

    def csv_zip(self) -> bytes:
        return tidy.to_csv_zip(self.tables)

    def write(self, folder: str | Path, *, formats: str = "both", overwrite: bool = False) -> list[Path]:
        """Write a CSV file for each table, one workbook, or both."""
        paths = paths_in(Path(folder), formats)
        files = {p: self.xlsx() if p.name == WORKBOOK else tidy.to_csv(self[p.stem]) for p in paths}
        tidy.write_files(files, overwrite=overwrite)
        return paths


def _scores(played: Played, notes: list[str]) -> dict[str, scoring.Score]:
    """Decisions cannot be played again, so a fault in the costs must not hold them back."""
    record = played.record
    if record.result is None:
        notes.append(f"auction {record.auction} has not ended; rounds closed so far: {len(record.rounds)}")
    try:
        return scoring.score(played.study, record)
    except GridgavelError as error:
        notes.append(f"auction {record.auction} has no scores: {error}")
        return {}


def _person(participant: Participant) -> rows.Person:
    person = rows.Person(*(getattr(participant, name) for name in rows.Person._fields))
    group = None if participant.group is None else str(participant.group)
    return person._replace(group=group, treatment=participant.treatment or None)
