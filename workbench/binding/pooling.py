"""Choosing the terms to pool, after the model has changed."""

from collections.abc import Collection

from workbench.binding.linear_model import LinearModel


def still_poolable(model: LinearModel, labels: Collection[str]) -> tuple[str, ...]:
    """Those of the labels that `Spec.pooled` could hold together, in the model's order. It never raises."""
    pooled = [term for term, label in zip(model.terms, model.term_labels, strict=True) if label in labels]
    while obstacle := model.selection.obstacle_to_pooling(pooled):
        pooled.remove(obstacle.pooled)
    return tuple(model.variables.labels(pooled))
