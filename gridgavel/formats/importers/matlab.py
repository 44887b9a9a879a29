"""The part of MATLAB that case files use: matrices assigned to names, and conversions of their units.

Statements are recognised and never run. One that is not recognised is refused if it could change the data.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridgavel.formats.importers.arithmetic import NAME, Arithmetic, NotArithmetic
from gridgavel_shared.arrays import Floats
from gridgavel_shared.errors import InputError

_TEXT = r"""(?<![\w\])}.'])'(?:[^'\n]|'')*'|"[^"\n]*\""""
_TEXT_OR_ASIDE = re.compile(rf"(?=['\"%#.])(?:({_TEXT})|[%#].*|(\.\.\.).*)")
_BETWEEN = re.compile(r"[\s;,]*")
_BRACKET_OR_END = re.compile(r"\.\.\.\n|[\[\]{}();,\n]")
_BRACKET = re.compile(r"[\[\]{}]|(?<![=<>~!])=(?!=)")
_ASSIGNMENT = re.compile(rf"({NAME})[ \t]*(\([^=]*\))?[ \t]*=(?!=)(?:\s|\.\.\.)*(.*)", re.DOTALL)
_COLUMN_NAMES = re.compile(r"\[([\w\s,~]*)\]\s*=\s*(\w+)\s*(?:\(\s*\))?")
_FUNCTION = re.compile(r"function\b[\s\[]*(\w*)")
_BLOCK = re.compile(r"(?:if|else|elseif|for|parfor|while|switch|try|do|unwind_protect)\b")
_REACHES_OUT = re.compile(r"\b(?:eval|evalc|evalin|assignin)\b")
_ENDS = ("end", "endif", "endfunction")
_MOST_CELLS = 50_000_000
"""In all the matrices that a file makes: a short line can copy a large one."""
_MOST_NAMES = 2_000
_ADVICE = "which is not run; savecase writes plain data"

Constants = Mapping[str, Mapping[str, int]]
"""For each function that only names numbers, what it returns, in order."""


class LineError(InputError):
    """A fault on a known line of the file."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


@dataclass(frozen=True)
class Row:
    line: int
    values: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Value:
    """What is assigned to a name. If it is not numbers, that is a fault only once it is needed."""

    line: int
    content: Floats | LineError
    row_lines: Sequence[int] = ()

    @property
    def matrix(self) -> Floats:
        if isinstance(self.content, LineError):
            raise self.content
        return self.content

    def rows(self) -> list[Row]:
        lines = self.row_lines if len(self.row_lines) == len(self.matrix) else [self.line] * len(self.matrix)
        return [Row(line, tuple(row)) for line, row in zip(lines, self.matrix.tolist(), strict=True) if row]


def assignments(text: str, constants: Constants) -> dict[str, Value]:
    """The fields of the struct that the file makes. In a file with no struct, its variables."""
    workspace = _Workspace(constants)
    statements = _statements("\n".join(_code_lines(text)))
    for line, statement in statements:
        if statement == "return" or (_FUNCTION.match(statement) and workspace.values):
            break
        if len(workspace.values) > _MOST_NAMES:
            raise LineError(line, f"the file is over the limit of {_MOST_NAMES:,} names")
        try:
            if re.match(r"if\b", statement):
                if not workspace.holds(statement[2:]):
                    _skip_block(line, statements)
            else:
                workspace.read(line, statement)
        except NotArithmetic as error:
            start = statement[:50].partition("\n")[0].strip()
            why = f" ({error})" if error.cause else ""
            raise LineError(line, f"{start!r} is cut off, or is code{why}, {_ADVICE}") from None
    return workspace.fields()


class _Workspace:
    def __init__(self, constants: Constants) -> None:
        self.values: dict[str, Value] = {}
        self._constants, self._cells = constants, 0
        self._numbers: dict[str, int] = {}
        self._output = ""

    def fields(self) -> dict[str, Value]:
        structs = [name.partition(".")[0] for name in self.values if "." in name]
        if not structs or (self._output in self.values and "bus" in self.values):
            return self.values
        if self._output in self.values and self._output not in structs:
            raise LineError(self.values[self._output].line, f"{self._output} is made by code, {_ADVICE}")
        prefix = f"{self._output if self._output in structs else max(set(structs), key=structs.count)}."
        return self._below(prefix)

    def _below(self, prefix: str) -> dict[str, Value]:
        return {name[len(prefix) :]: value for name, value in self.values.items() if name.startswith(prefix)}

    def holds(self, condition: str) -> bool:
        value = self._arithmetic(condition).value()
        if value.size != 1 or np.isnan(value).any():
            raise NotArithmetic("its condition is not one number")
        return bool(value.item())

    def read(self, line: int, statement: str) -> None:
        if found := _FUNCTION.match(statement):
            self._output = found[1]
        elif statement == "define_constants":
            for each in self._constants.values():
                self._define(each)
        elif found := _ASSIGNMENT.fullmatch(statement):
            self._assign(line, found)
        elif (found := _COLUMN_NAMES.fullmatch(_joined(statement))) and found[2] in self._constants:
            names, numbers = found[1].replace(",", " ").split(), self._constants[found[2]].values()
            self._define(dict(zip(names, numbers, strict=False)))
        elif statement not in _ENDS:
            raise NotArithmetic("")

    def _assign(self, line: int, found: re.Match[str]) -> None:
        name, part, source = found.groups()
        if not source:
            raise LineError(line, f"{name} has no value; is the file cut off?")
        if _REACHES_OUT.search(source) or self._below(f"{name}."):
            raise NotArithmetic("")
        if not part and (fields := self._below(f"{source}.")):
            self.values |= {f"{name}.{field}": value for field, value in fields.items()}
            return
        first = line + found[0].count("\n", 0, found.start(3))
        value = self._changed(name, part, source) if part else self._value(name, first, source)
        self._cells += value.content.size if isinstance(value.content, np.ndarray) else 0
        if self._cells > _MOST_CELLS:
            raise LineError(line, f"the file's matrices are over the limit of {_MOST_CELLS:,} cells")
        self.values[name] = value

    def _define(self, numbers: Mapping[str, int]) -> None:
        self._numbers |= numbers
        self.values = {name: value for name, value in self.values.items() if name not in numbers}

    def _arithmetic(self, source: str) -> Arithmetic:
        return Arithmetic(_joined(source), self._lookup)

    def _lookup(self, name: str) -> Floats | None:
        if name in self.values:
            return self.values[name].matrix
        return np.array([[float(self._numbers[name])]]) if name in self._numbers else None

    def _changed(self, name: str, part: str, source: str) -> Value:
        if name not in self.values:
            raise NotArithmetic(f"{name} has no value yet")
        matrix = self.values[name].matrix.copy()
        cells, new = self._arithmetic(part).part_of(matrix), self._arithmetic(source).value()
        shape = matrix[cells].shape
        if new.size != 1 and new.squeeze().shape != matrix[cells].squeeze().shape:
            raise NotArithmetic("its two sides differ in size")
        matrix[cells] = new if new.size == 1 else new.reshape(shape)
        return replace(self.values[name], content=matrix)

    def _value(self, name: str, line: int, source: str) -> Value:
        field = name.split(".", 1)[-1]
        try:
            if source.startswith("[") and source.count("[") == 1:
                cells, _, rest = source[1:].partition("]")
                written = self._matrix(field, line, cells)
                # What follows the matrix, such as `/ 1e3`, is worked out with `@` in its place.
                whole = Arithmetic(
                    _joined(f"@{rest}"), lambda at: written.matrix if at == "@" else self._lookup(at)
                )
                return replace(written, content=whole.value())
            if source.startswith("{"):
                raise LineError(line, f"{field} should be a matrix, in square brackets")
            return Value(line, self._arithmetic(source).value(), self._row_lines(source))
        except NotArithmetic as error:
            return Value(line, _not_numbers(line, field, error))
        except LineError as error:
            return Value(line, error)

    def _row_lines(self, source: str) -> Sequence[int]:
        return self.values[source].row_lines if source in self.values else ()

    def _matrix(self, name: str, line: int, source: str) -> Value:
        lines: list[int] = []
        rows: list[list[float]] = []
        for begun, text in _rows(line, source):
            try:
                row = _plain_numbers(text) or self._arithmetic(text).row()
            except NotArithmetic as error:
                raise _not_numbers(begun, name, error) from None
            if rows and len(row) != len(rows[0]):
                cause = f"has {len(row)} values, and the row on line {lines[0]} has {len(rows[0])}"
                raise LineError(begun, f"this row of {name} {cause}")
            if len(row) * len(rows) > _MOST_CELLS:
                raise LineError(begun, f"{name} is over the limit of {_MOST_CELLS:,} cells")
            lines.append(begun)
            rows.append(row)
        return Value(line, np.array(rows or [[]]), lines)


def _not_numbers(line: int, name: str, error: NotArithmetic) -> LineError:
    return LineError(line, f"{name} needs numbers or plain arithmetic, but {error}")


def _joined(source: str) -> str:
    return source.replace("...\n", " ")


def _plain_numbers(row: str) -> list[float] | None:
    """Nearly every row is one of these, and is read many times faster than by the parser."""
    try:
        return None if "_" in row else list(map(float, row.replace(",", " ").split()))
    except ValueError:
        return None


def _rows(first: int, source: str) -> Iterator[tuple[int, str]]:
    """Each row of a matrix that is not blank, with the line that it begins on."""
    begun, row = first, ""
    for line, text in enumerate(source.split("\n"), start=first):
        for part in re.split("(;)", text[:-3] if text.endswith("...") else f"{text};"):
            if part != ";":
                begun, row = begun if row else line, f"{row} {part}".strip(" \t\r,")
            elif row:
                yield begun, row
                row = ""


def _statements(code: str) -> Iterator[tuple[int, str]]:
    """Each statement, with the line that it begins on."""
    start, at, line = 0, 0, 1
    while (between := _BETWEEN.match(code, at)) and between.end() < len(code):
        line += code.count("\n", start, between.end())
        start = at = between.end()
        depth = 0
        while (found := _BRACKET_OR_END.search(code, at)) and (depth > 0 or found[0] not in ";,\n"):
            depth += (found[0] == "(") - (found[0] == ")")
            at = _closing(code, found.start(), start, line) if found[0] in "[{" else found.end()
        at = found.start() if found else len(code)
        yield line, code[start:at].strip()


def _skip_block(line: int, statements: Iterator[tuple[int, str]]) -> None:
    """Pass over the body of an `if` whose condition is 0."""
    for _, statement in statements:
        if statement in _ENDS:
            return
        if _BLOCK.match(statement):
            raise NotArithmetic("it has branches or blocks of its own")
    raise LineError(line, "this `if` has no `end`; is the file cut off?")


def _code_lines(text: str) -> Iterator[str]:
    """Each line without its comment, and with its quoted text emptied."""
    depth = 0
    for line in text.split("\n"):
        depth += line.strip() == "%{"
        yield "" if depth else _TEXT_OR_ASIDE.sub(lambda found: "''" if found[1] else found[2] or "", line)
        depth -= depth > 0 and line.strip() == "%}"


def _closing(code: str, opening: int, statement: int, line: int) -> int:
    depth, cause = 0, "is never closed; is the file cut off?"
    for found in _BRACKET.finditer(code, opening):
        if found[0] == "=":
            cause = "is not closed before the next assignment"
            break
        depth += 1 if found[0] in "[{" else -1
        if not depth:
            return found.end()
    name = code[statement:opening].partition("=")[0].strip().split(".", 1)[-1][:40]
    raise LineError(line, f"the bracket that opens {name or 'this line'} {cause}")
