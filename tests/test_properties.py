"""Awkward input ends in a finite result or a DataError, never in anything else."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import msnmix
from msnmix.data.study import build_study
from msnmix.readers.formats import as_frame

pytestmark = pytest.mark.filterwarnings(
    "ignore::msnmix.DataWarning", "ignore::msnmix.ConvergenceWarning"
)
seeded = settings(derandomize=True, deadline=None, database=None)

CELLS = [
    "",
    "1",
    "2",
    "2,5",
    "2.5",
    "007",
    "-999",
    "NA",
    "a",
    "é",
    '"',
    " ",
    "1e400",
    "Week 2",
    "\0",
]
WORDS = [
    "x",
    "g",
    "y",
    "1",
    "0",
    "+",
    "-",
    ":",
    "*",
    "(",
    ")",
    "**",
    "`",
    "'",
    "|",
    ",",
    ".",
    "{",
    "}",
]
WORDS += [
    "C(g)",
    "log(x)",
    "bs(x, df=4)",
    "poly(x, 9)",
    "I(x > 0)",
    "log(g)",
    "C(x)",
    "scale(",
    "np",
]


@settings(seeded, max_examples=300)
@given(
    rows=st.lists(st.lists(st.sampled_from(CELLS), min_size=3, max_size=4), max_size=6),
    separator=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_the_reader(rows, separator, encoding, tmp_path_factory):
    lines = [separator.join(row) for row in [["id", "t", "y", "x"], *rows]]
    (path := tmp_path_factory.getbasetemp() / "awkward.csv").write_bytes(
        "\n".join(lines).encode(encoding)
    )
    with suppress(msnmix.DataError):
        assert not np.isinf(
            build_study(as_frame(path, "id"), "y ~ x", "id", "t").data.Y
        ).any()


@settings(seeded, max_examples=50)
@given(
    numbers=st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=8),
    comma=st.booleans(),
)
def test_numbers_survive_a_file_exactly(numbers, comma, tmp_path_factory):
    path, frame = (
        tmp_path_factory.getbasetemp() / "numbers.csv",
        pd.DataFrame({"x": 0.5, "y": numbers}),
    )
    frame.to_csv(
        path, index=False, sep=";" if comma else ",", decimal="," if comma else "."
    )
    assert msnmix.read_table(path)["y"].tolist() == numbers


@settings(seeded, max_examples=400)
@given(words=st.lists(st.sampled_from(WORDS), max_size=6))
def test_formulas(words):
    frame = pd.DataFrame(
        {"y": np.arange(8.0), "x": np.arange(8.0) - 2, "g": list("abababcc")}
    )
    with suppress(msnmix.DataError):
        X = build_study(frame, "y ~ " + " ".join(words)).data.X
        assert len(X) == 8 and np.isfinite(X).all()


@settings(seeded, max_examples=60)
@given(
    shape=st.tuples(st.integers(2, 14), st.integers(1, 3)),
    clusters=st.integers(1, 8),
    family=st.sampled_from(["normal", "t", "skew-normal", "skew-t"]),
    trouble=st.sampled_from(["ties", "constant", "outlier", "copy", "tiny", "gaps"]),
    size=st.sampled_from([1e3, 1e9, 1e30, 1e99]),
    seed=st.integers(0, 99),
)
def test_small_awkward_fits(shape, clusters, family, trouble, size, seed):
    rng = np.random.default_rng(seed)
    Y = rng.normal(size=shape)
    Y = {
        "ties": np.sign(Y),
        "constant": np.ones(shape),
        "outlier": Y + size * (np.arange(len(Y)) == 0)[:, None],
        "copy": np.repeat(Y[:, :1], shape[1], axis=1),
        "tiny": Y / size**3,
        "gaps": np.where(rng.random(shape) < 0.5, np.nan, Y),
    }[trouble]
    with suppress(msnmix.DataError):
        fit = msnmix.fit_arrays(
            Y, clusters=clusters, family=family, chains=1, warmup=5, draws=10, rng=seed
        )
        assert np.isfinite(fit.summary()["mean"]).all() and np.isfinite(
            fit.waic().value
        )
        assert np.allclose(fit.probabilities.sum(axis=1), 1) and repr(fit)
