"""What a reader must know beside the numbers. Code goes by a note's kind, weight and remedy, never by its English."""

import re
from dataclasses import dataclass
from typing import Any, Literal

Kind = Literal[
    "table",  # where the data came from, and how they were read
    "exclusion",  # rows left out on purpose
    "emptied cell",  # the same, for all the rows of a cell
    "left out",  # constants that are taken to be zero
    "missing values",
    "averaged",  # several rows of a subject made into one
    "weights",  # how much each row counts
    "model",
    "order lowered",
    "pooled",  # terms handed to the error
    "empty cells",
    "confounding",
    "interaction",  # an average over something that changes the effect
    "method",
    "not estimable",
    "no test",
    "precision",
    "second opinion",
    "selection",
    "assumption",
    "outlier",
    "unequal variances",
    "few df",
    "improper",  # an estimate on a bound, or one that did not converge
]
Weight = Literal["remark", "warning"]
Audience = Literal["python", "shell", "reader"]
"""The reader of a report or a panel types nothing, and is given no advice on what to type."""

_ARGUMENT = re.compile(r"`([a-z_]+)`")
_SETTING = re.compile(r"\b(lower|raise) `(order|degree)`")


@dataclass(frozen=True)
class Remedy:
    """An argument of `read_table` or of `Study`, or a change to the table, that settles what a note tells of."""

    argument: str
    value: Any
    """None where the user must choose one."""
    button: str
    python: str
    shell: str

    @classmethod
    def of(cls, argument: str, value: Any, button: str, before: str = "", after: str = "") -> "Remedy":
        """Worded as the argument, or its flag, between `before` and `after`."""
        flag = argument.replace("_", "-")
        if value is None:
            python, shell = f"`{argument}`", f"--{flag}"
        elif isinstance(value, bool):
            python, shell = f"{argument}={value}", f"--{flag}" if value else f"--no-{flag}"
        else:
            typed = f'"{value}"' if isinstance(value, str) else value  # cmd.exe knows only double quotes
            python, shell = f"{argument}={value!r}", f"--{flag} {typed}"
        return cls(argument, value, button, before + python + after, before + shell + after)


def worded(sentence: str, remedy: Remedy | None, audience: Audience) -> str:
    """With the remedy's advice as its last clause. For a reader, the name of an argument becomes plain words."""
    if audience == "reader":
        return _ARGUMENT.sub(lambda found: found[1].replace("_", " "), _SETTING.sub(r"\1 the \2", sentence))
    if remedy is None:
        return sentence
    return f"{sentence.removesuffix('.')}; {remedy.python if audience == 'python' else remedy.shell}."


@dataclass(frozen=True)
class Note:
    kind: Kind
    text: str
    remedy: Remedy | None = None
    weight: Weight = "remark"

    def worded_for(self, audience: Audience) -> str:
        return worded(self.text, self.remedy, audience)


def warning(kind: Kind, text: str, remedy: Remedy | None = None) -> Note:
    return Note(kind, text, remedy, "warning")


@dataclass(frozen=True)
class SetAside:
    """A choice that does not apply to the study as it stands. It is remembered, and returns when it applies again."""

    choice: str
    """What was chosen, as a phrase: 'pooling A:B'."""
    reason: str
    """Why it does not apply, as a sentence."""
