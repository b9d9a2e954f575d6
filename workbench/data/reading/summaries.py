"""The arithmetic of a proof: whether numbers are the sum, mean or spread of others, and how easily by chance."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from math import inf, prod

import numpy as np

_SUMS = (
    "totals?|sums?|summe|gesamt(?:summe|ergebnis)?|zwischensumme|ergebnis|insgesamt|somme|totale|totaal|suma|soma|"
    "summa|celkem|razem|итого|всего|合計|合计|总计|小計|小计|overall|all|summary|Σ"
)
_MEANS = (
    "means?|averages?|avg|mittelwerte?|mittel|mw|durchschnitt|moyennes?|media|média|promedio|gemiddelde|průměr|"
    "średnia|среднее|平均值?|ø|x̄"
)
_SPREADS = r"s\.?d|std?\.? ?dev|std|stabw|standard deviation|standardabweichung|[ée]cart[- ]type"
_WORDS = {
    ("sum", "mean", "count"): _SUMS,  # a pivot table calls each of these a total
    ("mean",): _MEANS,
    ("sd", "population sd"): _SPREADS,
    ("se",): r"s\.?e\.?m?|std?\.? ?err(?:or)?|standard error",
    ("variance",): "var|variance",
    ("cv", "cv in percent"): "cv",
    ("median",): "medians?",
    ("min",): "min|minimum",
    ("max",): "max|maximum",
    ("range",): "range",
    ("count",): "n|count|anzahl",
    ("from a model",): "lsd|hsd|sed",
}
_STATISTICS: dict[str, Callable[[np.ndarray], float]] = {
    "sd": lambda x: x.std(ddof=1),
    "population sd": np.std,
    "se": lambda x: x.std(ddof=1) / len(x) ** 0.5,
    "variance": lambda x: x.var(ddof=1),
    "cv": lambda x: x.std(ddof=1) / x.mean(),
    "cv in percent": lambda x: 100 * x.std(ddof=1) / x.mean(),
    "median": np.median,
    "min": np.min,
    "max": np.max,
    "range": np.ptp,
}
_FORM = r"(?<!\w)(?:(?:grand|sub|sous|group|overall)[ -]?)?(?:{})(?!\w)"
_PATTERNS = {statistics: re.compile(_FORM.format(words), re.IGNORECASE) for statistics, words in _WORDS.items()}
SUMMARY_WORD = re.compile(_FORM.format("|".join(_WORDS.values())), re.IGNORECASE)
ALSO_A_LEVEL = re.compile(
    r"average|media|mittel|soma|all|overall|min\w*|max\w*|median|range|count|\w\w?|var|std|sem|lsd", re.IGNORECASE
)
USUAL = ("sum", "mean", "sd", "se")
"""What a row is tried for when its label says nothing."""

_COARSE = 0.01
_ROUNDING_ERROR = 1e-13
"""Relative; that of a long sum, of which a spreadsheet keeps 15 digits."""


def statistics_named(label: str) -> tuple[tuple[str, ...], str]:
    """What a label calls its row, and the rest of the label, as "sand" in "sand Total"."""
    named = tuple(name for names, pattern in _PATTERNS.items() if pattern.search(label) for name in names)
    return named, re.sub(r"\(?[\d.,]+ ?%\)?", "", SUMMARY_WORD.sub("", label)).strip(" .:=()-–%±+/")


def chance_of(columns: Iterable[tuple[float, np.ndarray, np.ndarray, np.ndarray]], names: tuple[str, ...]) -> float:
    """Roughly how often a row of data would agree this well with the named statistics of some rows; inf if not.

    Each column gives the row's value, the values of those rows, the count and sum of any more of them that are no
    longer held, and some ordinary values, which show the column's spread and how finely it is measured.
    """
    chances = {}
    with np.errstate(all="ignore"):
        for value, summed, earlier, ordinary in columns:
            summed, ordinary = summed[np.isfinite(summed)], ordinary[np.isfinite(ordinary)]
            if not len(summed) or not len(ordinary):
                return inf
            if (summed == value).all():
                continue  # the dose that the whole group has
            count, total = earlier[0] + len(summed), earlier[1] + summed.sum()
            known = {"sum": total, "mean": total / count, "count": count}
            if len(summed) > 1 and not earlier[0]:
                known |= {name: _STATISTICS[name](summed) for name in names if name in _STATISTICS}
            error = min((abs(known[name] - value) for name in names if name in known), default=inf)
            if not error <= _step(value) / 2 + _ROUNDING_ERROR * abs(value):
                return inf
            chance = _coincidence(value, error, summed, ordinary)
            # Among coarse numbers, some statistic fits almost any. By value, since a copy of a column proves no more.
            chances[value] = min(1, chance * len(names)) if chance > _COARSE else chance
    return prod(chances.values())


def _coincidence(value: float, error: float, summed: np.ndarray, ordinary: np.ndarray) -> float:
    """The chance that a measurement falls on the value: the width of its last digit, against the data's spread."""
    finest = min(map(_step, ordinary.tolist()))
    width = max(min(_step(value), max(finest, 2 * error)), 2 * _ROUNDING_ERROR * abs(value))
    chance = 0.0
    for others in (ordinary, summed):
        spread = max(others.std(ddof=1) if len(others) > 1 else 0, finest)
        # The density of Student's t on 3 df, whose long tails allow for a treatment with a large effect.
        chance = max(chance, width * 0.37 / spread / (1 + ((value - others.mean()) / spread) ** 2 / 3) ** 2)
    if _step(value) < finest:
        chance /= len(ordinary) + 1  # that this one of them all should have the most decimals
    return float(min(1, max(chance, np.mean(ordinary == value))))


def _step(value: float) -> float:
    """The unit of the last digit."""
    return 10.0 ** min(0, int(Decimal(f"{value:.15g}").as_tuple().exponent))
