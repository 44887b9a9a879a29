"""Gambit's `.nfg` format. Its cells run with the first player's strategy changing fastest.

The payoff form lists each cell's payoffs. The outcome form lists outcomes, and then each cell's by number.
"""

import math
import re
import reprlib
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np

from gridgavel.analysis.equilibria.table import MAX_PAYOFF, PayoffTable, check_size
from gridgavel_shared.arrays import Floats
from gridgavel_shared.errors import InputError

FORMS = ("payoffs", "outcomes")
Strategies = Sequence[Sequence[str]]

_QUOTED = r'"(?:[^"\\]++|\\.)*+"'
_TOKEN = re.compile(rf'[\s,]*+({_QUOTED}|[{{}}"]|[^\s,{{}}"]+|\Z)', re.DOTALL)
_OUTCOME = re.compile(rf'[\s,]*+\{{\s*+(?:{_QUOTED})?([^{{}}"]*+)\}}', re.DOTALL)
_NUMBER = re.compile(r"[-+]?(?:\d+/0*[1-9]\d*|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)", re.ASCII)
_LONGEST_NUMBER = 500
_SURE_DIGITS = 15
"""A float gives back any decimal of this length."""


class _Reader:
    def __init__(self, text: str, path: Path) -> None:
        self.text, self.path = text, path
        self.at = self.last = 0

    def error(self, cause: str) -> InputError:
        line = self.text.count("\n", 0, self.last) + 1
        return InputError(f"{self.path}, line {line}: {cause}")

    def peek(self) -> str:
        """The next token, which is empty at the end of the file."""
        match = _TOKEN.match(self.text, self.at)
        assert match
        self.last = match.start(1) if match[1] else self.at
        if match[1] == '"':
            raise self.error("a quote is opened and not closed")
        return match[1]

    def take(self, pattern: str, wanted: str) -> str:
        token = self.peek()
        if not re.fullmatch(pattern, token, re.DOTALL):
            raise self.error(
                f"expected {wanted}, but {f'found {reprlib.repr(token)}' if token else 'the file ends'}"
            )
        self.at = self.last + len(token)
        return token

    def quoted(self, wanted: str) -> str:
        return re.sub(r'\\(["\\])', r"\1", self.take('".*', wanted)[1:-1])

    def optional_text(self) -> str:
        return self.quoted("text") if self.peek().startswith('"') else ""

    def closes(self) -> bool:
        return self.peek() == "}" and bool(self.take("}", "}"))

    def names(self, noun: str) -> list[str]:
        self.take("{", f"{{ before the {noun}")
        names = []
        while not self.closes():
            names.append(self.quoted(f"the {noun} in double quotes, and then }}"))
        return _distinct(names)

    def strategies(self, players: int) -> list[list[str]]:
        """Each player has a list of names, or a count."""
        self.take("{", "{ before the strategies")
        given: list[list[str] | int] = []
        while not self.closes():
            is_named = self.peek() == "{"
            wanted = "a player's strategies in { }, or their number"
            given.append(self.names("strategies") if is_named else int(self.take("[0-9]{1,18}", wanted)))
        if len(given) != players:
            raise self.error(f"there are {players} players, but strategies for {len(given)}")
        try:
            check_size([own if isinstance(own, int) else len(own) for own in given])
        except InputError as error:
            raise self.error(error.cause) from None
        return [list(map(str, range(1, own + 1))) if isinstance(own, int) else own for own in given]

    def outcomes(self, players: int) -> list[str]:
        """The payoffs of all, in a row, after those of the null outcome."""
        self.take("{", "{")
        words = ["0"] * players
        while match := _OUTCOME.match(self.text, self.at):
            payoffs = match[1].replace(",", " ").split()
            if len(payoffs) != players:
                self.last = match.start(1)
                number = len(words) // players
                raise self.error(
                    f"outcome {number} has {len(payoffs)} payoffs, but there are {players} players"
                )
            words += payoffs
            self.at = match.end()
        self.take("}", 'an outcome such as { "name" 1, 2 }, or } after the last')
        return words

    def rest(self, strategies: Strategies, per_cell: int, noun: str) -> list[str]:
        counts = [len(own) for own in strategies]
        count = math.prod(counts) * per_cell
        words = self.text[self.at :].replace(",", " ").split()
        if len(words) != count:
            for word in dict.fromkeys(words):
                if len(word) > _LONGEST_NUMBER or not _NUMBER.fullmatch(word):
                    raise self.bad_word(word, self.at, f"is not one of the {noun}; write numbers alone")
            self.last = len(self.text.rstrip())
            cause = f"the strategies call for {count:,} {noun}, but there are {len(words):,}"
            if len(words) < count:
                place = np.unravel_index(len(words) // per_cell, counts, order="F")
                cell = ", ".join(own[int(index)] for own, index in zip(strategies, place, strict=True))
                cause += f"; the {noun} end before ({cell}) is filled"
            raise self.error(cause)
        return words

    def bad_word(self, word: str, start: int, cause: str) -> InputError:
        found = re.compile(rf'{_QUOTED}|(?<![^\s,{{"])({re.escape(word)})(?![^\s,}}])', re.DOTALL)
        self.last = next((each.start() for each in found.finditer(self.text, start) if each[1]), start)
        return self.error(f"{reprlib.repr(word)} {cause}")

    def numbers(self, words: Sequence[str], start: int) -> tuple[Floats, dict[float, Fraction]]:
        values: dict[str, float] = {}
        exact: dict[str, Fraction] = {}
        for word in dict.fromkeys(words):
            if len(word) > _LONGEST_NUMBER or not _NUMBER.fullmatch(word):
                raise self.bad_word(word, start, "is not a payoff; write it as 3, -0.5 or 1/3")
            value: Fraction | float = Fraction(word) if "/" in word else float(word)
            if not -MAX_PAYOFF <= value <= MAX_PAYOFF:
                raise self.bad_word(
                    word, start, f"is out of range; a payoff is at most {MAX_PAYOFF:.0e} in size"
                )
            values[word] = float(value)
            if "/" in word or ((len(word) > _SURE_DIGITS or not value) and repr(value) != word):
                exact[word] = Fraction(word)
        fractions = _keep_apart(values, exact)
        return np.fromiter(map(values.__getitem__, words), np.float64, len(words)), fractions

    def outcome_numbers(self, strategies: Strategies, outcomes: int) -> list[int]:
        words = self.rest(strategies, 1, "outcome numbers")
        for word in dict.fromkeys(words):
            if not re.fullmatch("[0-9]{1,18}", word) or int(word) > outcomes:
                raise self.bad_word(
                    word, self.at, f"is not an outcome; they run from 1 to {outcomes}, or 0 for none"
                )
        return list(map(int, words))


def read_nfg(text: str, path: Path) -> PayoffTable:
    reader = _Reader(text, path)
    if reader.peek() == "EFG":
        raise reader.error("this is a game tree; export its strategic form from Gambit as a .nfg file")
    for pattern in ("NFG", "1", "[RD]"):
        reader.take(pattern, "the file to start with NFG 1 R")
    title = reader.optional_text()
    players = reader.names("players")
    strategies = reader.strategies(len(players))
    comment = reader.optional_text()
    counts, start = [len(own) for own in strategies], reader.at
    if reader.peek() == "{":
        values, fractions = reader.numbers(reader.outcomes(len(players)), start)
        outcomes = values.reshape(-1, len(players))
        values = outcomes[reader.outcome_numbers(strategies, len(outcomes) - 1)]
    else:
        values, fractions = reader.numbers(reader.rest(strategies, len(players), "payoffs"), start)
    payoffs = _reversed_players(values.reshape(*reversed(counts), -1))
    return PayoffTable(players, strategies, payoffs, title, comment, fractions)


def _keep_apart(values: dict[str, float], exact: dict[str, Fraction]) -> dict[float, Fraction]:
    """Give numbers that differ floats that differ, in the same order, and say what those stand for."""
    fractions = {values[word]: fraction for word, fraction in exact.items()}
    sharing = (word for word, value in values.items() if value in fractions)
    if any(fractions[values[word]] != (exact.get(word) or Fraction(word)) for word in sharing):
        floats, previous = {}, -math.inf
        for fraction in sorted(set(map(Fraction, values))):
            floats[fraction] = previous = max(float(fraction), math.nextafter(previous, math.inf))
        values.update({word: floats[Fraction(word)] for word in values})
        fractions = {value: fraction for fraction, value in floats.items()}
    return {value: fraction for value, fraction in fractions.items() if fraction != Fraction(repr(value))}


def _distinct(names: Sequence[str]) -> list[str]:
    """Gambit allows names that are empty or the same. Those get their position."""
    distinct: dict[str, None] = {}
    for position, given in enumerate(names, start=1):
        name = given if given.strip() else str(position)
        while name in distinct:
            name += f" ({position})"
        distinct[name] = None
    return list(distinct)


def _reversed_players(payoffs: Floats) -> Floats:
    return np.moveaxis(payoffs.T, 0, -1)


def to_nfg(table: PayoffTable, form: str) -> str:
    @cache
    def spell(payoff: float) -> str:
        if payoff in table.fractions:
            return str(table.fractions[payoff])
        return np.format_float_positional(payoff + 0, trim="-")

    lines = [
        f"NFG 1 R {_quote(table.title)} {_braced(table.players)}",
        "{ " + "\n  ".join(map(_braced, table.strategies)) + " }",
        _quote(table.comment),
        "",
    ]
    cells = _reversed_players(table.payoffs).reshape(-1, len(table.players)).tolist()
    if form == "payoffs":
        lines += (" ".join(map(spell, cell)) for cell in cells)
    else:
        lines += ["{", *(f'{{ "" {", ".join(map(spell, cell))} }}' for cell in cells), "}"]
        lines.append(" ".join(map(str, range(1, len(cells) + 1))))
    return "\n".join([*lines, ""])


def _braced(names: Iterable[str]) -> str:
    return "{ " + " ".join(map(_quote, names)) + " }"


def _quote(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
