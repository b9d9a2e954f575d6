"""The step as a whole, with the design shown back as a skeleton."""

from dataclasses import replace
from typing import Any

from workbench.analyses.cells.skeleton_table import skeleton_table
from workbench.display.markup import Html, join, tag
from workbench.guess.columns import names_of
from workbench.guess.responses import baselines
from workbench.model.roles import unit_in_words
from workbench.panels.actions import show_tab
from workbench.panels.commands import click, takes
from workbench.panels.controls import as_written, controls, hint, or_else
from workbench.panels.page import Page
from workbench.panels.tabs import stacking
from workbench.panels.tabs.design import answers, questions
from workbench.prose import listing
from workbench.report.findings import Findings

_MOST_CHIPS = 12
_RESULTS = ("verdict", "tables", "means", "ranking")
_HOW_TO_CHECK = "Check the df: a factor has one fewer than it has levels."


def draw(page: Page) -> Html:
    recipe = page.recipe
    if recipe.cell_columns:
        step = hint("Each row of this table sums up a cell, so its observations are taken as independent.")
    else:
        step = page.attempt(lambda: _step(page))
    results = next((tab for tab in _RESULTS if tab in page.offered), None)
    finish = controls(
        results and page.button("Show the results", click(answers.accept_design, results), classes="wb-primary"),
        "data" in page.offered and page.button("More controls", click(show_tab, "data")),
    )
    shown_back = page.result(lambda findings: _skeleton(page, findings), "skeleton", look_back=False)
    return tag("div.wb-design", tag("div", step, finish), tag("div", shown_back))


def _step(page: Page) -> Html:
    return join(
        stacking.offer(page),
        tag("h3", "What was measured?"),
        _measured(page),
        tag("h3", "What was varied?"),
        _varied(page),
        tag("h3", "How was the experiment run?"),
        questions.draw(page, answers.current_design(page.settings)),
    )


def _measured(page: Page) -> Html:
    spec, survey = page.recipe.spec, page.recipe.survey
    measurements = names_of(survey.kinds.measurements)
    numeric = [column.name for column in survey.columns if column.numbers is not None and column.size > 1]
    names = dict.fromkeys([*measurements, *(name for name in numeric if name not in spec.grouping), *spec.responses])
    response = next(
        (name for name in spec.responses if page.recipe.as_analysed(name) == page.plan.response),
        spec.responses[0] if spec.responses else None,
    )
    options: dict[Any, str] = as_written(names) if response else or_else("choose a column…", names)
    offered = [*spec.covariates, *names_of(baselines(survey.kinds.measurements))]
    offered = [name for name in dict.fromkeys(offered) if name != response]
    others = [name for name in measurements if name not in offered and name != response]
    toggle = takes(answers.toggle_covariate)
    return controls(
        page.select("Response", options, response, takes(answers.choose_response)),
        bool(offered) and page.chips("Adjust for", offered, spec.covariates, toggle),
        bool(others)
        and page.select(
            "Adjust for a measurement that the treatments could not affect",
            or_else("adjust for another…" if offered else "adjust for a baseline…", others),
            None,
            toggle,
            hidden=True,
        ),
    )


def _varied(page: Page) -> Html:
    spec, survey = page.recipe.spec, page.recipe.survey
    spare = [column.name for column in survey.kinds.labels if column.name not in spec.columns]
    likely = {*spec.factors, *spare[: max(_MOST_CHIPS - len(spec.factors), 0)]}
    chips = [name for name in page.recipe.table.columns if name in likely]
    others = [
        column.name
        for column in survey.columns
        if column.name not in likely and 1 < column.size < column.filled and column.name not in spec.responses[:1]
    ]
    toggle = takes(answers.toggle_factor)
    return controls(
        page.chips("Factors", chips, spec.factors, toggle),
        bool(others) and page.select("Another factor", or_else("another column…", others), None, toggle, hidden=True),
    )


def _skeleton(page: Page, findings: Findings) -> Html:
    layout = findings.layout()

    def table() -> Html:
        shown = skeleton_table(layout.value.skeleton)
        page.code.append(f"{layout.code}.skeleton")
        frame = shown.frame
        strata = frame["stratum"].map(unit_in_words).mask(frame["stratum"].duplicated(), "")
        untested = frame["stratum"][(frame["term"] == "Residual") & (frame["df"] == 0)].map(unit_in_words)
        return join(
            page.table(replace(shown, frame=frame.assign(stratum=strata), legend=shown.legend or _HOW_TO_CHECK)),
            len(untested) > 0 and tag("p.wb-warning", f"No df are left for error among the {listing(untested)}."),
        )

    if page.recipe.guessed:
        page.said.update(page.recipe.notes[:1])  # the roles, which the step itself shows
    return join(page.attempt(table), page.notes(findings.model.data_notes, fold=False))
