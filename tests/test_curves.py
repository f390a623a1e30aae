"""Curves at the right covariates, and only where a cluster has members."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.interpolate import BSpline

import msnmix
from msnmix import DataError, Fit
from msnmix.data.choosing_a_study import study_for
from msnmix.model.observations import blank_parameters
from msnmix.posterior.record import Record
from msnmix.posterior.variables import to_dataset
from msnmix.report.conclusions import conclusions
from msnmix.report.printed import cluster_table

RECORD = Record({"family": "normal", "rng": 1}, converged=True)
LAYOUTS = ["time", "visit"]


def cohort(n=300, planned=False):
    """Six records a subject over ten years. `age` grows with the time `t`."""
    rng = np.random.default_rng(0)
    t = np.tile(np.arange(0.0, 11, 2), n) if planned else rng.uniform(0, 10, 6 * n)
    data = pd.DataFrame({"id": np.arange(6 * n) // 6, "t": t})
    data["g"], data["entry"] = data["id"] % 2, rng.normal(70, 5, n)[data["id"]]
    data["noise"], data["y"] = rng.normal(size=(2, 6 * n))
    return data.assign(age=data["entry"] + data["t"])


def with_coefficients(data, terms, layout="time"):
    """A fit of one draw, in which these terms have these coefficients at all times."""
    right = " + ".join(terms)
    if layout == "time":
        study = study_for(data, f"y ~ {right}", "t", subject="id")
        names = study.terms["main"].names
    else:
        study = study_for(data, "y ~ 1", subject="id", visit="t", shared=f"~ {right}")
        names = study.terms["shared"].names
    theta = blank_parameters(study.data, K=1)
    theta.residual_sd[:] = 1.0
    theta.xi[0] = [terms.get(name.replace("[T.True]", ""), 0) for name in names]
    return Fit(study, to_dataset(study, theta.at((None, None))), RECORD)


def curve(fit, times, **at):
    at |= {"t": times} if fit.study.data.timed else {}
    return fit.trajectories(at)["mean"].to_numpy()


TIMES = np.arange(0.0, 11, 2)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_growing_covariate_stands_at_everybodys_mean_despite_dropout(layout):
    whole = cohort(planned=True)
    data = whole[whole["t"] <= np.maximum(6 - (whole["entry"] - 70), 0)]
    truth = whole.groupby("t")["age"].mean()
    assert truth[10] - data.groupby("t")["age"].mean()[10] > 5
    assert np.allclose(
        curve(with_coefficients(data, {"age": 1}, layout), TIMES), truth, atol=0.3
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_centring_a_varying_covariate_leaves_the_curve_as_it_is(layout):
    data = cohort(planned=True).query("t <= 4 or id % 6 < 3").eval("x = noise + t / 5")
    centred = with_coefficients(data, {"g": 0, "x": 1, "g:x": 2}, layout)
    shifted = with_coefficients(
        data.eval("x = x + 2000"), {"g": -4000, "x": 1, "g:x": 2}, layout
    )
    assert np.allclose(curve(centred, TIMES), curve(shifted, TIMES) - 2000)


def test_under_staggered_entry_the_mean_is_of_those_in_the_study_then():
    data = cohort(600).rename(columns={"t": "years", "age": "t"})
    ages = np.array([65.0, 75, 85])
    seen = [data["years"][abs(data["t"] - age) < 1].mean() for age in ages]
    assert np.allclose(
        curve(with_coefficients(data, {"years": 1}), ages), seen, atol=0.5
    )


def test_a_basis_made_beforehand_is_traced_and_a_noisy_covariate_is_not():
    data, times = cohort(), np.linspace(0.1, 9.9, 50)
    spline = BSpline(np.r_[[0] * 4, 3.3, 6.6, [10] * 4], np.eye(6)[:, 1:5], 3)
    data[["b1", "b2", "b3", "b4"]] = spline(data["t"])
    fit = with_coefficients(data, {"b1": 5, "b2": -4, "b3": 3, "b4": -2, "noise": 1})
    truth = spline(times) @ [5, -4, 3, -2] + data["noise"].mean()
    assert np.allclose(curve(fit, times), truth, atol=0.01)


def test_categories_and_transformations_have_their_own_means():
    data, times = cohort(1000), np.array([1.0, 5, 9])
    data["ill"] = np.random.default_rng(1).random(len(data)) < data["t"] / 10
    data["x"] = np.exp(data["t"] / 5 + data["noise"])
    assert np.allclose(
        curve(with_coefficients(data, {"ill": 1}), times), times / 10, atol=0.03
    )
    fit = with_coefficients(data, {"log(x)": 1})
    assert np.allclose(curve(fit, times), times / 5, atol=0.06)
    assert np.allclose(curve(fit, times, x=np.e), 1)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_varying_covariate_cancels_from_a_contrast(layout):
    data = cohort(planned=True).query("t <= 4 or id % 6 < 3")
    fit = with_coefficients(data, {"g": 3, "age": 1, "noise": 1, "g:noise": 0}, layout)
    assert np.allclose(fit.contrast({"g": 1}, {"g": 0})["mean"], 3)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("made", "chosen"),
    [
        ("g * t", "g"),
        ("g * sin(t)", "g"),
        ("(g + 1) * t", "g"),
        ("g * entry", "g"),
        ("g * entry", "entry"),
        ("(entry - 70) ** 2", "entry"),
        ("sqrt(entry)", "entry"),
        ("entry > 72", "entry"),
        ("entry * noise", "noise"),
    ],
)
def test_a_column_computed_from_the_one_that_is_set_is_named(layout, made, chosen):
    data = cohort(60, layout == "visit").eval(f"made = {made}")
    fit = with_coefficients(
        data, dict.fromkeys(["g", "entry", "noise", "made"], 1), layout
    )
    for ask in (fit.trajectories, lambda at: fit.contrast(at, {chosen: 0})):
        with pytest.raises(
            DataError, match=f"'made' seems to be computed from '{chosen}'"
        ):
            ask({chosen: 1})
    with pytest.warns(msnmix.DataWarning, match="overruled"):
        gap = fit.contrast({chosen: 1}, {chosen: 0}, accept="computed-column")
    assert np.allclose(gap["mean"], 1)


def test_a_stored_curve_at_the_overall_mean_is_mended_on_loading(tmp_path):
    fit = with_coefficients(cohort(40), {"age": 1})
    flat = fit.posterior.assign(trajectory=0 * fit.posterior["trajectory"] + 75)
    Fit(fit.study, flat, RECORD).save(tmp_path / "fit.nc")
    back = msnmix.load(tmp_path / "fit.nc")
    assert np.allclose(back.posterior["trajectory"], fit.posterior["trajectory"])
    grid = {"t": back.posterior["time"]}
    assert np.allclose(
        back.summary("trajectory")["mean"], back.trajectories(grid)["mean"]
    )


def leavers(layout, **options):
    """Two far clusters, seen yearly from 41 to 63. All but four of the upper leave at 52."""
    data = pd.DataFrame({"id": range(60), "level": np.repeat([0.0, 50.0], 30)})
    data = data.merge(pd.DataFrame({"age": range(41, 64)}), how="cross")
    data["y"] = data["level"] + np.random.default_rng(0).normal(size=len(data))
    data = data.query("id < 34 or age <= 52")
    study = study_for(data, "y ~ 1", subject="id", **{layout: "age"}, **options)
    theta = blank_parameters(study.data, K=2)
    theta.beta[1], theta.xi[1], theta.residual_sd[:] = 50.0, 50.0, 1.0
    return Fit(study, to_dataset(study, theta.at((None, None))), RECORD)


@pytest.mark.parametrize(("layout", "last"), [("time", 50), ("visit", 52)])
def test_a_cluster_is_quoted_only_where_it_has_members(layout, last):
    fit = leavers(layout)
    means, gap = fit.trajectories()["mean"], fit.contrast(cluster=2)["mean"]
    assert means[1].notna().all() and means[2].last_valid_index() == last
    assert gap[1].last_valid_index() == last
    assert fit.observed_means()["observed"][2].last_valid_index() == last
    assert (fit.contrast(cluster=2, extrapolate=True)["mean"] == -50).all()
    assert "cluster 2 at 5" in repr(fit.trajectories(extrapolate=True))
    assert cluster_table(fit).iloc[:, -1].tolist() == ["0.00", "-"]
    assert "A dash" in repr(fit)
    lower, upper = (x for x in conclusions(fit) if x.startswith("Cluster"))
    assert "Too few" not in lower and "at age 41 and" in upper
    assert upper.endswith(f"at age {last}. Too few of its members were seen later.")


def test_times_that_are_named_are_given_and_marked_if_extrapolated():
    fit = leavers("time")
    assert fit.trajectories().loc[1].index.tolist() == [41, 45, 50, 55, 60, 63]
    assert not fit.trajectories({"age": [41, 52]}).attrs
    table = fit.contrast({"age": 45}, {"age": 60})
    assert table.notna().all(axis=None) and "normal" in table.attrs["model"]
    assert table.attrs["note"].endswith("seen: cluster 2 at 45.0.")
    assert fit.contrast(versus={"age": 60})["mean"][2].isna().all()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_curve_is_drawn_to_its_last_members_under_their_means(layout):
    fit = leavers(layout)
    for options, end in ({}, 52), ({"extrapolate": True}, 63):
        ax = fit.plot(ax=Figure().subplots(), **options)
        x, y = ax.get_legend_handles_labels()[0][1].get_data()
        assert x[~np.isnan(y)][[0, -1]].tolist() == [41, end]
    hollow = [line.get_ydata() for line in ax.lines if line.get_mfc() == "none"]
    assert np.array_equal(np.hstack(hollow), fit.observed_means()["observed"], True)


def test_recorded_means_are_not_held_against_latent_curves():
    fit = leavers("visit", censored=(0, None))
    assert "fitted" not in fit.observed_means()
    for scale in ("latent", "observed"):
        ax = fit.plot(ax=Figure().subplots(), scale=scale)
        labels = ax.get_legend_handles_labels()[1]
        assert ("Observed means" in labels) == (scale == "observed")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_observed_means_of_one_cluster_are_the_plain_means(layout):
    data = cohort(planned=True).query("t <= 4 or entry < 70")
    means = with_coefficients(data, {"age": 2}, layout).observed_means()
    plain = data.groupby("t")
    assert np.allclose(means["members"], plain.size())
    assert np.allclose(means["observed"], plain["y"].mean())
    assert np.allclose(means["se"], plain["y"].sem(ddof=0))
    assert np.allclose(means["fitted"], 2 * plain["age"].mean())


def test_a_subject_with_many_records_counts_once_in_an_observed_mean():
    often = pd.DataFrame({"id": -1, "t": np.linspace(4.6, 5.4, 200), "y": 9.0, "g": 0})
    data = pd.concat([cohort(), often], ignore_index=True)
    row = with_coefficients(data, {"t": 1}).observed_means().loc[1, 5]
    near = data.query("4.5 <= t < 5.5").groupby("id")[["y", "t", "t"]].mean()
    assert np.allclose(row[["observed", "mean_time", "fitted"]], near.mean())
    assert np.isclose(row["members"], len(near))


def test_no_observed_mean_lies_beyond_the_end_of_its_curve():
    late = pd.DataFrame({"id": range(1000, 1006), "t": [9.6, 9.7, 9.8, 11, 12, 13]})
    data = pd.concat([cohort().query("t < 9.4"), late.assign(y=0.0)], ignore_index=True)
    means = with_coefficients(data, {"t": 1}).observed_means()
    assert means["mean_time"].max() <= 9.7  # the fifth latest record
    few = pd.concat([cohort(12).query("t < 5"), late.assign(y=0.0)], ignore_index=True)
    last = with_coefficients(few, {"t": 1}).observed_means().iloc[-1]
    assert np.isclose(last["members"], 6) and np.isnan(last["observed"])


def test_an_empty_cluster_is_quoted_and_drawn_nowhere():
    study = study_for(cohort(40), "y ~ 1", "t", subject="id")
    theta = blank_parameters(study.data, K=2)
    theta.xi[1], theta.residual_sd[:] = 500.0, 1.0
    fit = Fit(study, to_dataset(study, theta.at((None, None))), RECORD)
    assert fit.trajectories().loc[2].isna().all(axis=None)
    assert fit.observed_means()["observed"][2].isna().all()
    assert "Its mean is not quoted" in " ".join(conclusions(fit))
    fit.plot(ax=Figure().subplots()).figure.draw_without_rendering()
