from unittest.mock import patch

from coordination.project import Project
from coordination.studies.ngso_interference import entries


def test_a_filed_constellation_is_added_studied_and_edited(app):
    app.open(Project())
    app.trigger(app.window.menus.add_item, "O3b")
    assert app.document.selection == ("constellations", 0)
    with patch.object(entries, "USUAL_STATES", 2**11):
        before = app.trigger(app.window.menus.add_study, "Non-GSO interference")
        app.select("constellations", 0)
        after = app.type("pfd_db", "-140")
    assert round(after.figure("Mask margin") - before.figure("Mask margin"), 6) == 10
    assert "pfd_db" not in [mark.field for mark in app.project.constellations[0].assumed]
    for view in after.views[:5]:
        assert app.tab(view.title).isVisible()
