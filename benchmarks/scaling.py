"""How time and memory grow, and what starting up costs."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.common import MODEL, Row, sampler_input, simulation_1, sweeper
from msnmix.sampler.state import new_state
from msnmix.sampler.sweep import SweepOptions, list_steps
from studies import designs


def in_new_process(code: str, **env: str) -> tuple[float, float]:
    """Wall seconds, and the peak GiB of the process together with its workers."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-W", "ignore", "-c", code],
        env=os.environ | env,
        stdout=subprocess.DEVNULL,
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(
                peak,
                sum(p.memory_info().rss for p in [process, *process.children(True)]),
            )
        time.sleep(0.05)
    if process.returncode:
        raise RuntimeError(f"failed: {code}")
    return time.perf_counter() - start, peak / 2**30


def fit_in_new_process(
    data: pd.DataFrame, then: str, options: dict[str, int], **env: str
) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        data[["subject", "visit", "x", "w", "y"]].to_pickle(
            path := Path(folder, "data")
        )
        call = f"msnmix.fit(pandas.read_pickle({str(path)!r}), 'y ~ x', "
        call += f"rng=1, **{MODEL | options})"
        return in_new_process(f"import msnmix, pandas; {call}{then}", **env)


def with_subjects() -> Iterator[Row]:
    found, chains = {}, {}
    for n in (10_000, 100_000, 1_000_000):
        data = designs.simulate(designs.SIMULATION_1, n, 0, missing=0.1)
        found[n] = fit_in_new_process(
            data, ".waic()", {"chains": 2, "warmup": 10, "draws": 10}
        )
        chains[n] = sweeper(sampler_input(data), SweepOptions(), 1)
    rounds = [
        {n: run(5_000_000 // n)[1] for n, run in chains.items()} for _ in range(5)
    ]
    sweep = pd.DataFrame(rounds).median()
    for n, limit in ((100_000, 1), (1_000_000, 4)):
        (seconds, memory), ratio = found[n], sweep[n] / sweep[n // 10]
        detail = (
            f"{1000 * sweep[n]:.0f} ms against {1000 * sweep[n // 10]:.1f} (medians)"
        )
        yield Row(
            f"A sweep at n = {n:,}, against a tenth of that",
            "≤ 12 ×",
            f"{ratio:.1f} ×",
            ratio <= 12,
            detail,
        )
        detail = f"two workers, 20 sweeps each; {seconds:.0f} s against {found[n // 10][0]:.0f}"
        yield Row(
            f"Memory at n = {n:,}, WAIC included",
            f"< {limit} GiB",
            f"{memory:.2f} GiB",
            memory < limit,
            detail,
        )


def starting_up() -> Iterator[Row]:
    data, _ = simulation_1()
    with tempfile.TemporaryDirectory() as cache:
        first, later = (
            fit_in_new_process(data, "", {}, NUMBA_CACHE_DIR=cache)[0] for _ in range(2)
        )
    detail = f"Simulation 1 with the defaults; {later:.0f} s the next time"
    yield Row(
        "First call after installing", "≤ 60 s", f"{first:.0f} s", first <= 60, detail
    )
    imports = in_new_process("import msnmix")[0]
    usage = in_new_process("import msnmix.cli; msnmix.cli.main(['--help'])")[0]
    yield Row(
        "import msnmix; msnmix --help",
        "≤ 1 s",
        f"{imports:.2f} s; {usage:.2f} s",
        max(imports, usage) <= 1,
        "",
    )
    short = {"clusters": 1, "warmup": 0, "draws": 10}
    overhead = float(
        np.median([fit_in_new_process(data, "", short)[0] for _ in range(3)])
    )
    yield Row(
        "Overhead of a later run",
        "≤ 4 s",
        f"{overhead:.1f} s",
        overhead <= 4,
        "a new process that fits ten draws",
    )


def with_visits_and_clusters() -> pd.DataFrame:
    rows = []
    for J, K in [(4, 1), (4, 2), (4, 3), (4, 5), (4, 10), (10, 3), (20, 3), (40, 3)]:
        beta = np.zeros((K, 2, J))
        beta[:, 0] = 6.0 * np.arange(K)[:, None]
        data = designs.simulate(
            {"beta": beta, "psi": 1, "Sigma": 0.5 * np.eye(J) + 0.5},
            1000,
            0,
            missing=0.2,
        )
        given = sampler_input(data, clusters=K)
        seconds = sweeper(given, SweepOptions(), 5)(1200 // J)[1]
        rows.append((J, K, len(given.data.patterns.seen), round(1000 * seconds, 1)))
    return pd.DataFrame(rows, columns=["visits", "clusters", "patterns", "ms a sweep"])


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
        state = new_state(data, sweeper(given, SweepOptions())(1)[0].at((0, 0)), priors)
        steps = list_steps(data, priors, SweepOptions())
        times = np.zeros((400, len(steps)))
        for sweep, s in np.ndindex(times.shape):
            state.tuned, start = sweep + 21, time.perf_counter()
            steps[s](data, state, rng)
            times[sweep, s] = 1e6 * (time.perf_counter() - start)
        columns[name] = pd.Series(
            times.mean(axis=0), [getattr(s, "func", s).__name__ for s in steps]
        )
    order = columns["skew-t, with a missingness model"].index
    return (
        pd.DataFrame(columns)
        .loc[order]
        .round()
        .astype("Int64")
        .reset_index(names="step")
    )
