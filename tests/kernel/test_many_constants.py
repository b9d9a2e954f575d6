"""A model with far more constants than cells costs what its cells cost, and gives the same answers."""

import tracemalloc
from itertools import product

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.support import refit, shared, sparse_layout
from workbench.kernel import submodel


def everything(data, factors, **arguments):
    study = wb.Study(data, "y", factors, order=len(factors), **arguments)
    tables = [study.anova(type=type).table[["df", "ss"]] for type in (1, 2, 3)]
    means = study.means(factors[:2])
    tables += [study.rank().effects[["effect", "df", "ss"]], means.table, means.simple_effects(factors[0]).table]
    return [*tables, study.fit().coefficients, study.verdict().table], study.anova().notes


@pytest.mark.parametrize("seed", range(8))
def test_the_row_space_and_the_null_space_give_the_same_results(seed, monkeypatch):
    data, factors = sparse_layout(seed, sizes=[3, 3, 2, 2], filled=0.4)
    # A covariate that is constant within A is redundant in a way that the layout cannot know.
    data = data.assign(x=np.sin(np.arange(len(data))), z=np.sqrt(data["A"]))
    covariates = [(), ["x"], ["x", "z"]][seed % 3]
    by_null_space, notes = everything(data, factors, covariates=covariates)
    monkeypatch.setattr(submodel, "_MANY_CONSTANTS", 0)
    monkeypatch.setattr(submodel, "_MANY_TO_A_DF", 0)
    by_row_space, other_notes = everything(data, factors, covariates=covariates)
    for one, other in zip(by_row_space, by_null_space, strict=True):
        pd.testing.assert_frame_equal(one, other, rtol=1e-6, atol=1e-9)
    assert other_notes == notes


def test_ten_crossed_factors_on_32_runs_take_little_memory():
    base = np.array(list(product([-1, 1], repeat=5)))
    words = [(0, 1, 2), (0, 1, 3), (0, 1, 4), (0, 2, 3), (1, 2, 3, 4)]
    runs = np.column_stack([base, *(base[:, word].prod(axis=1) for word in words)])
    data = pd.DataFrame(np.vstack([runs, runs]), columns=list("ABCDEFGHJK"))
    data["y"] = 2 * data["A"] + np.random.default_rng(0).normal(size=64)
    tracemalloc.start()
    table = wb.Study(data, "y", list("ABCDEFGHJK"), order=10).anova(type=1).table
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert table["ss"]["A"] == pytest.approx(refit(data, [])[0] - refit(data, [["A"]])[0])
    assert table["df"].sum() == 63 and table["df"]["Residual"] == 32 and peak < 60e6


def test_eleven_crossed_factors_on_32_rows_get_a_verdict():
    data = wb.read_table(shared("inputs", "answers", "fraction_32_runs.csv"))
    study = wb.Study.from_formula("y ~ " + " * ".join(data.columns[:-1]), data)
    assert study.layout.account["added_df"].sum() == refit(data, [list(data.columns[:-1])])[1] - 1
    assert study.verdict().answer.startswith(("y ", "There is"))


def test_a_model_of_too_many_df_is_refused_before_it_is_fitted(monkeypatch):
    monkeypatch.setattr("workbench.kernel.system.factorise", lambda *_: pytest.fail("it was factorised"))
    data = pd.DataFrame({"line": np.repeat(np.arange(9_000), 2), "y": np.random.default_rng(0).normal(size=18_000)})
    with pytest.raises(wb.InputError, match="more than 5,000 df"):
        wb.Study(data, "y", "line")
