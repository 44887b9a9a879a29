"""The one place that opens and decodes a user's file."""

import codecs
import json
import stat
from pathlib import Path
from typing import Any

from gridgavel_shared.errors import InputError

MAX_FILE_BYTES = 200_000_000

_MARKED = (  # UTF-32's little-endian mark starts with UTF-16's, so it is tried first
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)

_SEVERAL = 2
"""So many UTF-8 sequences hardly arise by chance in Windows-1252, as one does in `IRMÃ”`."""


def read_text(path: Path) -> str:
    """The text of a file of at most `MAX_FILE_BYTES`, with every line ending in a line feed."""
    return decode(read_bytes(path), path)


def read_bytes(path: Path) -> bytes:
    try:
        if stat.S_ISDIR(path.stat().st_mode):
            raise InputError(f"{path} is a folder; name a file")
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"there is no file {path}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_FILE_BYTES // 10**6} MB for one file")
    return data


def decode(data: bytes, path: Path) -> str:
    """Decode by the byte-order mark, else as UTF-8, else as Windows-1252."""
    marked = next((encoding for mark, encoding in _MARKED if data.startswith(mark)), None)
    for encoding in [marked] if marked else ["UTF-8", "Windows-1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "UTF-8" and b"\0" not in data and (marked or _is_mostly_utf8(data)):
                raise _stray_byte(error, path) from None
            continue
        if "\0" not in text:
            # A second mark comes of saving twice, and a last Ctrl-Z of joining files with `copy`.
            return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if marked:
        raise InputError(f"{path} is marked as {marked} text but is damaged; save it again, as UTF-8")
    raise InputError(f"{path} is not text: it is binary, or in an encoding with no mark; save it as UTF-8")


def parse_json(text: str, path: Path) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        is_at_end = error.msg.startswith("Unterminated") or text.count("{") > text.count("}")
        cause = "the JSON is not closed; is the file cut off?" if is_at_end else f"not JSON: {error.msg}"
        raise InputError(f"{path}, line {error.lineno}, column {error.colno}: {cause}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: the JSON is nested too deeply, or has a number that is too long") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {key!r} stands twice in one object, so one would be lost")
        found[key] = value
    return found


def _is_mostly_utf8(data: bytes) -> bool:
    """Whether UTF-8 sequences outnumber other accented letters, as chance ones in Windows-1252 do not."""
    text = data.decode("UTF-8", "ignore")
    valid = len(text) - len(text.encode("ascii", "ignore"))
    stray = len(data) - len(text.encode())
    return valid >= _SEVERAL and 2 * valid >= stray


def _stray_byte(error: UnicodeDecodeError, path: Path) -> InputError:
    data, at = error.object, error.start
    line = 1 + data.count(b"\n", 0, at) + data.count(b"\r", 0, at) - data.count(b"\r\n", 0, at)
    cause = f"the byte 0x{data[at]:02X} is not UTF-8, as other text in the file is"
    return InputError(f"{path}, line {line}: {cause}; retype that character and save the file as UTF-8")
