"""The book's figures that a reader can move, with no server and no other host.

Matplotlib draws every position beforehand, and the browser's own sliders choose among the
pictures. Only the parts that move are stored for each position, so a figure is light.
"""

import base64
import html
import io
import itertools
import json
from collections.abc import Callable, Mapping, Sequence
from importlib.resources import files

import matplotlib.pyplot as plt
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image


class Movable:
    """A figure with sliders, as the last line of a notebook's cell shows it.

    On paper, and where scripts do not run, it is a still at the starting position.

    Args:
        figure: What does not move. Its axes keep the limits that they have.
        draw: Takes a value from each slider, and adds what moves to the figure's axes. It returns
            a line of text with that position's numbers, which is shown under the picture.
        sliders: Each slider's label, and its values in order.
        start: The value at which each slider starts.
        alt: What the picture shows, for a reader who cannot see it.
    """

    def __init__(
        self,
        figure: Figure,
        draw: Callable[..., str],
        sliders: Mapping[str, Sequence[float]],
        *,
        start: Sequence[float],
        alt: str,
    ) -> None:
        self._sliders = {label: list(values) for label, values in sliders.items()}
        self._start = tuple(start)
        self._alt = alt
        positions = list(itertools.product(*self._sliders.values()))
        if self._start not in positions:
            raise ValueError(f"`start` must have one of each slider's values, not {start!r}.")

        plt.close(figure)  # or the notebook would show the background as a figure of its own
        canvas = FigureCanvasAgg(figure)
        for ax in figure.axes:
            ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
        canvas.draw()  # type: ignore[no-untyped-call]
        self._background = _picture(canvas).convert("RGB")
        self._frames = {position: _frame(canvas, draw, position) for position in positions}

    def __repr__(self) -> str:
        settings = zip(self._sliders, self._start, strict=True)
        where = "; ".join(f"{label}: {_number(value)}" for label, value in settings)
        return f"{where}. {self._frames[self._start][1]}"

    def _repr_png_(self) -> bytes:
        still, (moving, _) = self._background.copy(), self._frames[self._start]
        still.paste(moving, mask=moving)
        return _png(still)

    def _repr_html_(self) -> str:
        contents = {
            "background": _address(_png(self._background)),
            "sliders": [
                {"label": label, "values": list(map(_number, values)), "start": values.index(start)}
                for (label, values), start in zip(self._sliders.items(), self._start, strict=True)
            ],
            "frames": [
                {"picture": _address(_png(picture)), "reading": reading}
                for picture, reading in self._frames.values()
            ],
        }
        page = files(__package__).joinpath("movable.html").read_text(encoding="utf-8")
        return (
            page.replace("$still", _address(self._repr_png_()))
            .replace("$alt", html.escape(self._alt))
            .replace("$reading", html.escape(repr(self)))
            .replace("$contents", json.dumps(contents).replace("<", r"\u003c"))
        )


def _frame(
    canvas: FigureCanvasAgg, draw: Callable[..., str], position: tuple[float, ...]
) -> tuple[Image.Image, str]:
    """What `draw` adds at one position, alone on a clear ground, and the text that it returns."""
    axes = canvas.figure.axes
    fixed = {artist for ax in axes for artist in ax.get_children()}
    reading = draw(*position)
    added = [artist for ax in axes for artist in ax.get_children() if artist not in fixed]
    renderer = canvas.get_renderer()  # type: ignore[no-untyped-call]
    renderer.clear()
    for artist in sorted(added, key=lambda artist: artist.zorder):
        artist.draw(renderer)
        artist.remove()
    return _picture(canvas), reading


def _picture(canvas: FigureCanvasAgg) -> Image.Image:
    pixels = canvas.buffer_rgba()  # type: ignore[no-untyped-call]
    return Image.frombytes("RGBA", canvas.get_width_height(physical=True), bytes(pixels))


def _png(picture: Image.Image) -> bytes:
    """With a palette, which a plot's few colours allow, the file is much smaller."""
    file = io.BytesIO()
    picture.quantize().save(file, "png")
    return file.getvalue()


def _address(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()


def _number(value: float) -> str:
    return f"{value:g}".replace("-", "−")
