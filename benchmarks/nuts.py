"""NumPyro's NUTS on the same marginal likelihood and prior, as a yardstick."""

import time
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax.scipy.linalg import solve_triangular
from jax.scipy.special import log_ndtr, logsumexp
from numpyro.infer import MCMC, NUTS, init_to_value

from msnmix.base.array_types import Floats
from msnmix.model.cluster_prior import ClusterPrior
from msnmix.model.observations import Data
from msnmix.model.parameters import Parameters
from msnmix.model.ties import VOLUME_WEIGHT

numpyro.enable_x64()


def log_ties(
    beta: jax.Array, L: jax.Array, M: jax.Array, c: jax.Array, prior: ClusterPrior
) -> jax.Array:
    """The prior of B and the volumes, with B₀ and the typical covariance integrated out."""
    (K, p, J), m0 = beta.shape, prior.Sigma_df
    off, both = beta - prior.beta_centre, L @ L.mT + prior.beta_spread
    squares = jnp.linalg.solve(both, off.mT @ prior.beta_precision @ off)
    total = jnp.einsum("kjj->", squares) + p * jnp.linalg.slogdet(both)[1].sum()
    A = J * np.linalg.inv(prior.typical_scale) + m0 * jnp.einsum(
        "k,kab->ab", c, M.mT @ M
    )
    total += (J + K * m0) * jnp.linalg.slogdet(A)[1] + VOLUME_WEIGHT * jnp.sum(
        c + 1 / c
    )
    return (m0 * J / 2 - 1) * jnp.log(c).sum() - total / 2


def model(Y: Floats, X: Floats, W: Floats, K: int, prior: ClusterPrior) -> None:
    (p, J), r = prior.beta_mean.shape, W.shape[1]
    flat = dist.ImproperUniform
    L = numpyro.sample("L", flat(dist.constraints.lower_cholesky, (K,), (J, J)))
    beta = numpyro.sample("beta", flat(dist.constraints.real, (K, p, J), ()))
    psi = numpyro.sample("psi", flat(dist.constraints.real, (K, J), ()))
    volume = numpyro.sample("volume", flat(dist.constraints.positive, (K,), ()))
    spread = np.kron(np.eye(K - 1) + 1, np.linalg.inv(prior.delta_precision))
    delta = numpyro.sample("delta", dist.MultivariateNormal(0.0, spread))

    M = solve_triangular(L, jnp.broadcast_to(jnp.eye(J), L.shape), lower=True)
    u = jnp.einsum("kab,kb->ka", M, psi)
    kappa, log_diagonal = jnp.sum(u * u, 1), jnp.log(jnp.einsum("kjj->kj", L))
    power = np.arange(J, 0, -1) - (prior.Sigma_df + J + 2)  # with L's Jacobian
    squares = kappa.sum() / prior.psi_scale + jnp.sum(M * M * prior.rounding)
    numpyro.factor("prior", jnp.sum(power * log_diagonal) - squares / 2)
    numpyro.factor("ties", log_ties(beta, L, M, volume, prior))

    white = jnp.einsum("kib,kab->kia", Y - X @ beta, M)
    slant = jnp.einsum("kia,ka->ki", white, u) / jnp.sqrt(1 + kappa)[:, None]
    log_det = 2 * log_diagonal.sum(1) + jnp.log1p(kappa)
    density = log_ndtr(slant) - (jnp.sum(white**2, 2) - slant**2 + log_det[:, None]) / 2
    score = jnp.vstack([delta.reshape(K - 1, r), jnp.zeros(r)]) @ W.T
    numpyro.factor("data", logsumexp(density + jax.nn.log_softmax(score, 0), 0).sum())


def timed_chains(
    model: Callable[..., None],
    values: dict[str, Floats],
    chains: int,
    dense: bool,
    *arguments: Any,
) -> tuple[dict[str, Floats], float]:
    """Draws from these starting values, and their CPU seconds."""
    kernel = NUTS(model, dense_mass=dense, init_strategy=init_to_value(values=values))
    mcmc = MCMC(
        kernel,
        num_warmup=1000,
        num_samples=1000,
        num_chains=chains,
        chain_method="sequential",
        progress_bar=False,
    )
    compiling: list[float] = []  # the CPU clock at each start, negated, and at each end

    def listener(sign: int) -> Callable[..., None]:
        return lambda event, *_, **__: compiling.append(
            sign * time.process_time() * ("backend_compile" in event)
        )

    jax.monitoring.register_scalar_listener(listener(-1))
    jax.monitoring.register_event_duration_secs_listener(listener(1))
    before = time.process_time()
    mcmc.run(jax.random.key(1), *arguments)
    draws = jax.tree.map(np.asarray, mcmc.get_samples(group_by_chain=True))
    return draws, time.process_time() - before - sum(compiling)


def sample(
    data: Data, prior: ClusterPrior, start: Parameters, chains: int
) -> tuple[Parameters, float]:
    """Chains of 1000 + 1000 draws from `start`, and their CPU seconds less compilation."""
    K, r = start.delta.shape
    values = {
        "L": np.linalg.cholesky(start.Sigma),
        "beta": start.beta,
        "psi": start.psi,
        "volume": np.ones(K),
        "delta": (start.delta - start.delta[-1])[:-1].ravel(),
    }
    draws, seconds = timed_chains(
        model, values, chains, True, data.Y, data.X, data.W, K, prior
    )
    delta = draws["delta"].reshape(chains, 1000, K - 1, r)
    theta = Parameters(*(np.broadcast_to(a, (chains, 1000, *a.shape)) for a in start))
    return theta._replace(
        beta=draws["beta"],
        psi=draws["psi"],
        Sigma=draws["L"] @ draws["L"].swapaxes(-1, -2),
        delta=np.concatenate([delta, 0 * delta[:, :, :1]], axis=2),
    ), seconds
