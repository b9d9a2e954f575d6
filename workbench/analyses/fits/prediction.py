"""Places the rows of a new table in a study's layout."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
import pandas as pd

from workbench.data.conversion import as_levels, as_numbers
from workbench.data.levels import level_label
from workbench.data.transforms import with_transformed
from workbench.errors import InputError, unknown_name
from workbench.kernel.basis import Basis
from workbench.model.terms import Effect
from workbench.model.variables import Variables


def place_rows(
    frame: pd.DataFrame, terms: Sequence[Effect], basis: Basis
) -> tuple[Basis, np.ndarray, list[np.ndarray], np.ndarray]:
    """Returns a basis extended to any new quantitative levels, each row's level codes, the covariates' values, and the
    positions of the rows with no missing value.
    """
    variables = basis.variables
    if not isinstance(frame, pd.DataFrame):
        raise InputError("Predictions need a pandas DataFrame; give one with a column for each variable of the model.")
    frame = with_transformed(frame.rename(columns=str), variables.covariates)
    factors = sorted({f for term in terms for f in term.factors}, key=lambda f: len(variables.factors[f].parents))
    used = {variables.covariates[i] for term in terms for i, exponent in enumerate(term.exponents) if exponent}
    for name in (*variables.names(factors), *used):
        if name not in frame.columns:
            raise unknown_name("column", name, frame.columns)
    codes = np.zeros((len(frame), len(variables.factors)), dtype=np.intp)
    for f in factors:
        if variables.factors[f].quantitative and not isinstance(variables.factors[f].levels[0], str):
            codes[:, f], values = pd.factorize(as_numbers(frame, variables.factors[f].name))
            basis = basis.at_levels(f, [Fraction(level_label(value)) for value in values])
        else:
            codes[:, f] = _codes(frame, variables, f, codes)
    covariates = [
        as_numbers(frame, name) if name in used else np.full(len(frame), mean)
        for name, mean in zip(variables.covariates, basis.covariate_means, strict=True)
    ]
    usable = (codes >= 0).all(axis=1)
    for values in covariates:
        usable &= ~np.isnan(values)
    return basis, codes, covariates, np.flatnonzero(usable)


def _codes(frame: pd.DataFrame, variables: Variables, f: int, codes: np.ndarray) -> np.ndarray:
    factor = variables.factors[f]
    own, levels = as_levels(frame[factor.name])
    combinations, position = np.unique(
        np.column_stack([codes[:, list(factor.parents)], own]), axis=0, return_inverse=True
    )
    found = []
    for *parents, level in combinations.tolist():
        among = factor.levels_within(tuple(parents))
        if min([level, *parents]) < 0:
            found.append(-1)
        elif among == [factor.vacant]:  # an empty cell of the parents, whatever the label
            found.append(among[0])
        else:
            found.append(factor.level_named(level_label(levels[level]), among))
    return np.array(found, dtype=np.intp)[position.ravel()]
