import pickle

import numpy as np
import pandas as pd
import pytest

import mono_core as mc
from tests.support import (
    uneven_cov,
)


def test_a_design_is_a_value():
    design = mc.Design(np.array([3, 1]), [10.0, 2])
    assert design == mc.Design((3, 1), [(10, 2)]) == pickle.loads(pickle.dumps(design))
    assert len({design, mc.Design((3, 1), (10, 2)), mc.Design((3, 1), (10, 3))}) == 2
    assert design.seen.tolist() == [[12, 10, 10]]


@pytest.mark.parametrize(
    ("dims", "counts", "message"),
    [
        ((2, 3), (5, 5), "strictly decreasing"),
        ((2, 0), (5, 5), "positive"),
        ((3, 2), (5,), "one number for each"),
        ((3, 2), (5, -1), "none negative"),
        ((3, 2), (5, 1.5), "whole numbers"),
        ((3, 2), [(5, 1), (5,)], "one length"),
        ((3, 2), (0, 5), "complete rows"),
        ((), (), "whole numbers"),
    ],
)
def test_an_impossible_design_is_refused(dims, counts, message):
    with pytest.raises(mc.DataError, match=message):
        mc.Design(dims, counts)


def test_a_sample_has_the_designs_pattern_and_the_populations_moments():
    design, cov = mc.Design((3, 1), [(20_000, 50), (20_000, 0)]), uneven_cov(3)
    mean = pd.DataFrame([[1, 2, 3], [4, 5, 6]], ["old", "new"], list("abc"))
    sample = design.sample(mean, cov, rng=1)
    assert mc.pattern(sample, "group").design == design
    rows = sample.query("group == 'new'")[list("abc")]
    variances = np.diag(cov)
    assert (abs(rows.mean() - mean.loc["new"]) < 4 * np.sqrt(variances / 20_000)).all()
    errors = np.sqrt((np.outer(variances, variances) + cov**2) / 20_000)
    assert (abs(rows.cov() - cov) < 4 * errors).all(axis=None)
