"""The command called in this process, for tests in which a process of its own is not the point."""

import io
from contextlib import chdir, redirect_stderr, redirect_stdout
from types import SimpleNamespace

import pytest

from gridgavel.cli import execute


def called(*arguments, cwd, expect=0):
    with (
        chdir(cwd),
        redirect_stdout(io.StringIO()) as output,
        redirect_stderr(io.StringIO()) as errors,
        pytest.raises(SystemExit) as ended,
    ):
        execute(list(map(str, arguments)))
    assert ended.value.code == expect, errors.getvalue()
    return SimpleNamespace(stdout=output.getvalue(), stderr=errors.getvalue())
