"""A first project, step by step, and the manual that holds it."""

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextDocument

from coordination.project import load_project
from gui.panels.manual import Manual, manual_folder
from tests.gui.first_hour import first_hour


def test_the_tutorial_says_what_the_window_shows(app, tmp_path):
    results, in_front = {}, {}
    for stage in first_hour(app, tmp_path):
        results[stage], in_front[stage] = app.settle(), app.results.views.front()
    assert results["budget"].figure("Failing pairs") == 1
    assert in_front["budget"] is app.results.budget
    assert results["cleared"].figure("Lowest pair margin") == pytest.approx(0.025, abs=0.025)
    assert "Rain rate" in results["default rain"].warnings[0] and not results["mask"].warnings

    remedies, mask = results["remedies"], results["mask"].table("Mask")
    share = dict(zip(mask.column("i/N exceeded"), mask.column("Single-entry mask"), strict=True))
    tutorial = (manual_folder() / "first-project.md").read_text("utf-8").replace("−", "-")
    for said in (
        f"margin of {results['budget'].figure('Lowest pair margin'):.2f} dB",
        f"{remedies.figure('Largest density down'):.2f} dB(W/Hz)",
        f"{remedies.figure('Smallest receive dish'):.3f} m",
        f"{remedies.figure('Smallest separation'):.3f}°",
        f"-5 dB for {share[-5]:.2f} %",
    ):
        assert said in tutorial

    assert load_project(tmp_path / "Ours and Theirs.offaxis") == app.project
    pages = PdfReader(tmp_path / "Ours and Theirs.pdf").pages
    report = " ".join(page.extract_text() for page in pages)
    assert all(study.name in report for study in app.project.studies)


def test_the_manual_opens_and_follows_a_link_to_a_page_with_pictures(app):
    app.trigger(app.window.menus.help, "Manual")
    manual = app.window.findChild(Manual)
    assert manual.isVisible() and "Offaxis manual" in manual.pages.toPlainText()
    manual.pages.anchorClicked.emit(QUrl("first-project.md"))
    assert "Find the failing pair" in manual.pages.toPlainText()
    kind = QTextDocument.ResourceType.ImageResource.value
    assert not manual.pages.loadResource(kind, QUrl("pictures/mask.png")).isNull()
    manual.close()
