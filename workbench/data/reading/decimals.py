"""Settles the decimal mark of a column of numbers."""

from workbench.data.reading.numbers import OTHER_MARK, to_number
from workbench.data.reading.survey import Survey
from workbench.errors import InputError
from workbench.notes import Note, Remedy
from workbench.prose import quoted

_SAY = "say which mark is the decimal one, with "
_ADVICE = _SAY + "decimal='.' or decimal=','", _SAY + '--decimal "." or --decimal ","'
_WHICH_MARK = Remedy("decimal", None, "Choose the decimal mark", *_ADVICE)


def decimal_mark(name: str, survey: Survey, elsewhere: set[str], separator: str) -> tuple[str, list[Note]]:
    """From the column's own values, then the other columns', then the separator."""
    if len(survey.marks) == 1 or not survey.doubtful:
        return max(survey.marks), []
    written = "," if "," in survey.doubtful else "."
    smallest, largest = survey.integers
    if len(elsewhere) == 1:
        mark = next(iter(elsewhere))
    elif written == "." and separator != ";":
        return ".", []
    elif 100 <= smallest <= largest < 1000:  # 987 beside 1,028
        mark = OTHER_MARK[written]
    elif separator == ";":
        mark = written
    else:
        both = " or ".join(f"{to_number(survey.doubtful, mark):g}" for mark in ".,")
        raise InputError(f"Column {quoted(name)} is ambiguous: {quoted(survey.doubtful)} could be {both}.", _WHICH_MARK)
    if mark == written == "." and elsewhere:
        return mark, []
    reading = f"{quoted(survey.doubtful)} is ambiguous and is read as {to_number(survey.doubtful, mark):g}"
    remedy = Remedy.of("decimal", OTHER_MARK[mark], "Read it the other way", "if that is wrong, set ")
    is_unproved = mark != written and not 100 <= smallest < 1000  # only another column makes it a thousand times more
    return mark, [Note("table", f"In {name}, {reading}.", remedy, "warning" if is_unproved else "remark")]
