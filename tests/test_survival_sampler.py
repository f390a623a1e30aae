"""The sampler with an event: the joint-distribution test, and lcmm's fits."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from msnmix.model.membership.membership_step import update_membership
from msnmix.model.survival.event_submodel import Survival
from msnmix.model.survival.hazard_model import find_hazard_model
from msnmix.model.updates.compiled_steps import sweep, take_apart
from msnmix.model.updates.sweep_options import SAMPLERS, SweepOptions
from msnmix.sampler.sweep import list_steps
from msnmix.testing.joint_test import joint_test, small_world, tuned_adaptation
from studies.survival_references import joint_fit, two_step_fit

LIMIT = 4.5
pytestmark = pytest.mark.filterwarnings(
    "ignore::msnmix.DataWarning", "ignore::msnmix.ConvergenceWarning"
)


def with_event(
    world, hazard="weibull", equal=False, causes=1, delayed=True, kind=Survival
):
    design, priors = small_world(*world)
    entry, cause = (
        np.maximum(np.linspace(-0.4, 1.5, 12), 0) * delayed,
        np.arange(12) % (causes + 1),
    )
    end = entry + np.random.default_rng(0).uniform(0.2, 2, 12)
    y = np.column_stack([entry, end, np.eye(causes + 1)[cause, 1:]])
    X = np.column_stack([np.ones(12), np.resize([-1, 0.2, 0.8], 12)[::-1]])
    model = kind(y, X, find_hazard_model(y, 2, range(1, causes + 1), hazard, equal))
    return replace(design, further={"survival": model}), priors


def worst_score(design, priors, plan, change=lambda step: step, runs=50):
    rng = np.random.default_rng(1)
    tuned = tuned_adaptation(design, priors, plan, rng, sweeps=100)
    steps = [change(step) for step in list_steps(design, priors, plan, tuned)]
    return np.abs(joint_test(design, priors, steps, rng, runs, 30, tuned)).max()


GIBBS, USUAL = SAMPLERS["gibbs"], SweepOptions(gibbs_every=2)


@pytest.mark.parametrize(
    ("world", "event", "plan"),
    [
        ((2, "skew-t", "exact times"), ("spline", False, 2), USUAL),
        ((3, "skew-normal"), ("weibull", "proportional", 1), GIBBS),
        ((2, "normal"), ("spline", True, 1, False), USUAL),
        ((1, "t"), ("weibull", False, 2), USUAL),
        ((2, "normal", "censored"), ("weibull", False, 1), USUAL),
    ],
    ids=lambda x: "gibbs" if x is GIBBS else "usual" if x is USUAL else str(x),
)
def test_the_sampler_passes(world, event, plan):
    assert worst_score(*with_event(world, *event), plan) < LIMIT


def test_the_sampler_passes_with_tied_times():
    design, priors = with_event((2, "normal"))
    y, X = design.further["survival"].y.copy(), design.further["survival"].X
    y[:, 1], y[:, 2] = (
        np.where(y[:, 0] < 0.5, np.resize([1, 2, 1], 12), 3),
        np.arange(12) % 4 < 3,
    )
    model = Survival(y, X, find_hazard_model(y, 2, [1], "spline", False))
    assert model.hazards.intervals == {1: 0, 2: 1, 3: 2}
    assert (
        worst_score(replace(design, further={"survival": model}), priors, USUAL) < LIMIT
    )


class NoDivisor(Survival):
    delayed = False


class NoSlope(Survival):
    def log_density(self, x):
        return (
            super().log_density(x) - np.log(self.theta(x)[:, :, -1]) @ self.y[:, 2:].T
        )


class PriorInEveryRow(Survival):
    def log_prior(self, x, priors):
        return -np.vecdot(x @ self.prior_precision, x) / 2, -x @ self.prior_precision


def test_the_usual_update_of_membership_fails_under_delayed_entry():
    def change(step):
        return (
            update_membership
            if take_apart(step)[0].__name__ == "update_entrants"
            else step
        )

    assert worst_score(*with_event((2, "normal")), GIBBS, change) > LIMIT


@pytest.mark.parametrize("name", ["update_by_slices", "hmc_step"])
def test_a_step_without_the_divisor_fails(name):
    def without(data, state, rng, step):
        model = data.further["survival"]
        data = replace(
            data, further={"survival": NoDivisor(model.y, model.X, model.hazards)}
        )
        sweep(data, state, [step], rng)

    def change(step):
        own = take_apart(step)[0].__name__.replace("_only", "")
        return partial(without, step=step) if own == name else step

    plan = GIBBS if name == "update_by_slices" else SweepOptions(gibbs_every=8)
    assert worst_score(*with_event((2, "normal")), plan, change, runs=30) > LIMIT


@pytest.mark.parametrize("kind", [NoSlope, PriorInEveryRow])
def test_a_wrong_formula_fails(kind):
    assert (
        worst_score(*with_event((3, "normal"), equal=True, kind=kind), GIBBS, runs=40)
        > LIMIT
    )


def assert_near(table):
    assert table["converged"].all()
    far = table[abs(table["ours"] - table["published"]) > table["se"]]
    assert far.empty, far


@pytest.mark.parametrize(
    ("name", "hazard"), [("death", "weibull"), ("death or transplant", "spline")]
)
def test_the_liver_fits_are_within_a_standard_error_of_lcmm(name, hazard):
    assert_near(table := joint_fit(name, hazard))
    assert table["chi2"].min() > 20  # lcmm's check rejects too


def test_dementia_is_too_jointly_and_in_two_steps(shared):
    shared("paquid.csv")
    assert_near(joint_fit("dementia"))
    assert_near(two_step_fit())
