"""The sentences with which a model turns down what it cannot do."""

from collections.abc import Iterable, Sequence

from workbench.errors import InputError, unknown_name
from workbench.model.asked_terms import MOST_CONSTANTS
from workbench.model.spec import Spec
from workbench.model.units import unit_columns
from workbench.model.variables import Factor
from workbench.prose import listing, quoted


def no_such_response(response: object, spec: Spec) -> InputError:
    if not spec.responses:
        return InputError("This layout has no observations to analyse yet; name a response, or enter some values.")
    if str(response) in spec.classifying:
        return InputError(f"{quoted(response)} is a factor, not a response; several factors go together in a list.")
    return unknown_name("response", response, spec.responses)


def no_such_term(label: str, labels: Iterable[str]) -> InputError:
    return InputError(f"{quoted(label)} is not an effect of this model; choose {listing(labels, 'or')}.")


def no_single_rows(purpose: str) -> InputError:
    return InputError(f"{purpose} need the single rows, and this study has only cell statistics; give it the rows.")


def nearly_proportional_powers() -> InputError:
    return InputError(
        "The powers in this model are too nearly proportional to tell apart; "
        "use coded=True or restricted admissibility, or lower the degree."
    )


def too_many_constants_to_complete(spec: Spec, order: int) -> InputError:
    return InputError(
        f"With its empty cells this model has more than {MOST_CONSTANTS:,} constants, too many to judge "
        f"what can be estimated; {_or_lower_order(spec, order)}drop an effect, or use fewer levels."
    )


def no_df_for_error(n: int, spec: Spec, order: int) -> InputError:
    return InputError(
        f"There are no degrees of freedom for error, as the model uses all {n:,} of them; "
        f"{_or_lower_order(spec, order)}drop an effect, or add rows."
    )


def exact_fit(response: str) -> InputError:
    return InputError(
        f"The model fits exactly, leaving no error in {quoted(response)} to test against; "
        "look for a column that determines it, or use `fit` for the coefficients."
    )


def rows_not_independent(analysis: str) -> InputError:
    return InputError(
        f"{analysis} assumes independent rows, which units and subjects rule out; "
        "analyse one response at a time, or give each subject one row."
    )


def manova_of_repeated_measures(spec: Spec, within: Sequence[Factor]) -> InputError:
    """Subjects as blocks give the exact test of two occasions. Any other design needs the occasions side by side."""
    opening = "MANOVA assumes independent rows, which repeated measures rule out; "
    occasions = listing(factor.name for factor in within)
    is_paired = [factor.size for factor in within] == [2] and spec.classifying == (within[0].name,)
    if is_paired and not (spec.units or spec.covariates) and len(columns := unit_columns(spec.subject or "")) == 1:
        return InputError(
            f"{opening}make {columns[0]} a block instead of the subject, for the exact joint test of {occasions}."
        )
    return InputError(
        f"{opening}give each subject one row, with a column for each response on each occasion, and name the changes "
        f"within each response as a custom `transform`. The Intercept row of Type III then tests {occasions}, "
        "and each factor's row its interaction with that."
    )


def _or_lower_order(spec: Spec, order: int) -> str:
    """The start of a list of remedies, where there is an order to lower."""
    return "lower `order`, " if min(order, len(spec.factors)) > 1 else ""
