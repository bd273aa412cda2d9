"""Step 1 of a trial's analysis, in every repeat of the jackknife, by the quickest exact way."""

from collections.abc import Iterator
from functools import partial
from itertools import chain as joined
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, Integers
from ..core.limits import COLLINEAR
from ..core.parallel import Mapper
from ..mixed.fit import Fit, FittedLaw
from ..mixed.maximum import weakness
from ..mixed.structures import UNSTRUCTURED
from ..mixed.subjects import Subjects, first_redundant
from ..text.progress import progress
from . import chain, leave_out
from .jackknife import Lots
from .refit import Refitter, fit_afresh

# Enough to be worth sending to another process, and few enough to keep the bar moving.
_REFITS_AT_A_TIME = 8


class Repeats(NamedTuple):
    """The model's estimates from everyone, and then without each lot in turn."""

    coefficients: Array  # B̂, as (repeats, visits, columns)
    covs: Array  # Σ̂, as (repeats, matrices, visits, visits)

    def laws(self) -> Iterator[FittedLaw]:
        return map(FittedLaw, self.coefficients, self.covs)


def of_model(subjects: Subjects, full: Fit, lots: Lots, mapper: Mapper) -> Repeats:
    """It raises `NoEstimate` if the model has none in some repeat."""
    is_a_chain = (
        full.specification.structure == UNSTRUCTURED
        and not subjects.predictors.shared.any()
        and chain.is_monotone(subjects.seen)
    )
    if is_a_chain:
        return _in_closed_form(subjects, full, lots)
    return _by_refitting(subjects, full, lots, mapper)


def of_complete_rows(subjects: Subjects, pooled: bool, lots: Lots) -> Repeats | None:
    """With no value missing, no Σ is needed: each visit is its own regression on x.

    It is None if some repeat of those has no estimate, or no residual.
    """
    x, predictors = subjects.x, subjects.predictors
    fits = [leave_out.regress(x, visit, lots) for visit in subjects.values.T]
    is_weak = np.min([fit.margins[1:] for fit in fits], axis=0) <= COLLINEAR
    for lot in np.flatnonzero(is_weak):  # harmless if it only empties a shared level
        others = subjects.without(lots.rows[lot]).dropping_idle_columns()
        used = others.x[:, others.predictors.has_coefficient]
        if first_redundant(used.T @ used) is not None:
            return None
    most_left_out = lots.padded.shape[1]
    spare = [len(x) - predictors.n_columns]
    if not pooled:
        arms = range(predictors.n_groups)
        spare += [np.sum(subjects.groups == g) - np.sum(predictors.group == g) for g in arms]
    if min(spare) <= most_left_out:
        return None
    coefficients = np.stack([fit.coefficients for fit in fits], axis=1)
    n_visits = subjects.n_visits
    unused = np.broadcast_to(np.eye(n_visits), (len(coefficients), 1, n_visits, n_visits))
    return Repeats(coefficients, unused)


def _in_closed_form(subjects: Subjects, full: Fit, lots: Lots) -> Repeats:
    pooled = full.specification.equal_cov
    chains = chain.fit_trial(
        subjects.x, subjects.values, subjects.groups, subjects.predictors, pooled, lots
    )
    # A fit from the beginning is the judge of whether a repeat has an estimate, and says why not.
    doubtful = np.flatnonzero(chains.doubtful(weakness(full.estimate.covs).eigenvalue)[1:])
    with progress("refit", len(doubtful)) as advance:
        for lot in doubtful:
            fit_afresh(subjects, full.specification, lots.rows[lot])
            advance(1)
    deviations = np.linalg.cholesky(full.estimate.covs).diagonal(axis1=1, axis2=2)
    covs = [own.cov(scale) for own, scale in zip(chains.each, deviations, strict=True)]
    return Repeats(chains.coefficients, np.stack(covs, axis=1))


def _by_refitting(subjects: Subjects, full: Fit, lots: Lots, mapper: Mapper) -> Repeats:
    """The ``mapper`` may use other processes."""
    refitter = Refitter(subjects, full)
    starts = range(0, len(lots.rows), _REFITS_AT_A_TIME)
    batches = [lots.rows[start : start + _REFITS_AT_A_TIME] for start in starts]
    laws = [full.estimate]
    with progress("refit", len(lots.rows)) as advance:
        for law in joined.from_iterable(mapper(partial(_refit_batch, refitter), batches)):
            laws.append(law)
            advance(1)
    coefficients, covs = zip(*laws, strict=True)
    return Repeats(np.array(coefficients), np.array(covs))


def _refit_batch(refitter: Refitter, batch: list[Integers]) -> list[FittedLaw]:
    return [refitter.without(rows) for rows in batch]
