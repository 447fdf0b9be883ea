"""Manifests as people save them, and what is said of wrong ones."""

from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

import odograph as og
from odograph._study.manifest import read_manifest
from odograph.formats._sheet import Sheet

PLAIN = (
    "file,placement,height_m,start_s,timezone,subject\n"
    "data/a.csv,waist,1.75,12.5,Europe/Berlin,007\n"
    'b.csv,foot,,1200,,"Müller; K, 2"\n'
)
WANTED = [
    (
        "a.csv",
        {"placement": "waist", "height_m": 1.75, "start_s": 12.5, "timezone": "Europe/Berlin"},
        ("007",),
    ),
    ("b.csv", {"placement": "foot", "start_s": 1200}, ("Müller; K, 2",)),
]


@pytest.fixture
def read(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "a.csv").touch()

    def from_content(content, name="manifest.csv", **defaults):
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_manifest(tmp_path / name, defaults)

    return from_content


def rows_of(manifest):
    return [
        (entry.path.name, {k: v for k, v in entry.options.items() if v is not None}, entry.labels)
        for entry in manifest.entries
    ]


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace("\n", "\r").encode("utf-16"),
        PLAIN.replace("\n", ",,\r\n").encode("cp1252"),
        'The "A study\nfile,manifest.csv\n\n' + PLAIN + ",,,\n" + PLAIN.splitlines()[0],
        "\ufeffsep=;\nStudy 1;;\n;;\n;FILE;Placement;Height (m);START_S;TimeZone;Subject\n"
        ";DATA\\A.CSV;WAIST;1,750;12,5 s;europe/berlin;007\n;;;\n\n"
        '; b.csv ; Foot;NA;1.200,0;-;"Müller; K, 2"',
    ],
)
def test_all_spellings_give_the_same_rows(read, content, tmp_path):
    manifest = read(content)
    assert rows_of(manifest) == WANTED
    assert manifest.entries[0].path == tmp_path / "data" / "a.csv"


def test_a_workbook_keeps_dates_and_leading_zeros(read, tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Read me: the file column is relative"])
    sheet = book.create_sheet("visits")
    sheet.append(["Our study"])
    sheet.append([])
    sheet.append(["File", "Height_m", "id", "day", "at", "aid", "score", "note"])
    day, moment = date(2024, 5, 1), datetime(2024, 5, 1, 9, 30)
    sheet.append(["b.csv", 1.75, 7, day, moment, True, 0.1 + 0.2, '"so" he said'])
    sheet["C4"].number_format = "000"
    book.save(tmp_path / "m.xlsx")
    labels = ("007", "2024-05-01", "2024-05-01 09:30:00", "TRUE", "0.3", '"so" he said')
    assert rows_of(read(None, "m.xlsx")) == [("b.csv", {"height_m": 1.75}, labels)]


def test_a_merged_cell_counts_for_each_of_its_rows(read, tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    rows = [["Our study"], ["subject", "file", "height_m"], [None, None, "m"]]
    for row in (*rows, ["s1", "a", 1.9], [None, "b"], [], [None, "c"]):
        book.active.append(row)
    for cells in ("A1:C1", "A2:A3", "B2:B3", "A4:A6", "C4:C6"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "m.xlsx")
    tall = {"height_m": 1.9}, ("s1",)
    assert rows_of(read(None, "m.xlsx")) == [("a", *tall), ("b", *tall), ("c", {}, ("",))]
    book.active["C7"] = "=175/100"
    book.save(tmp_path / "m.xlsx")
    with pytest.raises(og.InputError, match="row 7, column height_m: '=175/100'"):
        read(None, "m.xlsx")


def test_likely_slips_are_noted(read):
    rows = ("a.csv,1.8,s1", "b.csv,1,75,s2", "a.csv,1.6,s3", "a.csv,1.8,s1,,60")
    split, twice = read("\n".join(["file,height_m,subject,note,end_s", *rows])).notes
    assert "Row 3 has a height of 1 m. If 1,75" in split
    assert twice == "Row 4 names the same recording as row 2."
    notes = read("file,Body height (cm),Sensor location,TZ,Course length,location\na.csv").notes
    meant = ["height_m.", "placement.", "timezone.", "course_m."]
    assert [note.split()[-1] for note in notes] == meant


def test_defaults_stand_in_for_empty_cells_only(read):
    entries = read(PLAIN, height_m=1.6, placement="chest").entries
    assert [(e.options["placement"], e.options["height_m"]) for e in entries] == [
        ("waist", 1.75),
        ("foot", 1.6),
    ]


@pytest.mark.parametrize(
    ("columns", "cells", "words"),
    [
        ("placement,height_m", "waist,175", "height_m"),
        ("height_m", "tall", "height_m: 'tall' is not a number"),
        ("height_m", "1,75", "3: the row has more cells"),
        ("height_m,placement", "1.8,ear", "placement"),
        ("start_s,end_s", "20,10", "end_s"),
        ("start_s", '"1,200"', "start_s: '1,200' may be 1.2 or 1200"),
        ("timezone", "Mars/Olympus", "timezone"),
        ("acc_unit", "furlong", "acc_unit"),
        ("profile", "absent.json", "profile"),
        ("test,course_m", "7mwt,30", "test"),
        ("test,course_m", "6mwt,-3", "course_m"),
        ("test,course_m", ",30", "course_m: a course needs a test"),
        ("placement,pair", "waist,b.csv", "pair"),
        ("test,pair", "6mwt,b.csv", "pair"),
    ],
)
def test_an_error_names_every_row_and_its_column(read, columns, cells, words):
    with pytest.raises(og.InputError) as raised:
        read(f"Title\nfile,{columns}\ngood.csv\n\na.csv,{cells}\nb.csv,{cells}\n")
    lines = str(raised.value).splitlines()
    assert len(lines) == 2
    assert f"row 5, column {words}" in lines[0] and f"row 6, column {words}" in lines[1]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no column named file"),
        ("name,placement\na.csv,waist", "no column named file"),
        ("file,placement\n", "no rows"),
        ("file,subject\n,s1", "row 2, column file"),
        ("file,height_m,Height_M\na,1.7,1.8", "two columns"),
        ('file,note\na.csv,"open\nb.csv,x', "row 2 has a quote"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as .xlsx"),
        (None, "no such file"),
    ],
)
def test_what_is_no_manifest_is_refused(read, content, words):
    with pytest.raises(og.InputError, match=words):
        read(content)


def test_a_column_that_only_looks_like_an_option_is_noted(read):
    notes = read(
        "file,height,Height_cm,treadmill,subject,visit,weight_kg,date,site,side\na.csv"
    ).notes
    assert [note.split()[2] for note in notes] == ["height", "Height_cm", "treadmill"]


@given(st.integers(-(10**9), 10**9), st.sampled_from([".,", ",.", ", ", ".'"]), st.booleans())
def test_numbers_read_the_same_with_any_marks(hundredths, marks, grouped):
    text = format(hundredths / 100, ",.2f" if grouped else ".2f").translate(
        str.maketrans(".,", marks)
    )
    assert Sheet([], ",").number(text) == hundredths / 100
