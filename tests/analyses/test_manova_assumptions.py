"""Responses that are redundant but for rounding, Box's and Mardia's tests, and MANOVA of repeated measures."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb
from tests.answers import answered
from tests.panels.user import User
from workbench.report.contents import report_of

NAMES = ["u", "v", "w", "z"]
GROUPS = np.repeat(["a", "b", "c"], [10, 14, 16])
SHARES = np.random.default_rng(0).dirichlet([3, 4, 2, 5], 40)
NORMAL = np.random.default_rng(1).normal(size=(40, 4))


def study_of(values, names=NAMES, **arguments):
    data = pd.DataFrame(values, columns=NAMES).assign(g=GROUPS, x=np.arange(40.0) % 7)
    return wb.Study(data, names, "g", **arguments)


def pillai(manova, effect):
    return manova.table.loc[(effect, "pillai"), ["statistic", "f", "df1", "df2", "p"]].tolist()


def as_in_r(row):
    return pytest.approx([row[name] for name in ("Pillai", "approx F", "num Df", "den Df", "Pr(>F)")], rel=1e-5)


@pytest.mark.parametrize(
    "recorded",
    [
        SHARES.round(6),
        SHARES.round(3),
        (100 * SHARES).round(),
        np.vectorize(lambda share: float(f"{share:.3g}"))(SHARES),
        (1000 + SHARES).astype(np.float32).astype(float),
    ],
    ids=["6 decimals", "3 decimals", "whole percentages", "3 significant digits", "single precision"],
)
def test_shares_of_a_whole_are_refused_by_every_analysis_that_inverts_their_covariance(recorded):
    study = study_of(recorded)
    with_covariate = study.replace(covariates=["x"])
    for analysis in study.manova, study.rank_jointly, with_covariate.canonical, lambda: study.factor_analysis(1):
        with pytest.raises(wb.InputError, match="z is a combination of u, v and w"):
            analysis()
    assert study.factor_analysis(2, method="pca").loadings.shape == (4, 2)
    three = pillai(study.replace(responses=NAMES[:3]).manova(), "g")
    assert pillai(study.manova(transform="differences"), "g") == pytest.approx(three, rel=0.1)


def test_parts_that_add_up_to_a_covariate_are_refused():
    data = study_of(SHARES).data.assign(x=lambda data: data.x + 3)
    data[NAMES] = data[NAMES].mul(data.x, axis=0).round(3)
    with pytest.raises(wb.InputError, match="But for rounding, z is a combination of x, u, v and w"):
        wb.Study(data, NAMES, "g", covariates="x").manova()


@pytest.mark.parametrize("seed", range(5))
def test_responses_that_are_coarse_or_closely_related_are_left_alone(seed):
    rng = np.random.default_rng(seed)
    common = rng.normal(size=(40, 1))
    yes_or_no = common + rng.normal(size=(40, 4)) > 0.5
    scores = (3 + common + 0.4 * rng.normal(size=(40, 4))).round()
    twins = (100 * common + 0.05 * rng.normal(size=(40, 4))).round(2)
    for values in yes_or_no.astype(float), scores, twins, 1e-9 * twins:
        assert study_of(values).manova().tested == ["g"]


def test_the_diets_that_sum_to_one():
    data, right = answered("shares_sum_to_one")
    with pytest.raises(wb.InputError, match="leaves is a combination of seeds, insects and fruit"):
        wb.Study(data, list(data)[:4], "cluster").manova()
    three = wb.Study(data, list(data)[:3], "cluster").manova()
    assert pillai(three, "cluster") == as_in_r(right["pillai_without_leaves"][0])


def test_boxs_m_and_mardias_tests_agree_with_their_definitions():
    table = study_of(NORMAL).manova().checks().table
    cells = [NORMAL[group == GROUPS] for group in "abc"]
    df = np.array([9, 13, 15])
    pooled = sum(k * np.cov(cell.T) for k, cell in zip(df, cells, strict=True)) / 37
    m = 37 * np.log(np.linalg.det(pooled)) - df @ [np.log(np.linalg.det(np.cov(cell.T))) for cell in cells]
    chi_square = m * (1 - ((1 / df).sum() - 1 / 37) * 43 / 60)
    assert table.loc["Box's M"].tolist() == pytest.approx([m, chi_square, 20, stats.chi2.sf(chi_square, 20)])

    residuals = np.vstack([(cell - cell.mean(axis=0)) / np.sqrt(1 - 1 / len(cell)) for cell in cells])
    products = residuals @ np.linalg.inv(residuals.T @ residuals / 40) @ residuals.T
    skewness, kurtosis = (products**3).mean(), (products.diagonal() ** 2).mean()
    corrected = 40 * skewness / 6 * 5 * 41 * 43 / (40 * (41 * 5 - 6))
    expected = [skewness, corrected, 20, stats.chi2.sf(corrected, 20)]
    assert table.loc["Mardia's skewness"].tolist() == pytest.approx(expected)
    z = (kurtosis - 24 * 39 / 41) / np.sqrt(8 * 24 * 37 * 35 * 37 / (41**2 * 43 * 45))
    assert table.loc["Mardia's kurtosis"].tolist() == pytest.approx([kurtosis, z**2, 1, 2 * stats.norm.sf(abs(z))])


def test_the_checks_are_of_the_variables_analysed_in_any_unit():
    changes = study_of(NORMAL * 1e-9).manova(transform="differences").checks().table
    by_hand = study_of(np.diff(NORMAL, prepend=0), NAMES[1:]).manova().checks().table
    pd.testing.assert_frame_equal(changes, by_hand)


def test_the_checks_find_what_is_there_and_say_what_they_cannot_do():
    assert study_of(NORMAL).manova().checks().summary.startswith("No check")
    tied = NORMAL.copy()
    tied[GROUPS == "a", 1] = tied[GROUPS == "a", 0] + 0.02 * tied[GROUPS == "a", 1]
    assert "differ in their variances or correlations" in study_of(tied).manova().checks().summary
    assert "not multivariate normal" in study_of(np.exp(NORMAL)).manova().checks().summary
    whole = study_of(NORMAL)
    one_small = whole.replace(data=whole.data.iloc[7:]).manova().checks()
    assert one_small.table.df["Box's M"] == 10 and any("leaves out 1 cell" in note for note in one_small.notes)
    few = whole.replace(data=whole.data.groupby("g").head(3)).manova().checks()
    assert few.table.isna().all(axis=None) and len(few.notes) == 2 and not few.methods


def test_the_checks_reach_the_panel_and_the_report():
    study = study_of(NORMAL)
    user, expected = User(study), study.manova().checks().table
    pd.testing.assert_frame_equal(user.table("multivariate", "Checks of the joint tests"), expected)
    report = report_of(user.state.settings.findings())
    (section,) = (each for each in report.sections if each.title == "Checks of the joint tests")
    pd.testing.assert_frame_equal(section.document.tables[0].frame, expected)
    assert "Box's M" in report.methods and "Mardia" in report.methods


def test_groups_with_like_variances_and_unlike_correlations():
    data, right = answered("manova_assumptions")
    box = wb.Study(data, ["calm", "drive", "trust"], "age_band").manova().checks().table.loc["Box's M"]
    assert box[["chi_square", "df", "p"]].tolist() == pytest.approx(list(right["box_m"].values()), rel=1e-5)


def stacked(wide, names):
    return pd.wide_to_long(wide, names, "id", "time", "_", r"\w+").reset_index()


def test_the_models_that_a_refusal_of_repeated_measures_names_give_hotellings_test():
    wide = pd.DataFrame(NORMAL + [0, 0.4, 0, 0.2], columns=["u_1", "u_2", "v_1", "v_2"]).assign(id=range(40), g=GROUPS)
    changes, long = (NORMAL[:, 1::2] - NORMAL[:, ::2]) + [0.4, 0.2], stacked(wide, ["u", "v"])
    with pytest.raises(wb.InputError, match="make id a block instead of the subject"):
        wb.Study(long, ["u", "v"], "time", subject="id").manova()
    t_squared = 40 * changes.mean(axis=0) @ np.linalg.solve(np.cov(changes.T), changes.mean(axis=0))
    blocked = wb.Study(long, ["u", "v"], "time", blocks="id").manova()
    assert pillai(blocked, "time")[1:4] == pytest.approx([t_squared * 38 / (2 * 39), 2, 38])

    with pytest.raises(wb.InputError, match=r"give each subject one row.*Intercept row of Type III then tests time"):
        wb.Study(long, ["u", "v"], ["g", "time"], subject="id").manova()
    transform = {"u": [-1, 1, 0, 0], "v": [0, 0, -1, 1]}
    side_by_side = wb.Study(wide, list(wide)[:4], "g").manova(type=3, transform=transform)
    cells = [changes[group == GROUPS] for group in "abc"]
    mean = np.mean([cell.mean(axis=0) for cell in cells], axis=0)
    pooled = sum((len(cell) - 1) * np.cov(cell.T) for cell in cells) / 37
    t_squared = mean @ np.linalg.solve(pooled, mean) / sum(1 / (9 * len(cell)) for cell in cells)
    assert pillai(side_by_side, "Intercept")[1:4] == pytest.approx([t_squared * 36 / (2 * 37), 2, 36])


def test_two_outcomes_before_and_after():
    wide, right = answered("repeated_manova")
    study = wb.Study(stacked(wide, ["grip", "reach"]), ["grip", "reach"], "time", subject="id")
    with pytest.raises(wb.InputError, match="make id a block instead of the subject"):
        study.manova()
    blocked = study.replace(subject=None, blocks="id").manova()
    assert pillai(blocked, "time") == as_in_r(right["time_pillai"][0])
    assert blocked.univariate.p["time"].tolist() == pytest.approx([right["grip_p"], right["reach_p"]], rel=1e-5)
