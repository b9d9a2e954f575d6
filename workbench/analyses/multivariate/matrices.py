"""The sums of squares and cross-products behind a joint test."""

import numpy as np
import pandas as pd

from workbench.analyses.multivariate.criteria import JointTest, correlations
from workbench.analyses.multivariate.documents import matrix_table, square, unitless_table
from workbench.display.document import Document
from workbench.display.result import Result
from workbench.frozen import lazy_copy


class Matrices(Result):
    """The `hypothesis` and `error` matrices of one test, on `df` and `error_df` degrees of freedom."""

    def __init__(self, test: JointTest, subject: str, of_total: bool = False) -> None:
        self._test, self._subject, self._of_total = test, subject, of_total
        self.df, self.error_df = test.df, test.error_df

    @lazy_copy
    def hypothesis(self) -> pd.DataFrame:
        """Sums of squares on the diagonal, and cross-products off it."""
        return square(self._test.hypothesis.T @ self._test.hypothesis, self._test.names)

    @lazy_copy
    def error(self) -> pd.DataFrame:
        """The same for the error."""
        return square(self._test.error.T @ self._test.error, self._test.names)

    @lazy_copy
    def scaled_hypothesis(self) -> pd.DataFrame:
        """For variables whose error sum of squares is 1; in a correlation, whose total sum of squares is."""
        test = self._test
        unit = np.vstack([test.hypothesis, test.error]) if self._of_total else test.error
        rows = test.hypothesis / np.linalg.norm(unit, axis=0)
        return square(rows.T @ rows, test.names)

    @lazy_copy
    def error_correlations(self) -> pd.DataFrame:
        """The error matrix as correlations."""
        return square(correlations(self._test.error, self._test.error), self._test.names)

    @property
    def summary(self) -> str:
        return f"For {self._subject}, the hypothesis has {self.df:,} df and the error {self.error_df:,}."

    def document(self) -> Document:
        unit = "total" if self._of_total else "error"
        tables = (
            matrix_table("Hypothesis matrix", self.hypothesis, "Sums of squares and cross-products."),
            matrix_table("Error matrix", self.error, "Sums of squares and cross-products."),
            unitless_table("Scaled hypothesis matrix", self.scaled_hypothesis, f"Each {unit} sum of squares is 1."),
            unitless_table("Error correlations", self.error_correlations),
        )
        return Document(self.summary, tables, self.footnotes)
