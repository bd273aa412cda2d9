"""What the plots show of time, of the arms and of gaps."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import mono_core as mc


def _trial(labels):
    means = {"low": [0, 0, 1, 1], "placebo": [0] * 4, "high": [0, 1, 2, 3]}
    return mc.simulate_trial(25, means, np.eye(4), 0.1).set_axis(["group", *labels], axis=1)


@pytest.mark.parametrize(
    ("labels", "places", "name"),
    [
        (["day0", "day1", "day7", "day28"], [0, 1, 7, 28], "Time (days)"),
        (["baseline", "week2", "week6", "week26"], [0, 2, 6, 26], "Time (weeks)"),
        (["day 0", "day 3", "week 1", "week 4"], [0, 3, 7, 28], "Time (days)"),
        (["bdi_pre", "bdi_2m", "bdi_3m", "bdi_8m"], [0, 2, 3, 8], "Time (m)"),
        ([0, 1, 7, 28], [0, 1, 7, 28], "Time"),
        (["visit1", "visit2", "visit5", "visit9"], [0, 1, 2, 3], "Visit"),
        (["length", "width", "depth", "mass"], [0, 1, 2, 3], "Variable"),
    ],
)
def test_visits_are_drawn_at_their_times_where_the_labels_give_them(labels, places, name):
    data = _trial(labels)
    for ax in (mc.mle(data, "group").plot(), mc.mmrm(data, "group").plot()):
        assert ax.lines[1].get_xdata().tolist() == pytest.approx(places)
        assert ax.get_xticks().tolist() == pytest.approx(places) and ax.get_xlabel() == name


def test_crowded_times_keep_their_ticks_but_not_their_numbers():
    ax = mc.mle(_trial(["day0", "day1", "day7", "day28"]), "group").plot()
    assert [text.get_text() for text in ax.get_xticklabels()] == ["0", "", "7", "28"]


def test_an_arm_has_one_colour_in_every_plot():
    effect = mc.treatment_effect(_trial(["w0", "w1", "w2", "w3"]), "group", control="placebo")
    colour = dict(zip(["low", "placebo", "high"], effect.plot().lines, strict=True))
    for ax in (effect.plot_effects(), effect.plot_sensitivity()):
        arms = [text.get_text().split()[0] for text in ax.get_yticklabels()]
        drawn = [to_hex(x) for x in ax.collections[0].get_colors()]
        assert drawn == [to_hex(colour[arm].get_color()) for arm in arms]


def test_the_map_is_of_the_arm_that_was_asked_for():
    effect = mc.treatment_effect(_trial(["w0", "w1", "w2", "w3"]), "group", control="placebo")
    for arm, point in effect.tipping_point().items():
        ax = effect.plot_tipping(arm=arm)
        assert ax.get_xlabel().endswith(arm)
        assert ax.lines[-1].get_xydata().tolist() == [[pytest.approx(point), 0]]


def test_a_table_with_gaps_has_a_report_and_a_picture_of_its_patterns():
    trial = mc.datasets.load("opt")
    with pytest.raises(mc.NotMonotoneError, match="mc.attendance"):
        mc.pattern(trial, "group")
    found = mc.attendance(trial, "group")
    spelled = trial.iloc[:, 1:].notna().apply(lambda row: "".join(np.where(row, "x", ".")), axis=1)
    expected = pd.crosstab(spelled, trial.group).loc[["xxx", "xx.", "x.x", "x.."]]
    assert found.table.to_dict() == expected.to_dict()
    assert found.table.index.tolist() == expected.index.tolist()
    assert found.counts.to_dict() == trial.groupby("group", observed=True).count().to_dict()
    assert "x.x {} {}".format(*expected.loc["x.x"]) in " ".join(repr(found).split())

    ax = found.plot()
    depths = [np.diff(mesh.get_coordinates()[:, 0, 1]).tolist() for mesh in ax.collections]
    assert depths == expected.T.to_numpy().tolist()
    assert ax.collections[0].get_array().reshape(4, 3).tolist() == [
        [x == "x" for x in pattern] for pattern in expected.index
    ]
    assert [text.get_text() for text in ax.get_legend().texts] == ["C", "T"]


def test_attendance_shows_a_visit_that_nobody_has_reached_yet():
    trial = mc.datasets.load("opt").assign(pd_visit7=np.nan)
    found = mc.attendance(trial, "group")
    assert found.counts.loc["T"].tolist() == trial[trial["group"] == "T"].count().tolist()[1:]
    assert found.table["T"].to_dict() == {"xxx.": 297, "xx..": 32, "x.x.": 23, "x...": 61}
    assert "pd_visit7" in repr(found)
    assert found.plot(Figure().subplots()).get_xticklabels()[-1].get_text() == "pd_visit7"
