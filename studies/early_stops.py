"""Does `select` ever stop a model that would have won?"""

import importlib
from typing import Any
from unittest import mock

import pandas as pd

import msnmix
from msnmix.runner.surplus import hopeless
from studies.common import replicates, store
from studies.real_data import held_out_cohorts


def one(name: str, arguments: dict[str, Any]) -> pd.DataFrame:
    """Every model runs to its end, and those that the rule would stop are noted."""
    noted: list[tuple[str, int]] = []

    def spare(trials: Any) -> list[Any]:
        noted.extend(hopeless(trials))
        return []

    options = {"clusters": range(1, 5), "max_draws": 2000, "rng": 1, "cores": 1}
    module = importlib.import_module("msnmix.api.select")
    with mock.patch.object(module, "hopeless", spare):
        table = msnmix.select(**arguments | options, progress=False).table
    best, stopped = table["clusters"][table["best"]].item(), [K for _, K in noted]
    row = {"cohort": name, "best": best, "would_stop": " ".join(map(str, stopped))}
    return pd.DataFrame([row | {"wrongly": best in stopped}])


def main() -> None:
    store(replicates(one, held_out_cohorts().items()), "early_stops")
