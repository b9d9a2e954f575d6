"""How often the interval of Cohen's d holds the true value, where rows belong together.

python -m benchmarks.cohens_d
"""

import numpy as np
import pandas as pd

import workbench as wb

STUDIES = 400
TRUE_D, UNIT_SD = 1.3, 2.0
LAYOUTS = {  # units, rows of each treatment in a unit, rows lost, and the role of the units
    "8 units of 20 rows": (8, 10, 0, "units"),
    "the same, with 15 rows lost": (8, 10, 15, "units"),
    "12 subjects, seen twice": (12, 1, 0, "subject"),
    "20 subjects, with 4 visits lost": (20, 1, 4, "subject"),
}


def covers(rng: np.random.Generator, units: int, rows: int, lost: int, role: str) -> bool:
    unit, treated = np.repeat(np.arange(units), 2 * rows), np.tile([1, 0], units * rows)
    y = TRUE_D * np.hypot(1, UNIT_SD) * treated + UNIT_SD * rng.normal(size=units)[unit] + rng.normal(size=len(unit))
    data = pd.DataFrame({"unit": unit, "treatment": np.where(treated, "a", "b"), "y": y})
    data = data.drop(index=rng.choice(len(data), lost, replace=False))
    grouped = wb.Study(data, "y", "treatment", units="unit") if role == "units" else None
    pair = (grouped or wb.Study(data, "y", "treatment", subject="unit")).means("treatment").pairs().table.iloc[0]
    return bool(pair["d_lower"] <= TRUE_D <= pair["d_upper"])


if __name__ == "__main__":
    for name, layout in LAYOUTS.items():
        rng = np.random.default_rng(0)
        print(f"{name}: {np.mean([covers(rng, *layout) for _ in range(STUDIES)]):.2f}")
