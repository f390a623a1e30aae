"""Write the tables of the book's page on speed: all, or those that are named."""

import importlib.metadata
import os
import platform
import re
import sys
import warnings
from pathlib import Path

import pandas as pd

from benchmarks.common import simulation_1
from msnmix.runner.workers import one_thread
from studies.common import store


def machine() -> pd.DataFrame:
    info = Path("/proc/cpuinfo")
    names = (
        re.findall(r"model name\s*: (.*)", info.read_text()) if info.exists() else []
    )
    libraries = ["numpy", "numba", "numpyro", "nutpie", "jax", "scikit-learn"]
    facts = {
        "Processor": f"{names[0] if names else platform.processor()}, {os.cpu_count()} cores",
        "Python": f"{platform.python_version()} on {platform.system()}",
        "Libraries": ", ".join(
            f"{name} {importlib.metadata.version(name)}" for name in libraries
        ),
        "Simulation 1": simulation_1()[1],
    }
    return pd.DataFrame(facts.items(), columns=["item", "value"])


PARTS = [
    "peers",
    "growth",
    "events",
    "first_release",
    "waiting",
    "scaling",
    "steps",
    "moves",
    "trials",
    "large_input",
]
if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"There is no benchmark {min(unknown)}. Choose from {', '.join(PARTS)}.")
warnings.simplefilter("ignore")  # many of these fits are too short to converge
store(machine(), "speed_machine")
with one_thread():
    for part in sys.argv[1:] or PARTS:
        importlib.import_module(f"benchmarks.{part}").main()
