"""What a table's labels say together: which are visits, in what order, and at what times."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from .visit_labels import DAYS_IN, UNITS, Stage, VisitLabel, read

Labels = dict[Hashable, VisitLabel]


class Times(NamedTuple):
    """When the visits took place."""

    values: list[float]
    unit: str  # such as "weeks", or empty if the labels are bare numbers


def is_timed(name: Hashable) -> bool:
    """Whether the label has a stage or a unit. In "y2" the number may count anything."""
    label = read(name)
    return label is not None and (label.number is None or _says_when(label))


def family(names: Sequence[Hashable]) -> list[Hashable]:
    """The largest set of labels that name one measurement at different times, in the order given.

    Among "baseline", "bdi_2m", "bdi_8m" and "age", that is all but "age".
    """
    return list(_family(names))


def counted(names: Sequence[Hashable]) -> list[Hashable]:
    """Those of the labels that have a unit, such as "week8" and "visit3"."""
    return [name for name in names if (label := read(name)) is not None and label.unit]


def time_order(names: Sequence[Hashable]) -> list[Hashable] | None:
    """The visits in time order, or None unless their labels settle it."""
    return natural_order(names) if all(map(is_timed, names)) else None


def natural_order(names: Sequence[Hashable]) -> list[Hashable] | None:
    """As `time_order`, but bare numbers count too, as in "y1", "y2" and "y10".

    That is enough to accept a table's order, but not to change it: 28.1 and 14.2 may be dates.
    """
    labels = _family(names)
    if len(labels) < len(names) or not _can_be_compared(list(labels.values())):
        return None
    return sorted(labels, key=lambda name: (labels[name].stage, labels[name].time))


def times(names: Sequence[Hashable]) -> Times | None:
    """The time of each visit, if the labels give it. "visit3" and "x3" only count."""
    if natural_order(names) != list(names):
        return None
    labels = list(_family(names).values())
    has_start = labels[0].stage == Stage.BASELINE and labels[0].number is None
    later = labels[1:] if has_start else labels
    if not later or any(label.stage != Stage.MIDDLE or label.number is None for label in later):
        return None

    if later[0].measure == "date":
        unit, values = "days", [label.time - later[0].time for label in later]
    elif all(label.unit in UNITS for label in later):
        unit = min((UNITS[label.unit] for label in later), key=DAYS_IN.__getitem__)
        values = [label.time / DAYS_IN[unit] for label in later]
        is_bare_m = all(label.unit == "m" for label in later)  # minutes, or months?
        unit = "m" if is_bare_m else f"{unit}s"
    elif not any(label.measure or label.unit for label in later):
        unit, values = "", [label.time for label in later]
    else:
        return None
    if has_start and values[0] <= 0:
        return None
    return Times([0, *values] if has_start else values, unit)


def _says_when(label: VisitLabel) -> bool:
    return bool(label.unit) or label.stage != Stage.MIDDLE


def _family(names: Sequence[Hashable]) -> Labels:
    labels = {name: label for name in names if (label := read(name)) is not None}
    # A stage alone, such as "baseline", goes with any measurement.
    stages = [name for name, x in labels.items() if not x.measure and x.stage != Stage.MIDDLE]
    measures = Counter(label.measure for name, label in labels.items() if name not in stages)
    commonest = max(measures, key=measures.__getitem__, default="")
    return {name: x for name, x in labels.items() if x.measure == commonest or name in stages}


def _can_be_compared(labels: list[VisitLabel]) -> bool:
    are_distinct = len({(label.stage, label.time) for label in labels}) == len(labels)
    return are_distinct and _count_alike(labels) and _stages_are_clear(labels)


def _count_alike(labels: list[VisitLabel]) -> bool:
    """Not "visit 2" beside "week 8", nor "day-7" beside "day0", nor "30m" beside "1h"."""
    numbered = [label for label in labels if label.number is not None]
    units = {label.unit for label in numbered}
    if len(units) > 1 and not units <= set(UNITS):
        return False
    if "m" in units and any(DAYS_IN[UNITS[unit]] < 1 for unit in units):
        return False
    return len({label.dash for label in numbered}) <= 1


def _stages_are_clear(labels: list[VisitLabel]) -> bool:
    """Whether each named stage falls before or after the numbered visits, and not among them."""
    starts = [label for label in labels if label.stage < Stage.MIDDLE]
    middle = [label for label in labels if label.stage == Stage.MIDDLE and label.number is not None]
    ends = [label for label in labels if label.stage > Stage.MIDDLE]
    if sum(label.unit in UNITS for label in starts) > 1:  # "pre_60min" is before "pre_30min"
        return False
    if starts and any(label.time < 0 for label in middle):  # day -7 is before the baseline
        return False
    # "post" often comes before "6 months", and so does "follow-up, 3 months".
    return not (middle and any(label.stage == Stage.POST or label.unit for label in ends))
