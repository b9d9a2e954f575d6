"""The list of steps, and the table that it gives. A step that cannot apply is passed over, and stays in the list."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd

from workbench.data.origin import notes_of, with_notes
from workbench.data.preparation.exclusion import Exclusion
from workbench.data.preparation.filters import EmptyCell, Filter
from workbench.data.preparation.stack import Stack
from workbench.data.preparation.step import Step
from workbench.data.preparation.transformation import Transformation
from workbench.errors import InputError

STEPS: dict[str, type[Step]] = {each.kind: each for each in (Stack, Exclusion, Filter, EmptyCell, Transformation)}
Kind = TypeVar("Kind", bound=Step)


@dataclass(frozen=True, eq=False)
class Prepared:
    data: pd.DataFrame
    """With a note for each step."""
    code: list[str]
    """The lines of Python that do the same to a table called `data`."""
    passed_over: dict[Step, InputError]
    """The steps that could not apply, each with its reason."""

    def require_every_step(self) -> None:
        for error in self.passed_over.values():
            raise error


@dataclass(frozen=True)
class Preparation:
    steps: tuple[Step, ...] = ()

    def of_kind(self, kind: type[Kind]) -> tuple[Kind, ...]:
        return tuple(step for step in self.steps if isinstance(step, kind))

    @property
    def stack(self) -> Stack | None:
        return next(iter(self.of_kind(Stack)), None)

    def adding(self, *steps: Step) -> "Preparation":
        return Preparation(tuple(sorted((*self.steps, *steps), key=lambda step: step.stage)))

    def without(self, steps: Iterable[Step]) -> "Preparation":
        unwanted = set(steps)
        return Preparation(tuple(step for step in self.steps if step not in unwanted))

    def replacing(self, position: int, step: Step | None) -> "Preparation":
        """With None, the step at that position is removed."""
        return Preparation((*self.steps[:position], *filter(None, [step]), *self.steps[position + 1 :]))

    def with_stack(self, stack: Stack | None) -> "Preparation":
        return self.without(self.of_kind(Stack)).adding(*filter(None, [stack]))

    def with_scale(self, column: str, scale: str | None) -> "Preparation":
        """In place of any transformation that the column has had so far."""
        others = self.without(step for step in self.of_kind(Transformation) if step.column == column)
        return others.adding(Transformation(column, scale)) if scale else others

    def apply(self, data: pd.DataFrame) -> Prepared:
        notes, code, passed_over = list(notes_of(data)), [], {}
        for step in self.steps:
            try:
                data, note, lines = step.apply(data)
            except InputError as error:
                passed_over[step] = error
            else:
                notes += filter(None, [note])
                code += lines
        return Prepared(with_notes(data.copy(deep=False), notes), code, passed_over)
