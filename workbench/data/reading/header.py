"""Finds the column names: the row, or the rows, that differ from the data under them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from workbench.data.origin import table_note
from workbench.data.reading.cells import Row, texts
from workbench.data.reading.header_rows import describes, joined, over_replicates, spans_from_above, subdivides
from workbench.data.reading.numbers import is_missing, is_number
from workbench.data.reading.options import MARK_THE_TABLE, ReadOptions
from workbench.data.reading.profile import UNIT, Profile, count_filled, first_filled
from workbench.errors import InputError
from workbench.notes import Note, Remedy, warning
from workbench.prose import agree, counted, listing, quoted

_CELLS_PROFILED = 600
_FEWEST_ROWS_PROFILED = 24
_MOST_HEADER_ROWS = 4
_CHOOSE = Remedy.of("header", None, "Choose the header row", "set ", " to choose another row of column names")
_READ_AS_DATA = Remedy.of("header", 0, "Read it as data", after=" reads it as data")
_NAMES_AN_ID = re.compile(r"(.*[ _.])?(id|no|nr|number)\.?|row|obs|index|subject|case|plot|sample|name", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    names: list[str]
    """One for each cell of a data row; empty where the header has none."""
    first_data_row: int
    """Its position among the rows that were given."""
    rows: list[list[str]]
    """As they are written, to be known when they come again."""
    numbers: list[int]
    """Those of the rows in the file."""
    titles: list[str]
    profile: Profile
    notes: list[Note]
    units: Sequence[str] = ()
    """The cells of the row of units, if there is one."""


def find_header(head: Sequence[tuple[int, Row]], options: ReadOptions, separator: str, has_quotes: bool) -> Header:
    """`head` has the first rows that are not blank, with their numbers."""
    numbers, rows = [number for number, _ in head], _enough(head, options.header or 0)
    if options.header and options.header not in numbers:
        raise InputError(f"Row {options.header} is empty or beyond the end; give the row of column names.")
    if not rows and options.cells:
        raise InputError(f"The cells {options.cells} are empty.", MARK_THE_TABLE)
    if not rows:
        raise InputError("The file is empty; give a table with a row of column names and then the data.")
    stated = numbers.index(options.header) if options.header else None
    table = _first_table(rows, numbers, stated)
    profile = Profile(rows[table.start : table.stop])
    at = _guess_header(rows, numbers, table, profile) if options.header is None else stated
    if options.cells and options.header is None:  # the user has said where the table starts
        is_named = at is not None or not profile.is_data(rows[0]) or _may_be_names(rows[0], profile)
        at = 0 if is_named else None
    if at is not None:
        start = at
        while stated is None and start and numbers[start - 1] == numbers[start] - 1:
            if not spans_from_above(rows[start - 1], rows[start], profile):
                break
            start -= 1
    elif options.header == 0 or options.cells:
        start = 0
    else:
        start = next((i for i in table if profile.is_data(rows[i])), table.start)
    titles = [first_filled(row) for row in rows[:start]]
    notes = _notes_on_start(rows, numbers, start, at is not None, profile, options)
    if at is None:
        return Header([f"column {i + 1}" for i in range(profile.width)], start, [], [], titles, profile, notes)

    end = at + 1
    while options.units_row is None and end < min(start + _MOST_HEADER_ROWS, len(rows) - 1):
        if not subdivides(rows[start:end], rows[end], profile):
            break
        end += 1
    names = joined(rows[start:end]) if end > start + 1 else over_replicates(rows[start], profile)
    if end > start + 1:
        example = quoted(max(names, key=len))
        said = f"Rows {numbers[start]} to {numbers[end - 1]} are joined into the column names, such as {example}."
        notes.append(table_note(said, _CHOOSE))
    skipped_notes, units = _rows_about_columns(names, rows[end:], numbers[end:], profile, options.units_row)
    end += len(skipped_notes)
    names, widened = _with_unnamed_column(names, rows[end : table.stop], separator, has_quotes)
    units = units if len(units) == len(names) or not widened else []  # they would be a column out
    notes += skipped_notes + widened
    return Header(names, end, rows[start:end], numbers[start : end - len(skipped_notes)], titles, profile, notes, units)


def _notes_on_start(
    rows: list[list[str]], numbers: list[int], start: int, is_named: bool, profile: Profile, options: ReadOptions
) -> list[Note]:
    """Rows that are skipped though they may be names or data, and a first row that may be either, get a warning."""
    notes, first, is_guess = [], rows[start], options.header is None
    if not is_named and is_guess and _may_be_names(first, profile):
        cells = listing((quoted(cell) for cell in first if cell), most=4)
        said = f"Row {numbers[start]} is read as data, though it may hold the column names ({cells})."
        notes.append(warning("table", said, MARK_THE_TABLE))
    elif not is_named:
        notes.append(table_note("There is no row of column names, so the columns are numbered.", _CHOOSE))
    elif is_guess and profile.has_number(first):
        is_plain = options.cells or profile.words(first) or profile.are_in_order(first)
        said = f"Row {numbers[start]} has numbers, but is taken for the column names."
        notes.append(Note("table", said, _READ_AS_DATA, "remark" if is_plain else "warning"))
    if not start:
        return notes
    said = f"{counted(start, 'row')} above the table {agree(start, 'is', 'are')} skipped"
    said += f", starting with {quoted(first_filled(rows[0]))}"
    just_above = rows[start - 1] if numbers[start - 1] == numbers[start] - 1 else []
    has_names = len(profile.words(just_above)) > 1 or count_filled(just_above) >= max(2, count_filled(first))
    has_data = any(profile.has_number(row) and count_filled(row) >= max(3, profile.filled) for row in rows[:start])
    if is_guess and (not is_named or has_names or has_data):
        return [*notes, warning("table", f"{said}, though names or data may stand there.", MARK_THE_TABLE)]
    return [*notes, table_note(f"{said}.", _CHOOSE)]


def _may_be_names(row: list[str], profile: Profile) -> bool:
    """Whether a first row with no level or ID has numbers in order, or several that are unlike those under them."""
    is_ordered = profile.are_in_order(row) and (len(profile.numeric) > 2 or not profile.labels)
    return not profile.is_ordinary(row) and (is_ordered or sum(profile.unlike(row)) > 1)


def name_columns(names: Sequence[str], used: Sequence[int]) -> tuple[list[str], list[Note]]:
    """A distinct name for each column that is kept."""
    given = [names[j] if j < len(names) else "" for j in used]
    taken, result, notes = set(given), [], []
    for j, name in zip(used, given, strict=True):
        new, copy = name or f"column {j + 1}", 1
        while new in result or (new != name and new in taken):
            copy += 1
            new = f"{name or f'column {j + 1}'} ({copy})"
        if new != name:
            fault = f"repeats the name {quoted(name)}" if name else "has no name"
            notes.append(table_note(f"Column {j + 1} {fault}, so it is called {quoted(new)}."))
        result.append(new)
    return result, notes[:10]


def _enough(head: Sequence[tuple[int, Row]], header: int) -> list[list[str]]:
    """The rows as text. Of a wide table, a few show all there is to see."""
    rows: list[list[str]] = []
    cells = full = 0
    for number, row in head:
        rows.append(texts(row))
        if number >= header and (filled := count_filled(rows[-1])) > 2:
            cells, full = cells + filled, full + 1
        if cells > _CELLS_PROFILED and full > _FEWEST_ROWS_PROFILED:
            break
    return rows


def _first_table(rows: list[list[str]], numbers: list[int], stated: int | None) -> range:
    """Words after a blank row may start another table. The first that is no mere preamble is the one to judge by."""
    first = stated or 0
    has_numbers = [any(map(is_number, row)) for row in rows]

    def starts_table(i: int) -> bool:
        heading = i + 1 if count_filled(rows[i]) == 1 and i + 1 < len(rows) else i
        if numbers[i] == numbers[i - 1] + 1 or has_numbers[heading] or count_filled(rows[heading]) < 2:
            return False
        below = (cell for row in rows[heading + 1 : heading + 6] for cell in enumerate(row) if cell[1])
        return any(has_numbers[first:i]) and set(enumerate(rows[heading])).isdisjoint(below)

    borders = [first, *filter(starts_table, range(first + 2, len(rows))), len(rows)]
    parts = [range(a, b) for a, b in pairwise(borders)]
    sizes = [sum(count_filled(rows[i]) for i in part if has_numbers[i]) for part in parts]
    for part, size in zip(parts, sizes, strict=True):
        pairs = all(count_filled(rows[i]) <= 2 for i in part) and len({rows[i][0] for i in part}) == len(part)
        is_large = stated is not None or size >= max(sizes) / (1 if pairs else 10)
        if is_large and sum(has_numbers[i] for i in part) > 1:
            return part
    return range(first, len(rows))


def _guess_header(rows: list[list[str]], numbers: list[int], table: range, profile: Profile) -> int | None:
    if not profile.numeric:
        full = (i for i in table if count_filled(rows[i]) >= profile.filled and not profile.is_comment(rows[i]))
        at = next(full, table.start)
        return None if len(recurs := profile.recurs(rows[at])) > 1 and all(recurs) and rows.count(rows[at]) == 1 else at
    first_data = next((i for i in table if profile.is_data(rows[i])), table[-1])
    # A title with a number in it can pass for data; a fuller row of names soon after gives it away.
    for i in range(first_data + 1, min(first_data + 16, table.stop)):
        row = rows[i]
        if count_filled(row) >= profile.filled and profile.words(row) and not profile.has_number(row):
            if any(profile.recurs(row, often=True)):
                continue
            earlier = rows[first_data:i]
            has_names = first_data > table.start and count_filled(rows[first_data - 1]) >= count_filled(row)
            is_data = any(profile.is_ordinary(row) or all(map(is_number, filter(None, row))) for row in earlier)
            if not is_data and not (has_names and all(count_filled(each) >= count_filled(row) for each in earlier)):
                first_data = next((k for k in table if k > i and profile.is_data(rows[k])), first_data)
            break
    filled = {i: count_filled(over_replicates(rows[i], profile)) for i in range(table.start, first_data)}
    above = [i for i in filled if filled[i] > profile.filled / 2 or profile.heads_numbers(rows[i])]
    if (worded := [i for i in above if not profile.has_number(rows[i])]) or _differs(rows[first_data], profile):
        above = worded  # so a line of settings is not taken for the names
    complete = [i for i in above if count_filled(rows[i]) >= profile.filled]
    above = [i for i in above if not profile.is_comment(rows[i])] or complete
    if not above:
        just_above = first_data > table.start and numbers[first_data - 1] == numbers[first_data] - 1
        if just_above and subdivides([rows[first_data - 1]], rows[first_data], profile):
            return first_data - 1
        return first_data if len(table) == 1 or _differs(rows[first_data], profile) else None
    while len(above) > 1 and numbers[above[-1]] == numbers[above[-2]] + 1:
        upper, lower = rows[above[-2]], rows[above[-1]]
        if _is_title(upper, lower, profile) and not describes(upper, lower, profile, surely=True):
            break
        above.pop()
    fullest = max(count_filled(rows[i]) for i in above)
    return [i for i in above if count_filled(rows[i]) >= min(fullest, profile.filled)][-1]


def _differs(row: list[str], profile: Profile) -> bool:
    """Whether a first row that has numbers in it is the header all the same, as in "soil, 2023, 2024"."""
    if profile.words(row):  # even "treatment" above the levels control and treatment, if it has no number
        return not (profile.has_number(row) and profile.is_ordinary(row))
    if profile.is_ordinary(row):  # P1 above P2
        return False
    unlike = profile.unlike(row)
    labels = [(j, row[j]) for j in profile.labels if j < len(row) and any(profile.columns[j])]
    is_new = all(not label or profile.has_levels(j) or _NAMES_AN_ID.fullmatch(label) for j, label in labels)
    if profile.are_in_order(row):
        return sum(unlike) > len(unlike) / 2 or bool(labels and is_new and (len(unlike) > 2 or any(unlike)))
    return bool(labels) and all(unlike) and (is_new or len(unlike) > 1)


def _is_title(upper: list[str], lower: list[str], profile: Profile) -> bool:
    """Of two rows with no number in them, the upper is the header, unless it is the emptier or reads as a phrase."""
    if count_filled(upper) != count_filled(lower):
        return count_filled(upper) < count_filled(lower)
    words = [lower[j] for j in profile.numeric if j < len(lower) and (lower[j] or upper[j : j + 1] != [""])]
    if any(is_missing(word) or UNIT.fullmatch(word) for word in words):
        return False
    # Codes that a program gives its columns, such as C1 and C2, say less than short names under them.
    codes = [re.sub(r"\D", "", cell) for cell in upper if cell]
    are_codes = codes == [str(j + 1) for j in range(len(codes))] and len(set(words)) == len(words)
    if are_codes and profile.is_about_columns(lower) and not any(cell.count(" ") > 1 or "?" in cell for cell in lower):
        return True
    return bool(re.search(r" \d|:$| \S+ ", first_filled(upper))) or any(map(is_number, upper))


def _rows_about_columns(
    names: list[str], rows: list[list[str]], numbers: list[int], profile: Profile, units_row: bool | None
) -> tuple[list[Note], list[str]]:
    """A note for each row under the names that has units, or the questions and keys of a survey; and those units."""
    notes: list[Note] = []
    units: list[str] = []
    remedy = Remedy.of("units_row", False, "Keep that row", after=" keeps it")
    for row, number in zip(rows[:_MOST_HEADER_ROWS] if units_row is not False else (), numbers, strict=False):
        cells = listing((quoted(cell) for cell in row if cell), most=4)
        if (units_row and not notes) or profile.is_units(row):
            notes.append(table_note(f"Row {number} is taken for units ({cells}) and skipped.", remedy))
            units = units or row
        elif describes(names, row, profile):
            example = quoted((profile.words(row) or row)[0])
            is_sure = describes(names, row, profile, surely=True) or profile.heads_numbers(row) or "?" in "".join(row)
            said = f"Row {number} describes the columns, as in {example}, and is skipped."
            notes.append(Note("table", said, remedy, "remark" if is_sure else "warning"))
        else:
            break
    return notes, units


def _with_unnamed_column(
    names: list[str], body: list[list[str]], separator: str, has_quotes: bool
) -> tuple[list[str], list[Note]]:
    """Where every row has one cell more than the header, the first lacks its name, as R writes it, or the last does."""
    if len(body) < 2 or any(len(row) != len(names) + 1 for row in body) or not any(row[-1] for row in body):
        return names, []
    firsts = {row[0] for row in body}
    are_names = len(firsts) == len(body) and all(cell.isdecimal() or not is_number(cell) for cell in firsts)
    if len(firsts) == len(body) and has_quotes:
        return ["", *names], []
    pairs = [j for j in range(len(names)) if all(re.fullmatch(r"-?\d+,\d+", f"{row[j]},{row[j + 1]}") for row in body)]
    if separator == "," and pairs:
        return names, []  # perhaps decimal commas, so the first row is refused as too long
    short = "The header has one name fewer than the rows have cells"
    if are_names and (separator == " " or not _NAMES_AN_ID.fullmatch(names[0])):
        return ["", *names], [warning("table", f"{short}, so the first column is taken for row names, as in R.")]
    return [*names, ""], [warning("table", f"{short}, so the last column is taken to lack one, and not row names.")]
