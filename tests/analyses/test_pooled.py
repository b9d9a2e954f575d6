"""`Study(pooled=)`: the pooled terms count as error everywhere but in the layout and the rankings."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import workbench as wb
from workbench.binding.pooling import still_poolable
from workbench.study import contents_of

POOLED = ["B:C", "A:B:C"]


@pytest.fixture(scope="module")
def whole():
    rng = np.random.default_rng(5)
    data = pd.MultiIndex.from_product(map(list, ["ab", "pqr", "uv", "123"]), names=[*"ABC", "copy"])
    data = data.to_frame(index=False)[2:]
    data = data.assign(x=rng.normal(size=34), y=rng.normal(size=34) + 2 * (data.A == "a"), z=rng.normal(size=34))
    return wb.Study(data, ["y", "z"], [*"ABC"], covariates="x")


CALLS = {
    "verdict": lambda study: study.verdict().table,
    "anova": lambda study: study.anova(type=3).table,
    "types": lambda study: study.compare_types().table,
    "means": lambda study: study.means("B").table,
    "contrast": lambda study: study.means("B").contrast({"first": [2, -1, -1]}).table,
    "slopes": lambda study: study.slopes("x", "A").table,
    "fit": lambda study: study.fit().coefficients,
    "polynomial": lambda study: study.polynomial("x").table,
    "checks": lambda study: study.checks().table,
    "manova": lambda study: study.manova().table,
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_pooled_term_counts_as_error(whole, call):
    found = call(whole.replace(pooled=POOLED))
    assert_frame_equal(found, call(whole.replace(drop=POOLED)))
    assert not found.equals(call(whole))


def test_the_error_gains_the_sums_of_squares_of_the_pooled_terms(whole):
    before, after = whole.anova(type=1).table, whole.replace(pooled=POOLED).anova(type=1).table
    assert after.loc["Residual", "ss"] == pytest.approx(before.loc[[*POOLED, "Residual"], "ss"].sum())


def test_the_layout_and_the_ranking_keep_the_whole_model(whole):
    pooled = whole.replace(pooled=POOLED)
    assert_frame_equal(pooled.rank().effects, whole.rank().effects)
    assert repr(pooled.layout) == repr(whole.layout)


def test_the_verdict_speaks_of_the_ranking_that_the_study_gives():
    """The interaction is real, and pooling it hides B from the verdict. The ranking still finds both."""
    data = pd.DataFrame({"A": np.repeat([-1, 1], 6), "B": np.tile(np.repeat([-1, 1], 3), 2), "e": [-1, 0, 1] * 4})
    study = wb.Study(data.eval("y = 9 * A + B + 4 * A * B + e"), "y", ["A", "B"], pooled="A:B")
    assert study.verdict().effects == ["A"] and "B" in study.rank().significant_effects
    assert "which starts from the whole model, with nothing pooled, also keeps B" in study.verdict().difference


def test_a_table_adds_to_the_pool_and_may_name_it_again(whole):
    expected = whole.anova(pool=POOLED).table
    for pool in ("B:C", POOLED):
        assert_frame_equal(whole.replace(pooled="A:B:C").anova(pool=pool).table, expected)


def test_the_table_and_the_verdict_say_what_the_error_holds(whole):
    study = whole.replace(pooled=["C:B:A", "B:C"], robust=True)
    assert "The error includes B:C and A:B:C, pooled with the residual." in study.anova().notes
    assert "B:C and A:B:C were pooled" in study.anova().methods
    assert study.verdict().details.endswith("B:C and A:B:C, which are pooled. Unequal variances are allowed for.")


@pytest.mark.parametrize(
    ("changes", "refusal"),
    [
        ({"pooled": "A:B"}, "A:B cannot be pooled while A:B:C, which contains it, stays"),
        ({"pooled": "A:B:C", "order": 2}, "not an effect of this model"),
        ({"pooled": "A[a]"}, "Only whole effects"),
        ({"pooled": "A:D"}, "no effect or constant 'A:D'"),
    ],
)
def test_what_cannot_be_pooled_is_refused_when_the_study_is_built(whole, changes, refusal):
    with pytest.raises(wb.InputError, match=refusal):
        whole.replace(**changes)


def test_replace_lets_go_of_a_pooled_term_that_leaves_the_model(whole):
    assert contents_of(whole.replace(pooled=POOLED).replace(order=2))[0].spec.pooled == ("B:C",)


def test_only_the_labels_that_can_be_pooled_together_are_kept(whole):
    model = contents_of(whole)[0]
    assert still_poolable(model, ["A:B:C", "gone", "A:B", "A"]) == ("A:B", "A:B:C")
    assert still_poolable(model, ["A:B"]) == ()


def test_a_saved_study_keeps_its_pool(whole, tmp_path):
    whole.replace(pooled=POOLED).save(tmp_path / "study.json")
    assert_frame_equal(wb.load(tmp_path / "study.json").anova().table, whole.anova(pool=POOLED).table)
