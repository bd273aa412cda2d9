"""The maximum likelihood estimates of monotone data, with labels."""

import numpy as np
import pandas as pd

from ..core import closed_form
from ..core.arrays import Array
from ..core.sufficient import Step
from ..data import reduction
from ..data.study import Study
from ..errors import DataError
from ..text.docstrings import documented
from . import plots
from .layout import Report, Reported, Table, names
from .pattern import Pattern


class Estimates(Reported):
    """What `mle` returns. It prints as a report.

    Attributes:
        mean: A DataFrame of groups by variables.
        cov: The maximum likelihood estimate of Σ, which is not corrected for degrees of freedom.
        loglik: The log-likelihood at its maximum, constant included.
        pattern: The `Pattern` of dropout.
    """

    def __init__(
        self, study: Study, origin: Array, steps: list[Step], mle: closed_form.Mle, warning: str
    ) -> None:
        self._study = study
        self._origin = origin
        self._mle = mle
        self._warning = warning
        self._step_means = [step.means for step in steps]

        columns, places = study.in_callers_order()
        # The estimates are measured from ``origin``, and their last axis has this one data set.
        means = mle.means[..., 0].T + origin
        self.mean = pd.DataFrame(means[:, places], index=study.groups, columns=columns)
        self.cov = pd.DataFrame(mle.cov[np.ix_(places, places)], index=columns, columns=columns)
        self.loglik = float(mle.loglik[0])
        self.pattern = Pattern(study)

    def residuals(self) -> pd.DataFrame:
        """Each value's standardised residual from its regression on the earlier ones.

        If the model holds they are nearly independent and standard normal, even when dropout
        depends on earlier values (chapter 12).

        Returns:
            A table of subjects by variables, with NaN where the value is missing.

        Raises:
            DataError: If the data have been changed in place since the fit.

        Example:
            >>> mc.mle(mc.datasets.load("apple")).residuals().std(ddof=0).round(6).tolist()
            [1.0, 1.0]
        """
        study = self._study
        self._require_unchanged_data()
        values = np.array(study.values) - self._origin[:, None]
        residuals = closed_form.residuals(self._mle, values, study.row_groups)
        columns, places = study.in_callers_order()
        return pd.DataFrame(residuals[places].T, index=study.subjects, columns=columns)

    @documented
    def plot(self, ax: "plots.Axes | None" = None) -> "plots.Axes":
        """Draw each group's mean profile.

        Args:
            $ax

        Returns:
            The axes.

        Example:
            >>> mc.mle(mc.datasets.load("polyps"), "group").plot().get_ylabel()
            'Estimated mean'
        """
        return plots.profiles(self._in_time_order(self.mean), ax)

    @documented
    def plot_residuals(self, ax: "plots.Axes | None" = None) -> "plots.Axes":
        """Draw a normal quantile plot of each variable's `residuals`.

        Args:
            $ax

        Returns:
            The axes.

        Example:
            >>> mc.mle(mc.datasets.load("apple")).plot_residuals().get_xlabel()
            'Normal quantile'
        """
        return plots.quantiles(self._in_time_order(self.residuals()), ax)

    def _in_time_order(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.iloc[:, [self._study.columns.index(name) for name in self._study.timeline]]

    def _require_unchanged_data(self) -> None:
        """A fit keeps no copy of the rows, which may be millions. So compare their means."""
        now = [step.means for step in reduction.moments(self._study, self._origin)]
        if not all(map(np.array_equal, now, self._step_means)):
            raise DataError("The data have changed since this fit. Call mle again.")

    def _report(self) -> Report:
        fields = [
            ("Variables", names(self.mean.columns)),
            ("Given", names(self._study.ordered[: self._study.given])),
            ("Rows", self.pattern._rows_used()),
            ("Log-likelihood", f"{self.loglik:.2f}"),
            ("Warning", self._warning),
            ("Order", self.pattern._order),
        ]
        table = Table("", self.mean, source="mean")
        return Report("Maximum likelihood estimates of the means", fields, [table])
