"""Four real data sets. Each keeps the licence of its source, which ``describe`` names."""

import re
from importlib.resources import files
from typing import Any

import pandas as pd

from ..text.messages import listing

__all__ = ["describe", "load"]


def load(name: str, *, covariates: bool = False) -> pd.DataFrame:
    """Load one of the bundled data sets. `describe` gives its source and its licence.

    Args:
        name: "iris" (three species, complete), "apple" (one sample with dropout), "polyps" (a small
            trial) or "opt" (a large trial, with gaps).
        covariates: Whether to add each woman's ``clinic`` and ``age`` to "opt".

    Returns:
        A DataFrame indexed by subject. Its first column is ``group``, a categorical, except in
        "apple", which has no groups.

    Raises:
        ValueError: If there is no such data set, or it has no covariates.

    Example:
        >>> mc.datasets.load("polyps").columns.tolist()
        ['group', 'baseline', 'month3', 'month12']
    """
    describe(name)  # which refuses an unknown name
    frame = read(__name__, name, index_col="id")
    if covariates:
        if name != "opt":
            raise ValueError(f"Only 'opt' has covariates. Load {name!r} without them.")
        extra = read(__name__, "opt_covariates", index_col="id", dtype={"clinic": "category"})
        frame = frame.join(extra)
    if "group" in frame:
        in_file_order = frame["group"].unique()
        frame["group"] = pd.Categorical(frame["group"], categories=in_file_order)
    return frame


def describe(name: str) -> str:
    """Say what a data set holds, who collected it, and what its licence is.

    Args:
        name: "iris", "apple", "polyps" or "opt".

    Returns:
        A few lines of text.

    Raises:
        ValueError: If there is no such data set.

    Example:
        >>> print(mc.datasets.describe("iris").splitlines()[-1])
        Copy: equal to scikit-learn's (BSD-3-Clause).
    """
    notice = (files(__name__) / "NOTICE").read_text(encoding="utf-8")
    # An entry is its name in square brackets, and the lines down to the next blank one.
    entries = dict(re.findall(r"\[(\w+)\]\n((?:.+\n)+)", notice))
    if name not in entries:
        raise ValueError(f"There is no data set {name!r}. Choose from {listing(entries)}.")
    return str(entries[name]).strip()


def read(package: str, name: str, **options: Any) -> pd.DataFrame:
    """A CSV file that is installed with a package. The options are those of ``pandas.read_csv``."""
    with (files(package) / f"{name}.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, **options)
