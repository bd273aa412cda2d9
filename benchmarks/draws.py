"""Simulating exact null distributions, a statistic of one's own, and stand-in rows."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import mono_core as mc
from tests.papers import theorems_1_and_2

from .measure import Line, best_times, peak_bytes, ratio

DIMS, COUNTS = (15, 12, 9, 6, 3), (25, 5, 5, 5, 5)
ONE = mc.Design(DIMS, COUNTS)
# A design, its problem, and how many variates its sufficient statistics hold.
CASES = {
    "5 steps": (ONE, "one_sample", 261),
    "6 groups, pairwise": (mc.Design(DIMS, [COUNTS] * 6), "pairwise", 540),
    "10 steps": (mc.Design(range(20, 0, -2), (25,) + (10,) * 9), "one_sample", 840),
}
LONG_STUDY = """
import resource, time, numpy as np, mono_core as mc
design = mc.Design(range(60, 0, -2), [(134,) + (4,) * 29] * 2)
data = design.sample(0, 0.5 + 0.5 * np.eye(60))
start = time.perf_counter()
mc.two_sample(data, "group", statistic="{}", workers=2)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def _simulate(design: mc.Design, problem: str, draws: int, statistic: str = "simplified") -> Any:
    """A Generator keeps the cache out of the timing."""
    rng = np.random.default_rng(0)
    return mc.null_distribution(
        design, problem, statistic=statistic, draws=draws, rng=rng, workers=2
    )


def _normals(variates: int) -> None:
    rng = np.random.default_rng(0)
    for _ in range(250):
        rng.standard_normal((variates, 4000))


def against_normals() -> Iterator[Line]:
    for name, (design, problem, variates) in CASES.items():
        ours = partial(_simulate, design, problem, 10**6)
        what = f"10^6 draws / bare normals, {name}"
        yield ratio(what, ours, partial(_normals, variates), repeats=3, at_most=1.5)


def against_a_plain_loop() -> Iterator[Line]:
    rng, statistics = np.random.default_rng(0), []
    unseen = np.arange(15) >= np.repeat(DIMS, COUNTS)[:, None]

    def loop() -> None:
        for _ in range(2000):
            rows = np.where(unseen, np.nan, rng.standard_normal(unseen.shape))
            [mean], _, [gamma] = theorems_1_and_2([rows], DIMS)
            statistics.append(mean @ np.linalg.solve(gamma, mean))

    plain, ours = best_times(loop, partial(_simulate, ONE, "one_sample", 10**6), repeats=2)
    tail = np.mean(np.array(statistics) > _simulate(ONE, "one_sample", 10**5).isf(0.5))
    np.testing.assert_allclose(tail, 0.5, atol=4 * 0.5 / np.sqrt(len(statistics)))
    detail = f"{plain / 2000 * 1e6:.3g} µs / {ours:.3g} µs a draw"
    yield Line("plain loop over rows / exact", plain / 2000 * 1e6 / ours, detail)


def scaling() -> Iterator[Line]:
    usual = partial(_simulate, ONE, "one_sample", 10**6)
    large = partial(_simulate, mc.Design(DIMS, (800, *COUNTS[1:])), "one_sample", 10**6)
    yield ratio("800 complete rows / 25", large, usual, repeats=3, at_most=1.2)
    tenth = partial(_simulate, ONE, "one_sample", 10**5)
    yield ratio("ten times the draws", usual, tenth, repeats=3, at_most=12)
    many, few = (
        partial(_simulate, mc.Design(DIMS, [COUNTS] * m), "pairwise", 10**5) for m in (18, 6)
    )
    yield ratio("ten times the pairs (153 / 15)", many, few, repeats=3, at_most=12)


def _distance(studies: mc.SimulatedStudies) -> Any:
    """μ̂′Σ̂⁻¹μ̂, as a user would write it."""
    mean = studies.mean[:, 0]
    solved = np.linalg.solve(studies.cov, mean[:, :, None])
    return (mean * solved[:, :, 0]).sum(axis=1)


def own_statistic() -> Iterator[Line]:
    rng = np.random.default_rng(0)
    for name, design in {"3 variables": mc.Design((3, 2), (20, 10)), "15 variables": ONE}.items():
        options: dict[str, Any] = {"draws": 10**6, "rng": rng, "workers": 2}
        cov = 0.5 + 0.5 * np.eye(design.n_variables)
        own = partial(design.simulate, _distance, cov=cov, **options)
        built_in = partial(
            mc.null_distribution, design, "one_sample", statistic="simplified", **options
        )
        yield ratio(f"own statistic / built-in, {name}", own, built_in, repeats=3, at_most=5)

    # On one thread, since the peak of two depends on how their chunks overlap.
    many, few = (
        peak_bytes(partial(ONE.simulate, _distance, draws=draws, workers=1)) - 8 * draws
        for draws in (10**6, 10**5)
    )
    detail = f"{many / 1e6:.0f} MB / {few / 1e6:.0f} MB"
    yield Line("its memory beyond the values, ten times the draws", many / few, detail, at_most=1.1)


def from_summary() -> Iterator[Line]:
    rng = np.random.default_rng(0)

    def plain_rows(n: int, mean: Any, cov: Any) -> pd.DataFrame:
        return pd.DataFrame(rng.multivariate_normal(mean, cov, n))

    for n, p in ((20, 3), (10**6, 15)):
        summary = (n, np.arange(p), 0.5 + 0.5 * np.eye(p))
        ours, plain = partial(mc.from_summary, *summary), partial(plain_rows, *summary)
        yield ratio(f"from_summary / random rows, {n:,} by {p}", ours, plain, repeats=3)


def default_statistic() -> Iterator[Line]:
    for name, (design, problem, _) in CASES.items():
        yield ratio(
            f"conditional / simplified, {name}",
            partial(_simulate, design, problem, 200_000, "conditional"),
            partial(_simulate, design, problem, 200_000),
            at_most=1.5,
        )


def contrasts() -> Iterator[Line]:
    for p, counts in ((5, (26, 3, 7, 12, 2)), (15, COUNTS)):
        design = mc.Design(range(p, 0, -p // 5), [counts] * 2)
        data = design.sample(0, 0.5 + 0.5 * np.eye(p))
        test = partial(mc.two_sample, data, "group", rng=np.random.default_rng(0), workers=2)
        yield ratio(
            f"parallel profiles / the whole vector, {p} variables",
            partial(test, contrasts=np.diff(np.eye(p), axis=0)),
            test,
            at_most=5,
        )


def long_study() -> Iterator[Line]:
    """60 visits, 30 steps and 500 subjects, in a process of its own to see its peak memory."""
    for statistic in ("simplified", "conditional"):
        command = [sys.executable, "-c", LONG_STUDY.format(statistic)]
        seconds, peak = map(float, subprocess.check_output(command).split())
        megabytes = peak / 1e6 * (1 if sys.platform == "darwin" else 1024)
        yield Line(f"long study, {statistic}: peak MB", megabytes, f"{seconds:.0f} s", at_most=500)
