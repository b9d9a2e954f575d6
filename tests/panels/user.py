"""The panels as a user meets them, without a browser: do what a control does, and read what the page then shows."""

import json

from tests.panels.test_state import Drawn
from workbench.panels import frame
from workbench.panels.page import Page
from workbench.panels.recipe import Upload
from workbench.panels.sources import starting_with
from workbench.panels.state import State
from workbench.report.contents import report_of


class User:
    def __init__(self, given=None):
        self.state = State(starting_with(given))

    @classmethod
    def opening(cls, data, name="trial.csv"):
        return cls().does("open_file", Upload(name, data if isinstance(data, bytes) else as_csv(data)))

    def tries(self, *command):
        self.state.act(*command, cause=json.dumps(list(command[:-1]), default=str))
        return self

    def does(self, *command):
        assert self.tries(*command).state.problem is None, self.state.problem
        return self

    def leaves_out(self, label, reason="spilt"):
        return self.does("pick_row", label).does("give_reason", reason).does("leave_out_row")

    def clicks(self, tab, action, *arguments):
        """The one control on that tab whose command ends in these arguments, so that it must be on the page."""
        commands = [json.loads(does) for does, _ in self.page(tab).controls]
        ending = json.loads(json.dumps(arguments))
        (command,) = {json.dumps(c) for c in commands if c[0] == action and c[len(c) - len(ending) :] == ending}
        return self.does(*json.loads(command))

    def page(self, tab=None):
        if tab:
            self.state.act("show_tab", tab)
        return Drawn(self.state)

    def text(self, tab=None):
        return self.page(tab).text

    def html(self, tab=None):
        self.page(tab)
        return str(frame.draw(Page(self.state), None))

    def table(self, tab, title):
        """The first whose title has these words, with every digit."""
        tables = self.page(tab).page.tables.values()
        return next(table.frame for table, _ in tables if title in table.title)

    def figure_name(self, tab, kind):
        """The name that the controls of that figure's editor send."""
        if f"figure {kind} 1" not in self.state.view.opened:
            self.does("fold", f"figure {kind} 1")
        commands = (json.loads(does) for does, _ in self.page(tab).controls)
        return next(command[1] for command in commands if command[0] == "grey_figure")

    @property
    def study(self):
        return self.state.settings.study()

    @property
    def set_aside(self):
        """The words of the line beside Undo."""
        return self.text().partition("Not in force now: ")[2].partition("Forget ")[0]

    def report(self):
        return report_of(self.state.settings.findings())

    def in_report(self, title):
        return next(section for section in self.report().sections if section.title.startswith(title))


def as_csv(data, **options):
    return data.to_csv(index=False, **options).encode()


def as_pasted(data, **options):
    return data.to_csv(index=False, sep="\t", **options)
