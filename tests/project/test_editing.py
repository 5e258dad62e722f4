"""Edits keep every reference right, and never give a project that could not be saved."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coordination.errors import InputError
from coordination.project import editing, load_example, starters
from coordination.project.settings import settings_types
from coordination.project.storage import project_from_bytes, project_to_bytes
from coordination.studies import run_study

EXAMPLE = load_example("ku-spot-beams")
PARTS = ("beams", "stations", "areas", "links")


def item_paths(project):
    collections = [(name,) for name in ("networks", "station_patterns", "beam_patterns", "studies")]
    collections += [("networks", n, part) for n in range(len(project.networks)) for part in PARTS]
    return [(*path, n) for path in collections for n in range(len(editing.value_at(project, path)))]


def test_renaming_everything_changes_no_figure():
    """In this example a beam, an area and a link share each name, in several networks."""
    renamed = EXAMPLE
    for number, path in enumerate(item_paths(EXAMPLE)):
        renamed = editing.edited(renamed, path, name=f"item {number}")
    assert project_from_bytes(project_to_bytes(renamed)) == renamed
    for before, after in zip(EXAMPLE.studies, renamed.studies, strict=True):
        # A figure's note says whose it is, by name.
        found, expected = run_study(renamed, after).figures, run_study(EXAMPLE, before).figures
        assert [(f.label, f.value) for f in found] == [(f.label, f.value) for f in expected]


def test_another_network_clears_a_link_that_it_lacks():
    assert editing.edited(EXAMPLE, ("studies", 2), network="West 10.1E").studies[2].link == ""


def test_a_study_stays_on_its_link_when_another_network_becomes_first():
    project = editing.edited(EXAMPLE, ("studies", 2), network="")
    moved = editing.moved_first(project, ("networks", 2))
    assert moved.networks[0] is project.networks[2]
    assert (moved.studies[2].network, moved.studies[2].link) == ("Ours", "France")


@pytest.mark.parametrize(
    ("path", "changes", "reason"),
    [
        (("networks", 0), {"name": "West 10.1E"}, "is taken"),
        (("networks", 0), {"name": ""}, "must not be empty"),
        (("networks", 0, "links", 0, "uplink"), {"beam": "Atlantis"}, "Atlantis"),
        (("networks", 0, "beams", 0), {"pattern": "Atlantis"}, "Atlantis"),
        (("networks", 0, "beams", 0), {"minor_beamwidth_deg": 9.0}, "must not exceed Beamwidth"),
        (("rules", "required_ci"), {"x_db": float("nan")}, "finite"),
        ((), {"title": "x" * 121}, "at most 120"),
    ],
)
def test_a_bad_edit_is_refused(path, changes, reason):
    with pytest.raises(InputError, match=reason):
        editing.edited(EXAMPLE, path, **changes)


def test_an_item_in_use_is_not_removed():
    with pytest.raises(InputError, match="used by Ours ▸ France"):
        editing.removed(EXAMPLE, ("networks", 0, "beams", 1))
    assert editing.studies_using(EXAMPLE, ("networks", 0)) == ["Aggregate statistics"]
    study = editing.removed(EXAMPLE, ("networks", 0)).studies[2]
    assert (study.network, study.link) == ("", "")


@given(st.data())
def test_any_run_of_edits_gives_a_project_that_saves_and_opens(data):
    project = EXAMPLE
    for _ in range(8):
        path = data.draw(st.sampled_from(item_paths(project)))
        edits = [
            lambda p, at: editing.removed(p, at),
            lambda p, at: editing.moved_first(p, at),
            lambda p, at: editing.duplicated(p, at)[0],
            lambda p, at: editing.edited(
                p, at, name=data.draw(st.sampled_from(["France", "Ours", "x"]))
            ),
            lambda p, at: starters.with_new_item(p, at[:-1])[0],
        ]
        try:
            project = data.draw(st.sampled_from(edits))(project, path)
        except InputError:
            continue
        assert project_from_bytes(project_to_bytes(project)) == project


@pytest.mark.parametrize("kind", [each().kind for each in settings_types()])
def test_a_new_study_answers_or_says_what_it_needs(kind):
    for project in starters.new_project(), load_example():
        project, path = starters.with_new_study(project, kind)
        try:
            sentence = run_study(project, editing.value_at(project, path)).summary
        except InputError as error:
            sentence = str(error)
        assert len(sentence.split()) > 3 and "nan" not in sentence.split()


def test_many_values_at_once_equal_the_edits_one_by_one():
    link = ("networks", 0, "links")
    values = [
        ((*link, 0, "uplink", "power_dbw"), 3.0),
        ((*link, 0, "tags"), {"Customer": "Acme"}),
        ((*link, 1, "downlink", "station"), EXAMPLE.networks[0].stations[0].name),
        ((*link, 1, "on_air"), False),
        (("networks", 0, "stations", 0, "name"), "Renamed"),
        (("networks", 1, "longitude_deg"), 12.5),
        (("title",), "Another"),
    ]
    expected = EXAMPLE
    for path, value in values:
        expected = editing.edited(expected, path[:-1], **{path[-1]: value})
    changed = editing.with_values(EXAMPLE, values)
    assert changed == expected
    assert changed.networks[2] is EXAMPLE.networks[2]
    assert hash(changed.networks[0].links[0])


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [("power_dbw", 99.0, "Uplink ▸ Power: must be from"), ("beam", "Lost", "“Lost”, which is not")],
)
def test_one_bad_value_among_many_is_named(field, value, cause):
    with pytest.raises(InputError, match=cause):
        editing.with_values(EXAMPLE, [(("networks", 0, "links", 1, "uplink", field), value)])
