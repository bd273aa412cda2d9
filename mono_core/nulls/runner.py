"""Run a simulation in seeded chunks, on threads or through any map-like callable."""

from collections.abc import Callable
from copy import copy
from functools import partial

import numpy as np
from numpy.random import BitGenerator, Generator, SeedSequence

from ..core.arrays import Array
from ..core.limits import DRAWS, MAX_DRAWS
from ..core.parallel import Workers, mapper
from ..core.staircase import Staircase
from ..core.validation import whole_number
from ..text.progress import progress

Seed = int | Generator | BitGenerator | SeedSequence | None
# From a generator and a number of draws, to an array with those draws on its last axis.
Task = Callable[[Generator, int], Array]

# The most draws in a chunk, and the most numbers. Changing either changes the seeded results.
_CHUNK_DRAWS = 4096
_CHUNK_VALUES = 2**24


class Simulation:
    """A caller's ``draws``, ``rng`` and ``workers``, checked before any work starts."""

    def __init__(self, draws: int = DRAWS, rng: Seed = 0, workers: Workers = None) -> None:
        self.rng = checked_seed(rng)
        self._map = mapper(workers)
        self.draws = whole_number(draws, "draws", 1)
        if self.draws > MAX_DRAWS:
            raise ValueError(f"`draws` is {draws:,}, and the limit is {MAX_DRAWS:,}. Use fewer.")

    def run(self, task: Task, chunk: int, stream: int = 0) -> Array:
        """Join ``task(generator, size)`` over the chunks, along the last axis.

        A chunk's random numbers depend on the seed, the stream and its own number alone,
        so the result is the same whoever computes it.
        """
        work = partial(_run_chunk, task, self._seed(), stream, chunk, self.draws)
        starts = range(0, self.draws, chunk)
        parts = self._map(work, starts)

        joined = np.empty(0)
        with progress("draw", self.draws) as advance:
            for start, part in zip(starts, parts, strict=True):
                if start == 0:  # only now is the shape of a draw known
                    joined = np.empty((*part.shape[:-1], self.draws))
                joined[..., start : start + chunk] = part
                advance(part.shape[-1])
        return joined

    def repeatable(self) -> "Simulation":
        """The same, with one seed for all its runs, though ``rng`` was a Generator or None."""
        fixed = copy(self)
        fixed.rng = self._seed()
        return fixed

    def with_draws(self, draws: int) -> "Simulation":
        changed = copy(self)
        changed.draws = draws
        return changed

    def _seed(self) -> int:
        if isinstance(self.rng, int):
            return self.rng
        return int(np.random.default_rng(self.rng).integers(2**63))


def checked_seed(rng: Seed) -> Seed:
    """A caller's ``rng``: a source of random numbers as it is, or else a whole number."""
    if rng is None or isinstance(rng, Generator | BitGenerator | SeedSequence):
        return rng
    return whole_number(rng, "rng", 0)


def chunk_size(design: Staircase, comparisons: int = 1) -> int:
    """As many draws as fit a fixed amount of memory."""
    # One draw holds each step's factor and means, and works with some temporary arrays.
    held = sum(size * (size + design.n_groups) for size in design.dims)
    working = 2 * design.n_variables * (design.n_variables + comparisons)
    draws_that_fit = max(_CHUNK_VALUES // (held + working), 1)
    return min(draws_that_fit, _CHUNK_DRAWS)


def _run_chunk(task: Task, seed: int, stream: int, chunk: int, draws: int, start: int) -> Array:
    """The chunk that begins at draw number ``start``. The last one may be short."""
    sequence = SeedSequence(seed, spawn_key=(stream, start // chunk))
    generator = Generator(np.random.SFC64(sequence))
    return task(generator, min(chunk, draws - start))
