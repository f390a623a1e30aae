"""Imputation and treatment effects, as a trial statistician would use them."""

import numpy as np
import pandas as pd
import pytest
from helpers import LONG, quick

import msnmix

ARMS = {"arm": "arm", "reference": "placebo"}


@pytest.fixture(scope="module")
def data():
    """Three arms. Patient 0 has no follow-up, 1 a gap, and 2 leaves after one visit."""
    rng = np.random.default_rng(0)
    people = pd.DataFrame(
        {
            "id": range(150),
            "arm": ["high", "high", "low", "low", "placebo", "placebo"] * 25,
            "base": rng.normal(20, 3, 150),
        }
    )
    beta = [[[-2, -4, -6], [1, 2, 2], [2, 4, 6], [1, 1, 1]]]
    frame = msnmix.simulate(
        people,
        "y ~ arm + base",
        beta=beta,
        psi=2,
        df=6,
        Sigma=np.eye(3) + 1,
        visits=[1, 2, 3],
        rng=rng,
        **LONG,
    )
    Y = frame["y"].to_numpy().reshape(150, 3).copy()
    Y[0], Y[1, 1], Y[2, 1:], Y[10::7, 2] = (np.nan,) * 4
    return frame.assign(y=Y.ravel())


@pytest.fixture(scope="module")
def fit(data):
    return quick(data, "y ~ arm * base", family="skew-t", warmup=100, draws=100)


def values(fit, **options):
    return fit.impute(5, rng=1, **options)["y"].to_numpy(copy=True).reshape(5, 150, 3)


@pytest.mark.parametrize("strategy", ["MAR", "J2R", "CR", "CIR", "LMCF", "RTB"])
def test_observed_values_never_change(data, fit, strategy):
    Y = values(
        fit, strategy=strategy, baseline="base", delta=3, carry="conditional", **ARMS
    )
    observed = data["y"].to_numpy().reshape(150, 3)
    assert np.isfinite(Y).all() and np.all((observed == Y) | np.isnan(observed))


def test_gaps_and_the_reference_arm_stay_mar(data, fit):
    change = values(fit, strategy="J2R", delta=5, **ARMS) - values(fit)
    assert np.allclose(change[:, 1], 0)
    assert np.allclose(change[:, (data["arm"] == "placebo")[::3]], 0)
    assert np.all(change[:, 0] > 5) and np.all(change[:, 2, 1:] > 5)


def test_a_strategy_for_each_subject_and_events(fit):
    mar, j2r = values(fit), values(fit, strategy="J2R", **ARMS)
    mixed = values(fit, strategy={2: "J2R"}, events={2: 3}, **ARMS)
    assert np.allclose(mixed[:, 2, 2], j2r[:, 2, 2])
    mixed[:, 2, 2] = mar[:, 2, 2]
    assert np.allclose(mixed, mar)
    with pytest.warns(msnmix.DataWarning, match="1 outcome.* fitted again"):
        early = values(fit, strategy={1: "J2R"}, events={1: 2}, **ARMS)
    assert not np.allclose(early[:, 1, 1], mar[:, 1, 1])


def test_deltas_by_arm_and_visit(fit):
    change = values(
        fit, delta={"low": {2: 1, 3: 10}}, carry="cumulative", **ARMS
    ) - values(fit)
    assert np.allclose(change[:, 2], [0, 1, 11]) and np.allclose(change[:, 0], 0)


def test_effects_are_pooled_ancovas_of_the_imputations(fit):
    options = ARMS | {"strategy": "CR", "rng": 1}
    effects = msnmix.trial_effect(fit, m=20, **options)
    assert " ".join(effects) == "arm visit estimate se df lower upper p mcse fmi"
    estimates, errors = [], []
    for _, one in fit.impute(20, **options).query("month == 3").groupby(".imp"):
        F = np.column_stack([np.ones(150), one["arm"] == "high", one["arm"] == "low"])
        F = np.hstack([F, F * (one[["base"]] - one["base"].mean()).to_numpy()])
        beta, squares = np.linalg.lstsq(F, one["y"])[:2]
        estimates.append(beta[:3])
        errors.append(np.sqrt(np.diag(np.linalg.inv(F.T @ F))[:3] * squares / 144))
    expected = msnmix.pool(estimates, errors, df=144)
    assert np.allclose(effects.query("visit == 3").iloc[:, 2:], expected[1:])
    means = msnmix.trial_effect(fit, m=20, means=True, **options)
    assert np.allclose(
        means.query("visit == 3 and arm == 'placebo'").iloc[:, 2:], expected[:1]
    )


def test_layouts(fit):
    mice, sas = (fit.impute(2, layout=layout, rng=1) for layout in ("mice", "sas"))
    assert mice[".imp"].unique().tolist() == [0, 1, 2] and mice[".id"].max() == 450
    assert mice.groupby(".imp")["y"].count().tolist() == [424, 450, 450]
    assert sas["_Imputation_"].unique().tolist() == [1, 2]
    assert np.array_equal(sas["y"], mice["y"][450:])


def test_a_mixture_with_a_missingness_model_imputes_under_mar_only(data):
    fit = quick(data, "y ~ arm + base", clusters=2, missingness="~ 1")
    assert np.allclose((values(fit, delta=2) - values(fit))[:, 2], [0, 2, 2])
    with pytest.raises(msnmix.DataError, match="J2R is not defined for a mixture"):
        fit.impute(strategy="J2R", **ARMS)


def test_tipping_points_that_do_not_exist(data):
    complete = data.groupby("id").filter(lambda rows: rows["y"].notna().all())
    fit = quick(complete, "y ~ arm + base", family="normal")
    assert np.isinf(msnmix.tipping_point(fit, m=5, **ARMS)["delta"]).all()
    with pytest.warns(msnmix.DataWarning, match="not significant"):
        assert (
            msnmix.tipping_point(fit, m=5, alpha=1e-200, **ARMS)["delta"].isna().all()
        )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"arm": "group"}, "'group' is not in the model.*'arm', 'base'"),
        ({"reference": "Placebo"}, "no level 'Placebo'.*'high', 'low', 'placebo'"),
        ({"arm": "base"}, "has 150 values"),
        ({"strategy": "LOCF"}, "no strategy 'LOCF'.*'LMCF'"),
        ({"strategy": {999: "CR"}}, "subject 999"),
        ({"strategy": "LMCF"}, "need a baseline.*Subjects: 0"),
        ({"strategy": "RTB", "baseline": "bas"}, "'base', 'first'"),
        ({"delta": [1, 2]}, "delta must be"),
        ({"delta": {"drug": 1}}, "'high', 'low'"),
        ({"events": {2: 9}}, "no visit 9"),
        ({"m": 1}, "at least 2"),
    ],
)
def test_a_bad_assumption(fit, options, message):
    with pytest.raises(msnmix.DataError, match=message):
        msnmix.trial_effect(fit, **ARMS | {"m": 2} | options)


def test_an_arm_that_changes(data):
    switched = data.assign(
        arm=data["arm"].mask((data["id"] == 5) & (data["month"] == 3), "low")
    )
    with pytest.raises(
        msnmix.DataError, match=r"changes within subject 5.*high, low, placebo"
    ):
        msnmix.trial_effect(quick(switched, "y ~ arm"), **ARMS)
