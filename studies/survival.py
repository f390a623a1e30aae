"""The joint model of an event: lcmm's fits, coverage, the baseline, and the check of it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import msnmix
from msnmix.model.continuous.skew_t import mean_t
from studies.common import SHORT, replicates, store
from studies.survival_references import REFERENCES, joint_fit, two_step_fit

BETA, PSI, NU = np.array([[29, -0.5], [30, -0.1]]), np.array([-2.0, -0.15]), 6.0
SLOPES = BETA[:, 1] + mean_t(np.array(NU)) * PSI[1]
LOG_RATIO, MODEL = 0.5, SHORT | {"subject": "id", "time": "year", "random": "~ year"}
LIFETIMES: dict[str, list[Any]] = {  # of each cluster, where x is 0
    "Weibull": [stats.weibull_min(2, scale=16), stats.weibull_min(2.5, scale=30)],
    "proportional": [stats.weibull_min(2, scale=16), stats.weibull_min(2, scale=32)],
    "hump": [stats.lognorm(1.0, scale=4), stats.lognorm(1.0, scale=12)],
    "bathtub": [stats.exponweib(0.1, 5, scale=12), stats.exponweib(0.15, 5, scale=20)],
}


def cohort(
    n: int,
    lifetimes: str,
    latest_entry: float,
    rng: np.random.Generator,
    frailty: float = 0.0,
) -> pd.DataFrame:
    """n recruits, seen about yearly until death or for up to nine years.

    At time 0 the clusters are equally common. Nobody who died before her entry is recruited.
    `frailty` is the log hazard ratio of one sd of a subject's own level, against the model.
    """
    entry, x = rng.uniform(0, latest_entry, 3 * n), rng.integers(2, size=3 * n)
    gaps = np.insert(rng.uniform(0.8, 1.2, (3 * n, 8)), 0, 0, axis=1)
    rows = {
        "id": np.arange(3 * n).repeat(9),
        "year": (entry[:, None] + gaps.cumsum(axis=1)).ravel(),
    }
    data = msnmix.simulate(
        pd.DataFrame(rows),
        "y ~ year",
        beta=BETA,
        psi=PSI,
        df=NU,
        D=np.diag([1, 0.005]),
        residual_sd=1.0,
        subject="id",
        time="year",
        random="~ year",
        rng=rng,
    )
    z, level = (
        data["cluster"].to_numpy()[::9] - 1,
        data["y"].to_numpy().reshape(-1, 9).mean(axis=1),
    )
    level = pd.Series(level).groupby(z).transform(stats.zscore).to_numpy()
    chance = rng.random(3 * n) ** np.exp(
        frailty * level - LOG_RATIO * x
    )  # of outliving her
    life = np.choose(z, [own.isf(chance) for own in LIFETIMES[lifetimes]])
    end = np.minimum(life, entry + rng.uniform(5, 9, 3 * n))
    people = pd.DataFrame({"entry": entry, "end": end, "died": life == end, "x": x})
    return data.join(people[life > entry][:n], on="id", how="inner").query("year < end")


def _against(table: pd.DataFrame, quantity: str, truth: Any) -> pd.DataFrame:
    estimate, lower, upper = (table[x].to_numpy() for x in ("mean", "lower", "upper"))
    names = [f"{quantity} {i}" for i in range(1, len(table) + 1)]
    return pd.DataFrame(
        {
            "quantity": names,
            "truth": truth,
            "estimate": estimate,
            "covered": (lower <= truth) & (truth <= upper),
        }
    )


def _scores(fit: msnmix.Fit, lifetimes: str, times: list[float]) -> pd.DataFrame:
    """The fit's estimates beside the truth."""
    slopes = fit.coefficients().xs("year", level="term")
    parts = [
        _against(fit.summary("share")[:1], "share", 0.5),
        _against(slopes, "slope", SLOPES),
    ]
    if "survival" in fit.study.further:
        parts.append(
            _against(fit.summary("log_hazard_ratio"), "log hazard ratio", LOG_RATIO)
        )
        for t in times:
            exact = np.array([own.sf(t) for own in LIFETIMES[lifetimes]])
            parts.append(
                _against(fit.survival(t, at={"x": 0}), f"survival to {t},", exact)
            )
    return pd.concat(parts)


JOINT = {"survival": "Surv(entry, end, died) ~ x"}
ANALYSES: dict[str, dict[str, Any]] = {
    "joint, Weibull": JOINT | {"hazard": "weibull"},
    "joint, spline": JOINT | {"hazard": "spline"},
    "entry ignored": {"survival": "Surv(end, died) ~ x", "hazard": "weibull"},
    "event ignored": {},
}


def _analyse(
    analysis: str, lifetimes: str, latest_entry: float, seed: int
) -> pd.DataFrame:
    data = cohort(400, lifetimes, latest_entry, rng := np.random.default_rng(seed))
    fit = msnmix.fit(
        data, "y ~ year", clusters=2, **MODEL, **ANALYSES[analysis], rng=rng
    )
    table = _scores(fit, lifetimes, [10, 20] if latest_entry else [1, 3, 7])
    if analysis.startswith("joint"):
        rejects = fit.independence_check().attrs["joint"]["p"] < 0.05
        table = pd.concat(
            [
                table,
                pd.DataFrame(
                    [{"quantity": "check rejects", "estimate": 1.0 * rejects}]
                ),
            ]
        )
    return table.assign(lifetimes=lifetimes, analysis=analysis)


def _summary(table: pd.DataFrame) -> pd.DataFrame:
    groups = table.astype({"covered": float}).groupby(
        ["lifetimes", "analysis", "quantity"], sort=False
    )
    return groups.agg(
        truth=("truth", "first"),
        estimate=("estimate", "mean"),
        sd=("estimate", "std"),
        coverage=("covered", "mean"),
        replicates=("estimate", "size"),
    ).reset_index()


def coverage(count: int = 400) -> pd.DataFrame:
    """Skewed trajectories, delayed entry and dropout by death."""
    counts = dict(
        zip(ANALYSES, [count // 4, count, count // 8, count // 4], strict=True)
    )
    tasks = (
        (name, "Weibull", 15, seed) for name, n in counts.items() for seed in range(n)
    )
    return _summary(replicates(_analyse, tasks))


def baselines(count: int = 30) -> pd.DataFrame:
    """Hazards that no Weibull has."""
    tasks = (
        (name, shape, 0, seed)
        for shape in ("hump", "bathtub")
        for name in [*ANALYSES][:2]
        for seed in range(count)
    )
    return _summary(replicates(_analyse, tasks))


def _leaving(data: pd.DataFrame) -> pd.DataFrame:
    """Subjects stop coming after a score in the lowest fifth. Their deaths are still known."""
    low = data["y"] < data["y"].quantile(0.2)
    return data[low.groupby(data["id"]).cumsum() == low]


CHECKED: dict[str, tuple[float, Callable[[pd.DataFrame], pd.DataFrame]]] = {
    "true, with dropout after a low score": (0.0, _leaving),
    "true, with records on another scale": (
        0.0,
        lambda x: x.assign(year=x["year"] / 100),
    ),
    "a hazard ratio of 1.65 for one sd": (0.5, lambda x: x),
}


def _check(case: str, seed: int) -> pd.DataFrame:
    (frailty, change), rng = CHECKED[case], np.random.default_rng(seed)
    data = change(cohort(400, "Weibull", 0, rng, frailty))
    fit = msnmix.fit(data, "y ~ year", clusters=2, **MODEL, **JOINT, rng=rng)
    return pd.DataFrame(
        [{"case": case, "rejects": fit.independence_check().attrs["joint"]["p"] < 0.05}]
    )


def checks(count: int = 50) -> pd.DataFrame:
    """How often the check of independence rejects."""
    table = replicates(
        _check, ((case, seed) for case in CHECKED for seed in range(count))
    )
    return (
        table.groupby("case", sort=False)["rejects"].agg(["sum", "size"]).reset_index()
    )


def _both_ways(seed: int) -> pd.DataFrame:
    data = cohort(400, "proportional", 15, rng := np.random.default_rng(seed))
    options, truth = (
        MODEL | {"clusters": 2, "rng": rng},
        np.array([np.log(4), LOG_RATIO]),
    )
    joint = msnmix.fit(
        data, "y ~ year", **options, **JOINT, equal_hazard="proportional"
    )
    ratios = np.log(joint.hazard_ratios()).rename(columns={"hazard_ratio": "mean"})
    later = msnmix.fit(data, "y ~ year", **options).distal(
        data, JOINT["survival"], accept="rare-event"
    )
    later = later.loc[
        ["cluster[2] - cluster[1]", "x"], ["estimate", "lower", "upper"]
    ].to_numpy()
    later = pd.DataFrame([-later[0, [0, 2, 1]], later[1]], columns=ratios.columns)
    warns = {
        "quantity": "entry check warns",
        "estimate": 1.0 * ("depends on 'entry'" in repr(joint)),
    }
    parts = [
        pd.concat(
            [_against(ratios, "log hazard ratio", truth), pd.DataFrame([warns])]
        ).assign(analysis="joint"),
        _against(later, "log hazard ratio", truth).assign(analysis="two steps"),
    ]
    return pd.concat(parts).assign(lifetimes="proportional")


def two_steps(count: int = 80) -> pd.DataFrame:
    """The ratio between clusters under delayed entry, jointly and in two steps."""
    return _summary(replicates(_both_ways, ((seed,) for seed in range(count))))


def references() -> pd.DataFrame:
    tasks = [
        (name, hazard, seed)
        for name in REFERENCES
        for hazard in ("weibull", "spline")
        for seed in (1, 2)
    ]
    return pd.concat(
        [replicates(joint_fit, tasks), replicates(two_step_fit, [(1,), (2,)])]
    )


def main() -> None:
    for part in (references, coverage, baselines, checks, two_steps):
        store(part(), f"survival_{part.__name__}")
