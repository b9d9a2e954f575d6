"""What in the model could change the answer: too few df for error, and what it leaves out."""

from collections.abc import Mapping
from dataclasses import replace

from workbench.analyses.verdict.judgement import FEWEST_ERROR_DF
from workbench.analyses.verdict.left_out import real_but_left_out
from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError
from workbench.model.terms import Effect
from workbench.model.variables import Variables
from workbench.notes import Note, Remedy, warning
from workbench.prose import agree, counted, listing

_MOST_CELLS_NAMED = 3


def of_what_was_taken_out(model: LinearModel) -> list[Note]:
    """Constants that were left out and cells that were emptied: either is one click, and can turn the answer."""
    notes = [note for note in model.data_notes if note.kind == "left out"]
    if emptied := [note.text for note in model.data_notes if note.kind == "emptied cell"]:
        which = (
            " ".join(emptied) if len(emptied) <= _MOST_CELLS_NAMED else f"{len(emptied)} cells are treated as empty."
        )
        notes.append(
            warning("emptied cell", f"{which} The answer leaves out the rows there, and may not hold for them.")
        )
    return notes


def of_few_df(model: LinearModel, df: int) -> Note:
    """For a study with one error."""
    text = f"With only {counted(df, 'df', 'df')} for error, even a large effect can be missed."
    return warning("few df", text, lower_order(model))


def of_few_df_by_term(variables: Variables, error_df: Mapping[Effect, float]) -> list[Note]:
    """The caution on terms whose own error has few df. It offers no lower order, which might not help them."""
    few = variables.labels(term for term, df in error_df.items() if round(df, 6) < FEWEST_ERROR_DF)
    text = (
        f"{listing(few, most=5)} {agree(len(few), 'is', 'are')} tested on fewer than {FEWEST_ERROR_DF} df for error, "
        "so even a large effect can be missed."
    )
    return [warning("few df", text)] if few else []


def lower_order(model: LinearModel) -> Remedy | None:
    """The highest order that leaves enough df for error, or else the one that leaves most. None if none leaves more."""
    best, most = None, model.residual_df
    for order in range(min(model.order, len(model.spec.factors)) - 1, 0, -1):
        try:
            df = model.varied(order=order).residual_df
        except InputError:
            continue
        if df > most:
            best, most = order, df
        if df >= FEWEST_ERROR_DF:
            break
    if best is None:
        return None
    button = "Use main effects only" if best == 1 else f"Stop at interactions of {best} factors"
    return Remedy.of("order", best, button, after=f" would leave {counted(most, 'df', 'df')}")


def of_a_lowered_order(model: LinearModel) -> list[Note]:
    """The study's note on its lowered order, made a warning that the higher interactions are assumed absent."""
    remedy = Remedy.of("order", None, "Choose the order", "to choose another, set ")
    left_out = "Interactions" if model.order == 1 else f"Interactions of more than {model.order} factors"
    if any(effect.order > model.order for effect in model.effects):
        left_out = f"Other {left_out.lower()}"
    return [
        replace(note, text=f"{note.text} {left_out} are taken to be absent.", remedy=remedy, weight="warning")
        for note in model.data_notes
        if note.kind == "order lowered"
    ]


def of_left_out_contrasts(model: LinearModel, target: int, alpha: float, pooled: tuple[str, ...]) -> list[Note]:
    if not (real := real_but_left_out(model, target, alpha)):
        return []
    labels, them = tuple(model.variables.labels(real)), agree(len(real), "it", "them")
    text = (
        f"{listing(labels, most=3)} {agree(len(real), 'is', 'are')} left out of the model and counted as error, "
        f"but {agree(len(real), 'stands', 'stand')} out by Lenth's method."
    )
    if set(labels) <= set(pooled):
        still = tuple(label for label in pooled if label not in labels)
        advice = f"stop pooling {them}"
        remedy = Remedy("pooled", still, advice.capitalize(), f"{advice} with pooled={list(still)!r}", advice)
        return [warning("pooled", text, remedy)]
    python, shell = f"put {them} in with add={list(labels)!r}", f"add {them} to the formula"
    return [warning("order lowered", text, Remedy("add", labels, f"Put {them} in the model", python, shell))]
