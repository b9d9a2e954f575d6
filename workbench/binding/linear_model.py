"""A model on its data: the object that every analysis starts from."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from workbench.binding.encoding import NamedRows
from workbench.binding.groupings import grouping_of, within_factors
from workbench.binding.model_notes import missing_margin_notes
from workbench.binding.observing import Observed, observe_cells, observe_rows, reobserve
from workbench.data.conversion import own_copy
from workbench.data.origin import notes_of
from workbench.data.transforms import Transform, transform_behind, with_transformed
from workbench.errors import InputError, unknown_name
from workbench.frozen import lazy
from workbench.kernel.basis import Basis, Bound
from workbench.kernel.factorisation import NearlySingular
from workbench.kernel.submodel import Submodel
from workbench.kernel.system import System
from workbench.layout.constants import ConstantFinder, count_candidates
from workbench.layout.relations import Relations, find_relations
from workbench.layout.spans import adding_rank, count_term_candidates, redone_terms, term_candidates
from workbench.layout.structure import Structure
from workbench.model.admissibility import Admissibility, origin_bound
from workbench.model.asked_terms import (
    MOST_CONSTANTS,
    MOST_EFFECTS,
    Edits,
    covariate_terms,
    factor_effects,
    factor_sets,
    require_room_for,
)
from workbench.model.cell_columns import CellColumns
from workbench.model.labels import resolve
from workbench.model.pooling import effects_to_pool, first_obstacle
from workbench.model.spec import Spec, as_names
from workbench.model.taking_up import TakenUp, taken_up
from workbench.model.terms import INTERCEPT, MEAN, Constant, Effect, repeats
from workbench.notes import Note
from workbench.prose import listing, percent, quoted

MOST_CONSTANTS_BY_DEFAULT = 1_000
_LEAVE_THE_COLUMNS_ALONE = {
    "order",
    "degree",
    "add",
    "drop",
    "coded",
    "convention",
    "robust",
    "covariance",
    "denominator",
    "alpha",
    "pooled",
}
T = TypeVar("T")


class LinearModel:
    """`observations` are given where the data have been summed already, and `notes` tell how the model came about."""

    def __init__(
        self,
        data: pd.DataFrame,
        spec: Spec,
        cell_columns: CellColumns | None = None,
        notes: Iterable[Note] = (),
        observations: Observed | None = None,
    ) -> None:
        if observations is None:
            table = data if cell_columns else with_transformed(data, spec.columns)
            spec = spec.for_columns(table.columns)
            observations = observe_cells(table, spec, cell_columns) if cell_columns else observe_rows(table, spec)
        self.data, self.spec, self.cell_columns = data, spec, cell_columns
        self.observations = observations
        self.cells = observations.cells
        self.variables = observations.cells.variables
        self.n = int(self.cells.counts.sum())
        self.rows_used = self.n + observations.averaged_away
        self.table_rows_used = self.rows_used - observations.repeated
        self.edits = Edits.of(spec, self.variables)
        self.covariate_terms = covariate_terms(self.variables, spec.degree, self.edits)
        self.finder = ConstantFinder(self.cells)
        self._given_notes = tuple(notes)
        self._systems: dict[tuple[tuple[Constant, ...], Bound], System] = {}
        self._remembered: dict[Hashable, Any] = {}

        self.order, self._order_notes = self._default_order() if spec.order is None else (spec.order, ())
        asked, self.constants = self._terms(self.order)
        fitted = (constant.effect for constant in self.constants if constant.effect.factors)
        self.effects = sorted({*asked, *fitted}, key=self.variables.sequence)
        self.terms = self.covariate_terms + self.effects
        self._in_part = set(self.effects).difference(asked)
        self.taken_up = {} if self._is_hierarchical_by_order else self.taken_up_in(self.terms)
        repeated = set(repeats(self.constants)) if self.taken_up else set()
        distinct = (constant for j, constant in enumerate(self.constants) if j and j not in repeated)
        self.structure = Structure(self.cells, self.effects, distinct, spec.coded)
        if spec.pooled:
            pooled = self.terms_named(self.variables.labels(effects_to_pool(self.variables, spec.pooled)))
            self.spec = replace(spec, pooled=tuple(self.variables.labels(t for t in self.terms if t in pooled)))
            self._require_poolable(pooled)

    @lazy
    def tested(self) -> "LinearModel":
        """The model that tests and estimates use: this one, with its pooled terms handed to the error."""
        return self.pooling(()) if self.spec.pooled else self

    def pooling(self, further: Sequence[str]) -> "LinearModel":
        """The `tested` model, with further terms handed to the error."""
        pooled = effects_to_pool(self.variables, (*self.spec.pooled, *further))
        self._require_poolable(pooled)
        note = Note("pooled", f"The error includes {listing(self.variables.labels(pooled))}, pooled with the residual.")
        return self.varied(note, **self.edits_for(drop=pooled))

    def _require_poolable(self, pooled: Collection[Effect]) -> None:
        staying = [term for term in self.terms if term not in pooled]
        if obstacle := first_obstacle(self.terms, pooled, self.taken_up_in(staying)):
            raise obstacle.refusal(self.variables)

    @lazy
    def data_notes(self) -> tuple[Note, ...]:
        """What was guessed, left out or decided on the way in."""
        notes = [*notes_of(self.data), *self._given_notes, *self.observations.notes, *self._order_notes]
        if self.spec.alpha != Spec().alpha:
            text = f"Tests are at α = {self.spec.alpha:g}, and intervals are {percent(self.spec.confidence)}."
            notes.append(Note("method", text))
        return tuple(notes)

    @lazy
    def notes(self) -> tuple[Note, ...]:
        return (*self.data_notes, *self.structure.notes, *self.margin_notes(self.terms))

    def margin_notes(self, terms: Sequence[Effect]) -> list[Note]:
        """On those of these terms that lack a sub-effect."""
        return missing_margin_notes(self.variables, terms, self.taken_up_in(terms))

    def taken_up_in(self, terms: Collection[Effect]) -> TakenUp:
        """What each term takes up in the model of these terms. One that has only added constants takes up nothing."""
        return {term: within for term, within in taken_up(self.variables, terms).items() if term not in self._in_part}

    @lazy
    def has_all_constants(self) -> bool:
        """Whether no constant was lost to empty cells or left out."""
        complete = sum(count_term_candidates(self.variables, term, self.taken_up) for term in self.terms)
        return len(self.constants) > complete

    def allowed(self, effect: Effect) -> list[Constant]:
        """An effect's own constants, before any is moved or left out."""
        return [constant for constant in self._redone.get(effect, self.finder.of(effect)) if not constant.is_taken_up]

    def chosen_after(self, term: Effect) -> list[Effect]:
        """The earlier effects of its group, where empty cells let it keep only some levels' constants beside theirs.

        Without those effects, what it spans would depend on which levels come first. With one quantitative factor
        they are its sub-effects anyway.
        """
        if sum(map(bool, term.powers)) < 2 or term in self._redone:
            return []
        if not 0 < len(self.finder.of(term)) < count_candidates(self.variables, term):
            return []
        return [other for other in self.terms if other._replace(powers=term.powers) == term and other < term]

    @lazy
    def _redone(self) -> dict[Effect, list[Constant]]:
        return redone_terms(self.finder, self.terms, self.taken_up, self.spec.coded)

    @property
    def term_labels(self) -> list[str]:
        return self.variables.labels(self.terms)

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Something that follows from this model alone, made once."""
        if key not in self._remembered:
            self._remembered[key] = compute()
        return self._remembered[key]

    def replaced(self, **changes: Any) -> "LinearModel":
        """With some arguments of `Study` changed, the data among them.

        A pooled term that the changes take out of the model is no longer listed as pooled.
        """
        same_columns = changes.keys() <= _LEAVE_THE_COLUMNS_ALONE
        data = own_copy(changes.pop("data")) if "data" in changes else self.data
        spec = Spec.of(**self.spec.arguments() | changes)
        if same_columns:
            spec.check(self.spec.columns)
        observations = reobserve(self.observations, spec) if same_columns else None
        # A file that was read in blocks has no table to carry its notes.
        notes = [note for note in self._given_notes if note.kind == "table" and same_columns]
        if spec.pooled and "pooled" not in changes:
            whole = LinearModel(data, replace(spec, pooled=()), self.cell_columns, notes, observations)
            spec = replace(whole.spec, pooled=tuple(label for label in spec.pooled if label in whole.term_labels))
            observations = whole.observations
        return LinearModel(data, spec, self.cell_columns, notes, observations)

    def varied(self, *notes: Note, **changes: Any) -> "LinearModel":
        """Other terms on the same data, with the same notes and none pooled. The order stays unless it is changed."""
        spec = replace(replace(self.spec, order=self.order, pooled=()), **changes)
        kept = (*self._given_notes, *self._order_notes, *notes)
        return LinearModel(self.data, spec, self.cell_columns, kept, reobserve(self.observations, spec))

    def edits_for(self, add: Collection[Effect] = (), drop: Collection[Effect] = ()) -> dict[str, Any]:
        """The study's `add` and `drop` with these terms put in or taken out, however its own labels spelled them."""
        edits, labels = self.edits, self.variables.labels
        added: list[Effect | Constant] = [*edits.add_effects, *edits.add_constants, *add]
        dropped: list[Effect | Constant] = [*sorted(edits.drop_effects), *sorted(edits.drop_constants), *drop]
        return {
            "add": tuple(dict.fromkeys(labels(term for term in added if getattr(term, "effect", term) not in drop))),
            "drop": tuple(dict.fromkeys(labels(term for term in dropped if term not in add))),
        }

    def target(self, response: object) -> int:
        responses = self.spec.responses
        if not responses:
            raise InputError("This layout has no observations to analyse yet; name a response, or enter some values.")
        if response is not None and str(response) in self.spec.classifying:
            raise InputError(f"{quoted(response)} is a factor, not a response; several factors go together in a list.")
        if response is not None and str(response) not in responses:
            raise unknown_name("response", response, responses)
        return 0 if response is None else responses.index(str(response))

    def target_name(self, target: int) -> str:
        return (self.spec.responses + self.spec.covariates)[target]

    def rows(self, purpose: str) -> NamedRows:
        if self.observations.rows is None:
            raise InputError(
                f"{purpose} need the single rows, and this study has only cell statistics; give it the rows."
            )
        return self.observations.rows

    @lazy
    def within_subjects(self) -> tuple[int, ...]:
        """The factors that vary within some subject; none in a study without subjects."""
        subject, codes, rows = self.spec.subject, self.cells.codes, self.observations.rows
        if subject is None or rows is None:
            return ()
        return within_factors(grouping_of(subject, self.variables, codes, rows), self.variables, codes, rows)

    def require_independent_rows(self, analysis: str) -> None:
        if self.spec.has_units:
            raise InputError(
                f"{analysis} assumes independent rows, which units and subjects rule out; "
                "analyse one response at a time, or give each subject one row."
            )

    def observed_means(self, target: int, factors: Sequence[int], table: np.ndarray) -> np.ndarray:
        """The plain mean of a response in each of these occupied marginal cells."""
        measures, statistics = self.observations.measures, self.observations.statistics
        sums = statistics.means[:, len(measures.monomials) + target] * statistics.counts
        totals, counts = (self.cells.totals(factors, table, values) for values in (sums, statistics.counts))
        return measures.shifts[target] + totals / counts

    def transform_of(self, target: int) -> tuple[Transform, str] | None:
        """For a response such as log(mass): the transformation, and the column that it was made from."""
        if self.cell_columns:
            return None
        return self.remembered((Transform, target), lambda: transform_behind(self.target_name(target), self.data))

    def terms_named(self, labels: object) -> list[Effect]:
        by_label = {self.variables.label(term): term for term in self.terms}
        found = []
        for label in as_names(labels):
            for term in [by_label[label]] if label in by_label else resolve(label, self.variables):
                if not isinstance(term, Effect) or term not in self.terms:
                    raise InputError(
                        f"{quoted(label)} is not an effect of this model; choose {listing(by_label, 'or')}."
                    )
                found.append(term)
        return list(dict.fromkeys(found))

    def constants_of(self, terms: Iterable[Effect]) -> tuple[Constant, ...]:
        """Those of the model that has only these terms, in which a term may have more to take up."""
        wanted = {MEAN, *terms}
        kept = [term for term in self.terms if term in wanted]
        if len(kept) == len(self.terms):
            return self.constants
        added = tuple(constant for constant in self.edits.add_constants if constant.effect in wanted)
        return self._constants([term for term in kept if term not in self._in_part], added, False)

    def system(self, constants: Sequence[Constant] | None = None, bound: Bound | None = None) -> System:
        """The factorisation of these constants, made once."""
        constants = self.constants if constants is None else tuple(constants)
        bound = origin_bound(constants) if bound is None else bound
        if (constants, bound) not in self._systems:
            basis = Basis(self.observations, self.spec.coded, bound)
            system = System(basis, constants, partial(self._relations, constants))
            try:
                _ = system.factorisation
            except NearlySingular:
                raise InputError(
                    "The powers in this model are too nearly proportional to tell apart; "
                    "use coded=True or restricted admissibility, or lower the degree."
                ) from None
            self._systems[constants, bound] = system
        return self._systems[constants, bound]

    def submodel(self, constants: Sequence[Constant], rule: Admissibility = "restricted") -> tuple[System, Submodel]:
        """Part of the model: an update of the one factorisation, unless its constants or bound origins differ."""
        bound = origin_bound(constants, rule)
        whole = tuple(constants) == self.constants or (
            set(constants) <= set(self.constants) and bound == origin_bound(self.constants, rule)
        )
        system = self.system(None if whole else constants, bound)
        return system, system.restricted_to(constants)

    def completed(self, constants: Sequence[Constant], terms: Iterable[Effect]) -> tuple[System, Submodel]:
        """The same fit with the constants that empty cells ruled out put back, which shows what is not estimable."""
        terms = list(terms)
        effects = [term for term in terms if term.factors]
        taken = self.taken_up if terms == self.terms else self.taken_up_in(terms)
        if sum(count_term_candidates(self.variables, effect, taken) for effect in effects) > MOST_CONSTANTS:
            raise InputError(
                f"With its empty cells this model has more than {MOST_CONSTANTS:,} constants, too many to judge "
                f"what can be estimated; {self.or_lower_order}drop an effect, or use fewer levels."
            )
        present = set(constants)
        absent = [c for effect in effects for c in term_candidates(self.variables, effect, taken) if c not in present]
        # A constant that the analyst dropped is zero by assumption; putting it back would change the fit.
        while assumed := self._effects_adding_rank(constants, absent):
            absent = [constant for constant in absent if constant.plain.effect not in assumed]
        if not absent:
            return self.submodel(constants)
        system = self.system(self.variables.in_sequence([*constants, *absent]))
        return system, system.full

    @property
    def residual_df(self) -> int:
        """What the whole model leaves, with no allowance for units."""
        return self.n - self.system().full.rank

    @property
    def or_lower_order(self) -> str:
        """The start of a list of remedies, where there is an order to lower."""
        return "lower `order`, " if min(self.order, len(self.spec.factors)) > 1 else ""

    def require_error(self, system: System, submodel: Submodel, target: int) -> None:
        """Tests need something to test against."""
        if submodel.rank >= self.n:
            raise InputError(
                f"There are no degrees of freedom for error, as the model uses all {self.n:,} of them; "
                f"{self.or_lower_order}drop an effect, or add rows."
            )
        if submodel.residual_ss[target] <= system.noise_ss[target]:
            raise InputError(
                f"The model fits exactly, leaving no error in {quoted(self.target_name(target))} to test against; "
                "look for a column that determines it, or use `fit` for the coefficients."
            )

    def _effects_adding_rank(self, constants: Sequence[Constant], extra: Sequence[Constant]) -> set[Effect]:
        """Slopes by level are judged like the constants that they multiply, one covariate term at a time."""
        adding = set()
        for exponents in {constant.effect.exponents for constant in extra}:
            old, new = ([c for c in group if c.effect.exponents == exponents] for group in (constants, extra))
            adding |= {constant.plain.effect for constant in adding_rank(self.cells, old, new, self.spec.coded)}
        return adding

    def _relations(self, constants: tuple[Constant, ...]) -> Relations:
        # They are not set yet while the default order is being found, and the structure has no repeated constants.
        if constants != getattr(self, "constants", None) or repeats(constants):
            return find_relations(self.cells, constants, self.spec.coded)
        rows = np.zeros((len(self.structure.relations), len(constants)), dtype=np.int64)
        rows[:, [j for j, constant in enumerate(constants) if not constant.effect.exponents]] = (
            self.structure.relations.rows
        )
        return Relations(rows)

    def _terms(self, order: int) -> tuple[list[Effect], tuple[Constant, ...]]:
        effects = factor_effects(self.variables, order, self.edits, len(self.cells))
        terms = self.covariate_terms + effects
        return effects, self._constants(terms, self.edits.add_constants, self._is_hierarchical_by_order)

    def _constants(self, whole: list[Effect], added: tuple[Constant, ...], hierarchical: bool) -> tuple[Constant, ...]:
        """For the model of these whole terms and single constants."""
        redone: dict[Effect, list[Constant]] = {}
        if not hierarchical:
            in_part = {constant.effect for constant in added}.difference(whole)
            terms = sorted([*whole, *in_part], key=self.variables.sequence)
            taken = {term: within for term, within in taken_up(self.variables, terms).items() if term not in in_part}
            require_room_for(self.variables, taken, len(self.cells))
            redone = redone_terms(self.finder, terms, taken, self.spec.coded)
        allowed = {term: redone[term] if term in redone else self.finder.of(term) for term in whole}
        return (INTERCEPT, *self.finder.fitted(allowed, replace(self.edits, add_constants=added)))

    @property
    def _is_hierarchical_by_order(self) -> bool:
        """Crossed factors up to an order have all their sub-effects, so there is no need to look."""
        edits = self.edits
        return not (edits.add_effects or edits.drop_effects or edits.add_constants or self.spec.nested)

    def _default_order(self) -> tuple[int, tuple[Note, ...]]:
        """The highest that leaves a df for error and has at most 1,000 constants, but never less than 1."""
        highest = len(self.spec.factors)
        for order in range(2, highest + 1):
            if reason := self._objection_to(order):
                text = f"The model stops at order {order - 1} of {highest}, since order {order} would {reason}."
                return order - 1, (Note("order lowered", text),)
        return max(highest, 1), ()

    def _objection_to(self, order: int) -> str:
        too_many = f"have more than {MOST_CONSTANTS_BY_DEFAULT:,} constants"
        sets = list(islice(factor_sets(self.variables, order), MOST_EFFECTS + 1))
        if len(sets) > MOST_EFFECTS:
            return f"have more than {MOST_EFFECTS:,} effects"
        try:
            effects = factor_effects(self.variables, order, self.edits, len(self.cells))
        except InputError:
            return too_many
        dropped = len(self.edits.drop_constants) - len(self.edits.add_constants)
        count = 0
        for effect in effects:
            whole_group = not any(effect.powers) and count_candidates(self.variables, effect) > 100
            if whole_group and count + self.finder.at_least(effect.factors) - dropped > MOST_CONSTANTS_BY_DEFAULT:
                return too_many
            count += len(self.finder.of(effect))
            if count - dropped > MOST_CONSTANTS_BY_DEFAULT:
                return too_many
        constants = self._terms(order)[1]
        varying = sum(bool(constant.effect.exponents) for constant in constants)
        if min(len(constants), len(self.cells) + varying) < self.n or self.system(constants).full.rank < self.n:
            return ""
        return "leave no degrees of freedom for error"
