"""One study, one answer: whatever a user does, in whatever order.

After each action, (1) every way to the results gives the same verdict and table, (2) each earlier choice is in force
on the same object or is named on the screen, and (3) an action followed by its opposite restores the results.
What has been chosen is kept here in a ledger of its own, and is checked against results, never against the settings.

For a longer search: SEQUENCES=300 SEED=7 pytest tests/panels/test_any_sequence.py
"""

import contextlib
import io
import os
import tempfile
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, note, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import workbench as wb
from tests.designs import crossed
from tests.panels.test_drafts import kept, reloaded
from tests.panels.user import User, as_csv, as_pasted
from workbench.analyses.tables.anova import AnovaRequest
from workbench.cli import main
from workbench.panels.python import python_for
from workbench.panels.recipe import Upload

picks = st.integers(0, 59)


def trial():
    """A split plot with lost rows. No two values of a response are alike, so a value tells which row it is."""
    data = crossed("mass", block=["I", "II", "III"], soil=["clay", "sand"], seed_lot=["a", "b", "c"], copy=2)
    chance = np.random.default_rng(1)
    data["mass"] += 4 * (data["soil"] == "clay") + np.arange(len(data)) / 1000
    data = data.assign(height=chance.normal(20, 2, len(data)).round(4), rain=chance.normal(9, 1, len(data)).round(4))
    return data.drop(index=[3, 20, 21], columns="copy").round(4).reset_index(drop=True)


def visits():
    chance = np.random.default_rng(2)
    level = chance.normal(30, 3, 12)
    weeks = {f"pain_week{week}": (level + week + chance.normal(0, 1, 12)).round(4) for week in (1, 2, 3, 4)}
    return pd.DataFrame({"arm": ["drug", "sham"] * 6, "ward": ["east"] * 6 + ["west"] * 6, **weeks})


TABLES = {"trial": trial(), "visits": visits()}


class Choice(NamedTuple):
    holds: Callable[[], bool]
    words: Callable[[], str]
    """What the line beside Undo must say of it otherwise."""


def one_of(items, pick):
    items = list(items)
    return items[pick % len(items)] if items else None


def results_of(study, response, asked):
    """The verdict and the table, or the sentence that refuses them."""

    def or_refusal(compute):
        try:
            return compute()
        except wb.InputError as error:
            return error.worded_for("reader")

    return or_refusal(lambda: study.verdict(response).answer), or_refusal(lambda: study.anova(response, **asked).table)


def assert_same(found, expected):
    for one, other in zip(found, expected, strict=True):
        if isinstance(other, pd.DataFrame):
            pd.testing.assert_frame_equal(one[["df", "f", "p"]], other[["df", "f", "p"]], rtol=1e-6, check_dtype=False)
        else:
            assert one == other


def printed_by_the_shell(*words):
    out, errors = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(errors):
        main(words)
    return out.getvalue()


class AnySequence(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.leaving = contextlib.ExitStack()
        self.leaving.enter_context(contextlib.chdir(self.leaving.enter_context(tempfile.TemporaryDirectory())))
        self.user, self.ledger, self.names, self.checked = User(), {}, {}, None

    def teardown(self):
        self.leaving.close()

    # What there is

    @property
    def spec(self):
        return self.user.state.recipe.spec

    @property
    def has_model(self):
        with contextlib.suppress(wb.InputError):
            return bool(self.user.state.recipe.model.spec.responses)
        return False

    @property
    def response(self):
        return self.user.state.settings.findings().response_name

    @property
    def rows(self):
        return self.user.study.data

    def levels(self, factor):
        return sorted(set(self.rows[factor].astype(str))) if factor in self.rows else []

    def now_called(self, name):
        return self.now_called(self.names[name]) if name in self.names else name

    def asked(self):
        request = self.user.state.settings.findings().plan[AnovaRequest].suited_to(self.user.state.recipe.model)
        return {"type": request.type, "order": request.order}

    def results(self):
        """The verdict, the table and whatever the Means tab shows."""
        if not self.has_model:
            return ("no model",)
        means = [table.frame for table, _ in self.user.page("means").page.tables.values()]
        numbers = sorted(
            round(float(x), 6)
            for frame in means
            for x in frame.select_dtypes("number").abs().fillna(0).to_numpy().ravel()
        )
        return (*results_of(self.user.study, self.response, self.asked()), numbers)

    def act(self, *command):
        """Whether it was carried out. Undo and Redo are the opposites of every edit."""
        state, before = self.user.state, self.user.state.settings
        self.user.tries(*command)
        if state.problem is None and state.past and state.past[-1] is before:
            after = state.settings
            assert self.user.does("undo").state.settings.recipe is before.recipe and state.plan == before.plan
            assert self.user.does("redo").state.settings.recipe is after.recipe and state.plan == after.plan
        return state.problem is None

    def choose(self, key, command, holds, words):
        if self.act(*command):
            self.ledger[key] = Choice(holds, words)

    # Opening, rereading and stacking

    @initialize(table=st.sampled_from(list(TABLES)), way=st.sampled_from(["file", "paste"]), accept=st.booleans())
    def open(self, table, way, accept):
        self.data, self.way, self.ledger, self.names = TABLES[table].copy(), way, {}, {}
        self.user = User()
        if way == "file":
            with open("data.csv", "wb") as file:
                file.write(as_csv(self.data))
            self.user.does("open_file", Upload("data.csv", as_csv(self.data)))
        else:
            self.user.does("paste", as_pasted(self.data))
        self.user.does("fold", "contrasts").does("fold", "pairs")
        if accept:
            self.user.does("accept_design", "verdict")

    @rule(option=st.sampled_from([("decimal", "."), ("missing", "-999"), ("header", 1), ("totals", False)]))
    def reread(self, option):
        before = self.results()
        assert self.act("reread_as", *option)
        assert_same(self.results(), before)

    @rule()
    def fail_to_open_another(self):
        self.user.tries("open_file", Upload("photo.png", bytes(range(256))))
        assert self.user.state.problem
        self.user.does("show_tab", "data")

    @precondition(lambda self: self.way == "paste")
    @rule(edit=st.sampled_from(["reverse", "add a row", "rename a level", "rename a column"]), pick=picks)
    def edit_the_paste(self, edit, pick):
        data, factor = self.data, one_of(self.data.select_dtypes(exclude="number").columns, pick)
        if edit == "reverse":
            data = data[::-1]
        elif edit == "add a row":
            new = data.iloc[[pick % len(data)]].copy()
            new[new.select_dtypes("number").columns] += (1 + len(data)) / 70
            data = pd.concat([new.round(4), data])
        elif edit == "rename a level":
            old = one_of(sorted(set(data[factor])), pick // 3)
            self.names[old] = f"{old}x"
            data = data.replace({factor: {old: f"{old}x"}})
        else:
            self.names[factor] = f"{factor}2"
            data = data.rename(columns={factor: f"{factor}2"})
        self.data = data
        assert self.act("paste", as_pasted(data))

    @precondition(lambda self: "pain_week1" in self.data)
    @rule(weeks=st.sampled_from([(), (1, 2, 3), (1, 2, 3, 4), (2, 3, 4)]))
    def restack(self, weeks):
        was_stacked = bool(self.user.state.recipe.stack)
        if self.act("stack_these", [f"pain_week{week}" for week in weeks]) and was_stacked != bool(weeks):
            for key in ("design", "log", "response"):  # these are what stacking is about
                self.ledger.pop(key, None)

    @rule()
    def save_and_open_again(self):
        if self.has_model:
            self.user.study.save("again.json")
            before, other = self.results(), User("again.json")
            self.user, this = other, self.user
            assert_same(self.results(), before)
            assert other.set_aside == this.set_aside
            self.user = this

    @rule()
    def reload_the_page(self):
        self.user.state = reloaded(kept(self.user.state))

    # Preparing

    @precondition(lambda self: self.has_model and self.spec.classifying)
    @rule(pick=picks)
    def filter(self, pick):
        factor = one_of(self.spec.classifying, pick)
        level = one_of(self.levels(factor), pick // 3)
        self.user.does("add_filter", factor)
        position = max(i for i, step in enumerate(self.user.state.recipe.preparation.steps) if step.kind == "filter")
        self.choose(
            ("filter", factor, level),
            ("edit_filter", position, "value", level),
            lambda: (
                self.now_called(factor) in self.rows
                and self.now_called(level) not in self.levels(self.now_called(factor))
            ),
            lambda: f"is not {self.now_called(level)}",
        )

    @precondition(lambda self: self.has_model)
    @rule(pick=picks)
    def exclude(self, pick):
        label = one_of(self.rows.index.tolist(), pick)
        value = self.rows.select_dtypes(float).loc[label].iloc[0]
        self.user.does("pick_row", label).does("give_reason", "spilt")
        self.choose(
            ("row", value),
            ("leave_out_row",),
            lambda: not self.rows.isin([value]).to_numpy().any(),
            lambda: "leaving out the row",
        )
        self.user.does("keep_row")

    @precondition(lambda self: self.has_model and len(self.spec.factors) > 1)
    @rule(pick=picks)
    def empty_a_cell(self, pick):
        row = self.rows.iloc[pick % len(self.rows)]
        cell = [(name, str(row[name])) for name in self.spec.factors[:2]]

        def is_empty():
            named = {self.now_called(name): self.now_called(level) for name, level in cell}
            return (
                set(named) <= set(self.rows)
                and not (self.rows[list(named)].astype(str) == pd.Series(named)).all(axis=1).any()
            )

        self.choose(("cell", *cell), ("empty_cell", cell), is_empty, lambda: "emptying the cell")

    @precondition(lambda self: self.has_model)
    @rule()
    def take_logs(self):
        column = self.spec.responses[0]
        self.ledger.pop("response", None)
        self.choose(
            "log",
            ("transform", column, "log"),
            lambda: any(name.startswith("log(") for name in self.user.state.recipe.model.spec.responses),
            lambda: "the log of",
        )

    # Choosing

    @precondition(lambda self: self.has_model and not self.spec.has_units and not self.spec.random)
    @rule(robust=st.sampled_from([True, "welch"]))
    def allow_unequal_variances(self, robust):
        self.choose(
            "variances",
            ("set_robust", robust),
            lambda: f"robust={robust!r}" in python_for(self.user.state.recipe, []),
            lambda: "Welch" if robust == "welch" else "HC3",
        )

    @precondition(lambda self: self.has_model)
    @rule()
    def pool(self):
        model = self.user.state.recipe.model
        if ":" in (label := model.term_labels[-1]) and label not in self.spec.pooled:

            def is_pooled():
                wanted = set(map(self.now_called, label.split(":")))
                return any(set(each.split(":")) == wanted for each in self.user.state.recipe.model.spec.pooled)

            self.choose(("pool", label), ("pool", label), is_pooled, lambda: "pooling")

    @rule(alpha=st.sampled_from([0.01, 0.1]))
    def set_alpha(self, alpha):
        self.choose("alpha", ("set_level", str(alpha)), lambda: f"α = {alpha}" in " ".join(self.user.study.notes), str)

    @precondition(lambda self: self.has_model)
    @rule(type=st.sampled_from([1, 3]), pick=picks)
    def choose_the_table(self, type, pick):
        self.choose("type", ("set_type", type), lambda: self.asked()["type"] == type, str)
        self.ledger.pop("first", None)
        factor = one_of(self.spec.factors, pick)
        if type == 1 and factor and not self.user.state.plan[AnovaRequest].order:
            self.choose(
                "first",
                ("enter_first", factor),
                lambda: self.asked()["order"] == (self.now_called(factor),),
                lambda: f"entering {self.now_called(factor)} first",
            )

    @precondition(lambda self: self.has_model and len(self.spec.responses) > 1)
    @rule(pick=picks)
    def turn_to_a_response(self, pick):
        i = pick % len(self.spec.responses)
        column, shown = self.spec.responses[i], self.user.state.recipe.responses[i]
        self.choose("response", ("set_response", shown), lambda: column in self.response, lambda: "the results for")

    @precondition(lambda self: self.has_model and self.spec.classifying)
    @rule(pick=picks)
    def compare_means(self, pick):
        """A control and a contrast, of the means that happen to be on show."""
        findings = self.user.state.settings.findings()
        try:
            by, names = findings.means_by, findings.means().value.compared()
        except wb.InputError:
            return
        i = pick % (len(names) - 1)
        first, second = (name.split(", ") for name in names[i : i + 2])

        def now(levels):
            return ", ".join(map(self.now_called, levels))

        def is_the_same_contrast():
            findings = self.user.state.settings.findings()
            factors = list(map(self.now_called, by))
            own = findings.plan.contrasts_by(tuple(factors))
            if not (own and own.weights):
                return False
            try:
                found = findings.contrasts(own).value.table["estimate"].iloc[0]
            except wb.InputError:
                return True  # the screen gives the reason in its place
            weights = {tuple(map(self.now_called, first)): 1, tuple(map(self.now_called, second)): -1}
            wanted = self.user.study.means(factors, self.response).contrast(weights).table["estimate"].iloc[0]
            assert found == pytest.approx(wanted, nan_ok=True)
            return True

        weights = " ".join({i: "1", i + 1: "-1"}.get(j, "0") for j in range(len(names)))
        if findings.chosen.contrasts_by(by) is None:
            self.choose(
                ("contrast", by), ("type_contrasts", f"mine: {weights}"), is_the_same_contrast, lambda: "the contrast"
            )

        def is_the_control():
            with contextlib.suppress(wb.InputError):
                return set(self.user.state.settings.findings().pairs().value.table["b"]) == {now(first)}
            return True

        if not findings.plan.control and findings.chosen.control is None:
            self.choose("control", ("set_control", names[i]), is_the_control, lambda: f"the control {now(first)}")

    @precondition(lambda self: self.has_model and self.spec.classifying)
    @rule(pick=picks)
    def tick_a_factor_of_the_means(self, pick):
        by = self.user.state.settings.findings().means_by
        self.act("toggle_means_factor", by, one_of(self.spec.classifying, pick))

    @precondition(lambda self: self.has_model and "rain" in self.data)
    @rule()
    def answer_that_it_is_a_split_plot(self):
        block, soil = self.now_called("block"), self.now_called("soil")
        if self.spec.blocks == (block,) and soil in self.spec.factors and len(self.spec.factors) > 1:
            self.user.does("choose_design", "blocks")

            def has_whole_plots():
                return (
                    f"{self.now_called('block')}:{self.now_called('soil')}" in self.user.state.recipe.model.spec.units
                )

            self.choose("design", ("choose_whole", soil), has_whole_plots, lambda: "the units")

    @rule(pick=picks, role=st.sampled_from(["unused", "back"]))
    def change_a_role(self, pick, role):
        name = one_of(self.user.state.recipe.table.columns, pick)
        is_text = self.user.state.recipe.table[name].dtype.kind not in "if"
        if name in self.spec.grouping or name in self.spec.blocks:
            self.ledger.pop("design", None)
        self.act("set_role", name, role if role == "unused" else "factor" if is_text else "response")

    @rule()
    def undo_and_redo(self):
        before = self.results()
        if self.user.state.history:
            self.user.does("undo").page()
            self.user.does("redo")
            assert_same(self.results(), before)

    # An action and its opposite

    @precondition(lambda self: self.has_model and self.spec.factors)
    @rule(kind=picks, pick=picks)
    def there_and_back(self, kind, pick):
        there, back = one_of(self.opposites(pick), kind)
        before = self.results()
        note(f"There and back: {there}, {back}")
        if self.act(*there):
            self.user.page()
            assert self.act(*back), (there, self.user.state.problem)
            assert_same(self.results(), before)

    def opposites(self, pick):
        recipe, spec = self.user.state.recipe, self.spec
        factor, column = one_of(spec.factors, pick), one_of(spec.responses, pick)
        row = self.rows.iloc[pick % len(self.rows)]
        by = self.user.state.settings.findings().means_by
        twice = [
            ("toggle_factor", factor),
            ("toggle_effect", recipe.model.term_labels[-1]),
            ("empty_cell", [(name, str(row[name])) for name in spec.factors]),
            ("enter_first", factor)
            if not self.user.state.plan[AnovaRequest].order
            else ("set_type", self.asked()["type"]),
            (
                "toggle_means_factor",
                by,
                one_of([name for name in spec.factors if name not in by] or by[1:] or ["?"], pick),
            ),
        ]
        if "rain" in recipe.table and "rain" not in spec.columns:
            twice.append(("toggle_covariate", "rain"))
        if not spec.has_units:
            twice.append(("set_random", factor, True))
        if ":" in (last := recipe.model.term_labels[-1]) and not spec.pooled:
            twice.append(("pool", last))
        pairs = [(command, command) for command in twice]
        pairs += [
            (("set_role", factor, "unused"), ("set_role", factor, "factor")),
            (("set_role", factor, "block"), ("set_role", factor, "factor")),
            (("set_role", column, "covariate"), ("set_role", column, "response")),
            (("set_order", 1), ("set_order", spec.order)),
            (("type_units", "" if spec.units else factor), ("type_units", ", ".join(spec.units))),
            (("reread_as", "separator", "|"), ("reread_as", "separator", recipe.source.upload.options.separator)),
        ]
        if recipe.stack:
            pairs.append((("stack_these", []), ("stack_these", list(recipe.stack.columns))))
            pairs.append((("answer_paired", not recipe.stack.paired), ("answer_paired", recipe.stack.paired)))
        if len(spec.factors) > 1:
            other = one_of([name for name in spec.factors if name != factor], pick)
            pairs.append((("set_parent", factor, [other]), ("set_parent", factor, [])))
        if spec.units and self.user.state.plan.design:
            pairs.append((("choose_design", "independent"), ("choose_design", self.user.state.plan.design.design.kind)))
        return pairs

    # What must hold after each

    @invariant()
    def each_choice_is_in_force_or_named(self):
        if self.has_model:
            named = self.user.set_aside
            for key, choice in self.ledger.items():
                assert choice.holds() or (named and choice.words() in named), (key, named)

    @invariant()
    def all_ways_give_one_answer(self):
        state = self.user.state
        if not self.has_model or self.checked == (state.recipe, state.plan):
            return
        self.checked = state.recipe, state.plan
        response, asked = self.response, self.asked()
        answer, table = expected = results_of(self.user.study, response, asked)

        page = self.user.page("tables")
        assert answer in page.text
        shown = [each.frame for each, _ in page.page.tables.values() if "analysis of variance" in each.title.casefold()]
        if isinstance(table, str):
            assert table in page.text
        else:
            assert_same(shown[:1], [table])

        names = {}
        exec(python_for(state.recipe, []), names)
        assert_same(results_of(names["study"], response, asked), expected)

        self.user.study.save("study.json")
        assert_same(results_of(wb.load("study.json"), response, asked), expected)
        if written := printed_by_the_shell("verdict", "study.json"):
            assert answer in " ".join(written.split())
        if not isinstance(table, str):
            by_shell = pd.read_csv(
                io.StringIO(printed_by_the_shell("anova", "study.json", "--format", "csv")), index_col=0
            )
            np.testing.assert_allclose(by_shell["p"].loc[table.index], table["p"], rtol=1e-6)

        report = self.user.report()
        assert report.front.headline.answer == answer
        section = next(each for each in report.sections if each.title.startswith("Analysis of variance"))
        assert_same(
            [section.document.tables[0].frame if section.document.tables else section.document.opening], [table]
        )


AnySequence.TestCase.settings = settings(
    max_examples=int(os.environ.get("SEQUENCES", 6)),
    stateful_step_count=14,
    deadline=None,
    database=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
seed(int(os.environ.get("SEED", 1)))(AnySequence)
TestAnySequence = AnySequence.TestCase
