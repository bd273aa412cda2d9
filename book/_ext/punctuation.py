"""Keep an inline formula on one line with the punctuation that touches it.

A browser takes a formula for a box, and will break a line on either side of any box.
"""

import re

from docutils import nodes
from sphinx.application import Sphinx

OPENING = re.compile(r"[(\[“‘]*\Z")
CLOSING = re.compile(r"\A[.,;:?!)\]”’]*")


def bind(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    for formula in list(doctree.findall(nodes.math)):
        parent = formula.parent
        place = parent.index(formula)
        before = _take(parent, place - 1, OPENING)
        after = _take(parent, place + 1, CLOSING)
        if before or after:
            parts = nodes.Text(before), formula.deepcopy(), nodes.Text(after)
            parent[place] = nodes.inline("", "", *parts, classes=["unbroken"])


def _take(parent: nodes.Element, place: int, marks: re.Pattern[str]) -> str:
    """Cut the marks out of the text at this place, if there is any, and return them."""
    if not (0 <= place < len(parent) and isinstance(parent[place], nodes.Text)):
        return ""
    text = parent[place].astext()
    parent[place] = nodes.Text(marks.sub("", text, count=1))
    return marks.findall(text)[0]


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", bind)
