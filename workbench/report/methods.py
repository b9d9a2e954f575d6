"""The methods paragraph: what was done, in words fit for a paper."""

from collections.abc import Iterable, Iterator
from math import comb
from typing import NamedTuple

from workbench.binding.linear_model import LinearModel
from workbench.display.axis_labels import with_unit
from workbench.prose import listing
from workbench.report.design_words import rows_in_words
from workbench.version import __version__

TOPICS = ("layout", "scale", "table", "verdict", "comparisons", "slopes", "checks", "", "ranking")
"""In the order in which a paper tells of them. The empty one is for all else."""
_MOST_TERMS_NAMED = 5


class Account(NamedTuple):
    """What one result says of itself."""

    topic: str
    sentences: str
    response: str = ""
    by: str = ""
    """The factors whose means were compared."""


_CHANGE_WHAT_IS_FITTED = ("exclusion", "emptied cell", "left out", "averaged", "weights")


def methods_paragraph(model: LinearModel, design: str, steps: Iterable[Account]) -> str:
    """The design, the data and the model, and then each topic once."""
    responses = listing((_measured(model, target) for target in range(len(model.spec.responses))), most=12)
    how = "" if model.spec.has_units else f"by {'weighted ' if model.spec.weights else ''}least squares "
    sentences = [
        design,
        f"We analysed {responses or 'a planned layout'} {how}with Workbench {__version__}, "
        f"using {rows_in_words(model)}.",
        *(note.text for note in model.data_notes if note.kind in _CHANGE_WHAT_IS_FITTED),
        f"The model held {_terms(model)}.",
    ]
    said = [step for step in steps if step.sentences]
    for topic in TOPICS:
        of_topic = [step for step in said if step.topic == topic]
        if topic == "scale":
            sentences += _scales(model, of_topic)
        else:
            sentences += _told_apart(of_topic) if topic else [step.sentences for step in of_topic]
    return " ".join(dict.fromkeys(filter(None, sentences)))


def _terms(model: LinearModel) -> str:
    """A long list of terms that follows a rule is given by that rule."""
    spec, labels = model.spec, model.term_labels
    count = len(spec.factors)
    is_by_rule = not (spec.add or spec.drop or spec.nested or spec.quantitative or spec.covariates or spec.blocks)
    if is_by_rule and len(labels) == sum(comb(count, k) for k in range(1, model.order + 1)) > _MOST_TERMS_NAMED:
        if model.order >= count:
            return f"{listing(spec.factors, most=20)}, with all their interactions"
        if model.order > 1:
            return f"{listing(spec.factors, most=20)}, with their interactions of up to {model.order} factors"
    return listing(labels, most=20) or "only the overall mean"


def _measured(model: LinearModel, target: int) -> str:
    scale = model.transform_of(target)
    return with_unit(scale[1] if scale else model.target_name(target), model.data)


def _scales(model: LinearModel, steps: list[Account]) -> Iterator[str]:
    """The means tell of a transformation. A study without means must still name it."""
    of_means = {step.response: step.sentences for step in steps}
    for target, response in enumerate(model.spec.responses):
        if scale := model.transform_of(target):
            yield of_means.get(response, f"{scale[1]} was analysed as its {scale[0].described}.")


def _told_apart(steps: list[Account]) -> list[str]:
    """Where one thing was done in several ways, each says what it was done to, or they would contradict each other."""
    ways = {each.sentences: [step for step in steps if step.sentences == each.sentences] for each in steps}
    if len(ways) < 2:
        return list(ways)
    by_factor = len({(step.by, step.sentences) for step in steps}) == len({step.by for step in steps})
    several = len({step.response for step in steps}) > 1

    def scope(step: Account) -> str:
        return step.by if by_factor else " by ".join(filter(None, [step.response if several else "", step.by]))

    return [f"For {listing(dict.fromkeys(map(scope, own)))}: {sentences}" for sentences, own in ways.items()]
