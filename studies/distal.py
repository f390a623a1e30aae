"""Later outcomes: the two-step estimate beside the analysis of the likeliest labels."""

import numpy as np
import pandas as pd
from scipy import special

import msnmix
from studies.common import AR, replicates, short_fit, store

GAPS = {
    0.6: 2.55,
    0.8: 3.25,
}  # the Mahalanobis distance at which fits have each entropy
SUBJECTS, FITS, OUTCOMES, EFFECT = 1000, 150, 4, 1.0


def cohort(entropy: float, rng: np.random.Generator) -> pd.DataFrame:
    """Two clusters, which age predicts."""
    shape = np.array([1.0, 2, 3, 4])
    shape *= GAPS[entropy] / np.sqrt(shape @ np.linalg.solve(AR, shape))
    people = pd.DataFrame({"age": rng.normal(size=SUBJECTS)})
    truth = {
        "beta": [[0 * shape], [shape]],
        "Sigma": AR,
        "delta": [[0.4, -0.5], [0, 0]],
    }
    return msnmix.simulate(people, membership="~ age", **truth, rng=rng)


def outcome(people: pd.DataFrame, binary: bool, rng: np.random.Generator) -> pd.Series:
    """Age predicts it too, and a fifth of the subjects lack it."""
    second = people["cluster"] - 1
    linear = EFFECT * second + 0.5 * people["age"] - 0.7
    y = (
        rng.binomial(1, special.expit(linear))
        if binary
        else rng.normal(linear, 1 + 0.3 * second)
    )
    return pd.Series(y, people.index, float).mask(rng.random(SUBJECTS) < 0.2)


def naive(y: pd.Series, X: np.ndarray, binary: bool) -> tuple[float, float]:
    """The second coefficient of an ordinary regression, and its standard error."""
    X, y, b = X[y.notna()], y.dropna().to_numpy(), np.zeros(X.shape[1])
    for _ in range(10):
        mean = special.expit(X @ b) if binary else X @ b
        weight = mean * (1 - mean) if binary else np.ones(len(y))
        V = np.linalg.inv((X.T * weight) @ X)
        b += V @ ((y - mean) @ X)
    return b[1], np.sqrt(V[1, 1] * (1 if binary else np.var(y - mean)))


def one(entropy: float, seed: int) -> pd.DataFrame:
    long = cohort(entropy, rng := np.random.default_rng([seed, int(10 * entropy)]))
    options = {"clusters": 2, "family": "normal", "membership": "~ age", "rng": seed}
    fit = short_fit(long, "y ~ 1", **options, warmup=300, draws=200)
    people, rows = long.drop_duplicates("subject"), []
    X = np.column_stack([np.ones(SUBJECTS), fit.labels == 2, people["age"]])
    for family in ["normal", "binomial"] * OUTCOMES:
        y = outcome(people, family == "binomial", rng)
        ours = fit.distal(people.assign(later=y), "later ~ age", family).iloc[-1]
        rows.append((family, "two steps", ours["estimate"], ours["se"]))
        rows.append((family, "likeliest labels", *naive(y, X, family == "binomial")))
    table = pd.DataFrame(rows, columns=["outcome", "method", "estimate", "se"])
    return table.assign(entropy=entropy, seed=seed, fitted=fit.entropy)


def main() -> None:
    found = replicates(
        one, ((x, seed) for x in GAPS for seed in range(1000, 1000 + FITS))
    )
    found["bias"] = found["estimate"] / EFFECT - 1
    found["covered"] = (found["estimate"] - EFFECT).abs() < 1.96 * found["se"]
    keys = ["entropy", "outcome", "method"]
    by_fit = found.groupby([*keys, "seed"], sort=False).mean()  # these are independent
    table = by_fit.groupby(keys, sort=False).agg(
        fitted_entropy=("fitted", "mean"),
        bias=("bias", "mean"),
        bias_error=("bias", "sem"),
        coverage=("covered", "mean"),
        coverage_error=("covered", "sem"),
        mean_se=("se", "mean"),
    )
    store(
        table.assign(sd=found.groupby(keys)["estimate"].std()).reset_index(), "distal"
    )
