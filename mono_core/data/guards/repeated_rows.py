"""Notice a subject who has several rows, each of which would be analysed as a subject."""

from collections.abc import Hashable, Iterator

import pandas as pd

from ...core.arrays import Array
from ...errors import warn
from ...text.messages import listing
from ..column_names import is_like_a_subject

Measurements = dict[Hashable, Array]


def check_long_table(
    frame: pd.DataFrame, measurements: Measurements, labels: pd.Series | None
) -> None:
    """Notice a subject with different values in several rows of one group."""
    for subjects in _repeating_identifiers(frame, frame.index):
        rows = _distinct_rows(subjects, measurements, labels, ["subject", "group"])
        repeated = rows["subject"][rows.duplicated(["subject", "group"])]
        if len(repeated):
            warn(
                f"Subjects {listing(repeated.unique(), 3)} have several rows, and each row is "
                "being analysed as a subject. If the rows are visits, use mc.to_wide."
            )
            return


def check_crossover(
    frame: pd.DataFrame, measurements: Measurements, labels: pd.Series, from_samples: bool
) -> None:
    """Notice the same subjects in two groups, unless each group merely numbers its own rows."""
    index = frame.index
    if from_samples and index.nlevels == 2:
        own_rows = index.levels[1]  # the level before it is the sample: see `samples.stack`
        if own_rows.dtype.kind != "O" and index.names[1] is None:
            return  # plain arrays, which must stay quick
        index = index.droplevel(0)
    for subjects in _repeating_identifiers(frame, index):
        rows = _distinct_rows(subjects, measurements, labels, ["subject"])
        n_groups = rows.groupby("subject", observed=True, sort=False)["group"].nunique()
        if (n_groups > 1).any() and not _each_group_counts_its_own(rows):
            warn(
                f"Subjects {listing(n_groups.index[n_groups > 1], 3)} are in more than one group, "
                "but the groups are being analysed as independent. If the same subjects had each "
                "treatment, as in a crossover, pass their differences to one_sample. If they are "
                "different subjects, give them different identifiers."
            )
            return


def _repeating_identifiers(frame: pd.DataFrame, index: pd.Index) -> Iterator[pd.Index]:
    """The columns, and the levels of the index, that seem to name subjects and have repeats."""
    candidates = [
        index.get_level_values(level)
        for level, name in enumerate(index.names)
        if is_like_a_subject(name)
    ]
    candidates += [pd.Index(frame[x]) for x in frame.columns if is_like_a_subject(x)]
    if _may_name_subjects(index):
        candidates.append(index)
    return (subjects for subjects in candidates if not subjects.is_unique)


def _may_name_subjects(index: pd.Index) -> bool:
    """Any index may, unless it holds row numbers, dates or a few sites."""
    is_labelled = index.name is not None or index.dtype.kind == "O"
    if index.nlevels > 1 or not is_labelled or index.dtype.kind == "M":
        return False
    # There are more subjects than rows for each, but fewer sites than rows for each.
    return bool(index.nunique() ** 2 > len(index))


def _distinct_rows(
    subjects: pd.Index, measurements: Measurements, labels: pd.Series | None, keys: list[str]
) -> pd.DataFrame:
    """The rows that have a subject: their measurements, numbered from 0, "subject" and "group".

    Rows with the same measurements and ``keys`` count once, since resampling makes such copies.
    """
    rows = pd.DataFrame(dict(enumerate(measurements.values())))
    rows = rows.assign(subject=subjects, group=0 if labels is None else labels.array)
    return rows.dropna(subset="subject").drop_duplicates([*range(len(measurements)), *keys])


def _each_group_counts_its_own(rows: pd.DataFrame) -> bool:
    """Whole numbers from about 1 up, in every group. Some rows may have been left out since."""
    if rows["subject"].dtype.kind not in "iuf":
        return False
    numbers = rows.groupby("group", observed=True)["subject"]
    return bool((numbers.max() <= 2 * numbers.count()).all())
