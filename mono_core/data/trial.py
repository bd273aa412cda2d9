"""A user's table for the general model: any pattern, with covariates.

Here x is a subject's predictors: an indicator of each group, and then the coded covariates.
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array, Integers, Mask
from ..errors import DataError
from ..mixed.subjects import EVERY_GROUP, Predictors, Slopes, Subjects
from ..text.messages import listing, quote
from . import column_names, groups, tables
from .covariates import Covariate, code
from .gate import checked_table
from .guards import visit_order


class PredictorLabel(NamedTuple):
    """The labels of one column of x, other than a group's indicator."""

    covariate: Covariate
    label: Hashable  # the covariate's name, with the level if it is a factor
    group: int | None  # None if it applies to every group


class Trial(NamedTuple):
    """The arrays that the general model needs, and their labels."""

    columns: list[Hashable]  # the visits, in the caller's order, which every table keeps
    timeline: list[Hashable]  # the same in time order, as they are in ``subjects``
    is_order_stated: bool  # whether the caller gave that order, in `columns`
    groups: list[Hashable]
    rows: pd.Index  # every row of the table
    known: Mask  # the rows in ``subjects``. The others have no value, and lack a group or covariate
    subjects: Subjects
    covariates: list[Covariate]
    terms: list[PredictorLabel]  # for each column of x after the groups' indicators
    unused_ids: dict[
        Hashable, set[float]
    ]  # columns that name the subjects, where ``rows`` does not

    @property
    def places(self) -> list[int]:
        """For each of the ``columns``, its place in time."""
        return [self.timeline.index(name) for name in self.columns]

    def require_order(self) -> None:
        """Refuse, if nothing says which visit follows which. For an answer that depends on it."""
        seen = dict(zip(self.timeline, self.subjects.seen.sum(axis=0), strict=True))
        visit_order.require(self.timeline, self.is_order_stated, seen)

    def in_time_order(self, weights: Array) -> Array:
        """Rows of weights for the ``columns``, as rows for the ``timeline``."""
        return weights[:, np.argsort(self.places)]

    def table(self, values: Array) -> pd.DataFrame:
        """A number for each subject and visit, labelled, with NaN in the rows not ``known``."""
        whole = np.full((len(self.rows), len(self.columns)), np.nan)
        whole[self.known] = values[:, self.places]
        return pd.DataFrame(whole, self.rows, self.columns)

    def label_ranks(self) -> Integers:
        """Each subject's place when the rows are sorted by their labels, as text."""
        labels = np.array([str(label) for label in self.rows[self.known]])
        return np.unique(labels, return_inverse=True)[1]

    def columns_of(self, covariate: Covariate) -> Mask:
        """Which columns of x belong to a covariate."""
        own = [term.covariate is covariate for term in self.terms]
        return np.array([False] * len(self.groups) + own)

    def with_equal_levels(self, centres: Array) -> Array:
        """Rows of coded covariates, with each factor's levels given the same share."""
        centres = centres.copy()
        start = 0
        for covariate in self.covariates:
            stop = start + len(covariate.centre)
            if covariate.levels:
                # An indicator's mean is its level's share, and coded values are less the centre.
                centres[:, start:stop] = 1 / len(covariate.levels) - covariate.centre
            start = stop
        return centres


def as_trial(
    data: tables.Data,
    group: tables.Group,
    *,
    columns: tables.Columns,
    by_visit: tables.Columns,
    shared: tables.Columns,
    equal_slopes: bool,
    check_values: bool,
    randomised: bool = False,
    allow_empty: bool = False,
) -> Trial:
    """Check the data, and code the groups and covariates.

    If the trial is ``randomised``, those with no value count too, so they need a group and
    covariates like everyone else. With ``allow_empty``, a visit may have no values.
    """
    by_argument = {"covariates": by_visit, "shared": shared}
    table = checked_table(
        data,
        group,
        columns,
        check_values=check_values,
        allow_empty=allow_empty,
        needs_groups=randomised,
        covariates=by_argument,
    )
    frame = table.frame
    values = np.column_stack([table.values[name] for name in table.timeline])
    has_value = np.asarray(~np.isnan(values).all(axis=1))
    counted = has_value | randomised
    groups.require_labels(table.groups, counted, frame.index)
    group_names, codes = table.groups
    if randomised and len(group_names) < 2:
        raise DataError(
            f"There is only one arm, {listing(group_names)}, so there is no effect to "
            "estimate. For the means of one group, use mmrm."
        )

    covariates = []
    for argument, wanted in by_argument.items():
        is_shared = argument == "shared"
        for name in tables.select(frame.columns, wanted, argument):
            _require_present(name, frame[name], counted, randomised)
            covariate = code(name, frame[name], counted, has_value, check_values)
            by_group = not (is_shared or equal_slopes)
            covariates.append(covariate._replace(shared=is_shared, by_group=by_group))

    no_columns = np.empty((len(frame), 0))  # so that there is something to stack
    coded = np.hstack([no_columns, *(covariate.values for covariate in covariates)])
    known = (codes >= 0) & ~np.isnan(coded).any(axis=1)
    predictors, terms = _predictors(covariates, len(group_names))
    subjects = Subjects(values, codes, coded, predictors).take(known)
    if randomised:
        subjects = subjects.dropping_idle_columns()
    return Trial(
        columns=list(table.values),
        timeline=table.timeline,
        is_order_stated=columns is not None,
        groups=group_names,
        rows=frame.index,
        known=known,
        subjects=subjects,
        covariates=covariates,
        terms=terms,
        unused_ids=_unused_ids(frame),
    )


def _unused_ids(frame: pd.DataFrame) -> dict[Hashable, set[float]]:
    """If the index only numbers the rows, the columns that seem to number them differently."""
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        return {}
    named = [name for name in frame.columns if column_names.is_like_an_identifier(name)]
    numeric = [name for name in named if frame[name].dtype.kind in "iuf"]
    differing = [name for name in numeric if not frame[name].eq(frame.index).all()]
    return {name: set(frame[name]) for name in differing if frame[name].is_unique}


def _require_present(name: Hashable, column: pd.Series, counted: Mask, randomised: bool) -> None:
    missing = column.isna().to_numpy() & counted
    if not missing.any():
        return
    remedy = "Fill it in, leave it out of the model, or drop those subjects."
    if randomised:
        remedy = (
            "Everyone counts, so do not drop them. If it was measured before randomisation, "
            "fill in its mean over all the arms together (for a factor, its commonest level)."
        )
    raise DataError(
        f"The covariate {quote(name)} is missing for subjects "
        f"{listing(column.index[missing])}. {remedy}"
    )


def _predictors(
    covariates: list[Covariate], n_groups: int
) -> tuple[Predictors, list[PredictorLabel]]:
    """The columns of x, and the labels of those that follow the groups' indicators."""
    slopes = [Slopes(len(x.labels), x.by_group, x.shared) for x in covariates]
    predictors = Predictors.of(n_groups, slopes)
    coded = [(covariate, label) for covariate in covariates for label in covariate.labels]
    terms = []
    for column in range(n_groups, predictors.n_columns):
        covariate, label = coded[predictors.covariate[column]]
        owner = int(predictors.group[column])
        terms.append(PredictorLabel(covariate, label, None if owner == EVERY_GROUP else owner))
    return predictors, terms
