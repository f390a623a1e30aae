"""Bias and type I error in trials whose arms have one mean, but unlike errors or sizes."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import msnmix
from studies.common import replicates, short_fit, store
from studies.trials import ARMS, FORMULA, complete_trial, with_dropout

ANALYSES = [
    ("MAR", "bayes"),
    ("MAR", "conditional-mean"),
    ("MAR", "model"),
    ("J2R", "bayes"),
]
REPLICATES = 800


def trial(
    size: tuple[int, int],
    sds: tuple[float, float],
    shapes: tuple[bool, bool],
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Complete data. Each pair is for placebo and the drug, and `shapes` says which is skewed.

    Three quarters of the errors' variance is a patient's own level.
    """
    drug = np.repeat([0, 1], size)
    n, sd, skewed = len(drug), np.take(sds, drug), np.take(shapes, drug)
    level = np.where(
        skewed, (rng.gamma(2, size=n) - 2) / np.sqrt(2), rng.normal(size=n)
    )
    errors = sd * (np.sqrt(0.75) * level + 0.5 * rng.normal(size=(3, n)))
    people = pd.DataFrame(
        {"subject": range(n), "drug": drug, "base": rng.normal(size=n)}
    )
    data = people.merge(pd.DataFrame({"visit": [1, 2, 3]}), how="cross")
    return data.assign(y=0.5 * data["base"] + errors.T.ravel())


DESIGNS = {
    "skewed, unlike spread": partial(trial, (100, 100), (1, 1.5), (True, True)),
    "skewed on the drug only": partial(trial, (100, 100), (1.5, 1.5), (False, True)),
    "1:2, unlike spread": partial(trial, (70, 140), (2, 1), (False, False)),
    "1:2, skewed, unlike spread": partial(trial, (70, 140), (1.5, 1), (True, True)),
    "1:2, skewed alike": partial(trial, (70, 140), (1.5, 1.5), (True, True)),
    "unlike correlation": partial(complete_trial, ("normal", "skew-t"), 0.0, 200),
    "skewed, unlike spread, MCAR": partial(trial, (100, 100), (1, 1.5), (True, True)),
}


def last_effect(fit: msnmix.Fit, seed: int, **options: Any) -> dict[str, Any]:
    """The effect at the last visit, and whether each arm had a covariance of its own."""
    try:
        table = msnmix.trial_effect(fit, m=50, rng=seed, **ARMS, **options)
    except msnmix.DataError:
        return {"refused": True}
    by_arm = "for each level" in table.attrs["model"]
    return dict(table.iloc[-1]) | {"refused": False, "by_arm": by_arm}


def analyses(data: pd.DataFrame, seed: int) -> Iterator[dict[str, Any]]:
    """Those of the default fit, and the model's effect if the skew-normal family is named."""
    default, named = (
        short_fit(data, FORMULA, family=family, rng=seed, warmup=100, draws=200)
        for family in (None, "skew-normal")
    )
    cases = [
        ("default", default, strategy, method, None) for strategy, method in ANALYSES
    ]
    cases += [
        ("skew-normal", named, "MAR", "model", None),
        (
            "skew-normal, unchecked",
            named,
            "MAR",
            "model",
            ["arm-means", "unequal-arms"],
        ),
    ]
    for family, fit, strategy, method, accept in cases:
        options = {"strategy": strategy, "method": method}
        yield (
            last_effect(fit, seed, accept=accept, **options)
            | options
            | {"family": family}
        )


def one(name: str, seed: int) -> pd.DataFrame:
    rng = np.random.default_rng([9, [*DESIGNS].index(name), seed])
    data = DESIGNS[name](rng)
    last = data.query("visit == 3").assign(one=1)
    complete = np.linalg.lstsq(last[["drug", "base", "one"]], last["y"])[0][0]
    data = with_dropout(data, rng, slope=0 if name.endswith("MCAR") else 0.5)
    found = pd.DataFrame(analyses(data, seed))
    # The complete data's estimate has mean 0, so the bias stays and the noise falls.
    return found.assign(design=name, error=found["estimate"] - complete)


def summarise(table: pd.DataFrame) -> pd.DataFrame:
    """`rejected` is out of all replicates, and the rest are over those not refused."""
    # Where the arms' regressions differ, jumping to the other's is itself an effect.
    table = table.query("design != 'unlike correlation' or strategy != 'J2R'")
    table = table.assign(rejected=table["p"] < 0.05).astype({"by_arm": float})
    summary = table.groupby(["design", "family", "strategy", "method"], sort=False).agg(
        bias=("error", "mean"),
        bias_se=("error", "sem"),
        sd=("estimate", "std"),
        se=("se", "mean"),
        rejected=("rejected", "mean"),
        by_arm=("by_arm", "mean"),
        refused=("refused", "mean"),
        replicates=("refused", "size"),
    )
    return summary.reset_index()


def main() -> None:
    tasks = [(name, seed) for name in DESIGNS for seed in range(REPLICATES)]
    store(summarise(replicates(one, tasks)), "unequal_arms")
