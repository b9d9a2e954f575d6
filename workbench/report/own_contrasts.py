"""The user's own contrasts. They hold their factors and levels, so that no weight can move to another mean."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from workbench.data.renaming import Renaming
from workbench.errors import InputError
from workbench.frozen import freeze, lazy
from workbench.model.weight_syntax import parse_weights, written_weights
from workbench.prose import counted, quoted


@dataclass(frozen=True)
class OwnContrasts:
    text: str = ""
    """As it was typed: a line for each contrast."""
    by: tuple[str, ...] = ()
    means: tuple[str, ...] = ()
    """The name of the mean that each weight of a line goes with."""

    @lazy
    def weights(self) -> Mapping[str, Mapping[str, Any]]:
        """For each line that is complete, the means that take part and their weights."""
        rows = {}
        with suppress(InputError):  # `unfinished` tells of it
            rows = {name: row for name, row in parse_weights(self.text).items() if len(row) == len(self.means)}
        return freeze({name: {m: w for m, w in zip(self.means, row, strict=True) if w} for name, row in rows.items()})

    @property
    def unfinished(self) -> list[str]:
        """A sentence on each line that has too few weights or too many, or on the first that cannot be read."""
        try:
            rows = parse_weights(self.text)
        except InputError as error:
            return [error.sentence]
        return [
            f"{quoted(name)} has {counted(len(row), 'weight')}; give {len(self.means)}, one for each mean."
            for name, row in rows.items()
            if name not in self.weights
        ]

    def only(self, names: Sequence[str]) -> "OwnContrasts":
        """With these of its complete lines."""
        if len(names) == len(self.weights):
            return self
        return replace(self, text=written_weights({name: parse_weights(self.text)[name] for name in names}))

    def text_for(self, means: Sequence[str]) -> str:
        """The same contrasts, written for the means as they now stand."""
        if tuple(means) == self.means:
            return self.text
        return written_weights({name: [row.get(mean, 0) for mean in means] for name, row in self.weights.items()})

    def renamed(self, names: Renaming) -> "OwnContrasts":
        means = tuple(names.mean(self.by, mean) for mean in self.means)
        return replace(self, by=tuple(map(names.column, self.by)), means=means)
