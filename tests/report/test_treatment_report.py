"""What the report and the plots of treatment_effect show."""

import numpy as np
import pytest
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

import mono_core as mc
from tests.support import assert_close, load


@pytest.fixture(scope="module")
def blues():
    return mc.treatment_effect(load("btheb"), "group", control="TAU", covariates="bdi_pre")


def _text(result):
    return " ".join(repr(result).split())


def test_the_report_gives_the_result_who_was_counted_and_what_is_assumed(blues):
    for expected in (
        "Result At bdi_8m, the mean with BtheB minus that with TAU is -2.166 (95% interval "
        "-6.612 to 2.28; p = 0.34). Control TAU",
        "all of them counted: 52 complete, 45 with dropout only, 0 with a gap, 3 with no value",
        "bdi_pre (numeric), an effect at each visit in each arm",
        "Model each arm has its own, by REML; covariance unstructured",
        "without each of the 100 subjects",
        "(missing at random). The data cannot show this: see sensitivity()",
        "bdi_8m -2.166 2.237 87.63 -6.612 2.28",
    ):
        assert expected in _text(blues)
    assert "Note" not in _text(blues) and "Warning" not in _text(blues)
    assert "-6.612" in blues._repr_html_()


def test_complete_data_need_no_assumption_about_dropout():
    iris = load("iris")
    text = _text(mc.treatment_effect(iris, "group", control="setosa", columns=iris.columns[1:]))
    assert "missing at random" not in text and "Note" not in text
    assert text.count("minus that with setosa") == 2 and "not adjusted for the number" in text


@pytest.mark.parametrize("pooled", [False, True])
@pytest.mark.parametrize("finishers", [11, 12])
def test_the_report_says_when_the_other_choice_of_pooling_is_better(finishers, pooled):
    data = mc.Design((4, 2), [(finishers, 6)] * 2).sample(0, np.eye(4))
    text = _text(mc.treatment_effect(data, "group", control=0, covariates="x1", pooled=pooled))
    assert ("pooled=True is the better choice" in text) == (finishers < 12 and not pooled)
    assert ("large enough for pooled=False" in text) == (finishers == 12 and pooled)
    assert ("the same slopes and correlations in every arm" in text) == pooled


def test_the_plots_of_intervals_draw_the_tables(blues):
    options = {"visit": "bdi_5m", "anchored": False, "confidence_level": 0.9}
    ax, table = blues.plot_sensitivity(Figure().subplots(), **options), blues.sensitivity(**options)
    bars, points = ax.collections
    assert_close(np.array(bars.get_segments())[..., 0], table[["low", "high"]])
    assert_close(points.get_offsets()[:, 0], table["estimate"])
    assert ax.get_yticklabels()[1].get_text() == "BtheB − TAU: jump"
    assert ax.get_xlabel() == "Difference at bdi_5m, with 90% frequentist intervals"

    bars = blues.plot_effects(Figure().subplots()).collections[0]
    assert_close(np.array(bars.get_segments())[..., 0], blues.effects()[["low", "high"]])
    profile = blues.plot(Figure().subplots()).lines[0].get_ydata()
    assert_close(profile, blues.means()["estimate"].iloc[:4])


def test_the_map_changes_its_conclusion_at_the_tipping_point(blues):
    ax, point = blues.plot_tipping(Figure().subplots()), blues.tipping_point().iloc[0]
    legend, regions = ax.get_legend(), ax.collections[0]
    texts = [text.get_text() for text in legend.get_texts()]
    meaning = {
        to_rgba(x.get_facecolor()): text
        for x, text in zip(legend.get_patches(), texts[:3], strict=True)
    }

    def conclusion(treated, control):
        for path, colour in zip(regions.get_paths(), regions.get_facecolor(), strict=True):
            if path.contains_point((treated, control)):
                return meaning[tuple(colour)]

    assert conclusion(point - 0.05, 0) == "BtheB is lower"
    assert conclusion(point + 0.05, 0) == conclusion(0, 0) == "includes zero"
    assert conclusion(0, 10) == "BtheB is lower" and conclusion(12, -12) == "BtheB is higher"
    assert texts[-1] == "tipping point, -4.61"
    assert_close(ax.lines[-1].get_xydata(), [[point, 0]])
    assert ax.get_xlabel().endswith("in BtheB") and ax.get_ylabel().endswith("in TAU")
    assert ax.get_title() == "The 95% interval at bdi_8m, from mar"
    assert_close(ax.get_xlim()[1], 2 * load("btheb")["bdi_8m"].std(ddof=0))
    assert blues.plot_tipping(Figure().subplots(), reach=3).get_xlim() == (-3, 3)
