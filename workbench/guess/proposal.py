"""The guess as a whole: the arguments of a study, and notes that say what was taken for what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from workbench.data.conversion import as_levels
from workbench.data.levels import conventional_order, level_label, natural_key
from workbench.data.preparation.stack import Stack
from workbench.frozen import lazy
from workbench.guess import responses
from workbench.guess.column_kinds import Kinds, is_a_clock, kinds_of
from workbench.guess.columns import Column, constant_within, names_of, read_columns, without_its_flaw
from workbench.guess.design import design_of, on_rows_in_blocks
from workbench.guess.label_roles import LabelRoles
from workbench.guess.labels import structure_of
from workbench.guess.names import hint_of, is_technical
from workbench.guess.units import sorted_by
from workbench.guess.wide import Stacking, names_a_factor, stackings
from workbench.model.roles import roles_in_words
from workbench.model.spec import Spec
from workbench.model.trends import has_own_order
from workbench.model.units import unit_label
from workbench.notes import Note, warning
from workbench.prose import agree, listing

_MOST_LEVELS_ORDERED = 30
_ONLY_A_NAME = "only names or numbers the rows"


@dataclass(frozen=True)
class Proposal:
    spec: Spec
    notes: tuple[Note, ...]


class TableSurvey:
    """What the structure of one table shows."""

    def __init__(self, data: pd.DataFrame) -> None:
        self.data = data
        self.columns = read_columns(data)
        self.named = {column.name: column for column in self.columns}

    @lazy
    def kinds(self) -> Kinds:
        return kinds_of(self.columns)

    @lazy
    def stackings(self) -> list[Stacking]:
        return [] if self.data.columns.has_duplicates or self.obstacle else stackings(self.columns, self.kinds)

    @lazy
    def obstacle(self) -> Column | None:
        """A column with words among its numbers, but for which the table would be stacked."""
        if not self.kinds.flawed or self.data.columns.has_duplicates:
            return None
        columns = list(map(without_its_flaw, self.columns))
        sure = [each.stack.columns for each in stackings(columns, kinds_of(columns)) if each.is_sure]
        return next((column for column in self.kinds.flawed if any(column.name in names for names in sure)), None)

    def responses_with(self, name: str, spec: Spec) -> tuple[str, ...]:
        """This one first, and then those that can go with it."""
        response = self.named.get(name)
        if response is None or response.numbers is None or not spec.factors:
            return (name,)
        free = [column for column in self.kinds.measurements if column.name not in replace(spec, responses=()).columns]
        room = (response.filled - sum(self.named[each].size for each in spec.classifying if each in self.named)) // 3
        return (name, *names_of(responses.further_responses(response, free, self.kinds.labels, room)))


def propose(survey: TableSurvey) -> Proposal:
    """For a table with a row for each observation."""
    if survey.obstacle:  # the study is refused, since the other columns alone would answer another question
        return Proposal(Spec(responses=(survey.obstacle.name,)), ())
    kinds = survey.kinds
    measurements = kinds.measurements
    clocks = [column for column in measurements if any(is_a_clock(column, label) for label in kinds.labels)]
    response = responses.main_response([each for each in measurements if each not in clocks] or clocks, kinds.labels)
    found = structure_of(kinds.labels, response)
    spec = _spec_of(found, survey.data)
    if response:
        # Where each subject has times of its own, they can only be a slope.
        spec = replace(spec, covariates=names_of([clock for clock in clocks if clock is not response][:1]))
        spec = replace(spec, responses=survey.responses_with(response.name, spec))
        if not found.factors or _has_only_a_subject(found):
            spec = _as_regression(spec, found, response, measurements)
    elif kinds.flawed:  # the study is then refused, with the cell to correct
        spec = replace(spec, responses=(kinds.flawed[-1].name,))
    unused = dict.fromkeys(names_of(kinds.identifiers), _ONLY_A_NAME)
    unused |= dict.fromkeys(names_of(kinds.sparse), "is blank in most rows") | found.unused
    unused |= {column.name: "never changes" for column in survey.columns if column.size == 1}
    flaws = [warning("model", column.flaw) for column in kinds.flawed]
    if not spec.responses:
        flaws.append(warning("model", "No column holds numbers that look measured, so there is no response."))
    doubts = (*_doubts(spec, survey), *on_rows_in_blocks(spec, survey.named))
    return Proposal(spec, (*_notes(spec, unused), *doubts, *flaws, *_offers(spec, survey)))


def propose_stacked(wide: TableSurvey, stack: Stack, data: pd.DataFrame) -> Proposal:
    """For `data`, which is the wide table once it is stacked."""
    survey = TableSurvey(data)
    row, _, value = stack.names(wide.data)
    conditions = stack.conditions(wide.data)
    kept = [column.name for column in wide.kinds.labels if column.name not in stack.columns]
    stacked = [wide.named[name] for name in stack.columns if name in wide.named]
    of_gaps = [name for name in kept if _tells_of_gaps(wide.named[name], stacked)]
    kept = [name for name in kept if name not in of_gaps]
    identifiers = [column for column in wide.kinds.identifiers if column.name not in stack.columns]
    if not stack.paired:
        kept += names_of([column for column in identifiers if names_a_factor(column)][:1])
    found = structure_of([survey.named[name] for name in kept if name in survey.named])
    only_blocks = tuple(column.name for column in found.factors if column.hint == "block")
    if not stack.paired and len(found.factors) + len(conditions) > 1:
        only_blocks += tuple(name for name in conditions if hint_of(name) == "block")
    spec = _spec_of(found, data)
    orders = {name: conventional_order(list(dict.fromkeys(levels))) for name, levels in conditions.items()}
    orders = {name: levels for name, levels in orders.items() if levels != tuple(sorted(levels, key=natural_key))}
    spec = replace(
        spec,
        responses=(value,),
        factors=tuple(name for name in (*spec.factors, *conditions) if name not in only_blocks),
        blocks=spec.blocks + only_blocks,
        levels=spec.levels + tuple(orders.items()),
    )
    if stack.paired and not spec.subject:
        spec = replace(spec, subject=unit_label([row]))
    unused = {name: _ONLY_A_NAME for name in names_of(identifiers) if name not in spec.columns}
    unused |= dict.fromkeys(of_gaps, "only tells which rows have values missing") | found.unused
    return Proposal(spec, tuple(_notes(spec, unused)))


def _tells_of_gaps(label: Column, stacked: Sequence[Column]) -> bool:
    """Such as 'Completed', which as a factor would leave the last visit without means."""
    if label.size != 2 or label.hint:
        return False
    return any(np.array_equal(label.codes == level, column.codes < 0) for level in (0, 1) for column in stacked)


def levels_in_order(data: pd.DataFrame, name: str) -> tuple[str, ...] | None:
    """Where convention puts them in another order than the study would. A categorical keeps an order of its own."""
    column = data[name]
    if column.dtype.kind in "iufbMm" or column.iloc[:1_000].nunique() > _MOST_LEVELS_ORDERED:
        return None
    labels = tuple(map(level_label, as_levels(column)[1]))
    if has_own_order(column):
        return None
    order = conventional_order(labels)
    return order if order != labels else None


def _spec_of(found: LabelRoles, data: pd.DataFrame) -> Spec:
    factors = names_of(found.factors)
    return Spec(
        factors=factors,
        blocks=names_of(found.blocks),
        nested=tuple(found.nested.items()),
        levels=tuple((name, order) for name in factors if (order := levels_in_order(data, name))),
        units=tuple(unit_label(names_of(key)) for key in found.units),
        subject=unit_label(names_of(found.subject)) or None,
    )


def _has_only_a_subject(found: LabelRoles) -> bool:
    return [factor.hint for factor in found.factors] == ["subject"]


def _as_regression(spec: Spec, found: LabelRoles, response: Column, measurements: Sequence[Column]) -> Spec:
    """With nothing else to explain the response, the other measurements must."""
    covariates = spec.covariates or names_of(responses.covariates(response, measurements))
    if covariates and found.factors:
        spec = replace(spec, factors=(), levels=(), nested=(), units=(unit_label(spec.factors), *spec.units))
    return replace(spec, responses=(response.name,), covariates=covariates)


def _notes(spec: Spec, unused: Mapping[str, str]) -> list[Note]:
    notes = [Note("model", f"With no formula, the roles of the columns are guessed: {roles_in_words(spec)}.")]
    by_reason: dict[str, list[str]] = {}
    for name, reason in unused.items():
        by_reason.setdefault(reason, []).append(name)
    if clauses := [
        f"{listing(names)} ({'each ' if len(names) > 1 else 'it '}{why})" for why, names in by_reason.items()
    ]:
        notes.append(Note("model", f"Not in the model: {'; '.join(clauses)}."))
    return notes


def _doubts(spec: Spec, survey: TableSurvey) -> list[Note]:
    """What the data cannot show, and would change the tests."""
    design = design_of(spec, survey.named)
    if design.kind == "blocks" and design.could_be_split(spec, survey.named):
        text = (
            f"Each combination of {listing(spec.factors)} is taken to have been assigned separately within a block. "
            "If one factor was applied to whole plots, or the same plots were measured repeatedly, this is a split "
            "plot, and these tests are wrong."
        )
        return [warning("model", text)]
    technical = [name for name in survey.named if is_technical(name)]
    if technical and not spec.has_units and not spec.blocks:
        text = (
            f"The rows are taken as independent, though {technical[0]} numbers technical replicates. If they are "
            "readings of one sample, these tests say nothing of how samples vary."
        )
        return [warning("model", text)]
    if design.kind == "repeated" and design.column in survey.named and design.column not in spec.blocks:
        return _doubts_on_subjects(survey.named[design.column], design.restarts, spec, survey)
    return []


def _doubts_on_subjects(subject: Column, restarts: tuple[str, ...], spec: Spec, survey: TableSurvey) -> list[Note]:
    texts = []
    if restarts:
        texts.append(f"{subject.name} is taken to start again in each {listing(restarts)}, with other subjects.")
    factors = [survey.named[name] for name in spec.factors if name in survey.named and name not in restarts]
    crossed = [factor for factor in factors if factor.hint != "time" and not constant_within([subject], factor)]
    if groups := names_of(sorted_by(crossed, subject)):
        texts.append(
            f"Each {subject.name} is taken to be the same individual in every {listing(groups)}. "
            "If the numbers only start again, these tests are wrong."
        )
    return [warning("model", text) for text in texts]


def _offers(spec: Spec, survey: TableSurvey) -> list[Note]:
    notes = []
    measurements = [column for column in survey.kinds.measurements if column.name not in spec.columns]
    earlier = [column for column in responses.baselines(survey.kinds.measurements) if column in measurements]
    if earlier:
        text = f"{listing(names_of(earlier))} may be a baseline; as a covariate it could make the tests sharper."
        notes.append(Note("model", text))
    if others := names_of([column for column in measurements if column not in earlier]):
        were = agree(len(others), "was", "were")
        notes.append(Note("model", f"{listing(others)} {were} measured too, and can be made the response instead."))
    for stacking in survey.stackings[:1]:
        text = f"If {listing(stacking.stack.columns)} are one measurement under several conditions, stack them."
        notes.append(Note("model", text))
    return notes
