"""The stored studies whose code a chapter shows.

A function in a notebook whose name ends in ``_study`` takes ``runs`` and returns a table. The
notebook calls it with a few runs, and reads its full result from the folder ``data`` beside it.
To remake that file we run the notebook's own cells, so a reader sees the code that made it.
"""

import contextlib
import io
import re
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import matplotlib
import nbformat
from matplotlib import pyplot

from .study import Study

BOOK = Path(__file__).parents[2] / "book"
_DEFINITION = re.compile(r"^def (\w+_study)\(", re.MULTILINE)


def _code_cells(notebook: Path) -> list[str]:
    cells = nbformat.read(notebook, as_version=4).cells  # type: ignore[no-untyped-call, unused-ignore]
    return [cell.source for cell in cells if cell.cell_type == "code"]


def find() -> list[Study]:
    """The studies that the notebooks define."""
    notebooks = sorted([*BOOK.glob("*.ipynb"), *BOOK.glob("key/*.ipynb")])
    return [
        Study(name, notebook.parent, notebook)
        for notebook in notebooks
        for name in _DEFINITION.findall("\n".join(_code_cells(notebook)))
    ]


def define(studies: list[Study], notebook: Path) -> Iterator[tuple[Study, Callable[..., Any]]]:
    """Run the cells once, pausing at each study's definition: a later cell may reuse a name."""
    matplotlib.use("agg")
    names: dict[str, Any] = {"__name__": "__main__", "display": print}
    waiting = {study.name: study for study in studies}
    for source in _code_cells(notebook):
        with (
            contextlib.chdir(notebook.parent),
            contextlib.redirect_stdout(io.StringIO()),
            warnings.catch_warnings(action="ignore"),  # nbval checks what the cells show
        ):
            exec(source, names)
        pyplot.close("all")
        for name in _DEFINITION.findall(source):
            if name in waiting:
                yield waiting.pop(name), names[name]
        if not waiting:
            return
