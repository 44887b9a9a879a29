import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgavel_bidder.strategies.clock.wsc.scenarios import ScenarioFile, has_column, read_scenarios
from gridgavel_shared.errors import InputError
from gridgavel_shared.months import month_name

LONG = """scenario,month,price,generation,probability
dry,2024-12,90,5,0.25
wet,2025-01,20,8,0.75
dry,2025-01,80,6,0.25
wet,2024-12,10,7,0.75
"""
WIDE = "month,dry,wet\n2025-01,80,20\n2024-12,90,10\nprobability,0.25,0.75\n"
COSTS = np.arange(1.0, 37).reshape(3, 12)  # series by months


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scenarios")
    numbers = iter(range(10**9))

    def save(text, encoding="utf-8", **options):
        path = folder / f"{next(numbers)}.txt"
        path.write_bytes(text.encode(encoding))
        return ScenarioFile(file=path, **options)

    return save


def listing(*years, title="ESTUDO", skipped=0, filler="0.00"):
    """Costs laid out as NEWAVE does it, from 2030 on. The study starts after `skipped` months."""
    lines = [f"  {title}", "     CUSTO MARGINAL DE DEMANDA - MEDIA PATAMARES     SUBMERCADO:SUL"]
    for year, costs in enumerate(years, start=2030):
        lines += ["", f"     ANO: {year}", "    " + "".join(f"{m:10}" for m in range(1, 13)) + "       MEDIA"]
        for label, row in [*enumerate(costs, start=1), ("MEDIA", costs.mean(axis=0))]:
            fields = [filler] * skipped + [f"{cost:.2f}" for cost in (*row[skipped:], row[skipped:].mean())]
            lines.append(f"{label:>6} " + "".join(f"{field:>10}" for field in fields))
        lines.append(" DPADRAO" + "      1.00" * 12)
        skipped = 0
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        WIDE,
        "Série;Ano;Mês;PLD (R$/MWh);Prob\ndry;2024;12;90,0;25%\ndry;2025;1;80;25%\n"
        "wet;2024;dez;10;75%\nwet;2025;jan;20;75%\n",
        ",dry,wet\nProbability,.25,.75\n2024-12-01,90,10\n2025-01-01,80,20\n",
        "year,month,dry,wet\nprobability,,0.25,0.75\n2024,12,90,10\n2025,1,80,20\n",
    ],
)
def test_long_and_wide_tables_give_the_same_scenarios(saved, text):
    scenarios = read_scenarios(saved(text), "price")
    assert (month_name(scenarios.first_month), scenarios.names) == ("2024-12", ("dry", "wet"))
    assert scenarios.values.tolist() == [[90, 10], [80, 20]]
    assert scenarios.probabilities.tolist() == [0.25, 0.75]
    assert scenarios.values.flags.c_contiguous
    assert not scenarios.values.flags.writeable


def test_the_column_option_outranks_the_default(saved):
    assert read_scenarios(saved(LONG, column="Generation"), "price").values.tolist() == [[5, 7], [6, 8]]
    with pytest.raises(InputError, match="`column` picks from a long table"):
        read_scenarios(saved(WIDE, column="dry"), "price")


def test_only_a_long_table_has_columns(saved):
    assert has_column(saved(LONG), "generation")
    assert not has_column(saved(LONG), "cost")
    assert not has_column(saved(WIDE), "dry")
    assert not has_column(saved(listing(COSTS)), "price")


def test_price_and_generation_by_month_are_one_scenario(saved):
    scenarios = read_scenarios(saved("month,price,generation\n2024-01,50,7\n"), "price")
    assert (scenarios.values.tolist(), scenarios.probabilities) == ([[50]], None)


def test_rounded_probabilities_are_rescaled(saved):
    source = saved("month,a,b,c\n2024-01,1,2,3\nprobability,0.3333,0.3333,0.3333\n")
    assert read_scenarios(source, "price").probabilities == pytest.approx([1 / 3] * 3, abs=1e-15)


def test_seats_share_one_reading_until_the_file_changes(saved):
    source = saved(LONG)
    with ThreadPoolExecutor(4) as seats:
        readings = list(seats.map(lambda _: read_scenarios(source.model_copy(), "price"), range(12)))
    assert all(reading is readings[0] for reading in readings)
    source.file.write_text(LONG.replace("90", "900"))
    assert read_scenarios(source, "price").values[0, 0] == 900


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            LONG.replace("0.75", "0.7"),
            "column 'probability': the probabilities of the 2 scenarios sum to 0.95",
        ),
        (WIDE.replace("0.75", "0.7"), "line 4: the probabilities of the 2 scenarios sum to 0.95"),
        (WIDE.replace("0.25,0.75", "1.5,-0.5"), "line 4, column 'wet': a probability cannot be negative"),
        (
            LONG.replace("6,0.25", "6,0.3"),
            "line 4, column 'probability': scenario 'dry' has 0.3 here and 0.25",
        ),
        (LONG.replace("wet,2024-12", "wet,2025-01"), "line 5: scenario 'wet' already has 2025-01, on line 3"),
        (LONG.replace("wet,2024-12,10,7,0.75", ""), "scenario 'wet' has no row for 2024-12"),
        (LONG.replace("2025-01", "2025-03"), "line 3: the months jump from 2024-12 to 2025-03"),
        (LONG.replace(",80,", ",,"), "line 4, column 'price': the cell is empty"),
        (LONG.replace("price", "cost"), "there is no column 'price'"),
        (LONG.replace("scenario", "run"), "a column 'scenario' should tell them apart"),
        (WIDE.replace("2025-01", "2024-12"), "line 3: 2024-12 is also on line 2"),
        (WIDE.replace("wet", "dry"), "two scenarios have this name"),
        (WIDE.replace("wet", "Mean"), "column 'Mean': looks like a statistic"),
        (listing(COSTS, COSTS)[:-400], "2031 ends without its MEDIA row; the file seems to be cut off"),
        (listing(COSTS, COSTS[:2]), "2031 has 2 series, the first year 3"),
        (listing(COSTS, COSTS).replace("2031", "2032"), "2031 should come next, not 2032"),
        (listing(COSTS).replace("      2.00", "*" * 10), "line 6: NEWAVE printed asterisks"),
        (listing(COSTS).replace("     26.00", " " * 10), "line 8: has 12 numbers where 13 are due"),
        (listing(COSTS).replace(" 2.00", "14.00"), "line 6: the months average 7.50, but MEDIA says 6.50"),
        (re.sub(r"\n     3 .*", "", listing(COSTS)), "month 1 averages 7.00, but MEDIA says 13.00"),
        (
            listing(COSTS).replace("2030\n      ", "2030\n   PAT"),
            "line 6: a row should start with the number of its series",
        ),
        (listing(COSTS).replace("CUSTO MARGINAL", "DEFICIT"), "is not of marginal cost"),
    ],
    ids=lambda value: value[:30],
)
def test_a_faulty_file_is_refused_with_place_and_cause(saved, text, cause):
    source = saved(text)
    with pytest.raises(InputError, match=f"{source.file.name}.*{re.escape(cause)}"):
        read_scenarios(source, "price")


@pytest.mark.parametrize("filler", ["0.00", ""])
def test_months_before_a_study_starts_are_not_prices_of_zero(saved, filler):
    scenarios = read_scenarios(saved(listing(COSTS, COSTS, skipped=4, filler=filler)), "price")
    assert month_name(scenarios.first_month) == "2030-05"
    assert scenarios.values.T.tolist() == np.hstack([COSTS[:, 4:], COSTS]).tolist()


@pytest.mark.parametrize(("skipped", "first"), [(0, "2030-01"), (2, "2030-03")])
def test_true_costs_of_zero_at_the_start_are_kept(saved, skipped, first):
    text = listing(COSTS * (np.arange(12) >= 4), skipped=skipped)
    assert month_name(read_scenarios(saved(text), "price").first_month) == first


def test_the_title_shows_the_start_of_a_year_that_costs_nothing(saved):
    text = listing(COSTS * 0, COSTS, title="PMO MAIO - 2030", skipped=4)
    assert month_name(read_scenarios(saved(text), "price").first_month) == "2030-05"


def test_fields_that_run_together_are_told_apart(saved):
    assert read_scenarios(saved(listing(COSTS + 1e6)), "price").values.T.tolist() == (COSTS + 1e6).tolist()


def test_marginal_costs_are_not_generation(saved):
    with pytest.raises(InputError, match="lists marginal costs"):
        read_scenarios(saved(listing(COSTS)), "generation")


def test_the_real_listing_has_its_published_figures_also_when_saved_on_windows(saved, public_data):
    path = public_data / "brazil" / "cmarg001-med.out"
    scenarios = read_scenarios(ScenarioFile(file=path), "price")
    assert (month_name(scenarios.first_month), scenarios.values.shape) == ("2024-01", (48, 2000))
    assert (round(scenarios.values[0].mean(), 2), scenarios.values[0].max()) == (17.30, 277.36)
    windows = read_scenarios(saved(path.read_text().replace("\n", "\r\n"), "utf-16"), "price")
    assert np.array_equal(windows.values, scenarios.values)


@given(st.sampled_from([LONG, WIDE, listing(COSTS, COSTS, skipped=2)]), st.data())
def test_a_damaged_file_gives_whole_scenarios_or_an_input_error(saved, text, data):
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        patch = data.draw(st.sampled_from(["", "nan", "1e99", "MEDIA", "ANO:", "year", *'\n ,;"*-.0²']))
        text = text[:start] + patch + text[start + data.draw(st.sampled_from([0, 1, 7, 140, 9999])) :]
    with suppress(InputError):
        scenarios = read_scenarios(saved(text), "price")
        assert np.isfinite(scenarios.values).sum() == len(scenarios.values) * len(scenarios.names) > 0


def by_block(*factors):
    """`COSTS` in load blocks, each a multiple of them, with the mean of equal blocks below."""
    lines = listing(COSTS).replace("2030\n      ", "2030\n   PAT").split("\n")[:5]
    blocks = [
        ((at == 0) * str(s + 1), at + 1, costs * f)
        for s, costs in enumerate(COSTS)
        for at, f in enumerate(factors)
    ]
    for series, block, row in [*blocks, ("MEDIA", "", COSTS.mean(axis=0) * np.mean(factors))]:
        lines.append(f"{series:>5}{block:>3}" + "".join(f"{cost:10.2f}" for cost in (*row, row.mean())))
    return "\n".join(lines)


def test_load_blocks_need_weights_only_if_their_costs_differ(saved):
    assert read_scenarios(saved(by_block(1, 1, 1)), "price").values.T.tolist() == COSTS.tolist()
    with pytest.raises(InputError, match=r"line 6: the 3 load blocks \(PAT\) differ.*`block_weights`"):
        read_scenarios(saved(by_block(4, 2, 1)), "price")
    weighted = read_scenarios(saved(by_block(4, 2, 1), block_weights="100, 200, 500"), "price")
    assert pytest.approx(COSTS * (400 + 400 + 500) / 800) == weighted.values.T
    by_month = read_scenarios(saved(by_block(4, 2, 1), block_weights=[1, 0, 0] + [0, 0, 1] * 11), "price")
    assert by_month.values.T.tolist() == (COSTS * ([4] + [1] * 11)).tolist()
    with pytest.raises(InputError, match="3 weights are needed"):
        read_scenarios(saved(by_block(4, 2, 1), block_weights=[1, 1]), "price")
    with pytest.raises(InputError, match="load block 2 is missing"):
        read_scenarios(saved(re.sub(r"\n       2 .*", "", by_block(1, 1, 1), count=1)), "price")


def test_a_history_of_four_regions_is_one_scenario(public_data):
    file = public_data / "brazil" / "pld-monthly-2001-2025.xls"
    first, north = (read_scenarios(ScenarioFile(file=file, zone=zone), "price") for zone in (None, "norte"))
    assert (first.names, first.values[:2].tolist()) == (("SUDESTE",), [[56.92], [160.29]])
    assert first.notes == ("The file has 4 zones, and SUDESTE was read; `zone` picks another.",)
    assert (north.names, north.values[0].tolist()) == (("NORTE",), [33.87])


def test_regions_on_rows_must_be_chosen_among(saved):
    text = "mes,submercado,pld\n2024-01,SUL,60\n2024-01,NORTE,70\n"
    assert read_scenarios(saved(text, zone="N"), "price").values.tolist() == [[70]]
    with pytest.raises(InputError, match="choose one of SUL, NORTE with `zone`"):
        read_scenarios(saved(text), "price")


def test_a_history_of_days_gives_the_means_of_its_whole_months(saved):
    days = np.arange("2023-01-30", "2023-03-03", dtype="datetime64[D]")
    scenarios = read_scenarios(
        saved("date,price\n" + "".join(f"{d},{d.item().day}\n" for d in days)), "price"
    )
    assert (month_name(scenarios.first_month), scenarios.values.tolist()) == ("2023-02", [[14.5]])
