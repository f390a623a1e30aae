"""What most notebooks would each spend seconds on, done once before they are forked."""

import importlib

import numba

import msnmix

for name in ("execnb.shell", "nbformat", "matplotlib.pyplot", "scipy.stats"):
    importlib.import_module(name)
msnmix.fit  # imports most of the package
numba.njit(lambda: 0)()  # loads numba's own tables
