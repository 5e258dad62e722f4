"""An update changes only what its list holds."""

from math import log10

import pytest

from coordination.errors import InputError
from coordination.formats import import_file
from coordination.formats.lists.templates import template
from coordination.project import edited
from coordination.project.assumed import marks_in_use
from coordination.project.settings import settings_type
from coordination.studies import run_study
from tests.formats.journeys import made_up_footprint
from tests.formats.samples import sample
from tests.formats.test_lists import proposed
from tests.formats.test_untidy_lists import eirp_dbw, imported, part

LIST = (
    "Network,Slot,Carrier,Emission,Up (MHz),Uplink EIRP,Tx station,Tx dish (m),Beam,Satellite G/T,"
    "Down (MHz),Downlink EIRP,Rx dish (m),Station G/T,Transponder / "
    "Ours,-99,a,36M0G7W,14100,75,Hub,7.6,North,4,11800,50,1.2,20,K1 / "
    "Ours,-99,b,36M0G7W,14140,74,Hub,7.6,North,4,11840,49,1.2,20,K2 / "
    "Ours,-99,b,9M00G7W,14180,68,Hub,7.6,North,2,11880,43,1.8,23,K3 / "
    "Theirs,-97,c,36M0G7W,14100,75,Hub,9,,3,11800,50,1.2,20,"
)


@pytest.fixture(scope="module")
def project():
    return imported(LIST).project


def changes(text, project):
    proposal = imported(text, project)
    assert imported(text, proposal.project).project == proposal.project
    table = proposal.tables[0]
    assert table.title == "Changes"
    return proposal.project, list(zip(*(each.values for each in table.columns), strict=True))


def test_the_same_list_twice_changes_nothing(project):
    proposal = imported(LIST, project)
    assert proposal.project == project and proposal.summary.endswith("It changes nothing.")
    assert [link.name for link in project.networks[0].links] == ["a", "b", "b (2)"]


def test_nor_does_a_workbook_whose_sheets_refer_to_each_other():
    contents = template("all", ".xlsx")
    once = proposed(contents).project
    assert proposed(contents, once).project == once


def test_nor_after_the_user_has_worked_on_the_project(project, tmp_path):
    options = {"network": "Ours", "beam": "North"}
    worked = import_file(made_up_footprint(tmp_path, 16), project, options).project
    assert part(worked.networks[0], "beams", "North").contours
    worked = edited(worked, ("networks", 0, "stations", 0), latitude_deg=33.0, area="")
    worked = edited(worked, ("networks", 0, "links", 0), required_ci_db=14.0)
    worked = edited(worked, ("networks", 0, "links", 1, "uplink"), polarisation="H")
    worked = edited(worked, ("networks", 1), station_keeping_deg=0.05)
    again = imported(LIST, worked).project
    assert [each.links for each in again.networks] == [each.links for each in worked.networks]
    assert [each.stations for each in again.networks] == [each.stations for each in worked.networks]
    margins = [
        list(run_study(each, settings_type("carrier_pairs")()).table("Pairs").column("Margin"))
        for each in (worked, again)
    ]
    assert margins[0] == margins[1] and len(margins[0]) > 1


@pytest.mark.parametrize(
    ("text", "change"),
    [
        ("Carrier,C/N objective / a,7", ("Ours ▸ a", "C/N objective", "computed C/N", "7 dB")),
        ("Carrier,Transponder / c,X9 / a,", ("Theirs ▸ c", "Transponder", None, "X9")),
        ("Carrier,Up (GHz) / A,14.11",
         ("Ours ▸ a", "Uplink ▸ Centre frequency", "14100 MHz", "14110 MHz")),
        ("Carrier,D/L pol / a,V",
         ("Ours ▸ a", "Downlink ▸ Polarisation", "Not stated", "Vertical")),
        ("Carrier,Bandwidth (MHz) / a,33", ("Ours ▸ a", "Emission", "36M0G7W", "33M0G7W")),
        ("Satellite,Inclination / Theirs,2", ("Theirs", "Inclination", "0 °", "2 °")),
        ("Network,Station,Height (m) / Theirs,Hub,9", ("Theirs ▸ Hub", "Height", "0 m", "9 m")),
        ("Beam,Pointing error / North,0.1", ("Ours ▸ North", "Pointing error", "0 °", "0.1 °")),
        ("Carrier,Tx dish (m) / c,11", ("Theirs ▸ Hub", "Diameter", "9 m", "11 m")),
    ],
    ids=lambda each: str(each)[:30],
)  # fmt: skip
def test_names_and_one_column_change_one_field(project, text, change):
    assert changes(text, project)[1] == [change]


def test_a_new_eirp_goes_through_the_carriers_own_beam(project):
    after, found = changes("Carrier,Downlink EIRP (dBW) / b,47 / a,", project)
    assert [row[:2] for row in found] == [("Ours ▸ b", "Downlink ▸ Power")]
    assert eirp_dbw(after.networks[0], 1) == pytest.approx(47)


def test_what_other_carriers_use_is_copied_and_not_changed(project):
    after, found = changes("Carrier,Satellite G/T,Tx dish (m) / a,6,9", project)
    assert {row[0] for row in found} == {"Ours ▸ a"}
    ours, hop = after.networks[0], after.networks[0].links[0].uplink
    beam = part(ours, "beams", hop.beam)
    assert beam.peak_gain_dbi - 10 * log10(beam.noise_temperature_k) == pytest.approx(6, abs=1e-3)
    assert part(ours, "stations", hop.station).diameter_m == 9
    after, found = changes("Carrier,Satellite G/T / a,6 / b,6", project)
    assert [row[:2] for row in found] == [("Ours ▸ North", "Noise temperature")]


def test_a_stated_value_is_no_longer_assumed(project):
    after = imported("Network,Station,Lat,Long / Theirs,Hub,30,-90", project).project
    hub = part(after.networks[1], "stations", "Hub")
    assert hub.area == "" and not {"area", "latitude_deg"} & {m.field for m in marks_in_use(hub)}
    after = imported("Satellite,Station keeping / Ours,0.1", project).project
    assert [mark.field for mark in after.networks[0].assumed] == ["inclination_deg"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Carrier,Downlink EIRP / z,47", "“Ours” has no carrier “z” to update"),
        ("Carrier,EIRP / a,47", "the uplink's or the downlink's"),
        ("Station,Height (m) / Hub,9", "“Ours” and “Theirs” both have a “Hub”"),
    ],
)
def test_an_update_that_is_unclear_is_refused(project, text, message):
    with pytest.raises(InputError, match=message):
        imported(text, project)


def test_a_link_of_a_filing_is_amended_and_the_rest_stay_as_filed():
    project = import_file(sample("sns-mdb/made_up_gso_pair.zip")).project
    network = project.networks[0]
    place, link = next((n, k) for n, k in enumerate(network.links) if k.path != "uplink")
    text = f'Network,Carrier,Downlink EIRP,Customer\n{network.name},"{link.name}",30,Acme'
    after, found = changes(text, project)
    assert [row[1] for row in found] == ["Downlink ▸ Power", "Customer"]
    assert eirp_dbw(after.networks[0], place) == pytest.approx(30)
    assert list(after.networks[0].links.listed) == [place]
    assert after.networks[0].groups == network.groups


def test_a_station_with_no_site_is_anywhere_in_its_beam(tmp_path):
    shaped = import_file(made_up_footprint(tmp_path, 16), options={"longitude_deg": -99}).project
    text = "Carrier,Emission,Down (MHz),EIRP (dBW),Dish (m) / a,36M0G7W,11800,50,1.2"
    project = imported(text, shaped).project
    (area,), (station,), (beam,) = (
        getattr(project.networks[0], k) for k in ("areas", "stations", "beams")
    )
    assert (station.area, area.shape, area.beam, area.contour_db) == (
        area.name,
        "contour",
        beam.name,
        3,
    )
    (area,) = (
        imported(text.replace("(m) /", "(m),Contour /") + ",-4", shaped).project.networks[0].areas
    )
    assert area.contour_db == 4
