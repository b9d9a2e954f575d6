"""The Tables tab and the folds under it."""

import pytest

from tests.actions.studies import FIELD, TRIAL, field, trial, visits
from tests.actions.visitor import on

THREE = ("A", "B", "C")


def test_the_type_of_table():
    user = on("tables", trial()).sees(trial().anova())
    for type in (1, 3, 2):
        user.sends("set_type", type, to_see=trial().anova(type=type))
    user.sends("set_type", None, to_see=trial().compare_types())
    user.sends("set_type", 3, to_see=trial().anova(type=3))


def test_entering_a_term_first():
    user = on("tables", trial()).sends("set_type", 1)
    user.sends("enter_first", "B", to_see=trial().anova(type=1, order=["B"]))
    user.sends("enter_first", "B", to_see=trial().anova(type=1))


def test_unequal_variances():
    user = on("tables", trial())
    for robust in ("welch", True, False):
        study = trial(robust=robust)
        user.sends("set_robust", robust, to_see=study.anova()).sees(study.verdict().answer)


def test_the_convention_for_random_factors():
    user = on("tables", trial(random="B"))
    for convention in ("restricted", "unrestricted"):
        user.sends("set_convention", convention, to_see=trial(random="B", convention=convention).anova())


def test_the_error_df():
    with_gaps, units = FIELD.drop([0, 1, 2, 7, 16, 30]), ["block", "block:A"]
    user = on("tables", field(with_gaps, units=units))
    for denominator in ("satterthwaite", "kenward-roger"):
        expected = field(with_gaps, units=units, denominator=denominator).anova()
        user.sends("set_denominator", denominator, to_see=expected.table)


def test_the_covariance_of_repeated_measures():
    user = on("tables", visits(subject="drug:patient", covariance="symmetric"))
    for covariance in ("unstructured", "symmetric"):
        user.sends("set_covariance", covariance, to_see=visits(subject="drug:patient", covariance=covariance).anova())


def test_pooling_takes_the_interactions_above_and_restoring_those_below():
    def table(*pooled):
        return trial(factors=THREE, pooled=pooled).anova()

    user = on("tables", trial(factors=THREE))
    user.sends("pool", "A:B", to_see=table("A:B", "A:B:C"))
    user.sends("pool", "A:C", to_see=table("A:B", "A:C", "A:B:C"))
    user.sends("pool", "A:B", to_see=table("A:C", "A:B:C"))
    user.sends("pool", "A:B:C", to_see=table())


def test_what_a_row_tests():
    anova, user = trial().anova(), on("tables", trial())
    user.sends("select_row", "B", to_see=anova.hypothesis("B").plot())
    user.sends("select_row", "A:B", to_see=anova.hypothesis("A:B").plot(df=1))
    user.sends("show_df", 2, to_see=anova.hypothesis("A:B").plot(df=2))
    user.sends("fold", "components", to_see=anova.components("A:B"))
    user.sends("regroup", "B", to_see=anova.components("A:B").regroup("B"))
    user.sends("regroup", None, to_see=anova.components("A:B"))


def test_every_column():
    anova, user = trial().anova(), on("tables", trial())
    (table, *_) = anova.document().tables
    hidden = next(column for column in table.columns(everything=True) if column not in table.columns())
    _, rows, _ = table.shown(everything=True)
    assert hidden in anova.table
    user.sends("show_every_column", True, to_see="".join(rows[0]))
    assert "".join(rows[0]) not in user.sends("show_every_column", False).text()


@pytest.mark.parametrize("coding", ["first", "sum", "helmert", "polynomial"])
def test_the_coding_of_coefficients(coding):
    on("tables", trial(), "coefficients").sends("set_coding", coding, to_see=trial().fit(coding=coding))


def test_a_typed_coding_comes_back_with_its_choice():
    own = trial().fit(coding={"A": [[1, 1], [-1, 1], [0, -2]]})
    user = on("tables", trial(), "coefficients").sends("set_coding", "custom")
    user.sends("type_codings", "A: 1 -1 0; 1 1 -2", to_see=own)
    user.sends("set_coding", "sum", to_see=trial().fit(coding="sum"))
    user.sends("set_coding", "custom", to_see=own)


def test_the_polynomial():
    study = trial(TRIAL, factors=(), covariates=["x", "z"])
    user = on("tables", study, "polynomial")
    user.sends("set_polynomial", "z", to_see=study.polynomial("z"))
    user.sends("set_polynomial_degree", 2, to_see=study.polynomial("z", degree=2))
