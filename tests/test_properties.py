"""Awkward input ends in a finite result or a DataError, never in anything else."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import msnmix

pytestmark = pytest.mark.filterwarnings(
    "ignore::msnmix.DataWarning", "ignore::msnmix.ConvergenceWarning"
)
seeded = settings(derandomize=True, deadline=None, database=None)


@settings(seeded, max_examples=60)
@given(
    shape=st.tuples(st.integers(2, 14), st.integers(1, 3)),
    clusters=st.integers(1, 8),
    family=st.sampled_from(["normal", "t", "skew-normal", "skew-t"]),
    trouble=st.sampled_from(["ties", "constant", "outlier", "copy", "tiny", "gaps"]),
    size=st.sampled_from([1e3, 1e9, 1e30, 1e99]),
    seed=st.integers(0, 99),
)
def test_small_awkward_fits(shape, clusters, family, trouble, size, seed):
    rng = np.random.default_rng(seed)
    Y = rng.normal(size=shape)
    Y = {
        "ties": np.sign(Y),
        "constant": np.ones(shape),
        "outlier": Y + size * (np.arange(len(Y)) == 0)[:, None],
        "copy": np.repeat(Y[:, :1], shape[1], axis=1),
        "tiny": Y / size**3,
        "gaps": np.where(rng.random(shape) < 0.5, np.nan, Y),
    }[trouble]
    with suppress(msnmix.DataError):
        fit = msnmix.fit_arrays(
            Y, clusters=clusters, family=family, chains=1, warmup=5, draws=10, rng=seed
        )
        assert np.isfinite(fit.summary()["mean"]).all() and np.isfinite(
            fit.waic().value
        )
        assert np.allclose(fit.probabilities.sum(axis=1), 1) and repr(fit)
