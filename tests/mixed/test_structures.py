"""The covariance structures, against nlme and against their definitions written out."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, optimize

import mono_core as mc
from mono_core.mixed import structures
from tests.dense import DenseModel
from tests.support import assert_close, gappy_trial, load, reference

NAMES = ["cs", "csh", "ar1", "arh1", "toep", "toeph", "ante1"]
FALLBACKS = ["unstructured", "toeph", "arh1", "cs"]
VISITS = ["y0", "y1", "y2", "y3"]
pytestmark = pytest.mark.filterwarnings("ignore::mono_core.DataWarning")


def _matrix(name, phi):
    """Four visits. The parameters are log standard deviations, and then correlations."""
    n_deviations = 1 if name in ("cs", "ar1", "toep") else 4
    deviations, rho = np.exp(np.resize(phi[:n_deviations], 4)), phi[n_deviations:]
    if name.startswith("cs"):
        correlations = linalg.toeplitz([1, rho[0], rho[0], rho[0]])
    elif name.startswith("ar"):
        correlations = linalg.toeplitz(rho[0] ** np.arange(4))
    elif name.startswith("toep"):
        correlations = linalg.toeplitz([1, *rho])
    else:
        correlations = [[np.prod(rho[min(j, k) : max(j, k)]) for j in range(4)] for k in range(4)]
    return np.outer(deviations, deviations) * correlations


def _text(result):
    return " ".join(repr(result).split())


@pytest.mark.parametrize("name", NAMES)
def test_beat_the_blues_agrees_with_nlme(name):
    expected = reference("treatment")["structures"][name]
    options = {"covariates": "bdi_pre", "control": "TAU", "covariance": name}
    fit = mc.mmrm(load("btheb"), "group", method="kenward-roger", **options)
    plain = mc.mmrm(load("btheb"), "group", method="satterthwaite", **options)
    row = fit.effects().iloc[-1]
    found = [-2 * fit.loglik, row.estimate, plain.effects()["se"].iloc[-1], row.se, row.df]
    assert_close(found, list(expected.values()), 1e-5)
    assert fit.covariance == name and f"Covariance {name} (" in _text(fit)


@pytest.mark.parametrize("reml", [True, False])
@pytest.mark.parametrize("equal_cov", [True, False])
@pytest.mark.parametrize("name", NAMES)
def test_the_fit_is_the_maximum_of_the_dense_likelihood(name, equal_cov, reml):
    data = gappy_trial(np.random.default_rng(1), (14, 16), 4)
    options = {"covariates": "x", "equal_cov": equal_cov, "reml": reml, "covariance": name}
    fit = mc.mmrm(data, "group", columns=VISITS, method="satterthwaite", **options)
    arrays = data[VISITS].to_numpy(), data["group"].to_numpy(), data[["x"]].to_numpy()
    dense = DenseModel(*arrays, np.zeros((30, 0)), equal_cov, reml)
    size = {"cs": 2, "ar1": 2, "toep": 4, "csh": 5, "arh1": 5, "toeph": 7, "ante1": 7}[name]

    def theta(phi):
        return np.ravel([_matrix(name, own)[np.tril_indices(4)] for own in phi.reshape(-1, size)])

    start = np.full(size * (1 if equal_cov else 2), 0.1)
    phi = optimize.least_squares(lambda x: theta(x) - dense.theta(fit), start, gtol=1e-15).x
    assert_close(theta(phi), dense.theta(fit), 1e-6)  # so it has the structure
    assert_close(fit.loglik, dense.loglik(theta(phi)))

    def score(phi):
        # A step along the imaginary axis gives a derivative with no cancellation.
        jacobian = np.array([theta(phi + 1e-20j * h).imag * 1e20 for h in np.eye(len(phi))])
        return jacobian @ dense.solve(theta(phi)).score, jacobian

    steps = 1e-6 * np.eye(len(phi))
    information = np.array([score(phi - h)[0] - score(phi + h)[0] for h in steps]) / 2e-6
    slope, jacobian = score(phi)
    assert slope @ np.linalg.solve(information, slope) < 1e-9
    assert np.linalg.eigvalsh(information)[0] > 0
    dense.W = jacobian.T @ np.linalg.solve(information, jacobian)
    expected = dense.one(dense.means([1, -1], [0, 0, 0, 1])[0], "satterthwaite")
    assert_close(fit.effects().iloc[-1, :3], expected, 1e-4)

    counted = len(phi) + (0 if reml else dense.X.shape[1])
    subjects = data[VISITS].notna().any(axis=1).sum()
    assert_close(fit.aic, -2 * fit.loglik + 2 * counted)
    assert_close(fit.bic, -2 * fit.loglik + np.log(subjects) * counted)


def test_compound_symmetry_gives_the_split_plot_test():
    data = load("orthodont")
    parallel = mc.mmrm(data, "group", covariance="cs").tests().loc["parallel"]
    assert_close(parallel, [7.084689 / 3, 3, 75, 0.078058], 1e-5)


@pytest.mark.parametrize("name", NAMES)
def test_with_one_visit_every_structure_is_the_t_test(name):
    data = load("orthodont").iloc[:, :2]
    assert_close(
        mc.mmrm(data, "group", covariance=name).effects(), mc.mmrm(data, "group").effects()
    )


@pytest.mark.parametrize("name", structures.NAMES)
@pytest.mark.parametrize("visits", [1, 2, 5])
def test_the_count_of_parameters_is_that_of_the_structure(name, visits):
    assert structures.count_parameters(name, visits) == len(structures.build(name, visits).powers)


def test_a_correlation_of_exactly_zero_has_derivatives():
    derivatives = structures.build("ar1", 3).derivatives(np.array([2.0, 0.0]))
    expected = [4 * np.eye(3), 4 * linalg.toeplitz([0, 1, 0])]
    np.testing.assert_allclose(derivatives.reshape(2, 3, 3), expected, atol=1e-20)


@pytest.mark.parametrize("factor", [1e9, 1e-9])
@pytest.mark.parametrize("name", ["csh", "arh1", "toeph", "ante1"])
def test_one_visits_units_do_not_matter_if_each_has_its_own_variance(name, factor):
    data = load("btheb")
    plain, scaled = (
        mc.mmrm(table, "group", covariance=name).effects()["pvalue"]
        for table in (data, data.assign(bdi_3m=data.bdi_3m * factor))
    )
    assert_close(scaled, plain, 1e-6)


def test_the_chicks_fit_with_a_matrix_for_each_diet_by_the_remedy_offered():
    chicks = load("chickweight")
    with pytest.raises(mc.DataError) as refusal:
        mc.mmrm(chicks, "group", equal_cov=False)
    assert f"covariance={FALLBACKS}" in str(refusal.value)
    fit = mc.mmrm(chicks, "group", equal_cov=False, covariance=FALLBACKS)
    alone = mc.mmrm(chicks, "group", equal_cov=False, covariance=fit.covariance)
    assert_close(fit.effects(), alone.effects())
    assert "Fallback 'unstructured' was tried and failed. Too few subjects of group" in _text(fit)
    assert "Fallback" not in _text(alone) and "a wrong one can bias" in _text(alone)
    # The first weighing is complete and comes first, so its mean is the plain one.
    complete = chicks[chicks.groupby("group").transform(lambda x: x.notna().all()).all(axis=1)]
    for diet, rows in complete.groupby("group"):
        assert_close(fit.means().loc[diet, "estimate"], rows.iloc[:, 1:].mean())


def test_the_first_structure_that_fits_is_used_and_none_is_tried_unasked():
    assert mc.mmrm(load("btheb"), "group", covariance=["AR1", "cs"]).covariance == "ar1"
    data = gappy_trial(np.random.default_rng(0), (30, 30), 3, 0)[["group", "y0", "y1", "y2"]]
    data = data.assign(y0=data.y0[::2], y2=data.y2[1::2])
    with pytest.raises(mc.DataError, match="With 'unstructured': No.*With 'toeph': No subject"):
        mc.mmrm(data, "group", covariance=FALLBACKS[:2])
    assert mc.mmrm(data, "group", covariance=FALLBACKS).covariance == "arh1"


def test_no_structure_hides_a_constant_visit_or_a_collinear_covariate():
    data = gappy_trial(np.random.default_rng(0))
    with pytest.raises(
        mc.DataError, match="^Column 'y1' is constant.*Leave that visit out"
    ) as refusal:
        mc.mmrm(data.assign(y1=0.0), "group", columns=VISITS[:3], covariance=FALLBACKS)
    assert "simpler matrix" not in str(refusal.value)
    with pytest.raises(mc.DataError, match="^The covariate 'z' is constant"):
        options = {"covariates": ["x", "z"], "shared": "site", "covariance": FALLBACKS}
        mc.mmrm(data.assign(z=2 * data.x), "group", **options)


def test_a_visit_with_one_value_borrows_its_variance_only_where_there_is_one_for_all():
    data = pd.DataFrame(np.random.default_rng(0).standard_normal((12, 3)))
    data.iloc[1:, 2] = np.nan
    assert mc.mmrm(data, covariance=FALLBACKS).covariance == "cs"


def test_a_negative_deviation_is_outside_the_structure():
    """With it, the first visit's correlations would have the wrong sign for compound symmetry."""
    with pytest.raises(np.linalg.LinAlgError, match="not positive"):
        structures.build("csh", 3).matrix(np.array([-1.0, 1, 1, 0.5]))
