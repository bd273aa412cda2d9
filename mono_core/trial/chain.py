"""The whole jackknife of monotone rows, in closed form (chapter 15).

With an unstructured Σ and no shared covariate, the model is chapter 2's chain of regressions: each
visit on x and the earlier visits, among those who were seen. Nothing is imputed, and nothing
iterates. `treatment_effect` uses this for one trial, and `trial_power` for a batch on a first axis.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, Integers, Mask
from ..mixed.maximum import SINGULAR
from ..mixed.subjects import Predictors
from . import leave_out
from .jackknife import Lots

# A repeat is in doubt if it may bring Σ̂ within this factor of counting as singular.
_SAFETY = 100


class Chain(NamedTuple):
    """Each visit's regression, in each repeat. The lists have an entry for each visit."""

    on_x: list[Array]  # the coefficients of x, as (..., repeats, columns)
    on_earlier: list[Array]  # those of the earlier visits, as (..., repeats, visits before it)
    margins: Array  # the least of the regressions' own: see `leave_out.Regressions`

    def passed_through(self, inputs: list[Array]) -> Array:
        """Each visit's own input, plus its slopes times the earlier visits' results.

        It gives (..., repeats, visits, columns). From ``on_x``, that is B̂.
        """
        results: list[Array] = []
        for own, slopes in zip(inputs, self.on_earlier, strict=True):
            carried = [slopes[..., [j]] * earlier for j, earlier in enumerate(results)]
            results.append(own + sum(carried))
        return np.stack(results, axis=-2)

    def cov(self, deviations: Array) -> Array:
        """Σ in each repeat, with these standard ``deviations`` of the regressions' errors.

        They need not be the repeat's own, since no prediction of a later visit depends on them.
        """
        shape = (*self.margins.shape, len(deviations))
        factor = self.passed_through([np.broadcast_to(row, shape) for row in np.diag(deviations)])
        return factor @ factor.swapaxes(-1, -2)


class Chains(NamedTuple):
    """A trial's model in each repeat: one chain for each arm, or one for all if they are pooled."""

    each: list[Chain]
    coefficients: Array  # B̂, as (..., repeats, visits, columns)

    def doubtful(self, least_eigenvalue: float) -> Mask:
        """The repeats that a fit from the beginning might refuse, as (..., repeats).

        ``least_eigenvalue`` is that of the visits' correlation matrix, with no one left out.
        """
        margins = np.min([chain.margins for chain in self.each], axis=0)
        return margins * least_eigenvalue < _SAFETY * SINGULAR


def _fit_one(x: Array, values: Array, lots: Lots | None, advance: Callable[[int], object]) -> Chain:
    """Regress each visit on x and the earlier visits, with and without each lot."""
    n_columns = x.shape[-1]
    columns = np.concatenate([x, np.nan_to_num(values)], axis=-1)
    on_x, on_earlier, margins = [], [], []
    for j in range(values.shape[-1]):
        is_seen = ~np.isnan(values[..., [j]])
        z = columns[..., : n_columns + j] * is_seen
        fits = leave_out.regress(z, columns[..., n_columns + j], lots)
        on_x.append(fits.coefficients[..., :n_columns])
        on_earlier.append(fits.coefficients[..., n_columns:])
        margins.append(fits.margins)
        advance(1)
    return Chain(on_x, on_earlier, np.min(margins, axis=0))


def fit_trial(
    x: Array,
    values: Array,
    groups: Integers,
    predictors: Predictors,
    pooled: bool,
    lots: Lots | None = None,
    advance: Callable[[int], object] = lambda _: None,
) -> Chains:
    """The chains of a trial. Each arm needs enough subjects at the last visit to fit them.

    ``advance`` counts each regression, for a progress bar.
    """
    if pooled:
        chain = _fit_one(x, values, lots, advance)
        return Chains([chain], chain.passed_through(chain.on_x))

    chains, parts = [], []
    for arm in range(predictors.n_groups):
        own_values = np.where((groups == arm)[:, None], values, np.nan)
        chains.append(_fit_one(x[..., predictors.group == arm], own_values, lots, advance))
        parts.append(chains[-1].passed_through(chains[-1].on_x))
    coefficients = np.empty((*parts[0].shape[:-1], predictors.n_columns))
    for arm, part in enumerate(parts):
        coefficients[..., predictors.group == arm] = part
    return Chains(chains, coefficients)
