"""The flags that a verdict's cautions advise: --exclude, --log, --robust and --order."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

from workbench.analyses.traced import traced
from workbench.binding.linear_model import LinearModel
from workbench.data.origin import row_numbers_of
from workbench.data.preparation.exclusion import Exclusion
from workbench.data.preparation.step import Step
from workbench.data.preparation.steps import Preparation
from workbench.data.preparation.transformation import Transformation
from workbench.errors import InputError
from workbench.prose import quoted
from workbench.report.findings import Findings


def need_rows(arguments: Namespace) -> bool:
    """Whether the file must be read whole, however long it is."""
    return bool(arguments.exclude or arguments.log or arguments.robust)


def remedied(findings: Findings, arguments: Namespace) -> Findings:
    model, plan = findings.model, findings.chosen
    changes: dict[str, Any] = {} if arguments.order is None else {"order": arguments.order}
    if arguments.robust:
        changes["robust"] = arguments.robust
    if arguments.exclude or arguments.log:
        model.rows("--exclude and --log")
        response = model.target_name(model.target(findings.response))
        labels = dict.fromkeys(_label_of(row, model) for row in arguments.exclude or ())
        steps: list[Step] = [Exclusion.of(model.data, label, "it was named on the command line") for label in labels]
        if arguments.log:
            steps.append(logarithm := Transformation(response, "log"))
            changes["responses"] = [logarithm.label if name == response else name for name in model.spec.responses]
            plan = replace(plan, response=logarithm.label)
        prepared = Preparation(tuple(steps)).apply(model.data)
        prepared.require_every_step()
        changes["data"] = prepared.data
    return replace(findings, root=traced(model.replaced(**changes)), chosen=plan) if changes else findings


def _label_of(row: str, model: LinearModel) -> Any:
    """From a row's number as notes give it, which is its line in the file."""
    label = row_numbers_of(model.data).label_of(row, model.data.index)
    if label is not None:
        return label
    raise InputError(f"There is no row {quoted(row)} to leave out; give its number as the notes do.")
