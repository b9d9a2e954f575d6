"""Headers of several rows: a heading over some columns with a name for each under it, or a survey's questions."""

import re
from collections import Counter
from itertools import dropwhile, pairwise, zip_longest

from workbench.data.reading.numbers import is_number
from workbench.data.reading.profile import Profile, count_filled


def joined(rows: list[list[str]]) -> list[str]:
    """A heading reaches over the blanks to its right, as far as the rows under it name their columns."""
    columns = [list(column) for column in zip_longest(*rows, fillvalue="")]
    for depth in range(len(rows) - 1):
        for j in range(1, len(columns)):
            left, own = columns[j - 1], columns[j]
            is_divided = any(cell not in ("", left[depth]) for cell in left[depth + 1 :])
            if not own[depth] and any(own[depth + 1 :]) and is_divided and left[:depth] == own[:depth]:
                own[depth] = left[depth]
    return [" ".join(dict.fromkeys(filter(None, column))) for column in columns]


def over_replicates(names: list[str], profile: Profile) -> list[str]:
    """A name that is followed by as many unnamed columns of numbers as every other name is, heads those too."""
    starts = [j for j, name in enumerate(names) if name]
    spans = [range(a, b) for a, b in pairwise([*starts, min(len(names), max(profile.numeric, default=0) + 1)])]
    groups = list(dropwhile(lambda span: len(span) == 1, spans))  # after the labels, doses or times
    if len(groups) < 2 or len(set(map(len, groups))) > 1 or not all(map(profile.numeric.issuperset, groups)):
        return names
    return [*names[: groups[0].start], *(names[span.start] for span in groups for _ in span), *names[groups[-1].stop :]]


def subdivides(upper: list[list[str]], row: list[str], profile: Profile) -> bool:
    """Whether a row names the columns that the rows above it leave blank or alike."""
    names = joined(upper)
    names += [""] * (len(row) - len(names))
    row = row + [""] * (len(names) - len(row))
    copies = Counter(names)
    lacking = [j for j, name in enumerate(names) if row[j] and (not name or copies[name] > 1)]
    if not lacking or any(seen[row[j]] > 1 for j, seen in profile.labels.items() if row[j : j + 1] != names[j : j + 1]):
        return False
    if not profile.has_number(row):
        return bool(profile.words(row)) or len(upper) > 1
    # Years and doses pass for data, but for the blanks beside them under the names that need nothing more.
    shared = {k for j in lacking for k in (j - 1, j)}
    settled = [j for j, name in enumerate(names) if name and j not in shared]
    always_filled = [j for j in settled if j < len(profile.columns) and all(profile.columns[j])]
    return bool(always_filled) and all(row[j] in ("", names[j]) for j in settled) and 0 not in lacking


def spans_from_above(upper: list[str], names: list[str], profile: Profile) -> bool:
    """Whether a row over the names holds headings for groups of them, and is no title."""
    starts = [j for j, cell in enumerate(upper) if cell]
    own = list(filter(None, names))
    if len(upper) < len(names) or profile.is_comment(upper) or any(upper[j].endswith(":") for j in starts):
        return False
    first_named = next(j for j, name in enumerate(names) if name)
    if len(starts) == 1 and starts[0] <= first_named and not (starts[0] and not any(names[: starts[0]])):
        return False
    together = list(filter(None, joined([upper, names])))
    if len(set(own)) < len(own):
        return len(set(together)) > len(set(own))
    # Questions over their options, as a survey tool writes them: the last heading is far to the right.
    if len(starts) > 1 and starts[0] == first_named and starts[-1] >= len(starts) and not any(map(is_number, upper)):
        return all(names[j] for j in range(first_named, starts[-1])) and len(starts) > 2
    if any(not names[j] and any(profile.columns[j]) for j in starts if j < min(len(names), len(profile.columns))):
        return True
    return starts[0] > first_named and all(map(is_number, filter(None, names[starts[0] :])))


def describes(names: list[str], row: list[str], profile: Profile, surely: bool = False) -> bool:
    """Whether a row under the names has words about each column where the data have numbers and levels."""
    if profile.has_number(row) or any(profile.recurs(row)) or count_filled(row) < 2:
        return False
    echoes = any(name and _letters(name) == _letters(cell) for name, cell in zip(names, row, strict=False))
    if echoes or all(cell.startswith("{") for cell in row if cell):
        return True
    if not profile.numeric:
        return not surely and any(cell.endswith("?") for cell in row) and any(map(profile.has_levels, profile.labels))
    words = profile.words(row)
    if surely or not profile.is_about_columns(row):
        return False
    if profile.heads_numbers(row) and profile.is_always_labelled:
        return True
    if not words or len(set(words)) < len(words) or not all(re.search(r"[^\W\d]{2}", word) for word in words):
        return False
    is_phrase = any(word.count(" ") > 1 or word.endswith("?") for word in words)
    has_new_level = any(j < len(row) and row[j] and profile.has_levels(j) for j in profile.labels)
    return [is_phrase, has_new_level, len(words) > 1, len(words) > 2].count(True) >= 2


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()
