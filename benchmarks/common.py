"""Clocks, the data, and the measure: the smallest ESS per CPU second."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import msnmix
from msnmix.api.options import sort_options
from msnmix.base.array_types import Floats
from msnmix.data.study import build_study
from msnmix.model.parameters import Parameters
from msnmix.posterior.diagnostics import ess_bulk
from msnmix.runner.sampler_input import SamplerInput, choose_prior
from msnmix.sampler.chain import advance
from msnmix.sampler.starts import start_chains
from msnmix.sampler.sweep import SweepOptions
from studies import designs
from studies.common import LONG

ROOT = Path(__file__).resolve().parent.parent
MODEL: dict[str, Any] = LONG | {"clusters": 3, "membership": "~ w", "progress": False}


class Row(NamedTuple):
    measure: str
    target: str
    result: str
    met: bool
    detail: str


def timed(
    work: Callable[[], Any], clock: Callable[[], float] = time.process_time
) -> tuple[Any, float]:
    start = clock()
    return work(), clock() - start


def simulation_1() -> tuple[pd.DataFrame, str]:
    """The authors' own data set if it is at hand, or else one from the same design."""
    path = ROOT.parent / "shared" / "data" / "bayesmsn_example1.csv"
    if not path.exists():
        return designs.simulate(
            designs.SIMULATION_1, 1000, 0
        ), "simulated from its design"
    wide = (
        pd.read_csv(path)
        .rename(columns={"X2": "x", "W2": "w"})
        .reset_index(names="subject")
    )
    long = wide.melt(["subject", "x", "w"], ["Y1", "Y2", "Y3", "Y4"], "visit", "y")
    return long, "from the BayesMSN package"


def smallest_ess(*arrays: Floats) -> float:
    """Over every entry that varies, of (chain, draw, ...) arrays."""
    x = np.concatenate([np.reshape(a, (*a.shape[:2], -1)) for a in arrays], axis=2)
    x = np.moveaxis(x, 2, 0)
    return float(ess_bulk(x[np.ptp(x, axis=(1, 2)) > 0]).min())


def ess_of(theta: Parameters, everything: bool = False) -> float:
    """Over β, ψ, Σ and δ; with `everything`, ν, γ and σ² too."""
    delta = theta.delta - theta.delta[:, :, -1:]
    rest = [1 / theta.nu, theta.gamma, theta.sigma] if everything else []
    return smallest_ess(theta.beta, theta.psi, theta.Sigma, delta, *rest)


def whole_fit(data: pd.DataFrame, **options: Any) -> tuple[msnmix.Fit, float]:
    """Four chains of 1000 + 1000 on one core, and the CPU seconds of the whole call."""
    usual = {"draws": 1000, "cores": 1, "rng": 1}
    return timed(lambda: msnmix.fit(data, "y ~ x", **MODEL | usual | options))


def sampler_input(
    data: pd.DataFrame, formula: str = "y ~ x", **options: Any
) -> SamplerInput:
    design, settings, _ = sort_options(MODEL | options)
    return choose_prior(build_study(data, formula, **design), settings, None)


def sweeper(
    given: SamplerInput, plan: SweepOptions, warmup: int = 20
) -> Callable[[int], tuple[Parameters, float]]:
    """A function that runs sweeps of a warm chain: the draws, and CPU seconds a sweep."""
    data, priors = given.data, given.priors
    (chain,) = start_chains(data, plan, priors, 1, np.random.default_rng(1))
    chain = advance(data, plan, chain, warmup, keep=False)[0]

    def run(sweeps: int) -> tuple[Parameters, float]:
        (_, draws), seconds = timed(
            lambda: advance(data, plan, chain, sweeps, keep=True)
        )
        return draws.theta.at(None), seconds / sweeps

    return run
