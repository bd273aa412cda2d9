"""The numbers of treatment_effect, against references and against the procedure written out."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mono_core as mc
from benchmarks.trials import autoregressive, last_visit, pvalues
from mono_core.trial.many_trials import Trials
from tests.support import assert_close, gappy_trial, load, reference

VISITS = ["y0", "y1", "y2"]
ASSUMPTIONS = ["mar", "jump", "copy", "increments"]
BLUES = {"control": "TAU", "covariates": "bdi_pre"}


def _text(result):
    return " ".join(repr(result).split())


@pytest.mark.parametrize("name", ["btheb", "btheb_pooled", "opt"])
def test_two_real_trials_agree_with_the_reference(name):
    if name == "opt":
        data = mc.datasets.load("opt", covariates=True).drop(columns="age")
        options = {"control": "C", "covariates": ["pd_baseline", "clinic"]}
    else:
        data, options = load("btheb"), {**BLUES, "pooled": name == "btheb_pooled"}
    effect, expected = mc.treatment_effect(data, "group", **options), reference("treatment")[name]
    anchored, frequentist = effect.sensitivity(), effect.sensitivity(anchored=False)
    assert anchored.index.names == ["first", "second", "assumption"]
    assert anchored.index.get_level_values("assumption").tolist() == ASSUMPTIONS
    found = np.column_stack([anchored["estimate"], frequentist["se"], anchored["se"]])
    np.testing.assert_allclose(found, [list(expected[x].values()) for x in ASSUMPTIONS], atol=2e-6)
    assert_close(effect.effects().iloc[-1], anchored.iloc[0])
    assert_close(anchored["df"].iloc[0], expected["df"], 1e-5)
    assert_close(effect.tipping_point(), [expected["tipping_point"]], 1e-4)


def _jackknife(data, statistic):
    """The estimate, its standard error and Welch's degrees of freedom."""
    repeats = np.array([statistic(data.drop(subject)) for subject in data.index])
    squares = (len(data) - 1) / len(data) * (repeats - repeats.mean(axis=0)) ** 2
    by_arm = pd.DataFrame(squares).groupby(data["group"].to_numpy())
    parts, variance = by_arm.sum().to_numpy(), squares.sum(axis=0)
    df = variance**2 / np.sum(parts**2 / (by_arm.count().to_numpy() - 1), axis=0)
    return np.column_stack([statistic(data), np.sqrt(variance), df])


def _pass_through_regressions(data):
    """Arm 1 minus arm 0 at each visit. x1 is the baseline."""
    means = []
    for _, arm in data.groupby("group"):
        point = [1, data["x1"].mean()]
        for j in range(2, 5):
            rows = arm.iloc[:, 1 : j + 1].dropna().to_numpy()
            x = np.column_stack([np.ones(len(rows)), rows[:, :-1]])
            point.append(point @ np.linalg.lstsq(x, rows[:, -1])[0])
        means.append(np.array(point[2:]))
    return means[1] - means[0]


@pytest.mark.parametrize("seed", range(3))
def test_on_monotone_data_it_is_the_closed_form_with_its_jackknife(seed):
    covs = [autoregressive(4, 0.8), autoregressive(4, 0.4)]
    data = mc.simulate_trial([25, 32], 0, covs, 0.12, slope=[1, -1], rng=seed)
    effects = mc.treatment_effect(data, "group", control=0, covariates="x1").effects()
    estimate, se, df = _jackknife(data, _pass_through_regressions).T
    low, high = stats.t.interval(0.95, df, estimate, se)
    pvalue = 2 * stats.t.sf(abs(estimate / se), df)
    assert_close(effects.T, [estimate, se, df, low, high, pvalue], 1e-6)


@pytest.mark.parametrize("n_covariates", [0, 1, 2])
@pytest.mark.parametrize("pooled", [False, True])
def test_the_stand_in_of_the_long_studies_equals_the_call(pooled, n_covariates):
    data = mc.simulate_trial([20, 27], 0, autoregressive(5), [0, 0.1, 0.1, 0.1], slope=1)
    covariates = ["x1", "x2"][:n_covariates]
    effect = mc.treatment_effect(data, "group", control=0, covariates=covariates, pooled=pooled)
    arrays = np.split(data.iloc[:, 1:].to_numpy()[None], [n_covariates], axis=2)
    stand_in = last_visit(Trials(*arrays, data["group"].to_numpy(int)), pooled)
    assert_close(
        effect.effects().iloc[-1, [0, 1, 2, 5]], np.ravel([*stand_in, pvalues(stand_in)]), 1e-6
    )


def test_with_no_dropout_and_no_covariates_it_is_nearly_welchs_test():
    data = load("orthodont")
    first, second = (arm.iloc[:, -1] for _, arm in data.groupby("group"))
    row = mc.treatment_effect(data, "group", control=data["group"].cat.categories[1]).effects()
    parts = np.array([x.var() / (len(x) - 1) for x in (first, second)]) * 26 / 27
    assert_close(row.iloc[-1, :2], [first.mean() - second.mean(), np.sqrt(parts.sum())])


@pytest.fixture(scope="module")
def gappy():
    data = gappy_trial(np.random.default_rng(3), (17, 18, 19), missing=0.12)
    data.loc[[2, 20], VISITS] = np.nan
    return data.set_axis([f"s{i}" for i in data.index])


def _arm_means(data, completed, pooled, site_shares=None):
    """Least squares on x, z and site, with the covariates centred over everyone."""
    arms = np.eye(3)[data["group"]]
    sites = pd.get_dummies(data["site"], drop_first=True).to_numpy(float)
    sites = sites - (sites.mean(axis=0) if site_shares is None else site_shares)
    x = (data[["x"]] - data["x"].mean()).to_numpy()
    design = np.hstack([arms, x if pooled else arms * x, sites])
    return np.linalg.lstsq(design, completed)[0][:3]


@pytest.mark.filterwarnings("ignore::mono_core.DataWarning")
@pytest.mark.parametrize(("pooled", "covariance"), [(False, "unstructured"), (True, "arh1")])
def test_with_gaps_three_arms_and_a_shared_factor_it_is_a_jackknife_of_mmrm(
    gappy, pooled, covariance
):
    model = {"columns": VISITS, "covariates": "x", "shared": "site", "covariance": covariance}
    effect = mc.treatment_effect(gappy, "group", control=1, pooled=pooled, **model)

    def everything(data):
        fit = mc.mmrm(data, "group", equal_cov=pooled, equal_slopes=pooled, **model)
        means = _arm_means(data, fit.impute(), pooled)
        equal = _arm_means(data, fit.impute(), pooled, site_shares=1 / 3)
        jump = _arm_means(data, fit.impute(reference=1), pooled)[:, 1]
        effects = means[[0, 2]] - means[1]
        parts = [effects, effects @ [-1, 0, 2], means, equal, jump[[0, 2]] - jump[1]]
        if not pooled:
            slopes = fit.coefficients.loc["x", "estimate"].to_numpy().reshape(3, 3)
            parts.append(slopes[[0, 2]] - slopes[1])
        return np.concatenate([np.ravel(part) for part in parts])

    tables = [
        effect.effects(),
        effect.effects([-1, 0, 2]),
        effect.means(),
        effect.means(weights="equal"),
        effect.sensitivity("y1", anchored=False).xs("jump", level="assumption"),
    ]
    if not pooled:
        tables.append(effect.interactions())
        assert tables[-1].index[-1] == (2, 1, "x", "y2")
    found = np.vstack([table[["estimate", "se", "df"]] for table in tables])
    assert_close(found, _jackknife(gappy, everything), 1e-5)
    assert effect.effects().index.tolist() == [(g, 1, y) for g in (0, 2) for y in VISITS]


@pytest.fixture(scope="module")
def blues():
    return mc.treatment_effect(load("btheb"), "group", **BLUES)


@pytest.mark.filterwarnings("ignore::mono_core.DataWarning")
@pytest.mark.parametrize("limited", [False, True])
def test_at_the_tipping_point_the_interval_ends_at_zero(gappy, limited):
    model = {"columns": VISITS, "covariates": "x", "shared": "site"}
    chosen = gappy["z"] > 0 if limited else pd.Series(True, gappy.index)
    effect = mc.treatment_effect(gappy, "group", control=1, pooled=True, **model)
    options = {"subjects": chosen, "anchored": False, "confidence_level": 0.5}
    shift = effect.tipping_point("y1", assumption="jump", **options)[2]

    def shifted(data):
        fit, own = mc.mmrm(data, "group", **model), chosen[data.index]
        values = fit.impute(reference=1)["y1"].where(own, fit.impute()["y1"])
        moved = shift * (own & data["y1"].isna() & (data["group"] == 2))
        means = _arm_means(data, np.column_stack([values, values + moved]), pooled=True)
        return means[2] - means[1]

    before, after = _jackknife(gappy, shifted)
    assert_close(effect.sensitivity("y1", **options).loc[2, 1, "jump"].iloc[:3], before, 1e-5)
    assert_close(abs(after[0]), stats.t.isf(0.25, before[2]) * after[1], 1e-5)
    moved = effect.shifted(shift, "y1", assumption="jump", **options).loc[2, 1, shift]
    assert_close(moved[["estimate", "se", "df"]], [*after[:2], before[2]], 1e-5)


@pytest.mark.parametrize("shift", ["arm", "control"])
def test_a_shifted_effect_starts_from_mar_and_is_just_significant_where_it_tips(blues, shift):
    point = blues.tipping_point(shift=shift, margin=3).item()
    table = blues.shifted([0, point], shift=shift, margin=3)
    assert table.index.names == ["first", "second", "shift"]
    assert_close(table.iloc[0], blues.effects(margin=3).iloc[-1])
    assert_close(table.iloc[1][["high", "pvalue"]], [3, 0.05])


@pytest.mark.parametrize("by", [[], [[1, 2]], np.nan, "bdi_8m"])
def test_shifts_must_be_numbers_in_one_list(blues, by):
    with pytest.raises(mc.DataError, match="`by` must"):
        blues.shifted(by)


def test_where_no_shift_can_tip_the_result_the_tipping_point_is_infinite(blues):
    assert blues.tipping_point(subjects=[]).tolist() == [np.inf]
    data = load("btheb")
    one = data.index[data["bdi_8m"].isna() & (data["group"] == "BtheB")][:1]
    assert blues.tipping_point(subjects=one).tolist() == [np.inf]
    assert blues.tipping_point().index.tolist() == ["BtheB"]


def test_subjects_are_chosen_by_label_or_by_flag_in_any_order(blues):
    flags = load("btheb")["bdi_pre"] > 25
    expected = blues.sensitivity(subjects=flags)
    labels = flags.index[flags]
    for same in (flags[::-1], flags.to_numpy(), labels, set(labels), pd.Series(labels)):
        assert_close(blues.sensitivity(subjects=same), expected)
    nobody, everyone = blues.sensitivity(subjects=[]), blues.sensitivity()
    assert_close(nobody, np.tile(everyone.iloc[0], (4, 1)))
    others = blues.sensitivity(subjects=~flags)
    departures = [table["estimate"] - nobody["estimate"] for table in (expected, others, everyone)]
    np.testing.assert_allclose(departures[0] + departures[1], departures[2], atol=1e-12)


def test_max_t_uses_the_jackknifes_correlations(blues):
    a, b, both = blues.effects([[0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 1, 1]])["se"]
    rho = (both**2 - a**2 - b**2) / (2 * a * b)
    options = {"adjust": "max-t", "confidence_level": 0.5, "draws": 10**6}
    row = blues.effects(np.eye(4)[2:], **options).iloc[0]
    z = stats.norm.isf(stats.t.sf((row.high - row.estimate) / row.se, row.df))
    inside = stats.multivariate_normal.cdf([z, z], cov=[[1, rho], [rho, 1]], lower_limit=[-z, -z])
    assert inside == pytest.approx(0.5, abs=4 * 0.5 / 1000)


def test_the_model_is_that_of_mmrm(blues):
    fit = mc.mmrm(load("btheb"), "group", equal_cov=False, equal_slopes=False, **BLUES)
    assert_close(blues.model.cov, fit.cov)
    pd.testing.assert_frame_equal(blues.model.residuals(), fit.residuals())


def _one_visit_by_least_squares(treated, baseline, score):
    """Each arm's line, read at everyone's mean baseline."""
    means = []
    for arm in (treated, ~treated):
        seen = arm & ~np.isnan(score)
        means.append(np.polyval(np.polyfit(baseline[seen], score[seen], 1), baseline.mean()))
    return means[0] - means[1]


def test_by_default_each_of_a_thousand_an_arm_is_left_out_and_no_seed_enters():
    data = mc.simulate_trial([1000, 1000], 0, autoregressive(2), 0.3, slope=1)
    effect = mc.treatment_effect(data, "group", control=0, covariates="x1")
    other_seed = mc.treatment_effect(data, "group", control=0, covariates="x1", rng=1)
    assert effect.effects().equals(other_seed.effects())
    assert "each of the 2,000 subjects" in _text(effect) and "seed" not in _text(effect)

    columns = (data["group"] == 1).to_numpy(), data["x1"].to_numpy(), data["x2"].to_numpy()
    repeats = [
        _one_visit_by_least_squares(*(np.delete(column, row) for column in columns))
        for row in range(2000)
    ]
    expected = [_one_visit_by_least_squares(*columns), np.sqrt(1999 * np.var(repeats))]
    assert_close(effect.effects().iloc[0, :2], expected, 1e-7)


def test_a_large_arm_is_dealt_into_lots_whatever_the_order_of_its_rows():
    data = mc.simulate_trial([1500, 60], 0, autoregressive(2), 0.3, slope=1).round(1)
    options = {"control": 0, "covariates": "x1", "lots": 500}
    effect = mc.treatment_effect(data, "group", **options)
    assert "each of the 560 random lots of subjects" in _text(effect)
    assert "standard errors depend on the seed, by about 2 to 3%" in _text(effect)
    shuffled = data.sample(frac=1, random_state=0).reset_index(drop=True)
    assert_close(mc.treatment_effect(shuffled, "group", **options).means(), effect.means(), 1e-7)

    other = mc.treatment_effect(data, "group", rng=1, **options).means()
    assert_close(other["estimate"], effect.means()["estimate"])
    assert other["se"].iloc[0] != effect.means()["se"].iloc[0]
    # Nearly all the variance of the large arm's mean is its own, on 499 degrees of freedom.
    one_by_one = mc.treatment_effect(data, "group", control=0, covariates="x1").means()
    ratio = effect.means()["se"].iloc[0] / one_by_one["se"].iloc[0]
    assert ratio == pytest.approx(1, abs=4 / np.sqrt(2 * 499))


def test_subjects_with_equal_values_fall_in_the_same_lots_whatever_the_order_of_the_rows():
    scores = np.random.default_rng(0).binomial(6, 0.5, (1100, 2)).astype(float)
    scores[::3, 1] = np.nan
    data = pd.DataFrame(scores, columns=["y1", "y2"]).assign(group=np.arange(1100) % 2)
    chosen = list(range(0, 1100, 9))  # they differ from their twins only by their labels
    first, second = (
        mc.treatment_effect(rows, "group", control=0, lots=500).sensitivity(subjects=chosen)
        for rows in (data, data.sample(frac=1, random_state=0))
    )
    assert_close(first, second)
