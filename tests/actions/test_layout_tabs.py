"""The Cells, Constants and Confounding tabs."""

import re

import pandas as pd

import workbench as wb
from tests.actions.studies import TRIAL, trial
from tests.actions.visitor import on


def tips_of_cells(user):
    """In the order of reading."""
    return re.findall(r'aria-label="([^"]*)"', "".join(re.findall(r'<button[^>]*class="wb-cell[^>]*>', user.html())))


def counts_on_the_map(user):
    return [int(re.search(r": (\d+) observation", tip)[1]) for tip in tips_of_cells(user)]


def counts_by(*factors):
    return TRIAL.groupby(list(factors)).size().tolist()


def test_emptying_cells_and_restoring_them():
    first, second = [["A", "a1"], ["B", "b2"]], [["A", "a3"], ["B", "b1"]]
    without_first = TRIAL.query("not (A == 'a1' and B == 'b2')")
    without_both = without_first.query("not (A == 'a3' and B == 'b1')")
    user = on("cells", trial(), results_on="tables")
    user.sends("empty_cell", first, to_see=trial(without_first).anova())
    user.sends("empty_cell", second, to_see=trial(without_both).anova())
    user.sends("empty_cell", second, to_see=trial(without_first).anova())
    user.sends("restore_cells", to_see=trial().anova())


def test_the_factors_of_the_map():
    user = on("cells", trial()).sends("toggle_map_factor", ["A", "B"], "B")
    assert counts_on_the_map(user) == counts_by("A")


def test_the_axes_of_the_map():
    assert counts_by("A", "B") != counts_by("B", "A")
    assert counts_on_the_map(on("cells", trial())) == counts_by("A", "B")
    assert counts_on_the_map(on("cells", trial()).sends("set_map_down", "B")) == counts_by("B", "A")
    assert counts_on_the_map(on("cells", trial()).sends("set_map_across", "A")) == counts_by("B", "A")


def test_the_means_on_the_map():
    cells = TRIAL.groupby(["A", "B"]).y.agg(["size", "mean"])
    on("cells", trial()).sends("show_map_means", True, to_see=[f"{n}{mean:.4g}" for n, mean in cells.itertuples(False)])


def test_leaving_a_constant_out():
    user = on("constants", trial(), results_on="tables")
    user.sends("move_constant", "A[a1]:B[b1]", to_see=trial(drop="A[a1]:B[b1]").anova())
    user.sends("automatic_constants", to_see=trial().anova())


def test_moving_a_constant_to_another_cell():
    moved = trial(factors="A", add="A[a3]", drop="A[a2]")
    user = on("constants", trial(factors="A")).sends("move_constant", "A[a3]", to_see="moved from A[a2]")
    user.goes_to("tables", "coefficients").sees(moved.fit())


def test_the_marks_of_an_effect_one_by_one():
    user = on("constants", trial()).sends("mark_effect", "A")
    assert [tip.partition(":")[0] for tip in tips_of_cells(user)] == ["A[a1]", "A[a2]", "A[a3]"]
    count = len(trial().layout.marks("A"))
    user.sends("show_marks", 0, to_see="Press Next mark")
    assert sum("not marked yet" in tip for tip in tips_of_cells(user)) == count
    user.sends("show_marks", 1, to_see=f"Mark 1 of {count}")
    assert sum("not marked yet" in tip for tip in tips_of_cells(user)) == count - 1
    assert not any("not marked yet" in tip for tip in tips_of_cells(user.sends("show_marks", None)))


def test_the_identity_that_is_lit():
    cells = [("a1", "b1"), ("a1", "b2"), ("a2", "b3"), ("a3", "b3"), ("a4", "b4")]
    study = trial(pd.DataFrame(2 * cells, columns=["A", "B"]).assign(y=TRIAL.y), order=1)

    def lit(user):
        return set(re.findall(r"[a-z] is ([\w:\[\]]+)", user.text().partition("Lit cells hold")[2].partition(".")[0]))

    first, second = (set(re.findall(r"(?:\w\[\w+\]:?)+", each.equation)) for each in study.layout.identities[:2])
    user = on("confounding", study)
    assert lit(user) == first != second
    assert lit(user.sends("select_identity", 1)) == second


def test_the_confounded_set():
    study = wb.sample("confounded")
    user = on("confounding", study, results_on="ranking")
    for choice in (2, None):
        user.sends("set_confounded_set", choice, to_see=study.rank(confounded_set=choice))


def test_a_confounded_set_picked_by_hand():
    study = wb.sample("confounded")
    user, picked = on("confounding", study, results_on="ranking"), study.layout.sets[1].leave_out
    for count, label in enumerate(picked, 1):
        user.sends("leave_out", label, to_see=study.rank(confounded_set=picked[:count]))
    user.sees(study.rank(confounded_set=2))
