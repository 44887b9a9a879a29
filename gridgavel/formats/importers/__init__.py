"""Outside files, recognised by their content and not by their names."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name

from gridgavel.formats.importers.system import System
from gridgavel_shared.errors import InputError
from gridgavel_shared.text import read_text


@dataclass(frozen=True)
class Format:
    name: str
    mark: str
    """A regular expression that is found in such a file, even in one that is cut off."""
    reader: str
    """`module:function`, which takes the path and the text."""


FORMATS = (
    Format(
        "a pglib-uc instance (JSON)",
        r'\A\s*\{\s*("|\}|\Z)|"thermal_generators"',
        f"{__name__}.mappings:read_json",
    ),
    Format(
        "a MATPOWER case",
        r"(?m)^[ \t]*(function\b.*=|(\w+\.)?(baseMVA|bus)[ \t]*=)",
        f"{__name__}.matpower:read_matpower",
    ),
    Format(
        "a system in YAML, with `units`", r"(?m)^units[ \t]*:", f"{__name__}.system_file:read_system_file"
    ),
)


def read_system(path: Path, text: str | None = None, others: Sequence[str] = ()) -> System:
    """Read a file in any of the formats. `others` names those that the caller has ruled out already."""
    text = read_text(path) if text is None else text
    for each in FORMATS:
        if re.search(each.mark, text):
            reader: Callable[[Path, str], System] = resolve_name(each.reader)
            return reader(path, text)
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    if re.search(r"(?m)^seats[ \t]*:", text):
        raise InputError(f"{path} is a study, and not a system; `gridgavel run` runs it")
    names = "; ".join([*(each.name for each in FORMATS), *others])
    raise InputError(f"{path} is cut off, or is none of these: {names}")
