"""Groups with no spread, covariates made from one column, and Cohen's d where rows belong together."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb
from tests.answers import answered

formula = wb.Study.from_formula
DOSES = {"all": [9.0] * 4, "most": [6, 7.5, 7, 8], "none": [0.0] * 4, "some": [2, 3.5, 3, 1, 2.5]}
FLAT = pd.DataFrame([(dose, y) for dose, values in DOSES.items() for y in values], columns=["dose", "y"])
UNEQUAL = [(False, "games-howell"), ("welch", "tukey"), (True, "tukey"), (True, "holm")]


def share_a_letter(letters, a, b):
    return bool(set(letters[a]) & set(letters[b]))


@pytest.mark.parametrize(("robust", "adjust"), UNEQUAL)
def test_a_pair_with_no_test_shares_no_letter_and_the_legend_says_why(robust, adjust):
    pairs = formula("y ~ dose", FLAT, robust=robust).means("dose").pairs(adjust)
    assert pairs.table.set_index(["a", "b"])["p"].isna().pipe(lambda p: list(p.index[p])) == [("all", "none")]
    assert not share_a_letter(pairs.letters, "all", "none")
    assert "There is no test of all against none" in pairs.legend


@pytest.mark.parametrize("seed", range(6))
def test_two_means_share_a_letter_exactly_when_their_p_is_large(seed):
    rng = np.random.default_rng(seed)
    group = np.repeat(np.arange(7), 4)
    y = rng.integers(0, 4, 7)[group] + rng.normal(size=28) * rng.permutation([0, 0, 0, 1, 1, 1, 1])[group]
    robust, adjust = UNEQUAL[seed % 4]
    pairs = wb.Study(pd.DataFrame({"g": group.astype(str), "y": y}), "y", "g", robust=robust).means("g").pairs(adjust)
    letters = pairs.letters.rename(str)
    assert [share_a_letter(letters, a, b) for a, b in pairs.table[["a", "b"]].to_numpy()] == list(pairs.table.p > 0.05)


@pytest.mark.filterwarnings("ignore:Precision loss")
def test_games_howell_compares_a_constant_group_with_one_that_varies():
    table = formula("y ~ dose", FLAT).means("dose").pairs("games-howell").table.set_index(["a", "b"])
    for a, b in set(combinations(DOSES, 2)) - {("all", "none")}:
        welch = stats.ttest_ind(DOSES[a], DOSES[b], equal_var=False)
        p = stats.studentized_range.sf(abs(welch.statistic) * 2**0.5, 4, welch.df)
        assert table.loc[(a, b), ["t", "df", "p"]].tolist() == pytest.approx([welch.statistic, welch.df, p], rel=1e-5)
    two = formula("y ~ dose", FLAT[FLAT.dose.isin(["all", "most"])], robust="welch")
    assert two.anova().table.p["dose"] == pytest.approx(table.p_unadjusted["all", "most"])


@pytest.mark.parametrize(("robust", "adjust"), UNEQUAL)
def test_the_sprays_that_kill_all_and_none(robust, adjust):
    data, right = answered("letters_constant_groups")
    pairs = formula("killed ~ spray", data, robust=robust).means("spray").pairs(adjust)
    assert pairs.letters.to_dict() == {"strong": "a", "medium": "b", "weak": "c", "water": "d"}
    if pairs.adjustment == "games-howell":
        expected = pd.DataFrame(right["games_howell"])
        np.testing.assert_allclose(pairs.table["df"], expected["df"], rtol=1e-6)
        np.testing.assert_allclose(pairs.table["p"], expected["p"], atol=1.5e-5)  # what R's ptukey holds on 4 df


# Covariates made from one column

FUNCTIONS = {"x": lambda x: x, "log(x)": np.log, "log10(x)": np.log10, "log2(x)": np.log2, "sqrt(x)": np.sqrt}
FUNCTIONS["1/x"] = np.reciprocal
_rng = np.random.default_rng(3)
CURVED = pd.DataFrame({"g": ["a", "b"] * 15, "x": _rng.uniform(1, 20, 30), "z": _rng.normal(size=30)})
CURVED["y"] = 3 * np.log(CURVED.x) + 0.2 * CURVED.x * (CURVED.g == "b") + CURVED.z + _rng.normal(0, 0.3, 30)


def curved(first, second):
    """The study `y ~ g*first + second + z`, and the estimate and SE of any function of a plain refit's two curves."""

    def design(is_b, x, z):
        one, other = FUNCTIONS[first](x), FUNCTIONS[second](x)
        return np.column_stack(np.broadcast_arrays(1, is_b, one, is_b * one, other, z))

    columns = design((CURVED.g == "b").to_numpy(), CURVED.x.to_numpy(), CURVED.z.to_numpy())
    coefficients, ss = np.linalg.lstsq(columns, CURVED.y)[:2]

    def refit(function):
        rows = function(lambda x: design(np.array([0, 1]), x, CURVED.z.mean()))
        se = np.sqrt(ss[0] / 24) * np.linalg.norm(rows @ np.linalg.pinv(columns), axis=1)
        return np.column_stack([rows @ coefficients, se])

    return wb.Study(CURVED, "y", "g", covariates=[first, second, "z"], add=[f"{first}:g"]), refit


@pytest.mark.parametrize(
    ("first", "second"),
    [*(("x", name) for name in list(FUNCTIONS)[1:]), ("log(x)", "x"), ("sqrt(x)", "1/x")],
)
def test_covariates_of_one_column_move_together(first, second):
    study, refit = curved(first, second)
    mean, step = CURVED.x.mean(), 1e-4
    for name in first, second:
        run = FUNCTIONS[name](mean + step) - FUNCTIONS[name](mean - step)
        slopes = study.slopes(name, "g")
        expected = refit(lambda at, run=run: (at(mean + step) - at(mean - step)) / run)
        np.testing.assert_allclose(slopes.table[["slope", "se"]], expected, rtol=1e-6)
        assert not slopes.methods and "The slopes hold z at the mean." in slopes.notes
        at_five = study.means("g", at={name: float(FUNCTIONS[name](5.0))}).table
        np.testing.assert_allclose(at_five[["mean", "se"]], refit(lambda at: at(5.0)), rtol=1e-8)
    np.testing.assert_allclose(study.means("g").table[["mean", "se"]], refit(lambda at: at(mean)), rtol=1e-8)


def test_the_plotted_curve_is_the_fitted_one():
    study, refit = curved("x", "log(x)")
    lines = [each for each in study.describe().draw_covariate()["data"] if each["mode"] == "lines"]
    assert len(lines) == 2
    for k, line in enumerate(lines):
        assert line["y"] == pytest.approx([refit(lambda at, x=x: at(x))[k, 0] for x in line["x"]], rel=1e-5)


def test_the_models_means_on_the_plot_are_those_of_the_table():
    study = formula("y ~ g + x + log(x)", CURVED.assign(w=np.arange(30) % 3 + 1), weights="w")
    (drawn,) = (each for each in study.describe().draw_observations()["data"] if "error_y" in each)
    assert drawn["y"] == pytest.approx(study.means("g").table["mean"].tolist(), rel=1e-5)


def test_the_methods_name_slopes_that_were_added_and_families_that_were_adjusted_apart():
    study = formula("y ~ g*h + x", CURVED.assign(h=np.repeat(["p", "q", "r"], 10)))
    assert study.slopes("x", "g").methods == "For the slopes on x by g, the model also held x:g."
    assert study.means(["g", "h"]).pairs(within="g").methods.endswith("for their number at each g.")


def test_values_that_contradict_each_other_are_refused_and_a_lone_logarithm_keeps_its_own_mean():
    with pytest.raises(wb.InputError, match="made from one column"):
        curved("x", "log(x)")[0].means("g", at={"x": 5, "log(x)": 5})
    lone = formula("y ~ g + log(x)", CURVED)
    geometric = lone.means("g", at={"x": stats.gmean(CURVED.x)}).table["mean"]
    np.testing.assert_allclose(lone.means("g").table["mean"], geometric)


def test_the_slope_with_x_and_its_logarithm():
    data, right = answered("slope_x_and_logx")
    slopes = formula("y ~ g*x + log(x)", data).slopes("x", "g").table["slope"]
    assert slopes.tolist() == pytest.approx(right["slope"], abs=1e-3)  # emtrends takes a forward difference


# Cohen's d


def delta_interval(pair, variance, df):
    d = pair["difference"] / variance**0.5
    parts = np.array([pair["se"] ** 2 / variance, d**2 / (2 * df)])
    joined = parts.sum() ** 2 / (parts**2 / [pair["df"], df]).sum()
    reach = stats.t.ppf(0.975, min(joined, pair["df"])) * parts.sum() ** 0.5
    return pytest.approx([d, d - reach, d + reach], rel=1e-5)


def first_d(study, by):
    pair = study.means(by).pairs().table.iloc[0]
    return pair, pair[["cohens_d", "d_lower", "d_upper"]].tolist()


@pytest.mark.parametrize("lost", [0, 5])
def test_d_with_units_takes_the_df_of_the_total_variance(lost):
    rng, unit = np.random.default_rng(1), np.repeat(np.arange(6), 8)
    data = pd.DataFrame({"unit": unit, "g": ["a", "b"] * 24, "y": 2 * rng.normal(size=6)[unit] + rng.normal(size=48)})
    data = data.assign(y=data.y + 3 * (data.g == "a")).iloc[lost:]
    study = formula("y ~ g + (1|unit)", data)
    variances = study.anova().variance_components["variance"].to_numpy()
    # The expected information of the restricted likelihood, from whole matrices.
    patterns = [np.equal.outer(data.unit.to_numpy(), data.unit.to_numpy()), np.eye(len(data))]
    x, inverse = pd.get_dummies(data.g).to_numpy(float), np.linalg.inv(np.tensordot(variances, patterns, 1))
    p = inverse - inverse @ x @ np.linalg.solve(x.T @ inverse @ x, x.T @ inverse)
    information = [[np.trace(p @ a @ p @ b) / 2 for a in patterns] for b in patterns]
    pair, found = first_d(study, "g")
    assert found == delta_interval(pair, variances.sum(), 2 * variances.sum() ** 2 / np.linalg.inv(information).sum())


@pytest.mark.parametrize("covariance", [None, "unstructured"])
def test_d_with_subjects_takes_the_df_of_the_mean_variance_of_the_occasions(covariance):
    rng = np.random.default_rng(2)
    wide = pd.DataFrame(2 * rng.normal(size=(12, 1)) + rng.normal([3, 0, 1], [1, 2, 1], (12, 3)), columns=list("abc"))
    long = wide.reset_index(names="id").melt("id", var_name="visit", value_name="y")
    pair, found = first_d(wb.Study(long, "y", "visit", subject="id", covariance=covariance), "visit")
    spread = wide.cov().to_numpy()
    assert found == delta_interval(pair, np.trace(spread) / 3, 11 * np.trace(spread) ** 2 / (spread**2).sum())


def test_d_of_eight_units_that_vary_much():
    """The stored limits are not used: emmeans 1.8.4 understates the SE where the two means differ in sign."""
    data, right = answered("cohens_d")
    pair, found = first_d(formula("y ~ B + (1|A)", data), "B")
    assert found == delta_interval(pair, (pair["difference"] / right["d"]) ** 2, right["edf"])
    se = (found[2] - found[0]) / stats.t.ppf(0.975, 11.49)
    assert se == pytest.approx(0.2901609, rel=1e-3)  # eff_size's, once 100 is added to y
