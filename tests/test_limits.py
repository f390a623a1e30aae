"""What is past a limit is refused before it is built. The benchmarks have the times."""

import gzip
import itertools
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from conftest import ROOT

import msnmix
from msnmix.base.limits import LIMITS
from msnmix.data.study import build_study

rng = np.random.default_rng(0)
NAMES = [f"v{j}" for j in range(1, 1001)]
DATA = pd.DataFrame(rng.normal(size=(3000, 1000)), columns=NAMES)
DATA = DATA.assign(
    a=np.arange(3000) % 300, b=rng.permutation(3000) % 300, id=np.arange(3000)
)
DATA["pair"] = DATA["id"] % 2
LONG = {"subject": "pair", "visit": "id"}


@pytest.fixture(autouse=True)
def little_memory():
    msnmix.fit, msnmix.select  # their imports do not count
    tracemalloc.start()
    yield
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**27


@pytest.mark.parametrize(
    ("formula", "options", "limit"),
    [
        (" + ".join(NAMES[:101]) + " ~ 1", {}, 100),
        (f"cbind({', '.join(NAMES)}) ~ 1", {}, 100),
        ("v1 ~ 1", LONG, 100),
        ("v1 ~ 1", LONG | {"visits": range(10**12)}, 100),
        ("v1 ~ C(a):C(b)", {}, 500),
        ("v1 ~ C(a) + C(b)", {}, 500),
        ("v1 ~ C(2 * v2)", {}, 500),
        ("v1 ~ C(a):bs(v2, df=400)", {}, 500),
        ("v1 ~ " + " + ".join(NAMES[1:]), {}, 500),
        ("v1 ~ " + "*".join(NAMES[1:21]), {}, 500),
        (f"v1 ~ ({' + '.join(NAMES[1:400])})^9", {}, 500),
        ("v1 ~ " + ":".join(f"C({x} > 0)" for x in NAMES[1:40]), {}, 500),
        ("v1 ~ " + "v2 + " * 100_000 + "v3", {}, 500),
        *((f"v1 ~ {f}(v2, df=1000000)", {}, 500) for f in ["bs", "ns", "cr", "cc"]),
        ("v1 ~ poly(v2, 10^6, raw=TRUE)", {}, 500),
        ("v1 ~ bs(v2, degree=1000000)", {}, 500),
        ("v1 ~ 1", {"clusters": 2, "membership": "~ C(a):C(b)"}, 500),
    ],
    ids=lambda x: str(x)[:30],
)
def test_a_model(formula, options, limit):
    with pytest.raises(msnmix.DataError, match=f"limit (is|of) {limit}"):
        msnmix.fit(DATA, formula, **options)


def test_matrices_and_grids():
    with pytest.raises(msnmix.DataError, match="limit is 100"):
        msnmix.fit_arrays(DATA[NAMES])
    with pytest.raises(msnmix.DataError, match="limit is 500"):
        msnmix.fit_arrays(DATA[NAMES[:2]], DATA[NAMES[2:]])
    with pytest.raises(msnmix.DataError, match="limit is 50"):
        msnmix.select(DATA, "v1 ~ 1", clusters=itertools.count(1))


@pytest.mark.parametrize(
    ("subjects", "options", "limit"),
    [
        (10**9, {}, 16),
        (10**30, {}, 16),
        (DATA[["v1"]], {"beta": [[0]], "time": "t", "visits": range(10**5)}, 16),
        (10, {"beta": [[0]], "time": "t", "visits": range(10**12)}, 16),
        (10**5, {"beta": np.zeros((1, 1, 101))}, 100),
        (10**5, {"beta": np.zeros((51, 1, 2))}, 50),
    ],
)
def test_a_simulation(subjects, options, limit):
    with pytest.raises(msnmix.DataError, match=f"limit is {limit}"):
        msnmix.simulate(subjects, **{"beta": [[[0, 0]]], "Sigma": np.eye(2)} | options)


@pytest.mark.parametrize(
    "call",
    [
        lambda n: msnmix.simulate(100 * n, beta=np.zeros((30, 1, 2)), Sigma=np.eye(2)),
        lambda n: msnmix.simulate(2 * n, beta=np.zeros((1, 1, 60)), Sigma=np.eye(60)),
        lambda n: msnmix.prior_predictive(DATA[["v1"]], "v1 ~ 1", draws=n // 2),
        lambda n: msnmix.prior_predictive(DATA[["v1"]][:30], "v1 ~ 1", draws=5 * n),
    ],
)
def test_the_memory_that_a_simulation_takes_is_foreseen(call, monkeypatch):
    tracemalloc.stop()
    call(10)  # compiling does not count
    tracemalloc.start()
    call(200)
    taken = tracemalloc.get_traced_memory()[1] / 2**30
    monkeypatch.setitem(LIMITS, "GiB of memory", 0.8 * taken)
    with pytest.raises(msnmix.DataError, match=r"GiB of memory.* fewer"):
        call(200)


def test_a_forecast_at_many_times():
    fit = msnmix.load(ROOT / "tests" / "fixtures" / "format_3_times.nc")
    arm = fit.study.table.covariates["arm"].values[0]
    new = pd.DataFrame({"id": range(3000), "month": 3.0, "y": 1.0, "arm": arm})
    with pytest.raises(msnmix.DataError, match="Ask for fewer times"):
        fit.predict(new, times=np.linspace(3, 6, 10**5))


def test_a_design_at_the_limit_is_built():
    data = DATA[["v1", "a", "id"]].assign(a=DATA["id"] % 20, b=DATA["id"] // 20 % 25)
    assert len(build_study(data, "v1 ~ C(a) * C(b)").X.names) == 500


@pytest.mark.parametrize("name", ["a.csv.gz", "a.rds"])
def test_a_file_that_unpacks_without_end(name, tmp_path):
    (path := tmp_path / name).write_bytes(gzip.compress(b"0,1\n" * 2**22) * 100)
    with pytest.raises(msnmix.DataError, match="limit of 256 MiB"):
        msnmix.read_table(path)


@pytest.mark.parametrize("name", ["a.zip", "a.xlsx"])
def test_an_archive_that_holds_too_much(name, tmp_path):
    with (
        zipfile.ZipFile(
            path := tmp_path / name, "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as archive,
        archive.open("a.csv", "w") as member,
    ):
        member.writelines([b"0,1\n" * 2**20] * 65)
    with pytest.raises(msnmix.DataError, match="limit is 256"):
        msnmix.read_table(path)


def test_a_stray_cell_at_the_far_corner_of_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(path := tmp_path / "a.xlsx")
    with pytest.raises(msnmix.DataError, match="stray cell"):
        msnmix.read_table(path)
