"""Each column of a file has the values that were saved, whatever stands beside it."""

import itertools

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from conftest import ROOT

import msnmix
from msnmix import DataError, DataWarning, read_table
from msnmix.base.errors import noting
from msnmix.cli import main
from msnmix.report.output_folder import write_csv

pytestmark = pytest.mark.filterwarnings("error::msnmix.DataWarning")


def saved(path, separator=",", **columns):
    pd.DataFrame(columns).to_csv(path := path / "a.csv", sep=separator, index=False)
    return path


def workbook(path, **columns):
    book = openpyxl.Workbook()
    for row in [list(columns), *zip(*columns.values(), strict=True)]:
        book.active.append(row)
    book.save(path := path / "a.xlsx")
    return path


CLEAR = {
    "points": (["2.5", "1.234", "3"], [2.5, 1.234, 3]),
    "commas": (["2,5", "1,234", "-0,25"], [2.5, 1.234, -0.25]),
    "French": (["1\u202f348,5", "12\xa0000", "7"], [1348.5, 12000, 7]),
    "Swiss": (["1'348.5", "1’200’000", "7"], [1348.5, 1200000, 7]),
    "whole": (["950", "12", "3"], [950, 12, 3]),
    "limits": (["<0,5", "BLQ", "1,25"], ["<0.5", "BLQ", "1.25"]),
    "signs": (["+", "-", "+/-"], ["+", "-", "+/-"]),
    "notes": (["a, b", "1,5 mg", "2.5"], ["a, b", "1,5 mg", "2.5"]),
}


@pytest.mark.parametrize("separator", ",;\t|")
def test_no_column_decides_how_another_is_read(separator, tmp_path):
    for names in itertools.permutations(CLEAR, 2):
        path = saved(tmp_path, separator, **{x: CLEAR[x][0] for x in names})
        assert read_table(path).to_dict("list") == {x: CLEAR[x][1] for x in names}


@pytest.mark.parametrize("rows", [1, 40_000])
@pytest.mark.parametrize("separator", ",\t")
def test_lists_of_codes_are_not_decimals(separator, rows, tmp_path):
    columns = {"y": [1.234, 2.345, 12.125] * rows, "drugs": ["1,2", "3", "1,10"] * rows}
    assert read_table(saved(tmp_path, separator, **columns)).to_dict("list") == columns


@pytest.mark.parametrize(
    ("separator", "cells", "beside"),
    [
        (",", ["950", "3.400"], ["1", "2"]),
        (";", ["2.950", "3.400"], ["1", "2"]),
        ("\t", ["2.950", "3.400"], ["0,5", "2"]),
    ],
)
def test_a_point_that_may_mark_thousands(separator, cells, beside, tmp_path):
    path = saved(tmp_path, separator, grams=cells, x=beside)
    with pytest.raises(DataError, match=r"'grams' has .* decimal=',' .*'thousands'"):
        read_table(path)
    assert read_table(path, decimal=",")["grams"].iloc[1] == 3400
    assert read_table(path, decimal=".")["grams"].iloc[1] == 3.4
    with pytest.warns(DataWarning, match="overruled"):
        assert read_table(path, accept="thousands")["grams"].iloc[1] == 3.4


def test_between_commas_a_point_is_a_decimal_point(tmp_path):
    path = saved(tmp_path, id=[1, 2, 3], kg=["101.125", "120", "98.375"])
    assert read_table(path)["kg"].tolist() == [101.125, 120, 98.375]


def test_a_comma_that_may_mark_thousands(tmp_path):
    path = saved(tmp_path, ";", grams=["950", "3,400"], x=["2,950", "3,400"])
    assert read_table(path).to_dict("list") == {
        "grams": ["950", "3,400"],
        "x": [2.95, 3.4],
    }
    assert read_table(path, decimal=".")["grams"].tolist() == [950, 3400]


@pytest.mark.parametrize(
    "cells", [["1.069", "740", "1.348,5"], ["1,069", "740", "1,348.5"]]
)
def test_a_column_that_shows_its_separator_of_thousands(cells, tmp_path):
    with pytest.warns(DataWarning, match=r"In column 'y'.*separator of thousands"):
        table = read_table(saved(tmp_path, ";", y=cells, x=["4,7", "5", "6"]))
    assert table.to_dict("list") == {"y": [1069, 740, 1348.5], "x": [4.7, 5, 6]}


def test_the_word_among_decimal_commas_is_named(tmp_path):
    path = saved(tmp_path, ";", id=[1, 2, 3], y=["1,5", "refused", "2,5"])
    with pytest.raises(DataError, match="has 'refused'"):
        msnmix.fit(path, "y ~ 1", subject="id")


def test_one_late_point_among_the_whole_numbers_of_a_large_file(tmp_path):
    grams = np.full(200_000, "950", object)
    grams[150_001] = "1.200"
    with pytest.raises(DataError, match=r"'grams' has 1\.200"):
        read_table(saved(tmp_path, ";", grams=grams, x="2.5"))


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_the_numbers_of_a_workbook_stay_numbers(decimal, tmp_path):
    numbers = {"y": [1.234, 950, 12.125], "tiny": [1e-7, 0.1, -2.5e-12]}
    path = workbook(tmp_path, **numbers, drugs=["1,2", "3", "1,4"], typed=["0,5", 2, 3])
    table = read_table(path, decimal=decimal)
    assert table[list(numbers)].to_dict("list") == numbers
    assert table["typed"].iloc[0] == ("0,5" if decimal == "." else 0.5)


def test_typed_commas_among_the_numbers_of_a_workbook(tmp_path):
    path = workbook(tmp_path, id=[1, 2, 3], y=[1.234, "1.348,5", "2,5"])
    assert read_table(path)["y"].tolist() == ["1.234", "1.348,5", "2,5"]
    assert read_table(path, decimal=",")["y"].tolist() == [1.234, 1348.5, 2.5]


@pytest.mark.parametrize(
    "text",
    [
        "P07,12,J2R\nP09,8,CR",
        "7,12,J2R\n9,8,J2R",
        "1,54,9.5\n2,61,7",
        "1;NA;9,5\n2;61;7",
    ],
)
def test_a_first_line_of_data(text, tmp_path):
    (path := tmp_path / "a.csv").write_text(text)
    with pytest.raises(DataError, match="lack a header"):
        read_table(path)
    assert len(read_table(path, names="a b c")) == 2


@pytest.mark.parametrize("header", ["0,6,12", "name,0,0.5", "id,12,6"])
def test_times_may_head_wide_data(header, tmp_path):
    first = "Ada" if "name" in header else "1"
    (path := tmp_path / "a.csv").write_text(f"{header}\n{first},6,12\n")
    assert list(read_table(path)) == header.split(",")


def test_accept_on_the_command_line_reaches_the_reader(tmp_path, capsys):
    path = saved(tmp_path, ";", id=[1, 2], grams=["2.950", "3.400"])
    command = ["fit", str(path), "absent ~ 1", "--out", str(tmp_path / "out")]
    for options in [], ["--missing=-"]:
        assert main([*command, *options]) == 2
        assert "--accept 'thousands'" in capsys.readouterr().err
        assert main([*command, *options, "--accept", "thousands"]) == 2
        assert "no column 'absent'" in capsys.readouterr().err


def test_a_table_that_starts_in_a_later_column(tmp_path):
    (path := tmp_path / "a.csv").write_text(",,id,y\n,,A,1\n,,B,2\n")
    assert read_table(path).to_dict("list") == {"id": ["A", "B"], "y": [1, 2]}
    path.write_text(path.read_text() + ",,Total,3\n")
    with pytest.raises(DataError, match="Line 4 looks like a row of totals"):
        read_table(path)


@pytest.mark.parametrize("cell", ["(0.5)", "0.5-", "$0.5"])
def test_an_accountants_number_is_not_offered_as_missing(cell, tmp_path):
    with pytest.raises(DataError, match=r"Write plain numbers.*currency\.$"):
        msnmix.fit(saved(tmp_path, id=[1, 2], y=["1.5", cell]), "y ~ 1", subject="id")


def test_a_header_alone_is_a_table_without_rows(tmp_path):
    table = read_table(path := saved(tmp_path, id=[], week=[]))
    assert list(table) == ["id", "week"] and table.empty
    with pytest.raises(DataError, match="no rows"):
        msnmix.fit(path, "week ~ 1")


def test_a_lacking_heading_does_not_shift_the_columns(tmp_path):
    (path := tmp_path / "a.txt").write_text("id\ty\nA\t2.5\t1\nB\t3.5\t2\n")
    with pytest.raises(DataError, match=r"heading may be lacking.*'row-names'"):
        read_table(path)
    with pytest.raises(DataError, match=r"3 cell\(s\) where the header has 2"):
        read_table(workbook(tmp_path, id=[1, 2], y=[2.5, 3.5], **{"": ["late", None]}))
    path.write_text("id\ty\n1\tA\t2.5\n3\tB\t3.5\n")
    with pytest.warns(DataWarning, match="R's row names"):
        assert read_table(path)["id"].tolist() == ["A", "B"]


def test_what_is_kept_of_a_warning_holds_no_text_of_the_file(tmp_path):
    (path := tmp_path / "a.csv").write_bytes(
        "For Dr Núñez,,\nid,y,x\nA,1,2\n".encode("cp1252")
    )
    with noting() as notes, pytest.warns(DataWarning, match="Núñez"):
        read_table(path)
    assert len(notes) == 2 and "Núñez" not in str(notes)


@pytest.mark.parametrize("version", [5, 8])
def test_a_transport_file_with_several_members(version, tmp_path):
    members = {
        "ADSL": pd.DataFrame({"ID": [1.0, 2], "ARM": ["drug", "placebo"]}),
        "NONE": pd.DataFrame({"ID": [1.0]})[:0],
        "ADQS" if version == 5 else "QUESTIONNAIRES": pd.DataFrame({"Y": [5.0, 6, 7]}),
    }
    path, parts = tmp_path / "a.xpt", []
    for name, frame in members.items():
        pyreadstat.write_xport(
            frame, path, table_name=name, file_format_version=version
        )
        parts.append(path.read_bytes())
    path.write_bytes(parts[0] + parts[1][240:] + parts[2][240:])
    with pytest.raises(DataError, match=f"data sets ADSL, {name}. Name one"):
        read_table(path)
    for one in "ADSL", name:
        assert read_table(path, sheet=one).to_dict("list") == members[one].to_dict(
            "list"
        )
    path.write_bytes(parts[1] + parts[2][240:])
    assert read_table(path)["Y"].tolist() == [5, 6, 7]


X = [1, 2, None, 5]
DAYS = [*pd.to_datetime(["2021-01-20", "2021-02-17"]), None, pd.Timestamp("2021-02-19")]
SCALED = [x and pytest.approx((x - 8 / 3) / np.sqrt(13 / 3)) for x in X]
FROM_R = {
    "plain": {
        "integer_text": ["1", "100000", None, "3"],
        "double_text": ["0.3", "1e+05", None, "0.333333333333333"],
        "sequence_text": ["1", "2", "3", "4"],
        "text": ["a", "NA", None, "+"],
        "no_text": [None] * 4,
        "logical": [True, False, None, True],
        "unknown": [None] * 4,
        "factor": ["b", "a", None, "b"],
        "numbered": ["10", "2", None, "2"],
        "ordered": ["low", "high", None, "low"],
        "with_na": ["b", "a", None, "b"],
        "day": DAYS,
        "endless": [*DAYS[:3], None],
        "moment": [x and pd.Timestamp(2021, 1, 20, 8 + x, 30) for x in X],
        "weeks": [0, 4, None, 30 / 7],
        "as_is": X,
        "clock": [
            *pd.to_datetime(["2021-01-20 08:30", "2021-12-31 23:59"]),
            None,
            None,
        ],
        "scaled": SCALED,
        "named_scaled": SCALED,
        "pair.low": X,
        "pair.high": [2, 3, None, 6],
        "powers.1": X,
        "powers.2": [2, 4, None, 10],
        "words.2": ["e", "f", "g", "h"],
        "inner.a": X,
        "inner.b": ["p", "q", "r", "s"],
        "looked_up": [1, 1, None, 5],
        "series": X,
        "singles": X,
    },
    "tibble": {
        "named": X,
        "named_flag": [True, False, None, True],
        "named_factor": ["u", "v", None, "u"],
        "arm": ["drug", "placebo", None, "drug"],
        "sex": ["F", "M", None, "F"],
        "no_labels": X,
        "spss": X,
        "stata": X,
        "time": [60, 120, None, 300],
        "big": [1, 2**53 + 1, None, 5],
    },
    "grouped": {"g": [1, 1, 2, 2], "x": X},
    "table": {"id": [1, 2, 3, 4], "day": DAYS},
}


@pytest.mark.parametrize("name", FROM_R)
def test_the_ordinary_columns_of_r(name):
    table = read_table(ROOT / "tests/fixtures/r/columns.rda", sheet=name)
    for column, right in FROM_R[name].items():
        assert [None if pd.isna(x) else x for x in table[column]] == right, column
    if name == "plain":
        assert table["factor"].cat.categories.tolist() == ["b", "a", "c"]
        assert table["ordered"].min() == "low"


@pytest.mark.parametrize("kind", [object, "string", "category"])
def test_signs_are_written_as_they_are_and_formulas_as_text(kind, tmp_path):
    values = ["+", "-", "++", "+/-", "-1", "+2.5", "-1e-3"]
    formulas = ["=1", "-1+1", "+A1", "-ve", "@SUM(A1)", " =A1", "+-cmd|x", "-\n=A1"]
    write_csv(
        pd.DataFrame({"x": values + formulas}, dtype=kind), path := tmp_path / "a.csv"
    )
    assert pd.read_csv(path)["x"].tolist() == values + [f"'{x}" for x in formulas]
