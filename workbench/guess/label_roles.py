"""The role that each column of labels has been given so far: factor, block, unit, subject or none."""

from dataclasses import dataclass, field

from workbench.guess.columns import Column, constant_within

Key = list[Column]
"""The columns whose combinations are the levels of a unit."""


@dataclass
class LabelRoles:
    """It is filled in step by step."""

    factors: list[Column]
    blocks: list[Column] = field(default_factory=list)
    units: list[Key] = field(default_factory=list)
    subject: Key = field(default_factory=list)
    nested: dict[str, tuple[str, ...]] = field(default_factory=dict)
    unused: dict[str, str] = field(default_factory=dict)
    """Each column that has no role, with the reason as the end of a sentence about it."""

    def held_by(self, key: Key) -> list[Column]:
        """The factors that are constant within each level of a unit."""
        return [factor for factor in self.factors if constant_within(key, factor)]

    def set_aside(self, column: Column, reason: str) -> None:
        self.unused[column.name] = reason
        if column in self.factors:
            self.factors.remove(column)
