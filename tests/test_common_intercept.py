"""An intercept that the clusters share."""

import numpy as np
import pandas as pd
import pytest
from helpers import assert_twins, mean, quick, study_of

import msnmix

RNG = np.random.default_rng(0)
DATA = pd.DataFrame({"patient": np.arange(400) // 4, "week": np.arange(400) % 4})
DATA["x"], DATA["sex"] = (
    RNG.normal(size=100).repeat(4),
    np.resize(list("ffm"), 100).repeat(4),
)
DATA["y"] = 20 + (-1.0) ** DATA["patient"] * DATA["week"] + 0.5 * DATA["x"]
DATA["y"] += RNG.normal(size=100).repeat(4) + RNG.normal(0, 0.5, 400)
TIMED = {"formula": "y ~ 0 + week", "time": "week", "visit": None}
PLANNED = {"formula": "y ~ 0", "shared": "~ 0 + week", "visit": "week"}
MODEL = {"subject": "patient", "family": "normal", "clusters": 2}


@pytest.mark.parametrize("layout", [TIMED, PLANNED], ids=["time", "visit"])
def test_the_clusters_start_together(layout, tmp_path):
    fit = quick(DATA, common="~ 1 + x", warmup=200, draws=200, **MODEL, **layout)
    fit.save(tmp_path / "fit.nc")
    for each in fit, msnmix.load(tmp_path / "fit.nc"):
        start = each.posterior["trajectory"].to_numpy()[..., 0]
        assert np.allclose(start[..., 0], start[..., 1])
        assert each.study.common == ["Intercept", "x"]
    assert np.abs(mean(fit, "beta_common") - [20, 0.5]).max() < 4 / np.sqrt(100)


def test_which_intercept_is_meant():
    def study(formula, common):
        return study_of(DATA, formula, time="week", common=common)

    with pytest.warns(msnmix.DataWarning, match="intercept is common"):
        alone = study("y ~ week + sex", "~ 1")
    assert (alone.X.names, alone.common) == (["week", "sex[T.m]"], ["Intercept"])
    with pytest.warns(msnmix.DataWarning, match="1 in common= was left out"):
        assert_twins(study("y ~ 1 + week", "~ 1 + x"), study("y ~ week", "~ x"))
    assert study("y ~ 0 + C(week)", "~ x").common == ["x"]
    with pytest.raises(msnmix.DataError, match="each cluster has its own"):
        study_of(DATA, "y ~ sex", common="~ 1")


def test_an_older_fit_keeps_its_meaning(tmp_path):
    """Earlier releases stored the 1 as it was typed, and gave it no coefficient."""
    fit = quick(DATA, common="~ x", **MODEL, **TIMED)
    fit.study.formulas["common"].text = "1 + x"
    fit.save(tmp_path / "old.nc")
    old = msnmix.load(tmp_path / "old.nc")
    assert old.study.common == ["x"]
    assert old.trajectories({"week": [0, 1]}).equals(fit.trajectories({"week": [0, 1]}))


def test_an_older_checkpoint_is_not_resumed_with_another_meaning(tmp_path):
    options = MODEL | TIMED | {"checkpoint": tmp_path / "run.npz"}
    quick(DATA, common="~ x", **options)  # what "~ 1 + x" used to give the sampler
    with pytest.raises(msnmix.DataError, match="another model"):
        quick(DATA, common="~ 1 + x", **options)
