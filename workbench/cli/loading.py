"""The study and the choices that a command's arguments name."""

import os
from argparse import Namespace
from dataclasses import asdict, fields, replace
from typing import Any, TypeVar

from workbench.analyses.multivariate.manova import ManovaRequest
from workbench.analyses.ranking.one_response import RankRequest
from workbench.analyses.tables.anova import AnovaRequest
from workbench.analyses.traced import traced
from workbench.binding.linear_model import LinearModel
from workbench.cli.long_files import is_long_text, streamed
from workbench.data.origin import notes_of
from workbench.data.reading.options import ReadOptions
from workbench.data.reading.reader import opened, read_table
from workbench.errors import InputError, require_probability
from workbench.frozen import freeze
from workbench.guess.model import guessed_model
from workbench.model.formula import formula_arguments
from workbench.model.spec import Spec
from workbench.notes import Note
from workbench.report.findings import Findings
from workbench.report.plan import Plan
from workbench.samples import SAMPLES, sample
from workbench.saving.study_file import looks_saved
from workbench.study import Study, contents_of, findings_of, load

T = TypeVar("T")
_OF_THE_STUDY = ("random", "subject", "covariance", "denominator", "weights", "counts")


def findings_from(arguments: Namespace, may_stream: bool) -> tuple[Findings, tuple[Note, ...]]:
    """What to analyse, and the notes on how the file was read."""
    findings, notes = _source(arguments, may_stream)
    if arguments.response is not None:
        findings.model.target(arguments.response)
    return replace(findings, chosen=_with_flags(findings.chosen, arguments)), notes


def _with_flags(plan: Plan, arguments: Namespace) -> Plan:
    """A flag that is given overrides what a saved study chose."""

    def flag(name: str, otherwise: T) -> T:
        given = getattr(arguments, name, None)
        return otherwise if given is None else freeze(given)

    rank, table, manova = plan[RankRequest], plan[AnovaRequest], plan[ManovaRequest]
    return replace(plan, response=flag("response", plan.response)).asking(
        RankRequest(
            flag("alpha", rank.alpha),
            flag("admissibility", rank.admissibility),
            flag("pooling", rank.pooling),
            flag("confounded_set", rank.confounded_set),
        ),
        replace(table, type=flag("type", table.type)),
        replace(manova, type=flag("type", manova.type)),
    )


def _source(arguments: Namespace, may_stream: bool) -> tuple[Findings, tuple[Note, ...]]:
    path, formula = arguments.file, arguments.formula
    more = {name: value for name in _OF_THE_STUDY if (value := getattr(arguments, name))}
    if arguments.alpha:
        more["alpha"], *_ = (require_probability("alpha", alpha) for alpha in arguments.alpha)
    options = ReadOptions(**{field.name: getattr(arguments, field.name) for field in fields(ReadOptions)})
    if path in SAMPLES and not os.path.exists(path):
        return _restated(sample(path), formula, more), ()
    start = b""
    if os.path.isfile(path):  # a pipe can be read only once
        with opened(path) as file:
            start = file.read(300)
    if looks_saved(start, path):
        return _restated(load(path), formula, more), ()
    if formula is None and arguments.command != "report":
        raise InputError(
            "The model is missing; give a formula after the file, such as: "
            f'workbench {arguments.command} FILE "y ~ A * B".'
        )
    if may_stream and is_long_text(path, start) and (found := streamed(path, formula, options, more)):
        model, notes = found
        return _unplanned(model), notes
    data = read_table(path, **asdict(options))
    if formula is not None:
        return findings_of(Study.from_formula(formula, data, **more)), notes_of(data)
    model = guessed_model(data, **more)
    return _unplanned(model), model.notes


def _unplanned(model: LinearModel) -> Findings:
    return Findings(traced(model))


def _restated(study: Study, formula: str | None, more: dict[str, Any]) -> Findings:
    if formula is None:
        return findings_of(study.replace(**more) if more else study)
    model, _ = contents_of(study)
    stated, notes = formula_arguments(formula, model.data)
    return _unplanned(LinearModel(model.data, Spec.of(**stated | more), model.cell_columns, notes))
