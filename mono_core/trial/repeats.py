"""Step 1 of a trial's analysis, in every repeat of the jackknife, by the quickest exact way."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, Integers
from ..core.limits import COLLINEAR
from ..core.parallel import Mapper
from ..mixed.failures import Cause, Failure, NoEstimate, Shortage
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
        and not subjects.has_gap.any()
    )
    if is_a_chain:
        return _in_closed_form(subjects, full, lots)
    return _by_refitting(subjects, full, lots, mapper)


def of_complete_rows(subjects: Subjects, pooled: bool, lots: Lots) -> Repeats:
    """With no value missing, no Σ is needed: each visit is its own regression on x.

    It raises `NoEstimate` if some repeat of those has no residual, or no estimate.
    """
    _require_a_residual(subjects, pooled, lots.largest)
    x = subjects.x
    fits = [leave_out.regress(x, visit, lots) for visit in subjects.values.T]
    is_weak = np.min([fit.margins[1:] for fit in fits], axis=0) <= COLLINEAR
    for lot in np.flatnonzero(is_weak):
        _require_every_coefficient(subjects, lots.rows[lot])
    coefficients = np.stack([fit.coefficients for fit in fits], axis=1)
    n_visits = subjects.n_visits
    unused = np.broadcast_to(np.eye(n_visits), (len(coefficients), 1, n_visits, n_visits))
    return Repeats(coefficients, unused)


def _require_a_residual(subjects: Subjects, pooled: bool, left_out: int) -> None:
    """Complete rows must outnumber their coefficients in every repeat."""
    predictors = subjects.predictors
    sizes = np.bincount(subjects.groups)
    counts: list[tuple[int | None, int, int]] = [(None, int(sizes.sum()), predictors.n_columns)]
    if not pooled:
        smallest = int(sizes.argmin())
        counts.insert(0, (smallest, int(sizes.min()), int(np.sum(predictors.group == smallest))))
    for arm, size, n_coefficients in counts:
        needed = n_coefficients + left_out + 1
        if size < needed:
            shortage = Shortage(arm, present=size, complete=size, needed=needed)
            raise NoEstimate(Failure(Cause.TOO_FEW_FOR_ONE_VISIT, shortage=shortage))


def _require_every_coefficient(subjects: Subjects, left_out: Integers) -> None:
    """Complete rows must determine them without these subjects, bar a shared level left empty."""
    others = subjects.without(left_out).dropping_idle_columns()
    columns = np.flatnonzero(others.predictors.has_coefficient)
    x = others.x[:, columns]
    redundant = first_redundant(x.T @ x)
    if redundant is not None:
        column = int(columns[redundant])
        lot = tuple(left_out.tolist())
        raise NoEstimate(Failure(Cause.COLLINEAR, visits=(0,), column=column, left_out=lot))


def _in_closed_form(subjects: Subjects, full: Fit, lots: Lots) -> Repeats:
    pooled = full.specification.equal_cov
    n_regressions = len(full.estimate.covs) * subjects.n_visits
    with progress("regression", n_regressions) as advance:
        chains = chain.fit_trial(
            subjects.x, subjects.values, subjects.groups, subjects.predictors, pooled, lots, advance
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
        for refits in mapper(partial(_refit_batch, refitter), batches):
            laws += refits
            advance(len(refits))
    coefficients, covs = zip(*laws, strict=True)
    return Repeats(np.array(coefficients), np.array(covs))


def _refit_batch(refitter: Refitter, batch: list[Integers]) -> list[FittedLaw]:
    return [refitter.without(rows) for rows in batch]
