"""A user who can send only what a control on the page sends, and who compares the page with a call in Python."""

import json
from html.parser import HTMLParser

import pandas as pd
from plotly.graph_objects import Figure

from tests.panels.user import User, as_csv
from workbench.panels.recipe import Upload


class Visitor(User):
    results_on = None
    """The tab on which results are read, where that is not the one with the controls."""

    def goes_to(self, tab, *folds, results_on=None):
        self.results_on = results_on
        self.does("show_tab", tab)
        for key in folds:
            if key not in self.state.view.opened:
                self.sends("fold", key)
        return self

    def sends(self, *command, to_see=()):
        """By the control that sends it. Each thing in `to_see` must be on the page afterwards, and not before."""
        does = Controls(self.html()).sending(command)
        return self._acts(command, does, to_see)

    def uploads(self, *command, to_see=()):
        """For what a script sends, such as a file or a point of a plot."""
        return self._acts(command, json.dumps(command[:1]), to_see)

    def sees(self, *expected):
        page = self.results()
        for each in expected:
            assert is_on(page, each), f"The page does not show:\n{each!r}\nIt has: {list(page.page.tables)}"
        return self

    def results(self):
        if self.results_on is None:
            return self.page()
        tab = self.state.view.tab
        page = self.page(self.results_on)
        self.does("show_tab", tab)
        return page

    def _acts(self, command, cause, to_see):
        expected = list(to_see) if isinstance(to_see, list | tuple) else [to_see]
        if expected:
            page = self.results()
            for each in expected:
                assert not is_on(page, each), f"{command} can make no difference; the page already shows:\n{each!r}"
        self.state.act(*command, cause=cause)
        assert self.state.problem is None, self.state.problem
        return self.sees(*expected) if expected else self


def on(tab, given, *folds, results_on=None):
    return Visitor(given).goes_to(tab, *folds, results_on=results_on)


def a_file(data, name="trial.csv", **options):
    return Upload(name, as_csv(data, **options))


class Controls(HTMLParser):
    """What each control that is not disabled can send."""

    def __init__(self, html):
        super().__init__()
        self.commands, self.boxes, self.menu = {}, {}, None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        does = attributes.get("data-does")
        if tag == "option":
            self._offer(self.menu, json.loads(attributes["value"]))
        elif does is None or "disabled" in attributes or attributes.get("aria-disabled") == "true":
            return
        elif tag == "select":
            self.menu = does
        elif tag == "textarea" or attributes.get("type") == "text":
            self.boxes[json.dumps(json.loads(does))] = does
        elif tag == "input":
            self._offer(does, "checked" not in attributes)
        else:
            self._offer(does)

    def _offer(self, does, *value):
        self.commands[json.dumps([*json.loads(does), *value])] = does

    def sending(self, command):
        typed = isinstance(command[-1], str) and self.boxes.get(json.dumps(command[:-1]))
        does = typed or self.commands.get(json.dumps(command))
        offered = [each for each in (*self.commands, *self.boxes) if each.startswith(f'["{command[0]}"')]
        assert does, f"No control on the page sends {command}. It offers: {offered}"
        return does


def is_on(page, expected):
    """Words, a table, a figure, or a result. Of a result's further tables, those that are shown must be right."""
    if isinstance(expected, str):
        return expected in page.text
    if isinstance(expected, Figure):
        return any(_drawn(Figure(figure)) == _drawn(expected) for figure in page.page.figures.values())
    tables = [table for table, _ in page.page.tables.values()]
    if isinstance(expected, pd.DataFrame):
        return any(are_same(table.frame, expected) for table in tables)
    first, *others = expected.document().tables
    namesakes = [(own, [table for table in tables if table.title == own.title]) for own in others]
    return is_on(page, first.frame) and all(
        any(are_same(table.frame, own.frame) for table in shown) for own, shown in namesakes if shown
    )


def are_same(shown, expected):
    if shown.shape != expected.shape:
        return False
    try:
        pd.testing.assert_frame_equal(shown, expected, check_dtype=False, check_index_type=False, rtol=1e-9, atol=1e-12)
    except AssertionError:
        return False
    return True


def _drawn(figure):
    """Without the height, which a page may lower to fit."""
    drawn = json.loads(figure.to_json())
    return drawn["data"], {name: value for name, value in drawn["layout"].items() if name != "height"}
