"""Letters, Type IV, counts, orders of levels and the study's α, against plain calculations."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb
from tests.from_r import invented
from tests.panels.test_state import Drawn
from tests.support import sparse_layout
from workbench.panels.sources import starting_with
from workbench.panels.state import State

TRIAL = invented("trial")


def one_way(seed, levels, sizes=(2, 12)):
    random = np.random.default_rng(seed)
    line = np.repeat(np.arange(levels), random.integers(*sizes, levels))
    return pd.DataFrame({"line": line, "y": 20 + random.normal(0, 1.5, levels)[line] + random.normal(size=len(line))})


@pytest.mark.parametrize(("seed", "levels"), [(0, 2), (1, 5), (2, 9), (3, 20), (4, 150)])
def test_two_means_share_a_letter_exactly_when_they_are_not_shown_to_differ(seed, levels):
    means = wb.Study(one_way(seed, levels), "y", "line").means("line")
    pairs = means.pairs("none" if levels > 20 else "tukey")
    letters = {str(level): set(re.findall(r"[a-zA-Z]\d*", own)) for level, own in pairs.letters.items()}
    for a, b, p in pairs.table[["a", "b", "p"]].itertuples(index=False):
        assert bool(letters[a] & letters[b]) == (p > 0.05)
    assert "a" in letters[str(means.table["mean"].idxmax())] and all(letters.values())


def test_letters_stand_in_the_table_and_on_the_plot_with_what_they_do_not_mean():
    means = wb.Study(one_way(1, 5), "y", "line").means("line")
    lettered, letters = means.with_letters(), means.pairs().letters
    assert lettered.table["letters"].equals(letters) and "letters" not in means.table
    marks = lettered.plot().layout.annotations
    assert [mark.text for mark in marks] == letters.tolist()
    np.testing.assert_allclose([mark.y for mark in marks], means.table["upper"])
    assert "does not show that they are equal" in str(lettered) and "LSD (5%" in str(means.pairs())
    with pytest.raises(wb.InputError, match="leave `control` out"):
        _ = means.pairs(control=0).letters


def test_a_mean_that_cannot_be_estimated_has_no_letter_and_each_family_has_its_own():
    means = wb.Study(invented("gaps"), "y", ["A", "B"]).means(["A", "B"])
    letters = means.pairs(within="B").letters
    assert (letters == "").equals(means.table["mean"].isna().rename("letters"))
    assert all("a" in "".join(family) for _, family in letters.groupby("B"))


def test_sed_lsd_and_cv():
    data = one_way(5, 6, (4, 5))
    pairs, variance = wb.Study(data, "y", "line").means("line").pairs(), data.groupby("line")["y"].var().mean()
    assert pairs.sed == pytest.approx(np.sqrt(2 * variance / 4))
    assert pairs.lsd == pytest.approx(stats.t.ppf(0.975, 18) * pairs.sed)
    assert pairs.cv == pytest.approx(100 * np.sqrt(variance) / data["y"].mean())
    assert np.isnan(wb.Study(data.assign(y=data.y - 20), "y", "line").means("line").pairs().cv)


def test_five_hundred_levels_are_compared():
    data = one_way(6, 500, (3, 4))
    table = wb.Study(data, "y", "line").means("line").pairs().table
    assert len(table) == 124_750
    for row in table[table["p"].between(1e-4, 0.9)].sample(3, random_state=0).itertuples():
        assert row.p == pytest.approx(stats.studentized_range.sf(abs(row.t) * np.sqrt(2), 500, 1_000), rel=1e-6)
        assert stats.nct.cdf(row.t, 1_000, row.d_lower * np.sqrt(3 / 2)) == pytest.approx(0.975, rel=1e-6)


def test_cohens_d_of_repeated_measures_takes_the_spread_of_one_observation():
    data = invented("visits").query("phase == 'p1' & hour <= 'h2'")
    row = wb.Study(data, "y", "hour", subject="id").means("hour").pairs().table.iloc[0]
    assert row["cohens_d"] == pytest.approx(row["difference"] / np.sqrt(data.groupby("hour")["y"].var().mean()))
    assert row["d_lower"] < row["cohens_d"] < row["d_upper"]


def f_of(data, factors, contrasts):
    """The F test of weights on the cell means."""
    cells = data.groupby(factors)["y"]
    weights = np.array([[contrast.get(cell, 0) for cell in cells.size().index] for contrast in contrasts], dtype=float)
    values, error = weights @ cells.mean(), (cells.var().fillna(0) @ (cells.size() - 1)) / (len(data) - cells.ngroups)
    return values @ np.linalg.solve(weights / cells.size().to_numpy() @ weights.T, values) / len(values) / error


@pytest.mark.parametrize("seed", range(12))
def test_type_four_compares_each_level_with_the_last_over_the_cells_that_both_have(seed):
    data, factors = sparse_layout(seed, (3, 4) if seed % 2 else (3, 2, 3), filled=0.8)
    occupied, (*others, last) = set(data.groupby(factors).groups), sorted(data["A"].unique())
    contrasts = []
    for level in others:
        both = [cell[1:] for cell in occupied if cell[0] == level and (last, *cell[1:]) in occupied]
        contrasts.append({(a, *rest): sign / len(both) for a, sign in ((level, 1), (last, -1)) for rest in both})
    anova = wb.Study(data, "y", factors).anova(type=4)
    assert anova.table.loc["A", "f"] == pytest.approx(f_of(data, factors, contrasts))
    drawn = anova.hypothesis("A").table.set_index(factors)["weight_1"]
    assert drawn[drawn != 0].to_dict() == pytest.approx(contrasts[0])


def test_type_four_is_type_three_without_empty_cells_and_otherwise_states_the_order():
    study = wb.Study(TRIAL, "y", ["diet", "sex"], covariates="x")
    pd.testing.assert_frame_equal(study.anova(type=4).table, study.anova(type=3).table)
    notes = wb.Study(invented("gaps"), "y", ["A", "B"]).anova(type=4).notes
    assert any("The order here is A: a1, a2, a3; B: b1, b2, b3, b4." in note for note in notes)


def test_counts_are_repeated_rows(tmp_path):
    data = TRIAL.assign(times=np.arange(len(TRIAL)) % 4)
    counted = wb.Study.from_formula("y ~ x + diet", data, counts="times")
    repeated = wb.Study.from_formula("y ~ x + diet", data.loc[data.index.repeat(data["times"])])
    pd.testing.assert_frame_equal(counted.anova().table, repeated.anova().table)
    pd.testing.assert_frame_equal(counted.means("diet").table, repeated.means("diet").table)
    assert counted.rows_used == data["times"].sum()
    counted.save(tmp_path / "study.json")
    assert wb.load(tmp_path / "study.json").rows_used == counted.rows_used


def test_weights_have_no_unit_and_a_row_of_no_weight_is_left_out():
    data = TRIAL.assign(z=TRIAL["z"].where(TRIAL.index != 3, 0))
    one = wb.Study.from_formula("y ~ x + I(x^2) + diet", data, weights="z")
    other = one.replace(data=data.drop(3).assign(z=data["z"] * 1e6))
    np.testing.assert_allclose(one.fit().coefficients, other.fit().coefficients, rtol=1e-9)
    pd.testing.assert_frame_equal(one.verdict().table, other.verdict().table)
    assert "1 row of no weight is left out" in " ".join(one.notes)


@pytest.mark.parametrize(
    ("call", "sentence"),
    [
        (lambda: wb.Study(TRIAL.assign(w=-TRIAL.z), "y", "diet", weights="w"), "use numbers from 0 up"),
        (lambda: wb.Study(TRIAL, "y", "diet", counts="z"), "use whole numbers"),
        (lambda: wb.Study(TRIAL, "y", "diet", weights=TRIAL.z), "the name of one column"),
        (lambda: wb.Study(TRIAL, "y", "diet", weights="z", units="dose"), "cannot be combined"),
        (lambda: wb.Study(TRIAL, "y", "diet", alpha=5), "between 0 and 1"),
        (lambda: wb.Study(TRIAL, "y", "diet", robust="welsh"), "choose 'hc3' or 'welch'"),
        (lambda: wb.Study.from_formula("y ~ x + diet", TRIAL).anova(robust="welch"), "no covariates"),
        (lambda: wb.Study.from_formula("log(dose) ~ diet", TRIAL), "'dose' is 0 in row"),
        (lambda: wb.Study.from_formula("log(y + 1) ~ diet", TRIAL), "of a plain column only"),
        (lambda: wb.Study.from_formula("exp(y) ~ diet", TRIAL), "cannot call 'exp'"),
        (lambda: wb.Study.from_formula("y ~ x - 1", TRIAL), "through the origin"),
        (lambda: wb.Study.from_formula("y ~ x + diet", TRIAL).means("diet", at={"z": 1}), "no covariate 'z'"),
        (lambda: wb.Study.from_formula("y ~ x + diet", TRIAL).means("diet", at={"x": [1, 2]}), "give one number"),
        (lambda: wb.Study.from_formula("y ~ x + diet", TRIAL).slopes("z", "diet"), "no covariate 'z'"),
    ],
)
def test_refusals(call, sentence):
    with pytest.raises(wb.InputError, match=sentence):
        call()


@pytest.mark.parametrize(
    "formula",
    [
        "y ~ 0 + diet * factor(dose)",
        "y ~ as.factor(diet) * as.factor(dose) - 1",
        "Q('y') ~ C(Q(\"diet\"), Treatment(reference='b')) * C(dose, Sum)",
        "cbind(y, log(y2)) ~ C(diet, contr.sum) * C(dose)",
    ],
)
def test_other_spellings_of_one_model(formula):
    expected = wb.Study(TRIAL, "y", ["diet", "dose"]).anova(type=3).table
    pd.testing.assert_frame_equal(wb.Study.from_formula(formula, TRIAL).anova(type=3).table, expected)


def test_a_transformed_study_is_saved_predicts_and_draws_on_the_original_scale(tmp_path):
    study = wb.Study.from_formula("log2(y) ~ log(x) + diet", TRIAL)
    study.save(tmp_path / "study.json")
    means = wb.load(tmp_path / "study.json").means("diet", at={"x": 9})
    np.testing.assert_allclose(means.table["mean"], study.fit().predict(pd.DataFrame({"x": 9, "diet": list("abc")})))
    np.testing.assert_allclose(means.plot().data[0].y, 2 ** means.table["mean"])
    np.testing.assert_allclose(means.pairs().plot().data[0].x, 2 ** means.pairs().table["difference"])
    assert means.summary.startswith("The geometric mean of y by diet") and "base 2" in means.methods


def test_a_column_is_taken_back_only_if_it_holds_what_its_name_says():
    for function, is_taken_back in ((np.log, True), (np.log10, False)):
        means = wb.Study(TRIAL.assign(**{"log(y)": function(TRIAL.y)}), "log(y)", "diet").means("diet")
        assert means.original_scale.equals(means.table) != is_taken_back


def test_slopes_are_each_levels_own_even_where_the_model_has_one():
    slopes = wb.Study.from_formula("y ~ x + diet", TRIAL).slopes("x", "diet")
    expected = [stats.linregress(rows.x, rows.y).slope for _, rows in TRIAL.groupby("diet")]
    np.testing.assert_allclose(slopes.table["slope"], expected)
    np.testing.assert_allclose(slopes.plot().data[0].y, expected)
    assert "x:diet joins the model" in " ".join(slopes.notes)
    curved = wb.Study.from_formula("y ~ (x + I(x^2)) * diet", TRIAL).slopes("x", "diet")
    tangents = [np.polyval(np.polyder(np.polyfit(r.x, r.y, 2)), TRIAL.x.mean()) for _, r in TRIAL.groupby("diet")]
    np.testing.assert_allclose(curved.table["slope"], tangents)


def test_slopes_take_the_label_of_an_effect_as_means_do():
    study = wb.Study.from_formula("y ~ x + diet * sex", TRIAL)
    expected = [stats.linregress(rows.x, rows.y).slope for _, rows in TRIAL.groupby(["diet", "sex"])]
    np.testing.assert_allclose(study.slopes("x", "diet:sex").table["slope"], expected)


def shades(labels=("none", "low", "medium", "high")):
    steps = np.repeat(np.arange(4), 3)
    return pd.DataFrame({"shade": np.array(labels)[steps], "y": steps + np.random.default_rng(0).normal(0, 0.3, 12)})


def test_trends_follow_a_known_or_stated_order_and_say_which():
    numbered = wb.Study(shades((0, 1, 2, 3)), "y", "shade")
    words = ("oak", "ash", "yew", "elm")
    for study, order in (
        (wb.Study(shades(), "y", "shade"), "none, low, medium, high"),
        (wb.Study(shades(words), "y", "shade", levels={"shade": words}), "oak, ash, yew, elm"),
        (
            wb.Study(shades(words).astype({"shade": pd.CategoricalDtype(words, True)}), "y", "shade"),
            "oak, ash, yew, elm",
        ),
    ):
        fit, parts = study.fit(coding="polynomial"), study.anova().components("shade", "polynomial")
        powers = study.replace(quantitative="shade")
        np.testing.assert_allclose(fit.coefficients, numbered.fit(coding="polynomial").coefficients)
        for table in (parts.table, powers.anova().table[:3]):
            np.testing.assert_allclose(table["ss"], numbered.anova().components("shade").table["ss"])
        np.testing.assert_allclose(powers.fit().predict(study.data), study.fit().predicted)
        assert all(f"in the order {order}." in " ".join(each.notes) for each in (fit, parts, powers))
    unknown = wb.Study.from_formula("y ~ C(shade, Poly)", shades(words))
    assert "in the order ash, elm, oak, yew. That order is only alphabetical" in " ".join(unknown.notes)


def test_every_sentence_and_title_follows_the_studys_alpha(tmp_path):
    study = wb.Study(TRIAL, ["y", "y2"], ["diet", "dose"], covariates="x", alpha=0.2)
    assert study.verdict().alpha == 0.2 and list(study.rank().significant_at) == [0.2]
    assert list(study.rank(alpha=0.01).significant_at) == [0.01]
    study.report(tmp_path / "report.html")
    text = re.sub(
        r'<script.*?</script>|(title|data-tip)="[^"]*"', "", (tmp_path / "report.html").read_text("utf-8"), flags=re.S
    )
    assert not re.search(r"(≤|α =) 0\.05\b|95% (interval|confidence)|are 95%", text)
    coefficients = study.fit().coefficients
    reach = stats.t.ppf(0.9, study.fit().residual_df) * coefficients["se"]
    np.testing.assert_allclose(coefficients["upper"], coefficients["estimate"] + reach)
    for result, kind in ((study.means("diet"), None), (study.fit(), "coefficients"), (study.anova(), None)):
        assert "80%" in result.plot(kind).layout.title.text


def crossing():
    data = pd.DataFrame(list(product("pq", "stu")) * 5, columns=["A", "B"])
    return wb.Study(data.assign(y=4.0 * data.A.eq("p") * data.B.eq("s") + np.sin(data.index * 7)), "y", ["A", "B"])


def test_means_of_a_factor_in_a_clear_interaction_are_warned_of_and_the_tab_opens_on_it():
    study = crossing()
    assert [note.remedy.value for note in study.means("A").footnotes if note.kind == "interaction"] == [("A", "B")]
    for quiet in (study.means(["A", "B"]), study.replace(order=1).means("A")):
        assert not any(note.kind == "interaction" for note in quiet.footnotes)
    assert set(State(starting_with(study)).settings.findings().means_by) == {"A", "B"}


def test_the_means_tab_names_dunnett_and_keeps_the_control_when_a_factor_is_added():
    state = State(starting_with(wb.Study(TRIAL, "y", ["diet", "sex"], order=1)))
    state.act("show_tab", "means")
    shown = state.settings.findings().means_by
    assert shown == ("diet",) and "Tukey-Kramer" in Drawn(state).text
    state.act("set_control", "a")
    assert "Dunnett" in Drawn(state).text and "Tukey-Kramer" not in Drawn(state).text
    state.act("toggle_means_factor", shown, "sex")
    table = state.settings.findings().pairs().value.table
    assert table[["within", "b"]].drop_duplicates().to_numpy().tolist() == [["sex = f", "a"], ["sex = m", "a"]]
    state.act("toggle_means_factor", shown, "diet")
    assert "Not in force now: comparing within sex; the control a." in Drawn(state).text
    assert "Dunnett" not in Drawn(state).text
    state.act("toggle_means_factor", shown, "diet")
    assert "Dunnett" in Drawn(state).text and "Not in force" not in Drawn(state).text


def test_the_panels_reach_alpha_slopes_values_and_weights():
    state = State(starting_with(wb.Study.from_formula("log(y) ~ x + diet", TRIAL)))
    for action in (("set_level", "0.1"), ("hold_covariate", "x", "12"), ("set_weights", "z"), ("fold", "slopes")):
        state.act(*action)
    state.act("show_tab", "means")
    expected = wb.Study.from_formula("log(y) ~ x + diet", TRIAL, alpha=0.1, weights="z").means("diet", at={"x": 12})
    pd.testing.assert_frame_equal(state.settings.findings().means().value.table, expected.table)
    assert "Slopes of log(y) on x by diet" in Drawn(state).text
    for tab in ("data", "tables", "verdict", "ranking"):
        state.act("show_tab", tab)
        assert Drawn(state).text


def test_type_four_matches_sas_on_milliken_and_johnsons_table():
    """Analysis of Messy Data, Table 13.1."""
    cells = {(1, 1): [2, 4], (1, 3): [7, 6], (2, 1): [3], (2, 2): [14], (2, 3): [10, 9], (3, 1): [6, 6], (3, 2): [9]}
    data = pd.DataFrame([(*cell, y) for cell, values in cells.items() for y in values], columns=["T", "B", "y"])
    table = wb.Study(data, "y", ["T", "B"]).anova(type=4).table
    assert table["ss"].tolist() == pytest.approx([12.769, 70.179, 18.516, 3], abs=5e-4)
    assert table["df"].tolist() == [2, 2, 2, 4]
