"""A large YAML file is read by another parser, and must mean the same as a small one."""

import json

import pytest
from ruamel.yaml import YAML

from gridgavel.formats import yaml_nodes
from gridgavel.formats.yaml_text import line_of, parse_yaml, to_yaml
from gridgavel_shared.errors import InputError

HOURS = [hour % 89 for hour in range(8760)]
PADDING = f"hours: {HOURS}\n"


@pytest.fixture
def slowly_read(monkeypatch):
    """The number of characters, spaces apart, in each text that the slow parser is given."""
    sizes, parse = [], YAML.parse
    monkeypatch.setattr(
        YAML, "parse", lambda yaml, text: sizes.append(len("".join(text.split()))) or parse(yaml, text)
    )
    return sizes


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("[no, 010, 1e3, 1:30, 2030-01-01, '7', ~]", ["no", 10, 1000.0, "1:30", "2030-01-01", "7", None]),
        ("{id: 007, url: http://a:1/}", {"id": "007", "url": "http://a:1/"}),
        ("[&a {b: 1, c: 2}, {<<: *a, c: 3}]", [{"b": 1, "c": 2}, {"b": 1, "c": 3}]),
        ("[&a.b 1, *a.b]", [1, 1]),
        ("[&a:b 1, 2]", [1, 2]),
        (r'"\ud83d\ude00"', "\N{GRINNING FACE}"),
    ],
)
@pytest.mark.parametrize("padding", ["", PADDING], ids=["small", "large"])
def test_yaml_1_2_is_read_at_any_size(padding, text, value):
    assert parse_yaml(f"{padding}x: {text}", "s")["x"] == value


@pytest.mark.parametrize(
    "text",
    [
        PADDING,
        f"%YAML 1.2\n---\n{PADDING}",
        "hours:\n" + "".join(f"- {each}\n" for each in HOURS),
        json.dumps({"hours": HOURS}),
    ],
    ids=["flow", "directive", "block", "json"],
)
def test_a_large_file_never_reaches_the_slow_parser(slowly_read, text):
    assert parse_yaml(text, "s") == {"hours": HOURS}
    assert line_of(text, ("hours", 8759)) == text.rstrip().count("\n") + 1
    assert slowly_read == []


@pytest.mark.parametrize(
    ("ending", "words"),
    [
        ("  - [1, 2\nb: 3", "line 8763: .* is the bracket that opens on line 8762 closed"),
        ("\t- 1", "line 8762: a tab cannot indent YAML"),
        ("a: 1", 'line 8762: duplicate key "a", also on line 1'),
        ("b: &b [*b]", "line 8762: the anchor 'b' holds itself"),
        ("b: " + "[" * 100_000, "line 8762: nested too deeply"),
    ],
    ids=["bracket", "tab", "key", "anchor", "depth"],
)
def test_a_fault_at_the_end_is_placed_without_reading_the_rest_again(slowly_read, ending, words):
    with pytest.raises(InputError, match=words):
        parse_yaml("a:\n" + "".join(f"  - {each}\n" for each in HOURS) + ending, "s")
    assert sum(slowly_read) < len(ending) + 50


def test_a_file_over_the_limit_is_refused_for_its_values_or_for_its_aliases(monkeypatch):
    laughs = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(30))
    with pytest.raises(InputError, match="with its aliases written out"):
        parse_yaml(laughs, "s")
    monkeypatch.setattr(yaml_nodes, "MAX_DOCUMENT_BYTES", 8760 * 16)
    with pytest.raises(
        InputError, match="its 8,763 values are over the limit"
    ):  # with two brackets and a key
        parse_yaml(PADDING, "s")


def test_a_large_study_is_written_so_that_yaml_1_2_reads_it_back():
    texts = ["007", "1e3", "no", "~", "", "a: b", "?x", "é\N{GRINNING FACE}", "l\nm", "\u2028", "<<", "0o7"]
    data = {"hours": HOURS, "7": [{"texts": texts}, {}, [1e-7, 1e22, None, True, 1, 1.0]]}
    assert repr(YAML(typ="safe", pure=True).load(to_yaml(data))) == repr(data)
