"""What the cell map promises, against what filling the cell then does; and the cautions on what is taken out."""

import re
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.panels.user import User
from tests.support import from_occupied, refit
from workbench.panels.cell_promises import best_cell_in_words, promises_on_map


def random_study(seed):
    """Mostly one row to a cell, so that the default order is often held down by the error df."""
    random = np.random.default_rng(seed)
    sizes = [(2, 2, 2), (2, 2, 2, 2), (3, 3), (2, 2, 3), (2, 3, 3)][seed % 5]
    names, grid = list("ABCD"[: len(sizes)]), np.array(list(product(*(range(1, size + 1) for size in sizes))))
    while True:
        cells = grid[random.random(len(grid)) < random.uniform(0.35, 0.9)]
        data = pd.DataFrame(np.repeat(cells, 1 + (random.random(len(cells)) < 0.05), axis=0), columns=names)
        if data.nunique().tolist() == list(sizes) and len(cells) < len(grid):
            break
    data = data.assign(y=random.normal(size=len(data)), x=random.normal(size=len(data)))
    order = [None, None, None, 1, 2][random.integers(5)]
    return wb.Study(data, "y", names, covariates=["x"] * int(random.random() < 0.2), order=order)


def filled(study, cell):
    return study.replace(data=pd.concat([study.data, pd.DataFrame([cell | {"y": 0.3, "x": 0.7}])], ignore_index=True))


def effects_of(study):
    return [tuple(label.split(":")) for label in study.layout.account.index]


def own_df(data, effect, effects):
    others = [(), *(other for other in effects if not set(effect) <= set(other))]
    return refit(data, [*others, effect])[1] - refit(data, others)[1]


def all_own_df(study):
    return {":".join(effect): own_df(study.data, effect, effects_of(study)) for effect in effects_of(study)}


def error_df(study):
    return len(study.data) - refit(study.data, effects_of(study))[1]


def can_be_told_apart(data, label, alias):
    effect, other = tuple(label.split(":")), tuple(alias.split(":"))
    below = [some for size in range(len(effect)) for some in combinations(effect, size)]
    return refit(data, [*below, other, effect])[1] > refit(data, [*below, other])[1]


def promises_kept(study):
    """Holds every promise of the study's map, and gives the kinds that were made."""
    factors, before, kinds = list(study.layout.cells.columns[:-1]), all_own_df(study), set()
    assert study.layout.account["own_df"].to_dict() == before
    aliases = study.layout.aliases.query("extent == 'wholly'")
    tips, best = promises_on_map(study._model, tuple(range(len(factors))))
    for row in study.layout.worth_filling.to_dict("records"):
        after = filled(study, {name: row[name] for name in factors})
        place, now = tuple(str(row[name]) for name in factors), all_own_df(after)
        tip = tips[place]
        assert row["brings_in"] == [label for label in now if label not in before]
        assert row["frees"] == [label for label, df in now.items() if df > before.get(label, 0)]
        if row["brings_in"]:
            assert tip.startswith(f"One observation here would let {row['brings_in'][0]}")
            kinds.add("enter")
            continue
        pairs = zip(aliases["effect"], aliases["aliased_with"], strict=True)
        assert row["separates"] == [pair for pair in pairs if can_be_told_apart(after.data, *pair)]
        assert all(now[label] == before[label] + 1 for label in row["frees"])
        assert ("would free 1 df of" in tip) == bool(row["frees"])
        assert (" tell " in tip) == bool(row["separates"])
        if not row["frees"] and not row["separates"]:
            assert place not in best
            assert ("1 df for error" in tip) == (error_df(after) > error_df(study))
        kinds.update(re.findall(r"free 1|tell|for error|on its own", tip))
    return kinds


def test_each_promise_is_what_filling_the_cell_does():
    kinds = set().union(*(promises_kept(random_study(seed)) for seed in range(25)))
    assert kinds >= {"enter", "free 1", "tell", "for error"}


def test_the_last_cell_of_a_factorial_lets_the_interactions_in():
    data = pd.DataFrame(product([1, 2], repeat=3), columns=list("ABC")).assign(y=np.arange(8.0) ** 2)[:-1]
    said = best_cell_in_words(wb.Study(data, "y", list("ABC"))._model)
    assert said == "One observation at A = 2, B = 2, C = 2 would let A:B, A:C and B:C enter the model."


def test_any_other_run_separates_the_aliases_of_a_half_fraction():
    data = from_occupied("111 221 122 212").drop_duplicates(list("ABC"))
    tips, best = promises_on_map(wb.Study(data, "y", list("ABC"))._model, (0, 1, 2))
    assert len(best) == 4
    assert set(tips.values()) == {
        "One observation here would tell A from B:C, B from A:C and C from A:B (only one pair at a time)."
    }


def test_one_empty_cell_that_buys_nothing_is_spoken_of_in_the_singular():
    study = wb.Study(from_occupied("11 12 13 21 22 23 31 32"), "y", ["A", "B"], order=1)
    assert best_cell_in_words(study._model) == "One observation in it would free no df of this model's effects."


def test_a_constant_that_is_left_out_is_named_beside_the_answer_and_has_its_own_mark(tmp_path):
    user = User(wb.sample("weight_gain"))
    user.does("move_constant", "wheat[A]")
    caution = "The constant wheat[A] is left out, so the results hold only if it is zero."
    assert user.study.verdict().cautions[0].text == caution
    assert caution in user.study.anova().notes
    assert caution in user.text("cells")
    user.study.report(tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text("utf-8").count(caution) >= 2  # on the first page, and in the methods
    marks = user.study.layout.marks("wheat")
    assert marks["mark"].tolist()[0] == "left out" and marks["mark"].tolist()[-1] == "I"
    assert "circled or left out" in marks["reason"].iloc[-1]
    user.does("move_constant", "wheat[A]")
    assert "is left out, so" not in user.text("cells")


def test_a_constant_that_is_only_moved_needs_no_caution():
    study = wb.Study(from_occupied("11 12 21 22 31 32"), "y", ["A", "B"], order=1, add="A[3]", drop="A[1]")
    assert not [note for note in study.notes if "left out" in note]


@pytest.mark.parametrize(
    ("count", "said"), [(1, "Treated as empty: (sex = M, wheat = A, litter = I)."), (4, "4 cells are")]
)
def test_emptied_cells_are_named_beside_the_answer(count, said):
    user = User(wb.sample("weight_gain"))
    occupied = user.study.layout.cells.query("n > 0").drop(columns="n").astype(str)
    for cell in occupied[::3][:count].to_dict("records"):
        user.does("empty_cell", tuple(cell.items()))
    caution = user.study.verdict().cautions[0].text
    assert caution.startswith(said) and caution.endswith("may not hold for them.")
    assert caution in user.text("cells")


def test_cells_that_a_control_rules_out_raise_no_alarm_and_get_no_star():
    data = from_occupied("11 22 23 24 32 33 34 42 43")
    text = User(wb.Study(data, "y", ["A", "B"])).html("cells")
    assert text.count("has no such cell. One observation here would free") == 6
    assert text.count("wb-empty") == text.count("<sup>★") == 1
