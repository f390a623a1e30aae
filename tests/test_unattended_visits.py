"""A visit at which nobody has an outcome gives its covariates, and is left out."""

import numpy as np
import pandas as pd
import pytest
from helpers import assert_twins, quick, small_trial, study_of

import msnmix
from msnmix.data.matrices import study_from_arrays

ADAM = small_trial(weeks=(0, 4, 8, 12))
ADAM.loc[(ADAM["week"] == 0) | (ADAM["patient"] == 30), "score"] = np.nan
CLEAN = ADAM[ADAM["week"] > 0]
ADAM = ADAM[(ADAM["patient"] < 30) | (ADAM["week"] == 0)]  # who never came back
NAMES = {0: "Baseline", 4: "Week 4", 8: "Week 8", 12: "Week 12"}
WIDE = ADAM.pivot(index=["patient", "arm"], columns="week", values="score")
WIDE = WIDE.add_prefix("y").reset_index()
TRIAL = {"subject": "patient", "visit": "week", "family": "normal"}
pytestmark = pytest.mark.filterwarnings("error::msnmix.DataWarning")


def left_out(visits):
    return pytest.warns(msnmix.DataWarning, match=f"Left out visit {visits}, at which")


@pytest.mark.parametrize("lags", [False, True])
@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize("kind", ["numbers", "text", "factor"])
def test_empty_baseline_rows(kind, listed, lags):
    names = list(NAMES if kind == "numbers" else NAMES.values())
    weeks = ADAM["week"] if kind == "numbers" else ADAM["week"].map(NAMES)
    weeks = pd.Categorical(weeks, names, ordered=True) if kind == "factor" else weeks
    with left_out(names[0]):
        study = study_of(
            ADAM.assign(week=weeks), visits=names if listed else None, lags=lags
        )
    assert_twins(study, study_of(CLEAN))
    assert study.table.visits.tolist() == names[1:]
    assert list(study.table.schedule) == names


def test_the_baseline_rows_give_their_covariates():
    first = ADAM["week"] == 0
    data = ADAM.assign(age=ADAM["age"][first], height=100 + ADAM["age"][first])
    with left_out(0):
        study = study_of(data)
    assert_twins(study, study_of(CLEAN))
    assert np.array_equal(study.table.others["height"].values, 100 + ADAM["age"][first])


def test_a_value_that_only_the_baseline_has_is_no_category():
    data = ADAM.assign(arm=ADAM["arm"].where(ADAM["week"] > 0, "None yet"))
    with left_out(0):
        study = study_of(data.query("patient < 30"))
    assert_twins(study, study_of(CLEAN.query("patient < 30")))


def test_a_listed_visit_stays_only_for_the_lags():
    for lags, gone, kept in [
        (True, "2, 16", [4, 6, 8, 12]),
        (False, "2, 6, 16", [4, 8, 12]),
    ]:
        with left_out(gone):
            study = study_of(CLEAN, visits=[2, 4, 6, 8, 12, 16], lags=lags)
        assert study.table.visits.tolist() == kept


def test_an_empty_column_of_wide_data_or_of_a_matrix():
    with left_out("y0"):
        study = study_of(WIDE, "y0 + scale(y4) + y8 ~ arm", visit=None)
    assert study.left == "scale(y4) + y8"
    assert_twins(study, study_of(WIDE, "scale(y4) + y8 ~ arm", visit=None))
    Y, X = WIDE.filter(like="y").to_numpy(), np.random.default_rng(0).random((30, 4, 1))
    with left_out(1):
        study = study_from_arrays(Y, None, main=X)
    assert_twins(study, study_from_arrays(Y[:, 1:], None, main=X[:, 1:]))


@pytest.mark.parametrize("covariance", ["us", "ar1h"])
def test_new_subjects_come_in_the_same_layout(covariance, tmp_path):
    data = ADAM.assign(week=ADAM["week"].map(NAMES))
    with left_out("Baseline"):
        fit = quick(data, "score ~ arm", covariance=covariance, **TRIAL)
    clean = quick(CLEAN, "score ~ arm", covariance=covariance, **TRIAL)
    fit.save(tmp_path / "fit.nc")
    for each in fit, msnmix.load(tmp_path / "fit.nc"):
        assert np.array_equal(each.predict(data)["mean"], clean.predict(CLEAN)["mean"])
        assert len(each.predict(data.tail(1))) == 3
