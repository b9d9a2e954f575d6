"""The rows of a multivariate table: what each tests, and against what."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from workbench.binding.completion import completed
from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError, require_choice, unknown_name
from workbench.inference.choice import assumptions_of, error_model
from workbench.inference.hypotheses import Hypotheses, TableType
from workbench.inference.synthesis import Synthesis
from workbench.kernel.functionals import mean_weights
from workbench.model.spec import as_names
from workbench.model.terms import Effect
from workbench.notes import Note

CovarianceAdjustment = Literal["classical", "error"]


class Row(NamedTuple):
    """Hypothesis and error as rows, with a column for every right-hand side of the factorisation."""

    term: Effect | None
    scores: np.ndarray
    error: np.ndarray
    error_df: int
    problem: str = ""


class RowMaker:
    def __init__(
        self,
        model: LinearModel,
        type: TableType,
        error: str | None,
        adjustment: CovarianceAdjustment,
        order: Iterable[str] | None,
    ) -> None:
        require_choice("adjustment", adjustment, get_args(CovarianceAdjustment))
        self.model = model
        self._by_error_slopes = adjustment == "error" and bool(model.selection.covariate_terms)
        self.hypotheses = Hypotheses(model, type, order, without_covariates=self._by_error_slopes)
        self.targets = self._adjusted_targets() if self._by_error_slopes else model.system().full.targets
        self.error = None if error is None else self.term_named(error)
        if self.error and not len(self.hypotheses.spaces[self.error]):
            raise InputError(f"{error} has no df of its own, so it cannot be the error term; choose another.")
        self._synthesis: Synthesis | None = None
        if assumptions_of(model).has_several_errors and error is None and self.hypotheses.residual_df:
            self._synthesis = error_model(model, 0).synthesis(self.hypotheses)

    def rows(self, with_intercept: bool, join: Any) -> dict[str, Row]:
        rows = {"Intercept": self._intercept()} if with_intercept else {}
        for term in self.hypotheses.terms:
            rows[self.model.variables.label(term)] = self._tested(term, self.hypotheses.spaces[term])
        for name, labels in _groups(join).items():
            rows[name] = self._tested(None, self.hypotheses.joint_space(self.model.selection.named(labels)))
        return rows

    def error_rows(self, term: Effect | None) -> tuple[np.ndarray, int]:
        if term is None:
            return self.hypotheses.system.full.residual, self.hypotheses.residual_df
        return self.hypotheses.spaces[term] @ self.targets, len(self.hypotheses.spaces[term])

    def term_named(self, label: str) -> Effect:
        terms = self.model.selection.named(label)
        if len(terms) != 1 or terms[0] not in self.hypotheses.spaces:
            raise unknown_name("row of this table called", label, self.model.variables.labels(self.hypotheses.terms))
        return terms[0]

    def notes(self) -> list[Note]:
        texts = []
        if self._by_error_slopes:
            texts.append(
                "Each hypothesis is adjusted by the slopes within cells alone, which makes its F somewhat too large."
            )
        if self.error:
            texts.append(f"The error term is {self.model.variables.label(self.error)}.")
        elif self._synthesis:
            texts.append("Each effect is tested against the term that its expected mean square calls for.")
        return [*self.hypotheses.notes(), *(Note("method", text) for text in texts), *variance_caveats(self.model)]

    def _tested(self, term: Effect | None, space: np.ndarray) -> Row:
        against, problem, synthesis = self.error, "", self._synthesis
        if term is not None and term == against:
            problem = "It is the error term."
        elif synthesis and len(space):
            matching = synthesis.matching(space, [term])
            against = matching.sources[0] if matching.is_one_mean_square else None
            mixed = term in synthesis.random and synthesis.holds_fixed_effects(term)
            if not matching.is_one_mean_square or mixed or (against and synthesis.borrowed):
                problem = (
                    "No single term has the right expectation to be its error; "
                    "name one as `error` for an approximate test."
                )
        return Row(term, space @ self.targets, *self.error_rows(against), problem)

    def _intercept(self) -> Row:
        """The mean of all rows; for Type III, the mean with all levels weighted equally."""
        model, system = self.model, self.hypotheses.system
        full, known = system.full, True
        direction = np.eye(full.rank)[:1] / system.factorisation.coordinates[0, 0] / system.lengths[0]
        if self.hypotheses.type == 3:
            system, full = completed(model, model.constants, model.terms)
            function = mean_weights(system.basis, system.constants, (), np.zeros((1, 0), dtype=int)) / system.lengths
            direction, known = function @ full.inverse, bool(full.estimable(function)[0])
        scores = (direction @ full.targets + system.shifts) / np.linalg.norm(direction)
        problem = "" if known else "The mean over all cells needs cells that are empty."
        if self._synthesis:
            problem = "With random factors it needs an error term; name one as `error`."
        return Row(None, scores, *self.error_rows(self.error), problem)

    def _adjusted_targets(self) -> np.ndarray:
        """The responses less what the covariates predict, by the slopes within cells."""
        system = self.hypotheses.system
        columns = system.columns_of(self.model.selection.covariate_terms)
        if any(term.is_slope for term in self.model.terms) or system.full.df(columns) < len(columns):
            raise InputError(
                "That adjustment needs one estimable slope within cells for each covariate term; "
                "use adjustment='classical'."
            )
        return system.full.targets - system.factorisation.coordinates[:, columns] @ system.full.coefficients[columns]


def variance_caveats(model: LinearModel) -> list[Note]:
    """For MANOVA and its follow-ups, which find the error terms of random factors but pool the cells' variances."""
    text = "The multivariate tests assume equal variances; only the univariate tables do not."
    return [Note("method", text)] if assumptions_of(model).robust else []


def _groups(join: Mapping[str, Iterable[str]] | Iterable[str] | None) -> dict[str, tuple[str, ...]]:
    if isinstance(join, Mapping):
        return {str(name): as_names(labels) for name, labels in join.items()}
    return {" + ".join(as_names(join)): as_names(join)} if as_names(join) else {}
