"""Discriminant analysis of one effect."""

import numpy as np
import pandas as pd

from workbench.analyses.multivariate import figures
from workbench.analyses.multivariate.criteria import JointTest
from workbench.analyses.multivariate.documents import filled, unitless_table
from workbench.analyses.multivariate.rows import Row, variance_caveats
from workbench.analyses.multivariate.variates import Turning, Variates
from workbench.binding.completion import completed
from workbench.binding.linear_model import LinearModel
from workbench.display.document import Document, Table
from workbench.display.theme import Figure
from workbench.errors import InputError
from workbench.frozen import lazy, lazy_copy
from workbench.kernel.functionals import mean_weights
from workbench.model.terms import Effect
from workbench.notes import Note
from workbench.prose import agree, counted


class Discriminant(Variates):
    """The canonical variates of one `effect`, with variance 1 within groups."""

    kinds = ("groups", "structure")

    def __init__(
        self,
        model: LinearModel,
        label: str,
        row: Row,
        test: JointTest,
        transform: np.ndarray,
        aside: list[int],
        turning: Turning,
    ) -> None:
        self._model, self.effect, self._term, self._transform = model, label, row.term or Effect(), transform
        held_aside = row.error[:, aside], [model.target_name(j) for j in aside]
        super().__init__(test, row.error @ transform, row.error_df, held_aside, turning)

    @lazy_copy
    def groups(self) -> pd.DataFrame:
        """The marginal mean of each group on each variate, from the overall mean, and its standard error."""
        if not self._has_groups:
            return pd.DataFrame(columns=[*self._columns, "se", "n"], index=pd.Index([], name="group"), dtype=float)
        centres, about = self._centres
        return pd.DataFrame(centres @ self._weights, index=about.index, columns=self._columns).assign(
            se=about["se"], n=about["n"]
        )

    @lazy_copy
    def weighted_structure(self) -> pd.DataFrame:
        """The structure times the root of each variate's F. Unrotated, a row's squares add up to its response's F."""
        return self._frame(self._weighted @ self._turn * np.sqrt(self._df / self._test.df), self._test.names)

    def details(self) -> dict[str, Table]:
        legend = "The structure correlations, each variate's weighted by the root of its F."
        return {
            "weighted_structure": unitless_table("Weighted structure", self.weighted_structure, legend)
        } | super().details()

    @lazy
    def summary(self) -> str:
        alpha = self._model.spec.alpha
        count = self._test.significant_roots(alpha)
        return (
            f"{self.effect} has {counted(self._test.count, 'canonical variate')}, "
            f"of which {count} {agree(count, 'is', 'are')} significant at p ≤ {alpha:g}."
        )

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        notes = [*self._model.data_notes, *self._rotation_notes, *variance_caveats(self._model)]
        if len(self.groups):
            text = "The variates were chosen to separate these groups, so the confidence circles are optimistic."
            notes.append(Note("selection", text))
        if self.groups["se"].isna().any():
            notes.append(Note("not estimable", "A group is left blank where its mean needs cells that are empty."))
        return tuple(notes)

    def document(self) -> Document:
        legend = "Marginal means, from the overall mean, in standard deviations within groups."
        groups = Table("Groups on the variates", self.groups, legend=legend)
        return Document(self.summary, filled(*self._tables(), groups), self.footnotes)

    def draw_groups(self) -> Figure:
        """The groups on the first two variates, with confidence circles."""
        if not self.groups["se"].notna().any():
            raise InputError(f"{self.effect} has no group whose mean can be estimated; plot kind='structure' instead.")
        scores = self._deviations @ self._weights
        correlation = float(scores[:, 0] @ scores[:, 1] / self._df) if len(self._columns) > 1 else 0.0
        return figures.groups(self.groups, self._columns, self._test.error_df, correlation, self._model.spec.confidence)

    @property
    def _has_groups(self) -> bool:
        return bool(self._term.factors) and not self._term.exponents

    @lazy
    def _centres(self) -> tuple[np.ndarray, pd.DataFrame]:
        """The groups' means on the responses, from the overall mean; and their `se` on a variate, and `n`."""
        model, factors = self._model, self._term.factors
        table = model.cells.margin(factors)[0]
        system, submodel = completed(model, model.constants, model.terms)
        functions = mean_weights(system.basis, system.constants, factors, table) / system.lengths
        directions = functions @ submodel.inverse
        directions[~submodel.estimable(functions)] = np.nan
        overall = submodel.targets[0] / system.factorisation.coordinates[0, 0] / system.lengths[0]
        index = pd.Index([model.variables.cell_label(factors, cell) for cell in table], name="group")
        about = {"se": np.linalg.norm(directions, axis=1), "n": model.cells.counts_in(factors, table)}
        return (directions @ submodel.targets - overall) @ self._transform, pd.DataFrame(about, index=index)

    def _group_means(self, weights: np.ndarray) -> tuple[np.ndarray, list[str]]:
        if not self._has_groups:
            return super()._group_means(weights)
        centres, about = self._centres
        known = about["se"].notna().to_numpy()
        if known.sum() < weights.shape[1]:
            raise InputError(
                f"Too few groups of {self.effect} have a mean that can be estimated; rotate by the structure."
            )
        return centres[known] @ weights, list(about.index[known])
