"""A flag, or a word such as BLQ, censors the same outcomes as the limits would."""

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from helpers import assert_twins, quick, small_trial, study_of

import msnmix
from msnmix import DataError, DataWarning
from msnmix.base.checks import accepting

pytestmark = pytest.mark.filterwarnings("ignore::msnmix.DataWarning")
PLAIN = small_trial().assign(lod=np.resize([7.5, 8, 7, 8.5], 90))
BELOW = PLAIN["score"] <= PLAIN["lod"]
DATA = PLAIN.assign(score=PLAIN["score"].clip(PLAIN["lod"]), below=BELOW)
FLAGS = {
    "bool": BELOW,
    "with gaps": BELOW.astype("boolean").where(BELOW),
    "0 and 1": BELOW.astype(int),
    "1 and gaps": np.where(BELOW, 1, np.nan),
    "TRUE": np.where(BELOW, "TRUE", "FALSE"),
    "Y": np.where(BELOW, "Y", ""),
    "labels": pd.Categorical(np.where(BELOW, "Yes", "no ")),
}


def assert_censored_alike(a, b):
    assert_twins(a, b)
    assert np.array_equal(a.table.side, b.table.side) and a.table.side.any()


@pytest.mark.parametrize("when", [{}, {"time": "week"}])
@pytest.mark.parametrize("form", FLAGS)
def test_a_flag(form, when):
    with pytest.warns(DataWarning, match="'below' was read as a flag"):
        ours = study_of(
            DATA.assign(below=FLAGS[form]), censored=("below", None), **when
        )
    assert_censored_alike(ours, study_of(DATA, censored=("lod", None), **when))


def test_a_flag_of_a_ceiling_beside_a_floor_and_under_a_transformation():
    data = DATA.assign(score=30 - DATA["score"], top=30 - DATA["lod"])
    assert_censored_alike(
        *(
            study_of(data, "log(score) ~ arm", censored=(19, x))
            for x in ("below", "top")
        )
    )


@pytest.mark.parametrize("floors", [[0, 1], [0], [1]])
def test_limits_of_0_and_1_stay_limits(floors):
    floor = np.resize(floors, 90)
    data = PLAIN.assign(floor=floor, score=(PLAIN["score"] - 7).clip(floor))
    table = study_of(data, censored=("floor", None)).table
    assert np.array_equal(table.side.ravel() == -1, data["score"] == floor)


@pytest.mark.parametrize(
    ("change", "check"),
    [
        ({"below": ~BELOW & DATA["score"].notna()}, "flag-reversed"),
        ({"below": 1 * ~BELOW}, "flag-or-limits"),
        ({"below": -1 * BELOW}, "flag-or-limits"),
        ({"below": 0, "score": PLAIN["score"] - 8.001}, "flag-or-limits"),
        ({"score": DATA["score"].mask(BELOW)}, "flag-without-value"),
    ],
)
def test_a_doubtful_flag(change, check):
    with pytest.raises(DataError, match=f"accept='{check}'"):
        study_of(DATA.assign(**change), censored=("below", None))
    with accepting(check), pytest.warns(DataWarning, match="overruled"):
        study_of(DATA.assign(**change), censored=("below", None))


def test_a_flag_that_cannot_say_enough():
    wide = DATA.assign(later=DATA["score"] + 1)
    with pytest.raises(DataError, match="at which visit or limit"):
        study_of(
            wide,
            "score + later ~ 1",
            subject=None,
            visit=None,
            censored=("below", None),
        )
    with pytest.raises(DataError, match="at which visit or limit"):
        study_of(DATA, censored=("below", "below"))
    with pytest.raises(DataError, match="'below' is a flag"):
        msnmix.simulate(
            DATA[["below"]], beta=[[[0]]], Sigma=[[1]], censored=("below", None)
        )


def test_new_subjects_are_read_as_the_fit_was(tmp_path):
    options = {"subject": "patient", "visit": "week", "family": "normal"}
    data = DATA.assign(below=1 * BELOW)
    quick(data, "score ~ 1", censored=("below", None), **options).save(
        tmp_path / "a.nc"
    )
    study = msnmix.load(tmp_path / "a.nc").study
    table = study.read(data[:2].assign(below=1, score=9.0), "patient", {})
    assert table.side.tolist() == [[-1, -1, 0]] and table.Y[0, 0] == 9


def test_true_and_false_stay_limits_in_a_fit_that_read_them_so():
    study = msnmix.load(ROOT / "tests/fixtures/format_3_true_as_limit.nc").study
    new = pd.DataFrame({"id": 1, "week": [0, 4], "y": [0.5, 9], "below": True})
    table = study.read(new, "id", {})
    assert table.side.tolist() == [[-1, 0]] and table.Y.tolist() == [[1, 9]]


def with_word(word):
    return DATA.assign(score=DATA["score"].astype(object).mask(BELOW, word))


@pytest.mark.parametrize(
    "word",
    [
        "BLQ",
        "bloq",
        "BQL",
        "< LLOQ",
        "<LOD",
        "Not Detected",
        "undetectable",
        "below limit of quantification",
    ],
)
def test_a_word_for_below_the_limit(word):
    with pytest.warns(DataWarning, match=f"{BELOW.sum()} outcome.s. are words"):
        ours = study_of(with_word(word), censored=("lod", None))
    assert_censored_alike(ours, study_of(DATA, censored=("lod", None)))
    with pytest.raises(DataError, match="gives no floor"):
        study_of(with_word(word), censored=(None, 30))
    with pytest.raises(DataError, match=r"limit of detection.*censored="):
        study_of(with_word(word))


def test_words_in_a_file_with_decimal_commas(tmp_path):
    text = with_word("BLQ").to_csv(sep=";", index=False).replace(".", ",")
    (path := tmp_path / "a.csv").write_text(text)
    assert_censored_alike(*(study_of(x, censored=("lod", None)) for x in (path, DATA)))


def test_words_that_may_mean_something_else():
    with pytest.raises(DataError, match=r"'not done'.*limit.*'not-detected'"):
        study_of(with_word("ND"), censored=("lod", None))
    with accepting("not-detected"):
        ours = study_of(with_word("ND"), censored=("lod", None))
    assert_censored_alike(ours, study_of(DATA, censored=("lod", None)))
    with pytest.raises(DataError, match=r"'trace' for subject.*past a limit"):
        study_of(with_word("trace"), censored=("lod", None))
