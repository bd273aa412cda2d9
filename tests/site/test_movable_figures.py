"""The figures that a reader can move, in a browser. Run `make book` first.

Each number that a figure shows is checked by arithmetic that does not use the package's estimates.
"""

import base64
import io
import re
from collections.abc import Callable
from typing import NamedTuple

import nbformat
import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy import special, stats

import mono_core as mc
from tests.site.built import PAGES, SITE
from tests.site.test_browser import PHONE, address, browser  # noqa: F401
from tests.support import ROOT

pytestmark = pytest.mark.browser


def _check_slope(shown, slope):
    """Half stay, with a logistic chance. Their mean of x₂ is 0.7 times their mean of x₁."""
    expected = 0.7 * stats.norm.expect(lambda x: x * special.expit(-slope * x)) / 0.5
    tolerance = 4 / np.sqrt(50_000) + 0.005  # four standard errors, and the rounding
    assert shown[:2] == pytest.approx([expected, 0], abs=tolerance)


def _check_direction(shown, degrees):
    """Both intervals are centred on the compound of the two regressions' predictions."""
    whole = mc.datasets.load("iris").query("group == 'versicolor'").drop(columns="group")
    x = mc.drop_out(whole, (1, 1, 0.8, 0.6), rng=1).to_numpy()
    departure = _completed(x).mean(axis=0)[2:] - [4.2, 1.4]
    c = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    assert shown[:2] == pytest.approx(c, abs=0.005)
    shadow, alone = shown[2:4], shown[4:]
    assert [np.mean(shadow), np.mean(alone)] == pytest.approx([c @ departure] * 2, abs=0.0005)
    # On complete rows their lengths would be in the ratio of t to Hotelling's T.
    ratios = [
        stats.t.isf(0.025, n - 1) / np.sqrt(4 * (n - 1) / (n - 4) * stats.f.isf(0.05, 4, n - 4))
        for n in (30, 50)
    ]
    assert np.ptp(alone) / np.ptp(shadow) == pytest.approx(np.mean(ratios), abs=0.03)


def _check_rows(shown, complete, incomplete):
    """The true level of the χ² limit, from raw rows."""
    runs, rng, t2 = 10_000, np.random.default_rng(1), 0
    x = rng.standard_normal((runs, int(complete), 4))
    short = np.concatenate([x[..., :2], rng.standard_normal((runs, int(incomplete), 2))], axis=1)
    for rows in (x, short):
        mean = rows.mean(axis=1, keepdims=True)
        root = np.linalg.cholesky((rows - mean).swapaxes(1, 2) @ (rows - mean))
        z = np.linalg.solve(root, mean.swapaxes(1, 2))[:, -2:, 0]
        t2 += rows.shape[1] ** 2 * (z**2).sum(axis=1)
    level = np.mean(t2 > stats.chi2.isf(0.05, 4))
    error = np.sqrt(level * (1 - level) * (1 / runs + 1 / 50_000))
    assert shown[-3] / 100 == pytest.approx(level, abs=4 * error + 0.0005)


def _check_shift(shown, shift):
    """Impute by regressions, shift, and compare the arms' lines at the mean baseline."""
    trial, means = pd.read_csv(ROOT / "book" / "data" / "btheb.csv", index_col="id"), {}
    for arm, rows in trial.groupby("group"):
        x = rows.drop(columns="group").to_numpy()
        last = _completed(x)[:, -1] + shift * (arm == "BtheB") * np.isnan(x[:, -1])
        means[arm] = np.polyval(np.polyfit(x[:, 0], last, 1), trial["bdi_pre"].mean())
        if arm == "BtheB":
            imputed = last[np.isnan(x[:, -1])]
    assert shown[0] == pytest.approx(means["BtheB"] - means["TAU"], abs=0.005)
    assert shown[3:] == pytest.approx([imputed.mean(), np.sum(imputed < 0)], abs=0.05)


def _completed(x):
    """Monotone rows, with each missing value predicted from those before it."""
    x = x.copy()
    for j in range(1, x.shape[1]):
        seen, before = ~np.isnan(x[:, j]), np.column_stack([np.ones(len(x)), x[:, :j]])
        x[~seen, j] = before[~seen] @ np.linalg.lstsq(before[seen], x[seen, j], rcond=None)[0]
    return x


class Case(NamedTuple):
    check: Callable
    start: list
    one_step_up: list
    highest: list


FIGURES = {
    "book/01_dropout": Case(_check_slope, [2], [2.5], [4]),
    "book/03_one_sample": Case(_check_direction, [45], [50], [180]),
    "book/04_exact": Case(_check_rows, [12, 10], [20, 40], [200, 400]),
    "book/16_unseen": Case(_check_shift, [0], [1], [18]),
}


def _numbers(text):
    return [float(x) for x in re.findall(r"-?\d+(?:\.\d+)?", text.replace("−", "-"))]


def _state(figure):
    """The sliders' values as they are shown, and the numbers under the picture."""
    values = _numbers(" ".join(figure.locator("label b").all_inner_texts()))
    return values, _numbers(figure.locator("output").inner_text())


def _picture(figure):
    return figure.locator("img:visible").get_attribute("src")


def _sweep(figure, slider=0):
    """The numbers at each of one slider's values."""
    control, readings = figure.get_by_role("slider").nth(slider), {}
    control.press("Home")
    for _ in range(int(control.get_attribute("max")) + 1):
        values, shown = _state(figure)
        readings[values[slider]] = shown
        control.press("ArrowRight")
    return readings


@pytest.fixture
def visit(browser, address):  # noqa: F811
    """Opens a page's figure on a phone. An error, or a request to another host, fails the test."""
    faults, pages = [], []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    def open_figure(name, **options):
        page = browser.new_page(viewport=PHONE, has_touch=True, reduced_motion="reduce", **options)
        pages.append(page)
        page.route(lambda url: not url.startswith(address), refuse)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(f"{address}/{name}.html")
        if options.get("java_script_enabled", True):
            page.wait_for_function("window.MathJax?.startup?.promise")
            page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => 1)")
        return page.locator("figure:has(.mono-movable)")

    yield open_figure
    for page in pages:
        page.close()
    assert faults == []


@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_moves_by_keyboard_and_by_touch_and_prints_as_a_still(visit, name):
    case, figure = FIGURES[name], visit(name)
    page, sliders = figure.page, figure.get_by_role("slider").all()
    pictures = set()

    def check(expected):
        values, shown = _state(figure)
        assert values == expected
        assert [_numbers(x.get_attribute("aria-valuetext"))[0] for x in sliders] == expected
        case.check(shown, *values)
        assert _picture(figure) not in pictures
        pictures.add(_picture(figure))

    check(case.start)
    first_reading = figure.locator("output").inner_text()

    sliders[0].focus()
    for _ in sliders:
        page.keyboard.press("ArrowRight")
        page.keyboard.press("Tab")
    check(case.one_step_up)

    screen = page.context.new_cdp_session(page)
    for slider in sliders:  # a finger drags each one to its right end
        slider.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
        box = slider.bounding_box()
        assert box["height"] >= 24 and box["x"] + box["width"] <= PHONE["width"]
        share = int(slider.input_value()) / int(slider.get_attribute("max"))
        for step, along in enumerate(np.linspace(share, 1, 8)):
            finger = {"x": box["x"] + along * box["width"], "y": box["y"] + box["height"] / 2}
            kind = "touchMove" if step else "touchStart"
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        expect(slider).to_have_value(slider.get_attribute("max"))
    check(case.highest)

    page.emulate_media(media="print")
    _assert_is_the_still(figure, name)
    assert first_reading in figure.inner_text()


@pytest.mark.parametrize("name", FIGURES)
def test_without_scripts_a_figure_is_a_still(visit, name):
    _assert_is_the_still(visit(name, java_script_enabled=False), name)


def _assert_is_the_still(figure, name):
    expect(figure.locator("input:visible")).to_have_count(0)
    expect(figure.locator("figcaption")).to_be_visible()
    cells = nbformat.read(ROOT / f"{name}.ipynb", as_version=4).cells
    (cell,) = [cell for cell in cells if "Movable(" in cell.source]
    assert cell.outputs[0].data["text/plain"] in figure.inner_text()
    shown, stored = (
        np.array(Image.open(io.BytesIO(base64.b64decode(png))).convert("RGBA"), dtype=float)
        for png in (_picture(figure).partition(",")[2], cell.outputs[0].data["image/png"])
    )
    assert abs(shown - stored).mean() < 1  # of 255


def test_the_first_step_of_the_slope_adds_most_of_the_bias(visit):
    bias = {slope: shown[0] for slope, shown in _sweep(visit("book/01_dropout")).items()}
    assert bias[0] - bias[1] > bias[1] - bias[4] > 0


def test_the_shadow_excludes_zero_in_fewer_directions_than_one_interval_does(visit):
    readings = _sweep(visit("book/03_one_sample"))
    assert [angle for angle, shown in readings.items() if shown[3] < 0] == [110, 115]
    assert [angle for angle, shown in readings.items() if shown[5] < 0] == [*range(95, 136, 5)]


def test_with_many_incomplete_rows_each_approximation_needs_its_own_number_of_complete_ones(visit):
    figure = visit("book/04_exact")
    figure.get_by_role("slider").nth(1).press("End")
    readings = _sweep(figure)
    enough = [min(n for n, shown in readings.items() if shown[j] < 6) for j in (-3, -2, -1)]
    assert enough == [200, 80, 40]  # χ², YS-F and YS-L


def test_the_shift_tips_the_result_on_both_sides(visit):
    readings = _sweep(visit("book/16_unseen"))
    assert readings[-4.6][2] == 0 and readings[-4.6][-1] == 4
    assert min(shift for shift, shown in readings.items() if shown[1] > 0) == 16


def test_no_other_page_has_the_script_and_these_load_no_file_for_it():
    for name in PAGES:
        text = (SITE / f"{name}.html").read_text(encoding="utf-8")
        assert ("mono-movable" in text) == (name in FIGURES)
        assert not re.search(r'(src|href)="[^"]*movable\.(js|css)', text)
