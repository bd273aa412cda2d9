"""What lies under the planning calls (chapter 17).

`design`, `population`, `retention` and `allocation` describe a study with no data, and
`trial_plan` joins them for a simulated trial. `planned_test` finds the power of an exact test, and
`planned_analysis` that of `treatment_effect`. Both find a size by `search`.
"""
