import numpy as np
import pandas as pd
import pytest

import workbench as wb
from benchmarks.workloads import WIDE, Workload
from tests.support import plain_ranking, refit
from workbench.binding import observations
from workbench.kernel import system
from workbench.layout import modular


def test_after_all_the_steps_of_a_wide_model_sums_of_squares_match_a_fresh_fit():
    data = WIDE.data()
    table = WIDE.study(data).rank().effects
    effects = [label.split(":") for label in table.effect]
    for k in range(len(effects) - 3, len(effects)):
        assert table.ss.iloc[k] == pytest.approx(
            refit(data, effects[k + 1 :])[0] - refit(data, effects[k:])[0], rel=1e-9
        )
    assert len(table) == 41


@pytest.mark.parametrize("holes", [False, True])
def test_the_cross_product_route_agrees_with_refitting(holes):
    workload = Workload((4, 4, 4, 3), 230, 3, holes_in_margins=holes)
    data = workload.data().astype(dict.fromkeys(workload.factors, str))
    found, expected = workload.study(data).rank().effects, plain_ranking(data, workload.factors, 3)
    assert list(found.effect) == list(expected.effect)
    np.testing.assert_allclose(found[["df", "ss"]], expected[["df", "ss"]], rtol=1e-9)


def test_rows_are_read_once_and_factorised_once_for_every_choice_and_response(monkeypatch):
    calls = []
    for module, name in ((observations, "summarise"), (system, "factorise")):
        original = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *arguments, f=original: calls.append(f.__name__) or f(*arguments))
    data = wb.sample("confounded").data.assign(z=lambda d: d.y**2)
    calls.clear()
    study = wb.Study(data, ["y", "z"], list("ABC"))
    for response in "yz":
        for choice in (None, 1, 2, 3):
            assert len(study.rank(response, alpha=0.01, confounded_set=choice).step(3).coefficients)
    assert calls == ["summarise", "factorise"]


def test_ill_conditioning_is_reported_and_later_steps_are_computed_afresh():
    data = pd.DataFrame({"x": np.linspace(2000, 2020, 40)}).assign(y=lambda d: np.sin(d.x))
    ranking = wb.Study(data, "y", covariates="x", degree=4).rank(admissibility="relaxed")
    assert any("ill-conditioned" in note for note in ranking.notes)
    last = ranking.covariates.iloc[-1]
    column = data.x ** int(last.effect.partition("^")[2] or 1)
    assert last.ss == pytest.approx(np.corrcoef(column, data.y)[0, 1] ** 2 * 39 * data.y.var(), rel=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_exact_rank_and_null_space(seed):
    random = np.random.default_rng(seed)
    rank = int(random.integers(1, 60))
    matrix = (random.integers(-3, 4, (90, rank)) @ random.integers(-3, 4, (rank, 70))) % modular.PRIME
    relations = modular.null_space(matrix)
    assert (modular.rank(matrix), len(relations)) == (rank, 70 - rank)
    assert not (matrix.astype(object) @ relations.T.astype(object) % modular.PRIME).any()
