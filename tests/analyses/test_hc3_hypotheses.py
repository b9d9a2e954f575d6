"""Under HC3, Type II keeps the hypotheses of least squares. car's are others where the cells are unequal."""

import numpy as np
import pandas as pd
import pytest

import workbench as wb

COUNTS = [3, 5, 4, 6, 3, 4]
DATA = pd.DataFrame({"A": np.repeat(list("aaabbb"), COUNTS), "B": np.repeat(list("xyzxyz"), COUNTS)})
DATA["y"] = (DATA["A"] == "b") + np.sin(np.arange(1, 26) ** 2) * np.where(DATA["B"] == "x", 3, 1)


@pytest.mark.parametrize(
    "order, type, f",
    [
        # car::linearHypothesis with hccm, on the hypotheses that Anova builds from vcov. Its own F for A is 6.94.
        (2, 2, [0.87930973, 0.13351972, 0.40576]),
        (2, 3, [0.94251, 0.02774, 0.40576]),  # Anova(type = 3, white.adjust = "hc3"), with contr.sum
        (1, 2, [1.04228, 0.14675]),  # Anova(white.adjust = "hc3")
    ],
)
def test_against_car(order, type, f):
    table = wb.Study(DATA, "y", ["A", "B"], order=order, robust=True).anova(type=type).table
    assert table["f"].dropna().tolist() == pytest.approx(f, abs=5e-6)
