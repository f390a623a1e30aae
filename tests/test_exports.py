"""Cells, identifiers and rows as databases and spreadsheets give them."""

import datetime
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from helpers import assert_twins, quick, small_trial, study_of

import msnmix

CLEAN = small_trial()
WHO, FIRST = CLEAN["patient"], CLEAN["week"] == 0
DAYS = WHO.map(lambda i: datetime.date(2021, 1, 1) + datetime.timedelta(9 * i))
pytestmark = pytest.mark.filterwarnings("error::msnmix.DataWarning")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (np.where(WHO % 3, "<0.1", (WHO / 7).round(1)), "'<0.1'.*only a limit"),
        (np.where(WHO % 3, "BLQ", WHO), "'BLQ'.*missing='BLQ'"),
        (CLEAN["age"].astype(str) + " kg", "without their units"),
        (
            CLEAN["age"].astype(str) + np.where(WHO % 2, "yrs", " y"),
            "without their units",
        ),
        (DAYS, "time since"),
        (DAYS.map("{:%d/%m/%y}".format), "time since"),
        (DAYS.map("{:%d%b%Y}".format), "time since"),
        (DAYS.map("{:%B %d, %Y}".format), "time since"),
        (np.where(WHO == 4, "#REF!", "low"), "'#REF!' in row 9"),
        (np.where(WHO == 4, "#WERT!", "low"), "'#WERT!' in row 9"),
    ],
)
def test_a_number_is_not_taken_for_a_category(cells, message):
    with pytest.raises(msnmix.DataError, match=f"Column 'x'.*{message}"):
        study_of(CLEAN.assign(x=cells), "score ~ x")


@pytest.mark.parametrize(
    ("levels", "refused"),
    [
        (["60 kg", "72 kg"], False),
        (["2021-01-05", "2021-03-02"], False),
        (["<1", "<1", "<1", "2"], True),
        (["a", ""], True),
        (["a", "b", "NA"], True),
        (["a", "b", "nan"], True),
    ],
)
def test_a_few_doubtful_levels_are_named_unless_asked_for(levels, refused):
    data = CLEAN.assign(x=np.resize(levels, 30).repeat(3))
    expect = pytest.raises if refused else pytest.warns
    with expect(
        msnmix.DataError if refused else msnmix.DataWarning, match=r"'x'.*C\(x\)"
    ):
        study_of(data, "score ~ x")
    study_of(data, "score ~ C(x)")


@pytest.mark.parametrize(
    "levels",
    [
        ["<18", "18-64", "65+"],
        ["Placebo", "5 mg", "10 mg"],
        ["1st", "2nd", "3rd"],
        ["1", "3a", "3b"],
        ["#1", "#2", "May"],
    ],
)
def test_true_categories_gain_no_warning(levels):
    assert (
        len(
            study_of(
                CLEAN.assign(x=np.resize(levels, 30).repeat(3)), "score ~ x"
            ).X.names
        )
        == 3
    )


def test_value_labels_on_a_scale(tmp_path):
    data = CLEAN.assign(
        score=CLEAN["score"].round().clip(0, 10), pain=(WHO % 5 == 0) * (WHO // 5)
    )
    ends = {0: "None", 10: "Worst"}
    labels = {"score": ends, "pain": ends}
    pyreadstat.write_sav(data, path := tmp_path / "a.sav", variable_value_labels=labels)
    for formula in "score ~ 1", "I(age + week) ~ pain":
        with pytest.raises(msnmix.DataError, match="labels=False"):
            study_of(path, formula)
    codes = msnmix.read_table(path, labels=False)
    assert_twins(study_of(codes, "score ~ pain"), study_of(data, "score ~ pain"))


@pytest.mark.parametrize(
    ("usual", "odd"),
    [
        ("001", "1"),
        ("P01", "p01"),
        ("P-01", "P1"),
        ("S 1", "S 1 "),
        ("1", "1.0"),
        ("1", 1),
    ],
)
@pytest.mark.parametrize("layout", ["visit", "time"])
def test_one_subject_spelled_in_two_ways(usual, odd, layout):
    ids = pd.Series([usual, usual, odd, *("X" + WHO[3:].astype(str))], dtype=object)
    with pytest.raises(
        msnmix.DataError, match=f"'patient' has .*{usual!r} and {odd!r}"
    ):
        study_of(CLEAN.assign(patient=ids), **{layout: "week"})


def test_identifiers_that_a_spreadsheet_rounded():
    with pytest.raises(msnmix.DataError, match="rounded"):
        study_of(CLEAN.assign(patient=WHO.map("1.{:05}E+11".format)))


@pytest.mark.parametrize("ids", [WHO * 1.0, WHO.map("{:03}".format), WHO.astype(str)])
def test_events_find_their_subjects_in_any_spelling(ids):
    events = pd.DataFrame({"patient": [4, 9], "week": ["8", 4.0], "strategy": "J2R"})
    said = pytest.warns(msnmix.DataWarning, match="Took 4 for '004'")
    with said if ids[0] == "001" else nullcontext():
        found = study_of(CLEAN.assign(patient=ids), events=events).events.visit
    assert np.flatnonzero(found >= 0).tolist() == [3, 8] and found[[3, 8]].tolist() == [
        2,
        1,
    ]


ADAM = CLEAN.assign(
    AVISIT="Week " + CLEAN["week"].astype(str), PARAMCD="PAIN", DTYPE=""
)
LAST = ADAM.dropna().groupby("patient").tail(1)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pd.concat([ADAM, LAST.assign(week=99)]), "week = 99 repeat"),
        (pd.concat([ADAM, LAST.assign(week=10)]), "week = 10 repeat"),
        (
            pd.concat([ADAM, LAST[:5].assign(week=999, score=3.0)]),
            "week = 999 seem to have a code",
        ),
        (
            pd.concat([ADAM, LAST[:3].assign(week=8.1, AVISIT="Unscheduled 8.1")]),
            "labelled 'Unscheduled",
        ),
    ],
)
def test_a_derived_visit_is_refused_unless_it_is_left_out(data, message):
    with pytest.raises(msnmix.DataError, match=f"{message}.*derived-rows"):
        study_of(data)
    with pytest.warns(msnmix.DataWarning, match="left out|set aside"):
        assert_twins(study_of(data, visits=[0, 4, 8]), study_of(CLEAN))


def test_a_label_can_show_that_99_is_no_day():
    days = ADAM.assign(week=ADAM["week"].map({0: 29, 4: 57, 8: 99}))
    assert study_of(days).table.visits.tolist() == [29, 57, 99]
    with pytest.raises(msnmix.DataError, match="99 seem to have a code"):
        study_of(days.replace("Week 8", "Early Termination"))


def imputed_as(kind):
    return ADAM.assign(DTYPE=np.where(ADAM["score"].isna(), kind, "")).ffill()


@pytest.mark.parametrize("layout", ["visit", "time"])
@pytest.mark.parametrize("kind", ["LOCF", "wocf", "BOCF", "INTERP"])
def test_an_imputed_row_is_a_missed_visit(layout, kind):
    data, when = imputed_as(kind), {layout: "week"}
    beside = LAST[:9].assign(DTYPE=kind, score=1.0)  # at a visit that was measured too
    for rows in data, pd.concat([beside, data, data[data["DTYPE"] == kind]]):
        with pytest.warns(msnmix.DataWarning, match=f"DTYPE = {kind}.*as missing"):
            assert_twins(study_of(rows, **when), study_of(CLEAN, **when))


def test_a_subject_with_only_imputed_rows_stays():
    data = ADAM.assign(DTYPE=pd.Categorical(np.where(WHO == 1, "BOCF", None)))
    with pytest.warns(msnmix.DataWarning, match="3 row"):
        study = study_of(data)
    assert_twins(study, study_of(CLEAN.assign(score=CLEAN["score"].mask(WHO == 1))))


def test_another_derivation_is_the_analysts_to_judge():
    with pytest.raises(msnmix.DataError, match=r"DTYPE = AVERAGE.*derived-rows"):
        study_of(imputed_as("AVERAGE"))
    assert_twins(study_of(ADAM.assign(DTYPE="AVERAGE")), study_of(CLEAN))


def test_the_cdisc_pilot_study_as_it_comes(shared):
    rows = msnmix.read_table(shared("adam_adqsadas.rda"))
    rows = rows.query("PARAMCD == 'ACTOT' and EFFFL == 'Y' and ANL01FL == 'Y'")
    with pytest.warns(msnmix.DataWarning):
        study = study_of(
            rows, "CHG ~ TRTP", shared="~ SITEGR1", subject="USUBJID", visit="AVISITN"
        )
    assert study.table.Y.shape == (234, 3) and np.isfinite(study.table.Y).sum() == 539
    assert len(study.terms["shared"].names) == rows["SITEGR1"].nunique() - 1


@pytest.mark.parametrize("layout", ["visit", "time"])
def test_rows_that_cannot_be_used_are_explained(layout):
    assert_twins(
        study_of(ADAM, **{layout: "week"}), study_of(CLEAN, **{layout: "week"})
    )
    with pytest.raises(msnmix.DataError, match=r"'PARAMCD'.*PAIN, SLEEP"):
        study_of(pd.concat([ADAM, ADAM.assign(PARAMCD="SLEEP")]), **{layout: "week"})
    with pytest.raises(msnmix.DataError, match="where AVISIT is 'Unscheduled'"):
        study_of(
            pd.concat([ADAM, LAST[:2].assign(week=np.nan, AVISIT="Unscheduled")]),
            **{layout: "week"},
        )


def test_repeated_rows_are_told_apart():
    with pytest.raises(msnmix.DataError, match="differ in 'ANL01FL'"):
        study_of(pd.concat([ADAM.assign(ANL01FL="Y"), ADAM[:1]]))


@pytest.mark.parametrize("layout", ["visit", "time"])
def test_covariates_on_the_first_row_only(layout):
    data = CLEAN.assign(arm=CLEAN["arm"][FIRST], age=CLEAN["age"][FIRST])
    assert_twins(
        study_of(data, **{layout: "week"}), study_of(CLEAN, **{layout: "week"})
    )
    with pytest.raises(msnmix.DataError, match="'age' is missing for subject 1"):
        study_of(
            CLEAN.assign(age=(CLEAN["age"] + CLEAN["week"]).drop(1)), **{layout: "week"}
        )


def test_the_analysis_finds_a_covariate_on_the_first_row():
    options = {
        "arm": "arm",
        "reference": "Placebo",
        "analysis": "~ age",
        "m": 5,
        "rng": 1,
    }
    ours, theirs = (
        msnmix.trial_effect(
            quick(x, "score ~ arm", subject="patient", visit="week"), **options
        )
        for x in (CLEAN.assign(age=CLEAN["age"][FIRST]), CLEAN)
    )
    assert ours.equals(theirs)


def test_a_whole_redcap_export(tmp_path):
    arm = np.where(CLEAN["arm"] == "Active", "_arm_2", "_arm_1")
    visits = CLEAN[["patient", "score"]].assign(
        redcap_event_name="week_" + CLEAN["week"].astype(str) + arm
    )
    enrolled = CLEAN[["patient", "arm", "age"]].assign(
        redcap_event_name=np.char.add("enrolment", arm)
    )[FIRST]
    events = visits[1::7].assign(score=np.nan, redcap_repeat_instrument="adverse_event")
    data = pd.concat([enrolled, visits, events]).sort_values("patient", kind="stable")
    data.to_csv(path := tmp_path / "export.csv", index=False)
    with pytest.warns(msnmix.DataWarning, match="Left out 43 row"):
        study = study_of(path, visit="redcap_event_name")
    assert study.table.visits.tolist() == ["week_0", "week_4", "week_8"]
    assert_twins(study, study_of(CLEAN))
