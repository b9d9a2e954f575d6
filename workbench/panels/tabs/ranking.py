"""The ranking, with its plots. All of them follow one selected step."""

from dataclasses import replace
from typing import Any, get_args

from workbench.analyses.fits.fit import Fit
from workbench.analyses.ranking.one_response import Ranking, RankRequest
from workbench.analyses.ranking.options import MOST_ALPHAS, Pooling, levels_of
from workbench.analyses.ranking.passes import BackwardRanking, StepRequest
from workbench.analyses.traced import Traced
from workbench.display.markup import Html, join, tag
from workbench.errors import InputError, require_probability
from workbench.model.admissibility import Admissibility
from workbench.panels.actions import set_response, show_every_column
from workbench.panels.cell_map import cell_map, empty_cell
from workbench.panels.commands import any_use_of, takes
from workbench.panels.controls import as_written, controls, hint, row
from workbench.panels.headline import is_postponed
from workbench.panels.page import Page
from workbench.panels.state import State, action
from workbench.panels.tabs.matrices import fit_fold
from workbench.prose import quoted
from workbench.report.findings import Findings

PLOT_HEIGHT = 270
_MOST_COVARIATE_CHARTS = 6


def levels_in(text: str) -> tuple[float, ...]:
    """Significance levels as they were typed."""
    words = text.replace(";", " ").replace(", ", " ").split()
    try:
        values = [
            float(word.replace(",", ".").removesuffix("%")) / (100 if word.endswith("%") else 1) for word in words
        ]
    except ValueError:
        values = []
    if not 1 <= len(values) <= MOST_ALPHAS:
        raise InputError(f"α cannot be {quoted(text)}; give one to three numbers between 0 and 1, such as 0.05 0.01.")
    return tuple(require_probability("α", value) for value in values)


@action
def set_alpha(state: State, text: str) -> None:
    """The first level is the study's, which every table, interval and sentence follows."""
    alphas = levels_in(text)
    request = replace(state.plan[RankRequest], alpha=alphas if len(alphas) > 1 else None)
    state.commit(state.settings.with_model(alpha=alphas[0]).asking(request))


@action
def set_admissibility(state: State, rule: Admissibility) -> None:
    state.ask(replace(state.plan[RankRequest], admissibility=rule))


@action
def set_pooling(state: State, pooling: Pooling) -> None:
    state.ask(replace(state.plan[RankRequest], pooling=pooling))


@action
def show_single_dropping(state: State, shown: bool) -> None:
    state.look(replace(state.view, single_dropping=shown))


@action
def show_companion(state: State, name: str | None) -> None:
    state.look(replace(state.view, companion=name), StepRequest())


@action
def select_step(state: State, covariates: bool, step: int) -> None:
    state.look(state.view, StepRequest(step, covariates))


def response_control(page: Page) -> Any:
    responses = page.recipe.responses
    current = page.plan.response if page.plan.response in responses else next(iter(responses), None)
    return len(responses) > 1 and page.select("Response", as_written(responses), current, takes(set_response))


def ranking_controls(page: Page) -> list[Html]:
    request = page.plan[RankRequest]
    rules = as_written(get_args(Admissibility))
    return [
        page.text(
            "α",
            " ".join(f"{alpha:g}" for alpha in levels_of(request.alpha, page.recipe.spec)),
            takes(set_alpha),
            size=9,
        ),
        page.choice("Admissibility", rules, request.admissibility, takes(set_admissibility)),
    ]


def draw(page: Page) -> Html:
    options = controls(
        response_control(page),
        ranking_controls(page),
        page.choice("Pooling", as_written(get_args(Pooling)), page.plan[RankRequest].pooling, takes(set_pooling)),
        page.checkbox("Single dropping", page.view.single_dropping, takes(show_single_dropping)),
        page.checkbox("Every column", page.view.every_column, takes(show_every_column)),
    )
    return join(options, page.result(lambda findings: _content(page, findings), "ranking"))


def steps_tables(page: Page, ranking: BackwardRanking, step: StepRequest) -> list[Html]:
    """The table of each pass; clicking a row selects its step."""
    tables = []
    for covariates in ranking.passes:
        table = ranking.shown_table(covariates, page.view.single_dropping)
        selected = step.k if ranking.pass_of(covariates) is ranking.pass_of(step.covariates) else None
        tables.append(page.table(table, page.view.every_column, takes(select_step, covariates).with_value, selected))
    return tables


def steps_plots(page: Page, ranking: Traced[BackwardRanking], step: StepRequest) -> list[Html]:
    drawings = [
        ranking.drawing(BackwardRanking.draw_path, step=step.k, covariates=step.covariates),
        ranking.drawing(BackwardRanking.draw_ix, step=step.k, covariates=step.covariates),
    ]
    return [page.figure(drawing, takes(select_step, step.covariates), PLOT_HEIGHT) for drawing in drawings]


def candidates_fold(page: Page, ranking: Traced[BackwardRanking], step: StepRequest) -> Html:
    def content() -> Html:
        return page.document(ranking.ask(BackwardRanking.candidates, covariates=step.covariates))

    return page.fold("candidates", "I(X) of every admissible effect, at each step", content)


def _content(page: Page, findings: Findings) -> Html:
    ranking = main = findings.ranking()
    companion = page.view.companion if page.view.companion in main.value.companions else None
    if companion is not None:
        ranking = findings.companion(companion)
    page.code.append(ranking.code)
    if not ranking.value.passes:
        return hint("There is nothing to rank. Give some columns the role of factor or covariate in the Data tab.")
    step = findings.plan[StepRequest].suited_to(ranking.value)
    fit = ranking.then(step)
    page.code.append(fit.code)
    single = page.view.single_dropping and hint(
        f"Single dropping at α = {alpha:g} keeps {', '.join(kept) or 'nothing'}. "
        for alpha, kept in ranking.value.single_dropping.items()
    )
    residuals = page.figure(fit.drawing(Fit.draw_residuals), height=PLOT_HEIGHT)
    how = " Click a row or a plot to open another step."
    return join(
        _companions(page, main.value, companion),
        tag("p.wb-opening", ranking.value.summary),
        row(tag("div", steps_tables(page, ranking.value, step), single), small_map(page, findings)),
        tag("div.wb-plots", steps_plots(page, ranking, step), residuals),
        tag("p.wb-step", tag("strong", f"Step {step.k}. "), fit.value.summary, how),
        companion is None and page.attempt(lambda: _against_the_verdict(page, findings), quiet=True),
        page.fold("step", f"Coefficients and residuals at step {step.k}", lambda: _step(page, findings, fit)),
        candidates_fold(page, ranking, step),
        page.notes(ranking.value.footnotes),
    )


def _against_the_verdict(page: Page, findings: Findings) -> Any:
    """The verdict compares itself with the default ranking of its own model, so other rankings get no reason."""
    request = findings.plan[RankRequest]
    is_compared = request == RankRequest(request.alpha) and not findings.model.spec.pooled
    difference = is_compared and not is_postponed(page, findings) and findings.verdict().value.difference
    return hint(difference) if difference else None


def small_map(page: Page, findings: Findings) -> Any:
    return bool(findings.model.spec.classifying) and tag(
        "div.wb-overview",
        tag("p.wb-caption", findings.model.structure.summary),
        page.attempt(lambda: cell_map(page, findings)),
        page.error_for(any_use_of(empty_cell)),
        hint(
            "Observations in each cell; ∅ is empty, and ★ most worth filling. "
            "Click a cell to leave its rows out, and again to restore them."
        ),
    )


def _companions(page: Page, main: Ranking, current: str | None) -> Html | None:
    if not main.companions:
        return None
    options: dict[str | None, str] = {None: f"{main.response} with covariates"}
    for name in main.companions:
        options[name] = f"{name} without covariates" if name == main.response else f"{name} as the response"
    return controls(page.choice("Companion", options, current, takes(show_companion)))


def _step(page: Page, findings: Findings, fit: Traced[Fit]) -> Html:
    document = fit.value.document().without(findings.ranking().value.footnotes)
    covariates = findings.model.spec.covariates[:_MOST_COVARIATE_CHARTS]
    drawings = [fit.drawing(Fit.draw_fitted), fit.drawing(Fit.draw_quantiles)]
    drawings += [fit.drawing(Fit.draw_covariate, name=name) for name in covariates]
    return join(
        row(tag("div", map(page.table, document.tables)), page.figure(fit.drawing(Fit.draw_coefficients))),
        page.attempt(lambda: hint(fit.value.chi_square.summary)),
        tag("div.wb-plots", map(page.figure, drawings)),
        page.notes(document.notes),
        fit_fold(page, fit),
    )
