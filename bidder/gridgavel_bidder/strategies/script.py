"""What the `script` strategy does in any market: send bids that were written down, round by round."""

from abc import abstractmethod
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Generic, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, ValidationInfo, model_validator
from pydantic_core import from_json

from gridgavel_bidder.strategy import AnnouncementT, Strategy
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.protocol.envelope import Bid, JsonObject, Message
from gridgavel_shared.settings import Mistake, Name, Origin, Settings, parse, unknown
from gridgavel_shared.tables import InputTable, TableFile
from gridgavel_shared.tables.cells import as_meant
from gridgavel_shared.text import read_text

BidT = TypeVar("BidT", bound=Bid)

Scripts = Mapping[str | None, Mapping[int, BidT]]
"""Bids by seat and round. A script that names no seat is under None."""


def _find_bids(run: Path, info: ValidationInfo) -> Path:
    origin: Origin = info.context or Origin(Path.cwd())
    return origin.find(run if run.suffix.lower() == ".jsonl" else run / "bids.jsonl")


class ScriptParams(Settings):
    """Bids that were written down, from exactly one source."""

    sources: ClassVar[tuple[str, ...]] = ("bids", "run")

    bids: tuple[Any, ...] | None = None
    """One bid for each round, from round 1."""
    run: Annotated[Path, AfterValidator(_find_bids)] | None = None
    """The folder of an earlier run, or its `bids.jsonl`: the bids that counted in it, defaults included."""
    seat: Name | None = None
    """Whose bids to send, where there are several seats'. By default, this seat's own."""
    after: Literal["withdraw", "repeat"] = "withdraw"
    """Past the script's end, whether the seat offers the least that it may, or bids as it last did."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        given = [source for source in self.sources if getattr(self, source) is not None]
        if len(given) != 1:
            raise Mistake(f"a script needs exactly one of {', '.join(self.sources)}", *given[1:2])
        return self

    @property
    def source(self) -> str:
        return next(source for source in self.sources if getattr(self, source) is not None)

    @property
    def file(self) -> Path | None:
        return self.run


class TabledScriptParams(ScriptParams):
    """For a market whose bids fit in a table."""

    sources: ClassVar[tuple[str, ...]] = ("bids", "table", "run")

    table: TableFile | None = None

    @property
    def file(self) -> Path | None:
        return self.table.file if self.table else self.run


ScriptParamsT = TypeVar("ScriptParamsT", bound=ScriptParams)


class Scripted(Strategy[ScriptParamsT, AnnouncementT], Generic[ScriptParamsT, AnnouncementT, BidT]):
    """A strategy that sends bids as they were written, legal or not."""

    def __init__(self, params: ScriptParamsT, seed: int = 0) -> None:
        super().__init__(params, seed)
        with within(params.source):
            self.scripts = self.read()
        if params.seat is not None and None in self.scripts:
            raise InputError("picks from a run, or from a table with a column 'seat'", ("seat",))

    def read(self) -> Scripts[BidT]:
        if self.params.run is not None:
            return self._read_run(self.params.run)
        return {None: {n: self.parse_bid(bid) for n, bid in enumerate(self.params.bids or (), start=1)}}

    @abstractmethod
    def parse_bid(self, bid: object) -> BidT:
        """The market's bid for an entry of `bids`, or for a stored one."""

    @abstractmethod
    def unscripted(self, announcement: AnnouncementT) -> BidT:
        """The bid that `after` asks for."""

    @abstractmethod
    def require_fit(self, bid: BidT, number: int, opening: AnnouncementT) -> None:
        """Raise an `InputError` if the bid of round `number` could be seen to be wrong before round 1."""

    def respelled(self, bid: BidT, announcement: AnnouncementT) -> BidT:
        """The bid, with a table's product names in the auction's letter case."""
        return bid

    def script(self, announcement: AnnouncementT) -> Mapping[int, BidT]:
        if None in self.scripts:
            return self.scripts[None]
        seat = self.params.seat or announcement.seat
        if seat not in self.scripts and self.params.source == "table":
            seat = as_spelled_in([name for name in self.scripts if name], seat)
        if seat not in self.scripts:
            cause = unknown("seat", seat, filter(None, self.scripts))
            raise InputError(f"the {self.params.source} has no bids of this seat: {cause}", ("seat",))
        return self.scripts[seat]

    def check(self, announcement: AnnouncementT) -> None:
        for number, bid in self.script(announcement).items():
            try:
                self.require_fit(self.respelled(bid, announcement), number, announcement)
            except InputError as error:
                if self.params.file is None:
                    raise InputError(error.cause, ("bids", number - 1)) from None
                place = f"{self.params.file}, round {number}"
                raise InputError(f"{place}: {error}", (self.params.source,)) from None

    def bid(self, announcement: AnnouncementT) -> BidT:
        bid = self.script(announcement).get(announcement.round) or self.unscripted(announcement)
        return self.respelled(bid, announcement)

    def _read_run(self, path: Path) -> Scripts[BidT]:
        scripts: dict[str | None, dict[int, BidT]] = {}
        for number, line in enumerate(read_text(path).split("\n"), start=1):
            if not line.strip():
                continue
            try:
                stored = parse(_StoredBid, from_json(line))
                if stored.round in (script := scripts.setdefault(stored.seat, {})):
                    raise InputError(f"seat {stored.seat!r} already has a bid in round {stored.round}")
                with within("bid"):
                    script[stored.round] = self.parse_bid(stored.bid)
            except InputError as error:
                raise InputError(f"{path}, line {number}: {error}") from None
            except ValueError:
                raise InputError(
                    f"{path}, line {number}: is not JSON; each line holds one whole bid"
                ) from None
        if not scripts:
            raise InputError(f"{path} holds no bids")
        return scripts


def seats_and_rounds(table: InputTable) -> list[tuple[str | None, int]]:
    """Whose bid, and for which round, each row of a script's table is."""
    rounds = table.whole_numbers(table.require("round"), least=1).tolist()
    if (column := table.find("seat")) is None:
        return [(None, number) for number in rounds]
    seats, codes = table.ids(column)
    return [(seats[code], number) for code, number in zip(codes.tolist(), rounds, strict=True)]


def as_spelled_in(known: Collection[str], name: str) -> str:
    """The known spelling of a name that a table and the auction have in different letter cases."""
    alike = [name] if name in known else [each for each in known if as_meant(each) == as_meant(name)]
    return alike[0] if len(alike) == 1 else name


class _StoredBid(Message):
    """A line of a run's `bids.jsonl`."""

    round: int = Field(ge=1)
    seat: str
    bid: JsonObject
