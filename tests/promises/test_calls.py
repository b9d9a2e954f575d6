"""A program written against a release keeps its answers."""

import pytest

from tests.promises.calls import LINES
from tests.promises.records import ANSWERS, assert_kept


def test_every_line_has_a_recorded_answer_and_none_was_dropped():
    assert set(LINES) == set(ANSWERS)


@pytest.mark.parametrize("line", ANSWERS)
def test_a_call_returns_what_it_returned_when_it_was_released(line):
    assert_kept(line)
