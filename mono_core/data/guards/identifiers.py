"""Refuse a subject who has several rows, each of which would be analysed as a subject."""

from collections.abc import Collection, Hashable

import pandas as pd

from ...core.arrays import Integers
from ...errors import DataError
from ...text.messages import listing, quote
from ..column_names import is_like_a_group, is_like_a_site, is_like_a_subject

_INDEX = "the index"


def check(
    frame: pd.DataFrame, index: pd.Index, groups: Integers, used: Collection[Hashable]
) -> None:
    """``used`` has the names of the groups and the covariates, which identify nobody."""
    names = [name for name in [*index.names, *frame.columns] if name not in used]

    def values(name: Hashable) -> pd.Index:
        if name in frame:
            return pd.Index(frame[name])
        return index.get_level_values(index.names.index(name))

    candidates = {name: values(name) for name in names if is_like_a_subject(name)}
    if index.name not in [*used, *candidates] and _may_name_subjects(index):
        candidates[_INDEX] = index
    for name, subjects in candidates.items():
        if subjects.is_unique:
            continue
        # Each site may number its own subjects. `to_wide` marks other such levels with "_key".
        sites = [values(x) for x in names if is_like_a_site(x) or str(x).endswith("_key")]
        keys = pd.DataFrame(dict(enumerate([subjects, *sites])))
        is_repeat = (keys.duplicated() & keys[0].notna()).to_numpy()
        if is_repeat.any():
            is_within_a_group = (keys.assign(group=groups).duplicated() & is_repeat).any()
            place = _place(name, frame, index)
            raise _refusal(subjects[is_repeat].unique(), place, is_within_a_group)


def _may_name_subjects(index: pd.Index) -> bool:
    """Any index may, unless it holds row numbers, dates, or a few labels such as sites."""
    is_labelled = index.name is not None or index.dtype.kind == "O"
    if index.nlevels > 1 or not is_labelled or index.dtype.kind == "M":
        return False
    if is_like_a_site(index.name) or is_like_a_group(index.name):
        return False
    # There are more subjects than rows for each, but fewer labels than rows for each.
    return bool(not index.is_unique and index.nunique() ** 2 > len(index))


def _place(name: Hashable, frame: pd.DataFrame, index: pd.Index) -> tuple[str, str]:
    """Where the identifier is, and the code that drops it alone."""
    if name in frame:
        return f"column {quote(name)}", f"data.drop(columns={quote(name)})"
    if index.nlevels > 1:  # another level may have the groups
        return f"level {quote(name)} of the index", f"data.droplevel({quote(name)})"
    return _INDEX, "data.reset_index(drop=True)"


def _refusal(subjects: pd.Index, place: tuple[str, str], is_within_a_group: bool) -> DataError:
    where, dropping = place
    if is_within_a_group:
        return DataError(
            f"By {where}, subjects {listing(subjects, 3)} have several rows, and each row would "
            "be analysed as a subject. If the rows are visits, use mc.to_wide. If they are copies, "
            "as a merge can leave, keep one of each. If they are different subjects, or a "
            f"resample, drop the identifier: {dropping}."
        )
    return DataError(
        f"By {where}, subjects {listing(subjects, 3)} are in more than one group, but the groups "
        "would be analysed as independent. If the same subjects had each treatment, as in pairs "
        "or a crossover, pass their differences to one_sample. If each group numbers its own "
        f"subjects, drop the identifier: {dropping}."
    )
