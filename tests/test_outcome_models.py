"""Two outcome models that the package does not have, added without changing a step.

Both have one unknown variance τ², so that a subject's scale is τ² times a known matrix.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from msnmix.model.forward_sampling import draw_data
from msnmix.model.observations import blank_parameters
from msnmix.model.planned_visits import Unstructured, as_data
from msnmix.model.skew_normal import Projection
from msnmix.sampler.chain import advance
from msnmix.sampler.gibbs.allocation import allocate
from msnmix.sampler.gibbs.steps import OUTCOME_STEPS, OutcomeSteps
from msnmix.sampler.gibbs.tails import update_tails
from msnmix.sampler.joint_test import joint_test, small_world
from msnmix.sampler.starts import start_chains
from msnmix.sampler.sweep import SweepOptions, list_steps

SHAPE, SCALE = 4.0, 3.0  # of τ²'s inverse gamma. ξ and ψ are standard normal.


class Autoregressive(Unstructured):
    """A structured covariance at planned visits. It keeps their density."""

    pattern = 0.6 ** np.abs(np.subtract.outer(range(3), range(3)))

    def loadings(self, data):
        return np.tile(np.eye(3), (len(data.Y), 1, 1))

    def count_covariance(self, data, K):
        return K

    def draw_prior(self, theta, k, prior, rng):
        theta.xi[k] = rng.standard_normal(theta.xi.shape[1])
        theta.psi[k] = rng.standard_normal(theta.psi.shape[1])
        theta.Sigma[k] = self.pattern * SCALE / rng.gamma(SHAPE)

    def log_prior(self, theta, k, prior, g):
        xi, psi, variance = theta.xi[k], theta.psi[k], g * theta.Sigma[k, 0, 0]
        density = -(SHAPE + 1) * np.log(variance) - SCALE / variance
        return density - (xi @ xi + g * psi @ psi) / 2 + (1 + len(psi) / 2) * np.log(g)


class RandomSlope(Autoregressive):
    """A skewed random slope at each subject's own times, which are U's last column."""

    pattern = np.ones((1, 1))

    def loadings(self, data):
        return data.U[..., -1:]

    def width(self, data):
        return 1

    def factors(self, data, theta, z):
        Z, errors = self.loadings(data), super().loadings(data)
        return Z[..., 0] * theta.psi[z], np.dstack([Z, errors]) * theta.Sigma[z] ** 0.5

    def project(self, R, data, theta, k):
        psi, M = whitened(data, theta, np.full(len(R), k))
        u, white = np.matvec(M, psi), np.matvec(M, np.nan_to_num(R))
        kappa = np.vecdot(u, u)
        slant = np.vecdot(u, white) / np.sqrt(1 + kappa)
        diagonal = np.where(data.missed, 1.0, np.einsum("ijj->ij", M))
        log_det = np.log1p(kappa) - 2 * np.log(diagonal).sum(axis=1)
        return Projection(slant, np.vecdot(white, white) - slant**2, kappa, log_det)


def whitened(data, theta, z):
    """Each subject's ψ, and the matrix that whitens its attended visits."""
    psi, F = data.outcome_model.factors(data, theta, z)
    F, missed = F * ~data.missed[..., None], data.missed[..., None] * np.eye(3)
    M = np.linalg.inv(np.linalg.cholesky(F @ F.mT + missed))
    return psi, M - missed


def regress(data, state, rng):
    """ξ and ψ given τ², and then τ², from the attended visits."""
    theta, s = state.theta, data.U.shape[2]
    M = whitened(data, theta, state.z)[1] * np.sqrt(state.d)[:, None, None]
    skew = state.t[:, None, None] * data.outcome_model.loadings(data)
    rows = M @ np.dstack([data.U, skew, np.nan_to_num(data.Y)])
    for k in range(len(state.priors)):
        own = rows[state.z == k].reshape(-1, rows.shape[2])
        X, y = own[:, :-1], own[:, -1]
        spread = np.linalg.inv(np.eye(X.shape[1]) + X.T @ X)
        b = rng.multivariate_normal(spread @ X.T @ y, spread, method="cholesky")
        theta.xi[k], theta.psi[k] = b[:s], b[s:]
        squares = theta.Sigma[k, 0, 0] * np.sum((y - X @ b) ** 2)
        shape = SHAPE + data.seen[state.z == k].sum() / 2
        variance = (SCALE + squares / 2) / rng.gamma(shape)
        theta.Sigma[k] = data.outcome_model.pattern * variance


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    for model in (Autoregressive, RandomSlope):
        monkeypatch.setitem(
            OUTCOME_STEPS, model, OutcomeSteps(regress, lambda *_: [regress])
        )


def lines(n, rng):
    """An intercept and a time, which differs between the subjects."""
    return np.dstack([np.ones((n, 3)), np.sort(rng.uniform(0, 2, size=(n, 3)))])


def worst_score(model, steps=None, runs=60):
    design, priors = small_world(2, "skew-t", "no intercept", "missingness")
    rng = np.random.default_rng(1)
    design = replace(design, U=lines(12, rng), outcome_model=model)
    steps = steps or list_steps(design, priors, SweepOptions())
    return np.abs(joint_test(design, priors, steps, rng, runs, length=50)).max()


@pytest.mark.parametrize("model", [Autoregressive, RandomSlope])
def test_the_shared_steps_are_right_for_a_new_model(model):
    assert worst_score(model()) < 4.5


@pytest.mark.parametrize("model", [Unstructured, RandomSlope])
def test_the_tails_use_the_jacobian_that_the_model_gives(model, monkeypatch):
    def stride(data, state, rng):  # the untuned proposal hardly moves the scale
        state.proposals |= {f"nu {k}": np.eye(2) / 2 for k in range(2)}

    steps = [allocate, stride, update_tails]  # a regression would hide a wrong scale
    assert worst_score(model(), steps, runs=200) < 4.5
    right = model.log_prior
    monkeypatch.setattr(model, "log_prior", lambda *a: right(*a) + np.log(a[-1]))
    assert worst_score(model(), steps, runs=200) > 4.5


def test_starts_and_chains_find_clusters_at_exact_times():
    rng = np.random.default_rng(0)
    design = as_data(
        np.zeros((300, 3)), np.empty((300, 0)), np.ones((300, 2)), lines(300, rng)
    )
    design = replace(design, outcome_model=RandomSlope())
    truth = blank_parameters(design, K=2)
    truth.xi[:], truth.psi[:], truth.Sigma[:] = [[-2, 0], [2, 1]], [[-1], [1]], 0.5
    data = replace(design, Y=draw_data(design, truth, rng).Y)
    priors = small_world(1, "skew-normal", "no intercept")[1] * 2

    (chain,) = start_chains(data, SweepOptions(), priors, 1, rng)
    theta = advance(data, SweepOptions(), chain, 1000, keep=True)[1].theta
    order = np.argsort(theta.xi[-1, :, 0])
    for name in ("xi", "psi", "Sigma"):
        draws = getattr(theta, name)[200:, order]
        gap = np.abs(draws.mean(axis=0) - getattr(truth, name)) / draws.std(axis=0)
        assert gap.max() < stats.norm.isf(1e-4)
