"""The fit of the general model, with its labels."""

from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..data import groups
from ..data.trial import Trial
from ..errors import warn
from ..mixed import diagnostics, hypotheses, shortage
from ..mixed.fallbacks import Skipped
from ..mixed.fit import Fit
from ..mixed.inference import FTest
from ..mixed.intervals import TEstimates, t_intervals
from ..text.docstrings import documented
from ..text.messages import listing
from ..trial.imputation import Imputer, sequential_residuals
from . import cautions, model_wording, plots
from .layout import Report, Table, ordered_index
from .means import GroupMeans, as_table


class ModelFit(GroupMeans):
    """What `mmrm` returns. It prints as a report.

    Attributes:
        method: How the standard errors are found.
        covariance: The name of the covariance structure that was used.
        loglik: The log-likelihood at its maximum, restricted if ``reml``, constant included.
        aic: Akaike's criterion, as SAS counts it: −2 ``loglik``, plus 2 for each variance and
            correlation, and without ``reml`` for each coefficient too. Smaller is better. With
            ``reml``, compare only fits that have the same groups and covariates. R's mmrm
            never counts the coefficients.
        bic: Schwarz's criterion, which has the logarithm of the number of subjects in place of 2.
            Only those who have a value count, as in R's mmrm; SAS counts the others too.
    """

    def __init__(
        self, trial: Trial, fit: Fit, method: str, control: int | None, skipped: list[Skipped]
    ) -> None:
        super().__init__(trial, control)
        self._fit = fit
        self._skipped = skipped
        self._already_raised: set[str] = set()
        self.method = method
        self.covariance = fit.specification.structure
        self.loglik = fit.loglik
        self.aic = fit.aic
        self.bic = fit.bic

    @property
    def cov(self) -> pd.DataFrame:
        """Σ̂. If each group has its own, they are stacked. Take one with ``.loc[group]``."""
        columns, places = self._trial.columns, self._trial.places
        covs = self._fit.estimate.covs[:, places][:, :, places]
        index = self._by_group(columns) if len(covs) > 1 else columns
        return pd.DataFrame(np.vstack(list(covs)), index, columns)

    @property
    def coefficients(self) -> pd.DataFrame:
        """The covariates' effects, with 95% intervals. A level's is against the first level."""
        trial = self._trial
        labels = []
        rows = []
        for column, term in enumerate(trial.terms, start=len(trial.groups)):
            if column in trial.subjects.predictors.idle:
                continue
            group = "all" if term.group is None else trial.groups[term.group]
            visits = dict(zip(trial.columns, trial.places, strict=True))
            if term.covariate.shared:
                visits = {"all": 0}
            for visit, j in visits.items():
                labels.append((term.label, group, visit))
                rows.append(hypotheses.coefficient(trial.subjects, j, column))
        index = ordered_index(labels, ["covariate", "group", "variable"])
        if not any(covariate.by_group for covariate in trial.covariates):
            index = index.droplevel("group")

        weights = np.reshape(rows, (len(rows), self._fit.estimate.coefficients.size))
        self._raise_cautions("coefficients")
        return as_table(t_intervals(self._fit.inference.each(weights, self.method), 0.05), index)

    def tests(self) -> pd.DataFrame:
        """F tests of the profiles and the covariates, scaled as by Kenward and Roger (chapter 13).

        The hypotheses, as far as they apply, are:

        - ``equal``: the groups' means are equal at every visit.
        - ``parallel``: their differences do not change.
        - ``level``: the groups are equal in their mean over the visits.
        - ``flat``: the mean over the groups, weighted by their sizes, does not change.
        - A covariate's name: it has no effect. With ``: equal slopes``, the same in every group.

        Returns:
            A table of ``statistic``, ``df1``, ``df2`` and ``pvalue``, by hypothesis.

        Warns:
            DataWarning: Once for a fit, if a test is left out for lack of subjects, or if there are
                signs that the tests reject too often.

        Example:
            >>> trial = mc.datasets.load("opt")
            >>> fit = mc.mmrm(trial, "group", covariates="pd_baseline", control="C")
            >>> fit.tests().index.tolist()
            ['equal', 'parallel', 'level', 'flat', 'pd_baseline']
        """
        tests = self._tests()
        self._raise_cautions("tests")
        self._warn_once(cautions.untested(tests))
        self._warn_once(cautions.small_groups(tests, self._fit))
        return _tests_table(tests)

    def residuals(self) -> pd.DataFrame:
        """Each value's standardised residual from its regression on the earlier observed ones.

        If the model holds they are nearly independent and standard normal, under MAR too.

        Returns:
            A table of subjects by visits, with NaN where the value is missing.

        Example:
            >>> trial = mc.datasets.load("opt")
            >>> fit = mc.mmrm(trial, "group", covariates="pd_baseline", control="C")
            >>> fit.residuals().std().round(1).tolist()
            [1.0, 1.0]
        """
        return self._trial.table(sequential_residuals(self._trial.subjects, self._fit.estimate))

    def impute(self, reference: Hashable | None = None) -> pd.DataFrame:
        """The visits, with each missing value replaced by its conditional mean (chapter 16).

        The result is smoother than real data, so an analysis of it as if it were complete has
        standard errors that are too small. `treatment_effect` gets them right, by a jackknife.

        Args:
            reference: By default the values are predicted under MAR. If a group is named, a subject
                who leaves *jumps to reference*: after their last value, the mean and the regression
                are that group's.

        Returns:
            A table of subjects by visits.

        Raises:
            DataError: If ``reference`` is not a group.

        Warns:
            DataWarning: If a subject has no value, and no known group or covariates either.

        Example:
            >>> trial = mc.datasets.load("opt")
            >>> fit = mc.mmrm(trial, "group", covariates="pd_baseline", control="C")
            >>> fit.impute().count().tolist()
            [823, 823]
        """
        trial = self._trial
        imputer = Imputer(self._trial.subjects)
        if reference is None:
            completed = imputer.under_mar(self._fit.estimate)
        else:
            trial.require_order()  # it decides who has left
            place = groups.position(reference, trial.groups, "reference")
            completed = imputer.by_reference(self._fit.estimate, "jump", place)
        if not trial.known.all():
            warn(
                f"Subjects {listing(trial.rows[~trial.known])} stay missing: they have no value, "
                "and their group or a covariate is missing or is a level that no one else has."
            )
        return trial.table(completed)

    @documented
    def plot_residuals(self, ax: "plots.Axes | None" = None) -> "plots.Axes":
        """Draw a normal quantile plot of each visit's `residuals`.

        Args:
            $ax

        Returns:
            The axes.

        Example:
            >>> trial = mc.datasets.load("opt")
            >>> fit = mc.mmrm(trial, "group", covariates="pd_baseline", control="C")
            >>> fit.plot_residuals().get_xlabel()
            'Normal quantile'
        """
        return plots.quantiles(self.residuals().iloc[:, np.argsort(self._trial.places)], ax)

    def _estimate(self, over_groups: Array, over_visits: Array, equal_levels: bool) -> TEstimates:
        subjects = self._trial.subjects
        centre: Array = np.zeros((1, subjects.covariates.shape[1]))  # they are centred
        if equal_levels:
            centre = self._trial.with_equal_levels(centre)
        weights = hypotheses.combination(subjects, over_groups, over_visits, centre[0])
        return self._fit.inference.each(weights, self.method)

    def _loadings(self, over_groups: Array, over_visits: Array) -> Array:
        weights = hypotheses.combination(self._trial.subjects, over_groups, over_visits)
        return self._fit.inference.loadings(weights, self.method)

    def _hypotheses(self) -> Iterator[tuple[Hashable, Array]]:
        """The name of each row of `tests`, with its weights on vec B."""
        subjects = self._trial.subjects
        yield from hypotheses.about_profiles(subjects).items()
        for covariate in self._trial.covariates:
            name = covariate.name
            columns = self._trial.columns_of(covariate)
            label = f"{name} (covariate)" if name in hypotheses.PROFILE_TESTS else name
            yield label, hypotheses.no_effect(subjects, columns)
            if covariate.by_group:
                yield f"{name}: equal slopes", hypotheses.equal_slopes(subjects, columns)

    def _tests(self) -> dict[Hashable, FTest | None]:
        """The test of each hypothesis that applies, or None where the subjects are too few."""
        return {
            name: self._fit.inference.joint(weights, self.method)
            for name, weights in self._hypotheses()
            if len(weights)
        }

    def _cautions(self, call: str | None = None) -> Iterator[str]:
        """The cautions for the method named ``call``, or by default for all. Some may be empty."""
        trial, fit, method = self._trial, self._fit, self.method
        yield cautions.few_complete(
            shortage.of_complete_subjects(trial.subjects, fit.specification)
        )

        some_have_no_value = not trial.subjects.has_value.all()
        if call in (None, "effects") and self._pairs and some_have_no_value:
            moves = [
                diagnostics.moves(trial.subjects, fit, over_groups, method)
                for over_groups in self._differences()
            ]
            yield cautions.other_average(float(np.max(moves)))

        is_one_group = not self._pairs  # whose means are its effects
        if call in (None, "effects", "tests") or is_one_group:
            ratios = [
                diagnostics.error_ratios(trial.subjects, fit, over_groups, method)
                for over_groups in self._differences()
            ]
            yield cautions.short_intervals(np.max(ratios, axis=0), trial)

    def _raise_cautions(self, call: str) -> None:
        for caution in self._cautions(call):
            self._warn_once(caution)

    def _warn_once(self, caution: str) -> None:
        if caution and caution not in self._already_raised:
            warn(caution)
            self._already_raised.add(caution)

    def _report(self) -> Report:
        tests = self._tests()
        fields = model_wording.describe_fit(self._trial, self._fit, self.method, self._skipped)
        about_tests = [cautions.untested(tests), cautions.small_groups(tests, self._fit)]
        fields += [("Warning", text) for text in (*self._cautions(), *about_tests)]
        tables = [
            *self._tables_of_values(),
            self._effects_for_report(self._usual_effects()),
            Table(model_wording.tests_caption(list(tests)), _tests_table(tests), source="tests()"),
        ]
        return Report("Mixed model for repeated measures", fields, tables)


def _tests_table(tests: dict[Hashable, FTest | None]) -> pd.DataFrame:
    possible = {name: test for name, test in tests.items() if test is not None}
    index = pd.Index(list(possible), tupleize_cols=False)
    return pd.DataFrame(list(possible.values()), index, list(FTest._fields))
