"""Bayesian mixtures of skew-normal and skew-t regressions for repeated measures."""

import lazy_loader as _lazy

__version__ = "0.1.0"

# NumPy, pandas and numba take seconds to import, so each name waits for its first use.
__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
