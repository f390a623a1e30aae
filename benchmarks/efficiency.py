"""Effective draws per CPU second, against other samplers and between models."""

import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.mixture import GaussianMixture

import msnmix
from benchmarks import nuts
from benchmarks.common import (
    MODEL,
    Row,
    ess_of,
    sampler_input,
    simulation_1,
    sweeper,
    timed,
    whole_fit,
)
from msnmix.model.parameters import Parameters
from msnmix.sampler.sweep import SAMPLERS, SweepOptions
from studies import designs, trials
from studies.common import AR, LONG


def rate(runs: list[tuple[float, float]]) -> tuple[float, str]:
    """ESS per CPU second over some (ESS, seconds) pairs, and the same in words."""
    ess, seconds = np.mean(runs, axis=0)
    each = ", ".join(f"{e:.0f}" for e, _ in runs)
    return ess / seconds, f"{ess / seconds:.3g} ESS/s: ESS of {each} in {seconds:.0f} s"


def measured(data: pd.DataFrame, **options: Any) -> tuple[float, float]:
    fit, seconds = whole_fit(data, **options)
    return ess_of(fit.theta), seconds


def disagreement(ours: Parameters, theirs: Parameters) -> float:
    """The largest gap between two posterior means of β, ψ or Σ, in posterior sd."""
    order = np.argsort(theirs.beta[:, :, :, 0].mean(axis=(0, 1, 3)))
    pairs = [(getattr(ours, v), getattr(theirs, v)) for v in ("beta", "psi", "Sigma")]
    return max(
        np.max(np.abs(a.mean((0, 1)) - b.mean((0, 1))[order]) / a.std((0, 1)))
        for a, b in pairs
    )


def against_other_samplers() -> Iterator[Row]:
    data, _ = simulation_1()
    fit, given = whole_fit(data)[0], sampler_input(data)
    gamma = [[-1, -1], [-1.5, -1], [-2.5, -1]]
    richer = {
        "Skew-t with ν estimated": ({"df": 5}, {"family": "skew-t"}),
        "With a missingness model": (
            {"missingness": "~ q", "gamma": gamma, "sigma2": 1},
            {"missingness": "~ q"},
        ),
    }
    runs = defaultdict(list)
    for seed in range(3):  # in turns, as the machine drifts
        runs["default"].append(measured(data, rng=seed))
        # Three times as long, as so small an ESS is hard to estimate.
        runs["gibbs"].append(
            measured(data, sampler="gibbs", warmup=3000, draws=3000, rng=seed)
        )
        for name, (truth, model) in richer.items():
            own = designs.simulate(designs.SIMULATION_1, 1000, seed, **truth)
            whole_fit(own, warmup=5, draws=10, **model)  # compiles
            found, seconds = whole_fit(own, rng=seed, **model)
            runs[name].append((ess_of(found.theta), seconds))
            runs[f"{name}, all"].append((ess_of(found.theta, True), seconds))
    start = sweeper(given, SweepOptions(), 200)(1)[0].at((0, 0))
    theta, seconds = nuts.sample(given.data, given.priors[0], start, chains=4)
    theta = given.coordinates.restore(theta)

    (ours, said), (theirs, detail) = (
        rate(runs["default"]),
        rate([(ess_of(theta), seconds)]),
    )
    detail = f"{said}. NUTS {detail}. "
    detail += f"Posterior means agree within {disagreement(fit.theta, theta):.2f} sd"
    name, ratio = "Simulation 1, against NumPyro's NUTS", ours / theirs
    yield Row(name, "≥ 100 ×", f"{ratio:.0f} ×", ratio >= 100, detail)
    theirs, detail = rate(runs["gibbs"])
    ratio = ours / theirs
    yield Row("Against plain Gibbs", "≥ 15 ×", f"{ratio:.0f} ×", ratio >= 15, detail)
    for name in richer:
        theirs, detail = rate(runs[name])
        ratio, strict = ours / theirs, ours / rate(runs[f"{name}, all"])[0]
        detail += f". {strict:.1f} × if ν, γ and σ² count too"
        yield Row(name, "≤ 5 × slower", f"{ratio:.1f} ×", ratio <= 5, detail)


def against_em() -> Iterator[Row]:
    data = designs.simulate(designs.SIMULATION_1, 100_000, 0)
    Y = data["y"].to_numpy().reshape(-1, 4)
    em = GaussianMixture(3, max_iter=1, tol=0, warm_start=True, random_state=0).fit(Y)
    binary, continuous = (
        sweeper(sampler_input(data, membership=m), SAMPLERS["gibbs"], 2)
        for m in ("~ w", "~ q")
    )
    times = []
    for _ in range(5):
        short, long = (
            timed(lambda n=n: em.set_params(max_iter=n).fit(Y))[1] for n in (1, 11)
        )
        times.append([(long - short) / 10, binary(10)[1], continuous(10)[1]])
    theirs, ours, slower = 1000 * np.median(times, axis=0)
    detail = f"{ours:.0f} ms against {theirs:.0f}; {slower:.0f} with w continuous"
    yield Row(
        "A plain sweep at n = 100,000, against an EM step",
        "≤ 1 ×",
        f"{ours / theirs:.2f} ×",
        ours <= theirs,
        detail,
    )


def on_two_cores() -> Iterator[Row]:
    data, _ = simulation_1()

    def wall(cores: int, draws: int = 1000) -> float:
        options = MODEL | {"warmup": draws, "draws": draws, "cores": cores, "rng": 1}
        return timed(lambda: msnmix.fit(data, "y ~ x", **options), time.perf_counter)[1]

    wall(2, draws=50)
    one, two = np.transpose([(wall(1), wall(2)) for _ in range(5)])
    least, ratio, most = np.quantile(one / two, [0, 0.5, 1])
    detail = f"{np.median(one):.1f} s against {np.median(two):.1f}, workers running. "
    detail += f"The median of five pairs, from {least:.2f} to {most:.2f}"
    yield Row(
        "Four chains of 2,000 sweeps, two cores against one",
        "≥ 1.7 ×",
        f"{ratio:.2f} ×",
        ratio >= 1.7,
        detail,
    )


def imputing() -> Iterator[Row]:
    data = trials.trial("skew-t", -0.8, 200, 0)
    for family in ("normal", "skew-t"):
        options = LONG | {"family": family, "cores": 1, "progress": False, "rng": 1}
        assumed = {"arm": "drug", "reference": 0, "strategy": "CR"}
        msnmix.trial_effect(
            msnmix.fit(data, "y ~ drug + base", warmup=5, draws=10, **options),
            m=2,
            **assumed,
        )
        fit, fitting = timed(lambda o=options: msnmix.fit(data, "y ~ drug + base", **o))
        _, after = timed(lambda f=fit, a=assumed: msnmix.trial_effect(f, m=1000, **a))
        name, detail = (
            f"1,000 imputations, analysed, against the {family} fit",
            f"{after:.2f} s against {fitting:.2f}",
        )
        yield Row(name, "< 1 ×", f"{after / fitting:.2f} ×", after < fitting, detail)


def gains() -> pd.DataFrame:
    """What each optional move adds, on one cluster of data that call for it."""
    design = {"beta": designs.SIMULATION_1["beta"][:1], "Sigma": AR}
    skewed = designs.simulate(design, 400, 0, psi=[2, 2.5, 3, 3.5])
    dropout = skewed.assign(
        y=skewed["y"].where(skewed["subject"] <= 400 * 0.55 ** (skewed["visit"] - 1))
    )
    bare, full = SAMPLERS["gibbs"], SweepOptions()
    cases = {
        "PX1, t with ν = 4": (
            designs.simulate(design, 400, 0, df=4),
            {"family": "t", "df": 4},
            "expansion",
        ),
        "PX2, strongly skewed": (skewed, {}, "expansion"),
        "Boundary move, strongly skewed": (skewed, {}, "newton"),
        "Skewness move, symmetric": (
            designs.simulate(design, 400, 0),
            {},
            "skewness_move",
        ),
        "Monotone, 45% dropout a visit": (dropout, {}, "monotone"),
    }
    rows = {}
    for name, (data, options, move) in cases.items():
        given = sampler_input(data, clusters=1, **options)
        plans = {
            "plain": bare,
            "plain with it": replace(bare, **{move: True}),
            "default without it": replace(full, **{move: False}),
            "default": full,
        }
        rows[name] = {
            label: ess_of(sweeper(given, plan, 600)(2000)[0])
            for label, plan in plans.items()
        }
    return pd.DataFrame(rows).T.round().astype(int).reset_index(names="move and data")
