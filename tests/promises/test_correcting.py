"""The comparison sees what changed, and a correction holds its new value."""

import pytest

from tests.promises import correct
from tests.promises.comparing import Difference, differences, is_rewording
from tests.promises.records import promised

TABLE = "trial.means('B').pairs('tukey').table"


def changed(was, now):
    return [each.at for each in differences("table", was, now)]


def test_a_table_may_gain_a_column_but_not_lose_or_change_one():
    was = {"p": [0.5, None], "shown": ["0.0123"]}
    assert changed(was, {"p": [0.5 + 1e-12, None], "shown": ["0.0124"], "q": [1]}) == []
    assert changed(was, {"p": [0.500001, None], "shown": ["0.0125"]}) == [["p"], ["shown"]]
    assert changed(was, {"p": [0.5, 0.0], "renamed": ["0.0123"]}) == [["p"], ["shown"], ["renamed"]]


@pytest.mark.parametrize(
    "name, was, now, expected",
    [
        ("a.summary", "All 17 were kept.", "We kept all 17 of 20.", True),
        ("a.summary", "All 17 were kept.", "All 20 were kept.", False),
        ("a.notes", ["One.", "Two."], ["One."], False),
        ("a.adjustment", "tukey", "holm", False),
    ],
)
def test_only_a_sentence_that_keeps_its_numbers_is_a_rewording(name, was, now, expected):
    assert is_rewording(name, Difference([], was, now)) is expected


def test_a_number_is_pinned_only_with_a_reason_and_the_later_correction_holds(monkeypatch):
    def becomes(p):
        table = promised(TABLE, {})
        table["columns"]["p"] = [p] * 3
        monkeypatch.setattr(correct, "today", lambda _name: table)

    becomes(0.25)
    file, unexplained = correct.corrected({}, "z", [TABLE], None)
    assert (file["pins"], unexplained) == ([], [TABLE])
    files = {"z": correct.corrected({}, "z", [TABLE], "It was wrong.")[0]}
    assert promised(TABLE, files)["columns"]["p"] == [0.25] * 3
    becomes(0.75)
    files = {"a": correct.corrected(files, "a", [TABLE], "It still was.")[0]} | files
    assert promised(TABLE, files)["columns"]["p"] == [0.75] * 3
