"""Numbers that may not mean what they are read as get a warning, and those that plainly do get none."""

import pytest

from tests.data.support import read, warnings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("g\ty|a\t1.52|a\t2.07|b\t1,234|b\t1.9", "'1,234' is read as 1234"),
        ("g;x;y|a;0,5;1.204|a;0,7;1.318|b;0,2;2.045|b;0,9;1.877", "is read as 2045"),
        ("g,y|a,$4.30|a,€5.10|b,$6.20|b,$7.40", "$ and €"),
        ("grade,y|+1,4.3|1,5.1|2,4.0|+1,6.2|1,7.4|2,6.8", "'+1' and '1'"),
    ],
)
def test_a_doubtful_number_gets_a_warning(text, words):
    (note,) = warnings(read(text))
    assert words in note.text


@pytest.mark.parametrize(
    "text",
    [
        "g\ty|a\t987.5|a\t1,020.25|b\t1,234.5|b\t890",
        "g;x;y|a;0,5;987|a;0,7;1.318|b;0,2;2.045|b;0,9;877",
        "g,y|a,$4.30|a,$5.10|b,$6.20|b,$7.40",
        "code,y|+1,4.3|-1,5.1|0,4.0|+1,6.2|-1,7.4|0,6.8",
    ],
)
def test_a_plain_number_gets_none(text):
    assert not warnings(read(text))
