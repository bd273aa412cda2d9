"""The remedies that mmrm and treatment_effect offer, against least squares on complete data."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import mono_core as mc
from benchmarks.trials import autoregressive
from tests.remedies.following import Case, check, each, message_of
from tests.support import assert_close, gappy_trial

DATA = gappy_trial(np.random.default_rng(0), (40, 44), missing=0).drop(columns="z")
DATA["site"] = 101 + DATA.index % 6
DATA["y2"] += DATA["site"] % 2
FACTOR = DATA.astype({"site": "category"})
REGIONS = FACTOR.assign(region=np.where(DATA.site > 103, "north", "south"))
NO_X = DATA.assign(x=DATA.x.mask(DATA.index == 3))
AS_TEXT = DATA.assign(x=DATA.x.astype(str))
LATE = DATA.assign(y1=DATA.y1.where(DATA.group == 0))
RARE = DATA.assign(site=np.where(DATA.index == 0, "rare", DATA.site.astype(str)))


def _ols(formula, data=DATA):
    fit = smf.ols(f"y2 ~ group + {formula}", data).fit()
    return [fit.params["group"], fit.bse["group"]]


def _last(data, **options):
    options = {"columns": ["y2"], "control": 0} | options
    return mc.mmrm(data, "group", **options).effects().iloc[-1, :2]


CASES = [
    Case(
        r"codes of 6 sites.*.astype\({'site': 'category'}\)",
        lambda: _last(DATA, shared="site"),
        [
            lambda: _last(FACTOR, shared="site"),
            lambda: _last(DATA.astype({"site": str}), shared="site"),
        ],
        _ols("C(site)"),
    ),
    Case(
        "keep only the finer one",
        lambda: _last(REGIONS, shared=["region", "site"]),
        [lambda: _last(REGIONS, shared="site")],
        _ols("C(site)"),
    ),
    Case(
        "is text.*pandas.to_numeric",
        lambda: _last(AS_TEXT, covariates="x"),
        [lambda: _last(AS_TEXT.assign(x=pd.to_numeric(AS_TEXT.x)), covariates="x")],
        _ols("x"),
    ),
    Case(
        "If it is a factor, make it categorical",
        lambda: _last(DATA.assign(site=(DATA.site / 2).astype(str)), shared="site"),
        [
            lambda: _last(
                DATA.assign(site=(DATA.site / 2).astype(str).astype("category")), shared="site"
            )
        ],
        _ols("C(site)"),
    ),
    Case(
        "is constant. Leave it out",
        lambda: _last(DATA.assign(z=1), covariates=["x", "z"]),
        [lambda: _last(DATA, covariates="x")],
        _ols("x"),
    ),
    Case(
        "collinear.*Leave it out",
        lambda: _last(DATA.assign(z=2 * DATA.x), covariates=["x", "z"]),
        [lambda: _last(DATA, covariates="x")],
        _ols("x"),
    ),
    Case(
        "in group 1.*Move it to `shared`",
        lambda: _last(RARE, covariates="site", equal_slopes=False),
        [lambda: _last(RARE, shared="site", equal_slopes=False)],
        _ols("C(site)", RARE),
    ),
    Case(
        "or drop those subjects",
        lambda: _last(NO_X, covariates="x"),
        [lambda: _last(NO_X.drop(3), covariates="x")],
        _ols("x", NO_X),
    ),
    Case(
        "Leave the visit out with `columns=`",
        lambda: _last(LATE, columns=["y0", "y1", "y2"]),
        [lambda: _last(LATE, columns=["y0", "y2"])],
        _ols("1"),
    ),
    Case(
        "Take it out of `shared`",
        lambda: _last(DATA, covariates="x", shared="x"),
        [lambda: _last(DATA, covariates="x")],
        _ols("x"),
    ),
    Case(
        "For the means of one group, use mmrm",
        lambda: mc.treatment_effect(DATA.assign(group=0), "group", control=0, columns="y2"),
        [lambda: mc.mmrm(DATA.assign(group=0), "group", columns="y2").effects().iloc[0, :2]],
        [DATA.y2.mean(), DATA.y2.sem()],
    ),
]


@each(CASES)
def test_the_remedy_gives_the_right_answer(case):
    check(case)


def test_a_nested_factor_is_not_told_to_move_to_where_it_is():
    assert "move it" not in message_of(lambda: _last(REGIONS, shared=["region", "site"]))


@pytest.mark.filterwarnings("ignore::mono_core.DataWarning")
@pytest.mark.parametrize("visits", [12, 60])
def test_too_many_visits_fit_with_a_simpler_matrix_a_common_one_or_fewer_visits(visits):
    arms = list(np.random.default_rng(0).standard_normal((2, 9, visits)))
    message = message_of(lambda: mc.mmrm(arms, equal_cov=False))
    assert ("limit is 2 GB" if visits == 60 else "Too few subjects") in message
    choices = {
        "covariance=": {"equal_cov": False, "covariance": ["unstructured", "cs"]},
        "fewer visits": {"equal_cov": False, "columns": range(5)},
    }
    if visits == 12:
        choices["equal_cov=True"] = {}
    difference = arms[0].mean(axis=0) - arms[1].mean(axis=0)
    for words, options in choices.items():
        assert words in message
        assert_close(mc.mmrm(arms, **options).effects()["estimate"][:5], difference[:5])


@pytest.mark.parametrize("covariance", ["unstructured", "ar1", ["toeph", "cs"]])
@pytest.mark.parametrize("covariates", [[], ["x"]])
def test_a_simpler_matrix_is_not_offered_where_none_is_small_enough(covariance, covariates):
    visits = list(range(90))
    data = pd.DataFrame(np.random.default_rng(0).standard_normal((40, 91)), columns=[*visits, "x"])
    options = {"covariance": covariance, "covariates": covariates}
    message = message_of(lambda: mc.mmrm(data, columns=visits, **options))
    assert message.count("limit is 2 GB") == 1
    assert "covariance=" not in message and "fewer visits with `columns=`" in message
    assert ("Each covariate" in message) == bool(covariates)
    fit = mc.mmrm(data, columns=visits[:5], **options)
    assert_close(fit.means()["estimate"], data[visits[:5]].mean())


def test_where_there_is_no_joint_test_there_are_fewer_visits_or_bonferroni():
    arms = list(np.random.default_rng(0).standard_normal((3, 3, 6)))
    with pytest.warns(mc.DataWarning) as caught:
        mc.mmrm(arms).tests()
    assert "Use fewer visits, or effects(adjust='bonferroni')" in str(caught[-1].message)
    assert "equal" in mc.mmrm(arms, columns=[0, 1]).tests().index
    assert_close(mc.mmrm(arms).effects(adjust="bonferroni")["df"], 6, 1e-4)


def test_the_choice_of_subjects_and_arms_is_mended_as_the_messages_say():
    data = DATA.assign(y2=DATA.y2.mask(DATA.index % 5 == 0))
    effect = mc.treatment_effect(data, "group", control=0, columns=["y1", "y2"], covariates="x")
    flags = 1 * (data.x > 0)
    assert ".astype(bool)" in message_of(lambda: effect.sensitivity(subjects=flags))
    expected = effect.sensitivity(subjects=list(data.index[data.x > 0]))
    assert_close(effect.sensitivity(subjects=flags.astype(bool)), expected)
    assert "Name an arm" in message_of(lambda: effect.plot_tipping(arm=0))
    assert effect.plot_tipping(arm=1).get_xlabel().endswith("in 1")

    pooled = mc.treatment_effect(
        DATA, "group", control=0, columns="y2", covariates="x", pooled=True
    )
    assert "leave pooled=False" in message_of(pooled.interactions)
    own = mc.treatment_effect(DATA, "group", control=0, columns="y2", covariates="x")
    assert_close(
        own.interactions()["estimate"], smf.ols("y2 ~ group * x", DATA).fit().params["group:x"]
    )


def _long_trial(size, rng):
    """A baseline and 11 visits, with one value missing in the second arm."""
    data = mc.simulate_trial([size, size], 0, autoregressive(12), 0, rng=rng)
    data.iloc[-1, -1] = np.nan
    return data


def _effect(data, **options):
    return mc.treatment_effect(data, "group", control=0, covariates="x1", **options)


@pytest.mark.parametrize("size", [10, 12, 13, 14])
def test_too_few_subjects_are_told_the_true_number(size):
    # The last regression has 12 coefficients. It needs a residual after the jackknife takes a row.
    message = message_of(lambda: _effect(_long_trial(size, rng=0)))
    assert f"of group 1: {size - 1} of the {size} have every visit, and at least 14" in message
    assert "15 in all" in message


def test_that_number_of_subjects_can_be_analysed():
    analysed = 0
    for seed in range(6):
        data = _long_trial(15, seed)
        try:
            found = _effect(data).effects()["estimate"].iloc[0]
        except mc.DataError as refusal:  # one residual can be tiny by chance
            assert "singular, or nearly so" in str(refusal)
            continue
        analysed += 1
        centred = data.assign(x1=data.x1 - data.x1.mean(), group=data.group.astype(int))
        assert_close(found, smf.ols("x2 ~ group * x1", centred).fit().params["group"])
    assert analysed


@pytest.mark.parametrize(("equal_slopes", "needed"), [(True, 9), (False, 10)])
def test_the_number_that_mmrm_needs_counts_the_groups_and_the_slopes(equal_slopes, needed):
    def fit(size):
        data = mc.simulate_trial([4, size - 4], 0, autoregressive(7), 0)
        return data, mc.mmrm(data, "group", covariates="x1", equal_slopes=equal_slopes)

    for size in range(7, needed):
        assert f"there are {size}, and at least {needed} are" in message_of(partial(fit, size))
    data, model = fit(needed)
    formula = "x7 ~ group + x1" if equal_slopes else "x7 ~ group * x1"
    assert_close(model.cov.iloc[-1, -1], smf.ols(formula, data).fit().scale, 1e-5)


def test_complete_rows_need_only_the_subjects_of_one_visit():
    message = message_of(lambda: _effect(mc.simulate_trial([3, 8], 0, autoregressive(8), 0)))
    assert "of group 0: there are 3, and at least 4 are needed" in message
    assert message.endswith("Choose pooled=True; or fewer covariates.")
    data = mc.simulate_trial([4, 8], 0, autoregressive(8), 0)
    centred = data.assign(x1=data.x1 - data.x1.mean(), group=data.group.astype(int))
    expected = smf.ols("x8 ~ group * x1", centred).fit().params["group"]
    assert_close(_effect(data).effects()["estimate"].iloc[-1], expected)


def test_complete_rows_name_the_subject_on_whom_a_slope_rests():
    data = mc.simulate_trial([5, 5], 0, autoregressive(8), 0)
    data["x1"] = [1, 0, 0, 0, 0, 1, 1, 0, 0, 0]
    message = message_of(lambda: _effect(data))
    assert "without subject 0" in message and "'x1' is constant" in message
    assert "pooled=True" in message
    expected = smf.ols("x8 ~ group + x1", data).fit().params.iloc[1]
    assert_close(_effect(data, pooled=True).effects()["estimate"].iloc[-1], expected)
