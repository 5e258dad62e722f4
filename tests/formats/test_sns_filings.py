"""What the Bureau's tables mean: notices, findings, dates, services, and databases in parts."""

import zipfile
from datetime import datetime
from math import log10
from pathlib import Path

import pytest

from coordination.cli import main
from coordination.errors import InputError
from coordination.formats import import_file
from coordination.formats.report import ReportLimits
from coordination.formats.report.inputs import Inputs
from coordination.project import Project, edited, editing, load_project
from coordination.project.assumed import marks_in_use
from coordination.project.storage import project_from_bytes, project_to_bytes
from coordination.studies import run_study
from tests.formats.databases import Filings
from tests.formats.samples import mentions, sample
from tests.project.filings import filed_network

CASES = Path(__file__).with_name("filings")
"""Made-up filings. Their right values follow from the link budget and the Bureau's rules."""


@pytest.fixture
def imported(tmp_path):
    def run(filings, project=None, **options):
        return import_file(filings.save(tmp_path / "filings.mdb"), project, options)

    return run


def case(*names):
    project = None
    for name in names:
        project = import_file(CASES / name, project).project
    return project


def first_pair(project, victim, column):
    table = run_study(project, "Carrier pairs").table("Pairs")
    rows = zip(table.column("Victim"), table.column(column), strict=True)
    return next(value for label, value in rows if label.startswith(victim))


@pytest.mark.parametrize(
    ("files", "column", "right", "tolerance"),
    [
        (["objective-since-2005.zip"], "Margin", 2.51, 0.02),
        (["objective-before-2005.zip"], "Margin", 4.38, 0.02),
        (["rec-465.zip"], "C/I", 16.138, 0.05),
        (["rec-580.zip"], "C/I", 29.835, 0.05),
        (["steerable.zip", "steerable.gxt"], "C/I", 34.71, 0.1),
    ],
)
def test_a_case_gives_its_right_value(files, column, right, tolerance):
    assert first_pair(case(*files), "A", column) == pytest.approx(right, abs=tolerance)


def test_a_site_in_degrees_and_minutes():
    (station,) = case("site-in-minutes.zip").network().stations
    assert (station.latitude_deg, station.longitude_deg, station.area) == (-0.85, -2.35, "")


def test_suppressed_items_are_left_out(imported):
    assert [each.name for each in case("suppressed-station.zip").network().stations] == ["HUB"]
    filings = Filings()
    ntc_id = filings.notice("A", 10)
    filings.add("s_beam", ntc_id=ntc_id, emi_rcp="E", beam_name="OLD", gain=30.0, act_code="S")
    filings.group(ntc_id, "R", [6000])
    filings.group(ntc_id, "E", [3775])
    filings.group(ntc_id, "E", [3815], beam_name="OLD")
    filings.group(ntc_id, "E", [3855], act_code="S")
    filings.strap(ntc_id, 6000.0, 3775.0, act_code="S")
    proposal = imported(filings)
    assert [link.path for link in proposal.project.network().links] == ["uplink", "downlink"]
    for what in "its beam", "this group", "this strap":
        assert mentions(proposal.skipped, f"suppresses {what}")


def test_twins_do_not_interfere_and_due_diligence_is_no_network():
    proposal = import_file(CASES / "twins.zip")
    assert [(n.name, n.notice_id) for n in proposal.project.networks] == [("A", "2"), ("B", "3")]
    assert mentions(proposal.guesses, "are one network", "A (2)")
    assert mentions(proposal.skipped, "Due diligence", "C")
    assert "with 1 of 1 neighbour" in run_study(proposal.project, "Coordination triggers").summary


def test_the_user_chooses_among_the_notices_of_a_network(imported):
    filings = Filings()
    first = filings.notice("A", 10)
    second = filings.notice("A-RENAMED", 10, ntf_rsn="N", tgt_ntc_id=first)
    filings.notice("A", 11)
    filings.group(filings.notice("SENT BACK", 12, wic_part="3"), "R", [6000])
    for ntc_id, centre, date in [
        (first, 6000, "2012-01-01"),
        (first, 6040, "2012-01-01"),
        (first, 6080, "2012-01-01"),
        (second, 6000, "2010-01-01"),
        (second, 14_000, "2010-01-01"),
    ]:
        filings.group(ntc_id, "R", [centre], date=date)

    def taken(project=None, **options):
        networks = imported(filings, project, **options).project.networks
        return [(n.name, n.on_air, [group.name for group in n.groups]) for n in networks]

    proposal = imported(filings)
    assert mentions(proposal.guesses, "has bands that the one taken lacks", "A-RENAMED")
    assert mentions(proposal.skipped, "returned", "SENT BACK")
    assert taken() == [("A", True, ["102", "103", "104"])]
    assert taken(networks="a") == [("A (1)", True, ["102", "103", "104"])]
    assert taken(networks="2") == [("A-RENAMED", True, ["105", "106"])]
    assert taken(networks="A (1); 2; 3") == [("A", True, ["103", "104", "105", "106"])]
    assert taken(proposal.project, networks="2")[1] == ("A-RENAMED", False, ["105", "106"])


def test_findings_services_dates_and_the_bureaus_list(imported):
    filings = Filings()
    ntc_id = filings.notice("A", 10, d_rcv=datetime(2022, 3, 10))
    for centre, classes, fields in [
        (3700, ["EC", "ET"], {"date": "2004-12-31", "fdg_reg": "A-"}),
        (3740, ["EV"], {"date": "2005-01-01", "fdg_reg": "N-"}),
        (3780, ["EI"], {"date": "1900-01-01"}),
        (3820, ["EI", "EC"], {"date": "2006-01-01", "d_rcv": datetime(2004, 6, 1)}),
    ]:
        grp_id = filings.group(ntc_id, "E", [centre], **fields)
        for each in classes:
            filings.add("srv_cls", grp_id=grp_id, stn_cls=each)
    for _ in range(2):
        filings.add("tr_aff_ntw", ntc_id=ntc_id, coord_prov="9.7", aff_ntc_id=77, sat_name="B",
                    long_nom=-3.5, f_rec="R")  # fmt: skip
    network = imported(filings).project.network()
    assert network.protection_date == ""
    assert [
        (k.service, k.protection_date, k.objective_allows_for_interference, k.unfavourable_finding)
        for k in network.links
    ] == [
        ("fixed", "2004-12-31", False, False),
        ("broadcasting", "2005-01-01", True, True),
        ("mobile", "", True, False),
        ("fixed", "2006-01-01", False, False),
    ]
    assert ["service" in [m.field for m in g.assumed] for g in network.groups] == [0, 0, 0, 1]
    (listed,) = network.affected_networks
    assert tuple(dict(listed).values()) == ("B", "77", -3.5, "9.7", False, True)
    proposal = imported(filings, unfavourable="leave_out")
    assert [group.name for group in proposal.project.network().groups] == ["101", "103", "104"]
    assert mentions(proposal.skipped, "unfavourable", "group 102")


def test_an_appendix_30b_notice_needs_no_designator_and_no_bandwidth(imported):
    filings = Filings()
    ntc_id = filings.notice("PLAN", 10, ntf_rsn="P")
    emission = {"design_emi": None, "pep_max": None, "pwr_ds_max": -58.0, "pwr_ds_nbw": -60.0}
    filings.group(ntc_id, "E", [4650], [emission], bdwdth=None)
    filings.group(ntc_id, "R", [12_875, 13_125], [emission], bdwdth=None)
    filings.group(ntc_id, "E", [11_325], [emission], bdwdth=100_000)
    network = imported(filings).project.network()
    assert [link.emission for link in network.links] == ["300MG7W", *2 * ["250MG7W"], "100MG7W"]
    hop = network.links[0].downlink
    assert hop.power_dbw == pytest.approx(-60 + 10 * log10(300e6), abs=0.01)
    assert hop.peak_density_excess_db == 2
    assert mentions([mark.note for mark in network.groups[0].assumed], "fills the assigned band")


def test_what_the_import_supplies_is_marked_until_it_is_replaced(imported):
    filings = Filings()
    ntc_id = filings.notice("B", 3, tolerance=None)
    station = {"stn_type": "T", "lat_dec": None, "noise_t": None, "pattern_id": 3}
    filings.group(ntc_id, "E", [4000], stations=[station])
    for noise_k in None, 900:
        filings.group(ntc_id, "R", [6000], noise_t=noise_k)
    project = imported(filings).project

    def marked(item):
        return {mark.field: mark.note for mark in marks_in_use(item)}

    network = project.network()
    assert marked(network).keys() == {"station_keeping_deg"}
    assert [marked(each).keys() for each in network.beams] == [
        {"pattern"}, {"pattern", "noise_temperature_k"}, {"pattern"},
    ]  # fmt: skip
    typical, hub = map(marked, network.stations)
    assert typical.keys() == {
        "pattern", "area", "latitude_deg", "longitude_deg", "noise_temperature_k",
    }  # fmt: skip
    assert "Appendix 8 in place of the filed pattern HOME-MADE" in typical["pattern"] and not hub


@pytest.mark.parametrize("study", ["Carrier pairs", "Coordination triggers"])
def test_a_result_says_what_stood_in_for_a_filed_pattern(imported, study):
    filings = Filings()
    beam = {"bore_lat": 0.0, "bore_long": 10.0, "maj_axis": 3.0, "pattern_id": 3}
    filings.group(filings.notice("A", 10), "R", [6000], stations=[{"pattern_id": 3}])
    filings.group(filings.notice("B", 12, beam=beam), "R", [6000])
    project = project_from_bytes(project_to_bytes(imported(filings).project))
    result = run_study(project, study)
    said = [*result.warnings, *result.assumptions]
    assert mentions(said, "Appendix 8 in place of the filed pattern HOME-MADE", "A ▸ HUB")
    assert mentions(said, "S.672", "in place of the filed pattern HOME-MADE", "B ▸ SPOT (R)")


def test_contours_reach_each_copy_of_a_filed_beam(imported, tmp_path):
    filings = Filings()
    ntc_id = filings.notice("B", 3)
    for noise_k in 500, 900:
        filings.group(ntc_id, "R", [6000], noise_t=noise_k)
    gxt = tmp_path / "up.gxt"
    gxt.write_text((CASES / "steerable.gxt").read_text().replace("emi_rcp=E", "emi_rcp=R"))
    beams = import_file(gxt, imported(filings).project).project.network().beams
    assert [(b.aim_latitude_deg, b.noise_temperature_k, marks_in_use(b)) for b in beams] == [
        (-40, 500, []),
        (-40, 900, []),
    ]


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    """One table in each part, one split between them, and one in both."""
    folder, whole = tmp_path_factory.mktemp("parts"), Filings()
    for name, longitude in ("A", 10), ("B", 12):
        whole.group(whole.notice(name, longitude), "R", [6000, 6040], [{}, {"pep_max": 3.0}])
    for number in 0, 1:
        part = Filings()
        for place, (name, rows) in enumerate(whole.rows.items()):
            split = {"emiss": rows[number::2], "grp": rows}
            part.rows[name] = split.get(name, rows if place % 2 == number else [])
        part.save(folder / f"srs2936_Part{number + 1}of2.mdb")
    return sorted(folder.iterdir()), import_file(whole.save(folder / "whole.mdb")).project.networks


def test_a_database_in_parts_opens_as_one(parts, tmp_path):
    files, whole = parts
    with zipfile.ZipFile(tmp_path / "srs.zip", "w") as archive:
        for file in files[::-1]:
            archive.write(file, f"databases/{file.name}")
    for file in *files, tmp_path / "srs.zip":
        assert import_file(file).project.networks == whole
    assert main(["import", *map(str, files), "-o", str(tmp_path / "both.offaxis")]) == 0
    assert load_project(tmp_path / "both.offaxis").networks == whole


def test_a_missing_part_is_named(parts, tmp_path):
    (tmp_path / parts[0][0].name).write_bytes(parts[0][0].read_bytes())
    with pytest.raises(InputError, match="part 2 is missing"):
        import_file(tmp_path / parts[0][0].name)


def test_the_real_rows_of_intelsat_7_import_whole():
    project = import_file(sample("sns-mdb/intelsat7_66e_fragment.zip")).project
    network = project.network()
    assert [group.name for group in network.groups] == ["95600334", "95600336"]
    assert [link.uplink.peak_density_excess_db for link in network.links] == [
        18.46, 18.46, 11.77, 0.68,
    ]  # fmt: skip
    assert {link.protection_date for link in network.links} == {network.protection_date} == {""}
    assert {station.pattern for station in network.stations} == {"REC-465"}
    assert [(s.uplink_mhz, s.downlink_mhz) for s in network.straps] == [
        (6280, 4055), (6320, 4095), (6360, 4135),
    ]  # fmt: skip
    noise = [(row.transmission_gain_db, row.temperature_k) for row in network.straps[2].noise]
    assert noise == [(-22.4, 119), (-1.4, 2352)]
    assert project_from_bytes(project_to_bytes(project)) == project


def test_two_filings_of_real_size_stay_small():
    real_size = import_file(CASES / "made_up_filings.zip").project
    assert [len(each.links) for each in real_size.networks] == [9936, 10_063]
    assert sum(g.unfavourable_finding for n in real_size.networks for g in n.groups) == 13
    saved = project_to_bytes(real_size)
    assert len(saved) < 2**20 and project_from_bytes(saved) == real_size


def test_a_report_prints_the_groups_and_only_the_links_that_matter():
    project = edited(Project(networks=[filed_network()]), ("networks", 0, "links", 2), name="Mine")
    project = editing.removed(project, ("networks", 0, "links", 3))

    def printed(budget_text):
        inputs = Inputs(ReportLimits(items=1), budget_text)
        return repr(list(inputs.of_items("Networks", {"": project.networks})))

    text = printed("")
    assert "stand for 11 links, with 1 deleted" in text and "Filed ▸ Mine" in text
    assert "Filed ▸ 101" in text and "Filed ▸ 102" not in text and "3815 VSAT" not in text
    text = printed("Filed ▸ 9M00G7W 3815 VSAT from another network\n")
    assert "Filed ▸ 102" in text and "Filed ▸ 9M00G7W 3815 VSAT" in text
