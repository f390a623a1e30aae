"""Measure everything in one run, and write the tables that the book shows."""

import importlib.metadata
import os
import platform
import re
import warnings
from pathlib import Path

import pandas as pd

from benchmarks import efficiency, growth, large_input, scaling, trials
from benchmarks.common import simulation_1
from msnmix.runner.workers import one_thread
from studies.common import store


def machine() -> pd.DataFrame:
    info = Path("/proc/cpuinfo")
    names = (
        re.findall(r"model name\s*: (.*)", info.read_text()) if info.exists() else []
    )
    libraries = ["numpy", "numba", "numpyro", "jax", "scikit-learn"]
    facts = {
        "Processor": f"{names[0] if names else platform.processor()}, {os.cpu_count()} cores",
        "Python": f"{platform.python_version()} on {platform.system()}",
        "Libraries": ", ".join(
            f"{name} {importlib.metadata.version(name)}" for name in libraries
        ),
        "Simulation 1": simulation_1()[1],
    }
    return pd.DataFrame(facts.items(), columns=["item", "value"])


warnings.simplefilter("ignore")  # many of these fits are too short to converge
rows = []
with one_thread():
    for measure in (
        efficiency.against_other_samplers,
        efficiency.against_em,
        efficiency.on_two_cores,
        efficiency.imputing,
        scaling.starting_up,
        scaling.with_subjects,
    ):
        for row in measure():
            rows.append(row)
            print(*row, sep=" | ", flush=True)
    store(pd.DataFrame(rows), "speed")
    store(machine(), "speed_machine")
    for table in (efficiency.gains, scaling.with_visits_and_clusters, scaling.by_step):
        store(found := table(), f"speed_{table.__name__}")
        print(found.to_string(index=False), flush=True)
    growth.main()
    trials.main()
    large_input.main()
