"""Decides from the surveys whether each column holds numbers or levels, and how its cells are to be read."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from workbench.data.levels import level_label
from workbench.data.origin import table_note
from workbench.data.reading.as_above import Gaps, is_ditto
from workbench.data.reading.codes import FEW_LEVELS, are_doses, is_one_more_dose, one_number_twice, why_codes
from workbench.data.reading.decimals import decimal_mark
from workbench.data.reading.numbers import BRACKETED, to_number
from workbench.data.reading.options import ReadOptions
from workbench.data.reading.spellings import are_plain_levels, merge_spellings
from workbench.data.reading.stray_words import NEGATIVE, notes_on_words
from workbench.data.reading.survey import Survey
from workbench.notes import Note, Remedy, warning
from workbench.prose import counted, listing, quoted

_MOST_LEVELS_COMPARED = 200


@dataclass(frozen=True)
class Reading:
    """How the cells of one column become values."""

    mark: str | None = None
    """The decimal mark; None for a column of levels."""
    unit: str = ""
    respelled: Mapping[str, object] | None = field(default_factory=dict)
    """The levels that are not as they are written; None where there are too many to compare."""
    fills_dittos: bool = False
    fills_blanks: bool = False


def decide(
    surveys: Mapping[str, Survey], gaps: Mapping[str, Gaps], options: ReadOptions, separator: str
) -> tuple[dict[str, Reading], list[Note]]:
    numeric = {name: survey for name, survey in surveys.items() if _holds_numbers(survey, options.decimal)}
    codes = {name: why for name, survey in numeric.items() if (why := _why_codes(survey))}
    marks, notes = _decimal_marks({name: numeric[name] for name in numeric if name not in codes}, options, separator)
    for name, why in codes.items():
        notes.append(table_note(f"{name} stays text, because its numbers look like codes: {why}."))
    notes += notes_on_words({name: survey for name, survey in surveys.items() if name not in marks}, options)
    readings = {}
    for name, survey in surveys.items():
        if name in marks:
            readings[name] = Reading(marks[name], survey.unit, fills_dittos=survey.has_dittos)
            notes += _notes_on_numbers(name, survey, marks[name], options)
            continue
        readings[name], more = _as_levels(name, survey, options)
        notes += more
    if options.fill_down is False:
        return {name: replace(reading, fills_dittos=False) for name, reading in readings.items()}, notes
    if dittos := [name for name, reading in readings.items() if reading.fills_dittos]:
        remedy = Remedy.of("fill_down", False, "Leave them", after=" leaves them")
        notes.append(table_note(f"In {listing(dittos)}, a ditto mark stands for the value above it.", remedy))
    filled, more = _blanks_to_fill(readings, gaps, options.fill_down)
    return readings | {name: replace(readings[name], fills_blanks=True) for name in filled}, notes + more


def _present(survey: Survey) -> Counter[str]:
    counts: Counter[str] = Counter()
    for cell, count in (survey.counts or {}).items():
        if not survey.is_absent(cell):
            counts[level_label(cell).strip()] += count
    return counts


def _holds_numbers(survey: Survey, decimal: str | None) -> bool:
    if not (survey.has_numbers and survey.marks) or (decimal and decimal not in survey.marks):
        return False
    has_none = any(marker.casefold() == "none" for marker in survey.markers - survey.missing.texts)
    dashes = sum((survey.counts or Counter())[dash] for dash in {"-", "--", "–", "—"} - survey.missing.texts)
    if dashes and is_one_more_dose(_present(survey), dashes):
        return False
    return not (has_none and survey.counts and are_doses(_present(survey)))


def _why_codes(survey: Survey) -> str:
    if survey.has_long_integers:
        return "they have leading zeros, or too many digits"
    return why_codes(counts) if (counts := _present(survey)) else ""


def _decimal_marks(
    numeric: Mapping[str, Survey], options: ReadOptions, separator: str
) -> tuple[dict[str, str], list[Note]]:
    proven = {mark for survey in numeric.values() if len(survey.marks) == 1 for mark in survey.marks}
    marks, notes = {}, []
    for name, survey in numeric.items():
        mark, doubts = (options.decimal, []) if options.decimal else decimal_mark(name, survey, proven, separator)
        marks[name] = mark
        notes += doubts
        if (example := survey.grouped.get(mark)) and not doubts:
            reading = f"{quoted(example)} is read as {to_number(example, mark):.15g}"
            may_be_a_slip = mark in survey.written and mark not in example and example == survey.doubtful
            said = f"In {name}, thousands are separated: {reading}."
            notes.append(Note("table", said, weight="warning" if may_be_a_slip else "remark"))
    if commas := [name for name, mark in marks.items() if mark == "," and not options.decimal]:
        notes.insert(0, table_note(f"The decimal mark is a comma in {listing(commas)}."))
    return marks, notes


def _notes_on_numbers(name: str, survey: Survey, mark: str, options: ReadOptions) -> list[Note]:
    notes = []
    if survey.bracketed:
        example = min(survey.bracketed)
        said = f"In {name}, {quoted(example)} is read as {to_number(example.removesuffix(survey.unit), mark):.15g}"
        if options.accounting is None and BRACKETED.fullmatch(example):
            notes.append(warning("table", f"{said}, though it may be negative.", NEGATIVE))
        else:
            notes.append(table_note(f"{said}."))
    if survey.signs:
        said = f"In {name}, the sign {listing(sorted(survey.signs))} is left off the numbers."
        notes.append(Note("table", said, weight="warning" if len(survey.signs) > 1 else "remark"))
    if "%" in survey.signs and survey.has_fractions:
        notes.append(mixed_percentages(name, min((text for text in _present(survey) if "%" in text), default="15%")))
    if survey.unit:
        notes.append(table_note(f"In {name}, the unit {quoted(survey.unit)} is left off the numbers."))
    if survey.markers:
        notes.append(table_note(f"In {name}, {listing(map(quoted, sorted(survey.markers)), 'or')} counts as missing."))
    if survey.counts and len(survey.counts) <= _MOST_LEVELS_COMPARED and not survey.unit:
        counts = _present(survey)
        pair = one_number_twice(counts, mark) if len(counts) <= max(FEW_LEVELS, counts.total() / 2) else []
        if pair and (all(mark in text for text in pair) or pair[0].startswith("+")):
            said = f"In {name}, {quoted(pair[0])} and {quoted(pair[1])} are read as one number"
            notes.append(warning("table", f"{said}; if they are different labels, put a letter before each."))
    return notes


def mixed_percentages(name: str, example: str) -> Note:
    said = f"{name} has percentages, such as {quoted(example)}, beside plain numbers below 1"
    return warning("table", f"{said}; if those are fractions, write them all in one way.")


def _as_levels(name: str, survey: Survey, options: ReadOptions) -> tuple[Reading, list[Note]]:
    if survey.counts is None:
        return Reading(respelled=None), []
    if not survey.missing.texts and are_plain_levels(survey.counts):
        return Reading(), []
    counts: Counter[str] = Counter()
    for cell, count in survey.counts.items():
        counts[level_label(cell)] += count
    dittos = list(filter(is_ditto, counts)) if options.fill_down is not False else []
    absent = {*dittos, *(text for text in counts if text.strip() in survey.missing.texts)}
    levels, notes = settle_levels(name, {text: counts[text] for text in sorted(counts.keys() - absent)}, options)
    respelled = {text: level for text, level in levels.items() if level != text and text}
    return Reading(respelled=respelled, fills_dittos=bool(dittos)), notes


def settle_levels(name: str, counts: Mapping[str, float], options: ReadOptions) -> tuple[dict[str, object], list[Note]]:
    """The value that each text of a text column stands for, None where it is blank."""
    folded = {text: text.strip().casefold() for text in counts}
    if set(folded.values()) - {""} == {"true", "false"}:
        truths: dict[str, object] = {text: word == "true" if word else None for text, word in folded.items()}
        return truths, [table_note(f"{name} is read as true or false.")]
    levels, notes = merge_spellings(name, counts, options.merge_levels)
    return {text: level or None for text, level in levels.items()}, notes


def _blanks_to_fill(
    readings: Mapping[str, Reading], gaps: Mapping[str, Gaps], stated: bool | None
) -> tuple[list[str], list[Note]]:
    """Labels that are written once for a group stand at the left of the measurements. Remarks stand at the right.

    Blanks may as well mean "untreated". The proof that they do not is a layout that repeats under each label.
    """
    names, doubtful = list(readings), []
    filled: list[str] = []
    for j, name in enumerate(names):
        if name not in gaps:
            continue
        own, is_text = gaps[name], readings[name].mark is None
        has_numbers_after = any(readings[other].mark and other not in gaps for other in names[j + 1 :])
        is_possible = own.may_mean_above(is_text) and (has_numbers_after or (is_text and own.surely_mean_above))
        repeats = name in gaps[names[0]].repeating if j and names[0] in gaps else own.repeating
        is_proved = filled == names[:j] and has_numbers_after and own.surely_mean_above and repeats
        if is_proved or (stated and is_text):
            filled.append(name)
        elif is_possible:
            doubtful.append(name)
    patterns = {gaps[name].pattern for name in [*filled, *doubtful]}
    doubtful = [name for name in names if name in gaps and name not in filled and gaps[name].pattern in patterns]
    if stated:
        filled, doubtful = [name for name in names if name in filled + doubtful], []
    notes = []
    if filled:
        cells = counted(sum(gaps[name].blanks for name in filled), "blank cell")
        remedy = Remedy.of("fill_down", False, "Leave them blank", after=" leaves them blank")
        said = f"In {listing(filled)}, the value above is filled into {cells}."
        notes.append(Note("table", said, remedy, "remark" if stated else "warning"))
    if doubtful:
        remedy = Remedy.of("fill_down", True, "Fill them from above", after=" fills them from above")
        said = f"In {listing(doubtful)}, the blank cells count as missing, though they may stand for the value above."
        notes.append(warning("table", said, remedy))
    return filled, notes
