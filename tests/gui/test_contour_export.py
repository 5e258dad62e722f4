import pytest
from PySide6.QtWidgets import QFileDialog

from coordination.formats import import_file, import_text
from coordination.project import Project
from gui.actions.contour_export import ContourDialog
from tests.footprints.drawings import spot_gxt


def export(app, monkeypatch, file, suffix, fill=lambda form: None):
    def answer(dialog):
        dialog.show()
        assert dialog.buttons[".gxt"].isDefault()
        fill(dialog.form)
        dialog.buttons[suffix].click()

    monkeypatch.setattr(ContourDialog, "exec", answer)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(file), ""))
    app.trigger(app.window.menus.file, "Export a beam's contours")


def typing(text):
    def fill(form):
        line = form.fields["drops_db",].editor.line
        line.insert(text)

    return fill


@pytest.mark.parametrize("suffix", [".gxt", ".geojson"])
def test_the_selected_beam_is_exported(app, monkeypatch, tmp_path, suffix):
    app.open("ku-spot-beams")
    network = app.project.networks[1]
    app.select("networks", 1, "beams", len(network.beams) - 1)
    export(app, monkeypatch, tmp_path / "beam", suffix)
    (found,) = import_file(tmp_path / f"beam{suffix}").project.networks
    assert (found.name, found.beams[0].name) == (network.name, network.beams[-1].name)
    assert not app.questions


def test_levels_that_are_left_out_are_named(app, monkeypatch, tmp_path):
    app.open(import_text(spot_gxt()).project)
    export(app, monkeypatch, tmp_path / "beam.gxt", ".gxt", typing("3 25"))
    lines = import_file(tmp_path / "beam.gxt").project.networks[0].beams[0].contours.lines
    assert [line.level_db for line in lines] == [-3]
    assert "without 25 dB" in app.questions[0]


def test_nothing_is_written_for_a_bad_level_or_no_beam(app, monkeypatch, tmp_path):
    file = tmp_path / "beam.gxt"
    app.open(import_text(spot_gxt()).project)
    export(app, monkeypatch, file, ".gxt", typing("three"))
    app.open(Project())
    export(app, monkeypatch, file, ".gxt")
    assert "no beam yet" in app.questions[0] and not file.exists()


def test_the_form_of_a_contour_beam_is_short_and_edits_keep_the_contours(app):
    app.open(import_text(spot_gxt()).project)
    app.select("networks", 0, "beams", 0)
    contours = app.project.networks[0].beams[0].contours
    assert app.field("beamwidth_deg").editor is None
    app.type("peak_gain_dbi", "40")
    beam = app.project.networks[0].beams[0]
    assert (beam.peak_gain_dbi, beam.contours) == (40, contours)
