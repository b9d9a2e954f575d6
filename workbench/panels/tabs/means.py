"""Marginal means, comparisons, simple effects and contrasts."""

from dataclasses import replace

from workbench.analyses.means.means import Means, MeansRequest, PairsRequest
from workbench.analyses.means.pairs import Comparisons, applied
from workbench.analyses.means.slopes import Slopes, SlopesRequest
from workbench.data.typed_numbers import typed_number
from workbench.display.markup import Html, join, tag
from workbench.frozen import freeze
from workbench.inference.multiplicity import ADJUSTMENTS, Adjustment
from workbench.model.weight_syntax import require_single_rows
from workbench.panels.actions import show_every_column, toggled
from workbench.panels.commands import takes
from workbench.panels.controls import as_written, controls, hint, or_else, row
from workbench.panels.page import Page
from workbench.panels.state import State, action, refusing
from workbench.panels.tabs.cells import NO_FACTORS
from workbench.panels.tabs.ranking import response_control
from workbench.panels.tabs.tables import error_control, pool_control
from workbench.report.findings import Findings
from workbench.report.own_contrasts import OwnContrasts

_OFFERED = [method for method in ADJUSTMENTS if method != "dunnett"]
_MOST_HELD = 4
_MOST_COMPARED_AT_ONCE = 8
_MOST_WEIGHTS_NAMED = 40
_SOME_ARE_BLANK = (
    "Some means need cells that are empty. If you can assume an interaction away, click it under Pool as error."
)


@action
def toggle_means_factor(state: State, shown: tuple[str, ...], name: str) -> None:
    """`shown` is what the page showed, which may be a default that the plan does not hold yet."""
    request, pairs, control = state.plan[MeansRequest], state.plan[PairsRequest], state.plan.control
    by = toggled(request.by or shown, name)
    if control and name not in control.by:  # it stays, and is compared with at each level of this factor
        others = tuple(other for other in pairs.within if other != name)
        pairs = replace(pairs, within=(*others, name) if name in by else others)
    state.ask(replace(request, by=by), pairs)


@action
def hold_covariate(state: State, name: str, text: str) -> None:
    request = state.plan[MeansRequest]
    at = {other: value for other, value in (request.at or {}).items() if other != name}
    if text.strip():
        at[name] = typed_number(text, "give one, or leave the box empty for the mean")
    state.ask(replace(request, at=freeze(at) or None))


@action
def set_slopes_covariate(state: State, covariate: str) -> None:
    state.ask(SlopesRequest(covariate))


@action
def set_adjustment(state: State, adjust: Adjustment) -> None:
    state.ask(replace(state.plan[PairsRequest], adjust=adjust))


@action
def set_control(state: State, control: str | None) -> None:
    plan = replace(state.plan, control=None).asking(replace(state.plan[PairsRequest], control=control))
    state.commit(replace(state.settings, plan=plan))


@action
def toggle_within(state: State, name: str) -> None:
    request = state.plan[PairsRequest]
    state.ask(replace(request, within=toggled(request.within, name)))


@action
def type_contrasts(state: State, text: str) -> None:
    """For the means on show, in the order that the box's hint gives."""
    with refusing():
        require_single_rows(text)
    findings = state.settings.findings()
    means = _means_for_contrasts(findings)
    plan = state.plan.with_contrasts(OwnContrasts(text, means.by, tuple(means.compared())))
    state.commit(replace(state.settings, plan=plan.asking(replace(plan[MeansRequest], by=findings.means_by))))


def _means_for_contrasts(findings: Findings) -> Means:
    """Those on show, with the factors in the order that any contrasts of them were typed for."""
    own = findings.chosen.contrasts_by(findings.means_by)
    return (findings.means_of(own.by) if own else findings.means()).value


def draw(page: Page) -> Html:
    spec = page.recipe.spec
    if not spec.classifying:
        return hint(NO_FACTORS)

    def factors() -> Html:
        by = page.settings.findings().means_by
        return page.chips("Means by", spec.classifying, by, takes(toggle_means_factor, by))

    return join(
        controls(response_control(page), page.attempt(factors, quiet=True), _held(page), error_control(page)),
        page.attempt(lambda: pool_control(page), quiet=True),
        page.result(lambda findings: _content(page, findings), "means"),
    )


def _content(page: Page, findings: Findings) -> Html:
    means, lettered = findings.means(), findings.lettered_means()
    by, table, spec = means.value.by, means.value.table, findings.model.spec
    warnings = [note for note in lettered.value.footnotes if note.kind == "interaction"]
    page.said.update(warnings)

    def pairs() -> Html:
        return _pairs(page, findings)

    return join(
        bool(table["mean"].isna().any()) and tag("p.wb-notice", _SOME_ARE_BLANK),
        (tag("p.wb-notice", page.note(note)) for note in warnings),
        page.document(lettered, page.figure(lettered.drawing(Means.draw_means))),
        pairs() if len(table) <= _MOST_COMPARED_AT_ONCE else page.fold("pairs", "Pairwise comparisons", pairs),
        len(by) > 1
        and page.fold("simple", "Simple effects", lambda: [_simple_effects(page, findings, name) for name in by]),
        bool(spec.covariates) and page.fold("slopes", "Slopes by level", lambda: _slopes(page, findings)),
        page.fold("contrasts", "Your own contrasts", lambda: _contrasts(page, findings)),
    )


def _simple_effects(page: Page, findings: Findings, name: str) -> Html:
    return page.attempt(lambda: page.document(findings.simple_effects(name)))


def _pairs(page: Page, findings: Findings) -> Html:
    def compared() -> Html:
        pairs = means.then(request)
        document = pairs.value.document().without(findings.model.notes)
        page.code.append(pairs.code)
        table = page.table(document.tables[0], page.view.every_column)  # the letters stand with the means
        figure = page.figure(pairs.drawing(Comparisons.draw_differences))
        return join(tag("p.wb-opening", document.opening), row(table, figure), page.notes(document.notes))

    means = findings.means()
    request, by = findings.plan[PairsRequest].suited_to(means.value), means.value.by
    levels = or_else("none: all pairs", means.value.compared(request.within))
    options = controls(
        page.select("Adjustment", _adjustments(request, findings), request.adjust, takes(set_adjustment)),
        page.select("Control", levels, request.control, takes(set_control)),
        len(by) > 1 and page.chips("Within", by, request.within, takes(toggle_within)),
        page.checkbox("Every column", page.view.every_column, takes(show_every_column)),
    )
    return join(options, page.attempt(compared))


def _adjustments(request: PairsRequest, findings: Findings) -> dict[Adjustment, str]:
    """Each choice under the name of what it would apply here."""
    robust = findings.model.spec.robust
    names: dict[Adjustment, str] = {
        method: ADJUSTMENTS[applied(method, request.control is not None, robust)] for method in _OFFERED
    }
    if robust == "welch" and request.adjust != "games-howell":
        del names["games-howell"]
    elif request.control is not None:
        names["games-howell"] = "Dunnett, unequal variances"
    names["none"] = "none"
    return names


def _held(page: Page) -> list[Html]:
    at = page.plan[MeansRequest].at or {}
    return [
        page.text(
            f"At {name} =",
            f"{at[name]:.10g}" if name in at else "",
            takes(hold_covariate, name),
            size=6,
            placeholder="mean",
        )
        for name in page.recipe.spec.covariates[:_MOST_HELD]
    ]


def _slopes(page: Page, findings: Findings) -> Html:
    def content() -> Html:
        slopes = findings.slopes()
        figure = page.figure(slopes.drawing(Slopes.draw_slopes))
        return join(page.document(slopes, figure), page.attempt(lambda: page.document(findings.slope_pairs())))

    covariates, chosen = (
        findings.model.spec.covariates,
        findings.plan[SlopesRequest].suited_to(findings.model).covariate,
    )
    choice = len(covariates) > 1 and page.select(
        "Slope of", as_written(covariates), chosen, takes(set_slopes_covariate)
    )
    return join(controls(choice), page.attempt(content))


def _contrasts(page: Page, findings: Findings) -> Html:
    """The box is for the means on show. Contrasts of other factors stay below it, on their own means."""

    def result(own: OwnContrasts) -> Html:
        return page.attempt(lambda: page.document(findings.contrasts(own)))

    means = _means_for_contrasts(findings)
    levels, own = means.compared(), findings.plan.contrasts_by(means.by)
    box = page.text(
        "Contrasts",
        own.text_for(levels) if own else "",
        takes(type_contrasts),
        rows=3,
        cols=70,
        placeholder="first against second: 1 -1" + " 0" * (min(len(levels), _MOST_WEIGHTS_NAMED) - 2),
        data_live=True,
    )
    in_turn = sorted(findings.plan.contrasts, key=lambda each: each is not own)
    return join(
        controls(box),
        hint(f"The weights go with: {'; '.join(levels[:_MOST_WEIGHTS_NAMED])}."),
        own and [page.error(sentence) for sentence in own.unfinished],
        [result(each) for each in in_turn if each.weights],
    )
