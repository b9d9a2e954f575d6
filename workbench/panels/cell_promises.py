"""What the map says that an observation in an empty cell would buy.

Nothing is promised while constants are chosen by hand: filling a cell may move the automatic ones from under them.
"""

from workbench.binding.gains import Gain, gains_of
from workbench.binding.linear_model import LinearModel
from workbench.model.variables import Variables
from workbench.prose import agree, counted, listing

Labels = tuple[str, ...]
_MOST_ALIASES_NAMED = 3
_RULED_OUT = "A factorial plus a control has no such cell. "


def promises_on_map(model: LinearModel, factors: tuple[int, ...]) -> tuple[dict[Labels, str], set[Labels]]:
    """For each cell of the map, what an observation anywhere in it would do; and the best of them."""
    variables = model.variables
    gains: dict[Labels, Gain] = {}
    possible = set()
    for cell, gain in ({} if model.selection.edits.has_constants else gains_of(model) or {}).items():
        shown = tuple(variables.factors[f].labels[cell[f]] for f in factors)
        gains[shown] = gain.shared_with(gains.get(shown, gain))
        if model.structure.can_exist(cell):
            possible.add(shown)
    is_margin = len(factors) < len(variables.factors)
    said = {gain: _promise(gain, variables, is_margin) for gain in set(gains.values())}
    helpful = [cell for cell, gain in gains.items() if gain.helps and cell in possible]
    best = {cell for cell in helpful if gains[cell] == gains[helpful[0]]}
    return {cell: ("" if cell in possible else _RULED_OUT) + said[gain] for cell, gain in gains.items()}, best


def best_cell_in_words(model: LinearModel) -> str:
    if not model.structure.n_lacking:
        return ""
    if model.selection.edits.has_constants:
        return "Constants were chosen by hand, so the empty cells are not weighed."
    weighed = gains_of(model)
    if weighed is None:
        return "The layout is too large to weigh each empty cell."
    gains = {cell: gain for cell, gain in weighed.items() if model.structure.can_exist(cell)}
    cell, gain = next(iter(gains.items()))
    if not gain.helps:
        where = "a lost cell" if model.structure.controls else agree(len(gains), "it", "any one of them")
        return f"One observation in {where} would free no df of this model's effects."
    equals = sum(other == gain for other in gains.values()) - 1
    also = f", as would {counted(equals, 'other cell')}" if equals else ""
    place = model.variables.cell_label(model.cells.all_factors, cell)
    return f"One observation at {place} would {_helps(gain, model.variables)}{also}."


def _promise(gain: Gain, variables: Variables, is_margin: bool) -> str:
    if gain.helps:
        return f"One observation here would {_helps(gain, variables)}."
    if gain.adds_error_df:
        return "One observation here would free no df of any effect, and add 1 df for error."
    if is_margin:
        return "What one observation here would do depends on the other factors."
    return "One observation here would add 1 df to the model, but to no effect on its own."


def _helps(gain: Gain, variables: Variables) -> str:
    if gain.brings_in:
        return f"let {listing(variables.labels(gain.brings_in), most=6)} enter the model"
    pairs = [" from ".join(variables.labels((a.effect, a.other))) for a in gain.separates if a.other is not None]
    parts = [f"free 1 df of {listing(variables.labels(gain.frees))}"] if gain.frees else []
    if pairs:
        # One observation adds one df, so it cannot make room for two of the effects that are left out.
        limit = " (only one pair at a time)" if len(pairs) > 1 else ""
        parts.append(f"tell {listing(pairs, most=_MOST_ALIASES_NAMED)}{limit}")
    return ", and ".join(parts)
