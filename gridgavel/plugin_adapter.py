"""The first release's eight entry-point groups for a market's parts, and the modules that they import."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

GROUPS = {
    "short_forms": "gridgavel.expansions",
    "accounts": "gridgavel.scorers",
    "measures": "gridgavel.gauges",
    "export": "gridgavel.layouts",
    "report": "gridgavel.reporters",
    "terminal": "gridgavel.views",
    "charts": "gridgavel.plotters",
    "probes": "gridgavel.probes",
}
"""By the part of a descriptor that each stands for."""

_MOVED = {
    "checking.markets.plain": "markets.plain.probes",
    "checking.rehearsal": "markets.plain.probes",
    "console.series": "markets.plain.charts",
    "exporting.markets.plain": "markets.plain.export",
    "exporting.rows": "output.export_rows",
    "measures": "analysis.measures analysis.measures.market",
    "measures.figures": "analysis.measures.figures",
    "measures.gauge": "analysis.measures.market",
    "record": "simulation.record",
    "reporting.charts": "output.report.charts",
    "reporting.document": "output.report.document",
    "reporting.markets.plain": "markets.plain.report",
    "reporting.words": "gridgavel_shared.words output.report.settings",
    "scoring": "simulation.plugin_scorers",
    "scoring.scorer": "simulation.plugin_scorers simulation.accounts simulation.totals",
    "studies.documents": "formats.documents",
    "studies.sealed": "markets.sealed.short_forms",
    "studies.study": "study.file",
    "views.plain": "markets.plain.terminal output.terminal gridgavel_shared.words",
}
"""The modules of those groups' base classes, and of what their methods take and return."""
_RENAMED_IN = {
    "gridgavel.views.plain": {"money": "exact_price", "amount": "exact_amount"},
    "gridgavel.reporting.document": {"Table": "ReportTable", "Column": "ReportColumn"},
}
_RENAMED = {"Rehearsal": "ProbeAuction", "Setting": "ProbeSpec", "Gauge": "MarketMeasures"}


class _Importer:
    """Makes a module of an old name, which looks each attribute up where it now is."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        is_old = any(f"gridgavel.{old}.".startswith(f"{name}.") for old in _MOVED)
        return ModuleSpec(name, self, is_package=True) if is_old else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        homes = _MOVED.get(module.__name__.removeprefix("gridgavel."), "").split()
        renamed = _RENAMED | _RENAMED_IN.get(module.__name__, {})

        def look_up(name: str) -> object:
            for home in (
                import_module(each if "_shared." in each else f"gridgavel.{each}") for each in homes
            ):
                if (found := getattr(home, renamed.get(name, name), None)) is not None:
                    return found
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        module.__dict__["__getattr__"] = look_up


def install() -> None:
    sys.meta_path.append(_Importer())
