"""SPSS, Stata, SAS, R and Parquet files, which say for themselves what each column holds."""

import codecs
import io
import re
import tempfile
import warnings
import zoneinfo
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from workbench.data.conversion import Labelled, is_numeric, own_copy
from workbench.data.levels import level_label
from workbench.data.origin import table_note
from workbench.data.reading.missing_codes import Codes, Extremes, notes_on_codes
from workbench.data.reading.options import ReadOptions, require_size, sheet_named
from workbench.data.reading.spellings import merge_spellings
from workbench.errors import InputError
from workbench.notes import Note, Remedy
from workbench.prose import listing, quoted

_SUFFIXES = {"SPSS": "sav zsav por", "Stata": "dta", "SAS": "sas7bdat xpt", "Parquet": "parquet", "R": "rds rdata rda"}
KINDS = {suffix: kind for kind, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}
_LIBRARIES = {"Parquet": ("pyarrow.parquet", "parquet"), "R": ("rdata", "stats")}
_READERS = {"zsav": "sav", "xpt": "xport"}
_PERIODS = {
    "%-?tm": (pd.Period("1960", "M"), "%Y-%m"),
    "%-?tq": (pd.Period("1960", "Q"), "%Y-Q%q"),
    "MONYY|YYMON|MMYY|YYMM(?!DD)": (pd.Period("1960", "D"), "%Y-%m"),
    "YYQ": (pd.Period("1960", "D"), "%Y-Q%q"),
    "%-?t?d|(YY)?WEEK|YEAR|WORDDAT|QTR|JULIAN|DDMMYY|MMDDYY|YYMMDD": (pd.Period("1960", "D"), "%Y-%m-%d"),
    "MOYR|QYR|WKYR": (pd.Period("1582-10-14", "s"), "%Y-%m-%d"),
}
"""By the start of a display format of Stata, SAS or SPSS: what a stored number counts from, and how it is written."""
_PARTS_OF_A_YEAR = {"%tw": (52, "{}-W{:02}"), "%th": (2, "{}-H{}")}
_XPORT_RECORD = 80
_FROM_R = "save the table in R with write.csv"
_ENCODING = Remedy.of("encoding", None, "Choose the encoding", "set ")


def read_typed(content: bytes, suffix: str, options: ReadOptions) -> tuple[pd.DataFrame, list[Note]]:
    kind = KINDS[suffix]
    if options.cells:
        raise InputError(f"This {kind} file names its own columns, so leave `cells` out; it is for sheets and text.")
    library, extra = _LIBRARIES.get(kind, ("pyreadstat", "stats"))
    try:
        module = import_module(library)
    except ImportError:
        raise InputError(
            f"{kind} files need the '{extra}' extra; in Workbench's folder run: pip install \".[{extra}]\" "
            f"(or pip install {library.partition('.')[0]}){f', or {_FROM_R}' if kind == 'R' else ''}."
        ) from None
    try:
        if kind == "Parquet":
            data, notes = _parquet(module, content)
        elif kind == "R":
            data, notes = _from_r(module, content, options)
        else:
            data, notes = _statistical(module, content, suffix, options.encoding)
    except InputError:
        raise
    except Exception as error:  # these libraries raise many kinds of error for a damaged file
        if isinstance(error, UnicodeError) or "encoding" in str(error) or "character set" in str(error):
            raise InputError(f"The text in this {kind} file is in another encoding.", _ENCODING) from None
        way_out = _FROM_R if kind == "R" else "export it again, or as CSV"
        raise InputError(f"This {kind} file is damaged or of an unknown version; {way_out}.") from None
    data.columns = [str(name) for name in data.columns]
    if data.columns.has_duplicates:
        repeated = data.columns[data.columns.duplicated()][0]
        raise InputError(f"Several columns are called {quoted(repeated)}; rename them.")
    notes += _apply_codes(data, options.missing)
    for name in data.columns:
        if not isinstance(data[name].dtype, pd.CategoricalDtype) and pd.api.types.infer_dtype(data[name]) == "string":
            levels, more = merge_spellings(name, data[name].value_counts().to_dict(), options.merge_levels)
            data[name] = data[name].map({text: level or None for text, level in levels.items()})
            notes += more
    return data, notes


def _apply_codes(data: pd.DataFrame, missing: str | None) -> list[Note]:
    extremes, blanked = {}, {}
    for name, codes in zip(data.columns, Codes.by_column(missing, list(data.columns)), strict=True):
        column = data[name]
        levels = column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else ()
        labelled = {level: level.code for level in levels if isinstance(level, Labelled)}
        if codes.texts:
            named = [*codes.texts, *(level for level, code in labelled.items() if code in codes.numbers)]
            is_code = column.isin(codes.numbers if is_numeric(column) else named) & column.notna()
            blanked[name] = int(is_code.sum())
            column = data[name] = column.mask(is_code)
        if labelled or is_numeric(column):
            numbers = column.astype(object).map(labelled) if labelled else column
            extremes[name] = Extremes()
            extremes[name].add(numbers.to_numpy(float, na_value=np.nan))
    return notes_on_codes(extremes, blanked, missing)


def _parquet(module: Any, content: bytes) -> tuple[pd.DataFrame, list[Note]]:
    file = module.ParquetFile(io.BytesIO(content))
    require_size(file.metadata.num_rows, file.metadata.num_columns)
    data = file.read().to_pandas()
    return own_copy(data.reset_index(drop=not any(data.index.names))), []


def _from_r(module: Any, content: bytes, options: ReadOptions) -> tuple[pd.DataFrame, list[Note]]:
    def dates(counts: Any, _: Any, unit: Any = "D") -> Any:
        return pd.to_datetime(np.ma.filled(np.ma.asarray(counts, dtype=float), np.nan), unit=unit)

    def times(seconds: Any, attributes: Any) -> Any:
        moments, zone = dates(seconds, attributes, "s"), str(next(iter(attributes.get("tzone", ())), ""))
        if zone in ("UTC", "GMT"):
            return moments
        if zone in zoneinfo.available_timezones():
            return moments.tz_localize("UTC").tz_convert(zone)
        on_times[:] = [table_note("Times that have no known time zone in the file are given in UTC.")]
        return moments

    def frame(columns: Any, attributes: Any) -> Any:
        return known["data.frame"](dict(pair for item in columns.items() for pair in _unnested(*item)), attributes)

    on_times: list[Note] = []
    known = module.conversion.DEFAULT_CLASS_MAP
    constructors = {**known, "Date": dates, "POSIXct": times, "data.frame": frame}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # one for each class, such as a tibble's, that is read as a plainer one
        parsed = module.parser.parse_data(content, extension=".rda" if content.startswith(b"RD") else ".rds")
        found = module.conversion.convert(parsed, constructors, default_encoding=options.encoding)
    objects = found if isinstance(found, dict) else {"": found}
    tables = {str(name): table for name, table in objects.items() if isinstance(table, pd.DataFrame)}
    if not tables:
        raise InputError(f"This R file holds no data frame; {_FROM_R}.")
    names = list(tables)
    largest = max(names, key=lambda name: tables[name].size)
    chosen = largest if options.sheet is None else sheet_named(options.sheet, names)
    data = tables[chosen]
    require_size(*data.shape)
    if data.index.dtype.kind not in "iu" and "row names" not in data:
        data = data.reset_index(names="row names")
    data = data.reset_index(drop=True)
    for name in data.columns[[isinstance(dtype, pd.Int32Dtype | pd.Float64Dtype) for dtype in data.dtypes]]:
        is_whole = data[name].dtype.kind == "i" and not data[name].hasnans
        data[name] = data[name].to_numpy(np.int64) if is_whole else data[name].to_numpy(float, na_value=np.nan)
    data.attrs["sheets"] = names
    named = f"The data frame {quoted(chosen)}" if chosen else "The data frame"
    notes = [table_note(f"{named} is read without R; if a column looks wrong, {_FROM_R}."), *on_times]
    if options.sheet is None and len(names) > 1:
        others = listing(quoted(name) for name in names if name != chosen)
        notes.append(table_note(f"The file also holds {others}.", Remedy.of("sheet", None, "Choose another", "set ")))
    return data, notes


def _unnested(name: str, column: Any) -> Iterator[tuple[str, Any]]:
    """R's scale() and aggregate() put a matrix in one column. Its own columns are named as R prints them."""
    if getattr(column, "ndim", 1) != 2:
        yield name, column
    elif isinstance(column, pd.DataFrame):
        yield from ((f"{name}.{inner}", column[inner].array) for inner in column)
    else:
        is_named = hasattr(column, "dims") and column.dims[1] in column.coords
        names = column[column.dims[1]].to_numpy() if is_named else range(1, column.shape[1] + 1)
        for j, inner in enumerate(names):
            yield f"{name}.{inner}" if len(names) > 1 else name, getattr(column, "values", column)[:, j]


def _statistical(module: Any, content: bytes, suffix: str, encoding: str | None) -> tuple[pd.DataFrame, list[Note]]:
    read = getattr(module, f"read_{_READERS.get(suffix, suffix)}")
    arguments = {"encoding": _for_iconv(encoding)} if encoding and suffix != "por" else {}
    on_dates = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"table.{suffix}")
        path.write_bytes(content)
        described = read(str(path), metadataonly=True, **arguments)[1]
        require_size(described.number_rows or 0, described.number_columns)
        try:
            data, described = read(str(path), **arguments)
        except (OverflowError, ValueError):
            data, described = read(str(path), disable_datetime_conversion=True, **arguments)
            on_dates = [table_note("A date is beyond the calendar, so dates are left as the numbers that are stored.")]
    if suffix == "xpt" and _is_cut_short(content, len(data), sum(described.variable_storage_width.values())):
        raise InputError("This SAS file is damaged: it ends before its last row; copy or export it again.")
    is_unmarked = suffix == "dta" and not re.match(b"<stata_dta><header><release>11[89]", content)
    notes = _apply_labels(data, described.variable_value_labels)
    notes += on_dates or _name_periods(data, described.original_variable_types)
    texts = (str(value) for name in data if not is_numeric(data[name]) for value in data[name].unique())
    if is_unmarked and not encoding and not all(map(str.isascii, texts)):
        remedy = Remedy.of("encoding", None, "Choose the encoding", "if letters look wrong, set ")
        notes.append(table_note("This older Stata file does not name its encoding, and is read as cp1252.", remedy))
    return data, notes


def _name_periods(data: pd.DataFrame, formats: dict[str, str | None]) -> list[Note]:
    """Dates that are stored as a count of months, days or the like become levels, which keep the count."""
    named = []
    for name in filter(lambda name: is_numeric(data[name]), formats):
        shown = formats[name] or ""
        if _period(0, shown) and len(counts := np.unique(data[name].dropna())) and np.abs(counts).max() < 1e11:
            texts = [_period(int(count // 1), shown) for count in counts]
            is_exact = len(set(texts)) == len(texts)  # else several days share a month, which is no one number
            levels = list(map(Labelled, texts, counts.tolist()) if is_exact else dict.fromkeys(texts))
            labelled = data[name].map(dict(zip(counts, texts, strict=True)))
            data[name] = pd.Categorical(labelled, pd.Index(levels, dtype=object))
            named.append(f"{name} ({texts[0]})")
    said = f"The dates in {listing(named)} are read as levels, not as the numbers that are stored."
    return [table_note(said)] if named else []


def _period(count: int, shown: str) -> str:
    if shown[:3] in _PARTS_OF_A_YEAR:
        parts, form = _PARTS_OF_A_YEAR[shown[:3]]
        return form.format(1960 + count // parts, count % parts + 1)
    return next(((start + count).strftime(form) for key, (start, form) in _PERIODS.items() if re.match(key, shown)), "")


def _for_iconv(encoding: str) -> str:
    name = codecs.lookup(encoding).name.replace("iso8859", "iso-8859").replace("_", "-").removesuffix("-sig")
    return {"mac-roman": "macintosh", "shift-jis": "shift_jis"}.get(name, name).upper()


def _is_cut_short(content: bytes, rows: int, row_bytes: int) -> bool:
    """A transport file is made of whole records, and only blanks follow its last row."""
    header = re.search(rb"HEADER RECORD\*{7}OBS(V8)? +HEADER RECORD!{7}(.{32})", content, re.DOTALL)
    if len(content) % _XPORT_RECORD or not header:
        return True
    stated = header[2].strip() if header[1] else b""
    rest = content[header.end() + rows * row_bytes :].lstrip(b" \0")
    return (stated.isdigit() and int(stated) > rows) or not (rest == b"" or rest.startswith(b"HEADER RECORD"))


def _apply_labels(data: pd.DataFrame, value_labels: dict[str, dict[Any, str]]) -> list[Note]:
    labelled, unlabelled = [], []
    for name, labels in value_labels.items():
        codes = sorted(data[name].dropna().unique())
        if sum(code in labels for code in codes) * 2 < len(codes) or not codes:
            unlabelled.append(name)  # a measurement with a label on one or two special values
            continue
        texts = [str(labels.get(code, level_label(code))) for code in codes]
        pairs = zip(texts, map(level_label, codes), strict=True)
        levels = [text if texts.count(text) == 1 else f"{text} ({code})" for text, code in pairs]
        if not isinstance(codes[0], str):
            levels = [Labelled(level, float(code)) for level, code in zip(levels, codes, strict=True)]
        positions = pd.Categorical(data[name], categories=codes).codes
        data[name] = pd.Categorical.from_codes(positions, pd.Index(levels, dtype=object))
        labelled.append(name)
    notes = []
    if labelled:
        said = f"The value labels of {listing(labelled)} are their levels; as a response or covariate, the codes count."
        notes.append(table_note(said))
    if unlabelled:
        notes.append(table_note(f"Most values of {listing(unlabelled)} have no label, so the values are kept."))
    return notes
