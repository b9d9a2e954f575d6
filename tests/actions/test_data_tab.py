"""The Data tab: roles, terms and the preparation of rows. Each result is read on the Tables tab."""

import numpy as np
import pytest

import workbench as wb
from tests.actions.studies import FIELD, TRIAL, VISITS, field, trial, visits
from tests.actions.visitor import on

DOSES = TRIAL.assign(A=TRIAL.A.map({"a1": 1, "a2": 2, "a3": 5}))
CELLS = TRIAL.groupby(["A", "B"]).y.agg(y="mean", size="size", var="var", std="std", sem="sem").reset_index()


def editing(study, *folds):
    return on("data", study, *folds, results_on="tables")


@pytest.mark.parametrize(
    "before, command, after",
    [
        ({}, ("set_role", "C", "factor"), {"factors": ["A", "B", "C"]}),
        ({}, ("set_role", "C", "block"), {"blocks": "C"}),
        ({}, ("set_role", "x", "covariate"), {"covariates": "x"}),
        ({}, ("set_role", "B", "unused"), {"factors": "A"}),
        ({"data": DOSES}, ("set_role", "A", "quantitative"), {"data": DOSES, "quantitative": "A"}),
        ({"responses": ["y", "other"]}, ("set_role", "y", "unused"), {"responses": "other"}),
        ({}, ("set_random", "B", True), {"random": "B"}),
        ({"random": "B"}, ("set_random", "B", False), {}),
        ({}, ("set_parent", "B", ["A"]), {"nested": {"B": "A"}}),
        ({"nested": {"B": "A"}}, ("set_parent", "B", []), {}),
        ({}, ("set_order", 1), {"order": 1}),
        ({"order": 1}, ("set_order", None), {}),
        ({"covariates": "x"}, ("set_degree", 2), {"covariates": "x", "degree": 2}),
        ({}, ("toggle_effect", "A:B"), {"drop": "A:B"}),
        ({"drop": "A:B"}, ("toggle_effect", "A:B"), {}),
        ({"covariates": "x"}, ("add_effect", "x:A"), {"covariates": "x", "add": "x:A"}),
        (
            {},
            ("set_formula", "other ~ B + C + z"),
            {"responses": "other", "factors": ["B", "C"], "covariates": "z", "order": 1},
        ),
        ({"robust": True}, ("set_formula", "y ~ A + B"), {"robust": True, "order": 1}),
    ],
    ids=lambda value: " ".join(map(str, value)) if isinstance(value, tuple) else "",
)
def test_an_edit_of_the_model(before, command, after):
    editing(trial(**before)).sends(*command, to_see=trial(**after).anova())


def test_a_column_as_the_unit_or_the_subject():
    editing(field()).sends("set_role", "block", "unit", to_see=field(units="block").anova())
    numbered = VISITS.assign(patient=VISITS.drug + VISITS.patient)
    user = editing(wb.Study(numbered, "y", ["drug", "week"]))
    user.sends(
        "set_role", "patient", "subject", to_see=wb.Study(numbered, "y", ["drug", "week"], subject="patient").anova()
    )


def test_typed_units_and_subjects():
    user = editing(field()).sends("type_units", "block, block:A", to_see=field(units=["block", "block:A"]).anova())
    user.sends("type_units", "", to_see=field(FIELD).anova())
    user = editing(visits()).sends("type_subject", "drug:patient", to_see=visits(subject="drug:patient").anova())
    user.sends("type_subject", "", to_see=visits().anova())


def test_coded_covariates():
    user = on("tables", trial(covariates="x"), "coefficients").goes_to("data", results_on="tables")
    user.sends("set_coded", True, to_see=trial(covariates="x", coded=True).fit())
    user.sends("set_coding_constant", "0.5", to_see=trial(covariates="x", coded=0.5).fit())
    user.sends("set_coded", False, to_see=trial(covariates="x").fit())


def test_counts_and_weights():
    user = editing(trial(), "weighing")
    user.sends("set_counts", "times", to_see=trial(TRIAL.loc[TRIAL.index.repeat(TRIAL.times)]).anova().table)
    user.sends("set_counts", None, to_see=trial().anova())
    user.sends("set_weights", "times", to_see=trial(weights="times").anova())
    user.sends("set_weights", None, to_see=trial().anova())


def test_the_order_of_levels():
    user = on("data", trial(), results_on="means")
    user.sends("move_level", "A", "a3", to_see=trial(levels={"A": ["a1", "a3", "a2"]}).means("A").with_letters())
    user.sends("move_level", "A", "a1", to_see=trial(levels={"A": ["a3", "a2", "a1"]}).means("A").with_letters())


def test_one_role_for_all_the_columns_found():
    wide = TRIAL.assign(**{f"soil {i}": np.cos(TRIAL.z * i) for i in (1, 2, 3)}, spare=0.5, last=1.5)
    user = editing(trial(wide)).sends("search_columns", "SOIL")
    assert "3 of 13 columns" in user.text()
    user.sends("set_roles_found", "covariate", to_see=trial(wide, covariates=["soil 1", "soil 2", "soil 3"]).anova())


@pytest.mark.parametrize(
    "spread, value",
    [("variance", "var"), ("sd", "std"), ("se", "sem"), ("error_ms", str(trial().fit().s ** 2))],
)
def test_a_table_of_cells_gives_the_tests_of_its_rows(spread, value):
    user = editing(trial(CELLS), "summaries").sends("set_cell_column", "n", "size")
    user.sends("set_cell_column", spread, value, to_see=trial().anova().table)


def test_transforming_the_response():
    user = editing(trial(), "transform")
    user.sends("transform", "y", "log", to_see=trial(TRIAL.assign(y=np.log(TRIAL.y))).anova().table)
    user.sends("transform", "y", "square root", to_see=trial(TRIAL.assign(y=np.sqrt(TRIAL.y))).anova().table)
    user.sends("transform", "y", None, to_see=trial().anova())


def test_filters():
    def table(query):
        return trial(TRIAL.query(query)).anova()

    user = editing(trial(), "filter").sends("add_filter", "C").sees(trial().anova())
    user.sends("edit_filter", 0, "value", "c1", to_see=table("C != 'c1'"))
    user.sends("edit_filter", 0, "relation", "is", to_see=table("C == 'c1'"))
    user.sends("add_filter", "z").sends("edit_filter", 1, "value", "11", to_see=table("C == 'c1' and z >= 11"))
    user.sends("remove_step", 0, to_see=table("z >= 11"))
