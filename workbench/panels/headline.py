"""The answer that stands above every tab, with whatever could change it."""

from collections.abc import Sequence
from typing import Any

from workbench.data.origin import notes_of
from workbench.data.preparation.exclusion import Exclusion
from workbench.display.markup import Html, join, tag
from workbench.notes import Note
from workbench.panels.page import Page
from workbench.prose import agree, counted
from workbench.report.findings import Findings

# Beyond either, a verdict takes more than about a fifth of a second.
_MANY_CONSTANTS = 300
_MANY_ROWS = 200_000


def is_postponed(page: Page, findings: Findings) -> bool:
    """Whether the page should be shown before a slow verdict, and drawn again with it."""
    model = findings.model
    is_slow = len(model.constants) > _MANY_CONSTANTS or model.n > _MANY_ROWS
    if not (page.may_postpone and is_slow and model.spec.responses) or findings.has_verdict:
        return False
    page.has_postponed = True
    return True


def doubts_on_the_table(page: Page) -> list[Note]:
    """The reader's warnings, such as a code that may stand for a missing value."""
    source = page.recipe.source
    return [note for note in notes_of(source.data) if note.weight == "warning"] if source else []


def draw(page: Page, doubts: Sequence[Note] = ()) -> Html:
    def answer(findings: Findings) -> Any:
        if not findings.model.spec.responses:
            return tag(
                "p.wb-answer",
                f"{findings.model.structure.summary} With no response yet, the layout can be studied but not ranked.",
            )
        if is_postponed(page, findings):
            return tag("p.wb-notice", "Working out the verdict…", role="status")
        traced = findings.verdict()
        page.code.append(traced.code)
        verdict = traced.value
        excluded = sum(step not in page.recipe.idle_steps for step in page.recipe.preparation.of_kind(Exclusion))
        left_out = f"{counted(excluded, 'row')} {agree(excluded, 'is', 'are')} left out by choice." if excluded else ""
        details = " ".join(filter(None, [verdict.details, left_out]))
        cautions = [tag("li.wb-warning", page.note(note)) for note in (*doubts, *verdict.cautions)]
        return join(
            tag("p", tag("span.wb-answer", verdict.answer, aria_live="polite"), " ", tag("span.wb-details", details)),
            cautions and tag("ul.wb-cautions", cautions, aria_label="Cautions"),
        )

    return page.result(answer, "answer")
