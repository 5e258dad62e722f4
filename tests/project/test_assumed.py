import pytest
from pydantic import ValidationError

from coordination.project import Beam, Hop, Link, Network, Project, Station, edited
from coordination.project.assumed import (
    assumed_sentences,
    confirmed,
    marked,
    marked_items,
    marks,
    note_at,
)
from coordination.project.storage import project_from_bytes, project_to_bytes

HUB, LINK = ("networks", 0, "stations", 0), ("networks", 0, "links", 0)
SITE = "a site under the satellite"


@pytest.fixture(scope="module")
def project():
    notes = {"latitude_deg": SITE, "longitude_deg": SITE, "noise_temperature_k": "150 K"}
    link = Link(name="Out", uplink=Hop(station="Hub"))
    network = Network(
        name="Ours",
        stations=(marked(Station(name="Hub"), notes),),
        links=(marked(link, {"uplink.power_dbw": "10 dBW", "uplink.station": "the only one"}),),
    )
    return Project(networks=(network,))


def fields(project, collection):
    return [mark.field for mark in getattr(project.networks[0], collection)[0].assumed]


def test_an_edit_clears_the_mark_of_its_field_alone(project):
    after = edited(project, HUB, noise_temperature_k=90.0)
    assert fields(after, "stations") == ["latitude_deg", "longitude_deg"]
    assert fields(edited(project, (*LINK, "uplink"), power_dbw=3.0), "links") == ["uplink.station"]
    assert len(fields(edited(project, (*LINK, "downlink"), power_dbw=3.0), "links")) == 2


def test_a_new_name_clears_nothing(project):
    after = edited(project, HUB, name="Teleport")
    assert len(fields(after, "stations")) == 3
    assert len(fields(after, "links")) == 2


def test_confirming_clears_what_was_supplied_together(project):
    assert note_at(project, (*HUB, "latitude_deg")) == SITE
    assert note_at(project, (*LINK, "uplink", "power_dbw")) == "10 dBW"
    assert note_at(project, ("rules", "convention")) == ""
    assert fields(confirmed(project, (*HUB, "latitude_deg")), "stations") == ["noise_temperature_k"]
    assert fields(confirmed(project, HUB), "stations") == []
    assert confirmed(project, (*HUB, "height_m")) is project


def test_marks_are_saved(project):
    assert project_from_bytes(project_to_bytes(project)) == project
    assert b"assumed" not in project_to_bytes(Project(networks=(Network(),)))


def test_a_mark_must_name_a_field():
    with pytest.raises(ValidationError, match="is not a field"):
        Beam(assumed=marks({"colour": "red"}))


def test_sentences_gather_items_and_leave_out_fields_not_in_use(project):
    assert assumed_sentences(marked_items(project))[0] == (
        f"Assumed at import and not confirmed: {SITE}, for Ours ▸ Hub."
    )
    dish = marked(Station(), {"diameter_m": "2.4 m"})
    (sentence,) = assumed_sentences((f"S{n}", dish) for n in range(7))
    assert sentence.endswith("2.4 m, for S0, S1, S2, S3 and 3 more.")
    assert assumed_sentences([("S", dish.changed(size_by="gain"))]) == []
