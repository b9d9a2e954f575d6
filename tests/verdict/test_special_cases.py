"""Lenth's method, Holm's method on a table with several errors, and few df."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

import workbench as wb
from tests.support import shared


def factorial(names, noise=1.0, seed=0, **generators):
    data = pd.DataFrame(product((-1, 1), repeat=len(names)), columns=list(names))
    data = data.assign(**{name: data[list(word)].prod(axis=1) for name, word in generators.items()})
    return data.assign(y=np.random.default_rng(seed).normal(0, noise, len(data)))


def statuses(verdict, status):
    return list(verdict.table.index[verdict.table["status"] == status])


@pytest.mark.parametrize("order", [None, 4])
def test_the_filtration_rates(order):
    data = pd.read_csv(shared("inputs", "jobs", "sixteen_runs.csv"))
    verdict = wb.Study(data, "Rate", ["Temp", "Pressure", "Conc", "Stir"], order=order).verdict()
    assert verdict.effects == statuses(verdict, "clear") == ["Temp", "Conc", "Stir", "Temp:Conc", "Temp:Stir"]
    assert "pseudo standard error 2.625" in verdict.methods


def test_five_factors_in_eight_runs():
    data = pd.read_csv(shared("inputs", "jobs", "eight_runs.csv"))
    verdict = wb.Study(data, "Strength", list(data)[:5]).verdict()
    assert verdict.effects == ["Temp", "Speed", "Coolant"]
    assert (
        "Coolant cannot be told from Temp:Speed." in verdict.summary
        and "assuming that no interactions" in verdict.answer
    )


def plain_ratios(contrasts):
    sizes = np.abs(contrasts)
    return sizes / (1.5 * np.median(sizes[sizes < 2.5 * 1.5 * np.median(sizes)]))


def test_lenth_s_tests_against_a_plain_simulation():
    data = factorial("ABCD").eval("y = y + 2 * A + 0.9 * B * C")
    verdict = wb.Study(data, "y", list("ABCD"), order=4).verdict()
    terms = [some for size in range(1, 5) for some in combinations("ABCD", size)]
    contrasts = np.array([(data[list(term)].prod(axis=1) * data["y"]).sum() / 8 for term in terms])
    ratios = plain_ratios(contrasts)
    chance = np.array([plain_ratios(row) for row in np.random.default_rng(5).normal(size=(10_000, 15))])
    alone, among_all = ((some.ravel()[:, None] >= ratios - 1e-9).mean(axis=0) for some in (chance, chance.max(axis=1)))
    adjusted = [min(p for other, p in zip(terms, among_all, strict=True) if set(term) <= set(other)) for term in terms]
    assert list(verdict.table.index) == [":".join(term) for term in terms]
    # Four standard errors of the plain simulation.
    np.testing.assert_allclose(verdict.table["p"], alone, atol=0.01)
    np.testing.assert_allclose(verdict.table["adjusted_p"], adjusted, atol=0.02)

    figure = verdict.plot("half_normal")
    points = sorted(y for trace in figure.data[1:] for y in trace.y)
    np.testing.assert_allclose(points, np.sort(np.abs(contrasts)))
    error = figure.data[0].y[1] / figure.data[0].x[1]
    assert error == pytest.approx(abs(contrasts[0]) / ratios[0])
    critical = [np.quantile(chance, 0.95), np.quantile(chance.max(axis=1), 0.95)]
    np.testing.assert_allclose([line.y0 / error for line in figure.layout.shapes], critical, rtol=0.04)


def test_lenth_s_verdict_does_not_change_with_row_order_level_names_or_units():
    data = factorial("ABCD", E="ABC", F="BCD").eval("y = y + 3 * A + 2 * B + 2 * A * B")
    other = data[::-1].assign(y=1e6 - 50 * data["y"], B=data["B"].map({-1: "warm", 1: "cold"}))
    first, second = (wb.Study(table, "y", list("ABCDEF"), order=2).verdict() for table in (data, other))
    pd.testing.assert_frame_equal(first.table, second.table)
    assert first.summary == second.summary


def test_a_contrast_that_two_interactions_share_makes_neither_clear():
    data = factorial("ABC", noise=0.2, D="ABC").eval("y = y + 3 * C + 4 * C * D")
    verdict = wb.Study(data, "y", list("ABCD"), order=2).verdict()
    assert statuses(verdict, "clear") == ["C"] and statuses(verdict, "probable") == ["D", "C:D"]
    assert verdict.table.loc["A:B", "status"] == "confounded"
    assert verdict.answer == "y depends on C, and probably on D (or else A and B)."
    assert "A:B:D" not in verdict.summary and "C:D cannot be told from A:B." in verdict.summary


def test_a_contrast_that_is_confounded_with_blocks_is_left_out():
    data = factorial("ABCD", day="ABCD").eval("y = y + 3 * A + 20 * day")
    verdict = wb.Study(data, "y", list("ABCD"), blocks="day", order=4).verdict()
    assert verdict.effects == ["A"] and "all 14 contrasts" in verdict.methods
    assert "A:B:C:D cannot be tested, being confounded with day." in verdict.summary


def test_lenth_s_method_needs_orthogonal_contrasts_and_some_noise():
    data = factorial("ABCD")
    assert "Lenth" in wb.Study(data, "y", list("ABCD"), order=3).verdict().methods
    for other in (
        wb.Study(data, "y", list("ABCD"), order=2),
        wb.Study(data[1:], "y", list("ABCD"), order=3, drop="A:B:C"),
        wb.Study(data.assign(x=np.arange(16) ** 3), "y", list("ABCD"), covariates="x", order=3, drop="A:B:C"),
    ):
        assert "closed test" in other.verdict().methods
    with pytest.raises(wb.InputError, match="exactly zero"):
        wb.Study(data.eval("y = 0.1 * A + 0.3 * B"), "y", list("ABCD")).verdict()


def trial(seed=0):
    """Twelve animals, six on each drug, seen at three times. Only the animals and the times differ."""
    random = np.random.default_rng(seed)
    data = pd.DataFrame(product(range(12), range(3), range(2)), columns=["animal", "time", "copy"])
    noise = 3 * random.normal(size=12)[data["animal"]] + random.normal(size=len(data))
    return data.assign(drug=data["animal"] % 2, y=noise + 2 * data["time"])


@pytest.mark.parametrize(
    "arguments",
    [
        {"factors": ["drug", "time", "animal"], "nested": {"animal": "drug"}, "random": "animal"},
        {"factors": ["drug", "time"], "units": "animal"},
        {"factors": ["drug", "time"], "subject": "animal"},
        {"factors": ["drug", "time"], "robust": True},
    ],
    ids=lambda arguments: list(arguments)[-1],
)
def test_holm_s_method_on_the_study_s_own_table(arguments):
    study = wb.Study(trial(), "y", **arguments)
    verdict, p = study.verdict(), study.anova().table.loc[["drug", "time", "drug:time"], "p"]
    holm = multipletests(p, method="holm")[1]
    assert verdict.table["p"].to_dict() == p.to_dict()
    np.testing.assert_allclose(verdict.table["adjusted_p"], np.minimum(holm, holm[2]))
    assert verdict.effects == statuses(verdict, "clear") and "time" in verdict.effects
    assert "animal" not in verdict.summary and any("Holm" in note for note in verdict.notes)
    with pytest.raises(wb.InputError, match="no backward path"):
        verdict.plot("ix")


def test_a_useless_drug_is_seldom_named_although_the_animals_differ():
    arguments = {"nested": {"animal": "drug"}, "random": "animal", "order": 1}
    studies = [wb.Study(trial(seed), "y", ["drug", "time", "animal"], **arguments) for seed in range(40)]
    assert sum("drug" in study.verdict().effects for study in studies) <= 5
    assert sum("drug" in study.rank().significant_effects for study in studies) > 30
    assert studies[0].rank().summary.startswith("Treating animal as fixed, at α = 0.05")


def test_few_df_are_said_in_the_sentence_with_the_lower_order():
    data = wb.simulate({"A": 3, "B": 3}, n=1, seed=2)
    study = wb.Study(pd.concat([data, data[:2].assign(y=data["y"] + 1)], ignore_index=True), "y", ["A", "B"])
    verdict = study.verdict()
    assert "2 df for error can show little" in verdict.answer
    assert verdict.notes[0].endswith("order=1 would leave 6 df.")
    assert study.replace(order=1).fit().residual_df == 6 and not study.replace(order=1).verdict().cautions


def test_a_term_with_few_df_for_its_own_error_is_named():
    verdict = wb.Study(trial().query("animal < 4"), "y", ["drug", "time"], units="animal").verdict()
    assert [note.text for note in verdict.cautions if note.kind == "few df"] == [
        "drug is tested on fewer than 4 df for error, so even a large effect can be missed."
    ]
