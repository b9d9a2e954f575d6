"""How a study was laid out, in a sentence or two."""

from collections.abc import Iterable

from workbench.binding.groupings import grouping_of
from workbench.binding.linear_model import LinearModel
from workbench.binding.weights import rows_of_no_weight
from workbench.display.axis_labels import with_unit
from workbench.guess.design import AnsweredDesign, Design
from workbench.model.roles import unit_in_words
from workbench.prose import agree, counted, listing

_MOST_LEVELS_NAMED, _MOST_LETTERS_OF_LEVELS, _MOST_FACTORS_WITH_LEVELS = 6, 50, 4


def design_in_words(model: LinearModel, answered: AnsweredDesign | None) -> str:
    """It names a design only if the user chose it, and never says that anything was randomised."""
    spec = model.spec
    sentences = [_layout(model, answered)]
    if spec.covariates:
        named = listing(with_unit(name, model.data) for name in spec.covariates)
        sentences.append(f"The {agree(len(spec.covariates), 'covariate was', 'covariates were')} {named}.")
    return " ".join(filter(None, sentences))


def rows_in_words(model: LinearModel) -> str:
    """'n = 69 observations (3 rows with missing values left out)'."""
    left_out = 0
    if model.observations.rows is not None:
        left_out = len(model.data) - model.table_rows_used - rows_of_no_weight(model.data, model.spec)
    incomplete = f" ({counted(left_out, 'row')} with missing values left out)" if left_out else ""
    return f"n = {model.rows_used:,} observations{incomplete}"


def _layout(model: LinearModel, answered: AnsweredDesign | None) -> str:
    spec = model.spec
    if spec.subject:
        sentences = [_repeated(model, spec.subject)]
    elif answered and (plots := _of_plots(model, answered.design)):
        sentences = [plots]
    elif spec.factors:
        sentences = [f"The {agree(len(spec.factors), 'factor was', 'factors were')} {_factors(model, spec.factors)}."]
    else:
        sentences = []
    if spec.units:
        units = listing(f"{unit_in_words(unit)} ({_size(model, unit):,} groups)" for unit in spec.units)
        sentences.append(f"Rows were grouped by {units}.")
    if spec.blocks:
        sentences.append(f"The study was blocked by {_factors(model, spec.blocks)}.")
    return " ".join(sentences)


def _of_plots(model: LinearModel, design: Design) -> str:
    whole, second = _factors(model, design.whole), _factors(model, design.second)
    rest = _factors(model, [name for name in model.spec.factors if name not in design.whole + design.second])
    if design.kind == "split":
        return f"The design was a split plot, with {whole} on the whole plots and {rest} on the subplots."
    if design.kind == "split-split" and rest:
        return (
            f"The design was a split-split plot, with {whole} on the whole plots, {second} on the subplots "
            f"and {rest} within those."
        )
    if design.kind == "strip" and not rest:
        return f"The design was a strip plot, with {whole} in one direction and {second} in the other."
    return ""


def _repeated(model: LinearModel, subject: str) -> str:
    size, within = _size(model, subject), model.variables.names(model.within_subjects)
    sides = {
        "between": [name for name in model.spec.factors if name not in within],
        "within": [name for name in model.spec.factors if name in within],
    }
    placed = ", and ".join(f"{_factors(model, names)} {side} subjects" for side, names in sides.items() if names)
    opening = "There were" if size == model.n else "The design had repeated measures on"
    return f"{opening} {counted(size, 'subject')}{placed and ', with '}{placed}."


def _size(model: LinearModel, unit: str) -> int:
    return grouping_of(unit, model.variables, model.cells.codes, model.rows("Units")).size


def _factors(model: LinearModel, names: Iterable[str]) -> str:
    described = []
    for name in names:
        factor = model.variables.factors[model.variables.factor_named(name)]
        levels = ", ".join(factor.labels[: _MOST_LEVELS_NAMED + 1])
        is_short = factor.size <= _MOST_LEVELS_NAMED and len(levels) <= _MOST_LETTERS_OF_LEVELS
        if factor.parents:
            levels = f"within {listing(model.variables.names(factor.parents))}"
        elif factor.block or not is_short or len(model.spec.factors) > _MOST_FACTORS_WITH_LEVELS:
            levels = counted(factor.size, "level")
        elif unit := with_unit(name, model.data).removeprefix(name):
            levels += f" {unit[2:-1]}"
        described.append(f"{name} ({levels})")
    return listing(described)
