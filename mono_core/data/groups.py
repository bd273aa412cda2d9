"""Group labels, as codes in the order that results use."""

import unicodedata
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from ..core.arrays import Integers, Mask
from ..core.limits import check_groups
from ..errors import DataError
from ..text.messages import listing, quote

Label = TypeVar("Label")
_MISSING = {"", "nan", "<NA>", "NaT"}  # a blank, or what astype(str) makes of a missing value


class Coded(NamedTuple):
    """Labels as numbers."""

    names: list[Hashable]  # the distinct labels
    codes: Integers  # each row's place among them, or −1 if it has no label


def position(label: Hashable, groups: list[Hashable], argument: str) -> int:
    """The place of the group that an argument names."""
    if label not in groups:
        raise DataError(f"The {argument} {quote(label)} is not a group. Try {listing(groups)}.")
    return groups.index(label)


def encode(
    labels: pd.Series | None, n_rows: int, check_values: bool, covariate: Hashable | None = None
) -> Coded:
    """The groups, in category order or else sorted.

    It also codes the levels of a factor, whose name is then ``covariate``.
    """
    if labels is None:
        return Coded(["all"], np.zeros(n_rows, dtype=np.int16))
    labels = as_labels(labels)
    what = "group" if covariate is None else quote(covariate)
    names, codes = _factorize(labels)
    # Adding 1 gives the missing labels' code, −1, a count of its own, which is then skipped.
    counts = np.bincount(codes.astype(np.intp, copy=False) + 1)[1:]
    used = np.flatnonzero(counts).tolist()  # a category may have no rows
    check_groups(len(used), "groups" if covariate is None else f"levels of {what}")
    used = [code for code in used if _as_read(names[code]) not in _MISSING]
    if not isinstance(labels.dtype, pd.CategoricalDtype):
        used = _sorted_by_name(used, names)

    # The new code for each old one. As an index, −1 finds the extra last place, and so stays −1.
    new_codes = np.full(len(names) + 1, -1, dtype=np.int16)
    new_codes[used] = np.arange(len(used))
    coded = Coded([names[code] for code in used], new_codes.take(codes))
    if check_values and (twins := lookalikes(coded.names)):
        raise DataError(
            f"The {what} labels {listing(twins)} differ only in case, spaces, stops, invisible "
            f"characters or type. Make them one, as by data.replace({quote(twins[1])}, "
            f"{quote(twins[0])}). If they are different groups, pass check_values=False."
        )
    return coded


def require_labels(coded: Coded, required: Mask, rows: pd.Index, what: str = "group") -> None:
    """Refuse any of the ``required`` rows that has no label."""
    unlabelled = (coded.codes < 0) & required
    if unlabelled.any():
        raise DataError(
            f"The {what} label is missing in rows {listing(rows[unlabelled])}. Fill it in, or "
            "drop those rows. (pandas reads the label NA as missing; mc.read_table does not.)"
        )


def _factorize(labels: pd.Series) -> Coded:
    """In category order, or else in order of appearance."""
    if isinstance(labels.dtype, pd.CategoricalDtype):
        return Coded(labels.array.categories.tolist(), labels.array.codes)
    # On the plain array, pandas hashes each string once and not twice, and builds no index.
    holds_python_strings = getattr(labels.dtype, "storage", "") == "python"
    is_plain = holds_python_strings or labels.dtype == np.int64
    codes, names = pd.factorize(np.asarray(labels) if is_plain else labels)
    return Coded(names.tolist(), codes)


def _sorted_by_name(codes: list[int], names: list[Any]) -> list[int]:
    try:
        return sorted(codes, key=lambda code: names[code])
    except TypeError:  # labels of mixed types, or of one with no order
        return sorted(codes, key=lambda code: str(names[code]))


def as_labels(column: pd.Series) -> pd.Series:
    """The column, with bytes as text and an ordered Arrow dictionary as a Categorical."""
    arrow_type = getattr(column.dtype, "pyarrow_dtype", None)
    if getattr(arrow_type, "ordered", False):
        return column.array.__arrow_array__().to_pandas().set_axis(column.index)
    if column.dtype == object and infer_dtype(column) == "bytes":
        return column.str.decode("utf-8", errors="backslashreplace")
    return column


def lookalikes(labels: Iterable[Label], ignore_case: bool = True) -> list[Label]:
    """The first two labels that a reader would take for one, such as "TAU" and "tau."; or none."""
    seen: dict[str, Label] = {}
    for label in labels:
        key = _as_read(label).rstrip(".")
        key = key.casefold() if ignore_case else key
        if key in seen:
            return [seen[key], label]
        seen[key] = label
    return []


def _as_read(label: object) -> str:
    """With full-width letters made plain, and without spaces or invisible characters."""
    text = unicodedata.normalize("NFKC", str(label))
    return "".join(letter for letter in text if letter.isprintable() and not letter.isspace())
