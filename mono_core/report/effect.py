"""The effect of a treatment on everyone who was randomised, with its labels."""

import pandas as pd

from ..core.arrays import Array
from ..core.validation import significance
from ..data.trial import Trial
from ..errors import DataError, warn
from ..mixed import shortage
from ..mixed.fallbacks import Skipped
from ..mixed.intervals import TEstimates, t_intervals
from ..text.docstrings import documented
from ..trial.standardisation import NO_STRUCTURE, Standardised
from . import cautions, treatment_wording
from .layout import Report, product_index
from .means import as_table
from .model_fit import ModelFit
from .sensitivity import WithSensitivity


class TreatmentEffect(WithSensitivity):
    """What `treatment_effect` returns. It prints as a report.

    Every mean and effect is over everyone who was randomised, and every standard error is the
    jackknife's.

    Attributes:
        covariance: The name of the covariance structure that was used. It is "none" if none had
            an estimate, but none was needed, since no value is missing.
    """

    def __init__(
        self, trial: Trial, outcome: Standardised, control: int, skipped: list[Skipped]
    ) -> None:
        super().__init__(trial, outcome, control)
        self._skipped = skipped
        self._model = None
        self.covariance = NO_STRUCTURE
        if outcome.fit is not None:
            self._model = ModelFit(trial, outcome.fit, "observed", control, skipped)
            self.covariance = self._model.covariance
        self._has_cautioned = False

    @property
    def model(self) -> ModelFit:
        """The `ModelFit` that predicts the missing values, for its residuals and checks.

        Its own effects are over the subjects who have a value, and have no jackknife. It raises
        `DataError` if `covariance` is "none".
        """
        if self._model is None:
            raise DataError(
                "No value is missing, so the effects need no model of the visits together, and "
                "there are too few subjects to fit one. For residuals, pass one visit as `columns`."
            )
        return self._model

    @documented
    def interactions(self, confidence_level: float = 0.95) -> pd.DataFrame:
        """Each arm's slopes on the covariates, minus the control's.

        A difference of slopes says how the treatment's effect changes with a covariate. The
        intervals are each taken alone, so among many a few will exclude zero by chance.

        Args:
            $confidence_level

        Returns:
            The columns of `effects`, indexed by ``first``, ``second``, ``covariate`` and
            ``variable``. A factor has a row for each level after its first.

        Raises:
            ValueError: If the arms have no slopes of their own, because the model is pooled or
                has no ``covariates``.

        Example:
            >>> trial = mc.datasets.load("opt")
            >>> effect = mc.treatment_effect(trial, "group", control="C", covariates="pd_baseline")
            >>> effect.interactions()["estimate"].round(2).tolist()
            [-0.35, -0.35]
        """
        trial = self._trial
        alpha = significance(confidence_level)
        labels = [term.label for term in trial.terms if term.group == self._control]
        if not labels:
            raise ValueError(
                "The arms have no slopes of their own. Name some `covariates`, and leave "
                "pooled=False."
            )
        keys = [(*pair, label) for pair in self._pair_labels() for label in labels]
        index = product_index(keys, ["first", "second", "covariate"], trial.columns)
        estimates = self._outcome.slope_differences(self._pairs, trial.places).summary()
        return as_table(t_intervals(estimates, alpha), index)

    def _estimate(self, over_groups: Array, over_visits: Array, equal_levels: bool) -> TEstimates:
        centres: Array = self._outcome.centres
        if equal_levels:
            centres = self._trial.with_equal_levels(centres)
        return self._outcome.means(over_groups, over_visits, centres).summary()

    def _loadings(self, over_groups: Array, over_visits: Array) -> Array:
        return self._outcome.means(over_groups, over_visits, self._outcome.centres).loadings

    def _raise_cautions(self, call: str) -> None:
        if self._caution() and not self._has_cautioned:
            warn(self._caution())
            self._has_cautioned = True

    def _caution(self) -> str:
        """The model's other cautions are about its own standard errors, which are not used here."""
        subjects, fit = self._trial.subjects, self._outcome.fit
        if fit is None or subjects.seen.all():
            return ""
        return cautions.few_complete(
            shortage.of_complete_subjects(subjects, fit.specification, left_out=1)
        )

    def _report(self) -> Report:
        effects = self._usual_effects()
        fields = treatment_wording.describe(
            self._trial, self._outcome, self._control, self._skipped, effects
        )
        fields += [("Warning", self._caution())]
        tables = [*self._tables_of_values(), self._effects_for_report(effects)]
        return Report("Effect of treatment on everyone who was randomised", fields, tables)
