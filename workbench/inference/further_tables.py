"""The tables that an error model sets beside the analysis of variance, and the frames that several of them share."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from workbench.display.document import Table
from workbench.frozen import lazy
from workbench.notes import Note
from workbench.prose import listing


class FurtherTable:
    """It is made on first use, since some take long. One that `is_shown` is part of the table's document."""

    def __init__(self, make: Callable[[], Table], is_shown: bool = True) -> None:
        self._make, self.is_shown = make, is_shown

    @lazy
    def table(self) -> Table:
        return self._make()


def strata_frame(rows: Mapping[tuple[str, str], tuple[float, ...]]) -> pd.DataFrame:
    index = pd.MultiIndex.from_tuples(list(rows), names=["stratum", "effect"])
    return pd.DataFrame(list(rows.values()), index, ["df", "ss", "ms", "f", "p"], float).astype({"df": int})


def sphericity_frame(rows: Mapping[str, tuple[float, ...]]) -> pd.DataFrame:
    columns = ["mauchly_w", "mauchly_p", "gg_epsilon", "gg_p", "hf_epsilon", "hf_p"]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="effect"), columns, float)


def unit_effects_frame(names: list[tuple[str, str]], estimate: np.ndarray, se: np.ndarray, z: float) -> pd.DataFrame:
    """`z` is the normal quantile of the intervals."""
    columns = {"estimate": estimate, "se": se, "lower": estimate - z * se, "upper": estimate + z * se}
    return pd.DataFrame(columns, index=pd.MultiIndex.from_tuples(names, names=["unit", "level"]))


def shares_of(variances: np.ndarray) -> np.ndarray:
    """A negative variance counts as zero."""
    return np.maximum(variances, 0) / np.nansum(np.maximum(variances, 0))


def variance_notes(variances: Mapping[str, float]) -> list[Note]:
    notes = []
    if negative := [source for source, variance in variances.items() if variance < 0]:
        text = f"The variance estimated for {listing(negative)} is negative; read it as near zero."
        notes.append(Note("improper", text))
    if unknown := [source for source, variance in variances.items() if np.isnan(variance)]:
        text = f"The variance of {listing(unknown)} cannot be told from the others in this layout."
        notes.append(Note("not estimable", text))
    return notes
