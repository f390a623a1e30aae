"""Each of R's everyday idioms means what it does there, or is refused with what to write."""

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from helpers import quick

import msnmix
from msnmix.base.checks import accepting
from msnmix.data.study import build_study, restore_study

FOLDER = ROOT / "tests" / "fixtures" / "r"
PEOPLE = pd.read_csv(FOLDER / "people.csv")
FROM_R = [
    x.split("\t") for x in (FOLDER / "model_matrices.tsv").read_text().splitlines()
]
WIDE = {"subject": None, "visit": None, "family": "normal"}
pytestmark = pytest.mark.filterwarnings("error::msnmix.DataWarning")


@pytest.mark.parametrize(
    ("formula", "width", "numbers"), FROM_R, ids=[x[0] for x in FROM_R]
)
def test_the_design_is_that_of_model_matrix(formula, width, numbers):
    theirs = np.array(numbers.split(), dtype=float).reshape(int(width), -1)
    ours = build_study(PEOPLE, f"y ~ {formula}").data.X.T
    same = np.isclose(ours[:, None], theirs, rtol=1e-7, atol=1e-8).all(axis=2)
    assert len(ours) == len(theirs) and same.any(axis=0).all()


@pytest.mark.parametrize(
    ("formula", "advice"),
    [
        ("y ~ .", "list them"),
        ("y ~ age - 65", r"I\(age - 65\)"),
        ("y ~ age / 10", r"I\(age / 10\)"),
        ("y ~ 2 * age", r"I\(2 \* age\)"),
        ("y ~ (age - 65)^2", r"I\(age - 65\)"),
        ("y ~ age^0.5", r"I\(x\^0.5\)"),
        ("y ~ age > 50", r"inside I\(\)"),
        ("y ~ (sex == 'f')", r"inside I\(\)"),
        ("y ~ offset(x)", r"I\(y - base\)"),
        ("y ~ I(age - mean(age))", r"center\(x\)"),
        ("y ~ s(age)", r"ns\(x, df=3\)"),
        ("y ~ interaction(arm, sex)", "a:b"),
        ("y ~ log(x) + (1 | site)", "random="),
        ("y ~ arm + us(x | site)", "covariance="),
        ("y ~ ordered(site)", r"factor\(x\)"),
        ("y ~ relevel(factor(site), ref = 2)", "ref='level'"),
        ("y ~ C(arm, contr.treatment('Placebo'))", "Choose from 'drug', 'placebo'"),
        ("y ~ factor(site, levels = c(1, 2))", "levels lacks 3"),
        ("y ~ factor(site, labels = c('a', 'b', 'c'))", "rename the levels"),
        ("y ~ as.numeric(arm)", "Recode"),
        ("y ~ cut(age, 3)", "breaks themselves"),
        ("y ~ cut(age, c(40, 60, 80))", "outside the breaks"),
        ("y ~ ns(age, knots = 50:52)", r"c\(1, 2, 3\)"),
        ("y ~ ns(age, k = 3)", "no argument 'k'"),
        ("y ~ poly(site, 3)", "more than 3 distinct"),
        ("y ~ poly(age, x, degree = 2)", "poly"),
        ("y ~ log(arm)", "arithmetic on categories"),
        ("y ~ I(arm > 1)", "arithmetic on categories"),
        ("y ~ sqrt(x, age)", "takes 1 argument"),
        ("y + x - age ~ 1", r"I\(y \+ x - age\)"),
        ("y + 1 ~ 1", r"I\(y \+ 1\)"),
        ("y:x ~ 1", "one by one"),
        ("y ~ as.numeric(factor(10 * site))", "Recode"),
        ("d$y ~ d$arm", r"without d\$"),
        ("y ~ C(site, sum)", "contr.sum"),
        ("y ~ ifelse(site == '1', 0, x)", "Leave out the quotes"),
        ("y ~ ifelse(arm == 1, 0, x)", "holds 'drug', 'placebo'.*labels=False"),
    ],
)
def test_the_rest_is_refused_with_advice(formula, advice):
    with pytest.raises(msnmix.DataError, match=advice):
        build_study(PEOPLE, formula)


@pytest.mark.parametrize(
    ("formula", "advice"), [("age^2", r"I\(age\^2\)"), ("age - x", r"I\(age - x\)")]
)
def test_what_r_ignores_must_be_accepted(formula, advice):
    with pytest.raises(msnmix.DataError, match=advice):
        build_study(PEOPLE, f"y ~ {formula}")
    with accepting("formula"), pytest.warns(msnmix.DataWarning, match=advice):
        assert build_study(PEOPLE, f"y ~ {formula}").X.names == ["Intercept", "age"]


@pytest.mark.parametrize(
    ("left", "columns"),
    [
        ("y - x", ["y - x"]),
        ("(y - x)", ["y - x"]),
        ("100 * (y - x) / x", ["100 * (y - x) / x"]),
        ("(y + x) / 2", ["(y + x) / 2"]),
        ("y^2", ["y ** 2"]),
        ("-y", ["-y"]),
        ("cbind(y, x - y)", ["y", "x - y"]),
        ("y + log(x + 1)", ["y", "log(x + 1)"]),
    ],
)
def test_the_left_is_arithmetic(left, columns):
    wanted = np.column_stack([PEOPLE.eval(code, engine="python") for code in columns])
    assert np.allclose(build_study(PEOPLE, f"{left} ~ 1").data.Y, wanted)


def test_a_missed_visit_stays_missed_through_any_transformation():
    data = PEOPLE.assign(y=PEOPLE["y"][1:])
    for left in ["I(y > 0)", "ifelse(y > 0, y, 0)", "scale(y)", "center(y)", "y - x"]:
        missed = build_study(data, f"{left} ~ 1").data.missed
        assert np.flatnonzero(missed).tolist() == [0]
    y = data["y"].to_numpy()[1:]
    assert np.allclose(
        build_study(data, "scale(y) ~ 1").data.Y[1:, 0], (y - y.mean()) / y.std(ddof=1)
    )


def test_new_subjects_get_the_fits_scaling_even_after_loading(tmp_path):
    quick(PEOPLE, "scale(y) + scale(x) ~ 1", **WIDE).save(tmp_path / "fit.nc")
    z = (PEOPLE[["y", "x"]] - PEOPLE[["y", "x"]].mean()) / PEOPLE[["y", "x"]].std()
    theirs = quick(z, "y + x ~ 1", **WIDE).predict(z[:2].assign(x=np.nan))
    ours = msnmix.load(tmp_path / "fit.nc").predict(PEOPLE[:2].assign(x=np.nan))
    assert np.allclose(ours["mean"], theirs["mean"])


@pytest.mark.parametrize("spline", ["cr(age, df=4)", "cc(age, df=4)"])
def test_a_basis_that_sums_to_one_fits_beside_an_intercept(spline):
    alone, beside = (build_study(PEOPLE, f"y ~ {c} + {spline}").data.X for c in "01")
    assert beside.shape == alone.shape
    assert np.allclose(beside @ np.linalg.lstsq(beside, alone)[0], alone)
    assert (
        np.linalg.matrix_rank(X := build_study(PEOPLE, f"y ~ arm * {spline}").data.X)
        == X.shape[1]
    )


def test_a_forecast_beyond_a_spline_names_the_column_and_the_range():
    fit = quick(PEOPLE, "y ~ bs(age, df=4)", **WIDE)
    low, high = PEOPLE["age"].min(), PEOPLE["age"].max()
    with pytest.warns(
        msnmix.DataWarning, match=f"'age' is used beyond.* at 95.*{low} to {high}"
    ):
        fit.predict(PEOPLE[:1].assign(age=95, y=np.nan))


def test_a_stored_formula_keeps_the_meaning_that_it_had():
    """The first release took a sum of conditions for their union, and ignored the 65."""
    study = build_study(PEOPLE, "y ~ age + x")
    rights = {"main": "I((age > 50) + (x > 3)) + age - 65", "membership": "1"}
    X = restore_study(study.table, "y", rights, np.zeros(3, bool)).data.X
    assert np.array_equal(X[:, 1], (PEOPLE["age"] > 50) | (PEOPLE["x"] > 3))
    assert np.array_equal(X[:, 2], PEOPLE["age"])


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ ifelse(arm == 'Drug', 0, x)", "never equal"),
        ("y1 + y3 + y3 ~ 1", "y3 is listed twice"),
        ("y1-y3 ~ 1", "a difference or a range"),
    ],
)
def test_a_likely_slip_is_refused(formula, message):
    with pytest.raises(msnmix.DataError, match=message):
        build_study(PEOPLE.assign(y1=PEOPLE["y"], y3=PEOPLE["x"]), formula)
