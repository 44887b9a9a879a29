"""The part of MATLAB that case files use: numbers, text, matrices and cell arrays, assigned to names."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from gridgavel_shared.errors import InputError

_TEXT = r"""(?<![\w\])}.'])'(?:[^'\n]|'')*'|"[^"\n]*\""""
_TEXT_OR_ASIDE = re.compile(rf"(?=['\"%#.])(?:({_TEXT})|[%#].*|(\.\.\.).*)")
_ASSIGNMENT = re.compile(r"(?:[A-Za-z]\w*\.)?([A-Za-z][\w.]*)[ \t]*=(?:\s|\.\.\.)*")
_BETWEEN = re.compile(r"[\s;,]*")
_NO_DATA = re.compile(r"function\b(?:\.\.\.\n|.)*|(?:end|endfunction|return|define_constants)\b")
_SCALAR = re.compile(r"[^;,\n]*")
_BRACKET = re.compile(r"[\[\]{}=]")


class LineError(InputError):
    """A fault on a known line of the file."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


@dataclass(frozen=True)
class Row:
    line: int
    values: tuple[float, ...]


@dataclass(frozen=True)
class Value:
    """What is assigned to a name, without its brackets. It is read only if it is needed."""

    name: str
    line: int
    source: str

    def rows(self) -> list[Row]:
        rows = [Row(line, self._numbers(line, cells)) for line, cells in self._cells() if cells]
        for row in rows:
            if len(row.values) != len(rows[0].values):
                cause = f"has {len(row.values)} values, and the row on line {rows[0].line} has"
                raise LineError(row.line, f"this row of {self.name} {cause} {len(rows[0].values)}")
        return rows

    def _cells(self) -> Iterator[tuple[int, list[str]]]:
        begun, cells = self.line, list[str]()
        for line, text in enumerate(self.source.split("\n"), start=self.line):
            *ended, rest = (text[:-3] if text.endswith("...") else f"{text};").replace(",", " ").split(";")
            for part in ended:
                yield begun if cells else line, cells + part.split()
                cells = []
            begun = begun if cells else line
            cells += rest.split()
        yield begun, cells

    def _numbers(self, line: int, cells: list[str]) -> tuple[float, ...]:
        try:
            if "_" not in "".join(cells):
                return tuple(map(float, cells))
        except ValueError:
            pass
        wrong = next(cell for cell in cells if not _is_number(cell))
        raise LineError(
            line, f"{wrong[:40]!r} in {self.name} is not a number; expressions are not worked out"
        )


def _is_number(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return False
    return "_" not in cell


def assignments(text: str) -> dict[str, Value]:
    """Each value by its name, less that of the struct. Any other statement is refused: it may change them."""
    code = "\n".join(_code_lines(text))
    values: dict[str, Value] = {}
    at, line = 0, 1

    def move_to(position: int) -> None:
        nonlocal at, line
        at, line = position, line + code.count("\n", at, position)

    while True:
        move_to(_end_of(_BETWEEN, code, at))
        if at == len(code):
            return values
        if skipped := _NO_DATA.match(code, at):
            move_to(skipped.end())
            continue
        if not (found := _ASSIGNMENT.match(code, at)):
            statement = code[at : at + 50].partition("\n")[0].strip()
            raise LineError(
                line, f"{statement!r} is cut off, or is code, which is not run; savecase writes plain data"
            )
        name = found[1]
        if found.end() == len(code):
            raise LineError(line, f"{name} has no value; is the file cut off?")
        move_to(found.end())
        if code.startswith(("[", "{"), at):
            end = _closing(code, at, name, line)
            values[name] = Value(name, line, code[at + 1 : end - 1])
        else:
            end = _end_of(_SCALAR, code, at)
            values[name] = Value(name, line, code[at:end])
        move_to(end)


def _end_of(pattern: re.Pattern[str], code: str, at: int) -> int:
    found = pattern.match(code, at)
    return found.end() if found else at


def _code_lines(text: str) -> Iterator[str]:
    """Each line without its comment, and with its quoted text emptied."""
    depth = 0
    for line in text.split("\n"):
        depth += line.strip() == "%{"
        yield "" if depth else _TEXT_OR_ASIDE.sub(lambda found: "''" if found[1] else found[2] or "", line)
        depth -= depth > 0 and line.strip() == "%}"


def _closing(code: str, start: int, name: str, line: int) -> int:
    depth = 0
    for found in _BRACKET.finditer(code, start):
        if found[0] == "=":
            raise LineError(line, f"the bracket that opens {name} is not closed before the next assignment")
        depth += 1 if found[0] in "[{" else -1
        if not depth:
            return found.end()
    raise LineError(line, f"the bracket that opens {name} is never closed; is the file cut off?")
