"""Labels, as they are written in messages and reports."""

import sys
from collections.abc import Iterable

# Every symbol that a report uses. Whole phrases are listed, so that a Greek label is left alone.
_IN_ASCII = {
    "T²": "T^2",
    "d²": "d^2",
    "χ²": "chi^2",
    "γ²": "gamma^2",
    "log λ": "log lambda",
    "Λ =": "Lambda =",
    "−": "-",
    "≤": "<=",
    "×": "x",
}


def quote(label: object) -> str:
    """A label as a user would type it: 3, not np.int64(3)."""
    if isinstance(label, tuple):
        return f"({', '.join(map(quote, label))})"
    return repr(label.item() if hasattr(label, "item") else label)


def listing(labels: Iterable[object], most: int = 6) -> str:
    """The first few labels, for a message."""
    labels = list(labels)
    shown = ", ".join(quote(label) for label in labels[:most])
    return shown if len(labels) <= most else f"{shown} and {len(labels) - most:,} more"


def argument(name: str, labels: Iterable[object]) -> str:
    """An argument to paste, such as columns=['week4', 'week8']."""
    return f"{name}=[{', '.join(map(quote, labels))}]"


def printable(text: str) -> str:
    """A report's text with its symbols in ASCII, which a file of any encoding can take.

    The caller's labels stay as they are, but a letter that the console lacks is escaped.
    """
    for symbol, spelled in _IN_ASCII.items():
        text = text.replace(symbol, spelled)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)
