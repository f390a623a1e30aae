"""Each mistake gets an error that names its cause."""

import numpy as np
import pandas as pd
import pytest
from helpers import quick

import msnmix


def with_cell(data, column, value):
    """The data with one cell of subject s007 changed, at a visit that was attended."""
    data = data.astype(
        {column: object if isinstance(value, str) else data[column].dtype}
    )
    data.loc[data.index[(data["id"] == "s007") & data["y"].notna()][0], column] = value
    return data


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("y", "low", "'y' should hold numbers, but has 'low' for subject s007"),
        ("y", np.inf, "'y' has an infinite.*subject s007"),
        ("age", -np.inf, "'age' has an infinite.*subject s007"),
        ("age", np.nan, "'age' is missing for subject s007"),
        ("sex", None, "'sex' is missing for subject s007"),
        ("age", "old", "'age' should hold numbers, but has 'old' for subject s007"),
        ("month", 12, "more than one row for subject s007 at 'month' = 12"),
        ("id", None, "'id' names no subject in row 2"),
    ],
)
def test_a_bad_cell(cohort, column, value, message):
    with pytest.raises(msnmix.DataError, match=message):
        quick(with_cell(cohort, column, value), "y ~ sex + age")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formula": "y ~ sx"}, "no column 'sx'. Did you mean 'sex'"),
        ({"formula": "score ~ sex"}, "no column 'score'"),
        ({"subject": "ID"}, "no column 'ID'. Did you mean 'id'"),
        ({"visit": "week"}, "no column 'week'"),
        ({"membership": "~ agee"}, "Did you mean 'age'"),
        ({"membership": "y ~ age"}, "membership must look like"),
        (
            {"formula": "y ~ age + I(2 * age)"},
            r"'I\(2 \* age\)' is collinear with 'age'",
        ),
        ({"membership": "~ age + I(age + 1)"}, "collinear.*in membership"),
        ({"formula": "y ~ I(0 * age + 3)"}, "is constant"),
        ({"formula": "y ~ age + (month | id)"}, "not written with"),
        ({"formula": "y ~ month"}, "'month' is the visit"),
        ({"formula": "y ~ id"}, "collinear|too few"),
        ({"formula": "y ~ log(age - 30)"}, "not a finite number for subject s"),
        ({"formula": "y"}, "must look like"),
        ({"formula": "y ~ sex +"}, "Cannot use"),
        ({"formula": "y ~ 0"}, "no term"),
        ({"formula": "y + age ~ 1"}, "one outcome"),
        ({"visit": None}, "more than one row for subject s000.*visit="),
        ({"subject": None}, "subject="),
        ({"visits": [12, 6, 3]}, "rising"),
        (
            {"missingness": "~ 1", "prior": msnmix.Prior(sigma_scale=1e6)},
            "sigma_scale is in log odds",
        ),
        ({"clusters": 0}, "clusters must be"),
        ({"clusters": 1000}, "the limit is 50"),
        ({"draws": 10**9}, "GiB of memory"),
        ({"rng": -1}, "rng must be"),
        ({"family": "gamma"}, "no family 'gamma'"),
    ],
)
def test_a_bad_argument(cohort, options, message):
    with pytest.raises(msnmix.DataError, match=message):
        quick(cohort, **options)


def test_a_constant_or_determined_outcome():
    rng = np.random.default_rng(0)
    wide = pd.DataFrame({"a": rng.normal(size=30), "b": rng.normal(size=30), "c": 0.0})
    with pytest.raises(msnmix.DataError, match="'c' is constant"):
        quick(wide, "a + c ~ 1", subject=None, visit=None)
    with pytest.raises(msnmix.DataError, match="determine 'a' exactly"):
        quick(wide, "a + b ~ a", subject=None, visit=None)


def test_dropping_subjects_lists_them(cohort):
    with pytest.warns(msnmix.DataWarning, match="Dropped 1 of 200 subjects.*s007"):
        fit = quick(
            with_cell(cohort, "age", np.nan), "y ~ age", missing_covariates="drop"
        )
    assert fit.dropped == ["s007"] and "s007" not in fit.labels.index
    assert "Dropped 1 of 200" in str(fit.warnings) and "s007" not in str(fit.warnings)


def test_data_error_is_a_value_error():
    with pytest.raises(ValueError, match="data frame or a file's path"):
        msnmix.fit([1, 2, 3], "y ~ 1")
