"""Values that were typed, copied or computed are refused, and those that were measured are not."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mono_core as mc
from tests.support import DATA_SETS, assert_close, load

CLEAN = load("btheb")
VISITS = list(CLEAN.columns[1:])
MODEL = {"control": "TAU", "covariates": "bdi_pre"}
ARM_MEANS = CLEAN.groupby("group")[VISITS].transform("mean")
RIGHT = [-2.166, 2.237]


def _last(data, **options):
    effects = mc.treatment_effect(data, "group", **MODEL | options).effects()
    return effects.iloc[-1][["estimate", "se"]].round(3).tolist()


def _refusal(data, group=None):
    """The gate's message, or nothing."""
    try:
        mc.attendance(data, group)
    except mc.DataError as error:
        return str(error)
    return ""


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (CLEAN.fillna(dict.fromkeys(VISITS, 0)), "'bdi_3m' has 0 in 3.% of its rows"),
        (CLEAN.fillna({"bdi_8m": 999}), "'bdi_8m' has 999 in 48 of its rows"),
        (CLEAN.fillna({"bdi_2m": 99}), "'bdi_2m' has 99 in 3 of its rows"),
        (CLEAN.fillna({"bdi_2m": 450}), "'bdi_2m' has 450 in 3 of its rows"),
        (
            CLEAN.fillna({"bdi_2m": CLEAN.bdi_2m.mean()}),
            "'bdi_2m' has its own mean, 16.9175, in 3%",
        ),
        (CLEAN.fillna(ARM_MEANS), "'bdi_2m', in group 'TAU', has its own mean"),
        (CLEAN.fillna(ARM_MEANS.round(1)), "in group 'TAU', has its own mean"),
        (CLEAN.fillna(CLEAN.groupby("group").transform("median")), "far more often than any"),
        (CLEAN.assign(**CLEAN[VISITS].ffill(axis=1)), r"In 5.% of the rows one value repeats"),
    ],
)
def test_a_filled_value_is_refused_and_nan_mends_it(data, words):
    with pytest.raises(mc.DataError, match=f"{words}.*NaN.*check_values=False"):
        _last(data)
    assert _last(data.mask(CLEAN.isna())) == RIGHT


@pytest.mark.parametrize(
    "codes", [[-9], [-99], [9999], [999.9], [99, 99], [888, 999], [-9, -8, -8]]
)
@pytest.mark.parametrize("options", [{}, {"covariates": "bdi_2m"}])
def test_one_code_or_several_are_refused_in_a_visit_or_a_covariate(codes, options):
    data = CLEAN.astype({"bdi_2m": float}).dropna()
    data.iloc[: len(codes), 2] = codes
    with pytest.raises(mc.DataError, match="'bdi_2m' has .* far from"):
        mc.mmrm(data, "group", **options)


def test_a_code_is_refused_on_a_five_point_scale_and_among_a_few_subjects():
    assert "has 9 in 2 of its rows" in _refusal(np.array([1, 2, 3, 4, 5] * 4 + [9, 9]))
    assert "has 999 in 1 of its rows" in _refusal(np.array([1, 2, 1, 2, 999]))
    weights = np.random.default_rng(0).normal([200, 215, 230], 12, (10, 3)).round()
    assert not _refusal(weights)
    weights[0, 2] = 0
    assert "Column 2 has 0 in 1 of its rows, far from" in _refusal(weights)


def test_an_outlier_is_data():
    assert not _refusal(CLEAN.assign(bdi_3m=CLEAN.bdi_3m.mask(CLEAN.index == 2, 450)), "group")
    assert not _refusal(np.array([*np.arange(40, 90, 0.5), 99]))
    gains = load("chickweight").set_index("group").diff(axis=1).iloc[:, 1:]
    assert (gains == -8).any(axis=None) and not _refusal(gains, "group")


def test_a_true_floor_is_refused_with_both_readings_and_can_be_vouched_for():
    rng = np.random.default_rng(0)
    scores = (rng.normal(size=(120, 1)) + rng.normal([3, 1, -1], 1, (120, 3))).round().clip(0, 10)
    refusal = _refusal(scores)
    assert f"Column 2 has 0 in {np.mean(scores[:, 2] == 0):.0%} of its rows" in refusal
    assert "filled in for missing values" in refusal and "true floor or ceiling" in refusal
    assert_close(mc.mle(scores, check_values=False).mean.iloc[0], scores.mean(axis=0))


def test_a_pile_in_one_group_is_refused_though_the_whole_column_hides_it():
    scores = np.random.default_rng(0).normal(50, 10, 1000).round()
    groups = np.repeat(["large", "small"], [970, 30])
    scores[-15:] = 50
    assert not _refusal(scores)
    assert "in group 'small', has 50 in 5" in _refusal(scores, groups)


def test_a_common_value_on_a_coarse_scale_is_no_pile():
    setosa = load("iris").query("group == 'setosa'").drop(columns="group")
    assert (setosa["petal_width"] == 0.2).mean() == 0.58
    assert not any(_refusal(setosa.sample(30, random_state=seed)) for seed in range(50))


def _with_rows(*rows, first=False):
    """With no name to give them away."""
    summaries = pd.DataFrame(rows).assign(group="TAU")
    return pd.concat([summaries, CLEAN] if first else [CLEAN, summaries], ignore_index=True)


TOTAL, MEAN = CLEAN[VISITS].sum(), CLEAN[VISITS].mean()


@pytest.mark.parametrize(
    ("data", "row", "kind"),
    [
        (_with_rows(TOTAL), 100, "total"),
        (_with_rows(TOTAL, first=True), 0, "total"),
        (_with_rows(TOTAL.drop("bdi_pre")), 100, "total"),
        (_with_rows(MEAN), 100, "mean"),
        (_with_rows(MEAN.round(1)), 100, "mean"),
        (_with_rows(MEAN, CLEAN[VISITS].std(), CLEAN[VISITS].count()), 100, "mean"),
    ],
)
def test_a_summary_row_is_refused_and_dropping_it_mends_the_table(data, row, kind):
    assert f"Row {row} is the {kind} of the others" in _refusal(data, "group")
    assert f"data.drop(index={row})" in _refusal(data, "group")
    assert _last(data.drop(index=range(row, row + len(data) - 100))) == RIGHT


def test_a_row_named_mean_is_refused_wherever_it_stands_and_however_it_was_rounded():
    row = MEAN.round().to_frame("Mean").T.assign(group="TAU")
    data = pd.concat([CLEAN[:50], row, CLEAN[50:]])
    assert "data.drop(index='Mean')" in _refusal(data, "group")
    in_a_column = data.reset_index(names="patient")
    assert "data.drop(index=50)" in _refusal(in_a_column, "group")
    assert _last(in_a_column.drop(index=50), columns=VISITS[1:]) == RIGHT


def test_a_pivots_margin_is_refused():
    long = CLEAN.reset_index().melt(["id", "group"])
    table = long.pivot_table("value", "id", "variable", margins=True)
    with pytest.raises(mc.DataError, match=r"data.drop\(index='All'\)"):
        mc.mle(table, columns=VISITS)
    assert mc.mle(table.drop(index="All"), columns=VISITS).pattern.design.n_rows == 100


def test_a_textbooks_whole_numbers_may_add_up_or_equal_their_mean():
    assert not _refusal(np.array([[2, 12], [8, 9], [6, 9], [8, 10], [6, 10]]))
    assert not _refusal(np.array([[3, -2], [-1, 4], [2, 1], [-2, -1], [2, 2]]))


def test_the_small_whole_numbers_of_an_exercise_are_no_codes():
    groups = [[(9, 3), (6, 2), (9, 7)], [(0, 4), (2, 0)], [(3, 8), (1, 9), (2, 7)]]
    assert_close(mc.k_sample(groups).wilks, 239 / 6215)  # |W| / |W + B|
    rng = np.random.default_rng(0)
    assert not any(_refusal(rng.integers(0, 10, (rng.integers(4, 13), 1))) for _ in range(500))


def test_a_few_long_runs_are_refused_in_finely_measured_values():
    chicks = load("chickweight")
    assert "one value repeats" in _refusal(
        chicks.assign(**chicks.iloc[:, 1:].ffill(axis=1)), "group"
    )


def test_a_few_rows_of_many_that_end_in_zeros_are_no_run():
    nutrients = np.random.default_rng(0).lognormal([6, 2, 4, 6, 4], 0.8, (737, 5)).round(3)
    nutrients[:3, 3:] = 0
    assert not _refusal(nutrients)


@pytest.mark.parametrize("stays", [0.3, 0.5, 0.7])
def test_subjects_who_seldom_change_are_not_refused(stays):
    rng = np.random.default_rng(0)
    for _ in range(50):
        steps = rng.choice([-1, 0, 1], (150, 5), p=[(1 - stays) / 2, stays, (1 - stays) / 2])
        assert not _refusal(rng.integers(10, 30, (150, 1)) + steps.cumsum(axis=1))


def test_ties_that_a_change_follows_show_that_a_fine_scale_can_tie():
    # Logs of head counts have many digits, yet a small firm often keeps its staff for a year.
    rng = np.random.default_rng(0)
    for _ in range(50):
        steps = rng.integers(1, 10, (300, 4)) * (rng.random((300, 4)) > 0.15)
        logs = np.log(rng.integers(5, 300, (300, 1)) + steps.cumsum(axis=1))
        assert not _refusal(logs)
        logs[:120, 1:] = logs[:120, :1]
        assert "one value repeats" in _refusal(logs)


def test_a_large_table_is_judged_from_a_sample_and_from_its_ends():
    values = np.random.default_rng(0).normal(50, 5, (50_000, 3))
    assert not _refusal(values)
    assert "Row 50000 is the mean" in _refusal(np.vstack([values, values.mean(axis=0)]))
    values[::10, 2] = 50
    assert "Column 2 has 50 in" in _refusal(values)
    values[31_337, 0] = 999
    assert "Column 0 has 999 in 1 of" in _refusal(values)


SHAPES = {
    "normal": lambda z, rng: z,
    "lognormal": lambda z, rng: np.exp(z),
    "wildly skewed": lambda z, rng: np.exp(8 * z),
    "Cauchy": lambda z, rng: z / abs(rng.standard_normal((len(z), 1))),
    "cubed Cauchy": lambda z, rng: (z / rng.standard_normal(z.shape)) ** 3,
    "contaminated": lambda z, rng: z + 1000 * (rng.random(z.shape) < 0.05),
}


@settings(max_examples=400)
@given(
    shape=st.sampled_from(list(SHAPES)),
    n_rows=st.sampled_from([4, 6, 10, 25, 80, 400, 3000]),
    n_columns=st.integers(1, 6),
    scale=st.sampled_from([1e-9, 1, 1e9]),
    seed=st.integers(0, 2**32 - 1),
)
def test_continuous_rows_are_never_refused_for_their_values(shape, n_rows, n_columns, scale, seed):
    rng = np.random.default_rng(seed)
    normals = rng.standard_normal((n_rows, n_columns)).cumsum(axis=1) / 2
    values = scale * SHAPES[shape](normals, rng)
    values[np.arange(n_columns) > rng.integers(0, 2 * n_columns, (n_rows, 1))] = np.nan
    assert _refusal(values, np.arange(n_rows) % 2) == ""


@pytest.mark.parametrize("name", DATA_SETS)
def test_the_bundled_data_pass_as_they_come(name):
    assert not _refusal(load(name), None if name == "apple" else "group")


def test_numeric_codes_of_practices_are_refused_and_both_remedies_work():
    codes = np.array([3, 17, 40, 41, 77, 102, 160])[np.arange(100) % 7]
    data = CLEAN.assign(practice_id=codes)

    def effects(data, name="practice_id", **options):
        return mc.mmrm(data, "group", shared=name, **MODEL, **options).effects()

    with pytest.raises(mc.DataError, match="codes of 7 sites.*astype.*check_values=False"):
        effects(data)
    as_text = data.assign(practice_id=[f"P{code}" for code in codes])
    assert_close(effects(data.astype({"practice_id": "category"})), effects(as_text), 1e-6)
    assert_close(effects(data, check_values=False), effects(CLEAN.assign(km=codes), "km"))


def test_a_baseline_that_is_also_a_visit_is_no_reason_to_fall_back():
    data = CLEAN.assign(start=CLEAN.bdi_pre)
    options = {"covariates": (), "shared": "start", "covariance": ["unstructured", "cs"]}
    for analysis in (mc.mmrm, mc.treatment_effect):
        with pytest.raises(mc.DataError, match="'bdi_pre' is collinear with the cov") as refusal:
            analysis(data, "group", control="TAU", **options)
        assert f"Leave that visit out, with columns={VISITS[1:]}" in str(refusal.value)
        assert (
            analysis(data, "group", control="TAU", columns=VISITS[1:], **options).covariance
            == "unstructured"
        )


def test_changes_from_baseline_are_told_to_leave_out_their_zeros():
    changes = CLEAN.assign(**CLEAN[VISITS].sub(CLEAN.bdi_pre, axis=0), start=CLEAN.bdi_pre)
    with pytest.raises(
        mc.DataError, match="'bdi_pre' is constant.*Leave that visit out"
    ) as refusal:
        _last(changes, covariates="start")
    assert "simpler matrix" not in str(refusal.value)
    assert _last(changes, covariates="start", columns=VISITS[1:]) == [-2.166, 2.237]
