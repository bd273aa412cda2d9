"""The caller's choices about a table, which every path of the reader needs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ..data.tables import select
from ..text.messages import listing
from .cell_values import as_list, label, tidy

Code = str | float | None
Missing = Code | Iterable[Code] | Mapping[str, Code | Iterable[Code]]


class Options(NamedTuple):
    """The checked arguments of `read_table`."""

    index_name: str | None  # its `index`
    text: list[str]
    missing: Missing
    skip: set[int]  # its `skip_rows`
    decimal: str | None
    header_row: int | None

    @property
    def codes_are_by_column(self) -> bool:
        return isinstance(self.missing, Mapping)

    def require_columns(self, names: Sequence[str]) -> None:
        """Refuse an argument that names a column which the file lacks."""
        select(names, as_list(self.index_name), "index")
        select(names, self.text, "text")
        if isinstance(self.missing, Mapping):
            select(names, list(self.missing), "missing")

    def codes_for(self, name: str) -> set[str]:
        """The codes for a missing value in one column, as text."""
        codes = self.missing.get(name) if isinstance(self.missing, Mapping) else self.missing
        return {tidy(label(code)) for code in as_list(codes)}

    def also_skipping(self, lines: Iterable[int]) -> str:
        """The argument to paste, which keeps the lines that are being skipped already."""
        return f"skip_rows=[{listing(sorted({*self.skip, *lines}), most=200)}]"
