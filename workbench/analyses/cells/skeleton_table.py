"""The skeleton of an analysis as a table."""

from collections.abc import Sequence

import pandas as pd

from workbench.binding.skeleton import SkeletonStratum
from workbench.display.document import Table
from workbench.model.variables import Variables

TOO_LARGE = "This layout is too large to work out its strata."
_LEGEND = (
    "Each term is judged against the residual of its own stratum. One that is in several strata is in part a "
    "comparison between the larger units."
)


def skeleton_frame(variables: Variables, strata: Sequence[SkeletonStratum]) -> pd.DataFrame:
    rows = []
    for stratum in strata:
        rows += [(stratum.name, variables.label(term), df) for term, df in stratum.terms.items()]
        rows.append((stratum.name, "Residual", stratum.error_df))
    return pd.DataFrame(rows, columns=["stratum", "term", "df"])


def skeleton_table(frame: pd.DataFrame) -> Table:
    return Table("Skeleton", frame, legend=_LEGEND if frame["stratum"].nunique() > 1 else "")
