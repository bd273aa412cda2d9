"""Try covariance structures in turn, until one has an estimate (chapter 14)."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from ..core.validation import choose
from . import structures
from .failures import Cause, Failure, NoEstimate
from .fit import Specification
from .shortage import of_complete_subjects
from .subjects import Subjects

Outcome = TypeVar("Outcome")


class Skipped(NamedTuple):
    """A structure that was tried and had no estimate."""

    structure: str
    failure: Failure


def structure_names(covariance: str | Sequence[str]) -> list[str]:
    """The caller's ``covariance``, as a list of names in lower case."""
    # A set has no order, so it is refused with everything else that is not a name.
    is_list = isinstance(covariance, list | tuple) and len(covariance) > 0
    given = covariance if is_list else [covariance]
    names = [choose("covariance", name, structures.NAMES) for name in given]
    return list(dict.fromkeys(names))


def first_that_fits(
    attempt: Callable[[Subjects, Specification], Outcome],
    subjects: Subjects,
    specifications: list[Specification],
    left_out: int = 0,
) -> tuple[Outcome | None, list[Skipped]]:
    """The first outcome of ``attempt``, or None if there is none, and why those before it failed.

    ``left_out`` is the most subjects that the attempt's jackknife leaves out at a time.
    """
    skipped: list[Skipped] = []
    for specification in specifications:
        try:
            return attempt(subjects, specification), skipped
        except NoEstimate as error:
            failure = _first_cause(error.failure, subjects, specification, left_out)
        skipped.append(Skipped(specification.structure, failure))
        if failure.holds_for_every_structure:
            break
    return None, skipped


def _first_cause(
    failure: Failure, subjects: Subjects, specification: Specification, left_out: int
) -> Failure:
    """A singular Σ̂ is put down to a shortage of subjects, if there is one."""
    if failure.cause not in (Cause.TOO_FEW_SUBJECTS, Cause.NO_MAXIMUM):
        return failure
    shortage = of_complete_subjects(subjects, specification, left_out)
    if shortage is None:
        return failure
    lot = failure.left_out if failure.group == shortage.group else ()
    return Failure(Cause.TOO_FEW_SUBJECTS, shortage.group, shortage=shortage, left_out=lot)
