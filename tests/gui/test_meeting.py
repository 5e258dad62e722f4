"""A whole meeting in the real window, as the tutorial tells it."""

import pytest
from PySide6.QtTest import QTest

from coordination.project import load_example
from gui.forms.editors import NameSearch
from gui.panels.manual import manual_folder
from tests.gui.meeting import meeting
from tests.studies.negotiating import network, project_of, rows_of


def test_the_meeting_with_east_1(app, tmp_path):
    results, projects = {}, {}
    for stage in meeting(app, tmp_path):
        results[stage], projects[stage] = app.settle(), app.project

    def entries(stage):
        return {row["Victim"]: row for row in rows_of(results[stage].table("Single entry"))}

    def margins_db(stage):
        return {victim: row["Margin"] for victim, row in entries(stage).items()}

    assert {row["Interferer"] for row in entries("filed").values()} == {"Ours", "East 1"}
    assert margins_db("kept") == pytest.approx(margins_db("lowered"), abs=2e-3)
    assert margins_db("settled") == pytest.approx(margins_db("settlement"), abs=0.02)
    assert app.project.networks == load_example("meeting").networks

    promised = results["settlement"]
    as_filed, two_db, settled = rows_of(results["compared"].table("Side by side"))
    assert [two_db["Given up by us"], two_db["Given up by them"]] == pytest.approx(
        [0, 30], abs=0.02
    )
    assert as_filed["Shortfall"] == pytest.approx(promised.figure("Shortfall before"))
    assert settled["Shortfall"] == pytest.approx(promised.figure("Shortfall after"), abs=0.05)
    assert (settled["Status"], settled["Harmed from others"]) == ("Our offer, in force", 0)

    worst = next(iter(entries("settled").values()))
    accepted = entries("accepted")[worst["Victim"]]
    assert worst["Margin"] < 0 <= accepted["Margin"] <= 0.011
    assert accepted["Remark"] == "Passes only by acceptance"

    assert projects["reopened"] == projects["accepted"]
    assert results["reopened"].summary == results["accepted"].summary
    assert app.results.toolbar.neighbour.currentText() == "East 1"
    assert app.results.toolbar.agreement.currentText() == "Settlement with East 1"
    record = (tmp_path / "meeting.html").read_text("utf-8")
    assert all(each in record for each in ("Settlement with East 1", "E1/3", "accepts from"))
    assert not any(each in record for each in ("Two dB", "West 1", "East 2", "West 2"))

    def failing(row):
        return row["Failing to us"] + row["Failing to them"]

    tutorial = " ".join((manual_folder() / "tutorial.md").read_text("utf-8").split())
    said = [
        f"{results['filed'].figure('Failing pairs')} of 384 pairs fail",
        f"from {failing(as_filed)} to {failing(settled)}",
        f"“Two dB” leaves {failing(two_db)}",
        f"from {as_filed['Shortfall']:.0f} to {settled['Shortfall']:.0f} dB",
    ]
    assert [each for each in said if each not in tutorial] == []


def test_a_condition_is_written_in_its_form(app):
    app.open(project_of(network("A", 0), network("B", 2), network("C", 9)))
    app.trigger(app.window.menus.add_study, "Carrier pairs")
    app.trigger(app.window.menus.add_item, "Agreement")
    app.window.inspector.add_button.click()
    assert app.document.selection == ("agreements", 0, "conditions", 0)
    parties = app.field("party").editor.combo
    assert [parties.itemText(n) for n in range(parties.count())] == ["A", "B"]
    app.choose("party", "B")
    app.choose("kind", "Not used")
    links = app.field("links").editor
    links.add.click()
    QTest.keyClicks(search := links.findChild(NameSearch).search, "li\r")
    assert not search.isVisible()
    assert "B ▸ link" not in app.settle().table("Pairs").column("Victim")
    assert app.window.inspector.note.text() == "B does not use the link “link”. It covers 1 link."
    app.type("low_mhz", "9000")
    assert "covers no link" in app.window.inspector.note.text()
    links.remove.click()
    assert app.project.agreements[0].conditions[0].links == ()
