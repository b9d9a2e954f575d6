"""A call in Python goes by its own arguments. Where the panels had chosen others, a note gives them."""

from dataclasses import replace
from typing import Any

from workbench.analyses.means.means import ContrastRequest, MeansRequest, PairsRequest
from workbench.analyses.multivariate.joint_ranking import JointRankRequest
from workbench.analyses.ranking.one_response import RankRequest
from workbench.analyses.ranking.set_comparison import SetsRequest
from workbench.analyses.request import Request, ResponseRequest
from workbench.analyses.tables.anova import AnovaRequest
from workbench.analyses.tables.three_types import TypesRequest
from workbench.data.literals import literal
from workbench.notes import Note
from workbench.report.findings import Findings


def notes_on_unused(asked: Request[Any, Any], findings: Findings) -> list[Note]:
    """Only of arguments that the call left at their defaults. One that it gave is the caller's own choice."""
    shown = _as_in_the_panels(asked, findings)
    if isinstance(shown, ResponseRequest):
        shown = replace(shown, response=findings.response)
    unused = {name: value for name, value in shown.arguments().items() if name not in asked.arguments()}
    texts = []
    if unused:
        arguments = ", ".join(f"{name}={literal(value)}" for name, value in unused.items())
        texts.append(f"The panels had other choices than this call's defaults; give {arguments} for theirs.")
    if isinstance(asked, MeansRequest) and (calls := _follow_ups(asked, findings)):
        texts.append(f"The panels went on from these means with {' and '.join(calls)}.")
    return [Note("method", text) for text in texts]


def _as_in_the_panels(asked: Request[Any, Any], findings: Findings) -> Request[Any, Any]:
    plan = findings.plan
    if isinstance(asked, TypesRequest):
        return TypesRequest(plan[AnovaRequest].order)
    if isinstance(asked, SetsRequest | JointRankRequest):  # these share the ranking's controls
        shared = {name: value for name, value in plan[RankRequest].arguments().items() if hasattr(asked, name)}
        return type(asked)(**shared)
    request = plan[type(asked)]
    return request.suited_to(findings.model) if request.arguments() else request


def _follow_ups(asked: MeansRequest, findings: Findings) -> list[str]:
    plan, calls = findings.plan, []
    if plan[PairsRequest].arguments() and set(plan[MeansRequest].by) in (set(), set(asked.by)):
        calls.append(f".{plan[PairsRequest].as_python()}")
    if (own := plan.contrasts_by(asked.by)) and own.weights and own.by == asked.by:
        calls.append(f".{ContrastRequest(own.weights).as_python()}")
    return calls
