"""Some of the subjects, chosen by their labels or by a boolean for each."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, cast

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, is_hashable, is_list_like

from ..core.arrays import Mask
from ..errors import DataError, warn
from ..text.messages import listing, quote
from .trial import Trial

Selection = Iterable[Any] | Hashable


def leavers(chosen: Selection, trial: Trial, visit: int) -> Mask:
    """The subjects to whom an assumption about their missing values at a ``visit`` applies."""
    mask = _as_mask(chosen, trial, "subjects")
    if mask.any() and trial.subjects.seen[mask, visit].all():
        warn(
            f"Everyone in `subjects` was seen at {quote(trial.timeline[visit])}, so no assumption "
            "about them changes anything. Check that it names those who left."
        )
    return mask


def _as_mask(chosen: Selection, trial: Trial, argument: str) -> Mask:
    """Which rows are chosen: by their labels, or by a boolean for each."""
    rows = trial.rows
    if isinstance(chosen, Mapping) and all(flag in (True, False) for flag in chosen.values()):
        chosen = pd.Series(chosen, dtype=bool) if chosen else []
    is_tuple_label = isinstance(chosen, tuple) and is_hashable(chosen) and chosen in rows
    one_label = not is_list_like(chosen) or is_tuple_label
    entries: list[Any] = [chosen] if one_label else list(cast(Iterable[Any], chosen))
    if isinstance(chosen, slice | pd.DataFrame) or not all(map(is_hashable, entries)):
        raise DataError(
            f"`{argument}` must be a flat list of labels from the index, or a boolean for each "
            "row, such as data['reason'] == 'adverse event'."
        )
    if infer_dtype(entries) != "boolean":
        if not isinstance(chosen, pd.Index) or chosen.name is not None:  # not data.index[...]
            _require_no_other_reading(entries, trial, argument)
        return _by_label(entries, rows, argument)
    if isinstance(chosen, pd.Series):
        return _by_flag(chosen, rows, argument)
    if len(entries) != len(rows):
        raise DataError(
            f"`{argument}` has {len(entries):,} booleans for {len(rows):,} rows. Give one "
            "for each row, or a list of labels."
        )
    return _by_flag(pd.Series(entries, rows), rows, argument)


def _require_no_other_reading(labels: list[Hashable], trial: Trial, argument: str) -> None:
    for name, identifiers in trial.unused_ids.items():
        if labels and identifiers.issuperset(labels):
            raise DataError(
                f"`{argument}` could be values of column {quote(name)}, or of the index, which "
                f"only numbers the rows. Say which: data[{quote(name)}].isin([...]), or "
                "data.index.isin([...])."
            )


def _by_flag(flags: pd.Series, rows: pd.Index, argument: str) -> Mask:
    if not flags.index.equals(rows):
        # A label with two flags is left with none, and so is refused below.
        flags = flags[~flags.index.duplicated(keep=False)].reindex(rows)
    if flags.isna().any():
        raise DataError(
            f"`{argument}` must say True or False, once, of every subject, and does not for "
            f"{listing(rows[flags.isna().to_numpy()])}. Give it the index of the data."
        )
    return np.asarray(flags, dtype=bool)


def _by_label(labels: list[Hashable], rows: pd.Index, argument: str) -> Mask:
    if len(labels) > 2 and set(labels) <= {0, 1}:
        raise DataError(
            f"`{argument}` holds zeros and ones. If they are flags, give one for every subject, "
            "and convert them with .astype(bool)."
        )
    known = set(rows)
    if unknown := [label for label in labels if label not in known]:
        raise DataError(
            f"`{argument}` names {listing(unknown)}, but the rows are labelled {listing(rows)}. "
            "Use those labels, or a boolean Series."
        )
    wanted = set(labels)
    chosen = np.array([label in wanted for label in rows], dtype=bool)
    if np.count_nonzero(chosen) > len(wanted):
        raise DataError(
            f"Several rows have a label that `{argument}` names. Give each subject a label of "
            "their own, or pass a boolean for each row."
        )
    return chosen
