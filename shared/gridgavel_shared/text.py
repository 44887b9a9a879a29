"""The one place that opens and decodes a user's file."""

import codecs
import stat
from pathlib import Path

from gridgavel_shared.errors import InputError

MAX_FILE_BYTES = 200_000_000

_MARKED = (  # UTF-32's little-endian mark starts with UTF-16's, so it is tried first
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)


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
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if marked:
        raise InputError(f"{path} is marked as {marked} text but is damaged; save it again, as UTF-8")
    raise InputError(f"{path} is not text: it is binary, or in an encoding with no mark; save it as UTF-8")
