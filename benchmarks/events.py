"""What a time to an event adds to a fit, and how that grows with the subjects."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.common import SEEDS, Row, compile_for, ratio_row, record, whole_fit
from studies.survival_references import LIVER, liver

DEATH = {"survival": "Surv(end, status == 2) ~ age10"}


def _tenfold(data: pd.DataFrame) -> pd.DataFrame:
    """Ten copies of each patient, whose outcomes and times differ by a hundredth."""
    rng, copies = np.random.default_rng(0), []
    for copy in range(10):
        bili = data["bili"] * np.exp(rng.normal(0, 0.01, len(data)))
        copies.append(
            data.assign(
                id=data["id"] + 1000 * copy,
                bili=bili,
                end=data["end"] * (1 + copy / 1000),
            )
        )
    return pd.concat(copies, ignore_index=True)


def _ratio(measure: str, *pair: tuple[pd.DataFrame, dict[str, Any]]) -> Row:
    """The CPU seconds of the first whole default fit over those of the second, in turns."""
    for data, options in pair:
        compile_for(data, **LIVER | options)
    times = [
        [whole_fit(data, **LIVER | options, rng=seed)[1] for data, options in pair]
        for seed in SEEDS
    ]
    return ratio_row(
        measure,
        (a / b for a, b in times),
        "{:.1f} s against {:.1f}".format(*np.median(times, axis=0)),
    )


def costs() -> Iterator[Row]:
    data = liver()
    for hazard in ("weibull", "spline"):
        event = DEATH | {"hazard": hazard}
        yield _ratio(
            f"With the event over without, {hazard}", (data, event), (data, {})
        )
        yield _ratio(
            f"3,120 subjects over 312, {hazard}", (_tenfold(data), event), (data, event)
        )


def main() -> None:
    record("events", costs)
