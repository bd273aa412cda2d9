"""A table from SPSS, Stata or SAS, by pyreadstat: then its missing codes, and then its labels."""

import io
import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError, warn
from ..text.messages import listing
from . import transport
from .cell_values import label, tidy
from .columns import as_identifiers, as_labels, narrowed
from .options import Options
from .sheet import Column
from .source import refusing_damage, require_size

Labels = dict[Any, str]  # of a variable's codes

_EXPORT_AGAIN = "If its text is not UTF-8, pass `encoding`, such as 'cp1252'. Or export it again."
# The names count as line 1, as they do once the table is exported as text.
_FIRST_LINE = 2
# SAS may store a number in four bytes, and 99.9 then comes back only as closely as this.
_SHORT_PRECISION = 1e-6
_MEANS_MISSING = re.compile(
    r"""
      \b( not | never ) \ ( \w+\ )? ( assessed | measured | done | recorded | known | applicable
                                    | available | asked | answered | collected | tested | seen )
    | \bno\ ( answer | response\ given | data | information )
    | \b( missing | unknown | refus\w+ | n/?a | skipped )\b
    | \b( lost\ to | withdr\w+ | drop(ped)?\ ?out )\b
    | \bdo(n.t|\ not)\ know
    """,
    re.IGNORECASE | re.VERBOSE,
)


def read_statistical(
    content: bytes,
    kind: str,
    sheet: str | int | None,
    encoding: str | None,
    use_labels: bool,
    options: Options,
) -> pd.DataFrame:
    """The table, with every record that the caller has not skipped."""
    if kind == "xport":
        content = transport.one_table(content, sheet)
    data, about = _by_pyreadstat(content, kind, encoding)
    options.require_columns(list(data))
    data.index += _FIRST_LINE
    data = data.drop(index=list(options.skip_rows), errors="ignore")
    if data.empty:
        raise DataError("The file has no records. Check how it was exported, and `skip_rows`.")

    table = {}
    labels = {}
    for name, values in data.items():
        table[name], labels[name] = _without_missing(name, values, about, options)
    categorical = _fully_labelled(table, labels) if use_labels else set()

    doubtful = {}
    for name, values in table.items():
        if name in categorical:
            values = _as_categorical(values, labels[name])
        if name == options.index_name:
            table[name] = as_identifiers(_as_column(name, values), options)
        elif name in options.text:
            table[name] = as_labels(_as_column(name, values), set())
        elif name not in categorical and (
            codes := _off_the_scale(values, labels[name], use_labels)
        ):
            doubtful[name] = list(codes.values())
            table[name] = as_labels(_as_column(name, values.astype(object).replace(codes)), set())
        else:
            table[name] = values.reset_index(drop=True)
    _warn_of_codes(doubtful, options)
    return pd.DataFrame(table)


def _by_pyreadstat(content: bytes, kind: str, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    """The table as it is stored, and what the file says about it."""
    import pyreadstat

    read = getattr(pyreadstat, f"read_{kind}")
    settings: dict[str, Any] = {"dates_as_pandas_datetime": True}
    if encoding:
        settings["encoding"] = encoding
    if kind == "sav":  # the others mark a missing value by a letter, which is read as NaN
        settings["user_missing"] = True
    with refusing_damage("SPSS, Stata or SAS file", _EXPORT_AGAIN):
        _, about = read(io.BytesIO(content), metadataonly=True, **settings)
        require_size(about.number_rows or 0, about.number_columns)
        if kind == "xport":
            transport.require_whole_rows(content, sum(about.variable_storage_width.values()))
        return read(io.BytesIO(content), **settings)


def _without_missing(
    name: str, values: pd.Series, about: Any, options: Options
) -> tuple[pd.Series, Labels]:
    """A variable's values and labels, but for codes that the file or the caller calls missing."""
    is_text = about.readstat_variable_types[name] == "string"
    labels = {
        code: label(tidy(meaning))
        for code, meaning in about.variable_value_labels.get(name, {}).items()
        if isinstance(code, str) == is_text  # which leaves out Stata's .a, .b, ...
    }
    given = options.codes(name)

    def is_missing(codes: pd.Series) -> pd.Series:
        found = codes.isin([code for code, meaning in labels.items() if meaning in given])
        for limits in about.missing_ranges.get(name, []):
            found |= codes.between(limits["lo"], limits["hi"])
        if is_text:
            return found | codes.isin(["", *given])
        for code in options.numeric_codes(name):
            is_short = about.readstat_variable_types[name] == "float"
            found |= codes == (float(np.float32(code)) if is_short else code)
            if not code.is_integer():
                found |= np.isclose(codes, code, rtol=_SHORT_PRECISION, atol=0)
        return found

    held = pd.api.types.infer_dtype(values)
    if is_text:
        values = values.map(tidy)
    elif held in ("integer", "floating", "mixed-integer-float", "integer-na", "empty"):
        values = values.astype(float) if values.dtype == object else values
    else:  # dates, or times of day
        return (values.map(str, na_action="ignore") if held == "time" else values), {}

    codes = pd.Series(sorted(labels), dtype=object if is_text else float)
    kept = {code: labels[code] for code in codes[~is_missing(codes)].dropna()}
    values = values.mask(is_missing(values))
    if values.dtype.kind == "f":
        values = pd.Series(narrowed(values.to_numpy()), values.index)
    return values, kept


def _fully_labelled(table: dict[str, pd.Series], labels: dict[str, Labels]) -> set[str]:
    """The variables whose values all have labels.

    Variables with the same labels are one scale, and are judged together. So a score that is
    labelled at its ends stays a score at a visit where everyone happens to be at an end.
    """
    scales = {name: tuple(own.items()) for name, own in labels.items() if own}
    partly_labelled = {
        scale
        for name, scale in scales.items()
        if not table[name].dropna().isin(list(labels[name])).all()
    }
    return {name for name, scale in scales.items() if scale not in partly_labelled}


def _as_categorical(values: pd.Series, labels: Labels) -> pd.Series:
    """Every declared level, used or not. Codes with the same label stay apart: "mild (2)"."""
    repeats = Counter(labels.values())
    levels = [
        meaning if meaning and repeats[meaning] == 1 else f"{meaning} ({label(code)})".strip()
        for code, meaning in labels.items()
    ]
    places = pd.Index(list(labels)).get_indexer(values)
    return pd.Series(pd.Categorical.from_codes(places, levels), values.index)


def _off_the_scale(values: pd.Series, labels: Labels, use_labels: bool) -> Labels:
    """The labelled codes in use that may be no measurements, such as 70 for "not assessed".

    In any language, that is a code beyond the scale's ends. The ends are the nearest labelled
    codes on both sides of the unlabelled values; and 0 or 1 may start a scale that has no top.
    """
    if not labels or values.dtype.kind not in "if":
        return {}
    unlabelled = values[~values.isin(list(labels))].dropna()
    low, high = -np.inf, np.inf
    are_anchors = len(labels) > 2 and len(set(np.diff(list(labels)))) == 1  # as 0, 5 and 10 are
    if use_labels and len(unlabelled) and not are_anchors:
        low, high = unlabelled.min(), unlabelled.max()
        bottom = max((code for code in labels if code < low), default=low)
        top = min((code for code in labels if code > high), default=high)
        if bottom in labels and top in labels:
            low, high = bottom, top
        elif bottom in (0, 1):
            low = bottom
    return {
        code: meaning
        for code, meaning in labels.items()
        if (values == code).any() and (_MEANS_MISSING.search(meaning) or not low <= code <= high)
    }


def _warn_of_codes(doubtful: dict[str, list[str]], options: Options) -> None:
    if not doubtful:
        return
    name, meanings = next(iter(doubtful.items()))
    warn(
        f"Kept as text: {listing(doubtful)}. Among the numbers of {name!r} is a code labelled "
        f"{meanings[0]!r}, which the file does not declare missing. If it is, pass "
        f"{options.also_missing(doubtful)}. If it is a measurement, .replace() the label with its "
        "number, and use .astype(float)."
    )


def _as_column(name: str, values: pd.Series) -> Column:
    cells = values.astype(object).where(values.notna(), "")
    return Column.of(name, cells.to_numpy(), values.index.to_numpy())
