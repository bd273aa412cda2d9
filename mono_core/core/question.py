"""What is tested: a design, a problem, a statistic and the given variables."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import DataError
from .arrays import Array, Integers
from .staircase import Staircase, require_complete_rows
from .validation import choose, whole_number

PROBLEMS = ("one_sample", "two_sample", "pairwise", "control", "k_sample")
# The T² statistics that a caller may choose, without given variables and with them.
UNSTRUCTURED = ("conditional", "simplified", "hotelling", "observed")
SUB_MEAN = ("conditional", "naito", "observed")
# The statistic for which each of the papers' approximations was made.
_OF_METHOD = {"ys-l": "simplified", "ys-f": "simplified", "seko": "hotelling", "f": "naito"}


class Pairs(NamedTuple):
    """The groups of each comparison, which is the first minus the second."""

    first: Integers
    second: Integers


class Question(NamedTuple):
    """Everything that a statistic and its null distribution depend on, bar the data."""

    design: Staircase
    problem: str  # one of PROBLEMS
    statistic: str  # one of UNSTRUCTURED or SUB_MEAN, or "lrt", "intraclass" or "little"
    given: int = 0  # s, how many of the first variables are given
    control: int = 0  # the control's place among the groups, if the problem has one
    contrasts: tuple[tuple[float, ...], ...] = ()  # C, if the hypothesis is only about those

    @property
    def pairs(self) -> Pairs:
        """The comparisons. With only one group, ``second`` is empty."""
        groups = np.arange(self.design.n_groups)
        if self.problem == "pairwise":
            return Pairs(*np.triu_indices(len(groups), 1))
        if self.problem == "control":
            others = groups[groups != self.control]
            return Pairs(others, np.full(len(others), self.control))
        return Pairs(groups[:1], groups[1:2])

    @property
    def comparisons(self) -> int:
        """K, the number of comparisons."""
        n_groups = self.design.n_groups
        if self.problem == "pairwise":
            return n_groups * (n_groups - 1) // 2
        return n_groups - 1 if self.problem == "control" else 1

    @property
    def df(self) -> int:
        """How many equations one comparison, or the k-sample hypothesis, imposes."""
        tested = len(self.contrasts) or self.design.n_variables - self.given
        if self.statistic == "intraclass":  # the profiles' levels are free
            tested -= 1
        if self.problem == "k_sample":
            return tested * (self.design.n_groups - 1)
        return tested

    def difference(self, values: Array) -> Array:
        """Each pair's first group minus its second, which the book writes Σ_g v_g x^g.

        It takes (variables, groups, draws) to (variables, pairs, draws). One sample is unchanged.
        """
        if self.problem == "one_sample":
            return values
        first, second = self.pairs
        return values.take(first, axis=1) - values.take(second, axis=1)

    def variance(self, values: Array) -> Array:
        """The variance of each difference, Σ_g v_g² x^g, if the x^g are the groups' variances.

        The last axis of ``values`` is the groups, and that of the result is the pairs.
        """
        if self.problem == "one_sample":
            return values
        first, second = self.pairs
        return values[..., first] + values[..., second]

    def of_pair(self, first: int, second: int) -> "Question":
        """One of the comparisons alone, with the covariance still pooled over all groups."""
        counts = self.design.counts
        others = [row for g, row in enumerate(counts) if g not in (first, second)]
        design = Staircase(self.design.dims, [counts[first], counts[second], *others])
        return self._replace(design=design, problem="two_sample", control=0)

    def unlabelled(self) -> "Question":
        """The same question with interchangeable groups in a standard order.

        Renaming or reordering the groups then leaves a simulated p-value as it is.
        """
        counts = list(self.design.counts)
        counts.insert(0, counts.pop(self.control))
        # The control, or the two samples, are not interchangeable with the other groups.
        n_special = {"control": 1, "two_sample": 2}.get(self.problem, 0)
        counts = sorted(counts[:n_special]) + sorted(counts[n_special:])
        design = Staircase(self.design.dims, counts)
        return self._replace(design=design, control=0)


def chosen_statistic(
    statistic: str | None, method: str, choices: Sequence[str], why: str = ""
) -> str:
    """The caller's statistic; or else that of a paper's ``method``; or else the first choice."""
    if statistic is None:
        own = _OF_METHOD.get(str(method).lower(), "")
        return own if own in choices else choices[0]
    return choose("statistic", statistic, choices, why)


def checked_question(
    design: Staircase,
    problem: str | None,
    statistic: str | None,
    given: int = 0,
    control: int = 0,
    method: str = "exact",
) -> Question:
    """Build a question, or refuse one that the design cannot answer.

    Without a problem or a statistic, it takes the usual one for the design and the ``method``.
    """
    require_design(design)
    if problem is None:
        problem = {1: "one_sample", 2: "two_sample"}.get(design.n_groups, "k_sample")
    problem = choose("problem", problem, PROBLEMS)
    given = whole_number(given, "given", 0)
    if given >= design.n_variables:
        raise DataError("Every variable is given. Leave at least one to test.")
    if (problem == "one_sample") != (design.n_groups == 1):
        wanted = "one group" if problem == "one_sample" else "two or more groups"
        raise DataError(
            f"The problem {problem!r} needs {wanted}, and the design has {design.n_groups}. "
            "Change the problem, or give `counts` and any `mean` a row for each group."
        )

    statistics = _statistics_for(problem, design, given)
    statistic = chosen_statistic(
        statistic, method, statistics, f" to {problem!r} with given={given}"
    )

    question = Question(_without_empty_steps(design), problem, statistic, given, control)
    _require_enough_rows(question)
    return question


def require_design(design: object) -> None:
    if not isinstance(design, Staircase):
        raise TypeError("`design` must be a Design. For data, use mc.pattern(data).design.")


def _statistics_for(problem: str, design: Staircase, given: int) -> list[str]:
    """The statistics that apply, with the usual one first."""
    statistics: list[str] = []
    if problem != "k_sample":
        statistics += SUB_MEAN if given else UNSTRUCTURED
    # The likelihood ratio is about all the groups, so it cannot single out a pair among more.
    if problem in ("one_sample", "k_sample") or (problem == "two_sample" and design.n_groups == 2):
        statistics.append("lrt")
    if not given:
        statistics.append("intraclass")
    return statistics


def _without_empty_steps(design: Staircase) -> Staircase:
    """The same design, less any step at which no group has a row."""
    has_rows = np.any(design.counts, axis=0)
    if has_rows.all():
        return design
    return Staircase(np.array(design.dims)[has_rows], np.array(design.counts)[:, has_rows])


def _require_enough_rows(question: Question) -> None:
    design = question.design
    if not design.rows[:, 0].all():
        raise DataError("Each group needs a complete row: its first count cannot be zero.")
    if question.statistic == "intraclass":
        require_contrasts(design)
        return
    extra_rows = design.n_groups
    if question.statistic == "naito" and question.given == design.n_variables - 1:
        extra_rows += 1  # Naito's weight divides by r − m − s − 1, which would be zero
    require_complete_rows(design, extra_rows)
    if question.statistic == "hotelling" and design.n_steps > 1:
        _require_hotellings_conditions(question)


def _require_hotellings_conditions(question: Question) -> None:
    design = question.design
    if design.n_steps > 2:
        raise DataError(
            "statistic='hotelling' needs at most two steps, and there are "
            f"{design.n_steps}. Choose another, such as statistic='simplified'."
        )
    compared = np.concatenate(question.pairs)
    fewest = design.rows[compared, 0].min()
    needed = design.dims[1] + 3  # the weight divides by a group's complete rows less p_2 + 2
    if fewest < needed:
        raise DataError(
            f"statistic='hotelling' needs {needed} complete rows in each group, and one group "
            f"has {fewest}. Choose another, such as statistic='simplified'."
        )


def require_contrasts(design: Staircase) -> None:
    """Refuse a design that cannot estimate the variance of a change within subjects."""
    if design.n_variables < 2 or (design.seen[:, 1] < 2).all():
        raise DataError(
            "The intraclass model compares visits within subjects. It needs two or more "
            "columns, and a group in which two subjects have two values."
        )
