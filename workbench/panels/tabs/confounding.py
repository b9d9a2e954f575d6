"""Identities, the choice among confounded sets, and aliases that the model leaves out."""

from collections.abc import Sequence
from dataclasses import replace
from string import ascii_lowercase
from typing import Any

from workbench.analyses.cells.alias_tables import chains_table, fraction_sentence, left_out_sentence, pairs_table
from workbench.analyses.ranking.one_response import RankRequest
from workbench.analyses.ranking.options import SetChoice
from workbench.display.markup import Html, join, tag
from workbench.layout.alias_words import by_effect, sentence
from workbench.layout.identities import Identity, fitted_equations
from workbench.layout.structure import Structure
from workbench.model.terms import INTERCEPT, NO_LEVEL, Constant
from workbench.panels.actions import toggled
from workbench.panels.cell_map import cell_map
from workbench.panels.commands import click, takes
from workbench.panels.controls import controls, hint, row
from workbench.panels.page import Page
from workbench.panels.state import State, action, refusing
from workbench.prose import agree, counted, listing
from workbench.report.findings import Findings

_MOST_IDENTITIES = 100
_MOST_LISTED = 15
_MOST_BUTTONS = 8
_MOST_SIDE_BY_SIDE = 6
_WHAT_IT_MEANS = (
    "A name with a colon is an interaction: how one factor's effect changes with another. "
    "What the data show for an effect may be due to its alias; only runs in cells that are now empty can settle it."
)


@action
def select_identity(state: State, i: int) -> None:
    state.look(replace(state.view, identity=i))


@action
def set_confounded_set(state: State, choice: SetChoice) -> None:
    state.ask(replace(state.plan[RankRequest], confounded_set=choice))


@action
def leave_out(state: State, label: str) -> None:
    structure = state.recipe.model.structure
    left_out = structure.variables.labels(
        structure.left_out_by(state.settings.findings().plan[RankRequest].confounded_set)
    )
    labels = toggled(tuple(left_out), label)
    with refusing():
        structure.left_out_by(labels)
    set_confounded_set(state, labels or None)


def draw(page: Page) -> Html:
    def content(findings: Findings) -> Any:
        structure = findings.model.structure
        if not len(structure.relations):
            return join(_left_out(page, structure) or _nothing(structure), _fraction(page, structure))
        within = [_within(page, findings), _left_out(page, structure), _fraction(page, structure)]
        if len(structure.relations) > _MOST_IDENTITIES:
            return join(within)
        sets = [_choice(page, findings), page.attempt(lambda: _comparison(page, findings))]
        # In a planned fraction the aliases are the news. Elsewhere the sets belong right under their identities.
        return join(within, sets) if structure.chains else join(within[0], sets, within[1:])

    return page.result(content, "confounding")


def _nothing(structure: Structure) -> Html:
    if structure.aliasing.fraction:
        return tag("p.wb-opening", "No effect in the model has an alias.")
    lost = [hint(note.text) for note in structure.notes if note.kind == "no test"]
    if lost:
        return join(tag("p.wb-opening", "No effect that can be fitted shares its df with another."), lost)
    blocked = structure.n_empty and _has_blocks(structure)
    return join(
        tag("p.wb-opening", "Nothing is confounded: every effect's df are its own."),
        hint("This takes the blocks not to interact with each other or with the factors.") if blocked else None,
    )


def _left_out(page: Page, structure: Structure) -> Html | None:
    """Confounding with what the model leaves out. None where there is surely none."""
    aliasing, variables = structure.aliasing, structure.variables
    opening = left_out_sentence(aliasing)
    if not (found := aliasing.found):
        return tag("p.wb-opening", opening) if opening else None
    page.code.append("study.layout.aliases")
    in_alias_table = aliasing.fraction and not aliasing.fraction.cut_after and not _has_blocks(structure)
    if in_alias_table and structure.chains:
        return join(tag("p.wb-opening", opening), hint("The alias table below has them."))
    pairs = page.fold("aliases", "Every pair of aliases", lambda: page.table(pairs_table(variables, found)))
    return join(
        tag("p.wb-opening", opening),
        _listed([sentence(variables, aliases) for aliases in by_effect(found).values()]),
        None if structure.chains else hint(_WHAT_IT_MEANS),
        None if in_alias_table else pairs,
    )


def _fraction(page: Page, structure: Structure) -> Html | None:
    if not (fraction := structure.aliasing.fraction):
        return None
    page.code += ["study.layout.resolution", "study.layout.defining_relation"]
    return join(tag("p.wb-opening", fraction_sentence(fraction)), page.table(chains_table(fraction)))


def _within(page: Page, findings: Findings) -> Html:
    """Confounding among the effects of the model."""
    structure = findings.model.structure
    count = len(structure.relations)
    opening = tag(
        "p.wb-opening",
        f"This layout confounds {count:,} df among the model's effects: "
        f"the data cannot tell which effect {agree(count, 'it belongs', 'they belong')} to.",
    )
    if structure.chains:
        page.code.append("study.layout.identities")
        items = [
            [tag("code", " = ".join([first, *rest])), f" – {first} cannot be told from {listing(rest, 'or')}."]
            for first, *rest in structure.chains
        ]
        return join(opening, _listed(items), hint(_WHAT_IT_MEANS))
    if count > _MOST_IDENTITIES:
        advice = f"That is more than the {_MOST_IDENTITIES} identities that can be listed; use fewer effects."
        return join(opening, hint(advice))
    return join(opening, _identities(page, findings))


def _has_blocks(structure: Structure) -> bool:
    return any(factor.block for factor in structure.variables.factors)


def _listed(items: Sequence[Any]) -> Html:
    more = len(items) - _MOST_LISTED
    rest = tag("li", f"And so on for {more:,} more.") if more > 0 else None
    return tag("ul", [tag("li", item) for item in items[:_MOST_LISTED]], rest)


def _identities(page: Page, findings: Findings) -> Html:
    identities = findings.model.structure.identities
    selected = page.view.identity if page.view.identity in range(len(identities)) else 0
    page.code.append("study.layout.identities")
    items = [
        page.button(
            [tag("code", identity.reading), tag("span", identity.sentence)],
            click(select_identity, i),
            i == selected,
            classes="wb-identity",
        )
        for i, identity in enumerate(identities)
    ]
    terms = _lettered(findings, identities[selected])

    def lit(levels: dict[str, str]) -> str:
        present = [
            (letter, left)
            for letter, left, _, needs in terms
            if all(levels.get(name) == label for name, label in needs.items())
        ]
        sides = ["+".join(letter for letter, left in present if left == side) for side in (True, False)]
        return "=".join(sides) if all(sides) else ""

    key = "; ".join(f"{letter} is {label}" for letter, _, label, _ in terms)
    exactly = (
        "" if identities[selected].reading == identities[selected].equation else f" {identities[selected].equation}"
    )
    legend = hint(
        f"Lit cells hold a term from each side of the identity{exactly}: {key}."
        if terms
        else "This identity is too long to light up."
    )
    return row(tag("div.wb-identities", items), tag("div", cell_map(page, findings, lit), legend))


def _lettered(findings: Findings, identity: Identity) -> list[tuple[str, bool, str, dict[str, str]]]:
    """For each term: a letter, whether it is on the left, its label, and the levels where it is not zero."""
    variables = findings.model.variables
    ordered = sorted(identity.terms, key=lambda term: term[1] < 0)
    lettered = []
    for letter, (constant, weight) in zip(
        ascii_lowercase, ordered if len(ordered) <= len(ascii_lowercase) else (), strict=False
    ):
        pairs = zip(constant.effect.factors, constant.levels, strict=True)
        needs = {
            variables.factors[f].name: variables.factors[f].labels[level] for f, level in pairs if level != NO_LEVEL
        }
        lettered.append((letter, weight > 0, variables.label(constant), needs))
    return lettered


def _choice(page: Page, findings: Findings) -> Html:
    structure, current = findings.model.structure, findings.plan[RankRequest].confounded_set
    options: dict[SetChoice, str] = {None: "Keep all constants"}
    options |= {each.number: f"Set {each.number}" for each in structure.sets}
    if isinstance(current, tuple):
        options[current] = "By hand"
    picker = page.choice if len(options) <= _MOST_BUTTONS else page.select
    columns = zip(structure.constants, structure.relations.rows.T, strict=True)
    involved = [constant for constant, weights in columns if weights.any() and constant != INTERCEPT]
    left_out = structure.left_out_by(current)
    if not left_out:
        state = (
            "Keeping all constants tests each effect on the df it shares with no other, "
            "whatever the order of the levels."
        )
    elif remaining := len(structure.relations) - len(left_out):
        state = f"{counted(remaining, 'identity remains', 'identities remain')}."
    else:
        state = "No identity remains."
    labels = structure.variables.labels
    return join(
        controls(picker("Confounded set", options, current, takes(set_confounded_set))),
        _in_fitted_constants(page, structure, involved),
        controls(
            page.chips("Or pick the constants to leave out:", labels(involved), labels(left_out), takes(leave_out))
        ),
        hint(state, [f" {note.text}" for note in structure.set_notes]),
    )


def _in_fitted_constants(page: Page, structure: Structure, involved: Sequence[Constant]) -> Html | None:
    """The identities in the constants that have chips. None where those above are already written in just these."""
    identities = structure.identities
    written = {constant for identity in identities for constant, _ in identity.terms} - {INTERCEPT}
    if written == set(involved) and all(identity.reading == identity.equation for identity in identities):
        return None

    def equations() -> Html:
        found = fitted_equations(structure.cells, structure.constants, structure.relations, structure.coded)
        return tag("ul.wb-fitted", [tag("li", tag("code", equation)) for equation in found])

    count = len(identities)
    opening = hint(
        f"The {agree(count, 'identity above is', 'identities above are')} written short. Only a fitted constant can be "
        f"left out, and in the fitted constants {agree(count, 'it reads', 'they come to')}:"
    )
    is_long = count > _MOST_BUTTONS
    return join(opening, page.fold("fitted", f"{count} identities", equations) if is_long else equations())


def _comparison(page: Page, findings: Findings) -> Html:
    ranking, comparison = findings.ranking(), findings.set_comparison()
    page.code += [ranking.code, comparison.code]
    document = comparison.value.document()
    current = page.table(replace(ranking.value.shown_table(), title="Ranking under this choice"))
    selected = findings.plan[RankRequest].confounded_set
    summary = [
        page.table(table, on_row=takes(set_confounded_set).with_value, selected=selected) for table in document.tables
    ]
    best, rankings = comparison.value.best_sets, comparison.value.rankings
    shown = sorted(sorted(rankings, key=lambda number: number not in best)[:_MOST_SIDE_BY_SIDE])
    titles = {number: f"Set {number} (most probable)" if number in best else f"Set {number}" for number in shown}
    each = [
        replace(rankings[number].shown_table(), title=title, plain=("effect", "df", "ix"), legend="")
        for number, title in titles.items()
    ]
    notes = page.notes(document.without(findings.model.notes).notes)
    return join(
        row(current, tag("div", tag("p.wb-opening", document.opening), summary)), row(*map(page.table, each)), notes
    )
