"""Why a model has no estimate. `data.no_estimate`, which knows the labels, puts it into words."""

from enum import Enum, auto
from typing import NamedTuple


class Cause(Enum):
    # No choice of covariance matrix mends these.
    EMPTY_VISIT = auto()  # a group has no value at a visit
    COLLINEAR = auto()  # a column of x adds nothing to the others
    CONSTANT_VISIT = auto()  # a visit has one value in each group
    REPEATS_COVARIATES = auto()  # a visit follows exactly from x
    REPEATS_VISITS = auto()  # or from x and the earlier visits
    ALWAYS_TOO_LARGE = auto()  # as TOO_LARGE, even with the simplest matrix
    TOO_FEW_FOR_ONE_VISIT = auto()  # no value is missing, yet a regression on x has no residual
    # A simpler covariance matrix may mend these.
    TOO_LARGE = auto()  # the arrays would pass the limit on memory
    NEVER_TOGETHER = auto()  # no subject has the two visits that a parameter needs
    TOO_FEW_SUBJECTS = auto()
    NO_VARIANCE = auto()  # the means fit a visit exactly
    NO_MAXIMUM = auto()


_MENDED_BY_A_SIMPLER_MATRIX = (
    Cause.TOO_LARGE,
    Cause.NEVER_TOGETHER,
    Cause.TOO_FEW_SUBJECTS,
    Cause.NO_VARIANCE,
    Cause.NO_MAXIMUM,
)


class Shortage(NamedTuple):
    """Too few subjects who have every visit."""

    group: int | None  # None if the groups are counted together
    present: int
    complete: int
    needed: int  # of the complete ones


class ModelSize(NamedTuple):
    n_bytes: int
    n_coefficients: int
    n_parameters: int  # of the covariance matrices
    n_cells: int


class Failure(NamedTuple):
    """A cause, and where it lies. Groups, visits, columns and subjects are counted from zero."""

    cause: Cause
    group: int | None = None  # None if the fault is not one group's
    visits: tuple[int, ...] = ()
    column: int = 0  # of x, for COLLINEAR
    shortage: Shortage | None = None
    size: ModelSize | None = None  # of a model that is too large
    left_out: tuple[int, ...] = ()  # the subjects without whom a refit failed

    @property
    def holds_for_every_structure(self) -> bool:
        return self.cause not in _MENDED_BY_A_SIMPLER_MATRIX


class NoEstimate(Exception):
    """Carries a `Failure` up to the layer that knows the names of the columns."""

    def __init__(self, failure: Failure) -> None:
        super().__init__(failure)
        self.failure = failure
