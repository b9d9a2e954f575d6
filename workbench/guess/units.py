"""Which rows belong together: units, subjects, and numbers that start again within others."""

from collections.abc import Sequence

from workbench.guess.column_kinds import FEW_LEVELS
from workbench.guess.columns import (
    NEARLY_FULL,
    Column,
    combinations_of,
    constant_within,
    fullness,
    names_of,
    rows_each,
)
from workbench.guess.label_roles import Key, LabelRoles
from workbench.guess.names import is_a_part, is_housing, words_of
from workbench.prose import listing


def place_groups(found: LabelRoles, groups: Sequence[Column], table: Sequence[Column]) -> None:
    for group in sorted(groups, key=lambda group: _depth(found, group, table)):
        _place(found, group, groups)


def _depth(found: LabelRoles, group: Column, labels: Sequence[Column]) -> tuple[int, int]:
    """Numbers that restart can only be placed after the units that they restart in."""
    if _housing_of(found, group, labels):
        return 2, labels.index(group)
    if group.hint == "subject" or found.held_by([group]):
        return 0, group.size
    return 2 if is_a_part(group.name) else 1, labels.index(group)


def _housing_of(found: LabelRoles, subject: Column, labels: Sequence[Column]) -> list[Column]:
    """The tanks or cages in each of which the animals' numbers start again."""
    if subject.hint != "subject" or found.held_by([subject]):
        return []
    homes = [each for each in labels if each.hint == "unit" and is_housing(each.name)]
    return [home for home in homes if fullness([home, subject]) >= NEARLY_FULL]


def _place(found: LabelRoles, group: Column, groups: Sequence[Column]) -> None:
    """Makes a unit of it, unless it adds nothing."""
    key = [group] if _is_in_a_hierarchy(group, groups) and not found.blocks else _key_of(found, group)
    held = found.held_by(key)
    is_whole_plot = 0 < len(held) < len(found.factors) and combinations_of(key) > combinations_of(held)
    if group.hint == "position" and not (is_whole_plot and found.blocks):
        found.set_aside(group, "is a position, and the layout is no Latin square")
    elif _holds_every_treatment(found, group):
        found.blocks.append(group)
    elif group.hint == "serial" and rows_each(key) > 1:
        found.set_aside(group, "only gives an order")
    elif rows_each(key) == 1:
        found.set_aside(group, "only numbers the rows")
    elif combinations_of(key) == combinations_of(held):
        found.set_aside(group, f"only names the combinations of {listing(names_of(held))}")
    elif any(combinations_of(key) == combinations_of(unit) == combinations_of(key + unit) for unit in found.units):
        found.set_aside(group, "repeats what other columns say")
    else:
        plain = [*found.blocks[:1], *held]
        if (
            found.blocks
            and is_whole_plot
            and combinations_of(plain) == combinations_of(key + plain) == combinations_of(key)
        ):
            key = plain
            found.set_aside(group, f"shows that {listing(names_of(held))} was applied to whole plots")
        found.units.append(key)


def _is_in_a_hierarchy(group: Column, groups: Sequence[Column]) -> bool:
    """Its numbers cannot restart, if they tell which larger unit a row is in."""
    others = [other for other in groups if other is not group and "position" not in (other.hint, group.hint)]
    return any(constant_within([group], other) or constant_within([other], group) for other in others)


def _holds_every_treatment(found: LabelRoles, group: Column) -> bool:
    """Tray 1 with each treatment in turn is one tray. Under each treatment in turn, it is only a number."""
    if group.hint != "unit" or found.blocks or found.units or found.held_by([group]):
        return False
    is_timed = any(factor.hint == "time" for factor in found.factors)
    return not is_timed and group.is_patterned and not sorted_by(found.factors, group)


def _is_a_plot(column: Column) -> bool:
    return any("plot" in word or word == "run" for word in words_of(column.name))


def _key_of(found: LabelRoles, group: Column) -> Key:
    """Where its numbers start again in each block, unit or group, those are part of its name."""
    if found.held_by([group]):
        return [group]
    for unit in found.units:
        if _housing_of(found, group, unit):
            return [*unit, group]
    for outer in (found.blocks[:1], *found.units):
        if outer and len(found.held_by([*outer, group])) > len(found.held_by(outer)):
            return [*outer, group]
    if group.hint == "position":
        return [group]
    if group.hint == "subject":
        return [*_groups_of_subjects(found, group), group]
    if found.units:
        return [group] if all(constant_within([group], each) for each in found.units[-1]) else [*found.units[-1], group]
    lasting = [factor for factor in found.factors if factor.hint != "time"]
    return [*found.blocks[:1], *(sorted_by(lasting, group) or lasting), group]


def sorted_by(factors: Sequence[Column], column: Column) -> list[Column]:
    """The factors under whose levels the table lists this column's."""
    return [factor for factor in factors if factor.is_patterned and factor.changes < column.changes]


def _groups_of_subjects(found: LabelRoles, subject: Column) -> list[Column]:
    """The factors in each of whose levels subject 1 is most likely someone else."""
    traits = [factor for factor in found.factors if factor.hint == "trait"]
    others = [factor for factor in found.factors if factor.hint not in ("trait", "time")]
    times = [factor for factor in found.factors if factor.hint == "time"]
    called_groups = [factor for factor in others if {"group", "grp", "arm"} & set(words_of(factor.name))]
    between = [*traits, *(called_groups if len(found.factors) > 1 else ())]
    if times:
        # Group, subject, time is how groups are listed; drug, time, subject is how columns come out when stacked.
        stacked = [factor for time in sorted_by(times, subject) for factor in sorted_by(others, time)]
        between += [factor for factor in sorted_by(others, subject) if factor not in stacked]
    return [factor for factor in found.factors if factor in between]


def find_unnamed_replicates(found: LabelRoles) -> None:
    """Where each combination has one row, a column that is once under every condition is what was replicated."""
    factors = found.factors
    if len(factors) < 2 or rows_each(factors) > 1:
        return
    is_timed = any(factor.hint == "time" for factor in factors)
    candidates = [
        column
        for column in factors
        if column.hint in (None, "place")
        and column.size >= 5
        and (column.is_numbering or column.numbers is None or (is_timed and _is_arbitrary(column)))
        and _meets_most_conditions(column, [other for other in factors if other is not column])
    ]
    if not candidates:
        return
    column = max(candidates, key=lambda each: (each.hint == "place", each.size))
    others = [other for other in factors if other is not column]
    are_conditions = all(other.hint or not other.is_numbering for other in others)
    if column.hint is None and (is_timed or (column.is_numbering and column.size >= 8 and are_conditions)):
        found.factors = others
        found.subject = [*_groups_of_subjects(found, column), column]
    elif column.hint == "place" or (column.is_numbering and len(others) > 1 and are_conditions):
        found.factors, found.blocks = others, [column]


def _meets_most_conditions(column: Column, others: Sequence[Column]) -> bool:
    """Fewer will do where the table lists its levels one after another."""
    is_listed = column.changes == column.size - 1 and column.filled >= 2 * column.size
    return rows_each(others) >= column.size * (NEARLY_FULL / 2 if is_listed else NEARLY_FULL)


def _is_arbitrary(column: Column) -> bool:
    """Whole numbers that are too many and too close together to be doses."""
    return column.is_whole and column.size > FEW_LEVELS and column.values.max() < 2 * column.values.min()


def settle_subject(found: LabelRoles) -> None:
    """A unit that was measured under several conditions is a subject, unless it is a plot that was split."""

    def is_subject(key: Key) -> bool:
        varying = [factor for factor in found.factors if factor not in found.held_by(key)]
        hint = key[-1].hint
        if hint == "subject" or all(factor.hint == "time" for factor in varying):
            return bool(varying) and hint not in ("block", "place")
        is_a_crowd = rows_each([*key, *varying]) > 2  # such as a litter, with several of each sex
        return hint in (None, "unit") and not is_a_crowd and not found.blocks and not _is_a_plot(key[-1])

    if subjects := [key for key in found.units if is_subject(key)]:
        found.subject = max(subjects, key=lambda key: (key[-1].hint == "subject", combinations_of(key)))
        found.units.remove(found.subject)
    if found.subject:
        _tidy_within_subjects(found)
    elif len(found.blocks) == 1 and any(len(found.held_by(key)) < len(found.factors) for key in found.units):
        found.units.insert(0, [found.blocks.pop()])


def _tidy_within_subjects(found: LabelRoles) -> None:
    subject = found.subject
    for key in list(found.units):
        with_conditions = [*subject, *found.held_by(key)]
        if combinations_of(key) == combinations_of(with_conditions) == combinations_of(key + with_conditions):
            found.units.remove(key)
            found.set_aside(key[-1], f"only names the combinations of {listing(names_of(with_conditions))}")
    within = [factor for factor in found.factors if factor not in found.held_by(subject)]
    for period in [factor for factor in within if factor.hint == "time"]:
        others = [factor for factor in within if factor is not period and factor in found.factors]
        if others and all(constant_within([*subject, period], other) for other in others):  # a crossover
            found.factors.remove(period)
            found.blocks.append(period)
