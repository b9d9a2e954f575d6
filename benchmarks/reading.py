"""`wb.read_table` on tidy files, against pandas."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import process_time
from timeit import timeit

import numpy as np
import pandas as pd

import workbench as wb
from benchmarks.timing import report


def _least_in_turn(ours: Callable[[], object], peer: Callable[[], object], runs: int = 25) -> tuple[float, float]:
    """In processor time, since pandas reads a large file with several threads and other programs may be running."""
    turns = [[timeit(job, timer=process_time, number=1) for job in (ours, peer)] for _ in range(runs)]
    return min(first for first, _ in turns), min(second for _, second in turns)


def _tidy(rows: int, measurements: int, decimals: int = 4) -> pd.DataFrame:
    random = np.random.default_rng(0)
    factors = {
        "soil": random.choice(["sand", "loam", "clay"], rows),
        "variety": random.choice([f"V{i}" for i in range(12)], rows),
        "dose": random.choice([0, 50, 100, 200], rows),
    }
    numbers = {f"y{j + 1}": random.normal(50, 10, rows).round(decimals) for j in range(measurements)}
    return pd.DataFrame(factors | numbers)


def against_pandas() -> None:
    files = {
        "CSV, 3 MB": _tidy(110_000, 2),
        "CSV, 30 MB": _tidy(1_100_000, 2),
        "CSV, 100 columns": _tidy(5_000, 97),
        "CSV, 17 digits": _tidy(60_000, 2, decimals=17),
        "CSV, 100 ratings": pd.DataFrame(np.random.default_rng(0).integers(1, 8, (15_000, 100))).add_prefix("q"),
        "CSV, a text ID in each row": _tidy(90_000, 2).assign(id=[f"P{i}" for i in range(90_000)]),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tidy.csv")
        for name, data in files.items():
            data.to_csv(path, index=False)
            pd.testing.assert_frame_equal(wb.read_table(path), data, check_exact=True)
            ours, peer = _least_in_turn(partial(wb.read_table, path), partial(pd.read_csv, path))
            report(name, ours, "pandas.read_csv", peer, "towards 1.5×")
        path = Path(folder, "tidy.xlsx")
        _tidy(50_000, 2).to_excel(path, index=False, engine="xlsxwriter")
        ours, peer = _least_in_turn(partial(wb.read_table, path), partial(pd.read_excel, path, engine="calamine"), 5)
        report("xlsx, 50,000 rows", ours, "pandas with calamine", peer, "within 1.5×")
