"""Small tools that several test files use."""

import warnings

import numpy as np
import pandas as pd

import msnmix
from msnmix.data.choosing_a_study import study_for
from msnmix.readers.formats import as_frame

LONG = {"subject": "id", "visit": "month"}
SHORT = {"chains": 2, "warmup": 30, "draws": 40, "rng": 1}


def quick(data, formula="y ~ sex", **options):
    """A fit far too short to converge, for tests that are not about its values."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", msnmix.ConvergenceWarning)
        return msnmix.fit(data, formula, **(LONG | SHORT | options))


def mean(fit, name):
    return fit.posterior[name].mean(["chain", "draw"])


def assert_same_within_monte_carlo_error(a, b):
    """Two summary tables of the same quantities, compared row by row."""
    varies = a["sd"].to_numpy() > 0
    errors = [(t["sd"] / np.sqrt(t["ess_bulk"])).to_numpy()[varies] for t in (a, b)]
    gap = (a["mean"].to_numpy() - b["mean"].to_numpy())[varies]
    assert np.abs(gap / np.hypot(*errors)).max() < 4.5


def small_trial(n=30, weeks=(0, 4, 8)):
    """Long data with nothing wrong in them, and two missed visits."""
    rng, J = np.random.default_rng(0), len(weeks)
    data = pd.DataFrame(
        {
            "patient": np.arange(1, n + 1).repeat(J),
            "week": np.tile(weeks, n),
            "arm": np.resize(["Placebo", "Active"], n).repeat(J),
            "age": rng.integers(40, 70, n).repeat(J),
            "score": (rng.normal(9, 2, n).repeat(J) + rng.normal(size=n * J)).round(2),
        }
    )
    data.loc[[4 * J - 1, 9 * J - 1], "score"] = np.nan
    return data


def study_of(data, formula="score ~ arm + age", **options):
    """What `fit` makes of the data, short of sampling."""
    options = {
        "subject": "patient",
        "visit": None if "time" in options else "week",
    } | options
    return study_for(as_frame(data, options["subject"]), formula, **options)


def assert_twins(a, b):
    """Two studies give the sampler the same arrays, and so the same draws."""
    for name in "YXUW":
        assert np.array_equal(
            getattr(a.data, name), getattr(b.data, name), equal_nan=True
        )


def null_trial(n=(200, 200), sd=(1, 1), skewed=False, dropout=0.3, weeks=(4, 8, 12)):
    """Arms "pbo" and "drug" whose outcomes have, in every pattern of dropout, one mean."""
    rng, J, arms = np.random.default_rng(0), len(weeks), []
    for name, size, scale in zip(["pbo", "drug"], n, sd, strict=True):
        level = rng.exponential(size=size) if skewed else rng.normal(size=size)
        Y = scale * (level[:, None] + 0.5 * rng.normal(size=(size, J)))
        seen = np.where(
            np.arange(size) < dropout * size, 1 + np.arange(size) % (J - 1), J
        )
        Y -= pd.DataFrame(Y).groupby(seen).transform("mean").to_numpy()
        Y[np.arange(J) >= seen[:, None]] = np.nan
        arms.append(pd.DataFrame(Y, columns=weeks).assign(arm=name))
    wide = pd.concat(arms, ignore_index=True).reset_index(names="id")
    long = wide.melt(["id", "arm"], var_name="month", value_name="y")
    return long.astype({"month": int}).sort_values(["id", "month"], ignore_index=True)
