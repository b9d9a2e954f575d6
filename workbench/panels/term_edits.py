"""Putting terms into the model and taking them out, without touching the other edits that the user has made."""

from collections.abc import Iterable
from typing import Any

from workbench.binding.applicable_terms import standard_labels
from workbench.binding.linear_model import LinearModel
from workbench.panels.recipe import Recipe


def with_effects(recipe: Recipe, labels: Iterable[str], wanted: bool) -> dict[str, Any]:
    """`add` and `drop` for the chosen model. What the order generates anyway is not added, and nothing else dropped."""
    model = recipe.model
    named, generated = standard_labels(labels, model.variables), model.varied(add=(), drop=()).term_labels

    def others(chosen: tuple[str, ...], in_force: tuple[str, ...]) -> tuple[str, ...]:
        same = [label for label in in_force if set(standard_labels([label], model.variables)) <= set(named)]
        return tuple(label for label in chosen if label not in (*same, *named))

    add, drop = others(recipe.chosen.add, model.spec.add), others(recipe.chosen.drop, model.spec.drop)
    if wanted:
        return {"add": (*add, *(label for label in named if label not in generated)), "drop": drop}
    return {"add": add, "drop": (*drop, *named)}


def blocks_kept(model: LinearModel, blocks: Iterable[str]) -> dict[str, Any]:
    """The arguments that make this model of a formula again with these blocks, as far as they are in no interaction."""
    variables = model.variables
    interacting = {
        name for term in model.terms if len(term.factors) > 1 or term.is_slope for name in variables.names(term.factors)
    }
    kept = tuple(name for name in blocks if name in model.spec.factors and name not in interacting)
    if not kept:
        return {"blocks": ()}
    factors = tuple(name for name in model.spec.factors if name not in kept)
    for order in range(len(factors), -1, -1):
        blocked = model.replaced(blocks=kept, factors=factors, order=order, add=(), drop=model.spec.drop)
        wanted = standard_labels(model.term_labels, blocked.variables)
        if set(blocked.term_labels) <= set(wanted):
            break
    add = tuple(label for label in wanted if label not in blocked.term_labels)
    return {"blocks": kept, "factors": factors, "order": order, "add": add}
