"""People read plain words, and programs keep the labels that they were written against."""

from dataclasses import replace

from coordination.formats.report import ReportLimits
from coordination.formats.report.results import result_blocks
from coordination.formats.table_export import save_table
from coordination.results.baseline import compared
from coordination.results.rendering import result_as_json, result_as_text
from coordination.results.result import Axis, Column, Figure, Plot, Result, Table
from coordination.results.rewording import Words, led_by, reworded

GLOSSARY = {
    "PV": Words("Traffic spread", "Equation 6.9."),
    "Table 6.1": Words("Each method", "Table 6.1 of the source."),
}


def result(value):
    terms = Table("Terms", [Column("PV", [value])])
    table = Table("Table 6.1", [Column("Name", ["a"]), Column("PV", [value], "dB")])
    table = replace(table, explain=lambda row: terms, sheet=terms)
    return reworded(Result("Answer.", [Figure("PV", value)], tables=[table]), GLOSSARY.get)


def test_a_program_finds_a_part_by_its_label_or_by_what_is_shown(tmp_path):
    found = result(2.0)
    assert found.figure("PV") == found.figure("Traffic spread") == 2.0
    assert found.table("Table 6.1").column("PV") == found.table("Each method").column("PV") == [2.0]
    assert result_as_json(found)["figures"][0]["label"] == "PV"
    save_table(found.tables[0], tmp_path / "table.csv")
    assert "PV (dB)" in (tmp_path / "table.csv").read_text("utf-8-sig")


def test_people_read_the_plain_words_and_a_report_prints_the_tips():
    found = compared(result(2.0), result(1.0))
    text, report = result_as_text(found), repr(list(result_blocks(found, ReportLimits())))
    assert "Δ Traffic spread (dB)" in text
    assert "Each method" in text
    assert "PV" not in text + report
    assert "Table 6.1 of the source. Traffic spread: Equation 6.9." in report
    table = found.tables[0]
    assert table.explain(0).columns[0].caption == table.sheet.columns[0].caption == "Traffic spread"


def test_a_named_view_or_table_comes_first():
    plots = [Plot(title, Axis("x"), Axis("y"), [], is_detail=title == "B") for title in "AB"]
    found = replace(result(1.0), views=plots, tables=[Table("C", []), *result(1.0).tables])
    assert [(v.title, v.is_detail) for v in led_by(found, "b").views] == [
        ("B", False),
        ("A", False),
    ]
    assert [table.title for table in led_by(found, "Each method").tables] == ["Table 6.1", "C"]
    assert "no view or table named “D”" in led_by(found, "D").warnings[0]
    assert not led_by(replace(found, pending="More"), "D").warnings
