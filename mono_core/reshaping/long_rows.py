"""Checks on a table with a row for each measurement: each needs its own subject and visit."""

from collections.abc import Hashable
from typing import NamedTuple

import pandas as pd

from ..core.limits import MAX_VARIABLES, check_variables
from ..data import column_names, groups, schedule
from ..errors import DataError, warn
from ..text.messages import listing, quote

# A column with more distinct values is not suggested as what tells repeated rows apart.
_FEW_LABELS = 30


class LongColumns(NamedTuple):
    """What the columns of a long table are for."""

    subject: list[Hashable]
    time: Hashable
    value: Hashable
    group: list[Hashable]  # empty if there is none
    keep: list[Hashable]

    @property
    def keys(self) -> list[Hashable]:
        """The columns that together should identify a row."""
        return [*self.subject, self.time]


def check(rows: pd.DataFrame, names: LongColumns) -> None:
    """Refuse or warn of faults among ``rows``, which are those that have a value."""
    _require_no_derived_rows(rows)
    for key in names.keys:
        _require_present(rows[key])
    _check_schedule(rows, names)
    for key in names.keys:
        if rows[key].dtype.kind == "O":
            _require_one_spelling(rows[key], ignore_case=key == names.time)
            _require_one_case(rows[key], rows[names.time])
    _require_distinct_visits(rows, names)


def _require_no_derived_rows(rows: pd.DataFrame) -> None:
    """In CDISC's ADaM tables, DTYPE marks a row that was computed, as by carrying one forward."""
    for name in rows.columns:
        if str(name).upper() != "DTYPE":
            continue
        kinds = groups.as_labels(rows[name]).dropna().astype(str).str.strip()
        derived = kinds[kinds != ""]
        if len(derived):
            raise DataError(
                f"{len(derived):,} rows have {name} {listing(derived.unique())}, so their values "
                "were derived and not observed, yet they would be analysed as observed. Keep "
                f"only the others: long[long[{name!r}].isna() | (long[{name!r}] == '')]. To keep "
                f"them, drop column {name!r}."
            )


def _check_schedule(rows: pd.DataFrame, names: LongColumns) -> None:
    """Times that are each subject's own give a right table, but one that is mostly empty."""
    attendance = rows.groupby(names.time, observed=True, sort=False).size().to_numpy()
    most_held = rows.groupby(names.subject, observed=True, sort=False)[names.time].nunique().max()
    fault = schedule.own_times(attendance, most_held)
    if fault and len(attendance) > MAX_VARIABLES:
        raise DataError(f"{fault} The limit is {MAX_VARIABLES} visits.")
    check_variables(len(attendance))
    if fault and most_held == 1:
        raise DataError(f"`subject` is {listing(names.subject)}. {fault}")
    if fault:
        warn(fault)


def _require_present(column: pd.Series) -> None:
    absent = column.isna().to_numpy()
    if absent.any():
        raise DataError(
            f"Column {quote(column.name)} is missing in rows {listing(column.index[absent])}. "
            "Fill it in, or drop those rows."
        )


def _require_one_spelling(column: pd.Series, ignore_case: bool) -> None:
    twins = groups.lookalikes(column.unique(), ignore_case)
    if twins:
        raise DataError(
            f"In column {quote(column.name)}, {listing(twins)} differ only in case, spaces or "
            "type. Make them the same, or plainly different."
        )


def _require_one_case(identifiers: pd.Series, times: pd.Series) -> None:
    """Identifiers such as aB3x and Ab3x are surely two subjects only if they share a visit."""
    folded = identifiers.astype(str).str.casefold().to_numpy()
    two_spellings = identifiers.groupby(folded).nunique() > 1
    no_shared_visit = times.groupby(folded).nunique() == times.groupby(folded).size()
    doubtful = two_spellings.index[two_spellings & no_shared_visit]
    if len(doubtful):
        raise DataError(
            f"Subjects {listing(doubtful)} have two spellings, which differ only in case. Join "
            "them with .str.lower(); or, if they are two subjects, rename one."
        )


def _require_distinct_visits(rows: pd.DataFrame, names: LongColumns) -> None:
    repeated = rows.duplicated(names.keys).to_numpy()
    if not repeated.any():
        return
    *subject, visit = (rows[key][repeated].iloc[0] for key in names.keys)
    fault = f"Subject {listing(subject)} has more than one row for visit {quote(visit)}."

    apart = [name for name in rows.columns if _tells_rows_apart(rows, name, names)]
    if not apart:
        by = list(dict.fromkeys([*names.keys, *names.group, *names.keep]))
        raise DataError(
            f"{fault} Keep one; or, if they are repeated measurements, average them with "
            f"long.groupby({by}, as_index=False, dropna=False, observed=True)"
            f"[{quote(names.value)}].mean()."
        )
    name = min(apart, key=lambda name: rows[name].nunique())
    remedy = f"Column {quote(name)} tells them apart: keep the rows with one of its values."
    if _may_number_its_own_subjects(name, names):
        remedy += (
            " If each of its values numbers its own subjects, who are different people, pass "
            f"subject={[name, *names.subject]}."
        )
    raise DataError(f"{fault} {remedy}")


def _tells_rows_apart(rows: pd.DataFrame, name: Hashable, names: LongColumns) -> bool:
    """A column of a few labels, such as PARAMCD; not a sequence number or another measurement."""
    if name in (*names.keys, names.value):
        return False
    is_text_or_boolean = rows[name].dtype.kind in "Ob"
    holds_labels = is_text_or_boolean or _may_number_its_own_subjects(name, names)
    is_few = rows[name].astype(str).nunique() <= min(_FEW_LABELS, max(len(rows) / 2, 2))
    return holds_labels and is_few and not rows.duplicated([*names.keys, name]).any()


def _may_number_its_own_subjects(name: Hashable, names: LongColumns) -> bool:
    """Each site or group may have a subject 1 of its own."""
    if name in names.group:
        return True
    return column_names.is_like_a_site(name) or column_names.is_like_a_group(name)
