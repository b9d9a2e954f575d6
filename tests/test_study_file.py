import datetime as dt
import json
import os
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import workbench as wb
from tests.support import FIXTURES, ROOT
from workbench.analyses.ranking.one_response import RankRequest
from workbench.analyses.tables.anova import AnovaRequest
from workbench.data.preparation.transformation import Transformation
from workbench.panels.sources import from_path
from workbench.samples import SAMPLES


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_comes_back_whole(tmp_path, name):
    study = wb.sample(name)
    study.save(tmp_path / "study.json")
    loaded = wb.load(tmp_path / "study.json")
    pd.testing.assert_frame_equal(loaded.rank().effects, study.rank().effects, check_exact=True)
    assert repr(loaded.anova()) == repr(study.anova())


def test_every_kind_of_column_is_kept_exactly(tmp_path):
    data = pd.DataFrame(
        {
            "y": [0.1 + 0.2, 1 / 3, -0.0, 5e-324, np.nan, 7],
            "odd": [np.inf, -np.inf, 1, 2, 3, 4],
            "big": np.array([2**63 - 1, 0, 1, 2, 3, 4]),
            "single": np.arange(6, dtype="float32") / 3,
            "nullable": pd.array([1, None, 3, 4, 5, 6], dtype="Int16"),
            "flag": [True, False] * 3,
            "text": ["NA", None, "", 'é\n"', "1", "=1+1"],
            "mixed": [1, "1", 1.5, None, dt.date(2024, 1, 2), Decimal("0.10")],
            "grade": pd.Categorical(list("baab") + [None, "b"], ["b", "z", "a"], ordered=True),
            "bin": pd.cut([1, 2, 3, 4, 5, 6], 2),
            "when": pd.to_datetime(["2024-01-02 03:04:05.000000006"] * 5 + [None]).tz_localize("Europe/Oslo"),
            "span": pd.to_timedelta([1, 2, 3, 4, 5, None], unit="h"),
            "month": pd.period_range("2024-01", periods=6, freq="M"),
        },
        index=pd.MultiIndex.from_product([list("pq"), [3, 2, 1]], names=["flag", None]),
    )
    wb.Study(data, "y", "flag", levels={"flag": [True, False]}).save(tmp_path / "study.json")
    loaded = wb.load(tmp_path / "study.json")
    pd.testing.assert_frame_equal(loaded.data, data, check_exact=True)
    assert loaded.layout.constants == ["flag[True]"]


def test_a_table_of_cells_comes_back(tmp_path):
    wb.Study.from_cells(pd.DataFrame({"A": [1, 2], "n": [4, 6], "mean": [1.0, 3.0]}), error_ms=2).save(
        tmp_path / "cells.json"
    )
    assert wb.load(tmp_path / "cells.json").anova().table.f["A"] == pytest.approx(4.8)


def test_a_file_of_format_version_1_opens_with_its_choices():
    """The file is never rewritten: it stands for every study that the first release saved."""
    path = FIXTURES / "study-version-1.json"
    assert json.loads(path.read_text())["version"] == 1
    study = wb.load(path)
    assert (study.rows_used, study.layout.constants[:2]) == (17, ["A[1]", "A[2]"])
    settings = from_path(path)
    assert (settings.findings().plan[RankRequest], settings.plan[AnovaRequest].type) == (
        RankRequest((0.1, 0.01), confounded_set=3),
        3,
    )
    assert settings.recipe.preparation.of_kind(Transformation) == (Transformation("y", "log"),)
    assert len(settings.recipe.source.data) == 18
    rebuilt = replace(settings, recipe=replace(settings.recipe, ready=None)).study()
    pd.testing.assert_frame_equal(rebuilt.anova().table, study.anova().table)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "[1, 2]", "damaged"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: text.replace('"int64"', '"os.system"'), "damaged"),
        (lambda text: text.replace("43,", "", 1), "damaged"),
        (lambda text: text.replace('"factors"', '"__class__"'), "damaged"),
        (lambda text: text.replace('"version":3', '"version":4'), "newer Workbench"),
    ],
)
def test_a_damaged_or_newer_file_gets_a_sentence(tmp_path, damage, message):
    path = tmp_path / "study.json"
    wb.sample("weight_gain").save(path)
    path.write_text(damage(path.read_text()))
    with pytest.raises(wb.InputError, match=message):
        wb.load(path)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "study.json"
    path.write_text("precious")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(wb.InputError, match="No space left"):
        wb.sample("weight_gain").save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]


@pytest.mark.parametrize("old", sorted((FIXTURES.parent / "promises" / "saved").iterdir()), ids=lambda path: path.stem)
def test_choices_survive_another_save(tmp_path, old):
    settings = from_path(old)
    settings.study().save(tmp_path / "again.json")
    again = from_path(tmp_path / "again.json")
    assert (again.plan, again.view, again.recipe.preparation) == (
        settings.plan,
        settings.view,
        settings.recipe.preparation,
    )
    assert again.recipe.model.notes == settings.recipe.model.notes


def test_the_notes_of_version_1_get_their_kinds_and_remedies():
    notes = from_path(FIXTURES.parent / "promises" / "saved" / "version-1-prepared.json").recipe.model.notes
    assert [(note.remedy.argument, note.remedy.value) for note in notes if note.remedy] == [
        ("header", None),
        ("units_row", False),
        ("totals", False),
    ]
    assert [note.text[:15] for note in notes if note.kind == "exclusion"] == ["Only rows where"]


def test_a_choice_of_the_wrong_type_takes_its_default(tmp_path):
    path = tmp_path / "study.json"
    wb.sample("weight_gain").save(path)
    choices = {
        "requests": {"anova": {"type": "3", "pool": [1]}, "rank": {"alpha": 0.1}, "later": {}},
        "view": {"map": 4},
    }
    path.write_text(json.dumps(json.loads(path.read_text()) | {"choices": choices}))
    assert from_path(path).plan.requests == {RankRequest(0.1)}


def test_a_study_that_the_first_release_saved_with_arrow_dictionaries_opens():
    study = wb.load(ROOT / "tests" / "data" / "files" / "arrow-dictionary-version-1.json")
    plain = pd.DataFrame(
        {"soil": list("sllssl"), "dose": [1, 2, 2, 1, 2, 1], "y": [4.3, 6.2, 7.4, 4.0, 5.6, 6.8]},
    )
    assert study.data.soil.isna().tolist() == [False, False, True, False, False, False, False]
    expected = wb.Study(plain, "y", ["soil", "dose"], order=1).anova().table.ss
    assert study.anova().table.ss.tolist() == pytest.approx(expected.tolist())


DAYS = [dt.datetime(2024, 1, 2, 3), dt.datetime(1999, 5, 6)]
ARROW = [
    (pa.int8(), [1, 2]),
    (pa.uint64(), [2**64 - 1, 2]),
    (pa.float32(), [0.1, 2]),
    (pa.bool_(), [True, False]),
    (pa.string(), ["a", "NA"]),
    (pa.large_string(), ["a", ""]),
    (pa.binary(), [b"a", b"\xff"]),
    (pa.binary(1), [b"a", b"\xff"]),
    (pa.decimal128(5, 2), [Decimal("1.10"), Decimal("2.25")]),
    (pa.date32(), [day.date() for day in DAYS]),
    (pa.time64("us"), [day.time() for day in DAYS]),
    (pa.timestamp("ms"), DAYS),
    (pa.timestamp("us", "Europe/Oslo"), DAYS),
    (pa.duration("s"), [dt.timedelta(1), dt.timedelta(0, 5)]),
    (pa.list_(pa.int64()), [[1], [2, 3]]),
    (pa.struct([("a", pa.int64())]), [{"a": 1}, {"a": 2}]),
    (pa.map_(pa.string(), pa.int64()), [[("a", 1)], [("b", 2)]]),
    (pa.null(), [None, None]),
    (pa.dictionary(pa.int8(), pa.string(), True), ["b", "a"]),
    (pa.dictionary(pa.int32(), pa.int64()), [5, 1]),
]
COLUMNS = [
    *(pd.Series(pd.arrays.ArrowExtensionArray(pa.array(values, kind))) for kind, values in ARROW),
    *(pd.Series([1, 0], dtype=kind) for kind in ["uint8", "UInt64", "Float32", "boolean", "complex64", "Sparse[int]"]),
    *(pd.Series(["a", "b"], dtype=kind) for kind in ["string", "string[pyarrow]", "category", object]),
    pd.Series([0.5, 1], dtype="Sparse[float]"),
    pd.Series(DAYS, dtype="datetime64[s]"),
    pd.Series(DAYS).dt.tz_localize(dt.timezone(dt.timedelta(hours=5, minutes=30))),
    pd.Series(DAYS).dt.to_period("W"),
    pd.Series(DAYS).astype("category"),
    pd.Series(pd.interval_range(pd.Timestamp("2024", tz="UTC"), periods=2)),
    pd.Series(pd.interval_range(0, 2)),
    pd.Series([(1, "a"), (2, "b")]).astype("category"),
    pd.Series([10**30, Fraction(1, 3)]),
    pd.Series([np.datetime64("2024-01-01T00:00:00.000000001"), np.timedelta64(1, "ns")], dtype=object),
    pd.Series([dt.timedelta(-1, 5), dt.datetime(1, 1, 1)], dtype=object),
]


@pytest.mark.parametrize("column", COLUMNS, ids=lambda column: str(column.dtype))
@pytest.mark.parametrize("place", ["full", "with a gap", "index"])
def test_whatever_saves_loads(tmp_path, column, place):
    column = column.reindex([0, 1, 1, 2 if place == "with a gap" else 0]).reset_index(drop=True)
    data = pd.DataFrame({"g": list("aabb"), "y": [1.0, 2, 4, 6]})
    study = wb.Study(data.set_axis(pd.Index(column)) if place == "index" else data.assign(x=column), "y", "g")
    try:
        study.save(tmp_path / "study.json")
    except wb.InputError as error:
        assert "holds a dict, which cannot be saved" in str(error)
        return
    before, after = (
        [None if pd.isna(value) is True else value for value in (table.index if place == "index" else table.x).tolist()]
        for table in (study.data, wb.load(tmp_path / "study.json").data)
    )
    assert after == before
