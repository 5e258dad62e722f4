import zipfile
from math import log10

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coordination.errors import InputError
from coordination.formats import import_file
from coordination.formats.access import Database
from coordination.formats.importing import propose
from coordination.formats.sns import importer, networks
from coordination.formats.source import Source
from coordination.progress import Cancelled
from coordination.project import Network, Project
from coordination.project.storage import project_from_bytes, project_to_bytes
from coordination.studies import run_study
from tests.formats.databases import Filings
from tests.formats.samples import mentions, sample

TYPICAL = {"stn_type": "T", "lat_dec": None, "long_dec": None}


@pytest.fixture
def imported(tmp_path):
    def run(filings, project=None, **options):
        return import_file(filings.save(tmp_path / "filings.mdb"), project, options)

    return run


@pytest.fixture(scope="module")
def orbit(tmp_path_factory):
    """Five networks about 180°, in two bands and of several dates."""
    filings = Filings()
    for name, longitude, centre, date in [
        ("OLD", 179, 6000, "2001-01-01"),
        ("NEW", -179, 6000, "2020-01-01"),
        ("KU", 178, 14_200, "2010-01-01"),
        ("FAR", 150, 6000, "2005-01-01"),
        ("UNDATED", -177, 6000, None),
    ]:
        site = {"long_dec": 170.0}
        filings.group(filings.notice(name, longitude), "R", [centre], stations=[site], date=date)
    filings.notice("LOW", 0, ntc_type="N")
    filings.notice("GONE", 0, act_code="S")
    return filings.save(tmp_path_factory.mktemp("sns") / "orbit.mdb")


def names(proposal):
    return [network.name for network in proposal.project.networks]


def test_a_non_geostationary_filing_says_so():
    proposal = import_file(sample("sns-mdb/PRO_API_v20220519.mdb"))
    assert "no GSO network here" in proposal.summary and not proposal.project.networks


def test_the_pattern_list_alone_is_not_taken_for_a_list_of_stations():
    with pytest.raises(InputError, match="not a table with known headings"):
        import_file(sample("sns-mdb/ant_type.csv"))


def test_the_made_up_pair_gives_its_listed_facts():
    proposal = import_file(sample("sns-mdb/made_up_gso_pair.zip"))
    project = proposal.project
    a, b = project.networks
    assert [(n.name, n.longitude_deg, n.station_keeping_deg) for n in (a, b)] == [
        ("EXAMPLE-A", -20, 0.05),
        ("EXAMPLE-B", -22, 0.1),
    ]
    assert [{each.name: each.peak_gain_dbi for each in n.beams} for n in (a, b)] == [
        {"HEMI (R)": 25, "HEMI (E)": 24},
        {"HEMI (R)": 24, "HEMI (E)": 23},
    ]
    strapped = {(link.uplink.frequency_mhz, link.downlink.frequency_mhz) for link in a.links}
    assert strapped == {(5970, 3745), (6010, 3785)}
    alone = {(link.path, getattr(link, link.path).frequency_mhz) for link in b.links}
    assert alone == {("uplink", 5990), ("uplink", 6030), ("downlink", 3765), ("downlink", 3805)}
    assert {link.uplink.assigned_band_mhz for link in a.links} == {36}
    assert {(link.emission, link.cn_objective_db) for link in b.links} == {
        ("8M25G7W", 6.9),
        ("346KG7W", None),
    }
    (noise,) = a.links[0].filed_noise
    assert (noise.transmission_gain_db, noise.temperature_k) == (-11.1, 134)
    assert [s.pattern for n in (a, b) for s in n.stations] == [
        "S.580-6", "S.580-6", "S.465-5", "A-25log 27", "ABCD 20, 25, 32, 25, 7",
    ]  # fmt: skip
    assert mentions(proposal.skipped, "Not geostationary", "PROMETHEUS-1")
    assert mentions(proposal.guesses, "No C/N objective", "EXAMPLE-B group 103 346KG7W")
    assert "No C/N objective" in b.notes and "No C/N objective" not in a.notes
    assert project_from_bytes(project_to_bytes(project)) == project


def two_neighbours(their_centres, emissions=({},), stations=({},), ours=({},)):
    filings = Filings()
    filings.group(filings.notice("OURS", 10), "R", [6000], ours, date="2015-06-01")
    theirs = filings.notice("THEIRS", 12)
    filings.group(theirs, "R", their_centres, emissions, stations, date="2012-01-31")
    return filings


def our_ci_db(project, title):
    table = run_study(project, "Carrier pairs").table(title)
    rows = zip(table.column("Victim"), table.column("C/I"), strict=True)
    return sorted(ci_db for victim, ci_db in rows if victim.startswith("OURS"))


def discrimination_db(their_centre_mhz):
    """Peak gain over 29 − 25 log θ, for a station under one of two satellites 2° apart.

    Each path loss is taken at the centre of its assignment; ours is at 6000 MHz.
    """
    orbit_km, earth_km, apart = 42164.17, 6378.137, np.radians(2)
    angle = np.arctan2(orbit_km * np.sin(apart), orbit_km * np.cos(apart) - earth_km)
    return 47.1 - (29 - 25 * log10(np.degrees(angle))) + 20 * log10(their_centre_mhz / 6000)


def test_carriers_that_would_miss_each_other_at_their_centres_meet_within_their_bands(imported):
    (ci_db,) = our_ci_db(imported(two_neighbours([6020])).project, "Pairs")
    assert ci_db == pytest.approx(discrimination_db(6020), abs=0.01)


def test_bands_that_share_less_than_a_carrier_overlap_by_that_much(imported):
    (ci_db,) = our_ci_db(imported(two_neighbours([6034])).project, "Pairs")
    assert ci_db == pytest.approx(discrimination_db(6034) + 10 * log10(8.25 / 2), abs=0.01)
    assert our_ci_db(imported(two_neighbours([6036])).project, "Pairs") == []


def test_alternative_emissions_stations_and_assignments_do_not_add(imported):
    powers = [{"pep_max": 10.0}, {"pep_max": 13.0}, {"pep_max": 12.0}]
    filings = two_neighbours([5980, 6020], powers, [{}, {"stn_name": "TWIN"}])
    project = imported(filings).project
    assert len(our_ci_db(project, "Pairs")) == 12
    assert our_ci_db(project, "Single entry") == pytest.approx(
        [discrimination_db(5980) - 3], abs=0.01
    )
    project = imported(filings, alternatives="assignment").project
    assert our_ci_db(project, "Single entry") == pytest.approx(
        [discrimination_db(6000) - 3 - 10 * log10(2)], abs=0.01
    )


def test_a_victim_across_two_assignments_is_warned_of(imported):
    wide = [{"design_emi": "36M0G7W"}]
    filings = two_neighbours([5982, 6018], wide, ours=wide)
    warnings = run_study(imported(filings).project, "Carrier pairs").warnings
    assert mentions(warnings, "lies across two uplink assignments of THEIRS", "3.0 dB")
    project = imported(filings, alternatives="assignment").project
    assert not mentions(run_study(project, "Carrier pairs").warnings, "lies across")
    assert our_ci_db(project, "Single entry") == pytest.approx([discrimination_db(6000)], abs=0.01)


def test_the_later_filing_protects_the_earlier(imported):
    project = imported(two_neighbours([6000])).project
    assert [each.protection_date for each in project.networks] == ["2015-06-01", "2012-01-31"]
    neighbours = run_study(project, "Coordination triggers").table("Neighbours")
    assert list(neighbours.column("Protection")) == ["We protect them"]
    pairs = run_study(project, "Carrier pairs").table("Pairs")
    first = {v[:4]: f for v, f in zip(*map(pairs.column, ("Victim", "Filed first")), strict=True)}
    assert first == {"OURS": "Interferer", "THEI": "Victim"}


def test_a_later_group_keeps_its_own_date(imported):
    filings = two_neighbours([6000])
    filings.group(2, "R", [6100], date="2019-09-09")
    project = imported(filings).project
    assert [link.protection_date for link in project.networks[1].links] == ["", "2019-09-09"]
    neighbours = run_study(project, "Coordination triggers").table("Neighbours")
    assert list(neighbours.column("Protection")) == ["Depends on the carrier"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, ["OLD", "NEW", "KU", "FAR", "UNDATED"]),
        ({"arc_centre_deg": "179E", "arc_deg": "2"}, ["OLD", "NEW", "KU"]),
        ({"low_mhz": "14 GHz", "high_mhz": "14.5 GHz"}, ["KU"]),
        ({"high_mhz": 5983}, ["OLD", "NEW", "FAR", "UNDATED"]),
        ({"protected_until": "2005-01-01"}, ["OLD", "FAR", "UNDATED"]),
        ({"protected_from": "2010-01-01"}, ["NEW", "KU", "UNDATED"]),
        ({"networks": "far; 1"}, ["FAR", "OLD"]),
    ],
)
def test_filters(orbit, options, expected):
    proposal = import_file(orbit, options=options)
    assert names(proposal) == expected
    for name in {"OLD", "NEW", "KU", "FAR", "UNDATED", "LOW", "GONE"} - set(expected):
        assert mentions(proposal.skipped, name)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"networks": "NONE"}, "must name some of OLD, NEW"),
        ({"arc_deg": 1}, "let 0 of 5 geostationary networks pass"),
        ({"protected_from": "1/2/2020"}, "Dated from: must be a date"),
        ({"low_mhz": 5, "high_mhz": 4}, "Band to"),
        ({"colour": "red"}, "no option “colour”"),
    ],
)
def test_bad_options(orbit, options, message):
    with pytest.raises(InputError, match=message):
        import_file(orbit, options=options)


def test_the_list_says_who_protects_whom_and_reads_no_emission(orbit, monkeypatch):
    asked, rows = [], Database.rows
    monkeypatch.setattr(Database, "rows", lambda s, t, **k: asked.append(t) or rows(s, t, **k))
    monkeypatch.setattr(importer, "_EMISSIONS_READ_UNASKED", 2)
    ours = Project(networks=[Network(name="Ours", longitude_deg=180, protection_date="2010-01-01")])
    proposal = propose(Source.of_file(orbit), ours, {"arc_deg": 3}, previewing=True)
    assert list(proposal.tables[0].column("Protection")) == [
        "We protect them", "They protect us", "Same date", "No date",
    ]  # fmt: skip
    assert proposal.project is ours and "tick the networks" in proposal.problem
    assert not {"emiss", "e_as_stn"} & set(asked)


def test_columns_are_read_by_name_and_a_zip_changes_nothing(tmp_path):
    filings = two_neighbours([6000])
    plain = filings.save(tmp_path / "plain.mdb")
    other = filings.save(
        tmp_path / "other.mdb",
        lambda columns: [(n.upper(), t) for n, t in list(columns)[::-1] if n != "pep_min"],
    )
    with zipfile.ZipFile(tmp_path / "ific.dat", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(other, "databases/ific.mdb")
        archive.writestr("notes.pdf", b"%PDF-1.4")
    zipped = import_file(tmp_path / "ific.dat")
    assert zipped.project == import_file(plain).project
    assert mentions(zipped.skipped, "notes.pdf")


def test_each_gap_is_filled_and_named(imported):
    filings = Filings()
    ntc_id = filings.notice("GAPS", 10, tolerance=None, beam={"bore_lat": 20.0, "bore_long": 5.0})
    emissions = [{"pep_max": None, "pwr_ds_max": -60.0}, {"design_emi": "JUNK"}]
    stations = [
        {**TYPICAL, "stn_name": "WIDTH", "gain": None, "bmwdth": 1.0, "pattern_id": 3},
        {"stn_name": "HIDDEN", "long_dec": -170.0},
        {"stn_name": "WHIP", "gain": 2.0, "noise_t": None, "pattern_id": None},
    ]
    filings.group(ntc_id, "E", [4000, 30], emissions, stations, bdwdth=None)
    filings.group(ntc_id, "R", [6000], noise_t=None)
    filings.group(ntc_id, "R", [6100], beam_name="MISSING")
    proposal = imported(filings)
    (network,) = proposal.project.networks
    assert network.station_keeping_deg == 0.1
    assert network.links[0].downlink.power_dbw == pytest.approx(-60 + 10 * log10(8.25e6), abs=0.01)
    assert network.beams[0].beamwidth_deg == pytest.approx(10 ** ((44.44 - 24) / 20))
    width = network.stations[0]
    assert (width.peak_gain_dbi, width.latitude_deg, width.pattern) == (44.44, 20, "AP8")
    for words in ("±0.1°", "500 K", "150 K", "HOME-MADE", "density × bandwidth", "every direction",
                  "stay at the centre", "circle that fits"):  # fmt: skip
        assert mentions(proposal.guesses, words), words
    for words in ("JUNK", "HIDDEN", "at 30 MHz", "not in the table s_beam"):
        assert mentions(proposal.skipped, words), words
    run_study(proposal.project, "Carrier pairs")


def test_an_elliptical_steerable_beam_and_a_peaked_spectrum(imported):
    filings = Filings()
    ellipse = {"bore_lat": 5.0, "bore_long": 8.0, "maj_axis": 3.0, "min_axis": 1.2, "orient": 40.0}
    ntc_id = filings.notice("SPOT", 10, beam={**ellipse, "f_steer": "Y", "pattern_id": 4})
    filings.group(ntc_id, "E", [4000], [{"design_emi": "1M00F8W", "pwr_ds_max": -30.0}])
    project = imported(filings).project
    (beam,), (link,) = project.networks[0].beams, project.networks[0].links
    assert (beam.beamwidth_deg, beam.minor_beamwidth_deg, beam.orientation_deg) == (3, 1.2, 40)
    assert beam.steering_area == "Visible Earth" and project.beam_patterns[0].side_lobe_db == -10
    assert link.downlink.peak_density_excess_db == 20


def test_straps_join_like_emissions_only(imported):
    filings = Filings()
    ntc_id = filings.notice("BENT", 10)
    filings.group(ntc_id, "R", [6000], [{}, {"design_emi": "1M00G7W"}])
    filings.group(ntc_id, "E", [3775], [{"pep_max": 2.0, "c_to_n": 9.0}])
    filings.strap(ntc_id, 6000.0, 3775.0)
    proposal = imported(filings, low_mhz=5000)
    both, alone = proposal.project.networks[0].links
    assert (both.uplink.power_dbw, both.downlink.power_dbw, both.cn_objective_db) == (10, 2, 9)
    assert (both.path, alone.path, alone.emission) == ("bent_pipe", "uplink", "1M00G7W")
    assert mentions(proposal.guesses, "strapped in several ways, or only in part")
    assert len(imported(filings, use_straps="no").project.networks[0].links) == 3


def test_too_many_links_fall_back_on_the_extremes_unless_all_were_asked_for(imported, monkeypatch):
    monkeypatch.setattr(networks, "MAX_LINKS", 10)
    filings = two_neighbours([6000], [{"pep_max": float(power)} for power in range(20)])
    proposal = imported(filings)
    assert [link.uplink.power_dbw for link in proposal.project.networks[1].links] == [0, 19]
    assert mentions(proposal.guesses, "too many links")
    with pytest.raises(InputError, match="limit of 10 links"):
        imported(filings, emissions="all")


def test_a_second_import_stands_beside_the_first(imported):
    first = imported(two_neighbours([6000])).project
    again = imported(two_neighbours([6000]), first).project
    assert again.networks[:2] == first.networks and len(again.networks) == 4
    assert again.station_patterns == first.station_patterns


def test_progress_rises_and_any_step_can_be_cancelled(orbit):
    shares = []
    import_file(orbit, progress=shares.append)
    assert shares == sorted(shares) and len(shares) > 8 and 0 <= shares[0] < shares[-1] <= 1
    for last in shares:

        def stop(share, last=last):
            if share >= last:
                raise Cancelled

        with pytest.raises(Cancelled):
            import_file(orbit, progress=stop)


@given(st.data())
def test_any_values_give_a_project_that_runs_or_a_message(tmp_path_factory, data):
    filings = two_neighbours([6000], stations=[TYPICAL])
    filings.rows["s_beam"][2] |= {"bore_lat": 1.0, "bore_long": 1.0, "maj_axis": 2.0}
    places = [
        (rows, position, name)
        for rows in filings.rows.values()
        for position, row in enumerate(rows)
        for name, value in row.items()
        if isinstance(value, float)
    ]
    odd = st.sampled_from([None, 0.0, -1.0, 1e-30, 100.0, 400.0, 1e30, -1e30, np.nan, np.inf])
    for rows, position, name in data.draw(st.lists(st.sampled_from(places), max_size=4)):
        rows[position] = {**rows[position], name: data.draw(odd)}
    proposal = propose(Source.of_file(filings.save(tmp_path_factory.getbasetemp() / "odd.mdb")))
    assert bool(proposal.problem) != bool(proposal.project.networks)
    if proposal.project.studies:
        run_study(proposal.project, "Carrier pairs")
