"""The closed form and the quick refits, against a fit from the beginning in every repeat."""

from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mono_core as mc
from benchmarks.trials import autoregressive
from mono_core.data.trial import as_trial
from mono_core.mixed.failures import NoEstimate
from mono_core.mixed.fit import Specification, fit
from mono_core.trial import jackknife, refit, repeats
from mono_core.trial.imputation import ASSUMPTIONS, Imputer
from mono_core.trial.jackknife import Jackknifed
from tests.support import assert_close, gappy_trial, load

pytestmark = pytest.mark.filterwarnings("ignore::mono_core.DataWarning")
seeds = st.integers(0, 2**32 - 1)


def _by_fresh_fits(data, pooled, lots, covariates, shared=(), covariance="unstructured"):
    """Steps 1 to 4, written out. It gives the rows of ``sensitivity(anchored=False)``."""
    roles = {"by_visit": covariates, "shared": shared, "equal_slopes": pooled}
    trial = as_trial(data, "group", columns=None, check_values=True, randomised=True, **roles)
    everyone = trial.subjects
    dealt = jackknife.deal(everyone, trial.label_ranks(), lots, np.random.default_rng(0))
    found = []
    for left_out in [[], *dealt.rows]:
        subjects = everyone.take(~np.isin(np.arange(len(data)), left_out))
        law = fit(subjects.dropping_idle_columns(), Specification(covariance, pooled)).estimate
        imputer = Imputer(subjects)
        filled = [imputer.under_mar(law)]
        filled += [imputer.by_reference(law, name, 0) for name in ASSUMPTIONS[1:]]
        coefficients = np.linalg.lstsq(subjects.x, np.array(filled)[:, :, -1].T)[0]
        means = subjects.predictors.in_each_group(subjects.covariates.mean(axis=0)) @ coefficients
        found.append((means[1:] - means[0]).ravel())
    return np.column_stack(Jackknifed(np.array(found), dealt.arms).summary())


def _by_the_call(data, pooled, lots, covariates, **options):
    effect = mc.treatment_effect(
        data, "group", control=0, covariates=covariates, pooled=pooled, lots=lots, **options
    )
    return effect.sensitivity(anchored=False)[["estimate", "se", "df"]].to_numpy()


def _monotone(rng, sizes, visits):
    """With a baseline, a factor, and some subjects who have no value."""
    covs = [autoregressive(visits + 1, rho) for rho in rng.uniform(0.3, 0.8, len(sizes))]
    data = mc.simulate_trial(sizes, 0, covs, 0.09, slope=1, rng=rng)
    return data.assign(site=np.resize(["a", "b", "c"], len(data)))


@pytest.mark.long
@settings(max_examples=25)
@given(seeds, st.booleans(), st.sampled_from([None, 9, 20]), st.integers(2, 3), st.integers(1, 3))
def test_the_closed_form_equals_fresh_fits(seed, pooled, lots, n_arms, visits):
    rng = np.random.default_rng(seed)
    data = _monotone(rng, rng.integers(30, 38, n_arms), visits)
    data.iloc[0, 2:-1] = np.nan
    options = {"pooled": pooled, "lots": lots, "covariates": ["x1", "site"]}
    expected = _by_fresh_fits(data, **options)
    np.testing.assert_allclose(_by_the_call(data, **options), expected, rtol=1e-8, atol=1e-8)


@pytest.mark.long
@pytest.mark.parametrize("pooled", [False, True])
def test_the_closed_form_and_fresh_fits_refuse_the_same_trials(pooled):
    rng, refused = np.random.default_rng(0), []
    for _ in range(30):
        data = _monotone(rng, rng.integers(4, 7, 2) + 4 * (not pooled), visits=2)
        data.iloc[0, 3] = np.nan
        options = {"pooled": pooled, "lots": None, "covariates": ["x1", "site"]}
        try:
            expected = _by_fresh_fits(data, **options)
        except NoEstimate:
            with pytest.raises(mc.DataError):
                _by_the_call(data, **options)
            refused.append(True)
        else:
            assert_close(_by_the_call(data, **options), expected, 1e-6)
            refused.append(False)
    assert 0 < sum(refused) < len(refused)


def test_a_repeat_that_is_nearly_singular_is_refused_as_a_fresh_fit_is():
    data = mc.Design((3, 2), [(12, 2), (12, 2)]).sample(0, autoregressive(3))
    in_control = data.index[1:12]
    data.loc[in_control, "x3"] = data.x2[in_control] + 1e-4 * np.cos(np.arange(11))
    with pytest.raises(NoEstimate):
        _by_fresh_fits(data, False, None, "x1")
    with pytest.raises(mc.DataError, match="without subject 0"):
        _by_the_call(data, False, None, "x1")


def test_monotone_rows_are_never_refitted(monkeypatch):
    monkeypatch.setattr(repeats, "Refitter", None)
    monkeypatch.setattr(repeats, "fit_afresh", None)
    effect = mc.treatment_effect(load("btheb"), "group", control="TAU", covariates="bdi_pre")
    assert round(effect.effects()["se"].iloc[-1], 3) == 2.237


@pytest.mark.parametrize(
    ("pooled", "shared", "covariance"),
    [(False, (), "unstructured"), (False, "site", "unstructured"), (True, "site", "toeph")],
)
def test_the_quick_refits_agree_with_fresh_fits(pooled, shared, covariance, monkeypatch):
    data = gappy_trial(np.random.default_rng(1), (50, 55), missing=0.1).drop(columns="z")
    data = data if shared else data.drop(columns="site")
    options = {"covariates": "x", "shared": shared, "covariance": covariance}
    expected = _by_fresh_fits(data, pooled, None, **options)

    searches, search = [], refit.maximise
    monkeypatch.setattr(refit, "maximise", lambda *x: searches.append(1) or search(*x))
    found = _by_the_call(data, pooled, None, **options)
    assert (abs(found - expected)[:, :2] < 1e-5 * expected[:, [1]]).all()
    assert len(searches) < len(data) / 4


def _blues_with_sites():
    data = load("btheb")
    return data.assign(site=((data.index - 1) % 5).astype(str), group=1 * (data.group != "TAU"))


def test_a_site_with_one_patient_is_no_obstacle():
    data = _blues_with_sites()
    options = {"pooled": False, "lots": 500, "covariates": "bdi_pre", "shared": "site"}
    assert _by_the_call(data, **options)[0, :2].round(4).tolist() == [-2.4915, 2.1932]
    for name in ("9", "!"):  # as the last level, and as the first
        alone = data.assign(site=data.site.mask(data.index == 1, name))
        assert _by_the_call(alone, **options)[0, :2].round(4).tolist() == [-2.8337, 2.2060]


@pytest.mark.parametrize("lots", [None, 20])
def test_nor_is_a_site_in_which_no_one_has_a_value(lots):
    data = _blues_with_sites()
    unseen = data.index[data.bdi_2m.isna()]
    data.loc[unseen[0], "site"] = "empty"
    data.loc[[unseen[1], 2], "site"] = "pair"
    options = {"covariates": "bdi_pre", "shared": "site"}
    found = _by_the_call(data, False, lots, **options)
    assert_close(found, _by_fresh_fits(data, False, lots, **options), 1e-5)

    model = mc.treatment_effect(data, "group", control=0, lots=20, **options).model
    same = mc.mmrm(data, "group", equal_cov=False, equal_slopes=False, method="observed", **options)
    assert_close(model.tests().loc["site"], same.tests().loc["site"], 1e-6)
    assert len(model.coefficients) == len(same.coefficients)


@pytest.mark.parametrize("options", [{}, {"pooled": True}, {"shared": "site"}])
def test_with_no_value_missing_each_visit_has_its_own_result(options):
    n_visits = 16 if options.get("pooled") else 8
    data = mc.simulate_trial([8, 8], 0, autoregressive(n_visits), 0)
    visits = list(data.columns[2:])
    data["site"] = ["lone", *["a", "b", "c"] * 5]
    model = {"control": 0, "covariates": "x1", **options}
    effect = mc.treatment_effect(data, "group", columns=visits, **model)
    alone = [mc.treatment_effect(data, "group", columns=[x], **model).effects() for x in visits]
    assert_close(effect.effects(), pd.concat(alone), 1e-7)
    assert_close(effect.sensitivity(anchored=False), np.tile(alone[-1], (4, 1)), 1e-7)
    assert effect.covariance == "none" and "a regression by itself" in " ".join(
        repr(effect).split()
    )
    with pytest.raises(mc.DataError, match="pass one visit as `columns`"):
        effect.model.residuals()
    one = mc.treatment_effect(data, "group", columns=visits[:1], **model)
    assert one.model.residuals().shape == (16, 1)


@pytest.mark.parametrize("column", ["x", "y1"])
def test_a_far_value_can_be_taken_out_of_the_sums_without_harm(column):
    data = gappy_trial(np.random.default_rng(1), (30, 30), missing=0.1).drop(columns=["z", "site"])
    data.loc[0, column] = 1e5 + 0.37
    options = {"pooled": False, "lots": None, "covariates": "x"}
    assert_close(_by_the_call(data, **options), _by_fresh_fits(data, **options), 1e-5)


def test_the_closed_form_counts_its_regressions_for_a_progress_bar(monkeypatch):
    totals, done = {}, []

    def progress(unit, total):
        totals[unit] = total
        return nullcontext(done.append)

    monkeypatch.setattr(repeats, "progress", progress)
    mc.treatment_effect(load("btheb"), "group", control="TAU", covariates="bdi_pre")
    assert totals["regression"] == sum(done) == 8


def test_a_small_trial_is_told_to_pool_first_and_the_arm_at_fault_is_named():
    rng, n_refused = np.random.default_rng(0), 0
    for _ in range(40):
        data = mc.simulate_trial([10, 10], 0, autoregressive(5), 0.076, rng=rng)
        finishers = data.groupby("group", observed=True)["x5"].count()
        try:
            mc.treatment_effect(data, "group", control=0, covariates="x1")
        except mc.DataError as refusal:
            n_refused += 1
            assert "Choose pooled=True; or" in str(refusal)
            at_fault = [arm for arm in (0, 1) if f"of group {arm}" in str(refusal)]
            assert len(at_fault) == 1 and finishers[at_fault[0]] <= 7
            mc.treatment_effect(data, "group", control=0, covariates="x1", pooled=True)
    assert n_refused > 10


def test_the_caution_about_few_complete_subjects_counts_the_one_left_out():
    rng, model, n_analysed = np.random.default_rng(0), {"control": 0, "covariates": "x1"}, 0
    for _ in range(4):
        data = mc.simulate_trial([40, 15], 0, autoregressive(4), 0, rng=rng)
        for row in range(5, 40):  # five of the controls stay complete: as many as the fit needs
            data.iloc[row, 2 + row % 3] = np.nan
        try:
            effect = mc.treatment_effect(data, "group", **model)
        except mc.DataError:  # with four left, a refit may have no maximum at all
            continue
        n_analysed += 1
        with pytest.warns(mc.DataWarning, match="Only 5 subjects of one group are complete"):
            effect.effects()
        assert "Only 5 subjects" in repr(effect) and "Only 5" not in repr(effect.model)
    assert n_analysed
