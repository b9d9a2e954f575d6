"""Sentences about the data and the method, each held against the fact that it states."""

import re

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.answers import answered
from tests.panels.user import User
from tests.support import shared
from workbench.display.document import Table
from workbench.report.contents import report_of

formula = wb.Study.from_formula
NOISE = re.compile(r"\de-(1[3-9]|[23]\d)")


def reported(study):
    return report_of(User(study).state.settings.findings())


def visits(subjects=20, occasions=4, seed=0):
    rng = np.random.default_rng(seed)
    who, t = np.repeat(np.arange(subjects), occasions), np.tile(np.arange(occasions), subjects)
    y = rng.normal(size=subjects)[who] + t**2 + (1 + t) * rng.normal(size=len(t))
    base = rng.normal(size=subjects)[who]
    return pd.DataFrame({"id": who, "g": np.where(who % 2, "a", "b"), "t": t, "base": base, "y": y})


def invented_or_given(name, invented):
    return pytest.mark.parametrize("data", [lambda: invented, lambda: answered(name)[0]], ids=["invented", name])


@invented_or_given("subjects_kept", visits().assign(base=lambda d: d.base.mask(d.id < 3)).iloc[:-1])
def test_subjects_that_are_left_out_are_counted(data):
    study = formula("y ~ base + g*C(t)", data(), subject="id")
    short = (data().dropna().groupby("id").size() < 4).sum()
    lost = "Of the table's 20 subjects, 3 had no usable row and were left out."
    assert f"{lost} Of the 17 subjects analysed, {short} lacked some occasions" in study.anova().methods
    assert lost in study.anova().notes and lost in reported(study).front.design


def test_complete_subjects_are_not_said_to_have_missed_visits_and_lost_ones_are_counted_all_the_same():
    assert "subjects" not in formula("y ~ g*C(t)", visits(), subject="id", covariance="unstructured").anova().methods
    one_lost = formula("y ~ g*C(t)", visits().assign(y=lambda d: d.y.mask(d.id == 0)), subject="id")
    assert "20 subjects, 1 had no usable row and was left out. The repeated" in one_lost.anova().methods


@invented_or_given("methods_omit_summary", visits().iloc[:-1])
def test_the_methods_tell_a_least_squares_summary_from_the_models_own_fit(data):
    summary = formula("y ~ g*t", data(), subject="id")
    own = summary.replace(covariance="unstructured")
    assert not np.allclose(summary.slopes("t", "g").table.slope, own.slopes("t", "g").table.slope, rtol=1e-3)
    assert "least-squares summary" in summary.anova().methods and "summary" not in own.anova().methods


@invented_or_given("checks_equal_variances", visits(5, 10).iloc[:-1])
def test_occasions_are_said_to_have_their_own_variances_only_where_they_have(data):
    gaps = data()
    complete = gaps[gaps.groupby("id").y.transform("size") == 10]
    for rows, is_free in (gaps, False), (complete, True):
        study = formula("y ~ C(t)", rows, subject="id")
        assert (study.means("t").table.se.round(8).nunique() > 2) == is_free
        assert any("each occasion its own" in note for note in study.checks().notes) == is_free
        assert study.checks().spread.empty == is_free


COUNTED = pd.DataFrame({"g": list("aaaabbbb"), "y": [1.0, 2, 3, 4, 2, 3, 4, 6], "k": [3, 5, 0, 2, 0, 4, 6, 0]})


@invented_or_given("zero_counts", COUNTED)
def test_a_count_or_a_weight_of_zero_is_no_missing_value(data):
    for role in "counts", "weights":
        report = reported(formula("y ~ g", data(), **{role: "k"}))
        assert "missing" not in report.front.design + report.methods and "3 rows" in report.methods


def test_rows_and_the_observations_that_they_stand_for_are_counted_apart():
    data = COUNTED.assign(y=COUNTED.y.mask(COUNTED.index == 1)).set_axis([0, 0, 1, 1, 2, 2, 3, 3])
    study = formula("y ~ g", data, counts="k")
    assert "5 of 20 observations are left out for missing values: 5 in y." in study.notes
    assert "n = 15 observations (1 row with missing values left out)" in reported(study).front.design


def thrice():
    data = pd.concat([visits(6, 3, seed) for seed in range(3)]).sort_index(kind="stable").reset_index(drop=True)
    return data.assign(cond=data.t.astype(str), y=data.y + 60 * data.index.isin([48, 49, 50]))


@invented_or_given("outlier_is_a_mean", thrice())
def test_an_outlier_that_is_a_mean_names_its_rows(data):
    study = formula("y ~ cond", data().sample(frac=1, random_state=0), subject="id")
    (note,) = (note for note in study.verdict().notes if "gross outlier" in note)
    named = re.match(r"The mean of rows (\d+), (\d+) and (\d+) is a gross outlier", note).groups()
    assert sorted(named) == ["48", "49", "50"] and f"y = {data().y[48:51].mean():.6g} lies" in note
    assert any("one subject's mean in a cell" in note for note in study.means("cond").pairs().notes)


AGED = pd.DataFrame({"coating": np.repeat(["bare", "wax"], 6), "days": [1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 13.0]})
AGED["firmness"] = 50 - AGED.days + 3 * (AGED.coating == "wax") + np.random.default_rng(0).normal(0, 0.3, 12)


@invented_or_given("ancova_plot_raw_means", AGED)
def test_plain_and_adjusted_means_are_each_labelled(data):
    study = formula("firmness ~ days + coating", data())
    means, front = study.means("coating"), reported(study).front
    assert means.table["mean"].idxmax() == "wax" and study.describe().table["mean"].idxmax() == "bare"
    assert "plain means" in front.figures[0]["layout"]["title"]["text"]
    tables = front.excerpts[1].document.tables[0], means.pairs().document().tables[1]
    assert all("adjusted for days" in text for text in (means.summary, *(table.foot for table in tables)))
    assert means.draw_means()["layout"]["title"]["text"].startswith("Adjusted means")
    assert "These means are adjusted for days" in User(study).text("means")
    plain = formula("firmness ~ coating", data()).means("coating")
    assert "djusted" not in repr(plain) + plain.draw_means()["layout"]["title"]["text"]


def sites():
    data = pd.MultiIndex.from_product([["N", "S", "W"], [1, 2, 3], list("ABCD")], names=["Location", "Rep", "Trt"])
    return data.to_frame(index=False).assign(Yield=np.random.default_rng(0).normal(50, 3, 36).round(1))


@invented_or_given("multisite_blocks", sites())
def test_a_design_that_nobody_chose_is_not_named(data, tmp_path):
    for study in wb.Study.guess(data()), formula("Yield ~ Location*Trt + (1|Location:Rep)", data()):
        study.report(tmp_path / "report.html")
        text = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<script")[0]
        assert "Rows were grouped by Location × Rep" in text
        assert not re.search("split.plot|whole plot|subplot", text, re.IGNORECASE)


def test_subjects_seen_once_are_not_repeated_measures_and_unequal_groups_are_not_balanced():
    assert reported(formula("base ~ g", visits(occasions=1), subject="id")).front.design.startswith("There were 20")
    assert "design was balanced" in formula("y ~ g + (1|id)", visits(8)).anova().methods
    assert "design was balanced" not in formula("y ~ g + (1|id)", visits(7)).anova().methods


def test_a_transformation_outside_box_coxs_interval_is_only_the_nearest():
    x = np.linspace(1, 9, 60)
    y = (x + np.random.default_rng(0).normal(0, 0.02, 60)) ** 6
    checks = formula("y ~ x", pd.DataFrame({"x": x, "y": y})).checks()
    assert checks.box_cox["lower"] > 0
    assert any("holds no usual transformation; the nearest is its logarithm" in note for note in checks.notes)


ZEROS = pd.DataFrame({"spray": np.repeat(list("abc"), 3), "killed": [0.1, 0.2, -0.3, 70.1, 72.3, 75.9, 0, 0, 0]})


@invented_or_given("letters_constant_groups", ZEROS)
@pytest.mark.parametrize("robust", [False, "welch"])
def test_a_zero_is_shown_as_zero(data, robust):
    study = formula("killed ~ spray", data(), robust=robust)
    means = study.means("spray")
    for result in means, means.pairs(), study.describe(), study.replace(robust=False).fit():
        tables = result.document().tables
        numbers = [table.shown()[1] for table in (Table("", t.frame.filter(regex="^(?!p$|p_)")) for t in tables)]
        assert not NOISE.search(f"{result.summary.partition('p =')[0]} {numbers}"), result


def test_a_small_number_is_not_taken_for_zero():
    def shown(**columns):
        return [row[0] for row in Table("", pd.DataFrame(columns)).shown()[1]]

    assert shown(estimate=[1e3, 2e-15, 2e-15], se=[1, 1e-16, 1])[1:] == ["2.000e-15", "0.00"]
    assert shown(mean=[1e9, 2e-9], sd=[1e8, 1e-10])[1] == "2.000e-09"
    assert shown(estimate=[1e3, 2e-15])[1] == "2.000e-15"
    covariance = pd.DataFrame([[1e-30, 1e-16], [1e-31, 1.0]], list("ab"), list("ab"))
    assert np.array(Table("", covariance).shown()[1], dtype=float).tolist() == [[1e-30, 1e-16], [0, 1]]


@pytest.mark.parametrize("unit", [1, 1e-12])
def test_currents_in_amperes_keep_their_digits(unit):
    data = pd.read_csv(shared("inputs", "15_tiny_units.csv")).assign(current=lambda d: d.current * unit)
    means = formula("current ~ electrode*surface", data).means(["electrode", "surface"])
    shown = [float(row[2]) for row in means.document().tables[0].shown()[1]]
    np.testing.assert_allclose(shown, data.groupby(["electrode", "surface"]).current.mean(), rtol=1e-3)
