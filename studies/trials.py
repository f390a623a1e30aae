"""Bias, coverage and type I error of multiple imputation in a two-arm trial."""

import itertools

import numpy as np
import pandas as pd
from scipy import special

import msnmix
from studies.common import replicates, short_fit, store

SIGMA = 0.6 * np.eye(3) + 0.4
ERRORS = {
    "normal": {"Sigma": 2.5 * SIGMA},
    "skew-t": {"Sigma": 0.5 * SIGMA, "psi": [1.5, 1.5, 1.5], "df": 5},
}


def trial(
    errors: str, effect: float, n: int, seed: object
) -> tuple[pd.DataFrame, float]:
    """A trial with dropout that depends on the last outcome, and the drug arm's retention."""
    rng = np.random.default_rng(seed)
    people = pd.DataFrame({"drug": np.arange(n) % 2, "base": rng.normal(size=n)})
    beta = [[[0, 0, 0], effect * np.array([1, 2, 3]) / 3, [0.5, 0.5, 0.5]]]
    data = msnmix.simulate(
        people, "y ~ drug + base", beta=beta, rng=rng, **ERRORS[errors]
    )
    Y = data["y"].to_numpy().reshape(n, 3).copy()
    centre = 0.0 if errors == "normal" else 1.42
    for j in (1, 2):
        leaves = rng.random(n) < special.expit(-1.7 + 0.5 * (Y[:, j - 1] - centre))
        Y[leaves, j:] = np.nan
    return data.assign(y=Y.ravel()), float(np.mean(~np.isnan(Y[1::2, 2])))


def one(errors: str, effect: float, seed: int) -> pd.DataFrame:
    data, _ = trial(errors, effect, 200, [4, seed, int(effect != 0)])
    rows = []
    for family in ("normal", "skew-t"):
        fit = short_fit(
            data,
            "y ~ drug + base",
            family=family,
            warmup=150,
            draws=250,
            rng=seed,
        )
        for strategy in ("MAR", "J2R"):
            found = msnmix.trial_effect(
                fit, arm="drug", reference=0, strategy=strategy, m=40, rng=seed
            )
            rows.append(found.tail(1).assign(family=family, strategy=strategy))
    return pd.concat(rows).assign(errors=errors, effect=effect)


def main() -> None:
    cases = list(itertools.product(ERRORS, (0.0, -0.8)))
    tasks = ((*case, seed) for case in cases for seed in range(250 if case[1] else 500))
    table = replicates(one, tasks)
    # Under J2R only those who stay keep the effect.
    stay = {case: trial(*case, 400_000, 0)[1] for case in cases}
    kept = [stay[case] for case in zip(table["errors"], table["effect"], strict=True)]
    table["truth"] = table["effect"] * np.where(table["strategy"] == "J2R", kept, 1)
    table["covered"] = table["truth"].between(table["lower"], table["upper"])
    table["rejected"] = table["p"] < 0.05
    summary = table.groupby(["errors", "effect", "strategy", "family"], sort=False).agg(
        truth=("truth", "first"),
        estimate=("estimate", "mean"),
        sd=("estimate", "std"),
        se=("se", "mean"),
        coverage=("covered", "mean"),
        rejected=("rejected", "mean"),
        replicates=("p", "size"),
    )
    store(summary.reset_index(), "trials")
