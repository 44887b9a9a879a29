import math
import random

import pytest

from gridgavel import InputError, clear
from gridgavel.formats.importers import read_system
from tests.gridgavel.small_systems import TRIANGLE, triangle

LIMITED = "1 3 0 0.1 0 80 0 0 0 0 1 -360 360"
COST_1, COST_2 = "2 0 0 2 10 0 0 0 0 0", "2 0 0 2 30 0 0 0 0 0"


def solved(path, **options):
    cleared = clear(path, **options)
    assert cleared.findings == ()
    return cleared


def prices(cleared):
    return [each[0] for each in cleared.result.nodal_prices.values()]


@pytest.mark.parametrize(
    ("case", "cost", "digits"),
    [
        ("case5_pjm", 17_479.9, 1),
        ("case14_ieee", 2_051.5, 1),
        ("case24_ieee_rts", 61_001, 0),
        ("case73_ieee_rts", 183_004, 0),
        ("case118_ieee", 93_133, 0),
        ("case300_ieee", 517_586, 0),
    ],
)
def test_the_librarys_cases_cost_what_matpowers_convention_gives(public_data, case, cost, digits):
    cleared = solved(public_data / "pglib-opf" / f"pglib_opf_{case}.m")
    assert round(cleared.result.cost, digits) == cost
    if case == "case5_pjm":
        assert [round(price, 2) for price in prices(cleared)] == [16.98, 26.38, 30.00, 39.94, 10.00]


def test_a_full_line_parts_the_prices(tmp_path):
    cleared = solved(triangle(tmp_path))
    assert cleared.result.cost == pytest.approx(2700)
    assert prices(cleared) == pytest.approx([10, 30, 50])


@pytest.mark.parametrize(
    ("change", "cost"),
    [
        # A rating of 0 is no limit, so G1 makes all.
        ((LIMITED, "1 3 0 0.1 0 0 0 0 0 0 1 -360 360"), 1500),
        # A tap of 2 doubles the reactance: G1 / 2 + G2 / 4 <= 60 gives 90 and 60 again.
        ((LIMITED, "1 3 0 0.1 0 60 0 0 2 0 1 -360 360"), 2700),
        # A shift of 0.03 rad sends 100 x 0.03 / 0.3 = 10 MW round the loop, which leaves 30 more for G1.
        ((LIMITED, f"1 3 0 0.1 0 80 0 0 0 {math.degrees(0.03)} 1 -360 360"), 2100),
        # An angle of 0.08 rad across the line is a flow of 80 MW.
        ((LIMITED, f"1 3 0 0.1 0 0 0 0 0 0 1 -{math.degrees(0.08)} {math.degrees(0.08)}"), 2700),
        ((LIMITED, "1 3 0 0.1 0 80 0 0 0 0 0 -360 360"), 1500),
        # One side alone binds, or does not, whichever way the line is written.
        ((LIMITED, f"1 3 0 0.1 0 0 0 0 0 0 1 -360 {math.degrees(0.08)}"), 2700),
        ((LIMITED, f"3 1 0 0.1 0 0 0 0 0 0 1 -{math.degrees(0.08)} 360"), 2700),
        ((LIMITED, "1 3 0 0.1 0 0 0 0 0 0 1 -1 360"), 1500),
        ((LIMITED, "1 3 0 0.1 0 80 0 0 0 0 1 -1 30"), 2700),
        # Line 1 carries (G1 - G2) / 3. At most 0 gives 75 each, and at most -10 gives 60 and 90.
        (("1 2 0 0.1 0 0 0 0 0 0 1 -360 360", "1 2 0 0.1 0 0 0 0 0 0 1 -30 0"), 3000),
        (("1 2 0 0.1 0 0 0 0 0 0 1 -360 360", f"2 1 0 0.1 0 0 0 0 0 0 1 {math.degrees(0.01)} 30"), 3300),
        (("3 1 150", "3 1 300/2"), 2700),
        (("1 200 0", "1 Inf -Inf"), 2700),
        (("3 1 150 0 0", "3 1 100 0 50"), 2700),
        # A load of -20 MW at bus 2 takes the place of 20 of G2's.
        (("2 2 0 0", "2 2 -20 0"), 2100),
        (("100 1 200 0", "100 0 200 0"), 4500),
        # G1 as a buyer of up to 30 MW that pays 10: G2 is too dear for it.
        (("100 1 200 0", "100 1 0 -30"), 4500),
        # And as one that must take 30: 180 x 30 - 30 x 10.
        (("100 1 200 0", "100 1 -30 -30"), 5100),
        # 500 + 20 x 40 for G1's 90 MW, on a last segment that runs on past its end.
        ((COST_1, "1 0 0 3 0 0 50 500 80 1100"), 3100),
        ((COST_1, "2 0 0 3 0 10 77 0 0 0"), 2777),
    ],
)
def test_each_convention_gives_the_cost_worked_by_hand(tmp_path, change, cost):
    assert solved(triangle(tmp_path, change)).result.cost == pytest.approx(cost)


def test_kilowatts_and_ohms_are_converted_as_the_file_says(tmp_path):
    # 230 kV on 100 MVA is 529 ohms.
    text = TRIANGLE.replace("3 1 150", "3 1 150000").replace(" 0.1 ", " 52.9 ") + (
        "[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...\n VA, BASE_KV] = idx_bus;\n"
        "[F_BUS, T_BUS, BR_R, BR_X] = idx_brch;\n"
        "ohms = (mpc.bus(1, BASE_KV) * 1e3)^2 / (mpc.baseMVA * 1e6);\n"
        "mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / ohms;\n"
        "mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;\n"
    )
    (tmp_path / "feeder.m").write_text(text)
    assert read_system(tmp_path / "feeder.m").rules.network.lines[0].reactance == pytest.approx(0.1)
    assert solved(tmp_path / "feeder.m").result.cost == pytest.approx(2700)


@pytest.mark.parametrize("pricing", ["marginal", "convex_hull"])
@pytest.mark.parametrize("ends", ["1 3 0.02 0.1 0 0 0 0 0 0 1 -360 A", "3 1 0.02 0.1 0 0 0 0 0 0 1 -A 360"])
def test_with_losses_a_one_sided_limit_binds_as_a_rating_does(tmp_path, ends, pricing):
    options = {"overrides": {"network.losses": True}, "pricing": pricing}
    rated = solved(triangle(tmp_path, ("1 3 0 0.1", "1 3 0.02 0.1")), **options)
    sided = solved(triangle(tmp_path, (LIMITED, ends.replace("A", str(math.degrees(0.08))))), **options)
    assert sided.result.cost == pytest.approx(rated.result.cost)
    assert prices(sided) == pytest.approx(prices(rated))


def test_curved_costs_give_the_exact_optimum(tmp_path):
    # Equal marginal costs, 10 + 0.14 a = 11 + 0.06 (150 - a), give a = 50 at a price of 17.
    curves = (COST_1, "2 0 0 3 0.07 10 0 0 0 0"), (COST_2, "2 0 0 3 0.03 11 5 0 0 0")
    cleared = solved(triangle(tmp_path, ("0.1 0 80", "0.1 0 0"), ("1 200 0", "1 217 3"), *curves))
    assert prices(cleared) == pytest.approx([17] * 3, abs=1e-4)
    assert cleared.result.cost == pytest.approx(175 + 500 + 300 + 1100 + 5, abs=1e-4)


def test_a_price_far_above_every_offer_sheds_no_load(tmp_path):
    # Buses 1 and 2 are so close that 500.25 / 1000.25 of G1 and 500 / 1000.25 of G2 cross the full line.
    # One more MW at bus 3 then needs 2,001 more of G2 and 2,000 less of G1.
    limit = (150 * 500 + 90 * 0.25) / 1000.25
    cleared = solved(triangle(tmp_path, ("1 2 0 0.1", "1 2 0 0.00005"), ("0.1 0 80", f"0.1 0 {limit}")))
    assert cleared.result.dispatch.shortage == {}
    assert prices(cleared)[2] == pytest.approx(2001 * 30 - 2000 * 10)


def test_all_that_is_left_out_is_named(tmp_path):
    path = triangle(
        tmp_path,
        ("mpc.bus = [", "mpc.bus = [\n 9 4 70 0 0 0 1 1 0 230 1 1.1 0.9"),
        ("];\nmpc.gencost", "9 3 0 0.1 0 0 0 0 0 0 1 -360 360\n];\nmpc.gencost"),
        (COST_1, "1 50 0 3 0 0 100 1500 200 2000"),
        ("mpc.gen =", "mpc.dcline = [1 2 1];\nmpc.reserves.req = 5;\nmpc.gen ="),
    )
    cleared = solved(path)
    assert cleared.result.cost == pytest.approx(2700)
    notes = "\n".join(cleared.notes)
    for words in ("load: 9", "left out: L4", "convex hull: G1", "on: G1", "dcline", "reserves.req"):
        assert words in notes


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_matlabs_other_spellings_read_the_same(tmp_path, encoding):
    text = (
        TRIANGLE.replace(
            LIMITED + ";", "1, 3, 0, 1e-1, ... it's [one] row\n 0 80 0 0 0 0 1 -360 360 % Málaga"
        )
        .replace("mpc.gen =", "%{\nmpc.baseMVA = 1;\n%}\nmpc.bus_name = {'50% [a'; 'it''s = }'};\nmpc.gen=")
        .replace("200 0;\n", "200 0; ")
        .replace("mpc", "grid")
    )
    (tmp_path / "other.txt").write_text(text + "end\n", encoding=encoding, newline="\r\n")
    other, plain = read_system(tmp_path / "other.txt"), read_system(triangle(tmp_path))
    assert (other.market, other.units, other.costs) == (plain.market, plain.units, plain.costs)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("1 200 0", "1 200 250"), "line 10: unit 'G1' has a minimum of 250 MW, above its maximum of 200"),
        (("1 3 0 0.1", "1 7 0 0.1"), "line 15: line L2 names bus 7, which is not in mpc.bus"),
        (("2 0 0 0 0 1 100", "8 0 0 0 0 1 100"), "line 11: unit 'G2' names bus 8"),
        (("2 2 0 0", "1 2 0 0"), "line 6: bus 1 is listed twice"),
        (("3 1 150", "3 1 NaN"), "line 7: a bus has nan for PD"),
        (("3 1 150", "3 1 load/2"), "line 7: bus needs numbers or plain arithmetic, but 'load' is not"),
        ((LIMITED, "1 3 0 0.1 0 80 0 0 0 0 1 10 20"), "line 15: line L2 has an ANGMIN of 10, and an ANGMAX"),
        (("3 1 150 0", "3 1 150"), "line 7: this row of bus has 12 values"),
        ((COST_1, "2 0 0 3 -0.01 10 0 0 0 0"), "line 19: unit 'G1': its marginal cost falls"),
        ((COST_1, "1 0 0 4 0 0 1 1 2 2"), "line 19: unit 'G1': its cost has an NCOST of 4"),
        ((COST_1 + ";", ""), "line 18: gencost has 1 rows, for 2 generators"),
        (
            ("mpc.gen =", "mpc = scale_load(2, mpc);\nmpc.gen ="),
            "line 9: 'mpc = scale_load(2, mpc)' is cut off, or is code",
        ),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, change, message):
    with pytest.raises(InputError) as raised:
        read_system(triangle(tmp_path, change))
    assert f"triangle.m, {message}" in str(raised.value)


def test_a_file_cut_off_anywhere_is_refused(tmp_path):
    for end in range(1, TRIANGLE.rindex("]"), 3):
        (tmp_path / "cut.m").write_text(TRIANGLE[:end])
        with pytest.raises(InputError, match=r"cut\.m.*cut off"):
            read_system(tmp_path / "cut.m")


def test_a_damaged_file_is_read_or_refused_and_never_crashes(tmp_path):
    draw, outcomes = random.Random(1), set()
    pieces = [*"[]{};,'\"%=\n -.", "...", "Inf", "NaN", "1e300", "1e-300", "0", "4", ""]
    for _ in range(400):
        at = draw.randrange(len(TRIANGLE))
        (tmp_path / "x.m").write_text(
            TRIANGLE[:at] + draw.choice(pieces) + TRIANGLE[at + draw.randrange(3) :]
        )
        try:
            outcomes.add(read_system(tmp_path / "x.m").rules.kind)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"pool", "refused"}
