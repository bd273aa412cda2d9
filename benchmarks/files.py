"""Reading a clean CSV file, against pandas."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import mono_core as mc

from .measure import Line, Missing, ratio

# The peak of a new process counts the C parser's memory too. Unlike ru_maxrss, Linux's VmHWM
# is not inherited from the parent.
PEAK = """
import re, sys, mono_core as mc
def kilobytes(name):
    return int(re.search(name + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
before = kilobytes("VmRSS")
mc.read_table(sys.argv[1])
print(1024 * (kilobytes("VmHWM") - before))
"""


def read_table() -> Iterator[Line]:
    rng, rows = np.random.default_rng(0), 420_000
    values = rng.normal(50, 10, (rows, 6)).round(2)
    values[np.arange(6) > rng.integers(0, 24, (rows, 1))] = np.nan
    table = pd.DataFrame(values).add_prefix("week").rename_axis("id")
    table.insert(0, "group", rng.choice(["control", "treated"], rows))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trial.csv")
        table.to_csv(path)
        size = path.stat().st_size
        what = f"read_table over read_csv, {size / 1e6:.0f} MB"
        yield ratio(what, lambda: mc.read_table(path), lambda: pd.read_csv(path), at_most=21)
        yield ratio(
            f"{what}, with index",
            lambda: mc.read_table(path, index="id"),
            lambda: pd.read_csv(path, index_col="id"),
            at_most=18,
        )
        # The first step of read_table, which must see each cell as it was written.
        yield ratio(
            f"{what}, pandas keeping text",
            lambda: mc.read_table(path),
            lambda: pd.read_csv(path, dtype=object, na_filter=False),
        )
        wide = Path(folder, "wide.csv")
        pd.DataFrame(rng.normal(50, 10, (24, 400)).round(2)).add_prefix("x").to_csv(wide)
        yield ratio(
            "read_table over read_csv, 24 rows by 400 columns",
            lambda: mc.read_table(wide),
            lambda: pd.read_csv(wide),
            at_most=20,
        )
        if sys.platform != "linux":
            raise Missing("Linux's record of peak memory")
        peak = int(subprocess.check_output([sys.executable, "-c", PEAK, path]))
        yield Line("Its peak memory over the file's size", peak / size, f"{peak / 1e6:.0f} MB")
