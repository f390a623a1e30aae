"""Later outcomes: the two-step estimate beside the analysis of the likeliest labels."""

import numpy as np
import pandas as pd
from scipy import special

import msnmix
from studies.common import AR, replicates, short_fit, store

GAPS = {0.6: 2.35, 0.8: 3.15}  # the Mahalanobis distance that gives each entropy
SUBJECTS, REPLICATES, EFFECT = 1000, 400, 1.0


def study(entropy: float, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Age predicts the cluster and both outcomes, which a fifth of the subjects lack."""
    rng, shape = np.random.default_rng(seed), np.array([1.0, 2, 3, 4])
    shape *= GAPS[entropy] / np.sqrt(shape @ np.linalg.solve(AR, shape))
    people = pd.DataFrame({"age": rng.normal(size=SUBJECTS)})
    truth = {
        "beta": [[0 * shape], [shape]],
        "Sigma": AR,
        "delta": [[0.4, -0.5], [0, 0]],
    }
    long = msnmix.simulate(people, membership="~ age", **truth, rng=rng)
    people = long.drop_duplicates("subject")
    second = people["cluster"].to_numpy() - 1
    linear = EFFECT * second + 0.5 * people["age"].to_numpy() - 0.7
    seen = np.where(rng.random(SUBJECTS) < 0.2, np.nan, 1)
    return long, people.assign(
        normal=seen * rng.normal(linear, 1 + 0.3 * second),
        binomial=seen * (rng.random(SUBJECTS) < special.expit(linear)),
    )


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
    long, people = study(entropy, seed)
    options = {"clusters": 2, "family": "normal", "membership": "~ age", "rng": seed}
    fit = short_fit(long, "y ~ 1", **options, warmup=300, draws=300)
    X, rows = np.column_stack([np.ones(SUBJECTS), fit.labels == 2, people["age"]]), []
    for family in ("normal", "binomial"):
        ours = fit.distal(people, f"{family} ~ age", family).iloc[-1]
        for method, (estimate, se) in {
            "two steps": ours[["estimate", "se"]],
            "likeliest labels": naive(people[family], X, family == "binomial"),
        }.items():
            rows.append((entropy, family, method, fit.entropy, estimate, se))
    return pd.DataFrame(
        rows, columns=["entropy", "outcome", "method", "fitted", "estimate", "se"]
    )


def main() -> None:
    found = replicates(one, ((x, seed) for x in GAPS for seed in range(REPLICATES)))
    found["bias"] = found["estimate"] / EFFECT - 1
    found["covered"] = (found["estimate"] - EFFECT).abs() < 1.96 * found["se"]
    table = found.groupby(["entropy", "outcome", "method"], sort=False).agg(
        fitted_entropy=("fitted", "mean"),
        bias=("bias", "mean"),
        bias_se=("bias", "sem"),
        sd=("estimate", "std"),
        mean_se=("se", "mean"),
        coverage=("covered", "mean"),
        replicates=("covered", "size"),
    )
    store(table.reset_index(), "distal")
