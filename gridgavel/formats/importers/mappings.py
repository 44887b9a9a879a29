"""Systems in a dict or in JSON, recognised by their keys."""

import reprlib
from pathlib import Path

from gridgavel.formats.documents import Document
from gridgavel.formats.importers import matpower, pglib_uc, system_file
from gridgavel.formats.importers.system import System
from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import Origin
from gridgavel_shared.text import parse_json


def read_json(path: Path, text: str) -> System:
    data = parse_json(text, path)
    if not isinstance(data, dict):
        return pglib_uc.read_pglib_uc(path, data)
    return system_of(Document(path, data, Origin(path.parent), ""))


def system_of(document: Document) -> System:
    path, keys = document.path, document.data.keys()
    if keys & {"time_periods", "thermal_generators"}:
        return pglib_uc.read_pglib_uc(path, document.data)
    if keys & {"baseMVA", "bus", "gen"}:
        return matpower.case_of(path, document.data)
    if "seats" in keys:
        raise InputError(f"{path} is a study, and not a system; `gridgavel run` runs it")
    if keys & {"units", "market"}:
        return system_file.system_of(document)
    found = f"has the keys {reprlib.repr(list(keys))}"
    if {"Parameters", "Buses"} <= keys:
        found = "is laid out for UnitCommitment.jl"
    raise InputError(
        f"{path} {found}; JSON or a dict is read as a pglib-uc instance (time_periods, demand, "
        "thermal_generators), a MATPOWER case (baseMVA, bus, gen, branch, gencost) "
        "or a system (market, units)"
    )
