"""The check of equal slopes: each covariate's interaction with each factor is added to the model, and tested."""

from collections.abc import Sequence
from itertools import islice, product
from typing import NamedTuple

from workbench.analyses.checks.outcomes import CannotCheck, Test
from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError
from workbench.inference.choice import nearest_error_model
from workbench.inference.error_model import ModelPart
from workbench.inference.requirements import require_error
from workbench.kernel.statistics import unit
from workbench.model.terms import Effect
from workbench.notes import Note

_MOST_TESTS = 28


class SlopeTest(NamedTuple):
    outcome: Test | CannotCheck
    notes: Sequence[Note] = ()


def equal_slopes(model: LinearModel, target: int) -> dict[str, SlopeTest]:
    """By the label of the interaction, for each covariate and factor whose own terms are in the model."""
    variables, count = model.variables, len(model.variables.covariates)
    slopes = (
        Effect((f,), (int(factor.quantitative),), unit(i, count))
        for i, (f, factor) in product(range(count), enumerate(variables.factors))
        if not factor.block
    )
    testable = (
        slope
        for slope in slopes
        if Effect(exponents=slope.exponents) in model.terms and slope._replace(exponents=()) in model.terms
    )
    return {variables.label(slope): _test_of(model, target, slope) for slope in islice(testable, _MOST_TESTS)}


def _test_of(model: LinearModel, target: int, slope: Effect) -> SlopeTest:
    if slope in model.terms:
        return SlopeTest(CannotCheck("the model already lets them differ; see that row of the table."))
    wider = model.varied(**model.selection.edits_for(add=[slope]))
    system = wider.system()
    try:
        require_error(wider, system, system.full, target)
    except InputError:
        return SlopeTest(CannotCheck("separate slopes would leave no error to test against."))
    if system.full.rank == model.system().full.rank:
        return SlopeTest(CannotCheck("the data hold no separate slopes."))
    try:
        errors, caveats = nearest_error_model(wider, target, ModelPart.whole(wider), "The test of equal slopes")
    except InputError:
        return SlopeTest(CannotCheck("with separate slopes the variances cannot be estimated."))
    test = errors.test(system.full.hypothesis(system.columns_of([slope])))
    if test.problem:
        return SlopeTest(CannotCheck(f"{test.problem}."))
    if errors.assumptions.robust:
        caveats = [Note("method", f"The test of equal slopes uses {errors.assumptions.standard_errors}.")]
    return SlopeTest(Test(test.f, test.df, test.error_df, test.p), caveats)
