"""What the panels show of work that a release saved or kept in the browser."""

import re

from tests.promises.running import is_grey
from tests.promises.shown import PageReader
from workbench.panels import drafts, frame
from workbench.panels.page import Page
from workbench.panels.recipe import Upload
from workbench.panels.sources import starting_with
from workbench.panels.state import State

EDITED = "Edited"
"""How the title begins, of each figure that was edited in these files."""


# Only these two functions know how the panels work inside.


def opened(path):
    state, content = State(starting_with(None)), path.read_bytes()
    is_draft = content.startswith(drafts.START)
    state.act(*(("come_back", content) if is_draft else ("open_file", Upload(path.name, content))))
    assert state.problem is None, state.problem
    return state


def drawn(state, tab, response):
    """The HTML of a tab, and its figures as plotly takes them."""
    if response:
        state.act("set_response", response)
    state.act("show_tab", tab)
    page = Page(state)
    return str(frame.draw(page, None)), list(page.figures.values())


def screen_of(path, views):
    return screen(opened(path), views)


def screen(state, views):
    """A view is a tab's name, or such as "means of height" for the tab after choosing that response."""
    return {view: _read(*drawn(state, *view.partition(" of ")[::2])) for view in views}


def _read(html, figures):
    page = PageReader(html)
    used = re.search(r"([\d,]+) rows? used", html)
    edited = [look for look in map(_look, figures) if look[0].startswith(EDITED)]
    return {"answer": page.answer, "rows used": used and used[1], "tables": page.tables, "edited figures": edited}


def _look(figure):
    """Its title, the labels of its axes, any width and height in millimetres, and whether it is in greyscale."""
    layout = figure["layout"]
    parts = (layout, layout.get("xaxis", {}), layout.get("yaxis", {}))
    words = [part.get("title", {}).get("text", "").partition("<br>")[0] for part in parts]
    return [*words, *(layout.get("meta", {}).get(side) for side in ("width_mm", "height_mm")), is_grey(figure)]
