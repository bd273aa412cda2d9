"""Labels, as they are written in messages and reports."""

import sys
from collections.abc import Iterable

# Symbols that the usual Windows encodings lack.
_SPELLED = str.maketrans({"−": "-", "≤": "<=", "χ": "chi", "λ": "lambda", "γ": "gamma"})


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


def printable(text: str) -> str:
    """Text that a Windows console or file can take. What the console lacks is escaped."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.translate(_SPELLED).encode(encoding, "backslashreplace").decode(encoding)
