"""Every row of ArviZ's summary holds the draws that its name says, under ArviZ 0 or 1."""

import itertools

import arviz as az
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from helpers import small_trial, study_of

import msnmix
from msnmix.model.observations import blank_parameters
from msnmix.model.parameters import Parameters
from msnmix.posterior.record import Record
from msnmix.posterior.variables import to_dataset

pytestmark = pytest.mark.filterwarnings("ignore")
DATA, OLD_ARVIZ = small_trial(), az.__version__.startswith("0.")
DESIGNS = {
    "planned": {"membership": "~ age", "shared": "~ I(age^2)"},
    "exact times": {
        "formula": "score ~ week + arm",
        "time": "week",
        "random": "~ week",
    },
    "covariance_by": {"covariance_by": "arm"},
    "missingness": {"missingness": "~ age"},
    "common": {"formula": "score ~ arm", "common": "~ age"},
}
STORED = sorted((ROOT / "tests" / "fixtures").glob("format_*.nc"))


def invented(design):
    """A fit of random numbers, so that no two quantities have the same mean."""
    study, rng = study_of(DATA, **design), np.random.default_rng(0)
    blank = blank_parameters(study.data, K=2)
    theta = Parameters(*(rng.uniform(3, 4, (2, 8, *x.shape)) for x in blank))
    theta.Sigma[:] += 50 * np.eye(theta.Sigma.shape[-1])
    return msnmix.Fit(study, to_dataset(study, theta), Record({}))


def named_means(draws):
    """The mean of each quantity, under the name that ArviZ gives its row."""
    means = {}
    for name, x in draws.mean(["chain", "draw"]).items():
        for place in np.ndindex(x.shape):
            labels = (str(x[d].values[i]) for d, i in zip(x.dims, place, strict=True))
            label = f"{name}[{', '.join(labels)}]" if place else name
            means[label] = x.values[place]
    return pd.Series(means)


def assert_rows_are_right(draws):
    """In ArviZ's summary, and in the stacking that ArviZ 1 takes from xarray."""
    draws = draws[[name for name, x in draws.items() if x.size]].astype(float)
    right = named_means(draws)
    stacked = draws.mean("draw").to_stacked_array("row", ["chain"]).mean("chain")
    assert np.allclose(stacked, right)
    theirs = az.summary(draws, kind="stats", round_to="none")["mean"]
    assert theirs.index.tolist() == right.index.tolist()
    assert np.allclose(theirs.astype(float), right)


def assert_arviz_reads(fit):
    assert_rows_are_right(fit.posterior)
    tree = fit.to_datatree()["posterior"].to_dataset()
    assert_rows_are_right(tree)
    for name, x in tree.items():
        assert x.transpose(*fit.posterior[name].dims).equals(fit.posterior[name])
    for a, b in itertools.permutations(tree.values(), 2):  # so any var_names will do
        order = dict.fromkeys(a.dims + b.dims)
        assert list(b.dims) == [dim for dim in order if dim in b.dims]


@pytest.mark.parametrize("design", DESIGNS)
def test_each_kind_of_fit(design):
    assert_arviz_reads(invented(DESIGNS[design]))


def test_a_relabelled_fit():
    fit = invented(DESIGNS["covariance_by"])
    assert_arviz_reads(fit.relabel(["high", "low"], order=[2, 1], reference="high"))


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_stored_fits_and_their_modes(path):
    fit = msnmix.load(path)
    assert_arviz_reads(fit)
    if len(fit.modes) > 1:
        assert_arviz_reads(fit.modes[1])


def test_variables_chosen_from_the_tree_in_any_order():
    tree = invented(DESIGNS["covariance_by"]).to_datatree()
    names = ["alpha", "trajectory", "Sigma", "beta"]
    given = az.from_datatree(tree) if OLD_ARVIZ else tree
    theirs = az.summary(given, var_names=names, kind="stats", round_to="none")["mean"]
    right = named_means(tree["posterior"].to_dataset()[names])
    assert np.allclose(theirs[right.index].astype(float), right)


@pytest.mark.parametrize("design", ["planned", "exact times", "covariance_by"])
def test_the_prior_predictive(design):
    options = {"formula": "score ~ arm", "subject": "patient"} | DESIGNS[design]
    options |= {} if "time" in options else {"visit": "week"}
    drawn = msnmix.prior_predictive(DATA, clusters=2, draws=8, rng=1, **options)
    assert set(np.unique(drawn["subject_cluster"])) == {1, 2}
    assert_rows_are_right(drawn.reset_coords(drop=True))


def test_the_spread_of_each_group():
    posterior = invented(DESIGNS["covariance_by"]).posterior.isel(chain=1, draw=2)
    one = posterior.sel(cluster=2, group="Placebo")
    assert one["group_sd"] ** 2 == pytest.approx(np.trace(one["Sigma"]) / 3)
