"""The effect of a treatment on everyone who was randomised, on NumPy arrays alone.

This is the arithmetic of chapters 15 and 16, in the symbols that `mixed` lists. Start from
`standardisation`. It uses `imputation`, `jackknife` and `repeats`, which takes the closed form of
`leave_out` and `chain` where it can, and `refit` where it cannot. `tipping` shifts the imputed
values, and `many_trials` serves the planning of a trial.
"""
