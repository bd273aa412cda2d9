"""Plan a study: `designs` has the calls for the exact tests, and `trials` those for a trial."""

from .designs import null_distribution, power, power_curve, sample_size
from .trials import simulate_trial, trial_power, trial_size

__all__ = [
    "null_distribution",
    "power",
    "power_curve",
    "sample_size",
    "simulate_trial",
    "trial_power",
    "trial_size",
]
