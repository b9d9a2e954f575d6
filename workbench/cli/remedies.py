"""The flags that a verdict's cautions advise: --exclude, --log, --robust and --order."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

from workbench.analyses.tables.anova import AnovaRequest
from workbench.analyses.traced import traced
from workbench.binding.linear_model import LinearModel
from workbench.data.origin import row_numbers_of
from workbench.data.preparation import Preparation
from workbench.errors import InputError
from workbench.prose import quoted
from workbench.report.findings import Findings


def need_rows(arguments: Namespace) -> bool:
    """Whether the file must be read whole, however long it is."""
    return bool(arguments.exclude or arguments.log or arguments.robust)


def remedied(findings: Findings, arguments: Namespace) -> Findings:
    model, plan = findings.model, findings.plan
    changes: dict[str, Any] = {} if arguments.order is None else {"order": arguments.order}
    if arguments.robust:
        changes["robust"] = arguments.robust
        plan = plan.asking(replace(plan[AnovaRequest], robust=None))
    if arguments.exclude or arguments.log:
        model.rows("--exclude and --log")
        response = model.target_name(model.target(findings.response))
        preparation = Preparation(transforms=((response, "log"),) if arguments.log else ())
        for row in arguments.exclude or ():
            preparation = preparation.excluding(_label_of(row, model), "it was named on the command line")
        responses = [preparation.renamed(name) for name in model.spec.responses]
        changes |= {"data": preparation.apply(model.data)[0], "responses": responses}
        plan = replace(plan, response=preparation.renamed(response))
    return Findings(traced(model.replaced(**changes)), plan) if changes else findings


def _label_of(row: str, model: LinearModel) -> Any:
    """From a row's number as notes give it, which is its line in the file."""
    label = row_numbers_of(model.data).label_of(row, model.data.index)
    if label is not None:
        return label
    raise InputError(f"There is no row {quoted(row)} to leave out; give its number as the notes do.")
