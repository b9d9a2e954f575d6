"""One column of a table as numbers, or as levels."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from workbench.data.levels import level_label, natural_key
from workbench.data.origin import row_numbers_of
from workbench.errors import InputError
from workbench.prose import quoted

MISSING_MARKERS = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "<na>", "missing", ".", "-", "--", "–", "—", "?"}
    | {"#n/a", "#na", "#nv", "#null!", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "[]"}
)
LARGEST_SQUARED = 1e140
"""Sums of squares of larger values, or of smaller differences than its reciprocal, cannot be taken."""
_MOST_ROWS_OF_A_NUMBERED_TABLE = 12


class Labelled(str):
    """A value label of SPSS or Stata. As a level it is its text, and as a number it is its code."""

    code: float

    def __new__(cls, text: str, code: float) -> "Labelled":
        label = super().__new__(cls, text)
        label.code = code
        return label

    def __getnewargs__(self) -> tuple[str, float]:  # type: ignore[override]
        return str(self), self.code

    def __float__(self) -> float:
        return self.code


def is_numeric(column: pd.Series) -> bool:
    return types.is_numeric_dtype(column) and not types.is_bool_dtype(column) and not types.is_complex_dtype(column)


def mostly_numbers(column: pd.Series) -> bool:
    """A text column that is nearly all different numbers is a measurement with a slip in it, not a factor."""
    if not (types.is_object_dtype(column) or isinstance(column.dtype, pd.StringDtype)):
        return False
    numbers = [_number(value) for value in _factorize(column.iloc[:10_000])[1]]
    return sum(number is not None for number in numbers) >= max(8, 0.8 * len(numbers))


def as_numbers(data: pd.DataFrame, name: str, way_out: str = "correct it, or leave it blank") -> np.ndarray:
    """The column as floats, with NaN for what is missing."""
    column = data[name]
    if is_numeric(column) or types.is_bool_dtype(column):
        numbers = (
            column.to_numpy(float) if isinstance(column.dtype, np.dtype) else column.to_numpy(float, na_value=np.nan)
        )
    else:
        codes, distinct = _factorize(column)
        parsed = np.full(len(distinct) + 1, np.nan)
        for i, value in enumerate(distinct):
            if (number := _number(value)) is None:
                row = row_numbers_of(data).name(data.index[np.argmax(codes == i)])
                raise InputError(f"Column {quoted(name)} must hold numbers, but {row} has {quoted(value)}; {way_out}.")
            parsed[i] = number
        numbers = parsed[codes]
    if (infinite := np.isinf(numbers)).any():
        row = row_numbers_of(data).name(data.index[np.argmax(infinite)])
        raise InputError(f"Column {quoted(name)} has an infinite value in {row}; correct it, or leave it blank.")
    return numbers


def as_levels(column: pd.Series, most: int | None = None) -> tuple[np.ndarray, list[object]]:
    """Each row's level as a code, -1 where it is blank, and the levels in their own or their natural order."""
    categorical = isinstance(column.dtype, pd.CategoricalDtype)
    if categorical and most is not None and len(column.dtype.categories) > most:
        column = column.cat.remove_unused_categories()
    codes, found = (column.array.codes, column.dtype.categories) if categorical else _factorize(column)
    if most is not None and len(found) > most:  # before the levels are sorted, which would take far longer
        raise InputError(
            f"Column {quoted(column.name)} has {len(found):,} levels, beyond the limit of {most:,}, "
            "so it looks like an ID and not a factor; leave it out, or make it a covariate if it is a measurement."
        )
    distinct = found.tolist()
    labels = [level_label(value) for value in distinct]
    # Values that read the same, such as 1 and "1", are one level.
    by_label = {label: value for label, value in zip(labels, distinct, strict=True) if label.strip()}
    ordered = list(by_label) if categorical else sorted(by_label, key=lambda label: natural_key(by_label[label]))
    if ordered != labels:
        position = {label: i for i, label in enumerate(ordered)}
        codes = np.array([position.get(label, -1) for label in labels] + [-1])[codes]
    return codes, [by_label[label] for label in ordered]


def _factorize(column: pd.Series) -> tuple[np.ndarray, pd.Index]:
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:
        raise InputError(
            f"Column {quoted(column.name)} holds lists or the like; give each cell a single value."
        ) from None
    return codes, distinct


def _number(value: object) -> float | None:
    if isinstance(value, str) and not isinstance(value, Labelled):
        if value.strip().casefold() in MISSING_MARKERS:
            return np.nan
        if "_" in value:  # Python would read 1_0 as ten
            return None
    if isinstance(value, complex):
        return None
    try:
        return float(value)  # type: ignore[arg-type]
    except OverflowError:
        return np.inf
    except (TypeError, ValueError):
        return None


def own_copy(data: object) -> pd.DataFrame:
    """A pandas table that later edits of the original cannot reach, with text for column names.

    Named levels of the index become columns, and numbers held as objects become numbers.
    """
    given = data if isinstance(data, pd.DataFrame) else _as_pandas(data)
    own = given.copy(deep=pd.__version__.startswith("2."))  # from pandas 3, any write makes its own copy
    if not all(isinstance(name, str) for name in own.columns):
        own.columns = [str(name) for name in own.columns]
    _index_into_columns(own)
    for j, dtype in enumerate(own.dtypes):
        if isinstance(dtype, pd.ArrowDtype) and str(dtype).startswith("dictionary"):
            own.isetitem(j, _as_categorical(own.iloc[:, j]))
        elif types.is_object_dtype(dtype) and (numbers := _held_numbers(own.iloc[:, j])) is not None:
            own.isetitem(j, numbers)
    return own


def is_frame(data: Any) -> bool:
    """Whether this is a table of pandas, polars, Arrow or the like."""
    if isinstance(data, pd.DataFrame) or _is_arrow(data):
        return True
    import narwhals

    return isinstance(narwhals.from_native(data, pass_through=True), narwhals.DataFrame | narwhals.LazyFrame)


def _is_arrow(data: object) -> bool:
    return type(data).__module__.startswith("pyarrow") and hasattr(data, "column_names")


def _as_pandas(data: Any) -> pd.DataFrame:
    if not is_frame(data):
        raise InputError(
            f"The data must be a pandas DataFrame, or a table of polars or Arrow, not {type(data).__name__}; "
            "for a file, use wb.read_table(path)."
        )
    if _is_arrow(data):
        return data.to_pandas()
    import narwhals

    frame = narwhals.from_native(data)
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    try:
        return frame.to_pandas()
    except ImportError:  # polars goes by way of pyarrow, which it does not bring along
        columns = {name: frame[name].to_list() for name in frame.columns}
        for name, kind in frame.schema.items():
            if isinstance(kind, narwhals.Enum):
                columns[name] = pd.Categorical(columns[name], list(kind.categories))
        return pd.DataFrame(columns)


def _index_into_columns(data: pd.DataFrame) -> None:
    """The index stays, to name the rows, but gives up its names, which pandas would find ambiguous."""
    index = data.index
    names = [name for name in index.names if isinstance(name, str) and name not in data.columns]
    numbers_the_rows = types.is_numeric_dtype(index) and len(index) > _MOST_ROWS_OF_A_NUMBERED_TABLE
    if not names or len(set(names)) < len(names) or (numbers_the_rows and index.is_unique):
        return
    for position, name in enumerate(names):
        data.insert(position, name, index.get_level_values(name))
    data.index = index.set_names([None if name in names else name for name in index.names])


def _as_categorical(column: pd.Series) -> pd.Categorical:
    import pyarrow

    return pyarrow.array(column.array).to_pandas().array


def _held_numbers(column: pd.Series) -> np.ndarray | None:
    if types.infer_dtype(column) not in ("integer", "floating", "mixed-integer-float", "integer-na", "decimal"):
        return None
    is_whole = types.infer_dtype(column, skipna=False) == "integer"
    try:
        numbers = column.to_numpy(np.int64) if is_whole else column.mask(column.isna(), np.nan).to_numpy(float)
    except (ArithmeticError, ValueError):
        return None
    # Long IDs that a float cannot tell apart stay as they are.
    is_rounded = not is_whole and (np.abs(numbers) >= 2**53).any() and any(isinstance(value, int) for value in column)
    return None if is_rounded else numbers
