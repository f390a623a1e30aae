"""Run the named studies, or all, and store their tables for the book."""

import importlib
import sys
import time

STUDIES = [
    "cohorts",
    "prior",
    "swaps",
    "wrong_count",
    "convergence",
    "mutants",
    "calibration",
    "skewness",
    "missingness",
    "attendance",
    "draft_comparisons",
    "selection",
    "noise",
    "early_stops",
    "trials",
    "unequal_arms",
    "growth",
    "censoring",
    "distal",
    "survival",
    "survival_risk",
]

for name in sys.argv[1:] or STUDIES:
    start = time.time()
    importlib.import_module(f"studies.{name}").main()
    print(f"{name}: {time.time() - start:.0f} s", flush=True)
