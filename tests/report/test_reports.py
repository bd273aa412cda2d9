import io
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
import statsmodels.formula.api as smf

import mono_core as mc
from tests.support import (
    assert_close,
    load,
)

TRIAL = load("btheb")
PROCEDURES = [mc.pattern, mc.mle, mc.two_sample, mc.compare, mc.intraclass.two_sample]


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def test_a_report_names_the_hypothesis_the_data_the_method_and_the_assumptions():
    result = mc.two_sample(TRIAL, "group")
    for report in (" ".join(repr(result).split()), result._repr_html_().replace("&#x27;", "'")):
        for words in (
            "TAU and BtheB have equal means",
            "bdi_pre, bdi_2m",
            "100, of which 52 are complete",
            "T² = 6.759",
            "exact: simulated",
            "completely at random",
            "statistic='observed'",
        ):
            assert words in report


def test_a_simulated_p_value_at_its_floor_prints_as_a_bound():
    assert "< 1e-05" in repr(mc.two_sample(load("opt"), "group"))
    assert repr(mc.compare(load("iris"), "group")).count("< 1e-05") == 4


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_labels_are_neither_markup_nor_mathematics(procedure):
    odd = TRIAL.rename(columns={"bdi_2m": r"<b>$\oops$ {}"})
    odd["group"] = odd["group"].cat.rename_categories([r"_<i>$\no$", "B&B"])
    result = procedure(odd, "group")
    html = result._repr_html_()
    assert "&lt;b&gt;" in html and "<b>" not in html and "<i>" not in html
    ax = result.plot()
    ax.figure.savefig(io.BytesIO())  # bad mathematics would raise here
    assert ax.get_xlabel() and ax.get_ylabel()


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_result_can_be_sent_to_another_process(procedure):
    result = procedure(TRIAL, "group")
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


def test_plots_draw_the_numbers_on_the_axes_given():
    _, (left, right) = plt.subplots(1, 2)
    fit, result = mc.mle(TRIAL, "group"), mc.compare(TRIAL, "group")
    assert fit.plot(left) is left and result.plot(right) is right
    assert_close([line.get_ydata() for line in left.lines], fit.mean)
    ends = np.array(right.collections[0].get_segments())[..., 0]
    assert_close(ends, result.confidence_interval()[["low", "high"]])


def test_residuals_are_those_of_the_sequential_regressions():
    fit = mc.mle(TRIAL, "group")
    expected = smf.ols("bdi_3m ~ group + bdi_pre + bdi_2m", TRIAL).fit().resid
    assert_close(fit.residuals()["bdi_3m"].dropna(), expected / expected.std(ddof=0), 1e-8)
    assert_close(
        fit.plot_residuals().lines[2].get_ydata(), np.sort(fit.residuals()["bdi_3m"].dropna())
    )


def test_residuals_refuse_data_that_changed_after_the_fit():
    values = load("apple").to_numpy(dtype=float, copy=True)
    fit = mc.mle(values)
    values[3, 0] += 1
    with pytest.raises(mc.DataError, match="changed"):
        fit.residuals()


def test_a_confidence_level_in_per_cent_is_refused():
    with pytest.raises(ValueError, match="between 0 and 1"):
        mc.two_sample(TRIAL, "group").confidence_interval(95)
