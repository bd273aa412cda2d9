"""Two ways in which simulated subjects drop out, depending on their previous value."""

from functools import lru_cache

import numpy as np
from numpy.random import Generator
from scipy.special import expit, logit, ndtri

from .arrays import Array, Mask
from .normal import standard_scores

# How many evenly spread subjects stand for a population. Sobol's points need a power of two.
_POINTS = 2**15
# A chance of staying above this is certainty, but for rounding.
_CERTAIN = 1 - 1e-12


def draw_absences(rng: Generator, scores: Array, log_odds: Array, slope: float) -> Mask:
    """Which values are lost, as subjects by visits. Each subject leaves independently.

    ``scores`` are the values in standard deviations from their means. Everyone attends the first
    visit. Before each later one, the log odds that a subject who is still present leaves are that
    visit's ``log_odds``, plus ``slope`` times the previous score.
    """
    previous = scores[:, :-1]
    leaves = rng.random(previous.shape) < expit(log_odds + slope * previous)
    absent = np.zeros(scores.shape, dtype=bool)
    absent[:, 1:] = np.logical_or.accumulate(leaves, axis=1)
    return absent


def retention_of(log_odds: Array, slope: float, cholesky: Array) -> Array:
    """The share of a normal population that `draw_absences` leaves present at each visit."""
    stays = expit(-log_odds - slope * _even_scores(cholesky)[:, :-1])
    return np.append(1, stays.cumprod(axis=1).mean(axis=0))


def log_odds_for(retention: Array, slope: float, cholesky: Array) -> Array:
    """The inverse of `retention_of`. The ``retention`` starts at one, and never rises."""
    staying = retention[1:] / retention[:-1]
    if slope == 0:
        return logit(1 - staying)
    # As tuples they can be remembered, so a loop that draws many trials solves only once.
    return np.array(_solve(tuple(staying), slope, tuple(map(tuple, cholesky))))


@lru_cache(maxsize=32)
def _solve(
    staying: tuple[float, ...], slope: float, cholesky: tuple[tuple[float, ...], ...]
) -> list[float]:
    """Visit by visit, the log odds at which that share of those still present stay."""
    from scipy.optimize import brentq  # slow to import, and seldom needed

    def excess(log_odds: float, urges: Array, present: Array, share: float) -> float:
        return float(np.average(expit(-log_odds - urges), weights=present)) - share

    previous = _even_scores(np.array(cholesky))[:, :-1]
    present = np.ones(_POINTS)  # each subject's chance of being still there
    found = []
    for share, urges in zip(staying, slope * previous.T, strict=True):
        log_odds = -np.inf
        if share < _CERTAIN:
            # The answer differs from that for no slope by less than the largest urge.
            centre, reach = -logit(share), abs(urges).max() + 1
            log_odds = brentq(excess, centre - reach, centre + reach, (urges, present, share))
        present = present * expit(-log_odds - urges)
        found.append(log_odds)
    return found


def _even_scores(cholesky: Array) -> Array:
    """Standard scores that fill the population more evenly than random ones, and need no seed."""
    from scipy.stats.qmc import Sobol  # slow to import, and seldom needed

    corners = Sobol(len(cholesky), scramble=False).random(_POINTS)
    centres = corners + 0.5 / _POINTS  # since the corner at zero has no normal score
    return standard_scores(ndtri(centres) @ cholesky.T, cholesky)


def fill_quotas(rng: Generator, values: Array, shares: Array, slope: float) -> Mask:
    """Which values are lost, if just these ``shares`` of the subjects stay for each visit.

    Before each visit every subject gets an urge to leave: logistic noise, plus ``slope`` times
    their previous value in standard deviations. Those with the least urge stay.
    """
    staying = np.arange(len(values))
    absent = np.ones(values.shape, dtype=bool)
    for j, share in enumerate(shares):
        urge_to_leave = rng.logistic(size=len(staying))
        spread = values[:, j - 1].std() if j else 0
        if spread:
            urge_to_leave += slope * values[staying, j - 1] / spread
        quota = int(share * len(values) + 0.5)  # round() would take a half to the even number
        staying = staying[np.argsort(urge_to_leave)[:quota]]
        absent[staying, j] = False
    return absent
