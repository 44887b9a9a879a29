import codecs

import pytest

from gridgavel_shared.errors import InputError
from gridgavel_shared.text import MAX_FILE_BYTES, read_text

TEXT = "preço: 5 €\nSão Paulo\n"


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (b"", "cp1252"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (codecs.BOM_UTF32_BE, "utf-32-be"),
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_every_encoding_and_line_end_gives_the_same_text(tmp_path, mark, encoding, line_end):
    (tmp_path / "a").write_bytes(mark + TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0", "is not text"),
        (TEXT.encode("utf-16-le"), "an encoding with no mark"),
        (TEXT.encode("utf-16")[:-1], "marked as UTF-16 text but is damaged"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, data, cause):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "a")


def test_a_folder_and_a_missing_file_are_named(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)
    with pytest.raises(InputError, match=r"there is no file .*gone\.yaml"):
        read_text(tmp_path / "gone.yaml")


def test_a_file_over_the_limit_is_refused(tmp_path):
    with (tmp_path / "a").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_text(tmp_path / "a")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_stray_byte_in_utf8_is_refused_with_its_line(tmp_path, line_end):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", line_end).encode() + b"caf\xe9")
    with pytest.raises(InputError, match="line 3: the byte 0xE9 is not UTF-8"):
        read_text(tmp_path / "a")


def test_windows_1252_that_looks_like_utf8_in_places_is_still_read(tmp_path):
    text = "“IRMÃ”, geração, São João\n" * 50
    (tmp_path / "a").write_bytes(text.encode("cp1252"))
    assert read_text(tmp_path / "a") == text
