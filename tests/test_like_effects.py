"""The default prior holds a category's effects together, so that clusters do not swap."""

import numpy as np
import pytest
from helpers import quick

from msnmix.data.choosing_a_study import study_for
from msnmix.data.priors import resolution
from msnmix.data.priors.user_prior import in_user_units
from msnmix.runner.sampler_input import choose_prior
from msnmix.runner.settings import Settings
from studies import swaps

pytestmark = pytest.mark.filterwarnings("ignore::msnmix.ConvergenceWarning")
RUN = {"chains": 4, "warmup": 100, "draws": 50}
TIMED, VISITS = swaps.TIMED, swaps.VISITS


def sample(design="no effect"):
    return swaps.simulate(swaps.CASES["exact times", design], np.random.default_rng(0))


def default_prior(data, right, design, prior=None, **settings):
    study = study_for(data, f"y ~ {right}", subject="id", **design)
    given = choose_prior(study, Settings(**{"clusters": 2} | settings), prior)
    return given.priors[0], in_user_units(given.priors[0], study, given.coordinates)


@pytest.mark.parametrize(
    "case",
    [
        *((model, "a level of 20%") for model in swaps.MODELS),
        ("exact times", "slopes, g * t"),
        ("exact times", "three clusters"),
        ("free covariances", "shared"),
    ],
)
def test_no_chain_has_the_clusters_swapped(case):
    assert swaps.one(*case, 0, **RUN)["swapped"].item() < 0.05


def test_a_short_warm_up_weighs_the_modes_by_more_than_their_likelihood():
    """In this sample the swap has the higher likelihood, by chance."""
    assert swaps.one("exact times", "no effect", 2, draws=50)["swapped"].item() < 0.05


@pytest.mark.parametrize("model", swaps.MODELS)
def test_a_real_difference_shows(model):
    """The effects differ by 2, with a standard error of about 0.3.

    The warm-up is the default one, whose windows weigh a start that has the clusters swapped.
    """
    found = swaps.one(model, "effects 0 and 2", 0, **RUN | {"warmup": 1000})
    assert abs(found["difference"].item() - 2) < 0.9


@pytest.mark.filterwarnings("ignore:No term depends")
@pytest.mark.parametrize("design", ["no effect", "a level of 20%"])
def test_an_effect_has_the_weight_of_ten_subjects(design):
    """Five are in the rarer level. T is the variance of a subject's mean."""
    data = sample(design)
    T, common = data.groupby("id")["y"].mean().var(), np.mean(data["g"] == "a")
    prior = default_prior(data, "g", TIMED)[1]
    assert np.isclose(prior.beta_cov[1, 1], T * (1 / 5 + 1 / (10 * common)), rtol=0.05)


def test_level_and_time_stay_as_free(monkeypatch):
    held = default_prior(sample(), "t + g", TIMED)[1].beta_cov
    monkeypatch.setattr(resolution, "with_like_effects", lambda prior, *_: prior)
    wide = default_prior(sample(), "t + g", TIMED)[1].beta_cov
    assert np.allclose(*(np.linalg.inv(V)[:2, :2] for V in (held, wide)))
    assert held[2, 2] < wide[2, 2] / 10


@pytest.mark.filterwarnings("error:The prior dominates")
@pytest.mark.parametrize(
    ("right", "design", "settings"),
    [
        ("t * g", TIMED, {}),
        ("0 + g + g:t", TIMED, {}),
        ("g", VISITS, {}),
        ("g", VISITS, {"covariance": "ar1"}),
        ("0", VISITS | {"shared": "~ t * g"}, {}),
    ],
)
def test_the_reported_prior_means_the_same(right, design, settings):
    model = sample("three levels"), right, design
    default, reported = default_prior(*model, **settings)
    assert all(
        map(np.allclose, default_prior(*model, reported, **settings)[0], default)
    )


def test_a_checkpoint_keeps_the_prior_that_it_began_with(tmp_path, monkeypatch):
    options = TIMED | {"visit": None, "clusters": 2, "family": "normal"}
    options["checkpoint"] = tmp_path / "run.npz"
    with monkeypatch.context() as earlier:
        earlier.setattr(resolution, "with_like_effects", lambda prior, *_: prior)
        begun = quick(sample(), "y ~ t + g", **options)
    resumed = quick(sample(), "y ~ t + g", **options)
    assert resumed.posterior.equals(begun.posterior)
    assert np.array_equal(resumed.prior.beta_cov, begun.prior.beta_cov)
    today = default_prior(sample(), "t + g", TIMED)[1]
    assert today.beta_cov[2, 2] < begun.prior.beta_cov[2, 2] / 10
