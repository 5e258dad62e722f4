"""Every field of every kind of item and study can be reached, shown and edited."""

import pytest

from coordination.project.editing import value_at
from coordination.project.settings import settings_types
from coordination.studies import Result
from gui.forms import editors
from gui.forms.rows import RowsEditor
from gui.workspace import live_study

ITEMS = [
    ("rules",),
    ("networks", 0),
    *(("networks", 0, parts, 0) for parts in ("links", "stations", "beams", "areas")),
    ("station_patterns", 0),
    ("beam_patterns", 0),
]


def work_every_field(app):
    """Takes each option of each choice, and works whatever fields that brings into view."""
    form, seen = app.window.inspector.form, set()

    def work_new_fields():
        for path, field in form.fields.items():
            editor = field.editor
            if path in seen or editor is None or not editor.isVisible():
                continue
            seen.add(path)
            if not hasattr(value_at(form.model, path[:-1]), path[-1]):
                # Another form of a power: what it shows must not move the power either.
                model = form.model
                editor.entered.emit()
                assert form.model == model and not field.is_pending, path
                continue
            before = value_at(form.model, path)
            if isinstance(editor, editors.ChoiceEditor):
                for index in [*range(editor.combo.count())[:16], editor.combo.currentIndex()]:
                    editor.combo.setCurrentIndex(index)
                    editor.combo.activated.emit(index)
                    assert field.is_pending or value_at(form.model, path) == editor.value()
                    work_new_fields()
            elif isinstance(editor, editors.FlagEditor):
                editor.box.click()
                assert field.is_pending or value_at(form.model, path) is not before
                work_new_fields()
                editor.box.click()
            elif isinstance(editor, RowsEditor):
                editor.add.click()
                assert field.is_pending or len(value_at(form.model, path)) == len(before) + 1
                editor.remove.click()
            else:
                # What a field shows must read back as what it holds.
                editor.entered.emit()
                assert value_at(form.model, path) == before and not field.is_pending, path

    work_new_fields()
    app.settle()
    return seen


@pytest.fixture
def forms(app, monkeypatch):
    """The studies themselves are tested elsewhere; here they would only take time."""
    monkeypatch.setattr(live_study, "study_stages", lambda *_: [Result("Not run.")])
    app.open("c-band")
    return app


@pytest.mark.parametrize("path", ITEMS, ids=str)
def test_the_form_of_an_item(forms, path):
    forms.select(*path)
    assert len(work_every_field(forms)) >= 5
    forms.document.history.setIndex(0)
    assert not forms.document.is_modified


@pytest.mark.parametrize("kind", settings_types(), ids=lambda kind: kind.title)
def test_the_form_of_a_study(forms, kind):
    forms.trigger(forms.window.menus.add_study, kind.title)
    assert isinstance(forms.document.study, kind)
    assert len(work_every_field(forms)) >= 2
