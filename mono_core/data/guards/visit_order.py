"""Refuse an order of the visits that is unknown, or that goes against their labels."""

from collections.abc import Hashable, Mapping
from itertools import pairwise

from ...errors import DataError, NotMonotoneError
from ...text.messages import argument, listing, quote
from .. import visits


def require(timeline: list[Hashable], is_stated: bool, seen: Mapping[Hashable, int]) -> None:
    """For a call whose answer depends on the order. ``seen`` counts each visit's subjects."""
    if is_stated:
        check_stated(timeline)
    elif len(timeline) > 1 and visits.natural_order(timeline) != timeline:
        by_attendance = sorted(timeline, key=lambda name: -seen[name])
        # Where the labels are bare numbers and attendance is level, their order is the best guess.
        likely = sorted(visits.natural_order(timeline) or by_attendance, key=lambda x: -seen[x])
        raise DataError(
            f"The answer depends on the order of the visits, and the labels {listing(timeline)} "
            "do not settle it. Name the visits in time order. With the better attended first, "
            f"that would be {argument('columns', likely)}: correct it if it is wrong."
        )


def check_stated(names: list[Hashable]) -> None:
    """The order in ``columns`` stands, unless labels that settle one contradict it."""
    settled = _settled(names)
    stated = [name for name in names if name in settled]
    if stated != settled:
        remaining = iter(settled)
        mended = [next(remaining) if name in settled else name for name in names]
        raise DataError(
            f"`columns` gives the visits as {listing(names, 12)}, which by their labels is not "
            f"their order in time. Pass {argument('columns', mended)}; or, if the labels mislead, "
            "rename them."
        )


def check_pattern(names: list[Hashable], seen: Mapping[Hashable, int]) -> None:
    """Monotone data are taken from most to least ``seen``, which must be the order of time."""
    for earlier, later in pairwise(_settled(names)):
        if seen[earlier] < seen[later]:
            raise NotMonotoneError(
                f"Some subjects have {quote(later)} but not {quote(earlier)}, so the data are not "
                "monotone in the order of time. mc.mmrm uses every value, whatever the pattern, "
                "and mc.make_monotone(data) cuts each row at its first gap."
            )


def _settled(names: list[Hashable]) -> list[Hashable]:
    """In time order, those of the visits whose labels settle it."""
    timed = visits.family([name for name in names if visits.is_timed(name)])
    return visits.time_order(timed) or visits.time_order(visits.counted(timed)) or []
