"""The verdict's table as a page shows it.

A term's adjusted p draws on other terms too, so it can be below the term's own p. A reader would take that for a
mistake. So a page names the higher term that the evidence comes from, or else raises the adjusted p to the plain one.
"""

import pandas as pd

from workbench.analyses.verdict.judgement import Judgement
from workbench.analyses.verdict.scope import Scope
from workbench.display.document import Table
from workbench.model.terms import Effect
from workbench.prose import listing

MEANINGS = {
    "clear": "the evidence holds after allowing for the search",
    "probable": "chosen, but the data could do without it",
    "possible": "significant alone or in the Type II table, but not after allowing for the search",
    "confounded": "it cannot be told from other terms",
    "untested": "the table has no test for it",
    "no sign": "nothing shows, which does not mean that it is absent",
}
_HEADINGS = {"p_unadjusted": "p alone", "p_2": "p in Type II", "p": "adjusted p", "through": "in through"}
_ROUNDING = 1e-9


def shown_findings(scope: Scope, judgement: Judgement, alpha: float) -> pd.DataFrame:
    """The columns of the verdict's table, `table_p` where that tells more, and what a term is in `through`."""
    rows, sources = [], _sources(scope, judgement, alpha)
    for term, finding in judgement.findings.items():
        through = sources.get(term, "")
        table_p = judgement.telling_table_p(term, alpha)
        is_raised = finding.adjusted_p < finding.p * (1 - _ROUNDING) and not through
        adjusted_p = finding.p if finding.adjusted_p < finding.p and not through else finding.adjusted_p
        rows.append((finding.status, finding.p, table_p, adjusted_p, through, is_raised))
    index = pd.Index(scope.variables.labels(judgement.findings), name="effect")
    return pd.DataFrame(rows, index=index, columns=["status", "p", "table_p", "adjusted_p", "through", "raised"])


def status_table(shown: pd.DataFrame) -> Table:
    is_through = shown["through"] != ""
    frame = shown.drop(columns="raised").assign(adjusted_p=shown["adjusted_p"].mask(is_through))
    frame = frame.rename(columns={"p": "p_unadjusted", "table_p": "p_2", "adjusted_p": "p"})
    unused = [name for name, used in (("p_2", shown["table_p"].notna()), ("through", is_through)) if not used.any()]
    chosen = frozenset(shown.index[shown["status"].isin(["clear", "probable"])])
    legend = ["* marks the chosen model."] if chosen else []
    legend += [f"{name.capitalize()}: {meaning}." for name, meaning in MEANINGS.items() if name in set(shown["status"])]
    if is_through.any():
        legend.append("A term that is in through others owes its status to them, and has no adjusted p of its own.")
    if shown["raised"].any():
        legend.append("An adjusted p is shown as no less than the p alone.")
    return Table(
        "Status of each term", frame.drop(columns=unused), emphasis=chosen, legend=" ".join(legend), headings=_HEADINGS
    )


def _sources(scope: Scope, judgement: Judgement, alpha: float) -> dict[Effect, str]:
    """For each chosen term whose adjusted p is not its own, the terms that it comes from."""
    chosen, findings, sources = judgement.chosen, judgement.findings, {}
    borrows = [findings[term].adjusted_p < findings[term].p * (1 - _ROUNDING) for term in chosen]
    for term, is_borrowed, row in zip(chosen, borrows, scope.holds(chosen), strict=True):
        holders = [other for other, holds, b in zip(chosen, row, borrows, strict=True) if holds and not b]
        holders = [other for other in holders if findings[other].adjusted_p < findings[term].p]
        if is_borrowed and holders:
            sources[term] = listing(scope.variables.labels(holders), most=2)
        elif is_borrowed and findings[term].adjusted_p <= alpha < findings[term].p:
            sources[term] = "a joint test"
    return sources
