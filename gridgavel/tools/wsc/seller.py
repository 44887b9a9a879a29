"""One company and the products before it, from a scenario file, a company file or a seat of a study."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Self

from pydantic import Field, model_validator

from gridgavel.formats.documents import Document, Overrides, Source, apply_overrides, load_document
from gridgavel.study.cases import locate
from gridgavel_bidder.strategies.clock.wsc.company import Company
from gridgavel_bidder.strategies.clock.wsc.params import ATTITUDES, CompanyParams
from gridgavel_bidder.strategies.clock.wsc.portfolio import Portfolio
from gridgavel_bidder.strategies.clock.wsc.scenarios import ScenarioFile
from gridgavel_shared.errors import InputError, Place, within
from gridgavel_shared.months import Window, month_name
from gridgavel_shared.settings import Lots, Name, Origin, Settings, parse, refuse_duplicates, unknown
from gridgavel_shared.tables import is_frame

NOMINAL_FIRM_ENERGY = 100
"""Average MW of a company that says nothing of its size, so that its lots read as percentages."""

Reading = Mapping[str, object]
"""By flag: what a scenario file may leave open."""

_STUDY_KEYS = ("market", "seats", "seed", "title", "version")
_DOCUMENTS = (".yaml", ".yml", ".json")
_FLAGS = {
    "firm_energy": "--firm-energy",
    "spot_floor": "--floor",
    "spot_cap": "--cap",
    "discount_rate": "--discount-rate",
    "risk": "--risk",
}


class OfferedProduct(Settings):
    id: Name
    delivery: Window | None = None
    """By default, all the scenarios' months."""


class CompanyFile(CompanyParams):
    """A company on its own, outside any study."""

    products: tuple[OfferedProduct, ...] = Field(default=(OfferedProduct(id="contract"),), min_length=1)
    eligibility: Lots | None = None
    """The most lots on offer. By default, the firm energy that existing sales leave."""

    @model_validator(mode="after")
    def _products_differ(self) -> Self:
        refuse_duplicates("product", (product.id for product in self.products), "products")
        return self


class _Limit(Settings):
    eligibility: Lots | None


@dataclass(frozen=True)
class Changes:
    """What the user asks for on top of the file. Each is named after its flag; None changes nothing."""

    firm_energy: float | None = None
    spot_floor: float | None = None
    spot_cap: float | None = None
    discount_rate: float | str | None = None
    risk: str | Mapping[str, object] | None = None
    start: str | None = None
    end: str | None = None
    contracts: Sequence[Mapping[str, object]] = ()
    eligibility: int | None = None


@dataclass(frozen=True)
class Seller:
    name: str
    company: Company
    firm_energy: float
    eligibility: int
    sold: float
    """Average MW of existing sales, net of purchases, in the most committed month of any delivery."""
    windows: Mapping[str, range]
    """Each product's months, as positions in the scenarios."""
    portfolio: Portfolio
    """Of all the products, in that order."""


@dataclass(frozen=True)
class _Source:
    """A company's keys, and where in which document they were found."""

    name: str
    data: dict[str, Any]
    document: Document | None = None
    place: Place = ()


def load_seller(
    source: object, seat: str | None, changes: Changes, overrides: Overrides, reading: Reading
) -> Seller:
    """Overrides are the company's keys, but for those that start with a study's own, such as `seats`."""
    for_study, for_company = _sort_overrides(overrides)
    found = _find(source, seat, for_study, reading)
    flagged = _apply(changes, found.data)
    overridden = apply_overrides(found.data, for_company)
    flagged |= {place: "--set " + ".".join(map(str, place)) for place in overridden}
    with _blame(found, flagged):
        file = parse(CompanyFile, found.data, found.document.origin if found.document else Origin(Path.cwd()))
        company = Company(file)
        firm_energy = file.firm_energy or file.eligibility or _own_size(company)
        if file.eligibility is None and firm_energy < 1:
            raise InputError(f"{firm_energy:g} average MW is less than one lot, which is 1", ("firm_energy",))
        windows = {} if changes.start or changes.end else _windows(company, file.products)
    windows = windows or {"contract": _asked_window(company, changes.start, changes.end)}
    with _blame(found, flagged):
        portfolio = Portfolio(company, file.risk, list(windows.values()), firm_energy)
    with _blame(found, {("eligibility",): "--eligibility"}):
        asked = parse(_Limit, {"eligibility": changes.eligibility}).eligibility
    sold = max(map(company.peak_sales, windows.values()))
    left = max(math.floor(round(firm_energy - sold, 9)), 0)
    eligibility = next(lots for lots in (asked, file.eligibility, left) if lots is not None)
    return Seller(found.name, company, firm_energy, eligibility, sold, windows, portfolio)


def _own_size(company: Company) -> float:
    return NOMINAL_FIRM_ENERGY if company.makes_firm_energy else round(company.mean_output, 1)


def _windows(company: Company, products: Sequence[OfferedProduct]) -> dict[str, range]:
    windows = dict.fromkeys((product.id for product in products), range(len(company.months)))
    for position, product in enumerate(products):
        if product.delivery:
            with within("products", position, "delivery"):
                windows[product.id] = company.window(product.delivery.start, product.delivery.end)
    return windows


def _asked_window(company: Company, start: str | None, end: str | None) -> range:
    first, last = month_name(company.months[0]), month_name(company.months[-1])
    try:
        window = parse(Window, {"start": start or first, "end": end or last})
        return company.window(window.start, window.end)
    except InputError as error:
        flag = f"--{error.place[0]}" if error.place and start and end else "--start and --end"
        covered = "" if company.horizon in error.cause else f"; the scenarios cover {company.horizon}"
        raise InputError(f"{flag}: {error.cause}{covered}") from None


def _sort_overrides(overrides: Overrides) -> tuple[Overrides, Overrides]:
    def is_for_study(path: str) -> bool:
        return path.partition("=")[0].partition(".")[0].strip() in _STUDY_KEYS

    if isinstance(overrides, Mapping):
        study = {path: value for path, value in overrides.items() if is_for_study(path)}
        return study, {path: value for path, value in overrides.items() if path not in study}
    return list(filter(is_for_study, overrides)), [each for each in overrides if not is_for_study(each)]


def _find(source: object, seat: str | None, overrides: Overrides, reading: Reading) -> _Source:
    if isinstance(source, str | PathLike):
        source = locate(Path(source) if isinstance(source, PathLike) else source)
    if isinstance(source, Mapping) or (isinstance(source, Path) and source.suffix.lower() in _DOCUMENTS):
        document = load_document(source)
        if flags := [flag for flag, value in reading.items() if value is not None]:
            cause = f"is for a scenario file; in {document.path}, set `{flags[0]}` beside `file`"
            raise InputError(f"--{flags[0].replace('_', '-')} {cause}")
        if "seats" in document.data:
            return _from_study(source, seat, overrides)
        path, found = document.path, _Source(document.path.name, document.data, document)
    elif isinstance(source, Path) or is_frame(source):
        table = ScenarioFile.from_flags(source, **reading)
        path, found = table.file, _Source(table.file.name, {"scenarios": table})
    else:
        kinds = "a path, a bundled case's name, a data frame or a dict"
        raise InputError(f"the source should be {kinds}, not {type(source).__name__}")
    if seat is not None or overrides:
        what = "--seat picks a seat of" if seat is not None else "this --set changes"
        raise InputError(
            f"{what} a study, and {path} is a {'company' if found.document else 'scenario'} file"
        )
    return found


def _from_study(source: Source, seat: str | None, overrides: Overrides) -> _Source:
    # Late, since it brings in the markets, which a company file does not need.
    from gridgavel.study.file import load_study

    study = load_study(source, overrides)
    path = study.document.path
    sellers = {each.id: position for position, each in enumerate(study.seats) if each.strategy == "wsc"}
    if seat is None and len(sellers) != 1:
        choices = f"choose one with --seat: {', '.join(sellers)}" if sellers else "there is no curve to draw"
        raise InputError(f"{path} has {len(sellers)} seats with the strategy wsc; {choices}")
    name = next(iter(sellers)) if seat is None else seat
    if name not in sellers:
        raise InputError(f"{path}: {unknown('wsc seat', name, sellers)}")
    market = study.market()
    view = market.announce(market.open(), name).model_dump(include={"products", "eligibility"})
    products = [{"id": each["id"], "delivery": each.get("delivery")} for each in view["products"]]
    data = {**study.seats[sellers[name]].params, "products": products, "eligibility": view["eligibility"]}
    return _Source(name, data, study.document, ("seats", sellers[name], "params"))


def _apply(changes: Changes, data: dict[str, Any]) -> dict[Place, str]:
    """Make the changes in place, and say which flag is behind each place."""
    risk = data.get("risk") or {}
    if changes.risk == (risk.get("attitude", "utility") if isinstance(risk, dict) else risk):
        changes = replace(changes, risk=None)  # keep the file's settings for that attitude
    flagged: dict[Place, str] = {}
    for key, flag in _FLAGS.items():
        if (value := getattr(changes, key)) is not None:
            data[key], flagged[key,] = value, flag
    if data.get("risk") in ATTITUDES:
        data["risk"] = {"attitude": data["risk"]}  # so that --set can add to it
    if changes.contracts:
        if not isinstance(signed := data.get("contracts", []), list):
            raise InputError(
                "--contract adds to a list of contracts, and the file has none; add to its table"
            )
        data["contracts"] = [*signed, *map(dict, changes.contracts)]
        flagged |= {("contracts", at): "--contract" for at in range(len(signed), len(data["contracts"]))}
    return flagged


@contextmanager
def _blame(source: _Source, flagged: Mapping[Place, str]) -> Iterator[None]:
    """Name the flag, or else the file and line, that an input error comes from."""
    try:
        yield
    except InputError as error:
        for place, flag in reversed(list(flagged.items())):
            if error.place[: len(place)] == place:
                raise InputError(f"{flag}: {InputError(error.cause, error.place[len(place) :])}") from None
        if source.document is None:
            raise (InputError(error.cause) if error.place == ("scenarios",) else error) from None
        outer = ("market",) if source.place and error.place[:1] == ("products",) else source.place
        with source.document.blame(), within(*outer):
            raise
