"""Tell a mean that was computed from a measurement that happens to equal it."""

import numpy as np

from ...core.arrays import Array

EXACT = 1e-9  # the relative error that arithmetic may leave
_UNROUNDED = 7  # this many decimals, or more
_FEWEST_DISTINCT = 8  # fewer may lie on a coarse scale, as the logarithms of titres do


def shows(value: float, mean: float, spread: float) -> bool:
    """Whether the value is this mean, to as many decimals as it has."""
    decimals = _decimals(value)
    tolerance = EXACT * spread if decimals == _UNROUNDED else 0.5 * 10.0**-decimals
    return abs(value - mean) <= tolerance


def looks_computed(value: float, others: Array) -> bool:
    """Whether it is off the scale on which the others were recorded, so that it is no chance."""
    decimals = _decimals(value)
    if decimals > 0 and (others.round(decimals - 1) == others).all():
        return True
    if decimals < _UNROUNDED or len(distinct := np.unique(others)) < _FEWEST_DISTINCT:
        return False
    # Unrounded values may still move in steps, as a mean of several items does.
    has_no_ties = len(distinct) == len(others)
    is_between_steps = 0 < abs(distinct - value).min() < 0.75 * np.diff(distinct).min()
    return bool(has_no_ties or is_between_steps)


def _decimals(value: float) -> int:
    return next((n for n in range(_UNROUNDED) if round(float(value), n) == value), _UNROUNDED)
