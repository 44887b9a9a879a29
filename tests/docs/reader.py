"""Doing what a page says, from top to bottom, in the current folder."""

import doctest
import gc
import io
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

from gridgavel.cli import main
from gridgavel.console.experiment import Experiment
from gridgavel.formats.documents import load_document
from gridgavel.study.cases import locate
from gridgavel.study.file import load_study
from gridgavel.sweeps.grid import grid_of
from gridgavel_shared.settings import parse
from tests.docs.pages import ROOT
from tests.docs.shell import commands, needs_a_shell, words

_LENIENCE = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def follow(page):
    namespace = {"__name__": "__main__"}
    for block in page.blocks:
        try:
            _follow(block, namespace)
        except Exception as error:
            error.add_note(f"in the block at {page.path}:{block.line}")
            raise


def _follow(block, namespace):
    if "file" in block.marks:
        file = Path(block.marks["file"])
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(block.text, encoding="utf-8")
    if "study" in block.marks:
        _load(block.text, *block.marks["study"].split())
    if "file" in block.marks or "skip" in block.marks:
        return
    if block.language in ("sh", "console"):
        for command, shown in commands(block):
            _type(command, shown, fails="fails" in block.marks)
    elif block.language == "python":
        exec(block.text, namespace)
    elif block.language == "pycon":
        _converse(block.text, namespace)


def _type(command, shown, fails):
    status, output, errors = _run(command)
    assert (status != 0) == fails, f"`{command}` exited with {status}:\n{errors}"
    assert "Traceback" not in errors, errors
    printed = output + errors if fails else output
    is_as_shown = doctest.OutputChecker().check_output(_unruled(shown), _unruled(printed), _LENIENCE)
    assert is_as_shown or not shown.strip(), f"`{command}` printed:\n{printed}\nThe page shows:\n{shown}"


def _unruled(text):
    """A page may leave out a table's rules."""
    return text.replace("─", "")


def _run(command):
    program, *arguments = words(command)
    if program == "cd" and not needs_a_shell(command):
        os.chdir(*arguments)
        return 0, "", ""
    if program == "gridgavel" and not needs_a_shell(command):
        return _call(arguments)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", command],
        env={**os.environ, "PATH": path, "ROOT": str(ROOT)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    return done.returncode, done.stdout, done.stderr


def _call(arguments):
    """In this process, which spares each command its imports."""
    output, errors, status = io.StringIO(), io.StringIO(), 0
    with patch("sys.argv", ["gridgavel", *arguments]), redirect_stdout(output), redirect_stderr(errors):
        try:
            main()
        except SystemExit as end:
            status = end.code or 0
        finally:
            gc.unfreeze()  # `main` takes it that the process ends
    return status, output.getvalue(), errors.getvalue()


def _converse(text, namespace):
    examples, report = doctest.DocTestParser().get_doctest(text, {}, "the block", None, 0), []
    examples.globs = namespace
    runner = doctest.DocTestRunner(verbose=False, optionflags=_LENIENCE)
    runner.run(examples, out=report.append, clear_globs=False)
    assert not runner.failures, "".join(report)


def _load(text, base=None, path=None):
    """Check a whole study, or the keys of one that are laid over `base`, below `path`."""
    file, overrides = Path(".shown.yaml"), {}
    file.write_text(text, encoding="utf-8")
    if base:
        keys = load_document(file).data
        overrides = {f"{path}.{key}" if path else key: value for key, value in keys.items()}
        file, overrides["data_folder"] = locate(base), str(Path.cwd())
        for data in file.resolve().parent.iterdir():
            if data.name != file.name and not Path(data.name).exists():
                Path(data.name).write_bytes(data.read_bytes())
    study = load_study(file, overrides)
    study.check()
    if study.document.data.get("sweep"):
        grid_of(study.document)
    parse(Experiment, study.document.data.get("experiment") or {})
