"""TLE and OMM files, the XML of S.1503 and non-GSO notices. The facts of the samples are those of
their README."""

import csv
import io
import json
import zipfile

import numpy as np
import pytest
from pyopenvba.access import ColumnSpec
from sgp4.api import WGS72, Satrec, jday
from sgp4.exporter import export_omm, export_tle
from sgp4.propagation import gstime

from coordination.errors import InputError
from coordination.formats import import_file, import_text
from coordination.formats.constellations import xml_stream
from coordination.memory import Memory
from coordination.project import Constellation, Project, load_project, save_project
from coordination.scene.systems import System, _table
from tests.constellations import plain
from tests.formats import databases
from tests.formats.samples import mentions, sample

DAY = sum(jday(2026, 3, 1, 0, 0, 0))


def satellite(number, rev_per_day=15.05, inclination_deg=53.0, eccentricity=1e-4, day=DAY):
    orbit, radians = Satrec(), np.radians([inclination_deg, 40 * number % 360, 77 * number % 360])
    orbit.sgp4init(
        WGS72, "i", 50_000 + number, day - 2_433_281.5, 1e-5, 0, 0, eccentricity, 1.0,
        radians[0], radians[2], rev_per_day * np.pi / 720, radians[1],
    )  # fmt: skip
    orbit.classification, orbit.intldesg = "U", "26001A"
    return Satrec.twoline2rv(*export_tle(orbit))


FLEET = [satellite(number, day=DAY + number / 5) for number in range(11)]


def as_tle(orbits):
    return "".join("SAT {}\n{}\n{}\n".format(each.satnum, *export_tle(each)) for each in orbits)


def messages():
    return [export_omm(each, f"SAT {each.satnum}") for each in FLEET]


def as_csv(delimiter=",", mark="."):
    rows = [list(messages()[0])]
    rows += [
        [f"{v:.12g}".replace(".", mark) if isinstance(v, float) else v for v in m.values()]
        for m in messages()
    ]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    return text.getvalue()


def only(proposal):
    (item,) = proposal.project.constellations
    return item


def places(item):
    return np.array([list(row.model_dump().values())[:4] for row in item.satellites])


def test_the_oneweb_sample_gives_its_facts():
    proposal = import_file(sample("ngso/oneweb_2025-12.tle"))
    listed = next(table for table in proposal.tables if table.title == "Satellites")
    assert len(listed) == 651 and listed.column("Satellite")[0] == "ONEWEB-0012"
    assert listed.column("Altitude")[0] == pytest.approx(1194.86, abs=0.005)
    assert listed.column("Inclination")[0] == pytest.approx(87.9033)
    assert mentions(proposal.skipped, "Strays", "ONEWEB-0050 (596 km", "ONEWEB-0618 (530 km")
    found = places(only(proposal))
    assert len(found) == 649
    assert found[:, :2] == pytest.approx(np.tile([1198.9, 87.90], (649, 1)), abs=0.05)
    planes = np.split(np.sort(found[:, 2]), 1 + np.flatnonzero(np.diff(np.sort(found[:, 2])) > 2))
    planes = [plane for plane in planes if len(plane) > 2]
    assert len(planes) == 12 and all(50 <= len(plane) <= 61 for plane in planes)
    assert np.median(np.diff([*map(np.median, planes)])) == pytest.approx(15.2, abs=0.1)


def test_the_o3b_and_omm_samples_give_their_facts():
    ring = places(only(import_file(sample("ngso/o3b_2020-02.tle"))))
    assert len(ring) == 20 and len(np.unique(ring[:, :2], axis=0)) == 1
    assert 8068.9 <= ring[0, 0] <= 8069.0 and 0.0337 <= ring[0, 1] <= 0.0534
    proposal = import_file(sample("ngso/oneweb_2026-11_first12_omm.csv"))
    assert len(only(proposal).satellites) == 12
    assert proposal.tables[1].column("Altitude")[0] == pytest.approx(1194.86, abs=0.005)


def test_imported_satellites_stand_where_sgp4_puts_them_for_a_day():
    (shell,) = System(Memory(), only(import_text(as_tle(FLEET))), 11_000, 11_000).shells
    for days in 0, 1:
        day = DAY + 1 + days  # The median epoch, and a day on.
        x, y, z = np.transpose([each.sgp4(day, 0)[1] for each in FLEET])
        turned = (x + 1j * y) * np.exp(-1j * gstime(day))
        ours_km = plain.positions_km(shell, [86_400 * days])[0]
        assert (
            np.linalg.norm(ours_km - np.transpose([turned.real, turned.imag, z]), axis=1).max() < 25
        )


def as_xml():
    fields = ("".join(f"<{k}>{v}</{k}>" for k, v in each.items()) for each in messages())
    return (
        "<ndm>"
        + "".join(f"<omm><segment><data>{f}</data></segment></omm>" for f in fields)
        + "</ndm>"
    )


@pytest.mark.parametrize(
    "text",
    [
        as_csv(),
        "Elements of March\n\n"
        + as_csv(";", ",").lower().replace("t0", "T0").replace("t1", "T1")
        + ";;;\n",
        json.dumps(messages()),
        as_xml(),
        "".join(f"{key} = {value}\n" for each in messages() for key, value in each.items()),
        "\r\n\r\n".join(line for line in as_tle(FLEET).splitlines() if not line.startswith("SAT")),
    ],
    ids=["csv", "csv as a spreadsheet saves it", "json", "xml", "keywords", "two lines"],
)
def test_every_form_of_the_elements_gives_the_same_satellites(text):
    expected = places(only(import_text(as_tle(FLEET))))
    assert places(only(import_text(text))) == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (as_tle(FLEET).replace(" 53.0000", " 58.0000", 1), "line 3: its checksum"),
        (as_tle(FLEET).replace("  ", " "), "line 2 does not keep the 69 columns"),
        (as_tle(FLEET)[:-70], "line 32: the second line"),
        (as_tle([satellite(1, 2.006, 63.4, 0.72)]), "SAT 50001 is in an elliptical orbit"),
        (as_csv().replace("2026-03-01T00:00:00.000000", "01/03/2026 00:00"), "line 2: EPOCH"),
        (as_csv().replace(",15.05,", ",,", 1), "line 2: MEAN_MOTION is not given"),
        (as_csv().replace(",15.05,", ",15,05,", 1), "line 2 has"),
    ],
    ids=lambda each: each[:20],
)
def test_damaged_elements_are_refused_by_line(text, reason):
    with pytest.raises(InputError, match=reason):
        import_text(text)


def test_a_catalogue_is_grouped_and_what_is_left_out_is_named():
    polar = [satellite(20 + number, 15.0, 97.6) for number in range(3)]
    odd = [
        satellite(30, 2.006, 63.4, 0.72),
        satellite(31, 1.0027, 0.1),
        satellite(32, 15.9),
        FLEET[0],
    ]
    text = as_tle([*FLEET, *polar, *odd])
    proposal = import_text(text)
    assert list(proposal.tables[0].column("Satellites")) == [11, 3]
    for words in (
        ("Elliptical", "50030"),
        ("Geostationary", "50031"),
        ("Strays", "50032"),
        ("again", "50000"),
    ):
        assert mentions(proposal.skipped, *words) and words[1] in only(proposal).notes
    assert len(only(import_text(text, options={"keep_strays": True})).satellites) == 15
    assert {mark.field for mark in only(proposal).assumed} >= {"pfd_db", "exclusion_deg"}


def test_an_update_changes_the_orbits_alone_and_twice_changes_nothing():
    project = Project(constellations=(Constellation(name="Theirs", pfd_db=-141, exclusion_deg=7),))
    once = import_text(as_tle(FLEET), project, {"constellation": "Theirs"})
    item = only(once)
    assert (item.pfd_db, item.exclusion_deg, item.shells, len(item.satellites)) == (-141, 7, (), 11)
    assert list(once.tables[-1].column("Field")) == ["Shells", "Single satellites"]
    assert import_text(as_tle(FLEET), once.project, {"name": "theirs"}).project is once.project
    assert len(import_text(as_tle(FLEET), project).project.constellations) == 2


def test_the_example_mask_gives_its_facts_also_after_saving(tmp_path):
    project = import_file(sample("ngso/s1503_example_pfd_mask.xml")).project
    save_project(project, tmp_path / "saved.offaxis")
    assert load_project(tmp_path / "saved.offaxis") == project
    (mask,) = project.constellations[0].masks
    assert (mask.mask_id, mask.bandwidth_khz, mask.low_mhz, mask.high_mhz) == ("3", 40, 1e4, 4e4)
    for latitude_deg in -70, 0, 33:
        found_db = _table(mask).at([latitude_deg] * 4, [0, 2, 6, -94], [0, 0, 10, 45])
        assert found_db == pytest.approx([-170, -165, -162.5, -157.5])


def test_the_operating_parameters_give_their_facts():
    project = Project(constellations=(Constellation(name="NEXT101"),))
    proposal = import_file(sample("ngso/next101_operating_parameters.xml"), project)
    assert mentions(proposal.guesses, "2400 s", "ignores")
    system = System(Memory(), only(proposal), 20_000, 20_000)
    service = system.service(-41.0)
    assert (service.exclusion_deg, service.co_frequency, service.min_elevation_deg) == (5, 3, 10)
    assert mentions(system.warnings, "2400 s", "ignored")
    with pytest.raises(InputError, match="no operating parameters cover 18000 MHz"):
        System(Memory(), only(proposal), 18_000, 18_000)


def mask_xml(cells='<pfd c="0">-150</pfd>', head='type="alpha_deltaLongitude" refbw_khz="4"'):
    return (
        '<?xml version="1.0"?>\n<satellite_system sat_name="SKY">\n'
        f'<pfd_mask mask_id="1" low_freq_mhz="10700" high_freq_mhz="12700" {head}>\n'
        f'<by_a a="0"><by_b b="0">\n{cells}</by_b></by_a></pfd_mask></satellite_system>'
    )


def test_a_mask_is_scaled_to_40_khz_and_clears_what_would_lower_it():
    project = Project(constellations=(Constellation(name="Sky", others_db=-30),))
    proposal = import_text(mask_xml('<PFD c="0"> −150,5 </PFD>'), project)
    assert only(proposal).others_db is None
    ((table, wider_db, _),) = System(Memory(), only(proposal), 11_000, 11_000).emission.choices
    assert table.at([9], [9], [9]) + wider_db == pytest.approx([-140.5])
    assert (
        import_text(mask_xml('<pfd c="0">-150.5</pfd>'), proposal.project).project
        is proposal.project
    )


def test_a_large_mask_is_streamed_with_progress_to_the_same_values(tmp_path, monkeypatch):
    cells = "".join(f'<pfd c="{c / 100}">{-150 - c % 7}</pfd>\n' for c in range(-9000, 9000))
    (file := tmp_path / "mask.xml").write_text(mask_xml(cells), "utf-16")
    whole, shares = only(import_file(file)), []
    monkeypatch.setattr(xml_stream, "_DECODED_WHOLE_BYTES", 0)
    assert only(import_file(file, progress=shares.append)) == whole
    assert len(shares) > 3 and shares == sorted(shares)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (mask_xml('<pfd c="0">150</pfd>'), "line 5: pfd must be"),
        (mask_xml('<pfd c="0">nan</pfd>'), "line 5: pfd .* not a number"),
        (mask_xml("<pfd>-150</pfd>"), "line 5: c needs a number"),
        (mask_xml('<pfd c="0">-150</pfd><pfd c="0">-140</pfd>'), "two values"),
        (mask_xml(""), "at least one value"),
        (mask_xml(head='type="X_deltaLongitude"'), "line 3: .*X_deltaLongitude"),
        (mask_xml(head='type="azimuth_elevation" b_name="elevation"'), "b_name .* azimuth"),
        (mask_xml()[:-30], "cut short"),
        (mask_xml().replace("\n", '<!DOCTYPE a [<!ENTITY b "c">]>', 1), "DTD"),
        (
            '<satellite_system><eirp_mask_es mask_id="2"/></satellite_system>',
            "mask 2 is of e.i.r.p.",
        ),
    ],
    ids=range(10),
)
def test_a_mask_that_cannot_be_trusted_is_refused(text, reason):
    with pytest.raises(InputError, match=reason):
        import_text(text)


def test_parameters_by_latitude_are_interpolated_or_taken_from_the_nearest():
    text = """<satellite_system sat_name="SKY">
    <non_gso_operating_parameters low_freq_mhz="10700" high_freq_mhz="12700">
    <min_exclude c="1"><exclusion_zone_angle a="0">10</exclusion_zone_angle>
      <exclusion_zone_angle a="50">5</exclusion_zone_angle></min_exclude>
    <min_exclude c="2"><exclusion_zone_angle a="0">12</exclusion_zone_angle>
      <exclusion_zone_angle a="50">5</exclusion_zone_angle></min_exclude>
    <max_co_freq a="10">2</max_co_freq><max_co_freq a="70">6</max_co_freq>
    </non_gso_operating_parameters></satellite_system>"""
    proposal = import_text(text, import_text(as_tle(FLEET), options={"name": "SKY"}).project)
    assert mentions(proposal.guesses, "between planes", "smallest")
    assert ("operating", "a minimum elevation of 10°") in [
        (m.field, m.note) for m in only(proposal).assumed
    ]
    system = System(Memory(), only(proposal), 11_000, 11_000)
    for latitude_deg, expected in {-20: (10, 2), 39.9: (6.01, 2), 40: (6, 6), 80: (5, 6)}.items():
        service = system.service(latitude_deg)
        assert (service.exclusion_deg, service.co_frequency) == pytest.approx(expected)
    assert import_text(text, proposal.project).project is proposal.project


def test_the_real_notice_has_one_satellite_placed_by_us():
    proposal = import_file(sample("sns-mdb/PRO_API_v20220519.mdb"))
    item = only(proposal)
    assert item.name == "PROMETHEUS-1" and places(item).tolist() == [[550, 97.6, 0, 0]]
    assert "no GSO network here" in proposal.summary and mentions(proposal.guesses, "spaced evenly")
    assert "satellites" in [mark.field for mark in item.assumed]
    assert [(band.low_mhz, band.high_mhz) for band in item.bands] == [(436.505, 436.63)]


NON_GSO_SCHEMA = {
    "non_geo": "ntc_id:l sat_name:t ref_body:t f_x_zone:t x_zone:s multi_config_type:t",
    "orbit": "ntc_id:l orb_id:i orbit_set_id:i nbr_sat_pl:i inclin_ang:s apog:s apog_exp:i perig:s "
    "perig_exp:i long_asc:s right_asc:s f_stn_keep:t rpt_prd_hh:i rpt_prd_mm:i keep_rnge:s",
    "phase": "ntc_id:l orb_id:i orb_sat_id:i phase_ang:s",
    "sat_oper": "ntc_id:l lat_fr:s lat_to:s nbr_op_sat:i",
    "mask_lnk1": "ntc_id:l orb_id:i sat_orb_id:i mask_id:i",
}


@pytest.fixture(scope="module")
def notices(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        schema = databases.SCHEMA | NON_GSO_SCHEMA
        patch.setattr(databases, "SCHEMA", schema | {"grp": schema["grp"] + " elev_min:s"})
        filings = databases.Filings()
        filings.group(filings.notice("GEO", 10), "E", [11_000])
        plane = {
            "nbr_sat_pl": 2,
            "inclin_ang": 55.0,
            "apog": 1.2064,
            "apog_exp": 3,
            "perig": 1206.4,
        }
        for ntc_id, name, kind in (
            (7, "SKY", "S"),
            (8, "LOOP", "S"),
            (9, "EITHER", "M"),
            (10, "UNCLEAR", "M"),
        ):
            filings.add(
                "non_geo",
                ntc_id=ntc_id,
                sat_name=name,
                f_x_zone="Y",
                x_zone=4.5,
                multi_config_type=kind,
            )
        for number in 1, 2:
            ids = {"ntc_id": 7, "orb_id": number}
            kept = {"f_stn_keep": "Y", "rpt_prd_hh": 23, "rpt_prd_mm": 44, "keep_rnge": 0.5}
            filings.add("orbit", **ids, **plane, **kept, long_asc=100.0 * number, right_asc=3.0)
            for place in 1, 2:
                filings.add("phase", **ids, orb_sat_id=place, phase_ang=10.0 * number + 100 * place)
            filings.add("mask_lnk1", **ids, mask_id=number)
            filings.add(
                "orbit",
                ntc_id=9,
                orb_id=number,
                orbit_set_id=number,
                **plane | {"nbr_sat_pl": 2 + number},
            )
        filings.add("orbit", ntc_id=8, orb_id=1, **plane | {"apog": 39.0})
        filings.add("orbit", ntc_id=10, orb_id=1, **plane)
        filings.add("sat_oper", ntc_id=7, lat_fr=-90.0, lat_to=30.0, nbr_op_sat=2)
        filings.add("sat_oper", ntc_id=7, lat_fr=30.0, lat_to=90.0, nbr_op_sat=5)
        for direction, low_mhz, elevation_deg in ("E", 10_700.0, 25.0), ("R", 14_000.0, 5.0):
            band = {"freq_min": low_mhz, "freq_max": low_mhz + 500}
            filings.group(7, direction, [], (), (), elev_min=elevation_deg, **band)
        return filings.save(tmp_path_factory.mktemp("notices") / "notices.mdb")


def test_a_notice_gives_its_orbits_rules_and_masks(notices):
    project = import_file(notices, options={"constellations": "SKY"}).project
    (item,) = project.constellations
    assert not project.networks
    assert places(item)[:, 2:].tolist() == [[100, 110], [100, 210], [200, 120], [200, 220]]
    assert (item.satellites[0].altitude_km, item.repeat_period_s, item.keeping_deg) == (
        1206.4,
        85_440,
        0.5,
    )
    assert [(band.low_mhz, band.high_mhz) for band in item.bands] == [(10_700, 11_200)]
    assert import_file(notices, project, {"constellations": "SKY"}).project is project
    with pytest.raises(InputError, match="no pfd mask covers"):
        System(Memory(), item, 11_000, 11_000)
    project = import_text(mask_xml(), project).project
    with pytest.raises(InputError, match="uses the mask 2, which is not imported yet"):
        System(Memory(), project.constellations[0], 11_000, 11_000)
    item = only(import_text(mask_xml().replace('mask_id="1"', 'mask_id="2"'), project))
    system = System(Memory(), item, 11_000, 11_000)
    assert [shells for *_, shells in system.emission.choices] == [(0,), (1,)]
    assert [system.service(latitude_deg).co_frequency for latitude_deg in (29.9, 30.1)] == [2, 5]
    assert (system.service(0).exclusion_deg, system.service(0).min_elevation_deg) == (4.5, 25)


def test_alternatives_are_never_added_and_an_ellipse_is_refused_by_name(notices):
    assert [each.name for each in import_file(notices).project.networks] == ["GEO"]
    proposal = import_file(notices, options={"non_gso": True})
    assert {c.name: len(c.satellites) for c in proposal.project.constellations} == {
        "SKY": 4,
        "EITHER": 3,
    }
    for words in ("LOOP, plane 1", "elliptical"), ("UNCLEAR", "alternative"), ("EITHER planes 2",):
        assert mentions(proposal.skipped, *words)
    assert (
        len(
            only(
                import_file(notices, options={"constellations": "EITHER", "planes": "2"})
            ).satellites
        )
        == 4
    )
    with pytest.raises(InputError, match="LOOP, plane 1, is in an elliptical orbit"):
        import_file(notices, options={"constellations": "LOOP"})


def test_masks_come_out_of_their_database(tmp_path, monkeypatch):
    monkeypatch.setattr(databases, "SCHEMA", {})
    database = databases.Filings().database()
    kinds = {"ntc_id": "long", "mask_id": "integer", "sat_name": "text", "mask": "ole"}
    table = database.create_table(
        "masks", [ColumnSpec(n, k, 30 if k == "text" else None) for n, k in kinds.items()]
    )
    text = mask_xml("".join(f'<pfd c="{c / 10}">{-150 - c % 7}</pfd>' for c in range(900)))
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("mask.xml", text)
    table.insert_row({"ntc_id": 7, "mask_id": 1, "sat_name": "SKY", "mask": packed.getvalue()})
    (file := tmp_path / "masks.mdb").write_bytes(database.to_bytes())
    item = only(import_file(file))
    assert item.name == "SKY" and item.masks[0].cells == only(import_text(text)).masks[0].cells
