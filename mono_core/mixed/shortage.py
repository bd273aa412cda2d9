"""How many complete subjects an unstructured Σ needs (chapter 14).

The last visit's regression has a coefficient for each column of x and each earlier visit. With no
more complete subjects than that, it fits them exactly. Monotone data then have no estimate. With
gaps the likelihood may still have a maximum, but it can have several.
"""

import numpy as np

from .failures import Shortage
from .fit import Specification
from .structures import UNSTRUCTURED
from .subjects import EVERY_GROUP, Subjects


def of_complete_subjects(
    subjects: Subjects, specification: Specification, left_out: int = 0
) -> Shortage | None:
    """That of the matrix with the fewest, or None if each has enough.

    ``left_out`` is how many of them a refit may lose.
    """
    if specification.structure != UNSTRUCTURED:
        return None
    predictors = subjects.predictors
    is_complete = np.asarray(subjects.seen.all(axis=1))
    group = None
    members = np.ones(len(is_complete), dtype=bool)
    columns = ~predictors.shared
    if not specification.equal_cov and predictors.n_groups > 1:
        complete = np.bincount(subjects.groups[is_complete], minlength=predictors.n_groups)
        group = int(complete.argmin())
        members = subjects.groups == group
        columns &= np.isin(predictors.group, [group, EVERY_GROUP])

    shortage = Shortage(
        group=group,
        present=int(members.sum()),
        complete=int(is_complete[members].sum()),
        needed=subjects.n_visits + int(columns.sum()) + left_out,
    )
    return shortage if shortage.complete < shortage.needed else None
