"""The answer as plain HTML, which a notebook keeps after its kernel has gone and the panels with it.

It is an output of its own below the panels, because JupyterLab shows an error for a widget that it cannot find,
whatever else that output holds. The live panels hide it.
"""

import html
import re
from collections.abc import Sequence

from workbench.display.html import NO_MATH
from workbench.display.markup import Html, tag
from workbench.panels import headline
from workbench.panels.page import Page
from workbench.panels.settings import Settings
from workbench.panels.state import State

_STYLE = Html(
    # The output above, where it holds only JupyterLab's words on a missing widget.
    ".jp-OutputArea-child:has(+ .jp-OutputArea-child .wb-snapshot) > .jp-OutputArea-output:not(:has(*)) {display: none}"
    ".wb-snapshot .wb-answer {font-size: 16px; font-weight: 600}"
)
# `tag` escapes all text, so these can match only markup.
_CONTROLS = re.compile(r"<(button|select|textarea|figure)\b.*?</\1>|<input\b[^>]*>", re.DOTALL)
_MARKUP = re.compile(r"<[^>]*>")
_RUN_IT = "Run this cell to use the panels."


def snapshot_of(settings: Settings | None, panels: Sequence[str] | None, key: str) -> dict[str, str]:
    """By MIME type. Panels that show no answer, as in a lesson, do not give it away here either."""
    source = settings and settings.recipe.source
    content = tag("p", _RUN_IT)
    if settings and source and (panels is None or {"verdict", "ranking"} & set(panels)):
        page = Page(State(settings))
        answer = Html(_CONTROLS.sub("", headline.draw(page, headline.doubts_on_the_table(page))))
        content = tag("div", answer, tag("p", tag("em", f"Workbench's last answer for {source.name}. {_RUN_IT}")))
    words = html.unescape(" ".join(_MARKUP.sub("", re.sub(r"</(p|li|div|td|th)>", " ", content)).split()))
    whole = tag(f"div.wb-snapshot.{key}.{NO_MATH}", tag("style", _STYLE), content)
    return {"text/html": str(whole), "text/plain": words}
