"""Canonical variates: the combinations of the responses on which a hypothesis is strongest."""

from collections.abc import Sequence
from typing import Any, ClassVar, Literal, NamedTuple, get_args

import numpy as np
import pandas as pd

from workbench.analyses.multivariate import figures
from workbench.analyses.multivariate.criteria import JointTest, correlations
from workbench.analyses.multivariate.documents import matrix_table, rotation_frame, rotation_table, unitless_table
from workbench.analyses.multivariate.rotation import Rotation, RotationName, rotate
from workbench.display.document import Table
from workbench.display.result import Plottable
from workbench.display.theme import Figure
from workbench.errors import InputError, require_choice, require_whole
from workbench.frozen import lazy_copy
from workbench.notes import Note

RotateBy = Literal["structure", "indirect", "groups"]
"""The table that a rotation makes simple."""
_SIMPLIFIED = {
    "indirect": (
        "The rotation is indirect: it simplifies the structure weighted by each variate's strength, "
        "and the variates are turned with it."
    ),
    "groups": "The rotation simplifies the groups' means on the variates, not the structure.",
}


class Turning(NamedTuple):
    """How many variates to describe, and how to rotate them."""

    n: int | None = None
    rotation: RotationName | None = None
    groups: Any = None
    by: RotateBy = "structure"


class Variates(Plottable):
    """`deviations` are the rows over which each variate has variance 1, and `aside` further variables on those rows."""

    kinds: ClassVar[tuple[str, ...]] = ("structure",)

    def __init__(
        self,
        test: JointTest,
        deviations: np.ndarray,
        df: int,
        aside: tuple[np.ndarray, Sequence[str]],
        turning: Turning,
    ) -> None:
        self._test, self._deviations, self._df, self._aside = test, deviations, df, aside
        if require_choice("rotate_by", turning.by, get_args(RotateBy)) != "structure" and not turning.rotation:
            raise InputError("`rotate_by` says what a rotation should simplify; name a `rotation`, or leave it out.")
        weights = test.weights[:, : test.count if turning.n is None else require_whole("n", turning.n, 1, test.count)]
        weights = weights * np.sqrt(df) / np.linalg.norm(deviations @ weights, axis=0)
        structure = correlations(deviations, deviations @ weights)
        self._weighted = structure * np.linalg.norm(test.hypothesis @ weights, axis=0) / np.sqrt(df)
        turn, self._turn = self._rotated(weights, structure, turning)
        self._weights, self._is_rotated = weights @ self._turn, bool(turning.rotation) and weights.shape[1] > 1
        self._columns = turn.names or [f"variate {k + 1}" for k in range(weights.shape[1])]
        self._rotation_notes = list(turn.notes)
        if self._is_rotated and turning.by in _SIMPLIFIED:
            self._rotation_notes.append(Note("method", _SIMPLIFIED[turning.by]))
        if turning.rotation:
            self._rotation_notes.append(Note("method", "The tests of roots are for the variates before rotation."))

    @lazy_copy
    def roots(self) -> pd.DataFrame:
        """A row for each variate: its `root` and `correlation`, and the test that it and all smaller ones are zero."""
        return self._test.successive()

    @lazy_copy
    def raw_weights(self) -> pd.DataFrame:
        """The weight of each response in each variate, in the responses' own units."""
        return self._frame(self._weights, self._test.names)

    @lazy_copy
    def standardised_weights(self) -> pd.DataFrame:
        """The same for responses scaled to variance 1."""
        return self._frame(self._weights * self._sd(self._deviations)[:, None], self._test.names)

    @lazy_copy
    def structure(self) -> pd.DataFrame:
        """The correlation of each response with each variate."""
        return self._correlated(self._deviations, self._test.names)

    @lazy_copy
    def extension(self) -> pd.DataFrame:
        """The same for the variables that were held aside."""
        return self._correlated(*self._aside)

    @lazy_copy
    def rotation_matrix(self) -> pd.DataFrame:
        """The unrotated weights or structure, times this, give the rotated ones."""
        return rotation_frame(self._turn, "variate", self._columns)

    def details(self) -> dict[str, Table]:
        """The tables that are not shown at first, by the attribute that holds each."""
        return {"rotation_matrix": rotation_table(self.rotation_matrix)} if self._is_rotated else {}

    def draw_structure(self) -> Figure:
        """The correlations of the responses with the first two variates."""
        return figures.loadings("Correlations with the canonical variates", self.structure, 1, 2)

    def _rotated(self, weights: np.ndarray, structure: np.ndarray, turning: Turning) -> tuple[Rotation, np.ndarray]:
        """The rotation, and the matrix by which it multiplies the variates."""
        if turning.by == "groups":
            means, names = self._group_means(weights)
            # Kaiser's normalisation would give a group at the centre, whose direction is noise, a full say.
            turn = rotate(means, names, turning.rotation, False, turning.groups, "group")
        else:
            simplified = self._weighted if turning.by == "indirect" else structure
            turn = rotate(simplified, self._test.names, turning.rotation, groups=turning.groups)
        matrix = np.linalg.inv(turn.matrix).T
        if turning.by == "groups" and turning.rotation in ("promax", "oblimin"):
            matrix = turn.matrix / np.linalg.norm(turn.matrix, axis=0)  # means are scores, and have no pattern
        if turning.by == "groups" and not turn.names:  # they sum to about zero, so they cannot settle a sign
            matrix = matrix * np.where((structure @ matrix).sum(axis=0) < 0, -1, 1)
        return turn, matrix

    def _group_means(self, weights: np.ndarray) -> tuple[np.ndarray, list[str]]:
        raise InputError("Only the variates of an effect of factors have groups to rotate by; rotate by the structure.")

    def _tables(self) -> tuple[Table, ...]:
        standardised = unitless_table("Standardised weights", self.standardised_weights)
        return (
            Table(
                "Successive roots", self.roots, legend="Each row tests whether its root and all smaller ones are zero."
            ),
            matrix_table("Raw weights", self.raw_weights.mask(standardised.frame.to_numpy() == 0, 0.0)),
            standardised,
            unitless_table("Structure correlations", self.structure),
            unitless_table("Extension to the responses held aside", self.extension),
        )

    def _sd(self, rows: np.ndarray) -> np.ndarray:
        return np.linalg.norm(rows, axis=0) / np.sqrt(self._df)

    def _correlated(self, rows: np.ndarray, names: Sequence[str]) -> pd.DataFrame:
        return self._frame(correlations(rows, self._deviations @ self._weights), names)

    def _frame(self, values: np.ndarray, names: Sequence[str]) -> pd.DataFrame:
        return pd.DataFrame(values, index=pd.Index(list(names), name="variable"), columns=self._columns)
