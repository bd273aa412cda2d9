"""A figure with sliders, before any browser sees it."""

import base64
import io
import json
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

from mono_core.report.movable import Movable

RED = [255, 0, 0, 255]


def _dot(start=(1, -2), text="at"):
    fig, ax = plt.subplots(figsize=(2, 2), dpi=50)
    ax.plot([0, 4], [-4, 0], color="k")

    def draw(x, y):
        ax.plot(x, y, "s", color="red", markersize=12, markeredgewidth=0)
        return f"{text} {x}, {y}"

    sliders = {"Across": [1, 3, 9], "Up": [-3, -2]}
    return Movable(fig, draw, sliders, start=start, alt='A "dot"'), ax


def _contents(figure):
    return json.loads(re.search(r'json">(.*?)</script>', figure._repr_html_())[1])


def _pixels(png):
    if isinstance(png, str):
        png = base64.b64decode(png.partition(",")[2])
    return np.array(Image.open(io.BytesIO(png)).convert("RGBA"))


def _middle(where):
    """The centre of some pixels, measured from the lower left corner."""
    rows, columns = np.nonzero(where[::-1])
    return columns.mean(), rows.mean()


def test_each_frame_has_only_its_own_dot_on_axes_that_do_not_move():
    figure, ax = _dot()
    frames = _contents(figure)["frames"]
    places = [(x, y) for x in (1, 3, 9) for y in (-3, -2)]
    assert [frame["reading"] for frame in frames] == [f"at {x}, {y}" for x, y in places]
    for place, frame in zip(places, frames, strict=True):
        drawn = _pixels(frame["picture"])[..., 3] > 0
        if place[0] == 9:  # beyond the axes
            assert not drawn.any()
        else:
            np.testing.assert_allclose(_middle(drawn), ax.transData.transform(place), atol=1.5)


def test_the_still_is_the_background_with_the_starting_frame():
    figure, ax = _dot()
    still, background = _pixels(figure._repr_png_()), _pixels(_contents(figure)["background"])
    assert still[..., 3].min() == 255 and not (background == RED).all(axis=2).any()
    assert (still[0, 0] == 255).all()  # pure white, which a printer leaves blank
    red = (still == RED).all(axis=2)
    np.testing.assert_allclose(_middle(red), ax.transData.transform((1, -2)), atol=1.5)
    assert repr(figure) == "Across: 1; Up: −2. at 1, -2"
    assert [slider["start"] for slider in _contents(figure)["sliders"]] == [0, 1]
    assert plt.get_fignums() == []


def test_text_is_never_taken_for_markup():
    figure, _ = _dot(text="</script> <b>")
    assert _contents(figure)["frames"][0]["reading"] == "</script> <b> 1, -3"
    assert 'alt="A &quot;dot&quot;"' in figure._repr_html_()
    assert "<b>" not in figure._repr_html_()


def test_a_start_that_is_on_no_slider_is_refused():
    with pytest.raises(ValueError, match="one of each slider's values"):
        _dot(start=(2, -2))
