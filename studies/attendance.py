"""Simulation 2's model of missed visits, at the values of Web Table 4."""

import numpy as np
import pandas as pd

import msnmix
from studies import designs
from studies.common import against_truth, average, replicates, short_fit, store
from studies.missingness import DESIGN

GAMMA = np.array([[-0.88, -1.04, -0.91], [-1, -1, -1], [-0.87, -1.08, -0.97]])


def one(seed: int) -> pd.DataFrame:
    rng, terms = (
        np.random.default_rng([5, seed]),
        {"membership": "~ w", "missingness": "~ q + u"},
    )
    people = designs.people(1000, rng).assign(u=rng.normal(size=1000))
    data = msnmix.simulate(
        people, "y ~ x", rng=rng, **terms | DESIGN | {"gamma": GAMMA}
    )
    tables = []
    for form in ("half-normal", "inverse-gamma"):
        prior = msnmix.Prior(defaults="independent", sigma=form)
        fit = short_fit(data, "y ~ x", clusters=3, prior=prior, rng=seed, **terms)
        table = against_truth(fit.posterior, {"gamma": GAMMA, "sigma2": 1.0})
        tables.append(table.assign(prior=form))
    return pd.concat(tables)


def main() -> None:
    store(
        average(replicates(one, ((seed,) for seed in range(40))), ["prior"]),
        "attendance",
    )
