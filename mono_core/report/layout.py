"""A report, laid out as text or as HTML."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from html import escape
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Integers
from ..text.messages import printable

_WIDTH = 79
_MOST_COLUMNS = 12
MOST_ROWS = 30

Field = tuple[str, str]  # a name and its text. One with no text is not shown


class Table(NamedTuple):
    """A table in a report."""

    caption: str
    frame: pd.DataFrame
    source: str  # the attribute or call that gives all of it, in case it has to be cut


class Report(NamedTuple):
    """What is shown of a result: a title, then named lines of text, then tables."""

    title: str
    fields: Sequence[Field]
    tables: Sequence[Table] = ()


class Reported(ABC):
    """Prints as a report, and shows as one in a notebook."""

    @abstractmethod
    def _report(self) -> Report: ...

    def __repr__(self) -> str:
        return _as_text(_to_show(self._report()))

    def _repr_html_(self) -> str:
        return _as_html(_to_show(self._report()))


def _to_show(report: Report) -> Report:
    """The report without its empty fields and tables, and with its long tables cut."""
    fields = [(name, text) for name, text in report.fields if text]
    tables = [_shortened(table) for table in report.tables if len(table.frame)]
    return Report(report.title, fields, tables)


def _shortened(table: Table) -> Table:
    """The first rows of a long table. A cut in the middle would part rows from their labels."""
    if len(table.frame) <= MOST_ROWS:
        return table
    note = f"The first {MOST_ROWS} of {len(table.frame):,} rows; {table.source} has them all"
    caption = f"{table.caption}. {note}" if table.caption else note
    return table._replace(caption=caption, frame=table.frame.head(MOST_ROWS))


def _as_text(report: Report) -> str:
    lines = [report.title]
    indent = max(len(name) for name, _ in report.fields) + 4  # two spaces on each side
    for name, text in report.fields:
        first, *rest = _wrap(text, _WIDTH - indent) or [""]
        lines.append(f"  {name}".ljust(indent) + first)
        lines += [" " * indent + line for line in rest]
    for table in report.tables:
        body = table.frame.to_string(max_cols=_MOST_COLUMNS, float_format=number)
        lines.append("")
        lines += [f"  {line}" for line in _wrap(table.caption, _WIDTH - 2) + body.splitlines()]
    return printable("\n".join(line.rstrip() for line in lines))


def _wrap(text: str, width: int) -> list[str]:
    return textwrap.wrap(printable(text), width, break_on_hyphens=False)


def _as_html(report: Report) -> str:
    style = 'style="text-align:left;vertical-align:top;padding:0.15em 0.6em"'
    rows = "".join(
        f"<tr><th {style}>{escape(name)}</th><td {style}>{escape(text)}</td></tr>"
        for name, text in report.fields
    )
    html = f"<p><strong>{escape(report.title)}</strong></p><table>{rows}</table>"
    for table in report.tables:
        if table.caption:
            html += f"<p><em>{escape(table.caption)}</em></p>"
        html += table.frame.to_html(max_cols=_MOST_COLUMNS, float_format=number, border=0)
    # The last two classes keep MathJax away from a $ in a label.
    return f'<div class="mono-report tex2jax_ignore mathjax_ignore">{html}</div>'


def ordered_index(keys: Sequence[tuple[Hashable, ...]], key_names: list[str]) -> pd.MultiIndex:
    """A row for each key, with the levels in order of appearance.

    That makes the index count as sorted, which ``.loc[first, second]`` wants.
    """
    levels, codes = [], []
    for part in range(len(key_names)):
        level, own_codes = _level_and_codes([key[part] for key in keys])
        levels.append(level)
        codes.append(own_codes)
    return pd.MultiIndex(levels, codes, names=key_names, verify_integrity=False)


def product_index(
    keys: Sequence[tuple[Hashable, ...]], key_names: list[str], variables: Sequence[Hashable]
) -> pd.MultiIndex:
    """A row for each key and variable, built from codes: there may be millions."""
    outer = ordered_index(keys, key_names)
    inner_level, inner_codes = _level_and_codes(variables)
    codes = [code.repeat(len(variables)) for code in outer.codes]
    codes.append(np.tile(inner_codes, len(keys)))
    levels = [*outer.levels, inner_level]
    return pd.MultiIndex(levels, codes, names=[*key_names, "variable"], verify_integrity=False)


def _level_and_codes(labels: Sequence[Hashable]) -> tuple[pd.Index, Integers]:
    """The distinct labels in order of appearance, and the place of each label among them."""
    places = {label: place for place, label in enumerate(dict.fromkeys(labels))}
    smallest_type = np.min_scalar_type(-len(places) - 1)  # negative, as pandas wants a signed type
    codes = np.array([places[label] for label in labels], smallest_type)
    return pd.Index(list(places), tupleize_cols=False), codes


def number(value: float) -> str:
    """Four significant digits, without an exponent for everyday sizes."""
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"


def names(labels: Iterable[Hashable], most: int = 12) -> str:
    """The first few labels, without quotation marks, for a report."""
    texts = [str(label) for label in labels]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def group_sizes(groups: Iterable[Hashable], sizes: Iterable[int]) -> str:
    """Such as "drug: 52, placebo: 48"."""
    return names(f"{group}: {size:,}" for group, size in zip(groups, sizes, strict=True))


def visit_order(columns: Sequence[Hashable], timeline: Sequence[Hashable]) -> str:
    """The order of the visits in time, if it is not that of the caller's ``columns``."""
    if list(timeline) == list(columns):
        return ""
    return f"by their labels, the visits run {names(timeline)}; tables keep your order"
