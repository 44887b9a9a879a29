import json
import math
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

import gridgavel
from gridgavel.cli import app
from gridgavel.papers import PAPERS, run_trials, swider, zhang
from gridgavel.papers.de_la_torre_iteration import judge_iterations
from gridgavel.papers.figures import Passage
from gridgavel.papers.paper import Paper, Trial
from gridgavel_shared.errors import InputError

PASSAGE = Passage("paper", "Table 1", "Why.")


@pytest.mark.parametrize(
    ("figure", "verdict"),
    [
        (PASSAGE.reproduced("x", "7.2", 7.249), "reproduced"),
        (PASSAGE.reproduced("x", "7.2", 7.251), "failed"),
        (PASSAGE.reproduced("x", "7.20", 7.21), "failed"),
        (PASSAGE.reproduced("x", "1,000", 999.6), "reproduced"),
        (PASSAGE.reproduced("x", "7.2", math.nan), "failed"),
        (PASSAGE.reproduced("x", "100", 103, within=4), "reproduced"),
        (PASSAGE.reproduced("x", "100", 103, within=4, recomputed="102"), "failed"),
        (PASSAGE.read_back("x", "7.2", 7.2), "read back"),
        (PASSAGE.read_back("x", "7.2", 7.3), "failed"),
        (PASSAGE.input("x", "50", 50), "input"),
        (PASSAGE.input("x", "50", 49), "failed"),
        (PASSAGE.calibrated("x", "60", 57, share=0.05), "calibrated"),
        (PASSAGE.calibrated("x", "60", 56.9, share=0.05), "failed"),
        (PASSAGE.in_kind("x", "0.50", 0.52, within=0.01), "failed"),
        (PASSAGE.not_reproducible("x", "18.59", 5.12, recomputed="5.12"), "not reproducible"),
        (PASSAGE.not_reproducible("x", "18.59", 5.13, recomputed="5.12"), "failed"),
        (PASSAGE.not_reproducible("x", "7", 7), "holds in kind"),
        (PASSAGE.same("x", "a, b", "a"), "failed"),
        (PASSAGE.statement("x", "rising", "falling", False), "failed"),
        (PASSAGE.statement("x", "rising", "flat", False, otherwise="not reproducible"), "not reproducible"),
    ],
)
def test_a_verdict_is_earned_by_its_check(figure, verdict):
    assert figure.verdict == verdict
    assert (figure.fault is not None) == (verdict == "failed")


def test_json_has_the_unrounded_figures_and_progress_stays_off_standard_output():
    done = CliRunner().invoke(app, ["reproduce", "Zhang", "zhang", "--json"])
    result = json.loads(done.stdout)
    assert (done.exit_code, result["passed"], result["left_out"]) == (0, True, [])
    assert [paper["name"] for paper in result["papers"]] == ["zhang"]
    (figure,) = (each for each in result["figures"] if each["published"] == 18.59)
    assert figure["ours"] == pytest.approx(0.02 * 88.13 + 0.32 * (3.5 + 0.05 * (111.87 + 0.32 * 88.13)))
    assert (figure["place"], figure["verdict"]) == ("Table III", "not reproducible")
    assert "[1/3] zhang" in done.stderr


def test_a_wrong_published_figure_gives_exit_1_and_is_named(monkeypatch):
    monkeypatch.setattr(swider, "MARGINAL_PRICES", ("7.9", *swider.MARGINAL_PRICES[1:]))
    monkeypatch.setitem(PAPERS, "swider", replace(swider.PAPER, trials=swider.PAPER.trials[:1]))
    done = CliRunner().invoke(app, ["reproduce", "swider"])
    assert done.exit_code == 1
    words = " ".join(done.stdout.split())
    assert "marginal price, o1: ours is 7.78, and it should be within 0.05 of 7.9." in words
    assert words.endswith("14 figures: reproduced 13, failed 1")


def test_a_fault_in_the_product_gives_exit_1_even_where_the_paper_is_misprinted(monkeypatch):
    right = zhang.reserve_price
    monkeypatch.setattr(zhang, "reserve_price", lambda *given: 1.01 * right(*given))
    done = CliRunner().invoke(app, ["reproduce", "zhang", "--json"])
    failed = [each["place"] for each in json.loads(done.stdout)["figures"] if each["verdict"] == "failed"]
    assert (done.exit_code, failed) == (1, ["Table III"] * 3)


def test_a_copy_of_a_case_in_the_working_folder_is_not_taken_for_it(tmp_path, monkeypatch):
    gridgavel.copy_case("zhang", tmp_path / "zhang").write_text("edited: beyond reading")
    monkeypatch.chdir(tmp_path)
    assert gridgavel.reproduce("zhang").passed


def test_an_unknown_paper_is_refused_before_any_work():
    with pytest.raises(InputError, match="unknown paper 'swidder'; did you mean 'swider'"):
        run_trials(["zhang", "swidder"], tell=pytest.fail)


def test_long_trials_are_listed_as_left_out_and_run_only_in_full(monkeypatch):
    long = Trial("a long one", lambda progress: [PASSAGE.reproduced("x", "1", 2)], is_long=True)
    monkeypatch.setitem(PAPERS, "paper", Paper("paper", "A", "B", (long,)))
    short, full = (gridgavel.reproduce("paper", full=full) for full in (False, True))
    assert (short.passed, short.to_json()["figures"]) == (True, [])
    printed = CliRunner().invoke(app, ["reproduce", "paper"]).stdout
    assert "Left out without --full: paper, a long one." in printed
    assert (full.passed, full.to_json()["left_out"]) == (False, [])


def test_the_frame_keeps_numbers_apart_from_words(monkeypatch):
    figures = [PASSAGE.reproduced("x", "1,000", 999.6), PASSAGE.statement("y", "rising", "flat", False)]
    monkeypatch.setitem(PAPERS, "paper", Paper("paper", "A", "B", (Trial("", lambda _: figures),)))
    result = gridgavel.reproduce("paper")
    frame = result.frame()
    assert (frame.published - frame.ours).tolist() == pytest.approx([0.4, math.nan], nan_ok=True)
    assert frame.published_text.tolist() == ["1,000", "rising"]
    assert repr(result) == "<Reproduction of 2 figures: reproduced 1, failed 1>"


@pytest.mark.parametrize(
    ("swing", "verdicts"),
    [(500, ["holds in kind"] * 2), (0, ["failed", "holds in kind"]), (5000, ["holds in kind", "failed"])],
)
def test_the_iteration_must_oscillate_within_bounds(swing, verdicts):
    outputs = np.array([[5000 + swing * (day % 2)] * 24 for day in range(20)], float)
    dearest_at_24 = np.tile(np.arange(24.0), (20, 1))
    found = [figure.verdict for figure in judge_iterations(outputs, dearest_at_24)]
    assert found == [*verdicts, "holds in kind", "not reproducible"]
