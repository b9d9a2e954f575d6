"""The choice among the analyses of several responses, and their joint ranking."""

from dataclasses import replace

from workbench.analyses.fits.fit import Fit
from workbench.analyses.multivariate.joint_ranking import JointRanking
from workbench.analyses.ranking.passes import StepRequest
from workbench.display.markup import Html, join, tag
from workbench.panels.commands import takes
from workbench.panels.controls import controls, hint, row
from workbench.panels.page import Page
from workbench.panels.state import State, action
from workbench.panels.tabs.multivariate import correlations, effects
from workbench.panels.tabs.ranking import PLOT_HEIGHT, candidates_fold, ranking_controls, steps_plots, steps_tables
from workbench.report.findings import Findings


@action
def show_analysis(state: State, analysis: str) -> None:
    state.look(replace(state.view, analysis=analysis), StepRequest())


def draw(page: Page) -> Html:
    analyses = {
        "manova": ("MANOVA", effects.draw_manova),
        "discriminant": ("Discriminant analysis", effects.draw_discriminant),
        "canonical": ("Correlation", correlations.draw_canonical),
        "factors": ("Factor analysis", correlations.draw_factors),
        "ranking": ("Joint ranking", _ranking),
    }
    current = page.view.analysis if page.view.analysis in analyses else "manova"
    names = {key: name for key, (name, _) in analyses.items()}
    _, draw_analysis = analyses[current]
    return join(
        controls(page.choice("Analysis", names, current, takes(show_analysis), hidden=True)), draw_analysis(page)
    )


def _ranking(page: Page) -> Html:
    def content(findings: Findings) -> Html:
        ranking = findings.joint_ranking()
        page.code.append(ranking.code)
        step = findings.plan[StepRequest].suited_to(ranking.value)
        fit = ranking.ask(JointRanking.step, step.k, findings.response, covariates=step.covariates)
        residuals = page.figure(fit.drawing(Fit.draw_residuals), height=PLOT_HEIGHT)
        return join(
            tag("p.wb-opening", ranking.value.summary),
            row(steps_tables(page, ranking.value, step)),
            tag("div.wb-plots", steps_plots(page, ranking, step), residuals),
            hint(f"Step {step.k}. ", fit.value.summary),
            candidates_fold(page, ranking, step),
            page.notes(ranking.value.footnotes),
        )

    return join(controls(ranking_controls(page)), page.result(content, "joint ranking"))
