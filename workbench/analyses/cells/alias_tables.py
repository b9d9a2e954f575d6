"""The tables and sentences on aliasing, which the layout's document and the panels share."""

from collections.abc import Sequence

import pandas as pd

from workbench.display.document import Table
from workbench.layout.alias_words import by_effect, overview, partner
from workbench.layout.aliases import Alias, Aliasing
from workbench.layout.regular import RegularFraction
from workbench.model.variables import Variables
from workbench.prose import listing

NOT_WORKED_OUT = "Aliasing with the interactions that the model leaves out was not worked out: the layout is too large."
_MOST_NAMED_IN_A_ROW = 6
_PARTLY = (
    "Partly aliased effects share some df, or their columns are correlated (r): "
    "one that is left out, if it is real, biases the one in the model."
)
_LOW_RESOLUTIONS = {
    2: "some main effects are aliased with each other",
    3: "some main effects are aliased with two-factor interactions, but none with another main effect",
    4: "main effects are clear of two-factor interactions, but some of those are aliased with each other",
}
_HIGH_RESOLUTION = "main effects and two-factor interactions are all clear of each other"


def alias_frame(variables: Variables, aliases: Sequence[Alias]) -> pd.DataFrame:
    columns = {
        "effect": pd.Series([variables.label(alias.effect) for alias in aliases], dtype=str),
        "aliased_with": pd.Series([partner(variables, alias) for alias in aliases], dtype=str),
        "extent": pd.Series(["wholly" if alias.whole else "partly" for alias in aliases], dtype=str),
        "shared_df": pd.Series([alias.shared_df for alias in aliases], dtype=int),
        "correlation": pd.Series([alias.correlation for alias in aliases], dtype=float),
    }
    return pd.DataFrame(columns)


def pairs_table(variables: Variables, aliases: Sequence[Alias]) -> Table:
    """A row for each effect and each of its aliases."""
    frame = alias_frame(variables, aliases).dropna(axis="columns", how="all")
    headings = {"aliased_with": "aliased with", "extent": "extent", "shared_df": "shared df", "correlation": "r"}
    legend = "" if all(alias.whole for alias in aliases) else _PARTLY
    return Table("Aliases, pair by pair", frame, legend=legend, headings=headings)


def effects_table(variables: Variables, aliases: Sequence[Alias]) -> Table:
    """A row for each effect of the model that has an alias."""

    def named(alias: Alias) -> str:
        if alias.whole:
            return partner(variables, alias)
        size = f"{alias.shared_df} df" if alias.shared_df else f"r = {alias.correlation:.2f}"
        return f"{partner(variables, alias)} ({size})"

    grouped = by_effect(aliases)
    columns = {"effect": variables.labels(grouped)}
    for name, whole in (("wholly", True), ("partly", False)):
        lists = [[named(alias) for alias in some if alias.whole == whole] for some in grouped.values()]
        if any(lists):
            columns[name] = [listing(names, most=_MOST_NAMED_IN_A_ROW) for names in lists]
    return Table(
        "Aliases that the model leaves out",
        pd.DataFrame(columns),
        legend=_PARTLY if "partly" in columns else "",
        headings={"wholly": "cannot be told from", "partly": "partly aliased with"},
    )


def chains_table(fraction: RegularFraction) -> Table:
    """The alias table of a regular fraction, whatever the model."""
    chains = [fraction.variables.labels(chain) for chain in fraction.chains]
    frame = pd.DataFrame(
        {"effect": [chain[0] for chain in chains], "aliases": [" = ".join(chain[1:]) for chain in chains]}
    )
    legend = f"Defining relation: {fraction.defining_relation}. The effects in a row are one column, up to its sign."
    if fraction.cut_after:
        legend += f" Interactions of more than {fraction.cut_after} factors are not listed."
    return Table("Alias table", frame, legend=legend, headings={"aliases": "same column as"})


def fraction_sentence(fraction: RegularFraction) -> str:
    return f"The runs form {fraction.description}: {_LOW_RESOLUTIONS.get(fraction.resolution, _HIGH_RESOLUTION)}."


def left_out_sentence(aliasing: Aliasing) -> str:
    """A sentence on the aliases that were found. Empty where none was, and the search covered every interaction."""
    if aliasing.found is None:
        return NOT_WORKED_OUT
    if aliasing.found:
        return overview(aliasing.found)
    if aliasing.exhaustive:
        return ""
    kind = "main effect" if aliasing.next_order == 1 else f"interaction of up to {aliasing.next_order} factors"
    return f"No effect in the model is aliased with a left-out {kind}; one of higher order could still be an alias."
