"""The verdict: the data, each term with its status, and how that was reached. Its sentence stands above every tab."""

from dataclasses import replace
from typing import Any

from workbench.analyses.verdict.verdict import Verdict
from workbench.display.markup import Html, join, tag
from workbench.errors import InputError
from workbench.panels.commands import takes
from workbench.panels.controls import controls, hint, row
from workbench.panels.headline import is_postponed
from workbench.panels.page import Page
from workbench.panels.state import State, action
from workbench.panels.tabs import describe
from workbench.panels.tabs.ranking import levels_in, response_control, small_map
from workbench.prose import counted, listing, quoted
from workbench.report.findings import Findings

_MOST_MODELS_LISTED = 50
_ADEQUACY = "Adequacy is a p-value for “nothing that the model leaves out matters”. The last model above α is chosen."


@action
def set_level(state: State, text: str) -> None:
    """Any further levels of the ranking stay."""
    refusal = InputError(f"α cannot be {quoted(text)}; give one number between 0 and 1, such as 0.05.")
    try:
        alpha, *more = levels_in(text)
    except InputError:
        raise refusal from None
    if more:
        raise refusal
    state.commit(replace(state.settings.with_model(alpha=alpha), plan=state.plan.at_level(alpha)))


def draw(page: Page) -> Html:
    level = page.text("α", f"{page.recipe.spec.alpha:g}", takes(set_level), size=6)
    return join(
        controls(response_control(page), level),
        tag("div.wb-plots.wb-verdict-plots", describe.plot(page), page.attempt(lambda: _terms(page), quiet=True)),
        describe.details(page),
        page.result(lambda found: _content(page, found), "verdict"),
    )


def _terms(page: Page) -> Any:
    findings = page.settings.findings()
    if is_postponed(page, findings):
        return None
    traced = findings.verdict()
    return bool(traced.value.document().tables) and page.figure(traced.drawing(Verdict.draw_terms))


def _content(page: Page, findings: Findings) -> Html:
    if is_postponed(page, findings):
        return join()
    traced = findings.verdict()
    page.code.append(traced.code)
    verdict = traced.value
    document = verdict.document().without(verdict.cautions)
    if not document.tables:
        advice = hint("Give some columns the role of factor or covariate in the Data tab.")
        return join(advice, page.notes(document.notes))
    workings = {"ix": Verdict.draw_ix, "half_normal": Verdict.draw_half_normal}
    drawers = [draw for kind, draw in workings.items() if kind in verdict.drawable]
    return join(
        verdict.difference and hint(verdict.difference),
        row(tag("div", page.table(document.tables[0])), [page.figure(traced.drawing(draw)) for draw in drawers]),
        "ix" in verdict.drawable and hint(_ADEQUACY),
        not findings.model.structure.lacks_only_impossible_cells and row(small_map(page, findings)),
        page.notes(note for note in document.notes if note.kind != "second opinion"),
        _adequate_models(page, verdict),
    )


def _adequate_models(page: Page, verdict: Verdict) -> Any:
    models = verdict.adequate_models

    def content() -> Html:
        items = [tag("li", listing(model, most=20) or "no term") for model in models[:_MOST_MODELS_LISTED]]
        cut = len(models) > len(items) and f" Only the first {len(items)} are listed."
        return join(hint("Smallest first. A term is clear if it is in every one.", cut), tag("ol.wb-models", items))

    title = f"{counted(len(models), 'model')} that the data do not reject"
    return bool(models) and page.fold("adequate", title, content)
