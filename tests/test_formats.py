"""The formats of the tools that people come from, and files too large to sample whole."""

import bz2
import gzip
import lzma
import os
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt
from conftest import ROOT, SHARED
from helpers import assert_twins, small_trial, study_of

import msnmix

CLEAN, R = small_trial(), ROOT / "tests" / "fixtures" / "r"
CSV = CLEAN.to_csv(index=False).encode()
pytestmark = pytest.mark.filterwarnings("error::msnmix.DataWarning")


def zipped(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


WRITERS = {
    "a.csv.gz": lambda path: path.write_bytes(gzip.compress(CSV)),
    "a.csv.bz2": lambda path: path.write_bytes(bz2.compress(CSV)),
    "a.tsv.xz": lambda path: path.write_bytes(lzma.compress(CSV.replace(b",", b"\t"))),
    "gzip in disguise.csv": lambda path: path.write_bytes(gzip.compress(CSV)),
    "a.zip": lambda path: zipped(path, **{"in/a.csv": CSV, "__MACOSX/._a.csv": b""}),
    "parquet.zip": lambda path: zipped(path, **{"a.parquet": CLEAN.to_parquet()}),
    "aligned.dat": lambda path: path.write_text(
        CLEAN.to_string(index=False, na_rep=".")
    ),
    "blanks and tabs.dat": lambda path: path.write_text(
        CLEAN.to_csv(index=False, na_rep="NA")
        .replace(",", " \t", 150)
        .replace(",", " ")
    ),
    "old Mac.csv": lambda path: path.write_bytes(CSV.replace(b"\n", b"\r")),
    "decimal commas.txt": lambda path: CLEAN.to_csv(
        path, sep=" ", decimal=",", na_rep="NA", index=False
    ),
    "row names.txt": lambda path: CLEAN.rename(index=str).to_csv(
        path, sep="\t", index_label=False, quoting=2
    ),
}


@pytest.mark.parametrize("name", WRITERS)
def test_it_is_the_twin_of_a_clean_file(name, tmp_path):
    WRITERS[name](path := tmp_path / name)
    assert_twins(study_of(path), study_of(CLEAN))


def test_a_file_for_mplus(tmp_path):
    data = CLEAN.assign(arm=1 * (CLEAN["arm"] == "Placebo"))
    np.savetxt(path := tmp_path / "a.dat", data.fillna(-999), "%10.3f")
    with pytest.raises(msnmix.DataError, match=r"lack a header.*names="):
        study_of(path)
    table = msnmix.read_table(path, names=list(CLEAN), missing=-999)
    assert_twins(study_of(table), study_of(CLEAN))
    with pytest.raises(msnmix.DataError, match=r"5 cell\(s\) where the header has 4"):
        msnmix.read_table(path, names=list(CLEAN)[:4])


def test_a_csv_file_without_a_header(tmp_path):
    CLEAN.drop(columns="arm").to_csv(
        path := tmp_path / "a.csv", header=False, index=False
    )
    with pytest.raises(msnmix.DataError, match=r"lack a header.*accept='no-header'"):
        msnmix.read_table(path)
    with pytest.warns(msnmix.DataWarning, match="'no-header' was overruled"):
        assert len(msnmix.read_table(path, accept="no-header")) == len(CLEAN) - 1


def test_signs_of_missing_spare_the_subjects(tmp_path):
    CLEAN.to_csv(path := tmp_path / "a.csv", index=False, na_rep="-")
    with pytest.raises(
        msnmix.DataError, match=r"'-' for subject 4 \(line 13\).*missing='-'"
    ):
        study_of(path)
    assert_twins(
        study_of(msnmix.read_table(path, subject="patient", missing=["-", 30])),
        study_of(CLEAN),
    )


@pytest.mark.parametrize("name", ["trial.rds", "trial.rda"])
def test_what_r_saved(name):
    table = msnmix.read_table(R / name)
    assert (
        table["id"].tolist() == ["007", "007", "8", "8"]
        and table["site"].iloc[0] == "Málaga"
    )
    assert table[["site", "n", "y", "ok", "day"]].isna().sum().tolist() == [1] * 5
    assert table["day"].iloc[1] == pd.Timestamp("2021-02-17")
    assert table["arm"].tolist() == ["drug", "drug", "placebo", "placebo"]
    assert msnmix.read_table(R / name, labels=False)["arm"].tolist() == [2, 2, 1, 1]
    study = study_of(
        table.assign(n=[1, 2, 3, 4]), "y ~ arm + ok + n", subject="id", visit="visit"
    )
    assert study.table.visits.tolist() == ["start", "end"]


def test_what_r_wrote_as_text():
    table = msnmix.read_table(R / "people.txt").drop(columns="row.names")
    assert table.to_dict("list") == pd.read_csv(R / "people.csv")[:4].to_dict("list")


def test_a_portable_file(tmp_path):
    pyreadstat.write_por(CLEAN.rename(columns=str.upper), path := tmp_path / "a.por")
    study = study_of(path, "SCORE ~ ARM + AGE", subject="PATIENT", visit="WEEK")
    assert np.allclose(study.data.Y, study_of(CLEAN).data.Y, equal_nan=True)


def test_a_transport_file_from_windows(tmp_path):
    pyreadstat.write_xport(CLEAN, path := tmp_path / "a.xpt", file_format_version=5)
    path.write_bytes(path.read_bytes().replace(b"Placebo", "Placébo".encode("cp1252")))
    with pytest.warns(msnmix.DataWarning, match="Windows-1252. If 'Placébo'"):
        assert study_of(path).X.names[1] == "arm[T.Placébo]"
    assert msnmix.read_table(path, encoding="cp1253")["arm"][0] == "Placιbo"


def test_a_sas_data_set():
    """Only SAS can write one. MSNMIX_SAS7BDAT may name any such file."""
    path = os.environ.get("MSNMIX_SAS7BDAT") or next(SHARED.glob("*.sas7bdat"), None)
    if not path:
        pytest.skip("no .sas7bdat file is at hand")
    ours, theirs = (
        msnmix.read_table(path, labels=False),
        pd.read_sas(path, encoding="latin1"),
    )
    numbers = ours.select_dtypes("number")
    assert ours.shape == theirs.shape and numbers.size
    assert np.allclose(numbers, theirs[numbers.columns], equal_nan=True)


def xlsx(path, cell):
    book = openpyxl.Workbook()
    for row in [
        list(CLEAN),
        *CLEAN.astype(object).where(CLEAN.notna(), None).to_numpy().tolist(),
    ]:
        book.active.append(row)
    book.active["E6"] = cell
    book.save(path)


def xls(path, cell):
    sheet = (book := xlwt.Workbook()).add_sheet("data")
    for r, row in enumerate([list(CLEAN), *CLEAN.dropna().to_numpy().tolist()]):
        for c, value in enumerate(row[: 4 if r == 5 else 5]):
            sheet.write(r, c, value)
    sheet.row(5).set_cell_error(4, cell)
    book.save(path)


def ods(path, cell):
    one = '<t:table-cell o:value-type="string"{}><x:p>{}</x:p></t:table-cell>'.format
    rows = [[one("", x) for x in row] for row in [list(CLEAN), *CLEAN.to_numpy()]]
    rows[5][4] = one(' o:string-value="" c:value-type="error"', cell)
    text = "".join(f"<t:table-row>{''.join(row)}</t:table-row>" for row in rows)
    text = f'<o:spreadsheet><t:table t:name="data">{text}</t:table></o:spreadsheet>'
    names = {"o": "office", "t": "table", "x": "text", "c": "calcext"}
    spaces = " ".join(f"xmlns:{x}={x!r}" for x in names.values())
    text = f"<o:document-content {spaces}><o:body>{text}</o:body></o:document-content>"
    text = re.sub(r"\b([otxc]):", lambda match: f"{names[match[1]]}:", text)
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    zipped(
        path, **{"mimetype": kind, "content.xml": text, "META-INF/manifest.xml": "<m/>"}
    )


@pytest.mark.parametrize(
    ("write", "cell"),
    [
        (xlsx, "#DIV/0!"),
        (xlsx, "=E5+1"),
        (xls, "#NUM!"),
        (ods, "#VALUE!"),
        (ods, "Err:502"),
    ],
)
def test_a_cell_that_a_workbook_could_not_work_out(write, cell, tmp_path):
    write(path := tmp_path / f"a.{write.__name__}", cell)
    with pytest.raises(msnmix.DataError, match=r"Column 'score' has .* in cell E6"):
        study_of(path)
    assert (
        study_of(path, "I(age + week) ~ arm").data.seen.sum() > 80
    )  # where it is not used


def test_not_available_is_missing(tmp_path):
    xlsx(path := tmp_path / "a.xlsx", "#N/A")
    assert_twins(study_of(path), study_of(CLEAN.drop(4)))


LARGE = small_trial(20_000).assign(note="a, b", last=np.nan)


def large(tmp_path, change=lambda text: text, **options):
    (path := tmp_path / "large.csv").write_text(
        change(LARGE.to_csv(index=False, **options)), "utf-8"
    )
    assert path.stat().st_size > 2**20
    return path


@pytest.mark.parametrize(
    "options",
    [{}, {"sep": ";", "decimal": ","}, {"sep": " ", "na_rep": "NA"}, {"quoting": 1}],
)
@pytest.mark.parametrize("end", ["", "\n\n"])
def test_a_large_file(options, end, tmp_path):
    table = msnmix.read_table(
        large(tmp_path, lambda text: text + end, **options), subject="patient"
    )
    assert table.index[-1] == len(LARGE) + 1
    assert table.reset_index(drop=True).equals(LARGE)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("9,12,Active,50\n", r"Line 45002, starting '9', has 4"),
        ("9,12,Active,50,1,5,a,b\n", r"Line 45002, starting '9', has 8"),
        ('9,12,Active,50,1.5,"a,\n', r"Line 45002 cannot be read"),
        ("9,12,Active,50,<1,a,\n", r"'<1' for subject 9 \(line 45002\)"),
        ("9,12,Active,50,TRUE,a,\n", r"'TRUE' for subject 9"),
    ],
)
def test_one_bad_line_deep_in_a_large_file(line, message, tmp_path):
    path = large(tmp_path, lambda text: text.replace("\n15001,0,", f"\n{line}15001,0,"))
    with pytest.raises(msnmix.DataError, match=message):
        study_of(path)


def test_codes_and_identifiers_late_in_a_large_file_keep_their_spelling(tmp_path):
    path = large(
        tmp_path,
        lambda text: text.replace("\n15001,", "\n1.10,").replace("\n15002,", "\n1.1,"),
    )
    assert {"1.10", "1.1"} < set(msnmix.read_table(path, subject="patient")["patient"])
    LARGE.assign(age=np.where(LARGE.index > 55_000, "07", "11")).to_csv(
        path, index=False
    )
    assert set(msnmix.read_table(path)["age"]) == {"07", "11"}


@pytest.mark.parametrize("odd", ["007", "12E3", "7.0"])
def test_one_odd_identifier_in_a_large_file(odd, tmp_path):
    path = large(tmp_path, lambda text: text.replace("\n15001,4,", f"\n{odd},4,"))
    assert msnmix.read_table(path, subject="patient")["patient"][45003] == odd


def test_an_empty_row_does_not_hide_short_lines(tmp_path):
    path = large(
        tmp_path, lambda text: text.replace('"a, b",\n', '"a, b"\n', 6) + ",,,,,,\n"
    )
    with pytest.raises(msnmix.DataError, match="Line 2,"):
        msnmix.read_table(path)
