"""Small studies, and ways to pick a report apart."""

import json

import gridgavel
from gridgavel.output.report.charts import Chart, Choice, Heatmap
from gridgavel.output.report.document import ReportTable


def saved(folder, study):
    (file := folder / "given.yaml").write_text(json.dumps(study))
    return file


def reported(folder, study, *overrides):
    study = saved(folder, study) if isinstance(study, dict) else study
    run = gridgavel.run(study, out=folder / "run", overrides=overrides, in_process=True, report=False)
    return gridgavel.report(run.folder)


def _blocks(report, section):
    (found,) = (each for each in report._page.sections if each.title == section)
    for block in found.blocks:
        yield from block.charts.values() if isinstance(block, Choice) else [block]


def charts(report, section):
    return [block for block in _blocks(report, section) if isinstance(block, Chart | Heatmap)]


def tables(report, section):
    return [block.rows() for block in _blocks(report, section) if isinstance(block, ReportTable)]


def points(chart):
    return {series.name: (list(series.x), list(series.y)) for series in chart.series}


def facts(report):
    return {fact.label: fact.value for fact in report._page.facts}


def two_nodes(north="north", south="south", line="link", seat="river"):
    """North makes 200 MW at 10 and south 200 at 30. South wants 50 MW, then 150, over a line of 100."""

    def owner(name, node, cost):
        unit = {"id": f"{name} 1", "node": node, "max_output": 200, "cost": {"blocks": [[200, cost]]}}
        return {"id": name, "strategy": "cost", "units": [unit]}

    link = {"id": line, "from_node": north, "to_node": south, "reactance": 0.1, "limit": 100}
    market = {"kind": "pool", "periods": 2, "demand": [{"id": "town", "node": south, "fixed": [50, 150]}]}
    market["network"] = {"nodes": [north, south], "lines": [link]}
    return {"market": market, "seats": [owner(seat, north, 10), owner("gas", south, 30)]}


def sealed(demand, **rules):
    """Two sellers of 100 MW, at costs of 10 and 30."""
    seats = [
        {"id": name, "capacity": 100, "strategy": "cost", "params": {"cost": cost}}
        for name, cost in (("river", 10), ("gas", 30))
    ]
    market = {"kind": "sealed", "products": [{"id": "energy", "demand": demand}], **rules}
    return {"market": market, "seats": seats}
