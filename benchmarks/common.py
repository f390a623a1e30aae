"""Clocks, the data, and the measure: the smallest ESS per CPU second."""

import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import msnmix
from msnmix.api.options import sort_options
from msnmix.base.array_types import Floats
from msnmix.data.choosing_a_study import study_for
from msnmix.model.parameters import Parameters
from msnmix.model.updates.sweep_options import SweepOptions
from msnmix.posterior.diagnostics import ess_bulk
from msnmix.runner.sampler_input import SamplerInput, choose_prior
from msnmix.sampler.chain import advance
from msnmix.sampler.starts import start_chains
from studies import designs
from studies.common import LONG, PAPERS, store

ROOT = Path(__file__).resolve().parent.parent
MODEL: dict[str, Any] = LONG | {"formula": "y ~ x", "clusters": 3, "membership": "~ w"}
MODEL["family"] = "skew-normal"


SEEDS = (1, 2, 3)


class Row(NamedTuple):
    measure: str
    result: str
    detail: str


class Run(NamedTuple):
    ess: float
    seconds: float


def rounded(x: float) -> str:
    """To three digits, without an exponent."""
    return np.format_float_positional(x, 3, fractional=False, trim="-")


def ratio_row(measure: str, ratios: Iterable[float], detail: str) -> Row:
    """The median, with the range after the detail."""
    least, median, most = map(rounded, np.quantile(list(ratios), [0, 0.5, 1]))
    return Row(measure, f"{median} ×", f"{detail}. From {least} to {most}")


def against(measure: str, ours: list[Run], theirs: list[Run], more: str = "") -> Row:
    """Our ESS per CPU second over theirs, seed by seed."""
    said = [f"{e:.0f} in {rounded(s)} s" for e, s in np.median([ours, theirs], axis=1)]
    ratios = (
        a.ess / a.seconds / (b.ess / b.seconds)
        for a, b in zip(ours, theirs, strict=True)
    )
    return ratio_row(measure, ratios, f"ESS {said[0]}, against {said[1]}{more}")


def record(name: str, *measures: Callable[[], Iterable[Row]]) -> None:
    """Take the measures, and store them as one table."""
    rows = []
    for measure in measures:
        for row in measure():
            print(*row, sep=" | ", flush=True)
            rows.append(row)
    store(pd.DataFrame(rows), f"speed_{name}")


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


def ess_of(theta: Parameters) -> float:
    """Over the coefficients, ψ, Σ or D, the error's sd, and δ."""
    delta = theta.delta - theta.delta[:, :, -1:]
    return smallest_ess(
        theta.beta, theta.xi, theta.psi, theta.Sigma, theta.residual_sd, delta
    )


def whole_fit(data: Any, **options: Any) -> tuple[msnmix.Fit, float]:
    """A fit of the papers' model on one core, and the CPU seconds of the whole call."""
    return timed(
        lambda: msnmix.fit(data, cores=1, **PAPERS | options | {"progress": False})
    )


def compile_for(data: Any, **options: Any) -> None:
    whole_fit(data, **options | {"warmup": 300, "draws": 10, "rng": 0})


def prepared(data: pd.DataFrame, formula: str, **options: Any) -> SamplerInput:
    design, settings, _ = sort_options(PAPERS | options)
    return choose_prior(study_for(data, formula, **design), settings, None)


def sampler_input(data: pd.DataFrame, **options: Any) -> SamplerInput:
    return prepared(data, **MODEL | options)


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
