"""Makes each choice name its object, at the moment when it is made.

A click says "set 3", or "1 -1 0" of whatever means are on the screen, and so did the studies of format version 2.
Kept like that, a choice would move to something else as soon as the layout or a default did.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from workbench.analyses.means.means import MeansRequest, PairsRequest
from workbench.analyses.ranking.one_response import RankRequest
from workbench.analyses.traced import traced
from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError
from workbench.model.spec import as_names
from workbench.report.findings import Findings
from workbench.report.plan import Control, Plan
from workbench.report.typed_rows import TYPED_ROWS


def findings_from_saved(model: LinearModel, choices: Mapping[str, Any]) -> Findings:
    view = choices.get("view")
    opened = as_names(view.get("opened")) if isinstance(view, Mapping) else ()
    findings = Findings(traced(model), Plan.from_saved(choices), opened)
    return replace(findings, chosen=with_objects_named(findings))


def with_objects_named(findings: Findings) -> Plan:
    """The plan that was chosen. What cannot be worked out yet is left for a later call."""
    plan = findings.chosen
    for name in (_confounded_set, _means, _typed_rows):
        with suppress(InputError):
            plan = name(plan, findings)
    return plan


def _confounded_set(plan: Plan, findings: Findings) -> Plan:
    rank, structure = plan[RankRequest], findings.model.structure
    if not isinstance(rank.confounded_set, int):
        return plan
    labels = structure.variables.labels(structure.left_out_by(rank.confounded_set))
    return plan.asking(replace(rank, confounded_set=tuple(labels)))


def _means(plan: Plan, findings: Findings) -> Plan:
    """Whatever is chosen about the means also fixes their factors, which by default follow the verdict."""
    pairs, loose = plan[PairsRequest], plan.contrasts_by(())
    if loose is None and pairs.control is None and (plan[MeansRequest].by or not pairs.within):
        return plan
    means = findings.means().value
    plan = plan.asking(replace(plan[MeansRequest], by=plan[MeansRequest].by or means.by))
    if loose is not None:
        plan = plan.with_contrasts(replace(loose, text=""))
        plan = plan.with_contrasts(replace(loose, by=means.by, means=tuple(means.compared())))
    if pairs.control is not None:
        compared = tuple(name for name in means.by if name not in pairs.suited_to(means).within)
        plan = replace(plan, control=Control(compared, pairs.control)).asking(replace(pairs, control=None))
    return plan


def _typed_rows(plan: Plan, findings: Findings) -> Plan:
    loose = {name: rows for name, rows in TYPED_ROWS.items() if name not in dict(plan.typed_for)}
    found = ((name, rows.go_with(findings.plan, findings.model)) for name, rows in loose.items())
    return replace(plan, typed_for=(*plan.typed_for, *(each for each in found if each[1])))
