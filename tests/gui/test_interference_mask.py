import math

import pytest
from PySide6.QtWidgets import QApplication, QLabel

from coordination.project import Project
from coordination.project.settings.interference_mask import InterferenceMaskSettings


@pytest.fixture
def mask(app):
    """The window on a new study, with its form in view."""
    app.open(Project(studies=[InterferenceMaskSettings(name="Mask")]))
    app.study("Mask")
    return app


def shares(result):
    return list(result.tables[0].columns[1].values)


def test_more_interferers_tighten_the_mask_as_they_are_typed(mask):
    four = shares(mask.settle())
    eight = shares(mask.type("interferers", "8"))
    assert all(after < before for after, before in zip(eight[:-1], four[:-1], strict=True))
    drawn = {curve.label: item for curve, item in mask.tab("Mask").curves}
    assert max(drawn["Single-entry mask"].yData[2:]) == pytest.approx(math.log10(eight[0]))


def test_every_view_of_the_series_is_drawn(mask):
    result = mask.choose("task", "Series mask")
    assert result.figure("Share of the ceiling") >= 98
    assert [curve.style for curve, _ in mask.tab("Density").curves] == ["line", "impulses"]
    markers = mask.tab("Total degradation").markers
    assert len(markers) == 3
    assert f"Objective {result.figure('Binding objective')} binds" in markers
    assert [curve.label for curve, _ in mask.tab("Allowance used").curves] == [
        "Fade",
        "Interference",
    ]


def test_the_verdict_follows_a_dragged_point_and_one_undo_restores_the_mask(mask):
    before, canvas = mask.settle(), mask.tab("Mask")
    point = canvas.handles[3].x, canvas.handles[3].y
    raised = mask.drag(canvas, point, (point[0], point[1] + 0.5))
    assert mask.project.studies[0].task == "check_staircase"
    assert raised.figure("Verdict") == "Fails"
    assert shares(raised)[3] == pytest.approx(shares(before)[3] * 10**0.5, rel=0.1)
    assert shares(raised)[:3] == shares(before)[:3]

    moved = canvas.handles[3].x, canvas.handles[3].y
    assert mask.drag(canvas, moved, (point[0] - 1, point[1] - 0.5)).figure("Verdict") == "Passes"
    assert mask.trigger(mask.window.menus.edit, "Undo").summary == raised.summary
    assert mask.trigger(mask.window.menus.edit, "Undo").summary == before.summary


def test_a_pasted_series_is_laid_over_the_mask(mask):
    mask.choose("measured_as", "Time series")
    QApplication.clipboard().setText("i/N (dB)\r\n" + "-30,5\r\n" * 999 + "7,5\r\n")
    mask.field("measured_series_db").editor.paste.click()
    result = mask.settle()
    assert "breaches it in 2 places" in result.summary
    assert list(mask.tab("Mask").markers) == ["Breach 1", "Breach 2"]
    assert list(result.table("Breaches").column("To")) == [5, 7.5]


def test_rain_that_breaks_an_objective_is_explained_and_can_be_taken_back(mask):
    assert mask.type("rain_rate_mm_per_h", "120") is None
    shown = [label.text() for label in mask.results.findChildren(QLabel) if label.isVisible()]
    assert any("the fade alone" in text and "objective 1" in text for text in shown)
    assert mask.type("rain_rate_mm_per_h", "20").figure("Verdict") == "Passes"


def test_the_mask_follows_an_edit_of_the_linked_network(app):
    before = app.open("ka-band")
    app.select("networks", 0, "links", 0)
    after = app.type("downlink.power_dbw", "9")
    assert 0.7 < after.figure("Clear-sky C/N") - before.figure("Clear-sky C/N") < 1
    assert math.prod(shares(after)[:-1]) > math.prod(shares(before)[:-1])


def test_the_exported_mask_pastes_back_as_a_staircase_with_the_same_verdict(
    mask, tmp_path, monkeypatch
):
    solved, file = mask.settle(), tmp_path / "mask.csv"
    monkeypatch.setattr(mask.window.files, "choose_file_to_write", lambda *_, **__: file)
    mask.trigger(mask.window.menus.file, "Table as CSV…")
    lines = file.read_text(encoding="utf-8-sig").splitlines()
    assert lines[0].startswith("i/N exceeded (dB),Single-entry mask (%)")

    mask.choose("task", "Check a staircase")
    QApplication.clipboard().setText("\n".join("\t".join(row.split(",")[:2]) for row in lines[1:]))
    mask.field("staircase").editor.paste.click()
    assert mask.settle().figure("Allowance used") == pytest.approx(solved.figure("Allowance used"))
