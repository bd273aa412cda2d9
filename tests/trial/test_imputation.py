"""Imputation and residuals, against the conditional normal written out."""

import numpy as np
import pytest

import mono_core as mc
from tests.support import assert_close, gappy_trial

VISITS = ["y0", "y1", "y2", "y3"]


@pytest.fixture(scope="module")
def data():
    frame = gappy_trial(np.random.default_rng(0), (40, 40), 4, 0.25)
    frame.loc[[3, 50], VISITS] = np.nan
    return frame


def _mean(fit, data, row, group):
    centred = data.loc[row, "x"] - data["x"][data[VISITS].notna().any(axis=1)].mean()
    slopes = fit.coefficients.loc["x", "estimate"].loc[group].to_numpy()
    return fit.means().loc[group, "estimate"].to_numpy() + slopes * centred


@pytest.mark.parametrize("reference", [None, 0])
@pytest.mark.parametrize("equal_cov", [True, False])
def test_imputed_values_are_conditional_means(data, reference, equal_cov):
    options = {"covariates": "x", "equal_cov": equal_cov, "equal_slopes": False}
    fit = mc.mmrm(data, "group", columns=VISITS, **options)
    covs = [(fit.cov if equal_cov else fit.cov.loc[g]).to_numpy() for g in (0, 1)]
    imputed, residuals = fit.impute(reference), fit.residuals()
    for row, group in data["group"].items():
        y = data.loc[row, VISITS].to_numpy(float)
        seen, mean, cov = ~np.isnan(y), _mean(fit, data, row, group), covs[group].copy()
        factor = np.linalg.cholesky(cov[seen][:, seen])
        assert_close(residuals.loc[row][seen], np.linalg.solve(factor, (y - mean)[seen]))
        assert residuals.loc[row][~seen].isna().all()
        if reference is not None:
            k = max(np.flatnonzero(seen), default=-1) + 1
            mean[k:] = _mean(fit, data, row, 0)[k:]
            cov[k:, :k] = covs[0][k:, :k] @ np.linalg.solve(covs[0][:k, :k], cov[:k, :k])
        expected = mean + cov[:, seen] @ np.linalg.solve(cov[seen][:, seen], (y - mean)[seen])
        assert_close(imputed.loc[row][~seen], expected[~seen])
        assert (imputed.loc[row][seen] == y[seen]).all()


def test_least_squares_on_the_imputed_visits_gives_back_the_effects(data):
    fit = mc.mmrm(data, "group", columns=VISITS, covariates="x", control=0)
    x = np.column_stack([data["group"], np.ones(len(data)), data["x"]])
    assert_close(np.linalg.lstsq(x, fit.impute())[0][0], fit.effects()["estimate"])


@pytest.mark.parametrize(("column", "value"), [("x", np.nan), ("site", "new"), ("group", np.nan)])
def test_a_subject_with_no_value_and_no_known_mean_stays_missing(data, column, value):
    changed = data.astype({"group": float})
    changed.loc[3, column] = value
    options = {"columns": VISITS, "covariates": "x", "shared": "site"}
    fit = mc.mmrm(changed, "group", **options)
    with pytest.warns(mc.DataWarning, match="Subjects 3 stay missing"):
        imputed = fit.impute()
    assert imputed.loc[3].isna().all()
    assert_close(imputed.drop(3), mc.mmrm(data, "group", **options).impute().drop(3))
