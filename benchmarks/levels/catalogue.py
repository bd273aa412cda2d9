"""Every stored study: how to remake it, and whether it needs remaking."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from . import chapters, defaults, general, short_run, treatment, which_test
from .study import Study

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "default_levels": defaults.default_levels,
    "contrast_levels": defaults.contrast_levels,
    "mmrm_levels": general.mmrm_levels,
    "joint_levels": general.joint_levels,
    "step_down_levels": general.step_down_levels,
    "which_test_levels": which_test.which_test_levels,
    "treatment_levels": treatment.treatment_levels,
    "treatment_call_levels": treatment.treatment_call_levels,
    "pooling": treatment.pooling,
    "trend_levels": treatment.trend_levels,
}


def studies() -> list[Study]:
    return [Study(name, chapters.BOOK) for name in _FUNCTIONS] + chapters.find()


def with_functions(wanted: list[Study]) -> Iterator[tuple[Study, Callable[..., Any]]]:
    """Each study and its function, which is to be called before the next is asked for."""
    for notebook in dict.fromkeys(study.notebook for study in wanted):
        own = [study for study in wanted if study.notebook == notebook]
        if notebook is None:
            yield from ((study, _FUNCTIONS[study.name]) for study in own)
        else:
            yield from chapters.define(own, notebook)


def stale(wanted: list[Study]) -> Iterator[tuple[Study, list[str]]]:
    """The studies that today's code would not give, each with what has changed."""
    for study, function in with_functions(wanted):
        if not (study.table.exists() and study.short_run.exists()):
            yield study, ["a file is missing"]
        elif changes := short_run.changes(short_run.record(study, function), study.short_run):
            yield study, changes


def remake(wanted: list[Study]) -> Iterator[pd.DataFrame]:
    """Run each study in full, and store its table and its short run."""
    for study, function in with_functions(wanted):
        table = pd.DataFrame(function())
        study.short_run.parent.mkdir(parents=True, exist_ok=True)
        table.to_csv(study.table, index=False)
        short_run.record(study, function).to_csv(study.short_run, index=False, float_format="%.10g")
        yield table
