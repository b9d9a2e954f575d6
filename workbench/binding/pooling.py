"""Choosing the terms to pool, after the model has changed."""

from collections.abc import Collection

from workbench.binding.linear_model import LinearModel
from workbench.model.pooling import first_obstacle


def still_poolable(model: LinearModel, labels: Collection[str]) -> tuple[str, ...]:
    """Those of the labels that `Spec.pooled` could hold together, in the model's order. It never raises."""
    terms = model.terms
    pooled = [term for term, label in zip(terms, model.term_labels, strict=True) if label in labels]
    while obstacle := first_obstacle(terms, pooled, model.taken_up_in([t for t in terms if t not in pooled])):
        pooled.remove(obstacle.pooled)
    return tuple(model.variables.labels(pooled))
