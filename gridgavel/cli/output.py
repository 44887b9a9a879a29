"""The two streams of a command: results on standard output, everything else on standard error."""

import json

from rich.console import Console
from rich.table import Column, Table

# Markup and emoji codes are off, so that a seat named `[red]` or `:zap:` is shown as it was written.
stdout = Console(markup=False, emoji=False, highlight=False)
stderr = Console(markup=False, emoji=False, highlight=False, stderr=True)


def print_json(result: object) -> None:
    print(json.dumps(result, allow_nan=False))


def say(message: str) -> None:
    """Write one line of progress, unwrapped so that paths can be copied."""
    stderr.print(message, soft_wrap=True)


def figures_table(*headings: str) -> Table:
    columns = (Column(each, justify="right", overflow="fold") for each in headings)
    return Table(*columns, box=None, header_style="dim")
