"""A typed layout, against the same values in a DataFrame."""

import pandas as pd

import workbench as wb
from tests.actions.visitor import on

VALUES = {
    ("1", "1"): [4.1, 5.3],
    ("1", "2"): [6.2, 7.4, 6.6],
    ("2", "1"): [8.5, 9.9],
    ("2", "2"): [12.1, 10.4],
    ("3", "1"): [3.3, 4.8],
    ("3", "2"): [7.7, 9.2],
}
TYPED = pd.DataFrame(
    [(int(a), int(b), y) for (a, b), values in VALUES.items() for y in values], columns=["A", "B", "y"]
)


def typed(cells=VALUES, kind=None):
    user = on("data", None, "type", results_on="tables")
    if kind:
        user.sends("type_kind", kind)
    for cell, values in cells.items():
        user.does("type_cell", cell, " ".join(map(str, values)))
    return user


def table(data=TYPED, factors=("A", "B")):
    return wb.Study(data, "y", factors).anova()


def test_typing_over_a_cell():
    changed = TYPED.replace({"y": {5.3: 1.5}})
    typed().sees(table()).sends("type_cell", ["1", "1"], "4.1 1.5", to_see=table(changed))


def test_the_names_of_a_factor_and_the_response():
    user = typed().sends("type_name", 1, "sex", to_see=table(TYPED.rename(columns={"B": "sex"}), ["A", "sex"]))
    renamed = wb.Study(TYPED.rename(columns={"B": "sex", "y": "gain"}), "gain", ["A", "sex"])
    user.sends("type_response", "gain", to_see=renamed.verdict().answer).sees(renamed.anova())


def test_renaming_levels_keeps_their_values_and_removing_one_drops_them():
    named = TYPED.assign(A=TYPED.A.map({1: "low", 2: "mid", 3: "high"}))
    described = wb.Study(named, "y", ["A", "B"], levels={"A": ["low", "mid", "high"]}).describe(["A", "B"])
    user = typed().goes_to("verdict", "describe").goes_to("data", results_on="verdict")
    user.sends("type_levels", 0, "low, mid, high", to_see=described)
    user.goes_to("data", results_on="tables").sends("type_levels", 0, "low, high", to_see=table(TYPED[TYPED.A != 2]))


def test_removing_a_factor_merges_its_cells_and_a_new_one_starts_at_its_first_level():
    user = typed().sends("remove_factor", 1, to_see=table(factors="A")).sends("add_factor")
    more = pd.concat([TYPED.assign(B=1), pd.DataFrame({"A": 2, "B": 2, "y": [15.0, 16.5]})], ignore_index=True)
    user.sends("type_cell", ["2", "2"], "15 16.5", to_see=table(more))


def test_what_the_cells_hold():
    summaries = {
        cell: [len(values), pd.Series(values).mean(), pd.Series(values).std()] for cell, values in VALUES.items()
    }
    cells = TYPED.groupby(["A", "B"]).y.agg(n="size", y="mean", spread="std").reset_index()
    as_variances = wb.Study.from_cells(cells, "y", ["A", "B"], variance="spread")
    typed(summaries, "sd").sees(table().table).sends("type_kind", "variance", to_see=as_variances.anova())
