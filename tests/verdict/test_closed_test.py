"""The closed test and the rule for many models, against worked cases and plain refits."""

import json

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

import workbench as wb
from tests.full_indicators import contains
from tests.support import plain_ranking, shared, sparse_layout
from tests.verdict.refits import Refits
from workbench.analyses.verdict import path


@pytest.mark.parametrize("number", range(8))
def test_the_worked_cases(number):
    case = json.loads(shared("examples", "verdicts.json").read_text())[number]
    verdict = wb.Study(pd.read_csv(shared(case["data"])), **case["study"]).verdict()
    assert verdict.table["adjusted_p"].to_dict() == pytest.approx(case["adjusted_p"], rel=1e-8)
    assert case["effects"] in (None, verdict.effects)
    assert len(verdict.adequate_models) == case["adequate_models"]
    assert f"all {case['models']} hierarchical models" in verdict.methods


def random_study(seed):
    """Sparse, and in turn plain, with a covariate and its slopes, with blocks, and with powers."""
    random = np.random.default_rng(seed)
    data, factors = sparse_layout(seed, sizes=list(random.integers(2, 5, size=3)))
    data = pd.concat([data, data.sample(8, replace=True, random_state=seed)], ignore_index=True)
    data["y"] += random.normal(0, 0.5, len(data))
    data["x"], data["block"] = random.normal(size=len(data)), np.arange(len(data)) % 2
    data["dose"] = random.permutation(np.arange(len(data)) % 3)
    arguments = [
        {"factors": factors, "order": 3},
        {"factors": factors[:2], "order": 2, "covariates": "x", "degree": 2, "add": ["x:A"]},
        {"factors": factors, "order": 2, "blocks": ["block"]},
        {"factors": [*factors[:2], "dose"], "order": 1, "quantitative": "dose", "add": ["A:B"]},
    ][seed % 4]
    return data, arguments


def assert_statuses(verdict, refits, adjusted):
    chosen = frozenset(verdict.effects)
    for term, row in verdict.table.iterrows():
        if term in chosen:
            assert row["status"] == ("clear" if adjusted[term] <= 0.05 else "probable")
            continue
        p = refits.added_back(chosen, term)
        in_table = refits.type_2(refits.full, term)
        least = p if in_table is None else min(p, in_table)
        assert row["status"] == ("confounded" if p is None else "possible" if least <= 0.05 else "no sign")
        assert row["p"] == pytest.approx(np.nan if p is None else p, rel=1e-6, nan_ok=True)


@pytest.mark.parametrize("seed", range(32))
def test_it_agrees_with_a_refit_of_every_model(seed):
    data, arguments = random_study(seed)
    verdict = wb.Study(data, "y", **arguments).verdict()
    refits = Refits(data, verdict.table.index, arguments.get("blocks", ()))
    models, chosen = refits.models(), frozenset(verdict.effects)
    adjusted = {term: max(refits.adequacy(m) for m in models if term not in m) for term in refits.terms}
    assert verdict.table["adjusted_p"].to_dict() == pytest.approx(adjusted, rel=1e-6)
    assert set(map(frozenset, verdict.adequate_models)) == {m for m in models if refits.adequacy(m) > 0.05}
    assert list(map(len, verdict.adequate_models)) == sorted(map(len, verdict.adequate_models))
    assert_statuses(verdict, refits, adjusted)
    for term in chosen:
        p = refits.type_2(chosen, term)
        assert verdict.table.loc[term, "p"] == pytest.approx(np.nan if p is None else p, rel=1e-6, nan_ok=True)


@pytest.mark.parametrize("seed", range(0, 32, 4))
def test_the_chosen_model_is_the_smallest_adequate_one_on_the_ranking_s_path(seed):
    data, arguments = random_study(seed)
    verdict = wb.Study(data, "y", **arguments).verdict()
    refits, order = Refits(data, verdict.table.index), list(plain_ranking(data, **arguments)["effect"])
    on_path = [frozenset(order[k:]) for k in range(len(order) + 1)]
    assert set(verdict.effects) == [model for model in on_path if refits.adequacy(model) > 0.05][-1]
    (drawn,) = verdict.plot("ix").select_traces({"name": "adequacy"})
    expected = np.log10([refits.adequacy(model) for model in on_path[1:]])
    np.testing.assert_allclose(np.maximum(drawn.y, -4), np.maximum(expected, -4), atol=1e-6)


@pytest.mark.parametrize("seed", range(16))
def test_with_many_models_holm_s_method_says_what_is_clear(seed, monkeypatch):
    data, arguments = random_study(seed)
    closed = wb.Study(data, "y", **arguments).verdict()
    monkeypatch.setattr(path, "MOST_MODELS", 1)
    verdict = wb.Study(data, "y", **arguments).verdict()
    refits = Refits(data, verdict.table.index, arguments.get("blocks", ()))
    tested = {term: p for term in refits.terms if (p := refits.type_2(refits.full, term)) is not None}
    holm = dict(zip(tested, multipletests(list(tested.values()), method="holm")[1], strict=True))
    adjusted = {
        term: min((p for other, p in holm.items() if other == term or contains(other, term)), default=np.nan)
        for term in refits.terms
    }
    assert verdict.table["adjusted_p"].to_dict() == pytest.approx(adjusted, rel=1e-6, nan_ok=True)
    assert set(verdict.effects) == {*closed.effects, *(term for term, p in adjusted.items() if p <= 0.05)}
    assert_statuses(verdict, refits, adjusted)
    np.testing.assert_allclose(verdict.draw_ix()["data"][1]["y"], closed.draw_ix()["data"][1]["y"], atol=1e-6)
    assert verdict.adequate_models == []


def test_the_rule_changes_above_2000_models():
    def notes(factors):  # main effects alone give 2 ** factors models
        columns = np.random.default_rng(0).integers(2, size=(60, factors))
        data = pd.DataFrame(columns).add_prefix("f").assign(y=np.sin(np.arange(60)))
        return " ".join(wb.Study(data, "y", list(data)[:-1], order=1).verdict().notes)

    assert "Holm" not in notes(10) and "over 2,000 models, so the terms were judged by Holm" in notes(11)


@pytest.mark.parametrize("most_models", [path.MOST_MODELS, 1], ids=["closed", "holm"])
@pytest.mark.parametrize("seed", range(16))
def test_it_does_not_change_with_row_order_level_names_or_units(seed, most_models, monkeypatch):
    monkeypatch.setattr(path, "MOST_MODELS", most_models)
    data, arguments = random_study(seed)
    other = data.sample(frac=1, random_state=seed).assign(
        y=lambda table: 1e-7 * table["y"] - 3e-5,
        x=lambda table: 1000 - 40 * table["x"],
        dose=lambda table: 5 + 2.5 * table["dose"],
        A=lambda table: table["A"].map({1: "z", 2: "b", 3: "y", 4: "a"}),
        B=lambda table: -table["B"],
    )
    first, second = (wb.Study(table, "y", **arguments).verdict() for table in (data, other))
    pd.testing.assert_frame_equal(first.table, second.table, rtol=1e-6)
    assert first.adequate_models == second.adequate_models
    assert first.summary == second.summary


def test_a_one_way_verdict_agrees_with_its_table():
    study = wb.sample("unequal_groups")
    assert study.verdict().table["adjusted_p"].iloc[0] == pytest.approx(study.anova().table["p"].iloc[0], rel=1e-10)


def test_effects_beyond_the_smallest_float_are_still_told_apart():
    data = wb.simulate({"A": 2, "B": 2, "C": 2}, n=200, seed=1)
    verdict = wb.Study(data.assign(y=data["y"] + 1e4 * data["A"] + 1e3 * data["B"]), "y", ["A", "B", "C"]).verdict()
    assert verdict.effects == ["A", "B"] and verdict.table.loc["A", "adjusted_p"] == 0
    adequacy = verdict.draw_ix()["data"][1]["y"]
    assert adequacy[-1] < adequacy[-2] < -4
