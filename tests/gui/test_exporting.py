import csv
import threading
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QProgressDialog

from coordination.formats import import_file, table_export
from coordination.project import Agreement, Project, load_project
from coordination.project.settings import settings_type
from gui.actions import exporting

POWER = ("networks", 0, "links", 0, "downlink", "power_dbw")


@pytest.fixture
def folder(app, tmp_path, monkeypatch):
    """Where the file dialog puts each file, under the name that it suggests."""
    (folder := tmp_path / "out").mkdir()

    def choose(parent, title, start, name_filter):
        return str(folder / Path(start).name), name_filter

    monkeypatch.setattr(QFileDialog, "getSaveFileName", choose)
    app.open("c-band")
    return folder


def export(app, text):
    app.trigger(app.window.menus.export, text)


def test_tables_go_out_with_the_numbers_of_the_window(app, folder):
    margins_db = list(app.settle().table("Pairs").column("Margin"))
    export(app, "Table as CSV…")
    with (folder / "Carrier pairs Pairs.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["Margin (dB)"]) for row in csv.DictReader(file)] == margins_db
    export(app, "All tables as XLSX")
    book = openpyxl.load_workbook(folder / "Carrier pairs.xlsx")
    assert book.sheetnames == ["Pairs", "Single entry", "Aggregate", "Overview", "Figures", "Notes"]
    assert book["Notes"]["B2"].value == app.settle().summary
    app.trigger(app.results.menu_for(app.tab("Margins")), "Matrix as XLSX")
    rows = list(openpyxl.load_workbook(folder / "Carrier pairs Margins.xlsx").active.values)
    found = sorted(cell for row in rows[1:] for cell in row[1:] if cell is not None)
    pairs = zip(app.settle().table("Pairs").column("Victim"), margins_db, strict=True)
    to_us_db = [margin_db for victim, margin_db in pairs if victim.startswith("Ours")]
    assert found == pytest.approx(to_us_db, rel=1e-14)


def test_a_link_budget_is_exported(app, folder):
    app.tab("Pairs").row_opened.emit(0)
    app.settle()
    app.results.budget.all_terms.click()
    export(app, "Link budget as XLSX")
    (file,) = folder.iterdir()
    last = list(openpyxl.load_workbook(file).active.values)[-1]
    assert last[1:3] == ("Margin", pytest.approx(app.settle().figure("Lowest pair margin")))


def test_plots_and_the_map_go_out(app, folder):
    app.study("Coordination triggers")
    plot = app.tab("ΔT/T along the arc")
    app.trigger(app.results.menu_for(plot), "Plot as SVG")
    assert "To them" in next(folder.glob("*along the arc.svg")).read_text(encoding="utf-8")
    QApplication.clipboard().clear()
    app.trigger(app.results.menu_for(plot), "Copy the plot")
    assert QApplication.clipboard().image().width() > 1000
    QApplication.clipboard().clear()
    app.tab("Map")
    export(app, "Map as PNG")
    assert (folder / "Map.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("has_been_updated", [False, True])
def test_a_stale_table_is_never_exported(app, folder, has_been_updated):
    menu = app.results.menu_for(app.tab("Pairs"))
    app.document.edit(POWER, -7.0)
    if has_been_updated:
        app.settle()
    app.trigger(menu, "Table as XLSX")
    assert "out of date" in app.questions[-1]
    assert not list(folder.iterdir())


def test_a_cancelled_study_offers_no_result_to_export(app, folder):
    app.window.live.cancel()
    menu = app.window.menus.export
    menu.aboutToShow.emit()
    offered = [each.text() for each in menu.actions() if each.isEnabled() and each.text()]
    assert offered == ["&Inputs as a workbook…"]


def test_a_slow_export_leaves_the_window_alive_and_can_be_cancelled(app, folder, monkeypatch):
    released, save_table = threading.Event(), table_export.save_table

    def held_up(*arguments, **options):
        assert released.wait(60)
        save_table(*arguments, **options)

    def cancel():
        if isinstance(dialog := QApplication.activeModalWidget(), QProgressDialog):
            dialog.canceled.emit()

    monkeypatch.setattr(table_export, "save_table", held_up)
    timer = QTimer(interval=20, timeout=cancel)
    timer.start()
    export(app, "Table as CSV…")
    timer.stop()
    released.set()
    app.window.live.rerun()  # It queues behind the export.
    app.settle()
    assert app.window.statusBar().currentMessage() == "Cancelled"
    assert not list(folder.iterdir())


def test_a_file_that_cannot_be_written_is_told(app, folder):
    folder.rmdir()
    export(app, "Table as XLSX")
    assert app.questions[-1].startswith("Cannot save")


def report(app, monkeypatch, fill_in):
    def run(dialog):
        dialog.show()
        fill_in(dialog)
        dialog.hide()

    monkeypatch.setattr(exporting.ReportDialog, "exec", run)
    app.trigger(app.window.menus.file, "Report")


def test_the_report_is_of_the_project_as_it_stands(app, folder, monkeypatch):
    def first_study_only(dialog):
        for row in range(1, dialog.studies.count()):
            dialog.studies.item(row).setCheckState(Qt.CheckState.Unchecked)
        QTest.keyClick(dialog, Qt.Key.Key_Return)

    app.document.edit(POWER, -7.0)
    report(app, monkeypatch, first_study_only)
    (file,) = folder.glob("*.pdf")
    front = " ".join(PdfReader(file).pages[0].extract_text().split())
    assert app.settle().summary in front
    assert "left out: Coordination triggers" in front


def test_the_report_dialog_holds_back_a_bad_limit_and_tells_refusals(app, folder, monkeypatch):
    def fill_in(dialog):
        line = dialog.form.fields["rows",].editor.line
        for text, suffix in ("0", ""), ("7", ".html"):
            line.selectAll()
            line.insert(text)
            dialog.buttons[".html"].click()
            assert dialog.suffix == suffix
        assert dialog.limits().rows == 7

    app.open(Project(studies=[settings_type("aggregate_statistics")(name="Odds")]))
    report(app, monkeypatch, fill_in)
    assert "Odds: The project has no network" in app.questions[-1]
    assert (folder / "Untitled.html").exists()


def test_with_a_neighbour_chosen_the_report_is_the_record_for_it(app, folder, monkeypatch):
    def fill_in(dialog):
        assert dialog.neighbour == theirs.name and dialog.chosen_studies() == []
        assert dialog.agreement.currentText() == "Offer" and dialog.reference.text() == "R/1"
        dialog.withhold_cn.click()
        dialog.buttons[".offaxis"].click()

    project = app.document.project
    ours, theirs = project.networks[:2]
    offer = Agreement(name="Offer", network=ours.name, neighbour=theirs.name, reference="R/1")
    app.open(project.changed(agreements=[offer], in_force="Offer", neighbour=theirs.name))
    report(app, monkeypatch, fill_in)
    sent = load_project(*folder.iterdir())
    assert sent.names_of("network") == [ours.name, theirs.name] and sent.in_force == "Offer"
    assert all(link.cn_objective_db is None for link in sent.network().links)
    assert any(link.required_ci_db for link in sent.network().links)


def test_the_inputs_are_exported_as_a_workbook_that_imports_back(app, folder):
    app.trigger(app.window.menus.export, "Inputs as a workbook")
    (file,) = folder.iterdir()
    assert import_file(file).project == app.project
