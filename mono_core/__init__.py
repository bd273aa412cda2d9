"""Tests for normal mean vectors when subjects drop out (monotone missing data).

Where to start:

- The effect of a treatment in a randomised trial: `treatment_effect`.
- The standard mixed model, with covariates and gaps: `mmrm`.
- Whether mean vectors differ, exactly: `one_sample`, `two_sample`, `k_sample`, `compare` and
  `step_down`. The modules `submean` and `intraclass` have the same tests for structured models.
- Pairs and profiles: `contrasts=` in those tests. For only n, the means and S: `from_summary`.
- Estimates and assumptions: `pattern`, `attendance`, `mle` and the module `checks`.
- Planning a trial: `trial_size`, `trial_power` and `simulate_trial`.
- Planning the other tests: `Design`, `power` and `sample_size`.
- Your own data: `read_table` and `to_wide`; or, if only n, the means and S are given,
  `from_summary`.
- A statistic of your own: `Design.simulate`.

Example:
    >>> import mono_core as mc
    >>> mc.two_sample(mc.datasets.load("polyps"), "group").pvalue < 0.001
    True
"""

from . import checks, datasets, intraclass, published, submean
from .errors import DataError, DataWarning, NotMonotoneError
from .files.reading import read_table
from .general import attendance, mmrm
from .nulls.distribution import NullDistribution
from .nulls.own_statistic import SimulatedStep, SimulatedStudies
from .planning import (
    null_distribution,
    power,
    power_curve,
    sample_size,
    simulate_trial,
    trial_power,
    trial_size,
)
from .plans.design import Design
from .report.attendance import Attendance
from .report.effect import TreatmentEffect
from .report.estimates import Estimates
from .report.model_fit import ModelFit
from .report.pattern import Pattern
from .report.results import Result, StepDownResult
from .report.simultaneous import Comparisons, TSquaredResult
from .reshaping.dropout import drop_out, make_monotone
from .reshaping.summary import from_summary
from .reshaping.wide import to_wide
from .treatment import treatment_effect
from .unstructured import compare, k_sample, mle, one_sample, pattern, step_down, two_sample

__version__ = "0.4.0"

__all__ = [
    "Attendance",
    "Comparisons",
    "DataError",
    "DataWarning",
    "Design",
    "Estimates",
    "ModelFit",
    "NotMonotoneError",
    "NullDistribution",
    "Pattern",
    "Result",
    "SimulatedStep",
    "SimulatedStudies",
    "StepDownResult",
    "TSquaredResult",
    "TreatmentEffect",
    "attendance",
    "checks",
    "compare",
    "datasets",
    "drop_out",
    "from_summary",
    "intraclass",
    "k_sample",
    "make_monotone",
    "mle",
    "mmrm",
    "null_distribution",
    "one_sample",
    "pattern",
    "power",
    "power_curve",
    "published",
    "read_table",
    "sample_size",
    "simulate_trial",
    "step_down",
    "submean",
    "to_wide",
    "treatment_effect",
    "trial_power",
    "trial_size",
    "two_sample",
]
