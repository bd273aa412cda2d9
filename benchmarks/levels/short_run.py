"""A study's short run: a few seeded runs, whose record ties its stored table to today's code.

A rate from five runs would seldom move with a statistic. So we record every number that the
package hands to the study, and total them by function.
"""

import inspect
import sys
import warnings
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np
import pandas as pd

import mono_core as mc

from .study import SHORT_RUNS, Study

# These take ``runs`` as a number of draws or of patients, and can do nothing with a handful.
_MORE_RUNS = {
    "final_check_study": 200,
    "plan_study": 200,
    "pooled_power_study": 200,
    "project_plan_study": 200,
    "selective_dropout_study": 200,
    "structure_bias_study": 200,
    "two_readings_study": 1000,
}
# Another processor rounds differently, and an iterative fit then stops at a different place.
_TOLERANCE = 1e-6


def numbers_in(value: Any) -> list[float]:
    """The numbers in a value that a study can read. Text and other objects have none."""
    if isinstance(value, mc.Result):
        return numbers_in([value.statistic, value.pvalue])
    if isinstance(value, mc.Estimates):
        return numbers_in([value.mean, value.cov])
    if isinstance(value, pd.DataFrame | pd.Series | np.ndarray):
        return numbers_in(np.ravel(value).tolist())
    if isinstance(value, dict):
        return numbers_in(list(value.values()))
    if isinstance(value, list | tuple):
        return [number for part in value for number in numbers_in(part)]
    if isinstance(value, int | float | np.number):
        return [float(value)]
    return []


class _Listener:
    """A hook for `sys.setprofile`, which Python calls as any function starts or returns."""

    def __init__(self) -> None:
        self.returned: dict[str, list[float]] = defaultdict(list)
        self.constants: set[float] = set()  # such as the 0.05 that a p-value is compared with
        self._entry: FrameType | None = None  # the call by which the study entered the package

    def __call__(self, frame: FrameType, event: str, value: Any) -> None:
        if event == "return" and frame is self._entry:
            self._entry = None
            if numbers := numbers_in(value):
                self.returned[frame.f_code.co_qualname] += numbers
        elif event == "call" and self._entry is None:
            module = frame.f_globals.get("__name__", "")
            if module.startswith("mono_core"):
                self._entry = frame
            elif module.startswith(("benchmarks", "__main__")):
                self.constants |= {x for x in frame.f_code.co_consts if isinstance(x, float)}


def _totals(source: str, numbers: list[float]) -> dict[str, Any]:
    # On this scale a huge number does not hide the others, and by sign nothing cancels.
    scaled = np.arcsinh([number for number in numbers if np.isfinite(number)])
    positive, negative = scaled[scaled > 0].sum(), scaled[scaled < 0].sum()
    return {"source": source, "count": len(scaled), "positive": positive, "negative": negative}


def record(study: Study, function: Callable[..., Any]) -> pd.DataFrame:
    """Make the short run. Each row totals the numbers from one source."""
    listener, previous = _Listener(), sys.getprofile()
    with warnings.catch_warnings(action="ignore"):  # a few runs may leave nothing to average
        sys.setprofile(listener)
        try:
            table = pd.DataFrame(function(runs=_MORE_RUNS.get(study.name, SHORT_RUNS)))
        finally:
            sys.setprofile(previous)
    sources = {
        **listener.returned,
        "the study's constants": sorted(listener.constants),
        "the full number of runs": [inspect.signature(function).parameters["runs"].default],
        "the short table": numbers_in(table),
        "the stored table": numbers_in(pd.read_csv(study.table)),
    }
    return pd.DataFrame([_totals(source, numbers) for source, numbers in sources.items()])


def changes(found: pd.DataFrame, file: Path) -> list[str]:
    """The sources whose totals are not those in the file.

    Rows are matched by their order, so a function may be renamed or moved.
    """
    stored = pd.read_csv(file)
    if len(stored) != len(found):
        return ["the functions that it calls"]
    totals = ["count", "positive", "negative"]
    same = np.isclose(found[totals], stored[totals], rtol=_TOLERANCE).all(axis=1)
    return found.loc[~same, "source"].tolist()
