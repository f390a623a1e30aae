"""Conditional means with their jackknife, against the default Bayesian analysis."""

import warnings
from functools import partial
from typing import Any

import pandas as pd

import msnmix
from benchmarks.common import Row, timed
from msnmix.runner.workers import one_thread
from studies.common import store
from studies.real_data import SHARED
from studies.trials import FORMULA, trial


def against_bayes(
    name: str, data: Any, model: dict[str, Any], arms: dict[str, Any]
) -> Row:
    """Both include the default fit, since conditional means take their model from it."""
    for _ in range(2):  # the first round compiles
        fit, fitting = timed(
            partial(msnmix.fit, data, family="normal", cores=1, rng=1, **model)
        )
        analyse = partial(msnmix.trial_effect, fit, strategy="J2R", **arms)
        bayes, exact = (
            timed(partial(analyse, method=m))[1] for m in ("bayes", "conditional-mean")
        )
    ratio = (fitting + exact) / (fitting + bayes)
    detail = f"After a fit of {fitting:.1f} s: {exact:.2f} s against {bayes:.2f}"
    return Row(name, "< 10 ×", f"{ratio:.2f} ×", ratio < 10, detail)


def main() -> None:
    model = {"formula": FORMULA, "subject": "subject", "visit": "visit"}
    large, arms = trial("normal", -0.8, 2000, 0), {"arm": "drug", "reference": 0}
    rows = [against_bayes("2,000 simulated patients", large, model, arms)]
    model = {
        "formula": "CHANGE ~ BASVAL + THERAPY",
        "subject": "PATIENT",
        "visit": "VISIT",
    }
    arms = {"arm": "THERAPY", "reference": "PLACEBO"}
    for by in (None, "THERAPY") if SHARED.exists() else ():
        name = "Antidepressant trial" + ", a covariance for each arm" * bool(by)
        rows.append(
            against_bayes(
                name, SHARED / "antidepressant.csv", model | {"covariance_by": by}, arms
            )
        )  # type: ignore[operator]
    store(pd.DataFrame(rows), "speed_trials")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with one_thread():
        main()
