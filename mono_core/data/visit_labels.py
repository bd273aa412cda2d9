"""What the label of one column says: what was measured, and when."""

import re
from collections.abc import Hashable
from datetime import date, timedelta
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import pandas as pd

from .column_names import is_a_placeholder


class Stage(IntEnum):
    """The parts of a study, in time order. Numbered visits are in the middle."""

    SCREENING = 0
    BASELINE = 1
    MIDDLE = 2
    POST = 3
    LAST = 4


class VisitLabel(NamedTuple):
    """A label, taken apart. "bdi_week8" is the measure "bdi" at 8 in the unit "week"."""

    measure: str
    stage: Stage
    number: float | None = None
    unit: str = ""  # as it was written. In "y2" and "post1" the number has none
    dash: str = ""  # as in "day-7", or R's "day.7", where it may be a minus sign

    @property
    def time(self) -> float:
        """The number, in days if it has a unit of time."""
        days = DAYS_IN[UNITS[self.unit]] if self.unit in UNITS else 1
        return (self.number or 0) * days


DAYS_IN = {
    "minute": 1 / 1440,
    "hour": 1 / 24,
    "day": 1,
    "week": 7,
    "month": 365.25 / 12,
    "year": 365.25,
}
UNITS = {
    **dict.fromkeys(["min", "mins", "minute", "minutes"], "minute"),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], "hour"),
    **dict.fromkeys(["d", "day", "days"], "day"),
    **dict.fromkeys(["w", "wk", "wks", "week", "weeks"], "week"),
    **dict.fromkeys(["m", "mo", "mos", "mth", "mths", "month", "months"], "month"),
    **dict.fromkeys(["y", "yr", "yrs", "year", "years"], "year"),
}
_COUNTERS = ["visit", "vis", "v", "time", "t", "wave", "session"]
_STAGES = {
    **dict.fromkeys(["screening", "screen"], Stage.SCREENING),
    **dict.fromkeys(["baseline", "base", "bl", "pre", "before", "initial"], Stage.BASELINE),
    **dict.fromkeys(["mid", "during"], Stage.MIDDLE),
    **dict.fromkeys(["post", "after", "end", "endpoint", "eot"], Stage.POST),
    **dict.fromkeys(["follow", "followup", "fu", "fup", "final", "last"], Stage.LAST),
}
_FILLERS = {"visit", "test", "treatment", "up", "at", "of"}
# Beside one of these words, a larger number may be an earlier time.
_MISLEADING = {"am", "pm", "ago", "lag", "minus", "prior"}

_NUMBER = r"""
    (?P<number>
        (?: (?<![^ _]) - )?     # a minus sign in "Week -2", but not in "week-2"
        \d+ (?: [.,]\d+ )?      # 2, 2.5 or 2,5
    )
"""
# Before a number, the letters y and h usually name a variable: y1, y2.
_LEADING_UNITS = "|".join([*(unit for unit in UNITS if unit not in ("y", "h")), *_COUNTERS])
_UNIT_FIRST = re.compile(  # week8, Day -7
    rf"(?<![a-z]) (?P<unit> {_LEADING_UNITS} ) [ _]* (?P<dash> [-.]+ )?? {_NUMBER}", re.VERBOSE
)
_UNIT_LAST = re.compile(  # bdi_2m, bdi2m, 1.5 years; but in "fev1.2m" the 1 is part of the name
    rf"(?! (?<=[a-z]) \d+[.,] ) (?<!\d) {_NUMBER} [ _-]? (?P<unit> {'|'.join(UNITS)} ) (?![a-z])",
    re.VERBOSE,
)
_LAST_NUMBER = re.compile(rf"{_NUMBER} (?= \D* $ )", re.VERBOSE)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@lru_cache(maxsize=1024, typed=True)  # a simulation analyses thousands of tables with these labels
def read(label: Hashable) -> VisitLabel | None:
    """Take a label apart, or give None if it has neither a number nor a stage."""
    if isinstance(label, timedelta):
        return VisitLabel("", Stage.MIDDLE, label / timedelta(days=1), "day")
    if isinstance(label, date) or _ISO_DATE.fullmatch(str(label)):
        day = pd.to_datetime(label, errors="coerce")
        if pd.isna(day):
            return None
        return VisitLabel("date", Stage.MIDDLE, day.to_julian_date(), unit="day")

    text = _plain_text(label)
    found = _find_time(text)
    words = _words(f"{text[: found.start()]} {text[found.end() :]}" if found else text)
    stages = {_STAGES[word] for word in words if word in _STAGES}
    if len(stages) > 1 or not _MISLEADING.isdisjoint(words):  # "post baseline", "1pm"
        return None
    measure = " ".join(word for word in words if word not in _STAGES)
    if not found:
        return VisitLabel(measure, stages.pop()) if stages else None

    number = float(found["number"].replace(",", "."))
    unit, dash = found.groupdict().get("unit", ""), found.groupdict().get("dash") or ""
    if unit == "m" and number >= 100:  # metres, as in a table of running times
        return None
    if is_a_placeholder(label) or (unit in _COUNTERS and number % 1):  # "V1.10" counts no visit
        measure, unit = f"{measure} {unit}".strip(), ""
    return VisitLabel(measure, stages.pop() if stages else Stage.MIDDLE, number, unit, dash)


def _find_time(text: str) -> re.Match[str] | None:
    """A number with a unit, or else the last number, unless that is part of a name."""
    if found := _UNIT_FIRST.search(text) or _UNIT_LAST.search(text):
        return found
    found = _LAST_NUMBER.search(text)
    if found is None or _STAGES.keys().isdisjoint(_words(text)):
        return found
    # Beside a stage, it counts in "post2", but not in "fev1_post" or "post_fev1".
    before = _words(text[: found.start()])
    return found if before and before[-1] in _STAGES else None


def _words(text: str) -> list[str]:
    return [word for word in re.findall(r"[^\W\d_]+|\d+", text) if word not in _FILLERS]


def _plain_text(label: Hashable) -> str:
    """In lower case, with its words apart, and with a keyboard's spaces and minus signs."""
    # DataFrame.pivot leaves labels such as ("bdi", "week8").
    text = " ".join(map(str, label)) if isinstance(label, tuple) else str(label)
    text = re.sub("[\N{MINUS SIGN}\N{EN DASH}]", "-", text)
    text = re.sub(r"\s|(?<=[a-z])(?=[A-Z])", " ", text).casefold()  # bdiWeek8
    return re.sub(r"(?<![a-z])(pre|post)(test|treatment|op|wt)(?![a-z])", r"\1 \2", text)
