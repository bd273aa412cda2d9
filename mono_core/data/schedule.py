"""Notice measurements that were taken at each subject's own times, and not at shared visits."""

import numpy as np

from ..core.arrays import Integers

_RECIPE = (
    "Map each time to its planned visit before calling to_wide, as in "
    "long['visit'] = pandas.cut(long['day'], [0, 21, 42], labels=['week2', 'week4']), and keep "
    "one row for each subject and visit. 'Reading files' in the book has the whole recipe."
)


def own_times(attendance: Integers, most_held: int) -> str:
    """What is wrong and its remedy, if visits are hardly shared; otherwise nothing.

    ``attendance`` counts each visit's subjects, and ``most_held`` is the most visits of any one.
    """
    n_visits = len(attendance)
    if most_held == 1 < n_visits:
        return (
            "No subject has more than one visit, so the identifiers seem to name the rows of a "
            "long table, and not the subjects. Give to_wide a `subject` that is the same at all "
            "of a subject's visits."
        )
    n_unshared = np.count_nonzero(attendance == 1)  # the visits that only one subject has
    mostly_unshared = n_unshared > max(n_visits / 2, 3)
    far_too_many = n_visits > 2 * most_held + 1
    if not (far_too_many or (mostly_unshared and n_visits > most_held)):
        return ""
    return (
        f"There are {n_visits:,} visits, but no subject has more than {most_held:,} of them, so "
        "each subject seems to have their own times. The methods here need visits that all share. "
        f"{_RECIPE}"
    )
