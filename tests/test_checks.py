"""Suspicions that would change the answer stop the work, unless they are accepted."""

import csv
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from helpers import assert_twins, quick, small_trial, study_of

import msnmix
from msnmix.base.checks import CHECKS, accepting
from msnmix.base.errors import noting
from msnmix.data.new_subjects import build_like
from msnmix.runner.sampler_input import choose_prior
from msnmix.runner.settings import Settings

CLEAN = small_trial(120)
WHO, WEEK, SCORE = CLEAN["patient"], CLEAN["week"], CLEAN["score"]
GONE = (WHO % 5 == 0) & (WEEK == 8)
WIDE = CLEAN.pivot(index="patient", columns="week", values="score").add_prefix("y")
WIDE = WIDE.reset_index(drop=True)
TIMED, ROWS = {"time": "week"}, {"subject": None, "visit": None}
LEFT, BASE = (WHO % 3 == 0) & (WEEK == 8), SCORE.groupby(WHO).transform("first")
WHOLE, CHANGE = (2 * SCORE).round(), (SCORE - CLEAN["age"] / 6).round(2)
AVAL = SCORE.fillna(-999)  # in two rows
COLUMNS = ROWS | {"formula": "y0 + y4 + y8 ~ 1"}
SITES = CLEAN.assign(site=701 + WHO % 4, patient=(WHO + 3) // 4)
EYES, BY_EYE = pd.DataFrame({"eye": ["L", "R"]}), TIMED | {"formula": "score ~ eye"}
pytestmark = pytest.mark.filterwarnings("error::msnmix.DataWarning")


def test_the_guide_lists_every_check():
    guide = (ROOT / "nbs/guide/warnings.md").read_text(encoding="utf-8")
    tables = guide.split("## Checks that can be overruled")[1].split("\n## ")[0]
    assert sorted(re.findall(r"(?m)^\| `([a-z-]+)` \|", tables)) == sorted(CHECKS)


def checked(data, clusters=1, covariance="us", **options):
    """The study, after every check that comes before sampling."""
    study = study_of(data, **options)
    choose_prior(study, Settings(clusters=clusters, covariance=covariance), None)
    return study


SUSPECTS = [
    *(
        ("missing-codes", CLEAN.assign(score=(SCORE + 20).mask(GONE, code)), layout)
        for code in (-999, -1, 0, 99, 999.9)
        for layout in ({}, TIMED)
    ),
    ("missing-codes", CLEAN.assign(age=CLEAN["age"].mask(WHO == 7, 99)), {}),
    ("missing-codes", CLEAN.assign(week=WEEK.mask(GONE, -99)), TIMED),
    ("missing-codes", CLEAN.fillna(-99), {"censored": (0, None)}),
    ("missing-codes", WIDE.fillna(999), COLUMNS),
    *(
        ("missing-codes", CLEAN.assign(score=score), layout)
        for score in [
            (SCORE + 5).mask(LEFT | (WHO % 2 == 0) & (WEEK == 4), 0),
            SCORE.mask(LEFT, 555),
            SCORE.mask(GONE, -99) - CLEAN["age"] / 6,
            SCORE.mask(LEFT, -999) - CLEAN["age"] / 6,
        ]
        for layout in ({}, TIMED)
    ),
    *(
        (
            "missing-codes",
            CLEAN.assign(aval=AVAL, score=AVAL - CLEAN["age"] / 6),
            layout,
        )
        for layout in ({}, TIMED)
    ),
    ("carried-forward", CLEAN.assign(score=SCORE.mask(GONE).ffill()), {}),
    ("carried-forward", CLEAN.assign(score=SCORE.mask(GONE).ffill())[::-1], TIMED),
    ("carried-forward", WIDE.assign(y8=WIDE["y8"][30:]).ffill(axis=1), COLUMNS),
    ("carried-forward", CLEAN.assign(score=WHOLE.mask(LEFT).ffill()), {}),
    ("carried-forward", CLEAN.assign(score=CHANGE.mask(LEFT, 0)), {}),
    ("carried-forward", CLEAN.assign(score=SCORE.mask(LEFT, BASE)), TIMED),
    (
        "carried-forward",
        CLEAN.assign(score=SCORE.mask(LEFT, BASE), age=BASE)[WEEK > 0],
        {},
    ),
    ("copied-rows", CLEAN.merge(EYES, how="cross"), BY_EYE),
    ("copied-rows", pd.concat([CLEAN] * 3), TIMED),
    ("copied-rows", pd.concat([CLEAN, CLEAN[WHO < 9].assign(drug="a")]), TIMED),
    ("copied-rows", pd.concat([WIDE, WIDE[:30]]), COLUMNS),
    ("repeated-subjects", CLEAN, ROWS),
    ("repeated-subjects", CLEAN.set_index(["patient", "week"]), ROWS),
    ("repeated-subjects", CLEAN.rename(columns={"patient": "Kind"}), ROWS),
    ("shared-identifiers", SITES, TIMED),
    ("rounded-identifiers", CLEAN.assign(patient=WHO.map("1.{:05}E+11".format)), {}),
    (
        "subject-spellings",
        CLEAN.assign(patient=WHO.map(str).mask(GONE, WHO.map("0{}".format))),
        {},
    ),
    ("category-spellings", CLEAN.assign(arm=CLEAN["arm"].mask(WHO < 9, "active")), {}),
    ("text-as-categories", CLEAN.assign(age=CLEAN["age"].map(str)), {}),
    ("codes-as-numbers", CLEAN.assign(SITEID=WHO % 4), {"shared": "~ SITEID"}),
    ("codes-as-numbers", CLEAN.assign(INVID=WHO % 4), {"shared": "~ INVID"}),
    ("visit-order", CLEAN.assign(week=WEEK.map({0: "Birth", 4: "w20", 8: "w32"})), {}),
    (
        "sparse-visit",
        pd.concat([CLEAN, CLEAN[:15:3].assign(week=1, score=[9, 7, 8, 11, 6])]),
        {"covariance": "ar1"},
    ),
    (
        "unseen-level",
        CLEAN.assign(x=np.where(WHO < 11, "a", "b"))[(WHO > 10) | (WEEK < 8)],
        {"formula": "score ~ x"},
    ),
    ("few-values", CLEAN.assign(score=SCORE.round().clip(7, 11)), {"clusters": 2}),
    ("formula", CLEAN, {"formula": "score ~ age^2"}),
    ("common-intercept", CLEAN, {"formula": "score ~ arm", "common": "~ 1 + age"}),
]


@pytest.mark.parametrize(
    ("name", "data", "options"), SUSPECTS, ids=[case[0] for case in SUSPECTS]
)
def test_a_suspicion_stops_the_work_until_it_is_accepted(name, data, options):
    with pytest.raises(msnmix.DataError, match=f"accept='{name}'"):
        checked(data, **options)
    with accepting(name), noting() as notes, pytest.warns(msnmix.DataWarning):
        checked(data, **options)
    assert f"The check {name!r} was overruled. {CHECKS[name]}" in notes


def test_what_only_resembles_those_is_read_in_silence():
    rng = np.random.default_rng(0)
    twice = pd.concat([CLEAN, CLEAN.assign(score=SCORE + rng.normal(size=len(CLEAN)))])
    study_of(twice.round(), **TIMED)
    study_of(CLEAN.assign(score=(SCORE - 9).clip(0).round(1)))
    study_of(CLEAN.assign(score=(SCORE + 20).mask(GONE, 0)), censored=(20, None))
    study_of(CLEAN.assign(week=WEEK.map({0: 0, 4: 14, 8: 98})))
    study_of(CLEAN[WEEK == 0].assign(drugs=[None] + [["a", "b"]] * 119), **ROWS)
    study_of(WIDE.round(), **COLUMNS)
    study_of(CLEAN.assign(site=WHO % 4), "score ~ I(site == 2)", covariance_by="site")


def test_real_heaps_and_ties_are_read_in_silence():
    rng = np.random.default_rng(0)
    study_of(CLEAN.assign(score=WHOLE))
    study_of(
        CLEAN.assign(score=(WHOLE / 2).round())
    )  # with a preference for even values
    study_of(CLEAN.assign(score=np.exp(SCORE / 4).mask(LEFT, 0)), "log1p(score) ~ 1")
    study_of(CLEAN.assign(score=SCORE.mask(LEFT, 555)), censored=(None, 555))
    study_of(CLEAN.assign(score=(SCORE + 20).mask(WEEK == 0, 0)), **TIMED)
    study_of(CLEAN.assign(score=SCORE + 1000 * (WHO % 9 == 0)))  # a distant cluster
    study_of(CLEAN.assign(score=SCORE.fillna(1234)))  # two outliers
    eyes = CLEAN.merge(EYES, how="cross")
    eyes["score"] = (eyes["score"] + rng.normal(0, 0.2, len(eyes))).round()
    study_of(eyes, **BY_EYE)


def test_real_visits_places_and_genotypes_are_read_in_silence():
    rng = np.random.default_rng(0)
    study_of(CLEAN.assign(week=WEEK.map({0: 29, 4: 57, 8: 99})))
    study_of(CLEAN.assign(week=WEEK.replace(8, 99)), visits=[0, 4, 99])
    study_of(CLEAN.assign(site=rng.choice(["home", "clinic"], len(CLEAN))), **TIMED)
    study = study_of(CLEAN.assign(arm=np.array(["AA", "Aa", "aa"])[WHO % 3]))
    assert study.table.covariates["arm"].values.nunique() == 3


def test_no_baseline_stands_in_for_a_missed_visit():
    treated = CLEAN[(WEEK > 0) & (WHO % 3 + WEEK > 4)].replace(
        {"week": {4: 84, 8: 364}}
    )
    screened = CLEAN[WEEK == 0].assign(week=1 - WHO % 30)
    with pytest.warns(msnmix.DataWarning, match="120 of .* belong to none"):
        study = study_of(pd.concat([treated, screened]), visits=[84, 364])
    assert_twins(study, study_of(treated))


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_codes_stored_as_text_in_a_file_are_categories(name, tmp_path):
    data = CLEAN.assign(x=np.array(["701", "703", "900"])[WHO % 3])
    stored = data.astype({"week": str, "patient": str})
    if name == "a.csv":
        stored.to_csv(tmp_path / name, index=False, quoting=csv.QUOTE_NONNUMERIC)
    else:
        stored.to_excel(tmp_path / name, index=False)
    with pytest.warns(msnmix.DataWarning, match="'x' holds digits as text"):
        study = study_of(tmp_path / name, "score ~ x + age")
    assert_twins(study, study_of(data, "score ~ C(x) + age"))
    assert study.table.visits.tolist() == [0, 4, 8]


def test_a_file_that_quotes_every_cell_has_numbers(tmp_path):
    CLEAN.to_csv(path := tmp_path / "a.csv", index=False, quoting=csv.QUOTE_ALL)
    assert_twins(study_of(path), study_of(CLEAN))


def test_a_few_copies_are_only_mentioned():
    with pytest.warns(msnmix.DataWarning, match="2 of 360 records repeat"):
        study_of(pd.concat([CLEAN, CLEAN[:2]]), **TIMED)


@pytest.mark.parametrize("codes", [["701", "703", "900"], ["01", "02", "10"]])
def test_codes_stored_as_text_are_categories(codes):
    data = CLEAN.assign(x=np.resize(codes, 120).repeat(3))
    with pytest.warns(msnmix.DataWarning, match="used as categories"):
        assert_twins(study_of(data, "score ~ x"), study_of(data, "score ~ C(x)"))


def test_new_subjects_are_judged_beside_the_fits():
    study, new = study_of(CLEAN), CLEAN[:3]
    with pytest.raises(msnmix.DataError, match=r"'age' has -9 .*missing-codes"):
        build_like(study, new.assign(age=-9))
    with pytest.raises(msnmix.DataError, match=r"-999 for subject 0.*missing-codes"):
        build_like(study_of(WIDE, **COLUMNS), WIDE[:1].assign(y4=-999))
    high = study_of(CLEAN.assign(score=SCORE * 10))
    assert build_like(high, new.assign(score=[70, 72, 99])).table.Y[0, 2] == 99
    study = study_of(CLEAN.assign(dose=WEEK**2), "score ~ 0", shared="~ dose")
    with pytest.raises(msnmix.DataError, match="visit-covariates"):
        build_like(study, new.assign(dose=5))


@pytest.mark.parametrize("layout", ["visit", "time"])
def test_a_subject_in_two_columns(layout, tmp_path):
    SITES.to_csv(path := tmp_path / "sites.csv", index=False)
    model = {
        "formula": "score ~ arm" + " + week" * (layout == "time"),
        "family": "normal",
        "visit": None,
        layout: "week",
    }
    fit = quick(path, subject=["site", "patient"], **model)
    twin = quick(CLEAN, subject="patient", **model)
    assert fit.labels.index[:2].tolist() == ["702/1", "703/1"]
    assert np.array_equal(fit.posterior["beta"], twin.posterior["beta"])
    assert fit.predict_proba(SITES[3:6]).index.tolist() == ["703/1"]


def test_events_and_gaps_with_a_subject_in_two_columns():
    events = pd.DataFrame({"site": [703.0], "patient": 1, "week": 8, "strategy": "J2R"})
    study = study_of(SITES, subject="site/patient", events=events)
    assert np.flatnonzero(study.events.visit >= 0).tolist() == [1]
    with pytest.raises(msnmix.DataError, match="names no subject in row 0"):
        study_of(SITES.assign(site=SITES["site"][1:]), subject="site/patient")
    with pytest.raises(msnmix.DataError, match="visit must be the name of a column"):
        msnmix.fit(CLEAN, "score ~ 1", subject="patient", visit=["week", "arm"])


def test_a_kept_warning_names_no_subject():
    data = CLEAN.assign(patient="PT" + (7000 + WHO).astype(str), x=WHO)
    events = pd.DataFrame({"patient": ["pt7050"], "week": 8, "strategy": "J2R"})
    with noting() as notes, warnings.catch_warnings(record=True) as shown:
        warnings.simplefilter("always")
        formula = "score ~ cut(x, c(0, 4, 50, 200))"
        study_of(data[(WHO > 4) | (WEEK < 8)], formula, events=events)
    assert len(notes) == 2 and not re.search(r"(?i)PT7", " ".join(notes))
    assert all("PT7" in str(each.message) for each in shown)
