"""Does the joint-distribution test catch a small error in any one step?"""

import importlib
import inspect
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from msnmix.model.observations import Data
from msnmix.sampler.gibbs.regression import regress
from msnmix.sampler.joint_test import small_world, tuned_proposals
from msnmix.sampler.state import State, Step
from msnmix.sampler.step_test import step_test
from msnmix.sampler.sweep import SweepOptions, list_steps, sweep
from studies.common import replicates, store
from studies.faults import FAULTS, WORLDS, Fault

LIMIT, RUNS = 4.5, 1000
UNFINISHED = {
    "update_shared"
}  # it integrates out B and ψ, which the regression then draws
ABOUT_TAILS = {"allocate", "update_tails"}  # twelve subjects say too little about ν


def source(module: str) -> str:
    return inspect.getsource(importlib.import_module(f"msnmix.sampler.{module}"))


def _execute(module: str, text: str, borrowed: dict[str, Any]) -> dict[str, Any]:
    """The functions that `text` defines, in a copy of the module that calls `borrowed`."""
    real = vars(importlib.import_module(f"msnmix.sampler.{module}"))
    # Under another name its kernels are not cached.
    space: dict[str, Any] = {"__name__": "mutant", "__package__": real["__package__"]}
    exec(text, space)
    own = {
        name for name, x in space.items() if getattr(x, "__module__", "") == "mutant"
    }
    classes = {name for name in own if inspect.isclass(space[name])}
    space |= {name: real[name] for name in classes}  # numba confuses twins
    space |= {name: x for name, x in borrowed.items() if name in space.keys() - own}
    return {name: space[name] for name in own - classes}


def plant(path: str, fault: Fault | None) -> Step:
    """The step with this fault. The package itself is left as it is."""
    module, name = path.rsplit(".", 1)
    if fault is None:
        return getattr(importlib.import_module(f"msnmix.sampler.{module}"), name)
    text = source(fault.module or module).replace(fault.old, fault.new)
    functions = _execute(fault.module or module, text, {})
    return (_execute(module, source(module), functions) if fault.module else functions)[
        name
    ]


def worst_score(path: str, fault: Fault | None = None, runs: int = RUNS) -> float:
    """The largest |z| of a step, with the proposals that the sound sampler tunes."""
    world: Any = WORLDS[path]
    (design, priors), name = small_world(*world), path.rsplit(".", 1)[1]
    rng, plan = (
        np.random.default_rng(1),
        SweepOptions(hamiltonian="hamiltonian" in path),
    )
    tuned = tuned_proposals(design, priors, plan, rng)
    options = (
        {"least": 0} if name == "move_membership" else {}
    )  # or it would not propose
    for step in list_steps(design, priors, plan, tuned):
        if isinstance(step, partial) and step.func.__name__ == name:
            options = step.keywords
    steps: list[Step] = [
        partial(plant(path, fault), **options),
        *[regress] * (name in UNFINISHED),
    ]

    def step(data: Data, state: State, rng: np.random.Generator) -> None:
        sweep(data, state, steps, rng)

    designs = [design, *[design.take(np.tile(range(12), 25))] * (name in ABOUT_TAILS)]
    scores = [step_test(d, priors, step, rng, runs, proposals=tuned) for d in designs]
    return float(np.abs(np.hstack(scores)).max())


def one(path: str, fault: Fault | None) -> pd.DataFrame:
    kind, what = fault[:2] if fault else ("none", "")
    row = {"step": path.rsplit(".", 1)[1], "fault": kind, "what": what}
    return pd.DataFrame([row | {"z": worst_score(path, fault)}])


def main() -> None:
    tasks = (
        (path, fault)
        for path in WORLDS
        for fault in [None, *FAULTS[path.rsplit(".", 1)[1]]]
    )
    store(replicates(one, tasks), "mutants")
