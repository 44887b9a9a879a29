"""Write the study reference from the models: `python -m docs.reference.write`, or `make schemas`."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from gridgavel.console.experiment import Experiment
from gridgavel.formats.importers.demand_profile import DemandProfile
from gridgavel.markets.plain.wording import wording_of
from gridgavel.study.file import Seat, StudyFile
from gridgavel.sweeps.grid import SweepBlock
from gridgavel_auctioneer.markets import MARKETS, find_market
from gridgavel_bidder.strategies import STRATEGIES
from gridgavel_shared.settings import MAX_MAGNITUDE
from gridgavel_shared.tables.source import TableFile
from gridgavel_shared.words import listed

FOLDER = Path(__file__).parent
NOTICE = "<!-- Made from the models by `make schemas`. To change a text, change its field's docstring. -->"

Schema = Mapping[str, Any]
"""A part of a JSON Schema."""
Earlier = dict[tuple[str, str], set[str]]


@dataclass(frozen=True)
class Section:
    """The keys of one mapping."""

    heading: str
    model: type[BaseModel]
    lead: str = ""


def _market_links(anchor: str = "") -> str:
    return listed(f"[{wording_of(kind).phrase}]({kind}.md{anchor})" for kind in MARKETS.built_in)


STUDY = f"""\
# Study reference

Every key of a [study](../guides/run-a-study.md). Those that depend on the market have a page each:
{_market_links()}.

A key that is left out has its default. A *switch* is `true` or `false`, or `on` or `off`. A *name* is any
visible text of up to 200 characters. No number may be larger than 10¹² in size. Money is in whichever
currency the study uses.
"""

STUDY_SECTIONS = (
    Section("Study", StudyFile, "The top of the file."),
    Section(
        "Seats",
        Seat,
        f"Each of `seats`. It also has its market's terms: see {_market_links('#terms')}.",
    ),
    Section("Sweep", SweepBlock, "Under `sweep`. See [sweeps](../guides/compare-rules.md)."),
    Section("Experiment", Experiment, "Under `experiment`. See [the guide](../guides/host-a-class.md)."),
    Section("Table file", TableFile, "Wherever a [table](files.md) is named. A path alone will do."),
)

OPENING = """\
# {title} reference

The keys of a study of [{phrase}](../rules/{kind}.md),
and of [the bidders](../rules/bidders.md{anchor}).
[The study reference](study.md) has the rest, and explains the types.
{more}"""

MORE = {
    "pool": """\
Units and settings can also come from
[a system's file](../guides/clear-a-file.md#systems-in-studies), which `market.system` names.
A unit may have its `cost` among its keys, as [an offer](#unit-offer).
""",
    "sealed": """\
A market can also come from [a fitted file](../guides/plan-bids.md#using-a-fit), which its `from` names.
""",
}
"""What a market's opening says besides, if anything."""

SHORT_FORMS = {"pool": [Section("Demand profile", DemandProfile, "Under `market.demand_profile`.")]}


def opening(kind: str) -> str:
    phrase = wording_of(kind).phrase
    bidders = (FOLDER.parent / "rules" / "bidders.md").read_text(encoding="utf-8")
    heading = re.search(rf"^## (.*{re.escape(phrase)})$", bidders, re.MULTILINE)
    anchor = f"#{_anchor(heading[1])}" if heading else ""
    title = phrase.removeprefix("the ").capitalize()
    return OPENING.format(title=title, phrase=phrase, kind=kind, anchor=anchor, more=MORE.get(kind, ""))


def market_sections(kind: str) -> Iterator[Section]:
    market = find_market(kind)
    yield Section("Rules", market.rules_model, f"Under `market`, with `kind: {kind}`.")
    yield from SHORT_FORMS.get(kind, ())
    yield Section("Terms", market.terms_model, "In each of `seats`.")
    for key in sorted(STRATEGIES.built_in):
        if key.startswith(f"{kind}.") and (strategy := STRATEGIES.get(key)):
            name = key.removeprefix(f"{kind}.")
            yield Section(f"`{name}`", strategy.params_model, f"The `params` of `strategy: {name}`.")


class Page:
    """Each section's table, followed by those of the mappings within it that are not yet on the page.

    Rows that an earlier table has too are replaced by a link to it. `earlier` holds those tables' rows, by
    page and heading, and gains this page's.
    """

    def __init__(
        self, opening: str, sections: Iterable[Section], name: str = "", earlier: Earlier | None = None
    ) -> None:
        self.undescribed: list[str] = []
        self._name, self._earlier = name, {} if earlier is None else earlier
        self._parts = [NOTICE, opening.strip()]
        self._anchors: dict[str, str] = {}
        self._waiting: list[tuple[str, Schema]] = []
        self._definitions: Schema = {}
        sections = list(sections)
        self._contents(sections)
        for section in sections:
            schema = section.model.model_json_schema()
            self._definitions = schema.get("$defs", {})
            self._table(f"## {section.heading}", section.lead, schema)
            while self._waiting:
                heading, inner = self._waiting.pop(0)
                self._table(f"### {heading}", _prose(inner), inner)

    @property
    def text(self) -> str:
        return "\n\n".join(filter(None, self._parts)) + "\n"

    def _contents(self, sections: Iterable[Section]) -> None:
        self._parts.append(" · ".join(f"[{each.heading}](#{_anchor(each.heading)})" for each in sections))

    def _table(self, heading: str, lead: str, schema: Schema) -> None:
        rows: dict[str, str] = {}
        required = schema.get("required", ())
        for key, field in sorted(schema["properties"].items(), key=lambda pair: pair[0] not in required):
            if not _prose(field):
                self.undescribed.append(f"{schema['title']}.{key}")
            default = "required" if key in required else _default(field.get("default"))
            cells = (f"`{key}`", self._type(field), default, _prose(field))
            rows[key] = "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"
        links = []
        while link := self._take_repeats(rows):
            links.append(link)
        lead = f"{lead} It takes {'; and '.join(links)}.".strip() if links else lead
        self._earlier.setdefault((self._name, heading.lstrip("# ")), set(rows.values()))
        head = ["| key | type and limits | default | meaning |", "|---|---|---|---|"] if rows else []
        self._parts += [heading, lead, "\n".join([*head, *rows.values()])]

    def _take_repeats(self, rows: dict[str, str]) -> str:
        """Remove the rows that the most alike earlier table has, and name them with a link to it."""
        repeats = {at: [key for key in rows if rows[key] in had] for at, had in self._earlier.items()}
        (page, heading), keys = max(repeats.items(), key=lambda pair: len(pair[1]), default=(("", ""), []))
        if len(keys) < _FEWEST_REPEATS:
            return ""
        for key in keys:
            del rows[key]
        is_here = page == self._name
        words = heading if is_here else f"{heading} ({page.removesuffix('.md')})"
        link = f"[{words}]({'' if is_here else page}#{_anchor(heading)})"
        return f"{', '.join(f'`{key}`' for key in keys)}, as in {link}"

    def _type(self, schema: Schema) -> str:
        if "$ref" in schema:
            return self._link(self._definitions[schema["$ref"].rpartition("/")[2]])
        if choices := schema.get("anyOf") or schema.get("oneOf"):
            kinds = [self._type(each) for each in choices if each.get("type") != "null"]
            return "; or ".join(dict.fromkeys(kinds)) + _limits(schema)
        if "enum" in schema or "const" in schema:
            return ", ".join(f"`{each}`" for each in schema.get("enum") or [schema["const"]])
        if schema.get("type") == "array":
            return self._list(schema)
        if schema.get("type") == "object":
            values = schema.get("additionalProperties")
            inner = self._part(values) if isinstance(values, dict) else _ANY
            return ("mapping" if inner == _ANY else f"mapping to {inner}") + _size(schema, "Properties")
        return _scalar(schema)

    def _list(self, schema: Schema) -> str:
        if "prefixItems" in schema:
            return f"[{', '.join(map(self._part, schema['prefixItems']))}]"
        inner = self._part(schema.get("items", {}))
        return ("list" if inner == _ANY else f"list of {inner}") + _size(schema, "Items")

    def _part(self, schema: Schema) -> str:
        kind = self._type(schema)
        return f"({kind})" if "; or " in kind or "`, `" in kind else kind

    def _link(self, schema: Schema) -> str:
        if "properties" not in schema:
            return self._type(schema)
        words = re.sub(r"(?<!^)(?=[A-Z])", " ", schema["title"]).lower()
        if schema["title"] == TableFile.__name__:
            return f"[{words}](study.md#{_anchor(words)})"
        identity = f"{words}: {', '.join(schema['properties'])}"
        if identity not in self._anchors:
            namesakes = sum(each.startswith(f"{words}:") for each in self._anchors)
            self._anchors[identity] = _anchor(words) + (f"-{namesakes}" if namesakes else "")
            self._waiting.append((words.capitalize(), schema))
        return f"[{words}](#{self._anchors[identity]})"


_ANY = "any value"
_FEWEST_REPEATS = 3  # fewer rows are quicker to read than to look up
_NAME_LENGTH = 200
_NOUNS = {"number": "number", "integer": "integer", "boolean": "switch", "string": "text"}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_BOUNDS |= {
    "ge": "≥",
    "gt": ">",
    "le": "≤",
    "lt": "<",
}  # pydantic's own names, for a bound around a validator


def _scalar(schema: Schema) -> str:
    if schema.get("format") == "path":
        return "path"
    if schema.get("maxLength") == _NAME_LENGTH:
        return "name"
    length = f" of up to {schema['maxLength']:,} characters" if "maxLength" in schema else ""
    return _NOUNS.get(schema.get("type", ""), _ANY) + length + _limits(schema)


def _limits(schema: Schema) -> str:
    bounds = [
        (sign, schema[key])
        for key, sign in _BOUNDS.items()
        if abs(schema.get(key, MAX_MAGNITUDE)) != MAX_MAGNITUDE
    ]
    low = max(((value, sign == ">", sign) for sign, value in bounds if sign in "≥>"), default=None)
    high = min(((value, sign == "≤", sign) for sign, value in bounds if sign in "≤<"), default=None)
    if low and high and (low[2], high[2]) == ("≥", "≤"):
        return f" {_number(low[0])} to {_number(high[0])}"
    return " and".join(f" {bound[2]} {_number(bound[0])}" for bound in (low, high) if bound)


def _number(value: float) -> str:
    return f"{value:,.12f}".rstrip("0").rstrip(".")


def _size(schema: Schema, of: str) -> str:
    low, high = schema.get(f"min{of}"), schema.get(f"max{of}")
    if low and high:
        return f", {low} to {high:,} entries"
    return f", up to {high:,} entries" if high else f", {low} entries or more" if low and low > 1 else ""


def _default(value: object) -> str:
    """Nothing where the default is empty, or is one that the meaning gives in words."""
    if isinstance(value, bool):
        return "`on`" if value else "`off`"
    if value is None or value in ("", ".") or value == [] or isinstance(value, dict):
        return ""
    return f"`{re.sub(r'[.]0(?![0-9])', '', json.dumps(value)).replace(chr(34), '')}`"


def _prose(schema: Schema) -> str:
    return " ".join(schema.get("description", "").split())


def _anchor(heading: str) -> str:
    return heading.strip("`").lower().replace(" ", "-")


def pages() -> dict[Path, Page]:
    parts: dict[str, tuple[str, Iterable[Section]]] = {"study.md": (STUDY, STUDY_SECTIONS)}
    parts |= {f"{kind}.md": (opening(kind), market_sections(kind)) for kind in MARKETS.built_in}
    earlier: Earlier = {}
    return {FOLDER / name: Page(*part, name, earlier) for name, part in parts.items()}


if __name__ == "__main__":
    for path, page in pages().items():
        path.write_text(page.text, encoding="utf-8")
