"""Settings shared by the tests, the docstring examples and the notebooks' validation."""

import os
import sys

# Set before anything is imported, and inherited by notebook kernels: nbval compares stderr.
os.environ["TQDM_DISABLE"] = "1"
# The tests already run in parallel, and more threads would only compete for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

import mono_core as mc

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_collectstart(collector):
    # nbval compares no pixels, so leave out those inside a movable figure. Its numbers stay.
    if collector.path.suffix == ".ipynb":
        collector.sanitize_patterns[r"data:image/png;base64,[\w+/=]+"] = "a picture"


def pytest_collection_modifyitems(items):
    for item in items:
        if isinstance(item, pytest.DoctestItem):
            item.add_marker(pytest.mark.filterwarnings("ignore::mono_core.DataWarning"))


@pytest.fixture(autouse=True, scope="session")
def _names_for_examples(doctest_namespace):
    doctest_namespace.update(mc=mc, np=np, pd=pd)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
