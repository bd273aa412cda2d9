"""A report, laid out as text or as HTML."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from html import escape
from typing import NamedTuple

import pandas as pd

_WIDTH = 79
_MOST_ROWS = 30


class Report(NamedTuple):
    title: str
    fields: Sequence[tuple[str, str]]
    table: pd.DataFrame | None = None


class Reported(ABC):
    """Prints as a report, and shows as one in a notebook."""

    @abstractmethod
    def _report(self) -> Report: ...

    def __repr__(self) -> str:
        title, fields, table = self._report()
        indent = max(len(name) for name, _ in fields) + 4
        lines = [title] + [
            textwrap.fill(
                text,
                _WIDTH,
                initial_indent=f"  {name}".ljust(indent),
                subsequent_indent=" " * indent,
                break_on_hyphens=False,
            )
            for name, text in fields
        ]
        if table is not None:
            text = table.to_string(max_rows=_MOST_ROWS, max_cols=12, float_format=number)
            lines += ["", textwrap.indent(text, "  ")]
        return "\n".join(line.rstrip() for line in "\n".join(lines).splitlines())

    def _repr_html_(self) -> str:
        title, fields, table = self._report()
        cell = 'style="text-align:left;vertical-align:top;padding:0.15em 0.6em"'
        rows = "".join(
            f"<tr><th {cell}>{escape(name)}</th><td {cell}>{escape(text)}</td></tr>"
            for name, text in fields
        )
        html = f"<p><strong>{escape(title)}</strong></p><table>{rows}</table>"
        if table is not None:
            html += table.to_html(max_rows=_MOST_ROWS, max_cols=12, float_format=number, border=0)
        # The last two classes keep MathJax away from a $ in a label.
        return f'<div class="mono-report tex2jax_ignore mathjax_ignore">{html}</div>'


def number(value: float) -> str:
    """Four significant digits, without an exponent for everyday sizes."""
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"


def names(labels: Iterable[Hashable], most: int = 12) -> str:
    texts = [str(label) for label in labels]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more
