"""The guess, on invented tables whose design is known because they were built from it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb
from tests.designs import crossed, latin_square, noise, numbered, with_ids
from workbench.data.levels import conventional_order
from workbench.guess.model import guessed_model
from workbench.study import contents_of

SOILS, FEEDS, SPRAYS = ["clay", "loam", "sand"], ["chow", "fat"], ["copper", "oil", "soap", "tar"]


def guessed(data):
    stated = contents_of(wb.Study.guess(data))[0].spec.arguments()
    return {name: value for name, value in stated.items() if name != "levels"}


def model(*factors, response="gain", **more):
    return {"responses": [response], "factors": list(factors), **more}


MICE = crossed(feed=FEEDS, mouse=6, day=[7, 14, 21])
FIELD = crossed(block=4, soil=SOILS, spray=SPRAYS)
POTS = crossed(soil=SOILS, pot=4, leaf=3)
CROSSOVER = crossed(patient=12, period=3).assign(drug=lambda d: np.array(list("ABC"))[(d.patient + d.period) % 3])
LATTICE = crossed(rep=2, block=4, place=4).assign(
    entry=lambda d: np.where(d.rep == 1, 4 * d.block + d.place, 4 * d.place + d.block) - 4
)
DESIGNS = {
    "numbered subjects": (with_ids(MICE, "mouse", "feed"), model("feed", "day", subject="mouse")),
    "subjects under a name that says nothing": (
        with_ids(MICE, "mouse", "feed").rename(columns={"mouse": "Maus", "day": "Tag"}),
        model("feed", "Tag", subject="Maus"),
    ),
    "subjects with large numbers and a weight of their own": (
        MICE.assign(mouse=numbered(MICE, "feed", "mouse") * 37 + 1000, size=np.repeat(noise(12), 3)),
        model("feed", "day", subject="mouse"),
    ),
    "numbers that restart in each group": (MICE, model("feed", "day", subject="feed:mouse")),
    "two factors within subjects": (crossed(id=8, feed=FEEDS, day=3), model("feed", "day", subject="id")),
    "the same, as stacking leaves it": (crossed(feed=FEEDS, day=3, id=8), model("feed", "day", subject="id")),
    "sex is never within": (crossed(id=8, sex=["f", "m"], soil=SOILS), model("sex", "soil", subject="sex:id")),
    "unnamed subjects, once at every time": (crossed(kite=list("pqrstu"), week=4), model("week", subject="kite")),
    "times that differ between subjects": (
        with_ids(MICE, "mouse", "feed").assign(day=MICE.day + noise(36, 1) / 50),
        model("feed", covariates=["day"], units=["mouse"]),
    ),
    "a crossover": (CROSSOVER, model("drug", blocks=["period"], subject="patient")),
    "numbered entries in blocks": (crossed(block=3, entry=25), model("entry", blocks=["block"])),
    "doses and days": (crossed(dose=[0, 5, 10, 20], day=[1, 3, 9], rep=3), model("dose", "day", blocks=["rep"])),
    "incomplete blocks within replicates": (
        LATTICE.drop(columns="place"),
        model("entry", blocks=["rep", "block"], nested={"block": ["rep"]}),
    ),
    "blocks at each location": (
        crossed(location=SOILS, block=3, spray=SPRAYS),
        model("location", "spray", units=["location:block"]),
    ),
    "plot numbers": (FIELD.assign(plot=100 * FIELD.block + FIELD.index % 12), model("soil", "spray", blocks=["block"])),
    "plot numbers that restart": (FIELD.assign(plot=FIELD.index % 12 + 1), model("soil", "spray", blocks=["block"])),
    "a run order": (
        FIELD.assign(when=np.random.default_rng(0).permutation(48) + 1),
        model("soil", "spray", blocks=["block"]),
    ),
    "positions in a field": (
        crossed(block=4, soil=SOILS).assign(row=np.arange(12) // 6, col=np.arange(12) % 6),
        model("soil", blocks=["block"]),
    ),
    "a code for the treatments": (
        FIELD.assign(trt=numbered(FIELD, "soil", "spray")),
        model("soil", "spray", blocks=["block"]),
    ),
    "whole plots that have numbers": (
        FIELD.assign(strip=numbered(FIELD, "block", "soil")),
        model("soil", "spray", units=["block", "block:soil"]),
    ),
    "whole plots numbered within blocks": (
        FIELD.assign(mainplot=(numbered(FIELD, "soil") + FIELD.block) % 3),
        model("soil", "spray", units=["block", "block:soil"]),
    ),
    "whole plots without blocks": (
        with_ids(crossed(soil=SOILS, plot=4, spray=SPRAYS), "plot", "soil"),
        model("soil", "spray", units=["plot"]),
    ),
    "a Latin square": (latin_square("row", "column", "mix"), model("mix", blocks=["row", "column"])),
    "an unnamed Latin square": (latin_square("car", "driver", "fuel"), model("fuel", blocks=["car", "driver"])),
    "subsamples": (with_ids(POTS, "pot", "soil"), model("soil", units=["pot"])),
    "subsamples of pots whose numbers restart": (POTS, model("soil", units=["soil:pot"])),
    "litters with several of each sex": (
        with_ids(crossed(feed=FEEDS, brood=4, sex=["f", "m"], obs=3), "brood", "feed"),
        model("feed", "sex", units=["brood"]),
    ),
    "plants that are only counted": (crossed(soil=SOILS, plant=5), model("soil")),
    "trays that hold every treatment": (crossed(tray=5, soil=SOILS), model("soil", blocks=["tray"])),
    "varieties of several species": (
        with_ids(crossed(species=FEEDS, variety=3, obs=4), "variety", "species"),
        model("species", "variety", nested={"variety": ["species"]}),
    ),
    "strips numbered within blocks": (
        FIELD.assign(
            across=(numbered(FIELD, "soil") + FIELD.block) % 3 + 1,
            down=(numbered(FIELD, "spray") + FIELD.block) % 4 + 1
        ),
        model("soil", "spray", units=["block", "block:soil", "block:spray"]),
    ),
    "blocks at each site in each year": (
        crossed(year=[2021, 2022], site=SOILS, rep=3, spray=SPRAYS),
        model("year", "site", "spray", units=["year:site:rep"]),
    ),
    "fish numbered in tanks that are numbered in feeds": (
        crossed(feed=FEEDS, tank=4, fish=6),
        model("feed", units=["feed:tank"]),
    ),
    "mice numbered in cages, and weighed again": (
        with_ids(crossed(feed=FEEDS, cage=3, mouse=3, day=[7, 14]), "cage", "feed"),
        model("feed", "day", units=["cage"], subject="cage:mouse"),
    ),
    "a yield with its unit in its name": (
        crossed(block=4, soil=SOILS, response="Yield kg/ha").assign(protein=noise(12, 1)),
        {"responses": ["Yield kg/ha", "protein"], "factors": ["soil"], "blocks": ["block"]},
    ),
}  # fmt: skip
NEED_THEIR_ORDER = {
    "blocks at each site in each year",
    "times that differ between subjects",
    "numbers that restart in each group",
    "trays that hold every treatment",
}


@pytest.mark.parametrize("name", DESIGNS)
def test_the_design_is_found_and_can_be_analysed(name):
    data, wanted = DESIGNS[name]
    assert guessed(data) == wanted
    assert wb.Study.guess(data).anova().table.p.notna().any()


@pytest.mark.parametrize("name", sorted(DESIGNS.keys() - NEED_THEIR_ORDER - {"an unnamed Latin square"}))
def test_a_lost_row_and_the_order_of_the_rows_change_nothing(name):
    data, wanted = DESIGNS[name]
    assert guessed(data.sample(frac=1, random_state=1).iloc[1:]) == wanted


def test_no_column_goes_unmentioned():
    for data, _ in DESIGNS.values():
        notes = " ".join(wb.Study.guess(data).notes)
        assert [name for name in data.columns if name not in notes] == []


def test_a_blocked_factorial_warns_that_it_could_be_a_split_plot():
    assert any("split plot" in note.text for note in guessed_model(FIELD).notes if note.weight == "warning")
    assert not any(note.weight == "warning" for note in guessed_model(crossed(block=4, soil=SOILS)).notes)


def test_numbers_that_may_restart_get_a_warning_either_way():
    for data, words in ((MICE, "start again in each feed"), (crossed(feed=FEEDS, mouse=6), "same individual")):
        assert any(words in note.text for note in guessed_model(data).notes if note.weight == "warning")


def test_a_total_is_the_response_and_its_parts_are_no_covariates():
    data = crossed("top", soil=SOILS, obs=8).assign(bottom=noise(24, 1))
    data = data.assign(mass=data.top + data.bottom, girth=noise(24, 2))
    assert guessed(data) == {"responses": ["mass", "top", "girth"], "factors": ["soil"]}
    assert wb.Study.guess(data).manova().table.notna().any(axis=None)


def test_the_response_may_come_first_and_be_a_rating():
    data = crossed(soil=SOILS, dose=[1, 2, 4], obs=6).drop(columns=["gain", "obs"])
    data.insert(0, "vigour", np.random.default_rng(0).binomial(4, 0.5, len(data)) + 1)
    assert guessed(data) == model("soil", "dose", response="vigour")
    assert guessed(data.astype("category")) == model("soil", "dose", response="vigour")


@pytest.mark.parametrize("name", ["plants", "fish", "cortisol level", "time", "range"])
def test_a_count_is_the_response_whatever_it_is_called(name):
    data = crossed(soil=SOILS, obs=12).drop(columns=["gain", "obs"])
    data[name] = np.random.default_rng(0).poisson(12, len(data))
    assert guessed(data) == model("soil", response=name)


def test_a_baseline_is_offered_and_a_further_response_costs_no_row():
    data = crossed(soil=SOILS, obs=8).assign(initial_size=noise(24, 1))
    data.insert(2, "girth", [np.nan, *noise(23, 2)])
    study = wb.Study.guess(data)
    assert guessed(data) == model("soil") and study.rows_used == 24
    assert any("initial_size may be a baseline" in note for note in study.notes)


@pytest.mark.parametrize(
    "trouble",
    [
        lambda d: [np.inf, *noise(len(d) - 1, 1)],
        lambda d: ["lost", *map(str, noise(len(d) - 1, 1))],
        lambda d: numbered(d, "soil", "spray") ** 1.5,
        lambda d: noise(len(d), 1) * 1e200,
        lambda d: [[1, 2]] * len(d),
        lambda d: ["wet", "dry"] * 13 + [None] * (len(d) - 26),
        lambda d: 7.5,
    ],
)
def test_a_column_that_would_spoil_the_analysis_is_not_chosen(trouble):
    data = crossed(soil=SOILS, spray=SPRAYS, obs=4).drop(columns="obs")
    assert guessed(data.assign(last=trouble)) == model("soil", "spray")


def test_a_measurement_that_the_rows_are_sorted_by_is_no_factor():
    data = pd.DataFrame({"speed": np.sort(noise(50).round()), "distance": noise(50, 1)})
    assert guessed(data) == {"responses": ["distance"], "covariates": ["speed"]}


def test_without_factors_it_is_a_regression_that_does_not_fit_exactly():
    data = pd.DataFrame({"girth": noise(20) / 9, "height": noise(20, 1) * 7})
    assert guessed(data.assign(volume=noise(20, 2))) == {"responses": ["volume"], "covariates": ["girth", "height"]}
    assert guessed(data.assign(both=data.girth + data.height))["covariates"] == ["girth"]


@pytest.mark.parametrize(
    "factors, order, error_df",
    [
        ({"A": 2, "B": 2, "C": 2, "D": 2}, 2, 5),
        ({"A": 2, "B": 2, "C": 2}, 1, 4),
        ({"A": 3, "B": 3, "C": 3}, 2, 8),
        ({"A": 2, "B": 2, "obs": 2}, None, 4),
        ({"A": 2, "B": 3}, 1, 2),
    ],
)
def test_the_order_leaves_four_df_where_one_does(factors, order, error_df):
    data = crossed(**factors)
    assert guessed(data).get("order") == order
    assert wb.Study.guess(data).anova().table.df["Residual"] == error_df


@pytest.mark.parametrize(
    "ordered",
    [
        "none low medium high",
        "Vehicle Low High",
        "pre post follow-up",
        "Mon Wed Fri Sun",
        "January April August",
        "WT KO",
        "Placebo Aspirin Codeine",
        "control low_dose high_dose",
        "IV V IX",
        "apple pear",
    ],
)
def test_well_known_scales_are_in_order_with_a_control_first(ordered):
    assert conventional_order(sorted(ordered.split())) == tuple(ordered.split())
    data = crossed(kind=sorted(ordered.split()), obs=4)
    assert wb.Study.guess(data).layout.cells.kind.tolist() == ordered.split()


def test_a_study_keeps_its_own_defaults_and_a_categorical_its_order():
    data = crossed(shade=["low", "high", "none"], obs=4)
    assert wb.Study(data, responses="gain", factors="shade").layout.cells.shade.tolist() == ["high", "low", "none"]
    data["shade"] = pd.Categorical(data.shade, ["low", "high", "none"])
    assert wb.Study.guess(data).layout.cells.shade.tolist() == ["low", "high", "none"]


def test_a_named_subject_or_random_factor_overrides_the_guess():
    data = with_ids(MICE, "mouse", "feed")
    assert guessed_model(FIELD, subject="block").spec.arguments() == model("soil", "spray", subject="block")
    assert guessed_model(data, random=["mouse"]).spec.subject is None


def test_a_published_table_has_a_row_for_each_cell():
    table = pd.DataFrame({"A": ["p", "q"], "n": [4, 6], "mean": [1, 3], "variance": [4, 4]})
    assert wb.Study.guess(table).anova().table.f["A"] == pytest.approx(2.4)


def test_a_long_table_is_sampled_by_whole_subjects():
    data = with_ids(crossed(feed=FEEDS, tag=6_000, day=4), "tag", "feed")
    assert guessed(data) == model("feed", "day", subject="tag")


def test_any_table_gives_a_study_or_one_sentence():
    chance = np.random.default_rng(0)
    makers = [
        lambda n: chance.normal(size=n),
        lambda n: chance.integers(0, chance.integers(1, 9), n),
        lambda n: np.arange(n) // chance.integers(1, 6),
        lambda n: np.arange(n) % chance.integers(1, 6),
        lambda n: chance.choice(["a", "b", " ", None, 1, 2.5], n),
        lambda n: chance.choice([np.nan, np.inf, 1e300, 1], n),
        lambda n: np.where(chance.random(n) < 0.5, np.nan, chance.normal(size=n)),
        lambda n: pd.Categorical(chance.choice(["low", "high"], n), ["high", "low", "unseen"]),
        lambda n: pd.Timestamp("2020-01-01") + pd.to_timedelta(chance.integers(0, 4, n), "D"),
        lambda n: pd.array(chance.choice([1, 2, 3, None], n), dtype="Int64"),
        lambda n: chance.random(n) < 0.5,
        lambda n: chance.normal(size=n) * 1j,
        lambda n: [{"a": 1}] * n,
    ]
    names = ["id", "block", "rep", "row", "col", "day", "pre", "post", "t1", "t2", "y", "a:b", "", 3, "plot", "dose"]
    names += ["value", "subject", "condition", "location", "sex", "A", "B", "pre.1", "pre.2", "`"]
    built = 0
    for _ in range(250):
        n = int(chance.choice([0, 1, 2, 5, 12, 36]))
        data = pd.DataFrame({i: makers[chance.integers(len(makers))](n) for i in range(chance.integers(0, 7))})
        data.columns = [names[i] for i in chance.integers(len(names), size=data.shape[1])]
        try:
            built += bool(wb.Study.guess(data).notes)
        except wb.InputError as error:
            assert "\n" not in str(error) and str(error).endswith((".", "?"))
    assert built > 80


def test_a_formula_that_takes_labels_for_a_slope_warns():
    data = crossed(block=4, trt=5, side=2).assign(size=noise(40, 1))
    study = wb.Study.from_formula("gain ~ block + trt + side + size", data)
    warned = [note.text.split("'")[1] for note in contents_of(study)[0].notes if note.weight == "warning"]
    assert warned == ["block", "trt"] and study.anova().table.df["trt"] == 1
    assert not any("slope" in note for note in wb.Study.from_formula("gain ~ C(block) + trt + trt^2", data).notes)


@pytest.mark.parametrize("mark", ["CenterPt", "kind"])
def test_a_column_that_marks_centre_points_is_no_factor(mark):
    corners = crossed(heat=[150, 170], time=[10, 30], acid=[2, 6]).assign(**{mark: 1})
    centre = pd.DataFrame({"heat": 160, "time": 20, "acid": 4, "gain": noise(4, 1), mark: 0})
    assert guessed(pd.concat([corners, centre], ignore_index=True)) == model("heat", "time", "acid", order=2)


def test_subjects_that_restart_in_one_factor_may_restart_in_another():
    notes = guessed_model(crossed(genotype=["wt", "ko"], feed=FEEDS, mouse=6)).notes
    warnings = " ".join(note.text for note in notes if note.weight == "warning")
    assert "start again in each genotype" in warnings and "same individual in every feed" in warnings


@pytest.mark.parametrize(
    ("heading", "statistic"), [("SD", "std"), ("Std. Dev.", "std"), ("SEM", "sem"), ("Var", "var")]
)
def test_a_published_table_gives_the_test_of_its_rows(heading, statistic):
    rows = crossed(soil=SOILS, copy=7)[2:]
    table = rows.groupby("soil").gain.agg(**{"N": "size", "Mean": "mean", heading: statistic, "Max": "max"})
    expected = stats.f_oneway(*(group for _, group in rows.groupby("soil").gain))
    found = wb.Study.guess(table.reset_index()).anova().table.loc["soil"]
    assert (found.f, found.p) == pytest.approx(tuple(expected))


def test_nitrogen_beside_a_mean_is_not_a_count():
    plots = crossed(block=4, N=[40, 80, 120], response="Mean").assign(SD=noise(12, 1))
    assert guessed(plots)["factors"] == ["N"]


def test_minutes_that_tell_cells_apart_are_no_minimum():
    cells = crossed(soil=SOILS, min=[5, 10], response="mean").assign(n=4, sd=2.0)
    assert guessed(cells)["factors"] == ["soil", "min"]


def test_alphabetical_categories_are_put_in_the_order_of_their_scale():
    data = crossed(phase=["post", "Pre"], copy=4)
    data["phase"] = pd.Categorical(data["phase"], ["post", "Pre"])
    assert list(wb.Study.guess(data[["phase", "gain"]]).means("phase").table.index) == ["Pre", "post"]
