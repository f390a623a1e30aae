"""What is past a limit is refused before it is built. The benchmarks have the times."""

import gzip
import itertools
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import msnmix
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
