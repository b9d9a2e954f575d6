"""Tables with a column for each condition."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb
from tests.designs import noise
from workbench.guess.proposal import TableSurvey
from workbench.study import contents_of


def wide(names, rows=10, **before):
    return pd.DataFrame(before | {name: noise(rows, seed) for seed, name in enumerate(names)})


def spec(data):
    return contents_of(wb.Study.guess(data))[0].spec


@pytest.mark.parametrize(
    "names, response, factors",
    [
        (["pre.1", "pre.2", "post.1", "post.2"], "value", ("phase", "occasion")),
        (["week1", "week2", "week10"], "value", ("week",)),
        (["mass_day0", "mass_day7", "mass_day14"], "mass", ("day",)),
        (["Baseline", "Week 4", "Week 8"], "value", ("condition",)),
        (["low_t1", "low_t2", "high_t1", "high_t2"], "value", ("level", "time")),
        (["2019", "2020", "2021"], "value", ("condition",)),
        (["pre", "post", "follow-up"], "value", ("phase",)),
    ],
)
def test_occasions_are_stacked_with_the_old_row_as_subject(names, response, factors):
    data = wide(names, diet=["a", "b"] * 5)
    found = spec(data)
    assert (found.responses, found.factors, found.subject) == ((response,), ("diet", *factors), "subject")
    means = data[names].mean(axis=1)
    between = stats.f_oneway(means[::2], means[1::2]).pvalue
    study = wb.Study.guess(data)
    assert study.anova().table.p["diet"] == pytest.approx(between) and "are stacked" in study.notes[0]


def test_before_and_after_is_a_paired_test_on_the_table_s_own_ids():
    data = wide(["before", "after"], patient=[f"P{i}" for i in range(10)])
    assert spec(data).subject == "patient"
    assert wb.Study.guess(data).anova().table.p["phase"] == pytest.approx(
        stats.ttest_rel(data.before, data.after).pvalue
    )


def test_groups_of_unequal_length_have_no_subject_and_no_missing_values():
    data = wide(["oak", "ash", "elm"])
    data.loc[7:, "ash"] = np.nan
    study = wb.Study.guess(data)
    assert spec(data).subject is None and not any("missing" in note for note in study.notes)
    assert study.anova().table.p["condition"] == pytest.approx(stats.f_oneway(data.oak, data.ash[:7], data.elm).pvalue)


def test_a_two_way_grid_has_two_factors_and_no_subject():
    found = spec(wide(["oak", "ash", "elm"], 4, soil=["clay", "loam", "sand", "peat"]))
    assert (found.factors, found.subject, found.order) == (("soil", "condition"), None, 1)


@pytest.mark.parametrize(
    "names, offers",
    [
        (["leaf_length", "leaf_width", "petal_length", "petal_width"], 1),
        (["q1", "q2", "q3"], 1),
        (["pre", "post"], 1),
        (["mass_t1", "mass_t2", "pulse_t1", "pulse_t2"], 2),
        (["height", "girth"], 0),
    ],
)
def test_what_may_be_different_measurements_is_only_offered(names, offers):
    data = wide(names, diet=["a", "b"] * 5)
    assert spec(data).factors == ("diet",) and len(TableSurvey(data).stackings) == offers
