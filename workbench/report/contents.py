"""What goes into a report, whatever its format."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import prod

from workbench.analyses.cells.layout import Layout
from workbench.analyses.checks.checks import USUAL_PLOTS, ChecksRequest
from workbench.analyses.describe.describe import DescribeRequest, Description
from workbench.analyses.fits.fit import Fit, FitRequest
from workbench.analyses.fits.polynomial import PolynomialRequest
from workbench.analyses.means.means import Means, MeansRequest, PairsRequest
from workbench.analyses.means.pairs import Comparisons
from workbench.analyses.means.slopes import Slopes, SlopesRequest
from workbench.analyses.multivariate.canonical import Canonical, CanonicalRequest
from workbench.analyses.multivariate.discriminant import Discriminant
from workbench.analyses.multivariate.factor_analysis import FactorAnalysis, FactorRequest
from workbench.analyses.multivariate.manova import DiscriminantRequest, Manova
from workbench.analyses.ranking.passes import BackwardRanking, StepRequest
from workbench.analyses.tables.anova import Anova, HypothesisRequest
from workbench.analyses.tables.cell_weights import CellWeights
from workbench.analyses.tabulated import Tabulated
from workbench.analyses.verdict.verdict import Verdict
from workbench.binding.lost_subjects import lost_subjects
from workbench.display.document import Document, Section, Table
from workbench.display.theme import Figure
from workbench.errors import InputError
from workbench.inference.multiplicity import ADJUSTMENTS
from workbench.notes import Note
from workbench.prose import agree, listing, percent
from workbench.report.binder import Binder
from workbench.report.design_words import design_in_words, rows_in_words
from workbench.report.findings import Findings
from workbench.report.front_page import front_page
from workbench.report.methods import methods_paragraph
from workbench.report.open_folds import add_open_folds
from workbench.report.parts import Chapter, Front, Headline, Report
from workbench.report.written_tests import written_tests

_MOST_RESPONSES = 12
_MOST_LEVELS_COMPARED = 12
_MOST_FACTORS_COMPARED = 4
_MOST_IDENTITIES_COMPARED = 5
_MOST_INTERACTIONS_SHOWN = 2
_MOST_RATIOS_IN_FRONT = 6
_MOST_EXCLUSIONS_IN_FRONT = 3
_OF_D = ("within", "a", "b", "cohens_d", "d_lower", "d_upper")
_PLOTS_OF_RANKING = (BackwardRanking.draw_path, BackwardRanking.draw_ix)
_PLOTS_OF_DATA: dict[str, Callable[[Description], Figure]] = {
    "observations": Description.draw_observations,
    "subjects": Description.draw_subjects,
    "covariate": Description.draw_covariate,
}


def report_of(findings: Findings) -> Report:
    model, binder = findings.model, Binder(findings)
    responses, design = model.spec.responses, design_in_words(model, findings.plan.design)
    first = findings.response_name
    ordered = sorted(responses, key=lambda name: name != first)
    shown, several = ordered[:_MOST_RESPONSES], len(responses) > 1
    front, chapters, appendices = (
        Front(Headline("There is no response yet, so this is the layout alone."), design),
        [],
        [],
    )
    for response in shown:
        own, suffix = (
            replace(findings, chosen=replace(findings.chosen, response=response)),
            f": {response}" if several else "",
        )
        binder.turn_to(own, suffix)
        if response == first:
            doubts = tuple(note for note in model.data_notes if note.weight == "warning")
            front = _results(binder, own, _opening(findings, design), doubts, taken=len(shown) if several else 0)
            page = None
        else:
            page = _results(binder, own, "")
        title = f"Results for {response}" if several else "Results"
        chapters.append(Chapter(title, binder.take(), page, suffix, (page or front).headline))
        _other_views(binder, own, with_plots=response == first)
        if response == first:
            add_open_folds(binder, own)
        appendices.append(Chapter(f"Appendix for {response}" if several else "Appendix", binder.take(), None, suffix))
    binder.turn_to(findings)
    if several and not model.spec.has_units:
        _several_responses(binder, findings)
        chapters.append(Chapter("The responses together", binder.take()))
    if model.notes:
        binder.put(Section("Notes on the data", Document(notes=model.notes)))
    if model.spec.classifying:
        binder.add("Layout", findings.layout, [Layout.draw_cells], "layout")
    if of_data := binder.take():
        chapters.append(Chapter("The data and their layout", of_data))
    answers = [chapter.front.headline.answer for chapter in chapters if chapter.front]
    if left := ordered[len(shown) :]:
        answers.append(f"A report has room for {len(shown)} responses, so {listing(left)} got no pages of their own.")
    title = f"Analysis of {listing(ordered, most=4) or 'a planned layout'}"
    methods = methods_paragraph(model, design, binder.steps)
    return Report(title, front, tuple(answers), methods, (*chapters, *appendices), model.spec.alpha, model.data)


def _opening(findings: Findings, design: str) -> str:
    """The design, and the rows that the results rest on."""
    model = findings.model
    excluded = [note.text for note in model.data_notes if note.kind in ("exclusion", "emptied cell")]
    if len(excluded) > _MOST_EXCLUSIONS_IN_FRONT:
        excluded = [f"Rows were left out on purpose in {len(excluded)} steps, which the methods give."]
    if random := model.spec.random:  # in the methods, the table's own sentence says so
        design += f" {listing(random)} {agree(len(random), 'was', 'were')} taken as random."
    rests_on = f"The analysis rests on {rows_in_words(model)}."
    return " ".join(filter(None, [design, rests_on, lost_subjects(model), *excluded]))


def _results(binder: Binder, findings: Findings, design: str, doubts: tuple[Note, ...] = (), taken: int = 0) -> Front:
    """Adds what a paper would draw on, and gives the page that sums it up."""
    headline = _verdict(binder, findings)
    headline = replace(headline, cautions=tuple(dict.fromkeys([*headline.cautions, *doubts])))
    anova = binder.add("Analysis of variance", findings.anova, topic="table")
    if anova:
        binder.last = replace(binder.last, tests=written_tests(anova, findings.model.spec.alpha))
    sources = [binder.last, *_means(binder, findings)]
    _follow_ups(binder, findings)
    if findings.model.observations.rows is not None:
        binder.add("Checks", lambda: findings.of(ChecksRequest), USUAL_PLOTS, "checks")
    return front_page(headline, design, _descriptives(binder, findings), sources, taken)


def _verdict(binder: Binder, findings: Findings) -> Headline:
    verdict = binder.add("Verdict", findings.verdict, [Verdict.draw_terms, Verdict.draw_half_normal], "verdict")
    section = binder.last
    # The sentences and the cautions lead the report, and are not said again.
    binder.last = replace(section, document=replace(section.document, opening=""))
    if verdict is None:
        return Headline(section.document.opening)
    return Headline(verdict.answer, verdict.details, verdict.cautions)


def _descriptives(binder: Binder, findings: Findings) -> Figure | None:
    """Gives the most telling plot of the data, for the front page."""
    find = partial(findings.of, DescribeRequest)
    try:
        kinds = find().value.suited_kinds
    except InputError:
        kinds = ()
    telling = [kind for kind in kinds if kind != "observations" or kind == kinds[0]]
    binder.add("Descriptives", find, [_PLOTS_OF_DATA[kind] for kind in telling])
    figures = binder.last.figures
    binder.last = replace(binder.last, figures=figures[1:])
    return next(iter(figures), None)


def _means(binder: Binder, findings: Findings) -> list[Section]:
    """The means that were chosen, and those of each small fixed factor. Gives the sections for the front page."""
    chosen, variables = findings.means_by, findings.model.variables
    leading = _means_and_pairs(binder, findings, is_chosen=True) if chosen else []
    for name in chosen if len(chosen) > 1 else ():
        if name == chosen[0] or "simple" in findings.opened:
            title = "Simple effects" if name == chosen[0] else f"Simple effects of {name}"
            binder.add(title, partial(findings.simple_effects, name))
    adjust = findings.plan[PairsRequest].adjust
    uncontrolled = PairsRequest("tukey" if adjust == "dunnett" else adjust)
    for by in (*_interacting_pairs(findings), *_small_fixed_factors(findings)):
        if set(by) != set(chosen):
            cells = prod(variables.factors[variables.factor_named(name)].size for name in by)
            pairs = replace(uncontrolled, within=by[1:] if cells > _MOST_LEVELS_COMPARED else ())
            means = replace(findings.plan[MeansRequest], by=by)
            _means_and_pairs(binder, findings.asking(means, pairs))
    return leading


def _means_and_pairs(binder: Binder, findings: Findings, is_chosen: bool = False) -> list[Section]:
    """The means lead, and so do their comparisons where letters cannot say it: against a control, or as ratios."""
    by, is_drawn = ", ".join(findings.means_by), is_chosen or len(findings.means_by) > 1
    means = binder.add(f"Means by {by}", findings.lettered_means, [Means.draw_means] if is_drawn else [], "scale")
    level = percent(findings.model.spec.confidence)
    binder.explain(f"Lower and upper are the limits of {level} intervals.")
    leading = [binder.last]
    has_letters = means is not None and "letters" in means.table
    drawn = [Comparisons.draw_differences] if is_chosen and not has_letters else []
    pairs = binder.add(f"Comparisons by {by}", findings.pairs, drawn, "comparisons", " × ".join(findings.means_by))
    if pairs is None or means is None:
        return leading
    document = binder.last.document
    # The letters, and their legend with the SED, stand with the means.
    tables = document.tables[:1] if has_letters else document.tables
    compared = tables[0].frame
    if is_chosen and "cohens_d" in compared:
        tables = (*_with_effect_sizes_apart(tables[0], level), *tables[1:])
    binder.last = replace(binder.last, document=replace(document, tables=tables))
    has_few_ratios = "ratio" in compared and len(compared) <= _MOST_RATIOS_IN_FRONT
    if not is_chosen or (has_letters and not has_few_ratios):
        return leading
    ratios = "a / b is the ratio of geometric means. " if "ratio" in compared else ""
    binder.explain(f"{ratios}The {level} limits and p have {ADJUSTMENTS[pairs.adjustment]} adjustment.")
    return [*leading, binder.last]


def _with_effect_sizes_apart(comparisons: Table, level: str) -> tuple[Table, Table]:
    """Beside the tests, a page has no room for the interval of d."""
    frame, tests = comparisons.frame, tuple(name for name in comparisons.columns() if name != "cohens_d")
    legend = f"The {level} intervals of d have no adjustment for their number."
    sizes = Table("Effect sizes", frame[[name for name in _OF_D if name in frame]], legend=legend)
    return replace(comparisons, plain=tests), sizes


def _follow_ups(binder: Binder, findings: Findings) -> None:
    plan, model = findings.plan, findings.model
    is_asked_for = plan[SlopesRequest].covariate or ("slopes" in findings.opened and model.spec.covariates)
    if findings.means_by and (is_asked_for or any(term.is_slope for term in model.terms)):
        binder.add("Slopes", findings.slopes, [Slopes.draw_slopes])
        binder.add("Comparisons of slopes", findings.slope_pairs, topic="slopes")
    for own in plan.contrasts:
        if own.weights:
            binder.add(
                f"Contrasts of {listing(own.by)}" if plan.contrasts[1:] else "Contrasts",
                partial(findings.contrasts, own),
            )
    if (effect := plan[HypothesisRequest].effect) in model.variables.labels(model.tested.effects):
        binder.add("What is tested", lambda: findings.anova().then(plan[HypothesisRequest]), [CellWeights.draw_weights])
        binder.add("Components", lambda: findings.anova().ask(Anova.components, effect))
    if plan[FitRequest] != FitRequest() or "coefficients" in findings.opened:
        binder.add("Coefficients of the whole model", findings.fit)
    if plan[PolynomialRequest].variable:
        binder.add("Polynomial", lambda: findings.of(PolynomialRequest))


def _other_views(binder: Binder, findings: Findings, with_plots: bool) -> None:
    ranking = binder.add("Ranking", findings.ranking, _PLOTS_OF_RANKING if with_plots else [], "ranking")
    if 0 < len(findings.model.structure.relations) <= _MOST_IDENTITIES_COMPARED:
        binder.add("Confounded sets", findings.set_comparison)
    for name in ranking.companions if ranking else ():
        binder.add(f"Companion ranking of {name}", partial(findings.companion, name), topic=None)
    binder.add(
        "The model at the selected step",
        lambda: findings.after(findings.ranking(), StepRequest),
        [Fit.draw_coefficients] if with_plots else [],
    )
    binder.add("Types I, II and III", findings.types)


def _interacting_pairs(findings: Findings) -> list[tuple[str, ...]]:
    """The verdict's interactions of two small factors, whose means by either alone would mislead."""
    model = findings.model
    try:
        terms = model.selection.named(findings.verdict().value.effects)
    except InputError:
        return []
    small = {name for (name,) in _small_fixed_factors(findings)}
    crossed = (term.factors for term in terms if len(term.factors) == 2)
    # The factor with more levels goes along the plot's axis.
    by_size = (sorted(factors, key=lambda f: -model.variables.factors[f].size) for factors in crossed)
    pairs = (tuple(model.variables.names(factors)) for factors in by_size)
    return [pair for pair in dict.fromkeys(pairs) if set(pair) <= small][:_MOST_INTERACTIONS_SHOWN]


def _small_fixed_factors(findings: Findings) -> list[tuple[str]]:
    factors = (factor for factor in findings.model.variables.factors if not (factor.block or factor.random))
    return [(factor.name,) for factor in factors if factor.size <= _MOST_LEVELS_COMPARED][:_MOST_FACTORS_COMPARED]


def _several_responses(binder: Binder, findings: Findings) -> None:
    model = findings.model
    if model.terms:
        binder.add("Multivariate analysis of variance", findings.manova)
        binder.add("Checks of the joint tests", lambda: findings.manova().ask(Manova.checks))
        binder.add("Joint ranking", findings.joint_ranking, _PLOTS_OF_RANKING, topic=None)
    if model.effects:
        binder.add(
            "Discriminant analysis",
            lambda: findings.after(findings.manova(), DiscriminantRequest),
            [Discriminant.draw_groups, Discriminant.draw_structure],
        )
        binder.add("Battery reduction", findings.battery)
        binder.add(
            "Interaction table", lambda: findings.manova().ask(Manova.interaction_table, findings.multivariate_effect())
        )
        binder.add("Variance reduction", lambda: findings.manova().part("variance_reduction", _imbalance))
    if model.spec.covariates:
        binder.add("Canonical correlation", lambda: findings.of(CanonicalRequest), [Canonical.draw_structure])
    if model.spec.covariates and model.spec.classifying:
        binder.add("Homogeneity of regression", findings.homogeneity)
    if len(model.spec.responses) > 2:
        binder.add(
            "Factor analysis",
            lambda: findings.of(FactorRequest),
            [FactorAnalysis.draw_scree, FactorAnalysis.draw_loadings],
        )


def _imbalance(manova: Manova) -> Tabulated:
    return Tabulated("", manova.imbalance_table())
