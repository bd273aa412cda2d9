"""The caller's choices about a table, and how a message tells the caller to add to them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from pandas.api.types import is_list_like

from ..data.tables import select
from ..text.messages import listing
from .cell_values import is_number, label, tidy

Code = str | float | None
Missing = Code | Iterable[Code] | Mapping[str, Code | Iterable[Code]]


class Options(NamedTuple):
    """The checked arguments of `read_table`."""

    index_name: str | None
    text: list[str]
    missing: list[Code] | dict[str, list[Code]]
    skip_rows: set[int]
    decimal: str | None

    def require_columns(self, names: Sequence[str]) -> None:
        """Refuse an argument that names a column which the file lacks."""
        select(names, self.index_name, "index")
        select(names, self.text, "text")
        if isinstance(self.missing, dict):
            select(names, list(self.missing), "missing")

    def codes(self, name: str) -> set[str]:
        """One column's codes for a missing value, as text."""
        codes = self.missing.get(name, []) if isinstance(self.missing, dict) else self.missing
        return {label(tidy(code)) for code in codes if code is not None}

    def numeric_codes(self, name: str) -> list[float]:
        """Those of them that are numbers, so that -99 also matches -99,00."""
        plain = [code for code in self.codes(name) if not set(code) - set("-.0123456789")]
        return [float(code) for code in plain if is_number(code) and code.count(".") < 2]

    def also_skipping(self, lines: Iterable[int]) -> str:
        """The argument to paste, which keeps the lines that are skipped already."""
        return f"skip_rows=[{listing(sorted({*self.skip_rows, *lines}), most=50)}]"

    def also_missing(self, codes: Mapping[str, Sequence[Code]]) -> str:
        """The argument to paste, which adds these columns' codes to those given already."""
        if isinstance(self.missing, list) and self.missing:
            added = [code for own in codes.values() for code in own]
            return f"missing={list(dict.fromkeys(self.missing + added))}"
        by_column = dict(self.missing) if isinstance(self.missing, dict) else {}
        for name, own in codes.items():
            by_column[name] = [*by_column.get(name, []), *own]
        return f"missing={by_column}"


def as_list(value: Any) -> list[Any]:
    """One value or several, as a list without any None."""
    values = value if is_list_like(value) else [value]
    return [item for item in values if item is not None]
