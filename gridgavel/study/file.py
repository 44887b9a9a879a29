"""A study: a market's rules, its seats, and who plays each."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from pydantic import Field, JsonValue, field_validator, model_validator

from gridgavel.descriptor import market_part
from gridgavel.formats.documents import Document, Overrides, Source, load_document, path_of
from gridgavel.study.cases import locate
from gridgavel_auctioneer.markets import MARKETS, AnyMarket, find_market
from gridgavel_auctioneer.markets.market import MAX_ROUND_SECONDS
from gridgavel_auctioneer.spec import AuctionSpec, SeatSpec, Url
from gridgavel_bidder.strategies import AnyStrategy, build_strategy
from gridgavel_shared.errors import InputError, other_version, within
from gridgavel_shared.limits import MAX_SEATS
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.settings import Lots, Mistake, Name, Settings, parse, refuse_duplicates, unknown

STUDY_VERSION = 1
_TIME_FOR_PEOPLE = 4
"""Times the market's default `round_seconds`, which is meant for programs."""


class Seat(Settings):
    """A seat and its player. In a study it also has the market's terms, such as `eligibility`."""

    id: Name
    """The seat's name, unique in the study."""
    strategy: str | None = None
    """A registered name, `file.py:Class` or `module:Class`."""
    params: JsonObject = Field(default_factory=dict)
    """For the strategy. The auctioneer never sees them."""
    url: Url | None = None
    """A bidder that the auctioneer calls."""
    human: bool = False
    """A person, who pulls announcements with the seat's token. With `strategy`, that is the seat's model."""
    shadow: bool = True
    """Whether a person's model bids beside them, uncounted."""
    advice: bool = False
    """Whether a person sees their model's bid."""
    pulled: bool = False
    """A program that pulls announcements with the seat's token."""
    brief: JsonValue = None
    """Private data that travels in this seat's announcements."""

    @model_validator(mode="after")
    def _has_one_player(self) -> Self:
        players = [key for key in ("strategy", "url", "human", "pulled") if getattr(self, key)]
        if len(players) != 1 and players != ["strategy", "human"]:
            found = " and ".join(players) or "none"
            cause = f"seat {self.id!r} needs one of strategy, url, human or pulled, and has {found}"
            whole = f"; to change its player, give the seat whole: seats.{self.id}={{id: {self.id}, ...}}"
            raise Mistake(cause + whole * bool(players))
        if self.params and not self.strategy:
            raise Mistake("are for a strategy, and this seat has none", "params")
        if self.human and self.advice and not self.is_shadowed:
            raise Mistake("needs a shadow model: give the seat a strategy, and leave shadow on", "advice")
        try:
            json.dumps(self.brief, allow_nan=False)
        except ValueError:
            raise Mistake("may hold only finite numbers", "brief") from None
        return self

    @property
    def is_shadowed(self) -> bool:
        return self.human and self.shadow and self.strategy is not None

    def spec(self, terms: JsonObject, model_url: str | None) -> SeatSpec:
        """What the auctioneer is told, given where the seat's strategy is served."""
        return SeatSpec(
            id=self.id,
            url=None if self.human else model_url or self.url,
            shadow=model_url if self.is_shadowed else None,
            advice=self.is_shadowed and self.advice,
            brief=self.brief,
            terms=terms,
        )


class StudyFile(Settings):
    """A study as it is written."""

    version: Lots = STUDY_VERSION
    """Of the format of studies."""
    title: str = Field(default="", max_length=500)
    """Shown above results and reports."""
    seed: Lots = 0
    """Decides every draw: random strategies, and the order of ties."""
    data_folder: Path = Path()
    """What the study's paths are relative to. By default, the folder that the study is in."""
    experiment: JsonObject | None = None
    """How the console runs the study with a class. `run` leaves it aside."""
    sweep: JsonObject | None = None
    """What `gridgavel sweep` varies. `run` leaves it aside."""
    market: JsonObject
    """The market's `kind` and its rules. A kind alone takes the default rules."""
    seats: tuple[JsonObject, ...] = Field(min_length=1, max_length=MAX_SEATS)
    """Each with its player, and with the market's terms for it."""

    @field_validator("title", mode="before")
    @classmethod
    def _left_empty(cls, value: Any) -> Any:
        return "" if value is None else value

    @field_validator("market", mode="before")
    @classmethod
    def _kind_alone(cls, value: Any) -> Any:
        return {"kind": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _seats_differ(self) -> Self:
        ids = (str(seat.get("id", f"\0{position}")) for position, seat in enumerate(self.seats))
        refuse_duplicates("seat", ids, "seats")
        return self


@dataclass(frozen=True)
class Expanded:
    """A study's market and seats, with what it said in short written out."""

    market: JsonObject
    seats: tuple[JsonObject, ...]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Study:
    """A study as read. A station's file is a study too, and may leave out all that only a market needs."""

    document: Document
    title: str
    seed: int
    kind: str
    rules: JsonObject
    seats: tuple[Seat, ...]
    terms: tuple[JsonObject, ...]
    notes: tuple[str, ...] = ()
    """What the files that it names hold and the market does not model."""

    def spec(self, auction: str | None = None, urls: Mapping[str, str] | None = None) -> AuctionSpec:
        """What the auctioneer is told, given where the seats with strategies are served."""
        seats = tuple(
            seat.spec(terms, (urls or {}).get(seat.id))
            for seat, terms in zip(self.seats, self.terms, strict=True)
        )
        return AuctionSpec(id=auction, title=self.title, seed=self.seed, market=self.rules, seats=seats)

    def outsiders(self) -> list[str]:
        """The seats that join by themselves, with a token."""
        return [seat.id for seat in self.seats if seat.human or seat.pulled]

    def people(self) -> list[str]:
        return [seat.id for seat in self.seats if seat.human]

    def market(self) -> AnyMarket:
        with self.document.blame():
            return self.spec().build_market()

    def strategies(self, seats: Iterable[str] | None = None) -> dict[str, AnyStrategy]:
        """Make the strategies of these seats: by default, of all that have one."""
        played = {seat.id: position for position, seat in enumerate(self.seats) if seat.strategy}
        built = {}
        for name in played if seats is None else seats:
            if name not in played:
                raise InputError(f"{self.document.path}: {unknown('seat with a strategy', name, played)}")
            seat = self.seats[played[name]]
            with self.document.blame(), within("seats", played[name]):
                origin = self.document.origin
                built[name] = build_strategy(self.kind, str(seat.strategy), seat.params, self.seed, origin)
        return built

    def check(self, seats: Iterable[str] | None = None) -> dict[str, AnyStrategy]:
        """Find every fault that can be found before round 1, and return the strategies: by default, all."""
        openings, strategies = self.openings(), self.strategies(seats)
        for position, seat in enumerate(self.seats):
            if strategy := strategies.get(seat.id):
                with self.document.blame(), within("seats", position, "params"):
                    strategy.check(parse(strategy.announcement_model, openings[seat.id]))
        return strategies

    def openings(self) -> dict[str, JsonObject]:
        """Each seat's announcement in round 1."""
        market = self.market()
        state = market.open()
        alike: JsonObject = {"auction": "", "market": self.kind, "round": 1}
        alike |= {"seconds_left": market.rules.round_seconds, **market.announce_to_all(state).to_json()}
        return {
            seat.id: {
                **alike,
                "seat": seat.id,
                "brief": seat.brief,
                **market.announce(state, seat.id).to_json(),
            }
            for seat in self.seats
        }


def _study_file(study: str | Path) -> Path:
    path_of(study, "a study should be a dict, a path or the name of a bundled case")
    return locate(study)


def source_of(study: Source) -> Path:
    """`Document.source` for a study, without reading its file."""
    return load_document(study).source if isinstance(study, Mapping) else _study_file(study).resolve()


def study_document(study: Source, overrides: Overrides = ()) -> Document:
    """The content of a dict, a YAML file, a folder's study or a bundled case."""
    return load_document(study if isinstance(study, Mapping) else _study_file(study), overrides)


def load_study(
    study: Source, overrides: Overrides = (), seed: int | None = None, *, is_upload: bool = False
) -> Study:
    """Read a dict, a YAML file or a bundled case."""
    document = study_document(study, overrides)
    document.origin.is_upload = is_upload
    if seed is not None:
        document.data["seed"] = seed.item() if hasattr(seed, "item") else seed  # NumPy's integers
    return study_of(document)


def study_of(document: Document) -> Study:
    with document.blame():
        _refuse_other_version(document.data.get("version", STUDY_VERSION))
        _refuse_misplaced_rules(document.data)
        file = parse(StudyFile, document.data)
        origin = document.origin
        folder = _data_folder(origin.folder, file.data_folder)
        # Path.is_dir would raise on a name that is too long.
        is_within = folder.is_relative_to(origin.folder) and os.path.isdir(folder)  # noqa: PTH112
        if is_within or not origin.is_upload:
            origin.folder = folder
        with within("market"):
            term_keys = find_market(file.market.get("kind")).terms_model.model_fields
    kind = str(file.market["kind"])
    whole = market_part(kind, "short_forms", _as_written)(file, document)
    with document.blame():
        seats, terms = [], []
        for position, entry in enumerate(whole.seats):
            with within("seats", position):
                for key in entry:
                    if key not in Seat.model_fields and key not in term_keys:
                        raise InputError(unknown("key", key, [*Seat.model_fields, *term_keys]), (key,))
                seats.append(parse(Seat, {key: entry[key] for key in entry if key not in term_keys}))
            terms.append({key: entry[key] for key in entry if key in term_keys})
    rules = with_time_for_people(kind, whole.market) if any(seat.human for seat in seats) else whole.market
    return Study(document, file.title, file.seed, kind, rules, tuple(seats), tuple(terms), whole.notes)


def with_time_for_people(kind: str, rules: JsonObject) -> JsonObject:
    default = find_market(kind).rules_model.model_fields["round_seconds"].default
    if "round_seconds" in rules or not isinstance(default, int | float):
        return rules
    return rules | {"round_seconds": min(_TIME_FOR_PEOPLE * default, MAX_ROUND_SECONDS)}


def _as_written(file: StudyFile, document: Document) -> Expanded:
    """A market's own expansion may read other files, so it names the file at fault itself."""
    return Expanded(file.market, file.seats)


def _data_folder(beside: Path, written: Path) -> Path:
    """It need not exist: a stored run's study may have been moved away from its data."""
    try:
        return (beside / str(written).replace("\\", "/")).resolve()
    except (OSError, ValueError, RuntimeError):
        raise InputError(f"{str(written)[:200]!r} is not the path of a folder", ("data_folder",)) from None


def _refuse_other_version(version: object) -> None:
    """Before all else, since a newer study may have keys that are unknown here."""
    if isinstance(version, int | float) and version != STUDY_VERSION:
        raise InputError(f"is {other_version(version, STUDY_VERSION)}", ("version",))


def _refuse_misplaced_rules(data: Mapping[str, object]) -> None:
    market = data.get("market")
    kind = MARKETS.get(str(market.get("kind"))) if isinstance(market, dict) else None
    for key in data:
        if kind and key in kind.rules_model.model_fields and key not in StudyFile.model_fields:
            raise InputError(f"unknown key {key!r}; did you mean 'market.{key}'?", (key,))
