"""What each column of labels is, from what is constant within what and what is crossed with what."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from workbench.guess.columns import (
    NEARLY_FULL,
    Column,
    combinations_of,
    constant_within,
    fullness,
    names_of,
    rows_each,
)
from workbench.guess.label_roles import LabelRoles
from workbench.guess.names import NOT_TREATMENTS, is_a_season, is_a_site, is_a_type_of_point, words_of
from workbench.guess.replicates import find_subsamples
from workbench.guess.units import find_unnamed_replicates, place_groups, settle_subject, sorted_by
from workbench.layout.controls import controls_among
from workbench.prose import listing

_MOST_LABELS = 40
_MOST_FACTORS = 8
_MOST_LEVELS_WITHOUT_A_PLAN = 50
_MOST_LEVELS = 1_000
_PREFERRED = ("treatment", "trait", "time", "subject", "block", "place", None)
"""Of two columns that divide the rows alike, the one whose name comes first here is used."""


def structure_of(labels: Sequence[Column], response: Column | None = None) -> LabelRoles:
    found = LabelRoles(list(labels[:_MOST_LABELS]))
    for column in labels[_MOST_LABELS:]:
        found.set_aside(column, "is beyond the columns that were looked at")
    if response:
        _drop_what_would_cost_rows(found, response)
    _drop_duplicates(found)
    _drop_marks_of_special_runs(found)
    find_subsamples(found)
    _find_latin_square(found)
    groups = _take_out_groups(found)
    if not found.factors and groups:  # what groups the rows is then all that there is to compare
        found.factors.append(groups.pop(0))
    groups = _find_blocks(found, groups)
    place_groups(found, groups, labels)
    if not (found.blocks or found.units or found.subject):
        find_unnamed_replicates(found)
    settle_subject(found)
    _limit_factors(found, response)
    return found


def _drop_what_would_cost_rows(found: LabelRoles, response: Column) -> None:
    for column in sorted(found.factors, key=lambda column: column.filled):
        codes = column.codes[response.codes >= 0]
        known = codes[codes >= 0]
        if not len(known) or known.min() == known.max():
            found.set_aside(column, f"does not vary where {response.name} is known")
        elif len(known) < NEARLY_FULL * len(codes) and len(found.factors) > 1 and column.hint != "treatment":
            if _is_blank_only_in_controls(column, found.factors):
                continue
            found.set_aside(column, "is blank in many rows")


def _is_blank_only_in_controls(column: Column, labels: Sequence[Column]) -> bool:
    found = (controls_among([column.codes, other.codes]) for other in labels if other is not column)
    return any(controls.rows[column.codes < 0].all() for controls in found if controls)


def _drop_duplicates(found: LabelRoles) -> None:
    def preference(column: Column) -> tuple[int, bool]:
        rank = _PREFERRED.index(column.hint) if column.hint in _PREFERRED else len(_PREFERRED)
        return rank, column.numbers is not None or bool(column.flaw)

    for first, second in combinations(sorted(found.factors, key=preference), 2):
        both_used = first in found.factors and second in found.factors
        if both_used and first.size == second.size == combinations_of([first, second]):
            found.set_aside(second, f"divides the rows exactly as {first.name} does")


def _drop_marks_of_special_runs(found: LabelRoles) -> None:
    """Centre points, or an untreated control, are the rows at one level of each of several factors."""
    for mark in list(found.factors):
        if is_a_type_of_point(mark.name):
            found.set_aside(mark, "only marks the kind of run")
        elif mark.size == 2:
            special = mark.codes == mark.counts.argmin()
            marked = [each for each in found.factors if each.size > 2 and _is_one_level(each, special)]
            if len(marked) > 1:
                found.set_aside(mark, f"only marks the rows at one level of {listing(names_of(marked))}")


def _is_one_level(column: Column, rows: np.ndarray) -> bool:
    return bool(np.array_equal(column.codes == column.codes[rows][0], rows))


def _find_latin_square(found: LabelRoles) -> None:
    """Rows and columns are blocks where each treatment is in each of them once."""
    positions = [column for column in found.factors if column.hint == "position"]
    treatments = [column for column in found.factors if column.hint not in NOT_TREATMENTS]
    if len(positions) == 2 and treatments:
        count = combinations_of(treatments)
        if not all(combinations_of([side, *treatments]) >= NEARLY_FULL * side.size * count for side in positions):
            return
        if min(rows_each([side, *treatments]) for side in positions) > 1:
            return
    elif _is_latin(found.factors):
        # The treatment is the one that is called so, or else the one that the rows are not sorted by.
        treatment = max(
            reversed(found.factors),
            key=lambda column: (column.hint == "treatment", column.hint is None, not column.is_patterned),
        )
        positions = [column for column in found.factors if column is not treatment]
    else:
        return
    found.blocks = positions
    found.factors = [column for column in found.factors if column not in positions]


def _is_latin(columns: Sequence[Column]) -> bool:
    """Three unnamed factors at two or three levels are more likely a fraction of a factorial."""
    if len(columns) != 3 or len({column.size for column in columns}) > 1:
        return False
    if columns[0].size < (3 if any(column.hint for column in columns) else 4):
        return False
    return all(rows_each(pair) == 1 and fullness(pair) >= NEARLY_FULL for pair in combinations(columns, 2))


def _take_out_groups(found: LabelRoles) -> list[Column]:
    """The columns that say which rows belong together, coarsest first."""
    groups = [column for column in found.factors if column.hint in NOT_TREATMENTS]
    groups += [column for column in reversed(found.factors) if _numbers_whole_plots(column, found.factors)]
    found.factors = [column for column in found.factors if column not in groups]
    for column in sorted(found.factors, key=lambda column: column.size):
        coarser = [other for other in found.factors + groups if other.size < column.size and other.hint != "position"]
        parents = [other for other in coarser if constant_within([column], other)]
        if not parents:
            continue
        cells = combinations_of(parents)
        treated = [parent for parent in parents if parent in found.factors]
        may_be_a_group = column.hint in (None, "place") and (column.numbers is None or column.is_whole)
        if may_be_a_group and (treated != parents or column.size >= 1.5 * cells):
            found.factors.remove(column)
            groups.append(column)
        elif treated:
            _settle_finer_factor(found, column, treated)
    return sorted(groups, key=lambda column: column.size)


def _numbers_whole_plots(column: Column, labels: Sequence[Column]) -> bool:
    """Whether it divides each block just as a factor does, in another order from block to block."""
    if column.hint is not None or not column.is_numbering:
        return False
    blocks = [each for each in labels if each.hint == "block" and rows_each([each, column]) > 1]
    factors = [each for each in labels if each.hint not in NOT_TREATMENTS and (each.hint or not each.is_numbering)]
    return any(
        combinations_of([block, column]) == combinations_of([block, factor]) == combinations_of([block, column, factor])
        for block in blocks
        for factor in factors
        if factor.size == column.size and rows_each([block]) >= 1.5 * rows_each([block, factor])
    )


def _settle_finer_factor(found: LabelRoles, column: Column, parents: list[Column]) -> None:
    is_their_code = column.size == combinations_of(parents)
    is_factorial = fullness(parents) == 1 or controls_among([parent.codes for parent in parents]) is not None
    if is_their_code and (is_factorial or column.hint != "treatment"):
        found.set_aside(column, f"only names the combinations of {listing(names_of(parents))}")
    elif column.hint == "time" and column.counts.min() < column.counts.max() / 3:
        found.set_aside(column, f"is a finer and less regular form of {parents[-1].name}")
    elif is_their_code or column.hint == "time":
        for parent in parents:
            found.set_aside(parent, f"follows from {column.name}")
    else:
        found.nested[column.name] = names_of(parents)


def _find_blocks(found: LabelRoles, groups: list[Column]) -> list[Column]:
    """Returns the groups that are not blocks."""
    individuals = [group for group in groups if group.hint == "subject" or found.held_by([group])]
    others = []
    for group in groups:
        crosses_them = any(each.hint != "position" and not constant_within([each], group) for each in individuals)
        if group.hint != "block" or found.held_by([group]):
            others.append(group)
        elif crosses_them and _is_a_replicate(group):
            found.set_aside(group, "only numbers the repeats")
        elif places := _trials_of(found, group):
            found.units.append([*places, group])
        else:
            found.blocks.append(group)
    if len(found.blocks) == 2:
        outer, inner = sorted(found.blocks, key=lambda block: not _is_a_replicate(block))
        restarts = _is_a_replicate(outer) and combinations_of([outer, inner, *found.factors]) < (
            combinations_of([outer, inner]) * combinations_of(found.factors) * NEARLY_FULL
        )
        if restarts or constant_within([inner], outer):
            found.blocks = [outer, inner]
            found.nested[inner.name] = (outer.name,)
    return others


def _trials_of(found: LabelRoles, block: Column) -> list[Column]:
    """The places, and their seasons, each of which has blocks of its own."""
    places = [factor for factor in found.factors if factor.hint == "place"]
    outer = sorted_by(found.factors, block)
    sites = [factor for factor in outer if is_a_site(factor.name) and rows_each([factor, block]) > 1]
    if not places and not sites:
        return []
    seasons = [factor for factor in outer if is_a_season(factor.name)]
    key = [factor for factor in found.factors if factor in (*places, *sites, *seasons)]
    return key if rows_each([*key, block]) > 1 else places


def _is_a_replicate(column: Column) -> bool:
    return any(word.startswith("rep") for word in words_of(column.name))


def _limit_factors(found: LabelRoles, response: Column | None) -> None:
    is_screening = all(factor.size <= 3 and factor.counts.var() == 0 for factor in found.factors)
    in_keys = [column for key in (found.subject, *found.units) for column in key]
    for factor in list(found.factors):
        is_free_text = factor.size > _MOST_LEVELS_WITHOUT_A_PLAN and (factor.counts == 1).mean() > 0.5
        has_rivals = len(found.factors) > 1 and factor.hint != "treatment"
        if factor not in in_keys and (factor.size > _MOST_LEVELS or (is_free_text and has_rivals)):
            found.set_aside(factor, "has too many levels for a factor")
    if not is_screening:
        by_promise = sorted(found.factors, key=lambda factor: (factor not in in_keys, factor.hint != "treatment"))
        for factor in by_promise[_MOST_FACTORS:]:
            found.set_aside(factor, f"would be more than {_MOST_FACTORS} factors")
        while response and not found.nested and _df_taken(found) >= response.filled:
            spare = [column for column in found.factors + found.blocks if column not in in_keys]
            if len(spare) < 2:
                break
            largest = max(spare, key=lambda column: (column.hint != "treatment", column.size))
            found.blocks = [block for block in found.blocks if block is not largest]
            found.set_aside(largest, "would leave no df for error")
    used = names_of(found.factors + found.blocks)
    found.nested = {child: parents for child, parents in found.nested.items() if {child, *parents} <= set(used)}


def _df_taken(found: LabelRoles) -> int:
    return 1 + sum(column.size - 1 for column in found.factors + found.blocks)
