"""Putting a response on another scale, as a new column beside the one that was measured."""

from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from workbench.data.preparation.step import Applied, Step, numbers_in_python, require_columns
from workbench.data.renaming import Renaming
from workbench.data.transforms import TRANSFORMS, Transform
from workbench.errors import require_choice


@dataclass(frozen=True)
class Transformation(Step):
    kind = "transform"
    stage = 4

    column: str = ""
    scale: str = "log"

    @property
    def label(self) -> str:
        """The name of the new column, such as 'log(mass)'."""
        return self._transform.label(self.column)

    def apply(self, data: pd.DataFrame) -> Applied:
        require_columns(data, self.column)
        code = f"data[{self.label!r}] = np.{self._transform.function}({numbers_in_python(data, self.column)})"
        return Applied(data.assign(**{self.label: self._transform.of(data, self.column)}), None, [code])

    def in_words(self) -> str:
        return f"the {self.scale} of {self.column}"

    def renamed(self, names: Renaming) -> Self:
        return replace(self, column=names.column(self.column))

    @property
    def _transform(self) -> Transform:
        return TRANSFORMS[require_choice("transform", self.scale, list(TRANSFORMS))]
