"""The verdict never contradicts the table, the means or itself on the page that a reader sees."""

import json
import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb
from tests.support import shared, sparse_layout


def answer_file(name):
    right = json.loads(shared("inputs", "answers", "expected.json").read_text())[name]["right"]
    return pd.read_csv(shared("inputs", "answers", name)), right


def npk():
    """R's `npk`: peas at Rothamsted, from Venables and Ripley (2002), Modern Applied Statistics with S."""
    plots = "011 110 000 101 100 111 001 010 010 111 100 001 100 111 001 010 110 000 101 011 101 110 011 000"
    yields = "49.5 62.8 46.8 57 59.8 58.5 55.5 56 62.8 55.8 69.5 55 62 48.8 45.5 44.2 52 51.5 49.8 48.8 57.2 59 53.2 56"
    data = pd.DataFrame([[{"0": "no", "1": "yes"}[x] for x in plot] for plot in plots.split()], columns=list("NPK"))
    return data.assign(block=np.repeat(list("abcdef"), 4), **{"yield": list(map(float, yields.split()))})


def test_npk_with_the_blocks_as_a_factor():
    study = wb.Study.from_formula("yield ~ block + N*P*K", npk())
    verdict, anova = study.verdict(), study.anova()
    assert anova.table["p"][["block", "N", "K"]].tolist() == pytest.approx(
        [0.013587, 0.004372, 0.028795], abs=1e-6
    )  # car
    assert verdict.table["status"][["block", "N", "P", "K"]].tolist() == ["possible", "possible", "no sign", "possible"]
    assert verdict.answer.startswith("Yield may depend on block, N and K, but")
    assert "N has p = 0.0044 in the Type II table, 0.022 alone, 0.073 allowing for the search" in verdict.details
    assert verdict.details.endswith("There is no sign that yield depends on P.")
    assert anova.shared["ss"].to_dict() == pytest.approx({"shared by block and N:P:K": 37.00}, abs=0.005)  # aov


def test_blocks_and_treatments_that_each_hide_the_other():
    data, right = answer_file("no_sign_rcbd.csv")
    verdict = wb.Study.from_formula("y ~ block + trt", data).verdict()
    assert verdict.table["status"].tolist() == ["possible", "possible"]
    assert verdict.document().tables[0].frame["p_2"].tolist() == pytest.approx(right["p"], abs=1e-6)
    assert "spends all of α" not in verdict.difference and "no allowance for the search" not in verdict.difference


def random_study(seed):
    """Weak effects, so that many terms lie near α, under each of the verdict's rules in turn."""
    random = np.random.default_rng(seed)
    if seed % 6 == 5:
        data = pd.DataFrame(list(product((-1, 1), repeat=4)), columns=list("ABCD"))
        data["y"] = data @ random.normal(0, 0.6, 4) + random.normal(size=16)
        return wb.Study(data, "y", list("ABCD"), order=3)
    data, factors = sparse_layout(seed, sizes=list(random.integers(2, 4, size=3)), filled=0.9)
    data["group"] = np.arange(len(data)) % 3
    data["y"] = sum(random.normal(0, 0.7, 4)[data[name]] for name in factors) + random.normal(size=len(data))
    arguments = [{}, {"order": 1}, {"robust": True}, {"units": "group"}, {"blocks": "group", "random": "group"}]
    return wb.Study(data, "y", factors, **{"order": 2} | arguments[seed % 6])


@pytest.mark.parametrize("seed", range(60))
def test_no_term_with_no_sign_is_significant_and_no_adjusted_p_is_shown_below_its_own(seed):
    study = random_study(seed)
    verdict, p = study.verdict(), study.anova().tests["p"]
    quiet = verdict.table.index[verdict.table["status"] == "no sign"]
    assert not (p.reindex(quiet) <= 0.05).any()
    if said := re.search(r"no (?:clear )?sign that y depends on ([^.]*)\.", verdict.summary):
        assert not (p.reindex(re.split(", | or ", said[1])) <= 0.05).any()
    shown = verdict.document().tables[0].frame
    assert not (shown["p"] < shown["p_unadjusted"]).any()
    assert ((shown["p"] <= 0.05) == (shown["status"] == "clear"))[shown["p"].notna()].all()
    for alone, adjusted in re.findall(r"([\d.]+) alone, ([\d.]+) allowing", verdict.summary):
        assert float(adjusted) >= float(alone)


def test_the_note_blames_the_ranking_s_stop_only_where_that_is_the_cause():
    """Each factor is significant beside the other, so the ranking stops at once; the empty model is adequate."""
    data = pd.DataFrame(list(product("abcd", "wxyz")), columns=["block", "trt"])
    i, j = np.divmod(np.arange(16), 4)
    data["y"] = 0.62 * i + 0.7 * j + np.array([1, -1, -1, 1])[i] * np.array([1, -1, -1, 1])[j] * 0.55
    study = wb.Study.from_formula("y ~ block + trt", data)
    verdict = study.verdict()
    assert (
        study.rank().effects["ix"].iloc[0] <= 0.05 and verdict.effects == [] and ["trt"] not in verdict.adequate_models
    )
    assert verdict.difference == (
        "The 1968 ranking also keeps block and trt, because it stops at the first significant step, and the verdict "
        "goes on to a smaller model that is adequate; the Type II table has p ≤ 0.05 for block and trt, because it "
        "adjusts for terms that the verdict does without."
    )


def test_two_covariates_that_hide_each_other():
    data, right = answer_file("collinear.csv")
    verdict = wb.Study.from_formula("y ~ diet + length + girth + (1|litter)", data).verdict()
    assert verdict.answer == "y depends on diet, and on at least one of length and girth."
    assert f"length and girth have p = {right['p']:.1e}" in verdict.details and "no sign" not in verdict.summary


@pytest.mark.parametrize(
    "arguments", [{"robust": True}, {"units": "litter"}, {"blocks": "litter", "random": "litter"}], ids=str
)
def test_at_least_one_of_them_matters_under_every_error(arguments):
    random = np.random.default_rng(4)
    data = pd.DataFrame({"litter": np.arange(48) // 6, "diet": np.arange(48) % 2, "length": random.normal(size=48)})
    data["girth"] = data["length"] + random.normal(0, 0.02, 48)
    data["y"] = data.eval("3 * diet + length + girth") + random.normal(size=48) + random.normal(size=8)[data["litter"]]
    verdict = wb.Study(data, "y", "diet", covariates=["length", "girth"], **arguments).verdict()
    assert verdict.answer == "y depends on diet, and on at least one of length and girth."
    assert "no sign" not in verdict.summary
    if "random" in arguments:
        within = data.groupby("litter").transform(lambda column: column - column.mean())
        (small,), (full,) = (
            np.linalg.lstsq(within[x], within["y"])[1] for x in (["diet"], ["diet", "length", "girth"])
        )
        p = stats.f.sf((small - full) / 2 / (full / 37), 2, 37)
        assert float(re.search(r"have p = (\S+):", verdict.details)[1]) == pytest.approx(p, rel=0.05, abs=0)


def crossed_twice():
    data = pd.DataFrame(list(product((-1, 1), repeat=3)) * 4, columns=list("ABC"))
    return data.assign(y=data.eval("3 * A * B + 3 * A * C") + np.repeat([1, -1, 0.5, -0.5], 8))


@pytest.mark.parametrize("robust", [False, True])
def test_a_page_says_that_a_term_is_in_through_an_interaction(robust, tmp_path):
    study = wb.Study(crossed_twice(), "y", list("ABC"), robust=robust)
    verdict = study.verdict()
    assert verdict.table.loc["B", "adjusted_p"] < 1e-6 < 0.9 < verdict.table.loc["B", "p"]  # programs keep the number
    assert re.search(r"\nB +clear +1\.0000 +A:B +\*", repr(verdict))
    assert "clear, through A:B" in verdict.plot().layout.yaxis2.ticktext
    study.report(tmp_path / "report.html")
    assert "in through" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_means_warn_only_of_the_interactions_that_the_verdict_finds():
    study = wb.Study(crossed_twice(), "y", list("ABC"))
    assert any(note.startswith("The effect of A clearly differs by C, so") for note in study.means(["A", "B"]).notes)
    both = "The effect of B clearly differs by A and the effect of C clearly differs by A, so"
    assert any(note.startswith(both) for note in study.means(["B", "C"]).notes)
    threefold = study.replace(data=crossed_twice().eval("y = y + 3 * A * B * C")).means(["A", "B"]).notes
    assert any("the interaction of A and B clearly differs by C" in note for note in threefold)


def test_the_false_three_way_warning():
    data, _ = answer_file("false_three_way_warning.csv")
    notes = wb.Study(data, "y", ["A", "B", "C"], subject="subject").means(["A", "B"]).notes
    assert [note.split(",")[0] for note in notes if "clearly" in note] == ["The effect of A clearly differs by C"]


@pytest.mark.parametrize(
    "formula, columns, caveat",
    [
        ("y ~ row + col + trt", 5, "That takes the interaction row:col to be absent"),
        ("y ~ row + col + trt + greek", 5, "That takes the interactions row:col, row:greek and col:greek to be absent"),
        ("y ~ row + col + trt", 4, "That takes the interaction row:col to be absent"),
        ("y ~ row + trt", 4, "There is no sign that y depends on row."),
    ],
    ids=["Latin", "Graeco-Latin", "Youden", "incomplete blocks"],
)
def test_a_square_gets_a_plain_first_sentence_and_then_its_caveat(formula, columns, caveat):
    plots = [(f"r{i}", f"c{j}", "ABCDE"[(i + j) % 5], "vwxyz"[(i + 2 * j) % 5]) for i, j in np.ndindex(5, columns)]
    data = pd.DataFrame(plots, columns=["row", "col", "trt", "greek"])
    data["y"] = 6 * (data["trt"] == "A") + np.random.default_rng(1).normal(size=len(data))
    verdict = wb.Study.from_formula(formula, data).verdict()
    assert verdict.answer == "y depends on trt." and verdict.details.startswith(caveat)
