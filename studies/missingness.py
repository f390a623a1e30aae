"""Simulation 2: a model of missed visits, against MAR and against imputing first."""

import numpy as np
import pandas as pd
import xarray as xr

from studies import designs
from studies.common import AR, against_truth, average, replicates, short_fit, store

# The outer clusters are clusters 2 and 3 of Web Table 4. The rest is ours.
DESIGN = {
    "beta": np.array(
        [
            [[-2.6, -0.89, -1.74, -2.2], [-2, -2.14, -2.24, -2.05]],
            [[0, 0, 0, 0], [0, 0, 0, 0]],
            [[2.2, 3.54, 1.29, 1.64], [1.88, 1.12, 2.13, 1.13]],
        ]
    ),
    "psi": np.outer([-1, 0, 2], np.ones(4)),
    "Sigma": AR,
    "delta": np.array([[-0.4, -0.8], [0.0, 0.4], [0, 0]]),
    "gamma": np.array([[0.0, -1], [-1.5, -1], [-2.5, -1]]),
    "sigma2": 1.0,
}


def one(seed: int) -> pd.DataFrame:
    data = designs.simulate(DESIGN, 600, [2, seed], missingness="~ q")
    options = {"clusters": 3, "membership": "~ w", "rng": seed, "prior": "independent"}
    first = short_fit(
        data, "y ~ x + w", family="normal", rng=seed, prior="independent"
    ).impute(3, rng=seed)
    pooled = [
        short_fit(d, "y ~ x", warmup=200, draws=200, **options).posterior
        for _, d in first.groupby(".imp")
    ]
    posteriors = {
        "missingness model": short_fit(
            data, "y ~ x", missingness="~ q", **options
        ).posterior,
        "MAR": short_fit(data, "y ~ x", **options).posterior,
        "impute first": xr.concat(pooled, "chain"),
    }
    return pd.concat(
        against_truth(p, DESIGN).assign(method=m) for m, p in posteriors.items()
    )


def main() -> None:
    store(
        average(replicates(one, ((seed,) for seed in range(80))), ["method"]),
        "missingness",
    )
