"""Geweke's test of whole samplers, with controls that must fail."""

import numpy as np
import pytest

from msnmix.sampler.gibbs import (
    attendance,
    expansion,
    membership,
    regression,
    shared_terms,
    tails,
    weights,
)
from msnmix.sampler.joint_test import joint_test, small_world
from msnmix.sampler.moves import intercepts, newton_membership, skewness
from msnmix.sampler.sweep import SAMPLERS, SweepOptions, list_steps

LIMIT = 4.5  # of about 150 z scores; see the chapter
EVERYTHING = (
    2,
    "skew-t",
    "time-varying",
    "shared",
    "missingness",
    "huang-wand",
    "heavy-tailed",
)


def worst_score(world, plan=None, runs=100):
    design, priors = small_world(*world)
    steps = list_steps(design, priors, plan or SweepOptions())
    scores = joint_test(
        design, priors, steps, np.random.default_rng(1), runs, length=50
    )
    return np.abs(scores).max()


@pytest.mark.parametrize(
    "world",
    [
        (3, "skew-normal"),
        (2, "normal", "shared", "missingness"),
        (2, "t", "time-varying", "huang-wand"),
        (1, "skew-t", "fixed df"),
        (1, "skew-t", "heavy-tailed"),
        (1, "skew-normal", "no intercept"),
        EVERYTHING,
    ],
    ids=str,
)
def test_the_sampler_passes(world):
    assert worst_score(world) < LIMIT


@pytest.mark.parametrize(
    "world", [(3, "skew-normal"), (1, "normal", "missingness")], ids=str
)
def test_the_plain_sweep_passes(world):
    assert worst_score(world, SAMPLERS["gibbs"]) < LIMIT


def test_the_papers_steps_pass_without_the_moves():
    assert (
        worst_score(EVERYTHING, SweepOptions(skewness_move=False, newton=False)) < LIMIT
    )


def test_newton_proposals_for_membership_pass(monkeypatch):
    # Twelve subjects are too few for the sweep to choose them by itself.
    monkeypatch.setattr(newton_membership.move_membership, "__defaults__", (0,))
    assert worst_score((3, "normal")) < LIMIT


BREAKS = {
    "the logit loses its offset": (
        (3, "normal"),
        membership,
        "_offsets",
        lambda f: lambda *a: 0 * f(*a),
    ),
    "Σ gets the degrees of freedom of the other factorisation": (
        (1, "skew-normal"),
        regression,
        "draw_regression",
        lambda f: lambda G, chi_square, noise: f(G, chi_square + 3, noise),
    ),
    "the skewness move has the wrong prior": (
        (1, "skew-normal"),
        skewness,
        "_walk",
        lambda f: (
            lambda s, p, *a: f(s, p._replace(psi_variance=2 * p.psi_variance), *a)
        ),
    ),
    "the weights count missed visits": (
        (1, "t"),
        weights,
        "_draw_pairs",
        lambda f: lambda own, seen, *a: f(own, 0 * seen + 3, *a),
    ),
    "ν loses its Jacobian": (
        (1, "t"),
        tails,
        "_log_target",
        lambda f: lambda nu, *a: f(nu, *a) - np.log(nu - 2),
    ),
    "PX2 loses the Jacobian of ψ": (
        (1, "skew-normal"),
        expansion,
        "_skewness_shapes",
        lambda f: lambda state: (s._replace(power=s.power + 1.5) for s in f(state)),
    ),
    "ξ is drawn without noise": (
        (1, "normal", "shared"),
        shared_terms,
        "_draw_change",
        lambda f: lambda *a: f(*a[:-1], 0 * a[-1]),
    ),
    "σ ignores the intercepts' evidence": (
        (1, "normal", "missingness"),
        attendance,
        "_walk_sigma",
        lambda f: lambda s, fixed, *a: f(s, (fixed[0], 0 * fixed[1], fixed[2]), *a),
    ),
    "the move on σ has the wrong prior": (
        (1, "normal", "missingness"),
        intercepts,
        "_walk",
        lambda f: (
            lambda s, fixed, *a: f(
                s, (*fixed[:3], fixed[3]._replace(sigma_scale=1.0)), *a
            )
        ),
    ),
}


@pytest.mark.parametrize("fault", BREAKS)
def test_a_broken_update_fails(fault, monkeypatch):
    world, module, name, spoil = BREAKS[fault]
    monkeypatch.setattr(module, name, spoil(getattr(module, name)))
    # The default sweep moves σ twice more, which could hide a fault in its first update.
    plan = SAMPLERS["gibbs"] if module is attendance else None
    assert worst_score(world, plan, runs=200 if module is skewness else 60) > LIMIT
