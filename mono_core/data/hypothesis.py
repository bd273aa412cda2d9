"""A caller's ``contrasts``, as a hypothesis about a study's variables."""

from typing import NamedTuple

import numpy as np

from ..core import contrasts
from ..core.arrays import Array
from ..core.limits import ROUNDING
from ..core.staircase import Staircase
from ..errors import DataError
from ..text.messages import listing, quote
from . import arguments
from .study import Study


class Hypothesis(NamedTuple):
    """Some contrasts, whose weights follow the caller's order of the columns."""

    stated: arguments.Combinations
    basis: arguments.Combinations  # those of them that are tested: the others follow from these
    scales: Array  # each variable's range, so that no unit of measurement decides what follows

    def in_terms_of_basis(self, wanted: arguments.Combinations) -> Array:
        """Weights on the tested contrasts. Only their combinations have simultaneous intervals."""
        found = contrasts.coordinates(wanted.weights, self.basis.weights, self.scales)
        outside = [name for name, row in zip(wanted.names, found, strict=True) if np.isnan(row[0])]
        if outside:
            raise DataError(
                f"{listing(outside)} is no combination of the contrasts that were tested, so the "
                "intervals do not cover it. Add it to the test's `contrasts`, or leave those out."
            )
        return found

    def in_monotone_order(self, study: Study) -> Array:
        """The tested contrasts, with their weights in the order of the staircase."""
        return self.basis.weights[:, np.argsort(study.in_callers_order().places)]


def as_hypothesis(weights: arguments.Weights, study: Study) -> Hypothesis:
    stated = arguments.contrasts(weights, study.columns)
    if len(set(stated.names)) < len(stated.names):
        raise DataError(f"`contrasts` repeats one of {listing(stated.names)}. Give each once.")
    ranges = np.array([np.nanmax(column) - np.nanmin(column) for column in study.values])
    scales = np.where(ranges > 0, ranges, 1)[study.in_callers_order().places]
    kept = contrasts.independent_rows(stated.weights, scales)
    basis = arguments.Combinations([stated.names[row] for row in kept], stated.weights[kept])
    return Hypothesis(stated, basis, scales)


def study_of_contrasts(study: Study, hypothesis: Hypothesis) -> Study:
    """Complete data with each row replaced by its contrasts, as the textbooks do.

    The variables themselves may then be collinear, or outnumber the rows.
    """
    matrix = hypothesis.in_monotone_order(study)
    values = contrasts.combine(matrix, study.values)
    noises = ROUNDING * contrasts.combine(abs(matrix), abs(study.typical_row()))
    for name, column, noise in zip(hypothesis.basis.names, values, noises, strict=True):
        if np.nanmax(column) - np.nanmin(column) <= noise:
            raise DataError(f"The contrast {quote(name)} is constant. Leave it out of `contrasts`.")
    names = hypothesis.basis.names
    return study._replace(
        columns=names,
        timeline=names,
        ordered=names,
        design=Staircase([len(names)], study.design.counts),
        values=list(values),
    )
