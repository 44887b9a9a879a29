"""A chart as one web page, which needs no network."""

from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from gridgavel_shared.errors import InputError

if TYPE_CHECKING:
    import plotly.graph_objects as go

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's, which stay apart under colour blindness."""
# A company's figures are confidential, so the page has no button that uploads them.
_CONFIG = {"displaylogo": False, "showSendToCloud": False, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}
_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
</head>
<body style="margin: 0 auto; max-width: 70rem">{chart}</body>
</html>
"""


def write_page(figure: "go.Figure", title: str, file: Path, height: str = "min(96vh, 46rem)") -> None:
    """A user's words in `title` must have passed through `label`."""
    if file.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"the chart is a web page, so its name should end in .html, unlike {file}")
    chart = figure.to_html(full_html=False, default_height=height, config=_CONFIG)
    try:
        file.write_text(_PAGE.format(title=title, chart=chart), encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror}") from None


def label(name: str) -> str:
    """Plotly reads tags in its labels, and `%{...}` in its hover texts."""
    return escape(name, quote=False).replace("%{", "&#37;{")
