"""Whether a model is that of a factorial plus controls, and what its results then say of the layout."""

from workbench.binding.linear_model import LinearModel
from workbench.layout.controls import ControlLayout, find_controls
from workbench.notes import Note
from workbench.prose import agree, listing


def controls_of(model: LinearModel) -> ControlLayout | None:
    """Only factors whose main effects are fitted in full can tell the controls from the rest."""

    def find() -> ControlLayout | None:
        edits = model.selection.edits
        if not model.structure.n_empty or edits.add_constants or edits.drop_constants:
            return None
        terms, variables = set(model.terms), model.variables
        return find_controls(
            model.cells, [f for f in model.cells.all_factors if terms.issuperset(variables.effects_on((f,)))]
        )

    return model.memory.keep(ControlLayout, find)


def lacks_only_impossible_cells(model: LinearModel) -> bool:
    """Whether it has controls, and they account for every empty cell."""
    controls = controls_of(model)
    return controls is not None and controls.explains_empty_cells


def notes_on(model: LinearModel) -> tuple[Note, ...]:
    """The model's notes. Cells that cannot exist, and the df of a control, are the design and no fault of it."""
    controls = controls_of(model)
    if controls is None:
        return model.notes
    text = (
        f"The layout is taken as a factorial of {listing(model.variables.names(controls.factors))} plus "
        f"{controls.described}, which {agree(len(controls.outside), 'shares', 'share')} no level with it."
    )
    explained = ("empty cells", "confounding") if controls.explains_empty_cells else ()
    of_layout = [note for note in model.structure.notes if note.kind in explained]
    return (*(note for note in model.notes if note not in of_layout), Note("model", text))
