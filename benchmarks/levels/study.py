"""What the stored studies share."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec, TypeVar

import mono_core as mc

Pair = tuple[float, float]
Row = dict[str, Any]
Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")

SHORT_RUNS = 5


class Study(NamedTuple):
    """A stored study: where its files are, and the notebook that defines it, if one does."""

    name: str
    folder: Path
    notebook: Path | None = None

    @property
    def table(self) -> Path:
        return self.folder / "data" / f"{self.name}.csv"

    @property
    def short_run(self) -> Path:
        return self.folder / "data" / "short_runs" / f"{self.name}.csv"


def quietly(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """Silence the package's warnings, which many simulated trials draw by design."""

    @wraps(function)
    def quiet(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Outcome:
        with warnings.catch_warnings(action="ignore", category=mc.DataWarning):
            return function(*args, **kwargs)

    return quiet


def each_setting(
    run: Callable[[int, Any, int], Row], settings: Iterable[Any], runs: int
) -> Iterator[Row]:
    """``run(seed, setting, runs)`` on all the cores. A setting's seed is its place in the list."""
    settings = list(settings)
    arguments = range(len(settings)), settings, [runs] * len(settings)
    if runs <= SHORT_RUNS:  # a short run stays in the process that records it
        yield from map(run, *arguments)
    else:
        with ProcessPoolExecutor() as pool:
            yield from pool.map(run, *arguments)
