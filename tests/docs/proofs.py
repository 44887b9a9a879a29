"""What can be found wrong with a page without running it. Each function yields the faults in words."""

import ast
import doctest
import re
from functools import cache
from pkgutil import resolve_name

import typer
from pydantic import TypeAdapter
from ruamel.yaml import YAML

from gridgavel.cli import app
from tests.docs.pages import ROOT, page_at
from tests.docs.shell import commands, gridgavel_calls

_MARKS = {"file", "study", "model", "fails", "skip"}


def faults(page):
    for block in page.blocks:
        try:
            found = [*_marks(block), *_content(block)]
        except Exception as error:
            found = [f"{type(error).__name__}: {error}"]
        yield from (f"line {block.line}: {fault}" for fault in found)
    for code in page.inline_code:
        yield from (f"`{code}`: {fault}" for fault in _mention(code))
    for link, path, anchor in page.links:
        if not path.exists():
            yield f"{link}: no such file"
        elif anchor and path.suffix == ".md" and anchor not in page_at(path).anchors:
            yield f"{link}: no such heading"


def _marks(block):
    if not block.language:
        yield "code, and whatever follows a mark, must be a fence that names its language"
    for mark in block.marks.keys() - _MARKS:
        yield f"unknown mark {mark!r}"
    if block.marks.get("skip") == "":
        yield "skip needs a reason"
    if block.language in ("yaml", "json", "csv") and not block.marks:
        yield "an example needs one of the marks file, study, model and skip"
    if block.language == "text" and re.search(r"^(\$ )?gridgavel [a-z][^|]*$", block.text, re.MULTILINE):
        yield "a command belongs in an sh or console fence"


def _content(block):
    if block.language in ("sh", "console"):
        for command, _ in commands(block):
            for arguments in gridgavel_calls(command) if "fails" not in block.marks else ():
                yield from _parsed(arguments)
            yield from _targets(command)
    elif block.language == "python":
        ast.parse(block.text)
    elif block.language == "pycon":
        ast.parse("".join(each.source for each in doctest.DocTestParser().get_examples(block.text)))
    elif block.language in ("yaml", "json"):
        data = YAML(typ="safe", pure=True).load(block.text)
        if "model" in block.marks:
            TypeAdapter(resolve_name(block.marks["model"])).validate_python(data, extra="forbid")


@cache
def _commands():
    return typer.main.get_command(app).commands


def _parsed(arguments):
    yield from (unknown := list(_named(arguments)))
    if not unknown and arguments and arguments[0] in _commands() and "--help" not in arguments:
        _commands()[arguments[0]].make_context(arguments[0], arguments[1:])


def _named(arguments):
    if not arguments or not re.match(r"[a-z]", arguments[0]):
        return
    if not (command := _commands().get(arguments[0])):
        yield f"there is no command {arguments[0]!r}"
        return
    flags = {"--help"} | {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
    for argument in arguments:
        if argument.startswith("--") and argument.partition("=")[0] not in flags:
            yield f"{arguments[0]} has no option {argument}"


def _mention(code):
    """Prose may leave arguments out, so only the names are checked."""
    if code.startswith("gridgavel "):
        yield from _named(code.split()[1:])
    yield from _targets(code)


def _targets(command):
    if called := re.match(r"make ([a-z]+)", command):
        makefile = (ROOT / "Makefile").read_text(encoding="utf-8")
        if f"\n{called[1]}:" not in makefile:
            yield f"the Makefile has no target {called[1]!r}"
