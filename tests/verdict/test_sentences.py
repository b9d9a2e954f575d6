"""Every kind of study gets a true sentence, or one clear refusal."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from workbench.samples import SAMPLES

ROWS = pd.DataFrame(list(product((-1, 1), (-1, 1), (-1, 0, 1))) * 4, columns=["A", "B", "C"])
_random = np.random.default_rng(3)
ROWS["x"] = _random.normal(size=len(ROWS))
# Noise that no term can explain, so that each sentence follows from the signal alone.
_design = pd.get_dummies(ROWS.groupby(["A", "B", "C"]).ngroup()).to_numpy(float)
_design = np.column_stack([_design, _design * ROWS[["x"]].to_numpy(), ROWS["x"] ** 2])
_noise = _random.normal(size=len(ROWS))
ROWS["e"] = _noise - _design @ np.linalg.lstsq(_design, _noise)[0]


def verdict_of(signal, factors="ABC", **arguments):
    return wb.Study(ROWS.eval(f"y = e + {signal}"), "y", list(factors), **arguments).verdict()


def test_the_opening_sample():
    verdict = wb.sample("weight_gain").verdict()
    assert verdict.summary == (
        "Gain depends on sex, wheat and litter. "
        "The effect of wheat may differ by sex (p = 0.020 alone, 0.081 allowing for the search)."
    )
    assert verdict.difference.startswith("The 1968 ranking drops litter, because it tests each effect only in a pool")
    assert "Type II table has p ≤ 0.05 for sex:wheat too" in verdict.difference and verdict.difference in verdict.notes
    assert wb.sample("unequal_groups").verdict().difference == ""


def test_another_level_is_stated_and_a_wrong_one_refused():
    study = wb.sample("weight_gain")
    assert study.verdict(alpha=0.1).summary == (
        "At α = 0.1, gain depends on sex, wheat and litter. The effect of wheat differs by sex."
    )
    assert (
        "probable, 0.0814" in study.verdict(alpha=0.0812).plot().layout.yaxis2.ticktext
    )  # 0.081 would read as significant
    for wrong in (5, [0.05, 0.01]):
        with pytest.raises(wb.InputError, match="between 0 and 1"):
            study.verdict(alpha=wrong)


@pytest.mark.parametrize(
    "signal, arguments, summary",
    [
        ("3 * A", {}, "y depends on A. There is no sign that y depends on B or C."),
        (
            "0",
            {},
            "There is no clear sign that y depends on A, B or C. "
            "That does not rule out an effect too small for these data to show.",
        ),
        (
            "3 * A + 2 * A * B",
            {"factors": "AB"},
            "y depends on A and B. The effect of B differs by A. B is in only through the interaction A:B.",
        ),
        ("3 * A + 9 * C", {"factors": "A", "blocks": "C"}, "y depends on A."),
        ("3 * A + 9 * C", {"factors": "A", "blocks": "C", "random": "C"}, "y depends on A."),
        ("2 * x", {"factors": "A", "covariates": "x"}, "y depends on x. There is no sign that y depends on A."),
        (
            "4 * x + 3 * A + 2 * A * x",
            {"factors": "A", "covariates": "x", "add": "x:A"},
            "y depends on x and A. The slope of x differs by A.",
        ),
        ("3 * C * C", {"factors": "C", "quantitative": "C"}, "y depends on C. The trend in C is curved, up to C^2."),
        ("3 * A", {"factors": "AB", "order": 0, "add": "A:B"}, "y depends on the combination of A and B."),
        ("3 * A + 3 * A * C", {"factors": "AC", "nested": {"C": "A"}}, "y depends on A and C within A."),
        ("3 * A + 3 * B", {"factors": "AB", "drop": ["A:B", "B"]}, "y depends on A."),
        ("0", {"factors": ""}, "There is nothing to judge for y: the model holds only the overall mean."),
        (
            "9 * C",
            {"factors": "C", "random": "C"},
            "There is nothing to judge for y: the model holds C, which it only allows for.",
        ),
        (
            "3 * A",
            {"factors": "A", "blocks": "C", "nested": {"C": "A"}},
            "These data cannot show whether y depends on A. A cannot be tested, being confounded with C(A).",
        ),
    ],
)
def test_a_sentence(signal, arguments, summary):
    verdict = verdict_of(signal, **arguments)
    assert verdict.summary == summary
    assert repr(verdict).startswith(summary) and all(verdict.plot(kind).data for kind in verdict.drawable)


def test_confounded_rivals_are_both_in_the_first_sentence():
    verdict = wb.Study(ROWS.eval("y = e + 3 * A").eval("D = A"), "y", ["A", "D"], order=1).verdict()
    assert verdict.answer == "y probably depends on A (or else D)."
    assert "A is not certain: a model of just D is adequate too." in verdict.details
    assert verdict.table["status"].tolist() == ["probable", "confounded"]
    assert verdict.adequate_models == [["A"], ["D"], ["A", "D"]]


def test_a_replicated_fraction_names_the_aliases_of_what_it_finds():
    data = ROWS.eval("D = A * B").eval("y = e + 3 * D")
    verdict = wb.Study(data, "y", ["A", "B", "D"], order=1).verdict()
    assert verdict.summary.startswith(
        "y depends on D, assuming that no interactions pass for main effects. D cannot be told from A:B."
    )


def test_a_plackett_burman_plan_names_its_partial_aliases():
    first = np.array([1, 1, -1, 1, 1, 1, -1, -1, -1, 1, -1])
    runs = pd.DataFrame([*(np.roll(first, k) for k in range(11)), -np.ones(11, int)]).iloc[:, :5]
    data = runs.set_axis(list("ABCDE"), axis=1).assign(y=lambda table: 5 * table["A"] + np.sin(np.arange(12)))
    notes = wb.Study(data, "y", list("ABCDE"), order=1).verdict().notes
    assert any(note.startswith("A is partly aliased with B:C") and "0.33" in note for note in notes)


def test_a_term_that_hc3_cannot_test_is_not_said_to_show_no_sign():
    data = pd.concat([ROWS.query("C < 1"), ROWS.query("C == 1")[:1]]).eval("y = e + 3 * A")
    verdict = wb.Study(data, "y", ["A", "C"], order=1, robust=True).verdict()
    assert verdict.table["status"].tolist() == ["clear", "untested"]
    assert verdict.summary == "y depends on A. The table has no test for C. Unequal variances are allowed for."
    assert any("no HC3 test for C" in note for note in verdict.notes)


def test_a_table_of_cells_gives_the_verdict_of_its_rows():
    data = ROWS.eval("y = e + 0.3 * A + 0.2 * A * B")[5:]
    cells = data.groupby(["A", "B"])["y"].agg(n="size", mean="mean", sd="std").reset_index()
    verdict = wb.Study.from_cells(cells).verdict()
    pd.testing.assert_frame_equal(verdict.table, wb.Study(data, "y", ["A", "B"]).verdict().table)
    assert any("Without the single rows" in note for note in verdict.notes)


def test_each_of_several_responses_has_its_own():
    study = wb.Study(ROWS.eval("u = e + 3 * A").eval("v = e + 3 * B"), ["u", "v"], ["A", "B"])
    assert (study.verdict().effects, study.verdict("v").effects) == (["A"], ["B"])
    assert "This judges v, one of 2 responses, with no allowance for the others." in study.verdict("v").notes


@pytest.mark.parametrize(
    "study, refusal",
    [
        (lambda: wb.Study(ROWS.eval("y = A + C"), "y", ["A", "C"]), "fits exactly"),
        (lambda: wb.Study(ROWS[:6], "x", ["B", "C"], order=2), "no degrees of freedom for error"),
        (lambda: wb.Study(ROWS, None, ["A", "B"]), "no observations"),
    ],
)
def test_a_refusal(study, refusal):
    with pytest.raises(wb.InputError, match=refusal):
        study().verdict()


@pytest.mark.parametrize("name", SAMPLES)
def test_the_picture_has_each_term_with_its_status_and_adjusted_p(name):
    verdict = wb.sample(name).verdict()
    figure = verdict.plot()
    table = verdict.table.loc[list(figure.layout.yaxis.ticktext)]
    assert set(verdict.effects) <= set(table.index) and len(table) == min(len(verdict.table), 24)
    assert [caption.split(",")[0] for caption in figure.layout.yaxis2.ticktext] == table["status"].tolist()
    points = dict(point for trace in figure.data[1:-1:2] for point in zip(trace.y, trace.x, strict=True))
    is_through = ["through" in caption for caption in figure.layout.yaxis2.ticktext]
    shown = np.where(is_through, table["adjusted_p"], np.maximum(table["adjusted_p"].fillna(1), table["p"].fillna(0)))
    expected = np.log10(np.maximum(shown, 1e-4))
    np.testing.assert_allclose([max(points[row], -4) for row in range(len(table))], expected, atol=1e-12)
    assert "no effect" not in verdict.summary


def test_the_ix_plot_has_the_ranking_s_values_and_shades_the_chosen_model():
    study = wb.sample("weight_gain")
    figure, steps = study.verdict().plot("ix"), study.rank().effects
    np.testing.assert_allclose(figure.data[0].y, steps["log10_ix"])
    shaded = [round(shape.x0 + 0.5) for shape in figure.layout.shapes if shape.type == "rect"]
    assert steps.loc[shaded, "effect"].tolist() == ["litter", "sex", "wheat"]
