"""A term takes up the effects that it contains and the model lacks."""

import json
import re
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests import full_indicators as plain
from tests.from_r import CLOSED_FORM, answers, assert_matches, invented
from tests.support import shared

FACTORS = list("ABCD")
FORMULAS = [
    "A:B",
    "A:B:C",
    "A + A:B:C",
    "A:B + A:C",
    "A:B + A:C + B:C",
    "A + B + A:B:C",
    "A * B * C - A",
    "A * B * C - A:B",
    "A:B + A:B:C",
    "A / B / C",
    "A * B + D / A / B",
    "D + A * B * C + D:A:B",
    "x:A",
    "x:A:B",
    "A:B + x:A",
    "A * B + x:A:B",
    "A:B + x:A:B + x:A:C",
    "A:C(dose, Poly)",
    "A / C(dose, Poly)",
    "A:B:C(dose, Poly)",
    "A:C(dose, Poly) + B:C(dose, Poly)",
]
EDITS = [
    {"order": 0, "add": "A:B"},
    {"order": 1, "add": "A:B:C"},
    {"drop": ["A", "B:C"]},
    {"order": 2, "drop": ["A", "B"]},
    {"nested": {"B": "A"}, "drop": "A"},
    {"nested": {"C": ["A", "B"]}, "order": 1, "drop": "A:B"},
    {"nested": {"C": ["A", "B"]}, "factors": FACTORS, "order": 2},
    {"factors": ["A", "dose"], "quantitative": "dose", "drop": "dose"},
    {"factors": ["A", "dose"], "quantitative": "dose", "drop": "A"},
    {"factors": ["A", "dose"], "quantitative": "dose", "drop": ["dose^2", "A:dose^2"]},
    {"factors": ["A", "B", "dose"], "quantitative": "dose", "order": 1, "add": "A:B:dose"},
    {"covariates": "x", "order": 1, "add": "x:A:B"},
]
SEEDS = range(2)


def layout(seed):
    """Even seeds fill every cell; odd ones empty some cells of every table of two factors or more."""
    random = np.random.default_rng(seed)
    names = [*FACTORS, "dose"]
    cells = pd.DataFrame(product("pqr", "uvw", "st", "km", [1, 2, 4]), columns=names)
    if seed % 2:
        for _ in range(random.integers(2, 6)):
            some = list(random.choice(names, random.integers(2, 4), replace=False))
            cells = cells[(cells[some] != cells[some].iloc[random.integers(len(cells))]).any(axis=1)]
    data = cells.loc[cells.index.repeat(random.integers(1, 3, len(cells)))].reset_index(drop=True)
    x, y, z = random.normal(size=(3, len(data)))
    return data.assign(x=x + 2, y=y + (data.A == "p") * (data.B != "v") + 0.4 * x, z=z + (data.B == "u"))


def random_formula(seed):
    random = np.random.default_rng(seed)
    terms = [":".join(term) for size in (1, 2, 3, 4) for term in combinations(FACTORS, size)]
    terms += ["x:A", "x:A:B", "x:B:C"]
    return " + ".join(random.choice(terms, random.integers(2, 6), replace=False))


def study_of(model, data, **arguments):
    if isinstance(model, str):
        return wb.Study.from_formula(f"y + z ~ {model}", data, **arguments)
    return wb.Study(data, ["y", "z"], **{"factors": list("ABC")} | model | arguments)


def each_model(test):
    models = [*FORMULAS, *EDITS, *map(random_formula, range(8))]
    return pytest.mark.parametrize("seed", SEEDS)(pytest.mark.parametrize("model", models, ids=str)(test))


def assert_close(found, expected):
    np.testing.assert_allclose(np.array(found, dtype=float), np.array(expected, dtype=float), rtol=1e-7, atol=1e-8)


@each_model
def test_tables_are_those_of_a_refit_with_every_indicator(model, seed):
    data = layout(seed)
    study = study_of(model, data)
    labels = study.fit().effects
    sequential = [plain.extra(label, labels[:i], data) for i, label in enumerate(labels)]
    residual_ss, rank = plain.residual_of(labels, data)
    assert_close(study.anova(type=1).tests[["df", "ss"]], [*sequential, (len(data) - rank, residual_ss)])
    assert_close(study.fit().sums_of_squares[:-1], sequential)
    if "dose" in str(model):  # there, a partly fitted group also contains the higher powers
        return
    apart = {a: [b for b in labels if b != a and not plain.contains(b, a)] for a in labels}
    assert_close(study.anova().tests[["df", "ss"]][:-1], [plain.extra(a, apart[a], data) for a in labels])
    if "x" not in labels:
        assert_close(study.anova(type=3).tests[["df", "ss"]][:-1], [plain.type_3(a, labels, data) for a in labels])


@each_model
def test_nothing_depends_on_the_names_of_levels(model, seed):
    def results(data):
        study = study_of(model, data)
        tables = [study.anova(type=type).tests[["df", "ss", "p"]] for type in (1, 2, 3)]
        tables += [study.manova(type=3).table, study.manova().variance_reduction, study.fit().predicted.to_frame()]
        tables.append(study.rank().effects[["effect", "df", "ss", "ix"]])
        for convention in ("unrestricted", "restricted"):
            name = "B" if "B" in "".join(study.fit().effects) else "A"
            anova = study_of(model, data, random=name).anova(type=3, convention=convention)
            tables += [anova.expected_mean_squares, anova.tests[["f", "error_df"]]]
        assert not any("last level, and" in note for note in study.notes)
        return tables

    data = layout(seed)
    for one, other in zip(results(data), results(plain.renamed(data, FACTORS, seed)), strict=True):
        pd.testing.assert_frame_equal(one, other, rtol=1e-7, atol=1e-8)


@each_model
def test_every_smaller_model_is_the_one_that_its_labels_name(model, seed):
    data = layout(seed)
    study = study_of(model, data)
    ranking, labels = study.rank(), study.fit().effects
    fits = [ranking.step(k) for k in ranking.effects.index]
    fits += [study.fit(effects=labels[i:]) for i in range(len(labels))]
    for fit in fits:
        residual_ss, rank = plain.residual_of(fit.effects, data)
        assert_close([fit.residual_ss, fit.residual_df], [residual_ss, len(data) - rank])
        assert_close(fit.predict(data), fit.predicted)


@each_model
def test_means_and_predictions_are_given_exactly_where_they_can_be_estimated(model, seed):
    data = layout(seed)
    study = study_of(model, data)
    spec, fit = study._model.spec, study.fit()
    factors = sorted(spec.factors, key=lambda name: len(spec.ancestors(name)))
    grid = plain.reference_grid(data, factors, {name: spec.ancestors(name) for name in factors})
    assert_close(fit.predict(grid), plain.estimates(np.eye(len(grid)), grid, fit.effects, data))
    for name in factors:
        means = study.means(name)
        assert_close(means.table["mean"], plain.estimates(plain.averaging(means, grid), grid, fit.effects, data))


@each_model
def test_components_add_up_and_the_rest_of_a_study_works(model, seed):
    study = study_of(model, layout(seed))
    anova = study.anova()
    for label, (df, ss) in anova.tests[["df", "ss"]][:-1].iterrows():
        if df:
            assert_close(anova.components(label).table[["df", "ss"]].sum(), [df, ss])
    account = study.layout.account
    assert (account["added_df"] <= account["complete_df"]).all()
    assert len(set(study.layout.constants)) == len(study.layout.constants)
    for result in (study.layout, study.fit(), study.fit(coding="sum"), study.checks(), study.anova(robust=True)):
        assert str(result)
    assert len(study.layout.worth_filling) == len(study.fit().missing_cells)


FROM_R = answers("taking_up")


def field(area):
    data = invented("field")
    if area.endswith("sparse"):
        return data.query("~(A == 'a3' & B == 'b3') & ~(block == 'k1' & A == 'a1') & ~(B == 'b1' & C == 'c2')")
    return data


@pytest.mark.parametrize(
    ("area", "formula"), [(area, formula) for area in FROM_R if area.startswith("type") for formula in FROM_R[area]]
)
def test_tables_match_r(area, formula):
    table = wb.Study.from_formula(f"y ~ {formula}", field(area)).anova(type=int(area.split("_")[1])).tests
    table = table[table["df"] > 0]  # R prints no row for a term without df
    found = {frozenset(re.findall(r"\w+", label)): row for label, row in table[["df", "ss"]].iterrows()}
    expected = FROM_R[area][formula]
    assert len(found) == len(expected["term"])
    for term, df, ss in zip(expected["term"], expected["df"], expected["ss"], strict=True):
        np.testing.assert_allclose(found[frozenset(term.split(":"))], [df, ss], **CLOSED_FORM)


@pytest.mark.parametrize(
    ("area", "formula"), [(area, formula) for area in ("means", "means_sparse") for formula in FROM_R[area]]
)
def test_means_match_r(area, formula):
    means = wb.Study.from_formula(f"y ~ {formula}", field(area)).means("A")
    assert_matches(means.table, FROM_R[area][formula])


@pytest.mark.parametrize(
    "model",
    ["block + tillage*cover*cut + block:tillage + block:tillage:cover", "tillage*cover*cut + block/tillage/cover"],
)
@pytest.mark.parametrize("rename", [False, True])
def test_the_split_split_plot_has_the_strata_of_aov(model, rename):
    right = json.loads(shared("inputs", "analyses", "expected.json").read_text())["split_split_plot.csv"]["right"]
    data = pd.read_csv(shared("inputs", "analyses", "split_split_plot.csv"))
    if rename:
        data = plain.renamed(data, ["block", "tillage", "cover", "cut"], 0)
    for type, convention in product((1, 2, 3), ("unrestricted", "restricted")):
        study = wb.Study.from_formula(f"hay ~ {model}", data, random="block")
        table = study.anova(type=type, convention=convention).tests
        errors = table[[label == "Residual" or "block" in label for label in table.index]]
        assert_close(errors[["df", "ss"]], [[row["df"], row["ss"]] for row in right if "p" not in row])
        for row in right:
            if "p" in row:
                assert table.loc[row["effect"], "p"] == pytest.approx(row["p"], rel=1e-8)


def test_an_interaction_alone_fits_every_cell():
    right = json.loads(shared("inputs", "analyses", "expected.json").read_text())["formulas.csv"]["right"]["colon"]
    data = pd.read_csv(shared("inputs", "analyses", "formulas.csv"))
    table = wb.Study.from_formula("mass ~ soil:C(dose)", data).anova().table
    assert_close(table[["df", "ss"]], [[row["df"], row["ss"]] for row in right])
    by_powers = wb.Study.from_formula("mass ~ soil:C(dose, Poly)", data).anova().table
    assert list(by_powers.index) == ["soil", "soil:dose", "soil:dose^2", "Residual"]
    assert_close(by_powers.loc["Residual", ["df", "ss"]], table.loc["Residual", ["df", "ss"]])


def test_notes_and_the_account_say_what_was_taken_up():
    study = study_of("A:B + A:C", layout(0))
    assert "A:B takes up the df of A and B; A:C takes up the df of A and C, which the model lacks." in study.notes
    assert any(note.startswith("More than one term takes up A.") for note in study.anova().notes)
    assert study.layout.account.to_numpy().tolist() == [[8, 8, 8, 6], [3, 3, 3, 3]]
    assert study.layout.account["own_df"].tolist() == study.anova().table["df"].tolist()[:-1]
    assert not study.layout.identities
    pd.testing.assert_frame_equal(
        study.fit(coding="sum").coefficients,
        study_of("A * B + A * C", layout(0)).fit(coding="sum").coefficients,
        check_like=True,
    )
    with pytest.raises(wb.InputError, match="A cannot be pooled while A:B, which takes it up, stays"):
        study.anova(pool="A")


@pytest.mark.parametrize("model", ["A * B + x:A:B", "A:B + x:A:B", "A / C(dose, Poly)", "A:B:C(dose, Poly)"])
@pytest.mark.parametrize("seed", SEEDS)
def test_taking_up_leaves_the_origin_free(model, seed):
    data = layout(seed)
    one, other = (study_of(model, each).anova(type=3) for each in (data, data.assign(x=data.x + 9, dose=data.dose + 9)))
    assert_close(one.tests[["df", "ss"]], other.tests[["df", "ss"]])
    assert not any("origin" in note for note in one.notes)


def test_single_constants_are_left_out_and_added_as_they_are():
    data = layout(0)
    assert study_of({"order": 2, "drop": "A[p]"}, data).anova().tests["df"][:-1].tolist() == [1, 2, 1, 4, 2, 2]
    assert study_of({"order": 0, "add": "A:B", "drop": "A[p]"}, data).anova().tests["df"].iloc[0] == 7
    single = study_of({"order": 0, "add": "A[p]:B[u]"}, data)
    assert single.layout.constants == ["A[p]:B[u]"]
    assert any("measured against the last level" in note for note in single.notes)


@pytest.mark.parametrize("seed", [0, 18, 33])
def test_two_quantitative_factors_with_empty_cells_do_not_depend_on_the_names_of_levels(seed):
    random = np.random.default_rng(seed)
    cells = pd.DataFrame(product("pqr", [1, 2, 4], [1, 2, 3]), columns=["A", "d", "e"])
    data = pd.concat([cells.sample(random.integers(12, 25), random_state=random)] * 3, ignore_index=True)
    data["y"] = random.normal(size=len(data))
    formula = "y ~ A * C(d, Poly) * C(e, Poly)"
    one, other = (wb.Study.from_formula(formula, each) for each in (data, plain.renamed(data, "A", seed)))
    for type in (1, 2, 3):
        assert_close(one.anova(type=type).tests[["df", "ss"]], other.anova(type=type).tests[["df", "ss"]])


def test_components_regroup_with_what_was_taken_up():
    components = study_of("A:B", layout(0)).anova().components("A:B")
    assert components.factors == ["A", "B"]
    assert components.regroup("A").table["df"].to_dict() == {
        "A[p vs later]": 1,
        "A[q vs r]": 1,
        "B": 2,
        "A[p vs later]:B": 2,
        "A[q vs r]:B": 2,
    }


def test_a_term_that_contains_too_much_is_refused():
    data = pd.DataFrame(np.random.default_rng(0).integers(2, size=(60, 20))).add_prefix("f").astype(str)
    with pytest.raises(wb.InputError, match="contains more than 10,000 effects"):
        wb.Study.from_formula("y ~ " + ":".join(data), data.assign(y=np.sin(data.index)))
