"""A report as one web page, which needs no other file and no network."""

from functools import cache
from importlib.metadata import version
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, StrictUndefined, Template

from gridgavel.output.report.charts import Chart, Choice, Heatmap, Panels
from gridgavel.output.report.document import MOST_ROWS, Page
from gridgavel.output.report.writing import figures
from gridgavel.output.tidy import write_files
from gridgavel_shared.errors import InputError

_MARK = b'<meta name="generator" content="Gridgavel'


def render(report: Page) -> bytes:
    blocks = [block for section in report.sections for block in section.blocks]
    has_charts = any(isinstance(block, Chart | Heatmap | Panels | Choice) for block in blocks)
    own, shared = files(__name__), files("gridgavel_bidder") / "human" / "static"
    icon = f"data:image/svg+xml,{quote((shared / 'icon.svg').read_text('utf-8'))}"
    styles = (shared / "base.css").read_text("utf-8").replace("url(icon.svg)", f'url("{icon}")')
    text = _template().render(
        report=report,
        sections=[section for section in report.sections if section.blocks],
        version=version("gridgavel"),
        most_rows=MOST_ROWS,
        icon=icon,
        figures=figures,
        styles=styles + (own / "report.css").read_text("utf-8"),
        script=(own / "report.js").read_text("utf-8"),
    )
    # Plotly is nearly all of the page, and goes in as bytes so that it is never decoded.
    before, _, after = text.encode(errors="replace").rpartition(b"/* Plotly */")
    return b"".join((before, _plotly() if has_charts else b"", after))


def write(report: Page, file: Path) -> None:
    """Write a report. It replaces an earlier report, whole or not at all, and no other file."""
    check_target(file)
    write_files({file: render(report)}, overwrite=True)


def write_plot(page: Page, file: Path) -> None:
    """Write the page of `--plot`, which replaces any file of that name."""
    _check_name(file, "the chart")
    try:
        file.write_bytes(render(page))
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror}") from None


def _check_name(file: Path, what: str) -> None:
    if file.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{what} is a web page, so its name should end in .html, unlike {file}")


def check_target(file: Path) -> None:
    """Refuse a name that is no web page's, or a file that is no report."""
    _check_name(file, "a report")
    try:
        with file.open("rb") as earlier:
            start = earlier.read(500)
    except FileNotFoundError:
        return
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror}") from None
    if start and _MARK not in start:
        raise InputError(f"{file} is not a report, and would be lost; move it, or name another file")


@cache
def _template() -> Template:
    engine = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    engine.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return engine.from_string((files(__name__) / "report.html.jinja").read_text("utf-8"))


def _plotly() -> bytes:
    """Plotly's script, found without importing the package."""
    spec = find_spec("plotly")
    assert spec
    return (Path(str(spec.origin)).parent / "package_data" / "plotly.min.js").read_bytes()
