"""A tidy table comes back exactly as it was written, whatever its levels are called and whatever its numbers."""

import io
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb
from tests.data.support import in_blocks, use_tiny_blocks

AWKWARD = [
    *("Total", "ALL", "SD", "Soma", "std", "Max", "Min", "Mean", "Sum", "N", "Average", "Median", "SE", "CV", "LSD"),
    *("Range", "Count", "Media", "Total knee", "Grand Total", "new Total", "new", "old", "control", "none", "ND"),
    *("N/D", "kg", "%", "# 1", "Notes:", "Mouse 12", "2-", "(1)", "a b c d e", "* late"),
]
RESPONSES = {
    "0/1": lambda random, n: random.integers(0, 2, n),
    "rare": lambda random, n: (random.random(n) < 0.1).astype(int),
    "small": lambda random, n: random.integers(0, 6, n),
    "counts": lambda random, n: random.negative_binomial(1, 0.05, n),
    "constant": lambda random, n: np.full(n, random.integers(0, 4)),
    "decimal": lambda random, n: random.normal(5, 2, n).round(random.integers(1, 4)),
    "offset": lambda random, n: (1.7e9 + random.normal(0, 10.0 ** random.integers(-1, 2), n)).round(2),
}


def tidy_table(factors, responses, replicates, has_id, order, gaps, seed):
    """Every combination of levels, some number of times, with gaps in the responses."""
    random = np.random.default_rng(seed)
    cells = list(product(*factors))
    table = pd.DataFrame(cells * replicates if order == "cycled" else np.repeat(cells, replicates, axis=0))
    table = table.add_prefix("f").sample(frac=1, random_state=seed) if order == "random" else table.add_prefix("f")
    table = table.reset_index(drop=True)
    if has_id:
        table.insert(0, "id", [f"S{i + 1}" for i in table.index])
    for j, kind in enumerate(responses):
        is_gap = random.random(len(table)) < gaps
        is_gap[random.choice(len(table), 3, replace=False)] = False
        table[f"y{j}"] = pd.Series(RESPONSES[kind](random, len(table))).mask(is_gap)
    return table


def written(table):
    return table.to_csv(index=False, float_format="%.15g").encode()


def values(table):
    return table.astype(object).where(table.notna(), None).to_dict("list")


TABLES = st.builds(
    tidy_table,
    st.lists(st.lists(st.sampled_from(AWKWARD), min_size=2, max_size=4, unique=True), min_size=1, max_size=2),
    st.lists(st.sampled_from(list(RESPONSES)), min_size=1, max_size=4),
    st.integers(2, 8),
    st.booleans(),
    st.sampled_from(["sorted", "cycled", "random"]),
    st.sampled_from([0, 0, 0.1, 0.4]),
    st.integers(0, 10**6),
)


@settings(derandomize=True, max_examples=120, deadline=None, database=None)
@given(TABLES)
def test_whole_and_in_blocks(table):
    assert values(wb.read_table(written(table))) == values(table)
    with pytest.MonkeyPatch.context() as monkeypatch:
        use_tiny_blocks(monkeypatch)
        assert values(in_blocks(written(table))[0]) == values(table)


@settings(derandomize=True, max_examples=30, deadline=None, database=None)
@given(TABLES)
def test_in_a_workbook(table):
    table.to_excel(file := io.BytesIO(), index=False, engine="xlsxwriter")
    assert values(wb.read_table(file.getvalue())) == values(table)
