"""What the first rows of data look like, against which a title, a header or a comment stands out."""

import re
from collections import Counter
from collections.abc import Sequence
from statistics import median_high

from workbench.data.reading.numbers import BEYOND_A_LIMIT, is_missing, is_number, to_number

UNIT = re.compile(
    r"[(\[].*[)\]]|[kdcmun]?(m|g|l|s|mol|Pa|Hz|V|W|J)[²³23]?|\S*[/%°µ€$]\S*|-+|"
    r"units?|t|ha|h|min|sec|days|weeks|years|hours|count|points|grams|ppm|lbs?|in|ft|mmHg|bpm|kcal|mL|USD|EUR"
)
COMMENT_STARTS = ("# ", "##", "//", "```")
_CELLS_JUDGED = 16


class Profile:
    def __init__(self, rows: Sequence[list[str]]) -> None:
        # A formula that was copied down beyond the data leaves rows with little but a zero or an error.
        end, full = len(rows), sorted(map(count_filled, rows), reverse=True)[min(5, len(rows) // 5)]
        while count_filled(last := rows[end - 1]) <= full / 2 and ("0" in last or "#" in "".join(last)):
            end -= 1
        body = rows[end // 3 : end]
        self.width = Counter(map(len, body)).most_common(1)[0][0]
        self.filled = median_high(map(count_filled, body))
        self.columns = [[row[j] for row in body if j < len(row)] for j in range(max(map(len, body)))]
        self.numeric = {j for j, column in enumerate(self.columns) if _holds_numbers(column)}
        data = list(filter(self.has_number, rows)) or rows
        others = sorted(set(range(len(self.columns))) - self.numeric)
        self.labels = {j: Counter(row[j] for row in data if j < len(row)) for j in others}
        self.is_always_labelled = any(all(self.columns[j]) for j in others)

    def recurs(self, row: list[str], often: bool = False) -> list[bool]:
        """For each text cell, whether another row of data has that value too."""
        own = 1 if often or self.has_number(row) or not self.numeric else 0
        return [seen[row[j]] > own for j, seen in self.labels.items() if j < len(row) and row[j]]

    def has_levels(self, j: int) -> bool:
        """Whether the values of a text column come again and again, as those of an ID do not."""
        counts = [count for label, count in self.labels[j].items() if label]
        return sum(count for count in counts if count > 1) >= max(2, sum(counts) / 2)

    def is_ordinary(self, row: list[str]) -> bool:
        """Whether a row has a level that others have, or an ID that is numbered like theirs."""
        shapes = ((shape_of(row[j]), self.columns[j]) for j in self.labels if j < len(row))
        has_id = any("9" in shape and shape == shape_of(column[len(column) // 2]) for shape, column in shapes)
        return has_id or any(self.recurs(row))

    def numbers(self, row: list[str]) -> dict[int, str]:
        return {j: row[j] for j in sorted(self.numeric) if j < len(row) and is_number(row[j])}

    def has_number(self, row: list[str]) -> bool:
        return any(j < len(row) and is_number(row[j]) for j in self.numeric)

    def words(self, row: list[str]) -> list[str]:
        """What stands where the other rows have numbers."""
        cells = (row[j] for j in sorted(self.numeric) if j < len(row))
        return [cell for cell in cells if not is_missing(cell) and not is_number(cell)]

    def is_comment(self, row: list[str]) -> bool:
        """A label may start with # too, but then it is a number or a level, or the row has values."""
        if not row or not row[0].startswith(COMMENT_STARTS) or row[0][2:].isdecimal():
            return False
        return not (len(row) >= self.width and (any(map(is_number, row[1:])) or any(self.recurs(row))))

    def is_data(self, row: list[str]) -> bool:
        has_levels = any(recurs := self.recurs(row, often=True)) and all(recurs)
        looks_right = self.has_number(row) or (has_levels and len(set(self.words(row))) < 2)
        # Some programs put a row of numbers above the names, even over the columns of words.
        labels = [row[j] for j in self.labels if j < len(row) and row[j]]
        is_numbered = len(labels) > 1 and all(map(is_number, labels)) and not any(recurs)
        is_remark = self.is_comment(row) or (first_filled(row).endswith(":") and not any(recurs))
        return looks_right and count_filled(row) > self.filled / 2 and not (is_numbered or is_remark)

    def is_units(self, row: list[str]) -> bool:
        if count_filled(row) > 1 and not "".join(row).strip("-–"):
            return True
        labels = [j for j in self.labels if j < len(row) and row[j] and not UNIT.fullmatch(row[j])]
        may_be_a_name = any(not self.has_levels(j) and "9" not in shape_of(self.columns[j][-1]) for j in labels)
        words = self.words(row)
        is_alone = self.is_always_labelled and count_filled(row) == len(words) == 1
        return self.is_about_columns(row) and (is_alone or any(map(UNIT.fullmatch, words))) and not may_be_a_name

    def is_about_columns(self, row: list[str]) -> bool:
        """Whether a row can be no observation: it has no number, level or ID, and no word that stands for a value."""
        if self.has_number(row) or self.is_ordinary(row):
            return False
        recurs = any(j < len(row) and row[j] and self.columns[j].count(row[j]) > 1 for j in self.numeric)
        return not recurs and not any(map(BEYOND_A_LIMIT.fullmatch, self.words(row)))

    def heads_numbers(self, row: list[str]) -> bool:
        """Whether a row has words over several columns of numbers, and over none of the labels at their left."""
        has_labels = any(j < len(row) and row[j] for j in (0, *self.labels))
        return not has_labels and not self.has_number(row) and len(self.words(row)) > 1

    def unlike(self, row: list[str]) -> list[bool]:
        """For each number, whether it is far from those of its column, or has a sign or no decimals, unlike them."""
        found = []
        for j, cell in self.numbers(row).items():
            others = [other for other in self.columns[j][-_CELLS_JUDGED:] if is_number(other) and other != cell]
            low, high = min(map(_value, others or [cell])), max(map(_value, others or [cell]))
            reach = 2 * max(high - low, abs(high) / 2)
            is_inside = low - reach / 4 <= _value(cell) <= high and len(self.numeric) == 1
            is_plainer = cell.isdecimal() and not any(map(str.isdecimal, others)) and not is_inside
            has_sign = not cell[-1].isdigit() and all(other[-1].isdigit() for other in others)
            found.append(bool(others) and (is_plainer or has_sign or not low - reach <= _value(cell) <= high + reach))
        return found

    def are_in_order(self, row: list[str]) -> bool:
        """Whether the row's numbers rise as doses, years and times do, or fall as dilutions do."""
        values = list(map(_value, self.numbers(row).values()))
        return len(values) > 1 and sorted(set(values)) in (values, values[::-1] if len(values) > 3 else values)


def count_filled(row: list[str]) -> int:
    return len(row) - row.count("")


def first_filled(row: list[str]) -> str:
    return next(filter(None, row), "")


def shape_of(label: str) -> str:
    """That of "Mouse 12" and of "Rat 7" is "a 9"."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+(?: [^\W\d]+)*", "a", label))


def _value(number: str) -> float:
    value = to_number(number, ".")
    return (to_number(number, ",") or 0.0) if value is None else value


def _holds_numbers(column: list[str]) -> bool:
    present = [cell for cell in column if not is_missing(cell) and cell != '"']
    judged = present[:: len(present) // _CELLS_JUDGED + 1]
    return sum(map(is_number, judged)) > len(judged) / 2
