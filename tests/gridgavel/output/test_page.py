"""A report in Chromium."""

import pytest

import gridgavel
from tests.browsing import assert_accessible, assert_fits, expect
from tests.gridgavel.output.reading import reported, sealed, two_nodes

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


@pytest.mark.browser
def test_a_phone_shows_the_profit_and_what_was_paid_and_says_which_tables_scroll(tabs, tmp_path):
    """River is paid 10 for 100 MW on both days, and gas 30 for 50 and then 100: 6,500 for 350 MWh."""
    report = reported(tmp_path, sealed([150, 200], days=2, pricing="pay_as_bid"))
    page = tabs.open(report.file.as_uri(), width=390)
    expect(page.locator(".facts")).to_contain_text("Mean price paid18.57 per MWh Mean marginal price30.00")
    expect(page.get_by_role("row", name="energy 18.57 30.00")).to_be_visible()
    profits = page.locator(".listing", has_text="true profit")
    heading = profits.get_by_role("columnheader", name="Profit")
    profits.scroll_into_view_if_needed()
    expect(heading).to_be_in_viewport(ratio=1)
    expect(profits.get_by_text("Scroll sideways")).to_be_visible()
    page.set_viewport_size({"width": 1280, "height": 800})
    expect(profits.get_by_text("Scroll sideways")).to_be_hidden()


@pytest.mark.browser
@pytest.mark.parametrize("stated", [{}, {"side_payment": None}])
def test_a_pools_settings_name_the_side_payment_that_was_paid(tabs, tmp_path, stated):
    """The price of 10 covers the energy, and leaves the start of 300 to be made whole."""
    unit = {"id": "coal", "max_output": 100, "cost": {"blocks": [[100, 10]], "start_up_price": 300}}
    seat = {"id": "north", "strategy": "cost", "units": [unit | {"initial": {"on": False}}]}
    report = reported(
        tmp_path, {"market": {"kind": "pool", "periods": 1, "demand": 50, **stated}, "seats": [seat]}
    )
    page = tabs.open(report.file.as_uri(), width=390)
    expect(page.locator(".facts")).to_contain_text("Side payments300")
    expect(page.locator("tr", has_text="side_payment")).to_contain_text("make_whole")


@pytest.mark.browser
def test_a_plot_replaces_any_page_and_draws_the_chosen_product_with_all_its_digits(tabs, tmp_path):
    orders = "s,a,sell,1,1\nb,a,buy,1,1\ns,b,sell,100.0001,5\ns,b,sell,100.0003,5\nb,b,buy,200,7\n"
    (tmp_path / "orders.csv").write_text(f"seat,product,side,price,quantity\n{orders}")
    (file := tmp_path / "chart.html").write_text("an earlier release's chart")
    gridgavel.clear(tmp_path / "orders.csv").plot(file)
    page, requests = tabs.open("about:blank", width=390), []
    page.on("request", lambda request: request.url.startswith("data:") or requests.append(request.url))
    page.goto(file.as_uri())
    page.get_by_role("combobox").select_option("b")
    page.wait_for_function(DRAWN)

    expect(page.get_by_role("heading", name="Product b trades 7 at 100.0003")).to_be_visible()
    supply = page.get_by_role("img", name="Near the crossing").evaluate("(chart) => chart.data[0].y")
    assert supply == [100.0001, 100.0003, 100.0003]
    assert requests == [file.as_uri()]
    assert_fits(page)
    assert_accessible(page)
