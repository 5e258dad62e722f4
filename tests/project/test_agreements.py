import pytest

from coordination.errors import InputError
from coordination.project import Agreement, Condition, Project, edited, under_agreement
from coordination.project.agreements import KINDS, condition_sentence
from coordination.project.editing import duplicated, removed
from coordination.project.negotiation import with_conditions, with_neighbour
from coordination.project.starters import new_project, with_new_item, with_new_study
from coordination.project.storage import project_from_bytes, project_to_bytes

PARTIES = ("Our network", "Neighbour")


@pytest.fixture(scope="module")
def offered():
    project = new_project()
    for number in range(3):
        project, _ = with_new_item(project, ("networks",))
        project, _ = with_new_item(project, ("networks", number, "links"))
    ceiling = Condition(party="Neighbour", links=("Link",), beams=("Beam",), stations=("Station",))
    return with_neighbour(with_conditions(project, PARTIES, [ceiling])[0], "Neighbour")


def test_agreements_and_the_choices_are_saved(offered):
    assert (offered.in_force, offered.neighbour) == ("Offer to Neighbour", "Neighbour")
    assert project_from_bytes(project_to_bytes(offered)) == offered


def test_everything_follows_new_names(offered):
    project = edited(offered, ("networks", 1), name="East")
    project = edited(project, ("agreements", 0), name="Monday")
    for kind in "links", "beams", "stations":
        project = edited(project, ("networks", 1, kind, 0), name=f"Their {kind}")
        project = edited(project, ("networks", 0, kind, 0), name=f"Our {kind}")
    (condition,) = project.agreements[0].conditions
    assert (project.in_force, project.neighbour) == ("Monday", "East")
    assert condition.party == project.agreements[0].neighbour == "East"
    assert condition.links + condition.beams + condition.stations == (
        "Their links",
        "Their beams",
        "Their stations",
    )
    assert project_from_bytes(project_to_bytes(project)) == project


def test_deleting_a_link_does_not_widen_a_scope_to_all(offered):
    project = removed(offered, ("networks", 1, "links", 0))
    assert project.agreements == offered.agreements


def test_a_party_cannot_be_deleted_but_its_agreement_can(offered):
    with pytest.raises(InputError, match="used by Offer to Neighbour"):
        removed(offered, ("networks", 1))
    project = removed(removed(offered, ("agreements", 0)), ("networks", 1))
    assert (project.in_force, project.neighbour) == ("", "")


def test_a_condition_binds_only_a_party(offered):
    with pytest.raises(InputError, match="must be “Our network” or “Neighbour”"):
        edited(offered, ("agreements", 0, "conditions", 0), party="Neighbour 2")
    with pytest.raises(ValueError, match="no agreement “Gone”"):
        Project(in_force="Gone")


def test_the_project_under_another_agreement(offered):
    assert under_agreement(offered, "").in_force == ""
    assert under_agreement(under_agreement(offered, ""), "offer to neighbour") == offered
    with pytest.raises(InputError, match="Its agreements are: “Offer to Neighbour”"):
        under_agreement(offered, "Other")


def test_what_was_signed_is_not_added_to(offered):
    signed = edited(offered, ("agreements", 0), status="agreed")
    project, _ = with_conditions(signed, PARTIES, [Condition(party="Neighbour")])
    assert [len(each.conditions) for each in project.agreements] == [1, 2]
    assert project.in_force == project.agreements[1].name


def test_studies_turn_to_the_neighbour(offered):
    project, _ = with_new_study(offered, "remedies")
    assert project.studies[0].neighbour == project.studies[-1].interferer == "Neighbour"
    project = with_neighbour(project, "")
    assert project.studies[0].neighbour == project.studies[-1].interferer == ""


def test_each_kind_has_its_sentence():
    agreement = Agreement(network="A", neighbour="B")
    sentences = {condition_sentence(agreement, Condition(kind=k, party="B")) for k in KINDS}
    assert len(sentences) == len(KINDS)
    ceiling = Condition(
        party="B", eirp_density_dbw_hz=-21.5, low_mhz=11700, high_mhz=12200, beams=("N", "S")
    )
    assert condition_sentence(agreement, ceiling) == (
        "B keeps the e.i.r.p. density at the beam's peak at or below −21.5 dB(W/Hz) on its "
        "downlinks from 11700 to 12200 MHz in the beams “N” and “S”."
    )


def test_a_copy_does_not_take_the_name_of_another_neighbour(offered):
    project = edited(offered, ("agreements", 0), name="Offer to East 1")
    for _ in range(2):
        project, path = duplicated(project, ("agreements", len(project.agreements) - 1))
    assert project.agreements[path[1]].name == "Offer to East 1 (3)"
