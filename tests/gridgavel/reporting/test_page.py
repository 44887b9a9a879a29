"""A report in Chromium."""

import pytest

from tests.browsing import assert_accessible, assert_fits, expect
from tests.gridgavel.reporting.reading import reported, two_nodes

NAMES = {"north": "<b>n</b>", "south": "%{x}", "line": "</script><!--", "seat": "<img src=x>&lt;"}
DRAWN = "() => [...document.querySelectorAll('figure:not([hidden]) .chart')].every((chart) => chart.layout)"


@pytest.mark.browser
def test_a_report_needs_no_network_fits_a_phone_and_shows_names_as_text(tabs, tmp_path):
    report = reported(tmp_path, two_nodes(**NAMES) | {"title": "</title><i>Two</i> {{ nodes }}"})
    page, requests = tabs.open("about:blank", width=390), []
    page.on("request", lambda request: request.url.startswith("data:") or requests.append(request.url))
    page.goto(report.file.as_uri())
    page.get_by_label("Output by").select_option("Unit")
    page.wait_for_function(DRAWN)

    expect(page.get_by_role("heading", level=1)).to_have_text("</title><i>Two</i> {{ nodes }}")
    assert {*(NAMES | {"seat": f"{NAMES['seat']} 1"}).values()} <= {
        *page.locator(".ytick").all_text_contents()
    }
    expect(page.locator(".legend li:visible", has_text=f"{NAMES['seat']} 1")).to_have_count(1)
    nodes = page.get_by_role("img", name="was dearest")
    nodes.evaluate("(chart) => Plotly.Fx.hover(chart, {xval: 2, yval: 0})")
    expect(nodes.locator(".hovertext")).to_have_text("%{x}Period 2: 30")
    assert not page.locator("main :is(img, b, i)").count()
    assert_fits(page)
    assert_accessible(page)
    assert requests == [report.file.as_uri()]
