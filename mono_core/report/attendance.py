"""Who came to which visits, whatever the pattern."""

import numpy as np
import pandas as pd

from ..data.trial import Trial
from ..text.docstrings import documented
from . import model_wording, plots
from .layout import Report, Reported, Table, names, visit_order

_SEEN, _MISSING = "x", "."


class Attendance(Reported):
    """What `attendance` returns. It prints as a report.

    Attributes:
        counts: How many subjects were seen, as groups by visits.
        table: How many subjects of each group (across) have each pattern (down). A pattern has
            a character for each visit, in time order, which is "x" if the subject was seen and
            "." if not. So "xx.." is a subject who left after two visits.
    """

    def __init__(self, trial: Trial) -> None:
        self._trial = trial
        self._order = visit_order(trial.columns, trial.timeline)
        subjects = trial.subjects
        patterns, which = np.unique(subjects.seen, axis=0, return_inverse=True)
        sizes = np.zeros((len(patterns), len(trial.groups)), dtype=int)
        np.add.at(sizes, (which.ravel(), subjects.groups), 1)
        # Those who went longest without a miss come first, as in the staircase of monotone data.
        order = np.lexsort(patterns.T[::-1])[::-1]
        self._patterns, self._sizes = patterns[order], sizes[order]

        spelled = ["".join(np.where(seen, _SEEN, _MISSING)) for seen in self._patterns]
        self.table = pd.DataFrame(self._sizes, pd.Index(spelled, name="pattern"), trial.groups)
        self.counts = pd.DataFrame(subjects.counts[:, trial.places], trial.groups, trial.columns)

    @documented
    def plot(self, ax: "plots.Axes | None" = None) -> "plots.Axes":
        """Draw the patterns, with the subjects down and the visits across.

        Args:
            $ax

        Returns:
            The axes.

        Example:
            >>> mc.attendance(mc.datasets.load("opt"), "group").plot().get_ylabel()
            'Subjects'
        """
        trial = self._trial
        return plots.patterns(self._patterns, self._sizes, trial.timeline, trial.groups, ax)

    def _rows_used(self) -> str:
        """For the report of a test, in which only those with a value count."""
        return model_wording.subjects(self._trial, everyone=False)

    def _report(self) -> Report:
        trial = self._trial
        fields = [
            ("Visits", names(trial.timeline)),
            ("Subjects", model_wording.subjects(trial, everyone=True)),
            ("Order", self._order),
        ]
        caption = f"Subjects with each pattern ({_SEEN} seen, {_MISSING} missing)"
        tables = [
            Table("Subjects seen", self.counts, "counts"),
            Table(caption, self.table, "table"),
        ]
        return Report("Attendance at the visits", fields, tables)
