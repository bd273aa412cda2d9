"""A data set's pattern of dropout, with labels."""

from collections.abc import Hashable

import pandas as pd

from ..data.study import Study
from ..plans.design import Design
from ..text.docstrings import documented
from . import plots
from .layout import Report, Reported, Table, group_sizes, names, visit_order


class Pattern(Reported):
    """Who was seen for how long, as `pattern` and every test's result give it.

    It prints as a report.

    Attributes:
        columns: The variables, from most to least observed.
        groups: The groups' labels, in order.
        design: The `Design`, which has the numbers alone.
        empty_rows: How many rows had no value, and were left out.
    """

    def __init__(self, study: Study) -> None:
        self.columns: list[Hashable] = list(study.ordered)
        self.groups: list[Hashable] = list(study.groups)
        self.design = Design(study.design.dims, study.design.counts)
        self.empty_rows = len(study.subjects) - study.design.n_rows
        self._timeline = study.timeline
        self._order = visit_order(study.columns, study.timeline)

    @property
    def table(self) -> pd.DataFrame:
        """The rows of each group (across) by the last variable that they hold (down)."""
        last = [self.columns[size - 1] for size in self.design.dims]
        index = pd.Index(last, name="last seen", tupleize_cols=False)
        return pd.DataFrame(self.design.counts, index=self.groups, columns=index).T

    @documented
    def plot(self, ax: "plots.Axes | None" = None) -> "plots.Axes":
        """Draw the staircase, with the subjects down and the variables across.

        Args:
            $ax

        Returns:
            The axes.

        Example:
            >>> mc.pattern(mc.datasets.load("polyps"), "group").plot().get_ylabel()
            'Subjects'
        """
        return plots.staircase(self.design, self.columns, self.groups, ax)

    def _rows_used(self) -> str:
        rows = self.design.rows  # groups by steps, summed from the complete rows onwards
        text = f"{self.design.n_rows:,}"
        if len(self.groups) > 1:
            text += f" ({group_sizes(self.groups, rows[:, -1])})"
        text += f", of which {rows[:, 0].sum():,} are complete"
        if self.empty_rows:
            text += f"; {self.empty_rows:,} more with no value left out"
        return text

    def _report(self) -> Report:
        steps = self.design.n_steps
        title = f"Monotone pattern with {steps} steps" if steps > 1 else "Complete data"
        fields = [
            ("Variables", names(self.columns)),
            ("Rows", self._rows_used()),
            ("Order", self._order),
        ]
        return Report(title, fields, [Table("", self.table, "table")])
