"""Arguments that could be taken for something else are noticed, refused or read as meant."""

import inspect

import numpy as np
import pandas as pd
import pytest
from IPython.lib.pretty import pretty

import mono_core as mc
from tests.support import load

TRIAL = load("btheb")
MODEL = {"control": "TAU", "covariates": "bdi_pre", "columns": list(TRIAL.columns[2:])}
LEFT = TRIAL.bdi_8m.isna() & (TRIAL.group == "BtheB") & (TRIAL.index % 2 == 1)
COV = [[1, 0.5], [0.5, 1]]


@pytest.fixture(scope="module")
def effect():
    return mc.treatment_effect(TRIAL, "group", **MODEL)


def test_labels_that_would_be_matched_with_row_numbers_are_refused(effect):
    data, ids = TRIAL.reset_index(), list(TRIAL.index[LEFT])
    numbered = mc.treatment_effect(data, "group", **MODEL)
    with pytest.raises(mc.DataError, match=r"only numbers the rows.*data\['id'\].isin"):
        numbered.sensitivity(subjects=ids)
    places = data.index[LEFT]
    for subjects in (data["id"].isin(ids), data.index.isin(places), places):
        mended = numbered.sensitivity(subjects=subjects)
        pd.testing.assert_frame_equal(mended, effect.sensitivity(subjects=ids))


def test_a_choice_that_holds_nobody_who_left_is_noticed_unless_it_is_empty(effect):
    with pytest.warns(mc.DataWarning, match="Everyone in `subjects` was seen at 'bdi_8m'"):
        effect.sensitivity(subjects=TRIAL.bdi_8m.notna())
    for nobody in ([], {}, TRIAL.index < 0):
        assert effect.sensitivity(subjects=nobody)["estimate"].round(3).eq(-2.166).all()


def test_a_dict_of_flags_is_read_as_a_boolean_series(effect):
    expected = effect.sensitivity(subjects=LEFT)
    assert not expected.equals(effect.sensitivity())
    for flags in (LEFT.to_dict(), LEFT.astype(int).to_dict()):
        pd.testing.assert_frame_equal(effect.sensitivity(subjects=flags), expected)


def test_zeros_and_ones_for_one_arm_are_refused_and_the_remedy_works(effect):
    flags = LEFT[TRIAL.group == "BtheB"].astype(int)
    with pytest.raises(mc.DataError, match="zeros and ones.*one for every subject"):
        effect.sensitivity(subjects=flags)
    mended = flags.reindex(TRIAL.index, fill_value=0).astype(bool)
    assert effect.sensitivity(subjects=mended).equals(effect.sensitivity(subjects=LEFT))


@pytest.mark.parametrize(
    "chosen", [slice(1, 9), np.where(LEFT), LEFT.to_numpy()[:, None], LEFT.to_frame()]
)
def test_a_choice_of_another_shape_is_refused(effect, chosen):
    with pytest.raises(mc.DataError, match="flat list of labels"):
        effect.sensitivity(subjects=chosen)


def test_one_number_is_no_allocation():
    plan = (1, 0.8), [[0, 0], [0, 0.5]], COV
    for call in (mc.sample_size, lambda *x, **options: mc.power_curve([9], *x, **options)):
        with pytest.raises(mc.DataError, match=r"pass \[1, 2\]"):
            call(*plan, allocation=2)
    first, second = mc.sample_size(*plan, allocation=[1, 2], contrast=[0, 1]).rows[:, -1]
    assert second == 2 * first


def test_a_contrast_names_the_two_groups_that_it_compares():
    means = {"placebo": [0, 0], "low": [0, 0.3], "high": [0, 0.6]}
    design = mc.Design((2,), [[50]] * 3)
    with pytest.raises(mc.DataError, match="first two of the 3 groups, 'placebo' and 'low'"):
        mc.power(design, means, COV, contrast=[0, 1])
    with pytest.raises(mc.DataError, match="pass problem='two_sample'"):
        mc.sample_size((1, 0.8), means, COV, contrast=[0, 1])
    low = mc.power(design, means, COV, contrast=[0, 1], problem="two_sample")
    reordered = {name: means[name] for name in ("placebo", "high", "low")}
    high = mc.power(design, reordered, COV, contrast=[0, 1], problem="two_sample")
    # Noncentral t on 147 degrees of freedom, with centres of 1.5 and 3.
    assert [low, high] == pytest.approx([0.3196, 0.8463], abs=2e-3)


def test_a_design_prints_its_groups_and_its_total():
    two, one = mc.Design((2, 1), [(60, 10), (1100, 40)]), mc.Design((1,), (49,))
    assert repr(two) == "Design(dims=(2, 1), counts=((60, 10), (1100, 40)))"
    assert str(two) == f"{two!r}\n1,210 subjects in all, in 2 groups (70, 1140)" == pretty(two)
    assert pretty((two, 1)) == repr((two, 1))
    assert str(one).endswith("\nOne group, of 49 subjects")


def test_means_by_group_are_not_taken_for_visits_in_silence():
    means = {"placebo": 0, "drug": 1}
    with pytest.raises(mc.DataError, match="the groups or the visits.*`sizes` as a dict"):
        mc.simulate_trial([50, 50], means, COV, 0)
    trial = mc.simulate_trial({"placebo": 4000, "drug": 4000}, means, COV, 0)
    found = trial.groupby("group", observed=True).mean()
    assert np.abs(found.to_numpy() - [[0], [1]]).max() < 4 / np.sqrt(4000)
    assert mc.simulate_trial([5, 5], {"pre": 0, "post": 1}, COV, 0).columns[-1] == "post"


@pytest.mark.parametrize("call", [mc.sample_size, mc.power_curve, mc.ModelFit.plot_effects])
def test_every_option_is_spelt_out(call):
    kinds = [x.kind for x in inspect.signature(call).parameters.values()]
    assert inspect.Parameter.VAR_KEYWORD not in kinds


def test_a_bad_seed_is_refused_alike_everywhere():
    with pytest.raises(ValueError, match="`rng` must be a whole number"):
        mc.drop_out(TRIAL.dropna(), (1, 1, 1, 1, 0.5), rng=-1)
    with pytest.raises(ValueError, match="`rng` must be a whole number"):
        mc.Design((2,), (5,)).sample(0, COV, rng="one")


def test_an_option_may_be_in_any_letter_case(effect):
    for call, options in [
        (mc.two_sample, {"method": "Exact", "statistic": "Observed", "draws": 99}),
        (mc.k_sample, {"method": "CHI2"}),
        (mc.checks.mcar, {"method": "Exact", "draws": 99}),
    ]:
        lowered = {name: x.lower() if isinstance(x, str) else x for name, x in options.items()}
        assert repr(call(TRIAL, "group", **options)) == repr(call(TRIAL, "group", **lowered))
    assert effect.effects(adjust="Bonferroni").equals(effect.effects(adjust="bonferroni"))
    assert effect.tipping_point(assumption="MAR").equals(effect.tipping_point())


def test_one_row_of_means_serves_each_row_of_the_retention():
    retention = [[1, 0.8], [1, 0.6]]
    level = mc.power_curve([20], retention, [0, 0], COV, draws=999)
    assert level.equals(mc.power_curve([20], retention, [[0, 0], [0, 0]], COV, draws=999))
    with pytest.raises(mc.DataError, match="one row, so the 2 groups would be equal"):
        mc.power_curve([20], retention, [0, 1], COV, draws=999)
