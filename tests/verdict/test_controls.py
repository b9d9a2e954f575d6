"""A factorial plus controls: its table, means, verdict and guess, against R and against plain refits."""

import json
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb
from tests.panels.user import User
from tests.support import from_occupied, shared, sparse_layout

ROW = "control vs rest"
FACTORIAL = list(product(["ash", "lime"], [50, 100, 150]))
ONE = [("nil", 0), *FACTORIAL]


def trial(treatments=ONE, columns=("source", "rate"), gain=5, lost=(), seed=0, blocks=4):
    """Only the control differs."""
    random = np.random.default_rng(seed)
    data = pd.DataFrame(
        [(block, *each) for block in range(1, blocks + 1) for each in treatments], columns=["block", *columns]
    )
    data["treated"] = data["source"].isin(["ash", "lime"])
    data["y"] = 20 + gain * data["treated"] + data["block"] / 3 + random.normal(size=len(data))
    return data.drop(index=list(lost))


def study_of(data, factors=("source", "rate"), **arguments):
    return wb.Study(data, "y", list(factors), **arguments or {"blocks": "block"})


def fit(data, terms):
    """The residual sum of squares and the rank, with a column for every cell of each term."""
    columns = [pd.get_dummies(data.groupby(term.split(":")).ngroup()).to_numpy(float) for term in terms]
    design = np.column_stack([np.ones(len(data)), *columns])
    coefficients, _, rank, _ = np.linalg.lstsq(design, data["y"])
    return ((data["y"] - design @ coefficients) ** 2).sum(), rank


def p_of(data, smaller, larger, error):
    (small, low), (large, high), (error_ss, rank) = (fit(data, terms) for terms in (smaller, larger, error))
    if low == high:
        return None
    return stats.f.sf((small - large) / (high - low) / (error_ss / (len(data) - rank)), high - low, len(data) - rank)


def test_the_table_and_the_answer_of_the_given_trial():
    right = json.loads(shared("inputs", "answers", "expected.json").read_text())["factorial_plus_control.csv"]
    split = pd.DataFrame(right["right"]["split"])
    study = wb.Study.guess(pd.read_csv(shared("inputs", "answers", "factorial_plus_control.csv")))
    table = study.anova().table
    assert list(table.index) == ["block", ROW, "source", "rate", "source:rate", "Residual"]
    np.testing.assert_allclose(table[["df", "ss", "f", "p"]], split[["Df", "Sum Sq", "F value", "Pr(>F)"]], rtol=2e-6)
    assert study.verdict().answer == (
        "Yield differs between the control (source = none, rate = 0) and the rest, and also depends on source."
    )


@pytest.mark.parametrize(
    "treatments, columns, label, group",
    [
        (ONE, ["source", "rate"], ROW, "treated"),
        ([("nil", 0), ("standard", 75), *FACTORIAL], ["source", "rate"], "controls vs rest", "kind"),
        ([("nil", 0), ("water", 0), *FACTORIAL], ["source", "rate"], "controls vs rest", "treated"),
        (
            [("nil", 0, "-"), *((*each, t) for each in FACTORIAL for t in "EL")],
            ["source", "rate", "time"],
            ROW,
            "treated",
        ),
    ],
    ids=["one control", "two", "two at one rate", "three factors"],
)
@pytest.mark.parametrize("lost", [(), (0, 3, 9, 12)], ids=["balanced", "unequal"])
def test_the_row_is_that_of_a_plain_refit_and_the_df_add_up(treatments, columns, label, group, lost):
    data = trial(treatments, columns, lost=lost)
    data["kind"] = data["source"].mask(data["treated"], "rest")
    study = study_of(data, columns)
    table = study.anova().table
    assert table["df"].sum() == len(data) - 1
    assert table.loc[label, "ss"] == pytest.approx(fit(data, ["block"])[0] - fit(data, ["block", group])[0])
    verdict = study.verdict()
    assert verdict.table.loc[label, "status"] == "clear" and verdict.effects == []
    assert "depends" not in verdict.answer and "Apart from the control" in verdict.details
    assert study.means("source").table["mean"].notna().all() and study.means(columns).table["n"].all()


ERRORS = {
    "least squares": ({"blocks": "block"}, True),
    "weights": ({"blocks": "block", "weights": "block"}, True),
    "HC3": ({"blocks": "block", "robust": True}, True),
    "Welch": ({"robust": "welch"}, True),
    "random blocks": ({"blocks": "block", "random": "block"}, True),
    "balanced strata": ({"units": "block"}, False),
    "repeated measures": ({"subject": "block"}, False),
    "REML": ({"units": "block"}, True),
}


@pytest.mark.parametrize("name", ERRORS)
def test_under_every_error_model_it_agrees_with_one_factor_of_all_the_treatments(name):
    arguments, loses_rows = ERRORS[name]
    data = trial(lost=(3, 9, 12) if loses_rows else (), blocks=10)
    data = data.assign(treatment=data.index % 7, precision=data["block"])
    arguments = arguments | ({"weights": "precision"} if "weights" in arguments else {})
    study, one_way = study_of(data, **arguments), study_of(data, ["treatment"], **arguments).means("treatment")
    row = study.anova(type=3).table.loc[ROW]
    assert row["p"] == pytest.approx(one_way.contrast([-6, 1, 1, 1, 1, 1, 1]).joint["p"], rel=1e-5)
    by_source = one_way.contrast({"ash": [0, *[1 / 3] * 3, 0, 0, 0], "nil": [1, 0, 0, 0, 0, 0, 0]}).table
    means = study.means("source").table.loc[["ash", "nil"]]
    np.testing.assert_allclose(means[["mean", "se"]], by_source[["estimate", "se"]], rtol=1e-5)
    assert study.anova().table["df"].drop(["block", "Residual"], errors="ignore").sum() == 6
    assert "between the control (source = nil, rate = 0) and the rest" in study.verdict().answer
    assert study.verdict().effects == [] and ROW in study.compare_types().table.index


def test_type_one_keeps_its_rows_and_says_where_the_control_went():
    data = trial()
    anova = study_of(data).anova(type=1, order=["block", "rate"])
    assert anova.table["df"][[ROW, "rate", "source"]].tolist() == [0, 3, 1]
    assert any("its df go to rate" in note for note in anova.notes)


def test_the_row_can_be_looked_into():
    anova = study_of(trial(lost=[3])).anova(type=3)
    weights = anova.hypothesis(ROW).table.groupby(["source", "rate"], observed=True)["weight_1"].sum()
    np.testing.assert_allclose(weights / weights["nil"].item(), [-1 / 6] * 6 + [1])
    with pytest.raises(wb.InputError, match="several terms share"):
        anova.components(ROW)


def test_a_split_plot_tests_the_control_in_its_own_stratum():
    data = trial([(*each, variety) for each in ONE for variety in "PQ"], ["source", "rate", "variety"])
    data["y"] += 4 * (data["treated"] & (data["variety"] == "P"))
    data["plot"] = data.index // 2
    study = study_of(data, ["source", "rate", "variety"], units=["block", "plot"])
    strata = study.anova().strata
    plots = data.groupby(["block", "source", "rate", "treated"], as_index=False)["y"].mean()
    expected = p_of(plots, ["block"], ["block", "treated"], ["block", "source:rate"])
    assert strata.loc[("plot", ROW), "p"] == pytest.approx(expected) and ("Within", f"variety:{ROW}") in strata.index
    assert strata["df"].sum() == len(data) - 1
    assert "The gap between the control and the rest differs by variety." in study.verdict().details
    assert any("The effect of rate clearly differs by variety" in note for note in study.means("rate").notes)


def test_the_closed_test_is_that_of_a_refit_of_every_model():
    data = trial(gain=1.2, lost=(3, 9, 12), seed=2).eval("y = y + 0.8 * (source == 'ash')")
    within = {
        "treated": set(),
        "source": {"treated"},
        "rate": {"treated"},
        "source:rate": {"treated", "source", "rate"},
    }

    def adequacy(model):
        def p(smaller, larger):
            return p_of(data, ["block", *smaller], ["block", *larger], ["block", *larger])

        lacking = within.keys() - model
        tests = [(p(model | within[t], model | within[t] | {t}), 0.2 ** len(within[t] - model)) for t in lacking]
        pooled, total = p(model, within), sum(weight for _, weight in tests)
        return pooled if len(tests) == 1 else min(1, pooled / 0.2, *(p * total / (w * 0.8) for p, w in tests))

    sets = (set(some) for size in range(4) for some in combinations(within, size))
    models = [model for model in sets if all(within[term] <= model for term in model)]
    expected = [max(adequacy(model) for model in models if term not in model) for term in within]
    assert study_of(data).verdict().table["adjusted_p"].tolist() == pytest.approx(expected)


def test_a_control_that_lies_between_the_sources_is_not_said_to_differ():
    data = trial(gain=0).eval("y = y + 4 * (source == 'ash') - 4 * (source == 'lime')")
    study = study_of(data)
    verdict = study.verdict()
    assert verdict.answer == "y depends on source."
    assert "On average, there is no sign that the control (source = nil, rate = 0) differs" in verdict.details
    assert study.fit(effects=verdict.effects).coefficients.index.str.startswith("source").any()


def test_the_means_have_the_control_beside_the_levels_of_each_factor():
    data = trial()
    study = study_of(data)
    for factor in ("source", "rate"):
        means = study.means(factor).with_letters().table
        np.testing.assert_allclose(means["mean"], data.groupby(factor)["y"].mean())
        assert means["letters"][means["n"] == 4].item() == "b" and set(means["letters"][means["n"] > 4]) == {"a"}
    np.testing.assert_allclose(study.means("block").table["mean"], data.groupby("block")["y"].mean())
    both = study.means(["source", "rate"])
    assert len(both.table) == 7 and len(both.pairs().table) == 21 and len(both.pairs(within="rate").table) == 3
    assert sorted(round(x) == x for line in both.plot().data for x in line.x) == [False] * 4 + [True] * 3
    assert not any("empty" in note or "confounded" in note for note in (*both.notes, *study.anova().notes))


def test_weights_for_the_whole_grid_still_work():
    data = trial()
    means, cell = study_of(data).means(["source", "rate"]), data.groupby(["source", "rate"])["y"].mean()
    expected = cell["ash", 50] - cell["ash", 100] - cell["lime", 50] + cell["lime", 100]
    by_position = means.contrast([0, 1, -1, 0, 0, -1, 1, 0, 0, 0, 0, 0])
    crossed = means.interaction_contrast({"source": [1, -1, 0], "rate": [0, 1, -1, 0]})
    assert [each.table["estimate"].item() for each in (by_position, crossed)] == pytest.approx([expected] * 2)
    assert means.interaction_contrast({"source": [1, 0, -1], "rate": [1, -1, 0, 0]}).table["estimate"].isna().all()


@pytest.mark.parametrize("extra", ["treatment", "treated", None])
def test_the_guess_takes_the_factorial_and_not_its_codes(extra):
    data = trial().assign(treatment=lambda rows: rows.index % 7 + 1)
    study = wb.Study.guess(data[["block", *filter(None, [extra]), "source", "rate", "y"]])
    assert study.anova().table.index.tolist() == ["block", ROW, "source", "rate", "source:rate", "Residual"]


@pytest.mark.parametrize("blank", [["source"], ["source", "rate"]], ids=str)
def test_a_control_that_was_left_blank_is_pointed_out(blank):
    data = trial([("nil", 0), ("nil", 0), *FACTORIAL])
    data[blank] = data[blank].where(data["treated"])
    study = wb.Study.guess(data.drop(columns="treated"))
    assert "source:rate" in study.anova().table.index
    assert study.verdict().cautions[0].text.startswith(f"8 rows that are blank in {' and '.join(blank)} are left out")


def test_layouts_with_no_control_are_left_alone():
    complete = trial(list(product(["ash", "lime", "urea"], [0, 50, 100])))
    gaps = complete.assign(source=complete["source"].mask(complete.index.isin([1, 5, 14])))
    for data in (complete, complete.query("not (source == 'ash' and rate == 0)"), gaps):
        study = study_of(data)
        assert "control" not in repr(study.anova()) + repr(study.verdict()) + repr(study.means("rate"))


LAYOUTS = {
    "one control": (ONE, ["source", "rate"], {"blocks": "block"}),
    "rate first": ([each[::-1] for each in ONE], ["rate", "source"], {"blocks": "block"}),
    "two controls": ([("nil", 0), ("standard", 75), *FACTORIAL], ["source", "rate"], {"blocks": "block"}),
    "two at one rate": ([("nil", 0), ("water", 0), *FACTORIAL], ["source", "rate"], {"blocks": "block"}),
    "crossed": ([(*each, v) for each in ONE for v in "PQ"], ["source", "rate", "variety"], {"blocks": "block"}),
}


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.parametrize("lost", [(), (0, 3, 9, 12)], ids=["balanced", "unequal"])
def test_the_skeleton_has_the_rows_of_the_table(name, lost):
    treatments, columns, arguments = LAYOUTS[name]
    study = study_of(trial(treatments, columns, lost=lost), columns, **arguments)
    skeleton = study.layout.skeleton
    assert list(zip(skeleton["term"], skeleton["df"], strict=True)) == list(study.anova().table["df"].items())


def test_the_skeleton_of_a_split_plot_has_the_control_in_each_stratum():
    data = trial([(*each, variety) for each in ONE for variety in "PQ"], ["source", "rate", "variety"])
    study = study_of(data.assign(plot=data.index // 2), ["source", "rate", "variety"], units=["block", "plot"])
    df = study.layout.skeleton.set_index(["stratum", "term"])["df"]
    assert df["plot"].to_dict() == {ROW: 1, "source": 1, "rate": 2, "source:rate": 2, "Residual": 18}
    assert df["rows"].to_dict() == study.anova().strata["df"]["Within"].to_dict()


def test_cells_that_cannot_exist_are_put_down_to_the_design():
    user = User.opening(trial().drop(columns="treated"))
    study = user.study
    said = " ".join([*study.notes, *study.fit().notes, *study.rank().notes])
    assert "are empty" not in said and "confounded" not in " ".join(study.notes)
    assert any("plus the control (source = nil, rate = 0)" in note for note in study.notes)
    assert any("is confounded" in note for note in study.rank().notes)  # a ranking has no row for the control
    assert study.layout.summary == (
        "20 of the 48 cells of block × source × rate are empty, as they must be in a factorial plus a control."
    )
    cells = user.text("cells")
    assert study.layout.summary in cells and "One observation at" not in cells


def test_a_lost_plot_is_the_only_cell_that_is_named():
    study = study_of(trial(lost=[1]))
    assert study.notes[0] == (
        "21 of the 48 cells of block × source × rate are empty, which is 1 more than must be in a factorial plus a "
        "control: (block = 1, source = ash, rate = 50)."
    )
    assert study.layout.worth_filling.iloc[0, :3].tolist() == [1, "ash", 50]


def test_a_click_on_the_row_shows_what_it_tests():
    user = User.opening(trial().drop(columns="treated")).does("select_row", ROW)
    assert f"The Type II row for {ROW} tests whether" in user.text("tables")
    assert user.report().front.headline.answer == user.study.verdict().answer


@pytest.mark.parametrize("seed", range(40))
def test_with_the_shared_df_the_rows_of_any_layout_add_up(seed):
    data, factors = sparse_layout(seed, filled=0.35)
    study = wb.Study(data, "y", factors, order=1 + seed % 2)
    for anova in (study.anova(), study.anova(type=3)):
        df = pd.concat([anova.table["df"], anova.shared["df"]])
        assert df[~df.index.duplicated()].sum() == len(data) - 1


def test_two_factorials_that_share_no_level():
    data = trial([*FACTORIAL, *product(["urea", "dung"], [10, 20])], lost=[2])
    table = study_of(data).anova().table
    expected = fit(data, ["block"])[0] - fit(data, ["block", "treated"])[0]
    assert table.loc["shared by source and rate", "ss"] == pytest.approx(expected)


def test_what_empty_cells_confound_within_the_factorial_is_not_put_down_to_the_control():
    data = from_occupied("000 112 121 131 132 211 212 222 231 232")
    table = wb.Study(data, "y", list("ABC"), order=2).anova().table
    assert table["df"].sum() == len(data) - 1 and table.loc["shared by A:B and B:C", "df"] == 1
    data["treated"] = data["A"] > 0
    assert table.loc[ROW, "ss"] == pytest.approx(fit(data, [])[0] - fit(data, ["treated"])[0])
