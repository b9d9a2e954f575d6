"""The chips and the map of the Confounding tab."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.actions.visitor import on

CONSTANT = r"(?:\w\[\w+\]:?)+"


def confounded_layout(seed):
    rng = np.random.default_rng(seed)
    while True:
        grid = list(product(*(list("pqr")[:size] for size in rng.integers(2, 4, 3))))
        cells = [cell for cell in grid if rng.random() < 0.65]
        data = pd.DataFrame(2 * cells, columns=list("ABC")).assign(y=rng.normal(size=2 * len(cells)))
        if data.nunique().min() > 1 and (study := wb.Study(data, "y", list("ABC"))).layout.identities:
            return study


def can_be_left_out(study):
    """The constants whose columns the others can stand in for."""
    design = study.fit().design
    rank = np.linalg.matrix_rank(design)
    return {name for name in design.columns[1:] if np.linalg.matrix_rank(design.drop(columns=name)) == rank}


@pytest.mark.parametrize("seed", range(12))
def test_the_chips_are_the_constants_of_the_identities_written_over_them(seed):
    study = confounded_layout(seed)
    html = on("confounding", study).html()
    chips = set(re.findall(rf"<button[^>]*wb-chip[^>]*>({CONSTANT})<", html))
    lists = re.findall(r'class="wb-fitted">(.*?)</ul>', html) or re.findall(r'class="wb-identities">(.*?)</div>', html)
    equations = re.findall("<code>(.*?)</code>", lists[0])
    assert chips == set(re.findall(CONSTANT, " ".join(equations))) == can_be_left_out(study)
    assert len(equations) == len(study.layout.identities)

    design = study.fit().design

    def value(side):
        terms = (re.fullmatch(rf"([\d.]*) ?({CONSTANT})?", term).groups() for term in side.split(" + "))
        return sum(float(weight or 1) * design[name or "Intercept"] for weight, name in terms)

    for equation in equations:
        np.testing.assert_allclose(*map(value, equation.split(" = ")))


def test_a_click_on_an_emptied_cell_restores_it():
    study = wb.sample("confounded")
    cell = [[name, str(study.data[name].iloc[0])] for name in "ABC"]
    user = on("cells", study).sends("empty_cell", cell).goes_to("confounding", results_on="ranking")
    assert user.html().count("empty_cell") == 1
    user.sends("empty_cell", cell, to_see=study.rank())
