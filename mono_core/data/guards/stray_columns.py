"""Notice a column that was taken for a visit only because ``columns`` was left unset."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...errors import warn
from ...text.messages import listing, quote
from .. import column_names, visits
from .glance import Glance

# With fewer rows than these, measurements could be consecutive, or all equal, by chance.
_FEWEST_CONSECUTIVE = 6
_FEWEST_EQUAL = 10
# Beside a column of codes, a true measurement has at least this many times as many values.
_VALUES_PER_CODE = 4
# A column has lost subjects if it lacks this many, and this share. Fewer may be mere gaps.
_FEWEST_LOST = 3
_LEAST_SHARE_LOST = 0.05
_MOST_DESCRIBED = 3


def check(
    table: Glance, groups: pd.Series | None, *, has_labels: bool, over_time: bool
) -> list[Hashable]:
    """Warn once of all the strays, with the ``columns`` to paste, and return them.

    ``groups`` is each row's label, unless the labels are known to be no function of a column.
    """
    family = _family(table.names, over_time) if has_labels else []
    late = _complete_after_losses(table) if has_labels else []
    reasons = {}
    for name in table.names:
        is_visit = name in family
        if not len(table.column(name)):  # an empty column gets its own message
            continue
        if _numbers_the_rows(name, table):
            reasons[name] = f"Column {quote(name)} looks like a row number. Make it the index."
        elif groups is not None and _made_the_groups(name, table, groups):
            reasons[name] = f"The groups seem to be made from column {quote(name)}."
        elif not is_visit and _holds_group_codes(name, table):
            reasons[name] = (
                f"Column {quote(name)} looks like group codes. Pass it as `group`, if those are "
                "the groups to compare."
            )
        elif not is_visit and family and not visits.resembles(name, family, table.names):
            like = " and ".join(map(quote, family[-2:]))
            reasons[name] = f"Column {quote(name)} is not labelled like {like}."
        elif not is_visit and name in late:
            reasons[name] = f"Column {quote(name)} is complete, after columns that lost subjects."
    if reasons:
        warn(_message(reasons, table.names))
    return list(reasons)


def _message(reasons: dict[Hashable, str], names: list[Hashable]) -> str:
    strays = list(reasons)
    described = [reasons[name] for name in strays[:_MOST_DESCRIBED]]
    if len(strays) > _MOST_DESCRIBED:
        described.append(f"Also doubtful: {listing(strays[_MOST_DESCRIBED:])}.")
    others = [name for name in names if name not in reasons]
    to_paste = ", ".join(map(quote, visits.time_order(others) or others))
    remedy = f"columns=[{to_paste}]" if others else "`columns=`"
    return (
        f"{' '.join(described)} With `columns` unset, such a column is taken for a measurement. "
        f"If it is none, name the measurements: {remedy}. If it is one, name it with them."
    )


def _family(names: list[Hashable], over_time: bool) -> list[Hashable]:
    """The labels that are plainly visits, if they show the others not to be.

    A test of a whole mean vector may be given any variables, so there they must be most of them.
    """
    family = visits.family(names)
    if not over_time:
        return family if len(family) > max(len(names) / 2, 1) else []
    is_one_timed_visit = len(family) == 1 and visits.times(family) is not None
    return family if len(family) > 1 or is_one_timed_visit else []


def _complete_after_losses(table: Glance) -> list[Hashable]:
    """Dropout never reverses, so such a column is no later visit."""
    seen = np.count_nonzero(~np.isnan(table.rows), axis=0)
    most = seen.max()
    has_lost = most - seen >= max(_FEWEST_LOST, _LEAST_SHARE_LOST * most)
    is_late = np.logical_or.accumulate(has_lost) & (seen == len(table.rows))
    return [name for name, late in zip(table.names, is_late, strict=True) if late]


def _numbers_the_rows(name: Hashable, table: Glance) -> bool:
    """By its name; or its values are consecutive, and no other column is more observed."""
    if not table.is_whole[name]:
        return False
    if column_names.is_like_an_identifier(name):
        return True
    glanced = table.column(name)
    if len(np.unique(glanced)) < max(len(glanced), _FEWEST_CONSECUTIVE):
        return False
    values = table.columns[name][~np.isnan(table.columns[name])]
    return (
        len(values) >= _FEWEST_CONSECUTIVE and _is_consecutive(values) and _is_fullest(name, table)
    )


def _is_consecutive(values: Array) -> bool:
    """Whether they are distinct, and span no more than whole numbers in a row would."""
    return bool(np.ptp(values) == len(values) - 1) and len(set(values)) == len(values)


def _is_fullest(name: Hashable, table: Glance) -> bool:
    return all(len(table.column(other)) <= len(table.column(name)) for other in table.names)


def _made_the_groups(name: Hashable, table: Glance, groups: pd.Series) -> bool:
    """It has the labels' name, or it is constant in a group, as a dose of zero is."""
    if isinstance(name, str) and name == groups.name:
        return True
    values = pd.Series(table.rows[:, table.names.index(name)])
    grouped = values.groupby(groups.to_numpy()[table.positions], sort=False)
    is_constant = (grouped.min() == grouped.max()) & (grouped.count() >= _FEWEST_EQUAL)
    return bool(is_constant.any()) and values.nunique() > 1


def _holds_group_codes(name: Hashable, table: Glance) -> bool:
    """By its name; or it is complete, with a few single digits, beside columns of many values."""
    if column_names.is_like_a_group(name) or column_names.is_like_a_site(name):
        return True
    if not table.is_whole[name] or len(table.column(name)) < len(table.rows):
        return False
    codes = np.unique(table.column(name))
    # A constant column is refused later, for what it is.
    if len(codes) < 2 or codes[0] < 0 or codes[-1] > 9:
        return False
    many = _VALUES_PER_CODE * len(codes)
    return any(len(np.unique(table.column(other))) >= many for other in table.names)
