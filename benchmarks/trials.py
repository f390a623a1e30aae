"""Conditional means with their jackknife, against the default Bayesian analysis."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import msnmix
from benchmarks.common import Row, record, timed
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
    return Row(name, f"{ratio:.2f} ×", detail)


def conditional_means() -> Iterator[Row]:
    model = {"formula": FORMULA, "subject": "subject", "visit": "visit"}
    large, arms = trial("normal", -0.8, 2000, 0), {"arm": "drug", "reference": 0}
    yield against_bayes("2,000 simulated patients", large, model, arms)
    model = {
        "formula": "CHANGE ~ BASVAL + THERAPY",
        "subject": "PATIENT",
        "visit": "VISIT",
    }
    arms, file = (
        {"arm": "THERAPY", "reference": "PLACEBO"},
        SHARED / "antidepressant.csv",
    )
    for by in (None, "THERAPY") if SHARED.exists() else ():
        name = "Antidepressant trial" + ", a covariance for each arm" * bool(by)
        yield against_bayes(name, file, model | {"covariance_by": by}, arms)


def main() -> None:
    record("trials", conditional_means)
