"""Words in a column of measurements, such as 'lost' or '<5', which make the whole column text."""

import re
from collections.abc import Mapping

from workbench.data.origin import table_note
from workbench.data.reading.missing_codes import with_codes
from workbench.data.reading.numbers import BEYOND_A_LIMIT, as_in_accounts
from workbench.data.reading.options import ReadOptions
from workbench.data.reading.survey import Survey
from workbench.notes import Note, Remedy, warning
from workbench.prose import agree, listing, quoted

_MOST_WORDS = 4
_FEWEST_NUMBERS = 4
_LEAST_SHARE_OF_NUMBERS = 0.6
_MOST_LEVELS = 12
_TIME = re.compile(r"\d+:\d\d(:\d\d)?([.,]\d+)?")
NEGATIVE = Remedy.of("accounting", True, "Read them as negative", after=" reads such numbers as negative")
_CANNOT_BE_A_CODE = re.compile(r"[;=]|, ")


def notes_on_words(surveys: Mapping[str, Survey], options: ReadOptions) -> list[Note]:
    """For the columns that are read as text. Where they were plainly measured, it offers to blank the words."""
    remarks, words, causes = [], {}, []
    for name, survey in surveys.items():
        misfits = [survey.against.get(mark) for mark in options.decimal or ".,"]
        if not all(misfits):
            continue
        row, cell = max(filter(None, misfits))
        why = f"{name} is read as text, because row {row:,} holds {quoted(cell)}"
        found = _words_among_measurements(survey, cell)
        if found is not None and options.accounting is None and as_in_accounts(cell) != cell:
            remarks.append(warning("table", f"{why}.", NEGATIVE))
        elif found:
            words[name] = found
            causes.append(f"row {row:,} holds {quoted(cell)}")
        elif survey.starts_with_numbers:
            has_odd_unit = survey.unit and found is not None
            remarks.append(Note("table", f"{why}.", weight="warning" if has_odd_unit else "remark"))
        elif _TIME.fullmatch(cell) and (survey.counts is None or len(survey.counts) > survey.counts.total() / 2):
            remarks.append(table_note(f"{why}, which may be a time of day; write durations as seconds or minutes."))
    if not words:
        return remarks
    said = f"{listing(words)} {agree(len(words), 'is', 'are')} read as text, because {causes[0]}"
    said += "." if len(words) == 1 else f" in {next(iter(words))}, and the others hold words too."
    if any(BEYOND_A_LIMIT.fullmatch(word) for found in words.values() for word in found):
        said += " Leaving out values that lie beyond a limit of detection biases the means."
    codes = with_codes(options.missing, [f"{name}={word}" for name, found in words.items() for word in found])
    remedy = Remedy.of("missing", codes, "Treat as missing", after=" counts such cells as missing")
    return [*remarks, warning("table", said, remedy)]


def _words_among_measurements(survey: Survey, first: str) -> list[str] | None:
    """None among numbers that repeat as levels do, such as doses beside 'control'."""
    if survey.counts is None:
        words = [first.strip()] if survey.starts_with_numbers else []
    else:
        present = {cell: count for cell, count in survey.counts.items() if not survey.is_absent(cell)}
        numbers = [count for cell, count in present.items() if survey.is_number(cell)]
        words = sorted({str(cell).strip() for cell in present if not survey.is_number(cell)})
        are_most = sum(numbers) >= _LEAST_SHARE_OF_NUMBERS * sum(present.values())
        are_measured = len(numbers) > _MOST_LEVELS or len(numbers) >= max(_FEWEST_NUMBERS, 2 * sum(numbers) / 3)
        if not (are_most and are_measured):
            return None
    are_codes = len(words) <= _MOST_WORDS and not any(map(_CANNOT_BE_A_CODE.search, words))
    are_labels = not survey.unit and any(word[:1].isalnum() and re.search(r"\d", word) for word in words)  # as 103a is
    return words if are_codes and not are_labels else []
