"""Exact null distributions by simulation (chapter 4)."""

import threading
from collections.abc import Hashable
from functools import lru_cache, partial

import numpy as np
from cachetools import LRUCache, cached
from numpy.random import Generator

from ..core import contrasts, helmert, little, t_squared
from ..core.arrays import Array
from ..core.question import Question
from . import sampler
from .distribution import NullDistribution
from .runner import Simulation, chunk_size

_CACHE_BYTES = 2**27
_MOST_CACHED = 256
_CHUNK_VALUES = 2**18  # the scores in one chunk of `simulate_largest`


class Simulated(NullDistribution):
    """The Monte Carlo test, p = (1 + #{draws ≥ T²}) / (1 + draws). It sorts its ``values``."""

    def __init__(self, values: Array) -> None:
        values.sort()
        values.flags.writeable = False  # shared between callers through the cache
        self.values = values
        self.draws = len(values)
        self.floor = 1 / (1 + self.draws)
        self.description = f"simulated for this design, {self.draws:,} draws"

    def standard_error(self, pvalue: float) -> float:
        return float(np.sqrt(pvalue * (1 - pvalue) / self.draws))

    def _sf(self, statistic: float) -> float:
        at_least_as_large = self.draws - int(self.values.searchsorted(statistic))
        return (1 + at_least_as_large) / (1 + self.draws)

    def _isf(self, alpha: float) -> float:
        # The largest rank whose p-value, rounded as _sf rounds it, is at most alpha.
        rank = round(alpha * (1 + self.draws))
        if rank / (1 + self.draws) > alpha:
            rank -= 1
        if rank < 1:
            raise ValueError(
                f"{self.draws:,} draws cannot give a critical value at level {alpha:g}. "
                f"Set `draws` to at least {np.ceil(1 / alpha):,.0f}."
            )
        return float(self.values[-rank])


def simulate_null(question: Question, simulation: Simulation) -> Simulated:
    """The exact law of a statistic. It is remembered, for later calls with the same design."""
    # Only a seed names the same draws twice, so a Generator bypasses the cache.
    simulate = _simulate_cached if isinstance(simulation.rng, int) else _simulate
    return simulate(_unlabelled(question), simulation)


def simulate_largest(loadings: Array, simulation: Simulation) -> Simulated:
    """The law of the largest |estimate / standard error| among several normal estimates.

    They have means of zero and the covariance matrix AA′, where A is ``loadings``.
    """
    unit = loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
    # An equivalent matrix with no more columns than rows needs fewer random numbers.
    unit = np.asarray(np.linalg.qr(unit.T, mode="r")).T
    chunk = max(_CHUNK_VALUES // len(unit), 1)
    return Simulated(simulation.run(partial(_largest_chunk, unit), chunk))


def _simulate(question: Question, simulation: Simulation) -> Simulated:
    chunk = chunk_size(question.design, question.comparisons)
    return Simulated(simulation.run(partial(_null_chunk, question), chunk))


def _size_in_cache(law: Simulated) -> int:
    """A small law counts as larger than it is, so that the number of laws is limited too."""
    return max(law.values.nbytes, _CACHE_BYTES // _MOST_CACHED)


def _cache_key(question: Question, simulation: Simulation) -> Hashable:
    return question, simulation.draws, simulation.rng


_unlabelled = lru_cache(_MOST_CACHED)(Question.unlabelled)  # a loop meets the same design often
_cache: LRUCache[Hashable, Simulated] = LRUCache(_CACHE_BYTES, getsizeof=_size_in_cache)
_simulate_cached = cached(_cache, key=_cache_key, lock=threading.Lock())(_simulate)


def _null_chunk(question: Question, rng: Generator, size: int) -> Array:
    """Null draws of the statistic; with several comparisons, of the largest."""
    design = question.design
    if question.statistic == "little":
        return little.distance(design, list(sampler.draw_steps(design, rng, size)))
    if question.statistic == "intraclass":
        by_pair = helmert.statistic(question, sampler.draw_contrasts(design, rng, size))
    elif question.contrasts:
        by_pair = contrasts.statistic(question, list(sampler.draw_steps(design, rng, size)))
    else:
        by_pair = t_squared.statistic(question, sampler.draw_steps(design, rng, size))
    return by_pair.max(axis=0)


def _largest_chunk(loadings: Array, rng: Generator, size: int) -> Array:
    return abs(loadings @ rng.standard_normal((loadings.shape[1], size))).max(axis=0)
