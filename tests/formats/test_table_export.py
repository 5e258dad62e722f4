"""Exported tables are read back with the csv module and with openpyxl, which did not write them."""

import csv
import io
import math

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coordination.errors import InputError
from coordination.formats import table_export
from coordination.formats.table_export import clipboard_text, save_table, save_workbook
from coordination.progress import Cancelled
from coordination.results.cells import LazyCells
from coordination.results.result import Column, Table

TABLE = Table(
    "ΔT/T by link",
    [
        Column("Victim", np.array(["Ours ▸ A", 'a,"b";c', "0012", "x\ty"], dtype=object)),
        Column("Margin", np.array([-1 / 3, np.nan, np.inf, -np.inf]), "dB", is_margin=True),
        Column("Count", [np.int64(3), None, 1_000_000, np.float64(2.5e-9)], format=",d"),
    ],
)
NAMES = ["=1+1", "+1", "-2+3", "@SUM(A1)", " =1", "{=1}", "<b>", "<r><t>x</t></r>", "http://a.b"]


def csv_rows(path, separator=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, delimiter=separator))


def test_csv_has_units_and_every_digit(tmp_path):
    save_table(TABLE, tmp_path / "t.CSV")
    assert (tmp_path / "t.CSV").read_bytes().startswith(b"\xef\xbb\xbf")
    assert csv_rows(tmp_path / "t.CSV") == [
        ["Victim", "Margin (dB)", "Count"],
        ["Ours ▸ A", "-0.3333333333333333", "3"],
        ['a,"b";c', "", ""],
        ["0012", "inf", "1000000"],
        ["x\ty", "-inf", "2.5e-09"],
    ]


def test_a_decimal_comma_changes_numbers_only(tmp_path):
    table = Table("T", [Column("Dish 1.2", ["1.2 m"]), Column("Gain", [41.5])])
    save_table(table, tmp_path / "t.csv", decimal_mark=",")
    assert csv_rows(tmp_path / "t.csv", ";") == [["Dish 1.2", "Gain"], ["1.2 m", "41,5"]]
    assert clipboard_text(table, [0], [0, 1], ",") == "Dish 1.2\tGain\n1.2 m\t41,5\n"


@given(st.lists(st.floats(allow_nan=False), min_size=2))
def test_numbers_come_back_exactly(values):
    text = clipboard_text(Table("T", [Column("x", np.array(values))]), range(len(values)), [0])
    assert [float(line) for line in text.split()[1:]] == values


def test_the_clipboard_takes_the_chosen_cells_in_their_order():
    text = clipboard_text(TABLE, np.array([3, 0]), [2, 0])
    rows = list(csv.reader(io.StringIO(text), delimiter="\t"))
    assert rows == [["Count", "Victim"], ["2.5e-09", "x\ty"], ["3", "Ours ▸ A"]]
    assert clipboard_text(TABLE, [0], [1]) == "-0.3333333333333333"
    assert clipboard_text(TABLE, [3], [0]) == '"x\ty"'


def test_xlsx_has_numbers_as_numbers(tmp_path):
    save_table(TABLE, tmp_path / "t.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx").active
    assert list(sheet.values) == [
        ("Victim", "Margin (dB)", "Count"),
        ("Ours ▸ A", -1 / 3, 3),
        ('a,"b";c', None, None),
        ("0012", "∞", 1_000_000),
        ("x\ty", "−∞", 2.5e-9),
    ]
    assert sheet["B2"].number_format.startswith("0.00;")


def test_names_stay_text(tmp_path):
    table = Table("=T", [Column(NAMES[0], NAMES)])
    save_table(table, tmp_path / "t.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "t.xlsx").active["A"]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [
        (name, "s", None) for name in [NAMES[0], *NAMES]
    ]
    save_table(table, tmp_path / "t.csv")
    guarded = ["'=1+1", *(f"'{name}" for name in NAMES[:5]), *NAMES[5:]]
    assert [row[0] for row in csv_rows(tmp_path / "t.csv")] == guarded
    assert clipboard_text(table, range(len(NAMES)), [0]).splitlines() == guarded
    assert clipboard_text(table, [0], [0]) == "'=1+1"


def test_a_long_table_runs_on_over_sheets(tmp_path, monkeypatch):
    assert table_export.SHEET_ROWS == 2**20
    monkeypatch.setattr(table_export, "SHEET_ROWS", 4)
    save_table(Table("Pairs", [Column("n", np.arange(7))]), tmp_path / "t.xlsx")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert {sheet.title: [cell.value for cell in sheet["A"]] for sheet in book} == {
        "Pairs": ["n", 0, 1, 2],
        "Pairs (2)": ["n", 3, 4, 5],
        "Pairs (3)": ["n", 6],
    }


def test_any_title_makes_a_sheet(tmp_path):
    titles = ["a" * 40, "A" * 40, "'C/I [up]: *?\\'", "", "History", "b" * 30 + "'c"]
    save_workbook([Table(title, [Column("x", [])]) for title in titles], tmp_path / "t.xlsx")
    assert len(openpyxl.load_workbook(tmp_path / "t.xlsx").sheetnames) == len(titles)


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_cancelling_keeps_the_old_file(tmp_path, name):
    def cancel(share_done):
        if share_done > 0.3:
            raise Cancelled

    (tmp_path / name).write_text("old")
    with pytest.raises(Cancelled):
        save_table(Table("T", [Column("x", [math.pi] * 5000)]), tmp_path / name, progress=cancel)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("name", ["t.xls", "missing/t.csv", "missing/t.xlsx"])
def test_a_bad_path_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="Cannot save"):
        save_table(TABLE, tmp_path / name)


def test_too_many_cells_for_a_workbook_or_the_clipboard_are_refused_unread(tmp_path):
    def unread(rows):
        raise AssertionError

    table = Table("Pairs", [Column(str(n), LazyCells(3_700_000, unread)) for n in range(20)])
    with pytest.raises(InputError, match=r"3,700,000 rows make 74,000,000 cells.* as CSV"):
        save_table(table, tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="limit for the clipboard"):
        clipboard_text(table, range(len(table)), range(20))


def test_a_lazy_table_goes_to_csv_in_pieces(tmp_path):
    pieces = []

    def halves(rows):
        pieces.append(len(rows))
        return rows // 2 / 4

    save_table(Table("T", [Column("x", LazyCells(50_001, halves))]), tmp_path / "t.csv")
    lines = (tmp_path / "t.csv").read_text("utf-8-sig").split()
    assert list(map(float, lines[1:])) == [row // 2 / 4 for row in range(50_001)]
    assert max(pieces) < 50_001
