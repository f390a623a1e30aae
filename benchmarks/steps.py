"""What each step costs, and what each move gains."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.common import ess_of, sampler_input, sweeper, timed
from msnmix.sampler.compiled_steps import sweep, take_apart
from msnmix.sampler.state import new_state
from msnmix.sampler.sweep import SAMPLERS, SweepOptions, list_steps
from studies import designs
from studies.common import AR, store


def gains() -> pd.DataFrame:
    """What each optional move adds, on one cluster of data that call for it."""
    design = {"beta": designs.SIMULATION_1["beta"][:1], "Sigma": AR}
    skewed = designs.simulate(design, 400, 0, psi=[2, 2.5, 3, 3.5])
    dropout = skewed.assign(
        y=skewed["y"].where(skewed["subject"] <= 400 * 0.55 ** (skewed["visit"] - 1))
    )
    bare = SAMPLERS["gibbs"]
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
        "Probit move, strongly skewed": (skewed, {}, "probit"),
        "Monotone, 45% dropout a visit": (dropout, {}, "monotone"),
    }
    rows = {}
    for name, (data, options, move) in cases.items():
        given = sampler_input(data, clusters=1, **options)
        full = SweepOptions(probit=move == "probit")  # or it would replace the move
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


def by_step() -> pd.DataFrame:
    """Where a sweep's time goes."""
    cases = {
        "skew-normal": (designs.simulate(designs.SIMULATION_1, 1000, 0), {}),
        "skew-t, with a missingness model": (
            designs.simulate(designs.SIMULATION_1, 1000, 0, df=5, missing=0.2),
            {"family": "skew-t", "missingness": "~ q"},
        ),
    }
    columns, rng = {}, np.random.default_rng(1)
    for name, (table, options) in cases.items():
        given = sampler_input(table, **options)
        data, priors = given.data, given.priors
        state = new_state(
            data, sweeper(given, SweepOptions(), 600)(1)[0].at((0, 0)), priors
        )
        steps = list_steps(data, priors, SweepOptions())
        columns[name] = {}
        for (
            step
        ) in steps:  # each is repeated, after whole sweeps have drawn what it needs
            sweep(data, state, steps, rng, 2)
            seconds = [
                timed(partial(sweep, data, state, [step], rng, 300))[1]
                for _ in range(3)
            ]
            columns[name][take_apart(step)[0].__name__] = 1e6 * np.median(seconds) / 300
    order = list(columns["skew-t, with a missingness model"])
    return (
        pd.DataFrame(columns)
        .loc[order]
        .round()
        .astype("Int64")
        .reset_index(names="step")
    )


def main() -> None:
    store(gains(), "speed_gains")
    store(by_step(), "speed_by_step")
