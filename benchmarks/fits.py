"""Analysing data, beside NumPy, statsmodels, pystatistics and R."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.linalg

import mono_core as mc
from mono_core.data import groups, numbers
from mono_core.data.gate import checked_table

from .measure import Line, Missing, best_times, peak_bytes, ratio, run_r

DATA = Path(__file__).parent.parent / "book" / "data"
DIMS = (15, 12, 9, 6, 3)


def _registry(rows: int, groups: int) -> pd.DataFrame:
    """Shuffled rows, 60% of them complete."""
    counts = [[rows * tenths // (10 * groups) for tenths in (6, 1, 1, 1, 1)]] * groups
    sample = mc.Design(DIMS, counts).sample(1, 0.5 + 0.5 * np.eye(15))
    return sample.sample(frac=1, random_state=0, ignore_index=True)


def _beside_r(peer: str, name: str) -> Line:
    answer = run_r("peers.R", peer, peer, DATA / f"{name}.csv")
    what = f"{peer} / k_sample, on {name}"
    if answer.startswith("failed"):
        return Line(what, 0, f"{peer} {answer}")
    seconds, statistic = map(float, answer.split())
    data = pd.read_csv(DATA / f"{name}.csv", index_col="id")
    np.testing.assert_allclose(mc.k_sample(data, "group").statistic, statistic, rtol=1e-4)
    [ours] = best_times(lambda: mc.k_sample(data, "group").pvalue, repeats=20)
    detail = f"{seconds:.3g} s / {ours:.3g} s"
    return Line(what, seconds / ours, detail, at_least=100 if peer == "lavaan" else 0)


def lavaan() -> Iterator[Line]:
    yield _beside_r("lavaan", "btheb")


def nlme() -> Iterator[Line]:
    yield _beside_r("nlme", "btheb")
    yield _beside_r("nlme", "chickweight")


def million_rows() -> Iterator[Line]:
    data, small = _registry(10**6, 2), _registry(10**5, 2)
    text = data.astype({"group": str})
    complete = np.random.default_rng(0).standard_normal((10**6, 15))
    np.testing.assert_allclose(
        mc.mle(complete).cov, np.cov(complete, rowvar=False, bias=True), atol=1e-12
    )
    for labels, frame in (("categorical", data), ("text", text)):
        yield ratio(
            f"mle / np.cov, 10^6 rows, {labels} groups",
            lambda frame=frame: mc.mle(frame, "group"),  # type: ignore[misc]
            lambda: np.cov(complete, rowvar=False),
            at_most=2,
        )
    yield _share_of_guards(data)
    extra = peak_bytes(lambda: mc.mle(data, "group"))
    detail = f"{extra / 1e6:.0f} MB / {complete.nbytes / 1e6:.0f} MB"
    yield Line("extra memory of mle / the data", extra / complete.nbytes, detail, at_most=1)
    yield ratio(
        "ten times the rows",
        lambda: mc.mle(data, "group"),
        lambda: mc.mle(small, "group"),
        at_most=12,
    )


def _share_of_guards(data: pd.DataFrame) -> Line:
    """The gate runs every guard. Without them it would still code the groups and find the ends."""
    columns = [data[name].to_numpy() for name in data.columns[1:]]
    whole, gate, unguarded = best_times(
        lambda: mc.mle(data, "group"),
        lambda: checked_table(data, "group", None, check_values=True),
        lambda: (groups.encode(data["group"], len(data), False), list(map(numbers.ends, columns))),
        repeats=15,
    )
    guards = gate - unguarded
    detail = f"{guards:.3g} s / {whole - guards:.3g} s"
    return Line("the guards / the rest of that mle", guards / (whole - guards), detail, at_most=0.1)


def pystatistics() -> Iterator[Line]:
    try:
        from pystatistics.mvnmle import mlest
    except ImportError:
        raise Missing("pystatistics") from None
    values = _registry(10**5, 1).to_numpy()
    theirs, ours = mlest(values, method="monotone"), mc.mle(values)
    np.testing.assert_allclose(ours.mean.iloc[0], theirs.muhat, rtol=1e-8)
    np.testing.assert_allclose(ours.cov, theirs.sigmahat, rtol=1e-8)
    yield ratio(
        "pystatistics / mle, 10^5 rows",
        lambda: mlest(values, method="monotone"),
        lambda: mc.mle(values),
        at_least=20,
    )


def repeated_calls() -> Iterator[Line]:
    try:
        from statsmodels.stats.multivariate import test_mvmean_2indep
    except ImportError:
        raise Missing("statsmodels") from None
    # Many short turns: in a few long ones, the quicker side alone finds a quiet spell.
    complete = np.random.default_rng(0).standard_normal((100, 2, 30, 4))
    dropped = complete.copy()
    dropped[:, :, 20:, 3:] = dropped[:, :, 25:, 2:] = np.nan
    np.testing.assert_allclose(
        mc.two_sample(list(complete[0])).pvalue, test_mvmean_2indep(*complete[0]).pvalue
    )
    labels = np.repeat([0, 1], 30)
    calls = {
        "a list of samples": lambda: [mc.two_sample([a, b]).pvalue for a, b in dropped],
        "an array and labels": lambda: [
            mc.two_sample(rows.reshape(60, 4), labels).pvalue for rows in dropped
        ],
    }
    for form, loop in calls.items():
        yield ratio(
            f"100 two_sample / statsmodels, {form}",
            loop,
            lambda: [test_mvmean_2indep(a, b).pvalue for a, b in complete],
            repeats=30,
            at_most=13,
        )


def largest() -> Iterator[Line]:
    """At the limits: 500 variables in 500 steps, and 200 groups."""
    rng = np.random.default_rng(0)
    counts = rng.multinomial(100, np.full(500, 1 / 500), 200)
    counts[:, 0] += 5
    data = mc.Design(range(500, 0, -1), counts).sample(0, np.eye(500))
    data = data.sample(frac=1, random_state=0, ignore_index=True)
    matrices = [np.eye(size) + 1 for size in range(500, 0, -1)]
    yield ratio(
        "mle / LAPACK's Cholesky of its 500 matrices",
        lambda: mc.mle(data, "group"),
        lambda: [scipy.linalg.cholesky(x, check_finite=False) for x in matrices],
        repeats=3,
        at_most=10,
    )
    result = mc.compare(data, "group", method="ys-f")
    peak = peak_bytes(result.confidence_interval)
    table = result.confidence_interval()
    # The codes and the values: asking pandas for the index's size would build its hash table.
    size = table.to_numpy().nbytes + sum(codes.nbytes for codes in table.index.codes)
    detail = f"{peak / 1e6:.0f} MB / {size / 1e6:.0f} MB"
    yield Line("memory of confidence_interval / its table", peak / size, detail, at_most=3)
