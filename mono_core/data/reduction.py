"""From a study to its sufficient statistics, refusing by name whatever has no estimate."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core import helmert, sufficient
from ..core.arrays import Array
from ..core.staircase import Staircase, require_complete_rows
from ..core.sufficient import Moments, Step
from ..errors import DataError
from ..text.messages import listing, quote
from .study import Study


class ContrastSample(NamedTuple):
    """The Helmert contrasts, as an unstructured sample of their own."""

    design: Staircase
    steps: list[Step]


def require_a_complete_row_in_each_group(study: Study) -> None:
    """Refuse a group with no complete row, since its last mean has no estimate."""
    seen = study.design.seen
    if seen.all():
        return
    lacking = [name for name, rows in zip(study.groups, seen, strict=True) if not rows[-1]]
    usable = study.ordered[: int(seen.all(axis=0).sum())]
    raise DataError(
        f"Too few complete rows: group {listing(lacking)} has 0, and each group needs at "
        f"least 1. Drop it, or choose with `columns=` the first {len(usable)} of the "
        f"columns, which every group has: {listing(usable)}."
    )


def require_rows(study: Study, extra_rows: int, whose: str = "") -> None:
    """The groups together need as many complete rows as the variables plus ``extra_rows``.

    ``whose`` goes into the message after "rows", to name a group that is analysed alone.
    """
    require_a_complete_row_in_each_group(study)
    require_complete_rows(study.design, extra_rows, whose, study.ordered)


def moments(study: Study, origin: Array) -> list[Moments]:
    """Each step's means, measured from ``origin``, and its scatter."""
    require_a_complete_row_in_each_group(study)
    return sufficient.summarise(study.design, study.values, study.cells, origin)


def steps(study: Study, origin: Array, whose: str = "") -> list[Step]:
    """The sufficient statistics of the unstructured model, with means from ``origin``."""
    require_rows(study, study.design.n_groups, whose)
    unfactored = moments(study, origin)
    noise = sufficient.rounding_noise(unfactored, origin)
    names = [f"Column {quote(name)}" for name in study.ordered]
    return _factor(study.design, unfactored, noise, names, whose)


def contrasts(study: Study, origin: Array) -> helmert.Contrasts:
    """The sufficient statistics of the intraclass model, with means from ``origin``."""
    unfactored = moments(study, origin)
    result = helmert.summarise(study.design, unfactored)
    if result.gamma2[0] <= helmert.rounding_noise(study.design, unfactored, origin):
        raise DataError(
            "Within each group the subjects' profiles are parallel, as far as rounding can "
            "tell, so there is no error variance to test against. Check for copied columns, "
            "or rescale values that are tiny."
        )
    return result


def contrast_sample(study: Study) -> ContrastSample:
    """The sufficient statistics of the contrasts, for the test of sphericity."""
    require_rows(study, study.design.n_groups - 1)
    origin = study.typical_row()
    unfactored = moments(study, origin)
    design, transformed = helmert.transform(study.design, unfactored)
    noise = np.full(design.n_variables, helmert.rounding_noise(study.design, unfactored, origin))
    names = [f"The change in column {quote(name)}" for name in study.ordered[1:]]
    return ContrastSample(design, _factor(design, transformed, noise, names, whose=""))


def _factor(
    design: Staircase, unfactored: list[Moments], noise: Array, names: Sequence[str], whose: str
) -> list[Step]:
    """`sufficient.factor`, with a singular matrix blamed on one of the variables' ``names``."""
    try:
        return sufficient.factor(design, unfactored, noise)
    except sufficient.Singular as singular:
        fault = "collinear: a linear combination of the columns before it"
        if singular.is_constant:
            fault = "constant (or too small to square)"
        within = ", within groups" if design.n_groups > 1 else ""
        raise DataError(
            f"{names[singular.variable]} is {fault} in the {singular.n_rows:,} most complete "
            f"rows{whose}{within}, so the covariance matrix is singular. Leave it out with "
            "`columns=`."
        ) from None
