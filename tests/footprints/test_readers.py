import io
import json
import re
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coordination.errors import InputError
from coordination.formats import import_text
from coordination.formats.footprints.features import level_in
from coordination.formats.importing import propose
from coordination.formats.source import Source
from coordination.project import Hop, Link, Network, Project
from coordination.scene.resolving import Scene
from tests.footprints.drawings import (
    circle,
    cone,
    earth_points,
    formula_project,
    geojson,
    ground,
    ground_beam,
    gxt,
    gxt_area,
    gxt_diagram,
    imported,
    kml,
    level_db,
    placemark,
    sites,
    spot_geojson,
    spot_gxt,
    spot_kml,
)

NAME = "São Tomé 70W"
CLEAN = {"gxt": spot_gxt(NAME, 12), "kml": spot_kml(NAME, 12), "geojson": spot_geojson(NAME, 12)}
NADIR = (-70, 0)


def zipped(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in members.items():
            archive.writestr(name.replace("_", "."), contents)
    return stream.getvalue()


def shifted(by_db, sign=1):
    return [(by_db + sign * level, points) for level, points in cone(count=12)]


def first_beam(proposal):
    return proposal.project.networks[0].beams[0]


SAVED_AS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac line ends": lambda text: text.replace("\n", "\r"),
    "empty rows and spaces": lambda text: "\n" + text.replace("\n", " \n\n  "),
    "minus": lambda text: re.sub(r"(?<!UTF)-(?=\d)", "−", text),
    "dash": lambda text: re.sub(r"(?<!UTF)-(?=\d)", "–", text),
    "zip": lambda text: zipped(doc_kml=text, icon_png=b"\x89PNG\x00\x01"),
}
GXT_TYPED_AS = {
    "decimal comma": lambda text: text.replace(".", ","),
    "upper case": lambda text: re.sub(r"(?m)^[^=\n]*", lambda found: found[0].upper(), text),
    "lower case": lambda text: re.sub(r"\[.*\]|=[EC]\n", lambda found: found[0].lower(), text),
    "title and comments": lambda text: "Exhibit 4\n" + text.replace("[C1]", "; first\n[C1]"),
    "spaces": lambda text: text.replace("=", " = ").replace(";", " ; "),
    "commas": lambda text: text.replace(";", ","),
    "quotes": lambda text: re.sub(r"=(.*)", r'="\1"', text),
    "tabs": lambda text: text.replace(";", "\t"),
    "cells": lambda text: re.sub(r"(?m)^(.*;.*)$", r'"\1";', text),
    "east to 360": lambda text: re.sub(
        r"=(-\d\d\.\d+)(?=;)", lambda x: f"={360 + float(x[1]):.4f}", text
    ),
    "compass": lambda text: text.replace("long_nom=-70.00", "long_nom=70 W"),
    "numbered boresight": lambda text: text.replace("\np=", "\np1="),
}


@pytest.mark.parametrize("kind", CLEAN)
@pytest.mark.parametrize("change", SAVED_AS)
def test_any_way_of_saving_gives_the_same_project(tmp_path, kind, change):
    clean = imported(tmp_path, CLEAN[kind]).project
    assert clean.networks[0].name == NAME
    assert imported(tmp_path, SAVED_AS[change](CLEAN[kind])).project == clean


@pytest.mark.parametrize("change", GXT_TYPED_AS)
def test_any_way_of_typing_gxt_gives_the_same_project(change):
    typed = GXT_TYPED_AS[change](CLEAN["gxt"])
    assert typed != CLEAN["gxt"]
    assert import_text(typed).project == import_text(CLEAN["gxt"]).project


def test_kml_and_geojson_give_the_same_project():
    assert import_text(CLEAN["kml"]).project == import_text(CLEAN["geojson"]).project


@pytest.mark.parametrize(
    ("peak", "contours", "direction", "meaning", "peak_dbi"),
    [
        (0, shifted(0), "E", "relative", 38.6),
        (39.5, shifted(0), "E", "peak_and_relative", 39.5),
        (39.5, shifted(39.5), "E", "gain", 39.5),
        (55, shifted(55), "E", "eirp", 38.6),
        (9, shifted(9), "R", "g_over_t", 38.6),
        (1.5, shifted(1.5), "R", "g_over_t", 38.6),
        (0, shifted(0, -1), "E", "below_peak", 38.6),
    ],
)
def test_each_meaning_of_gain_is_guessed_and_shown(peak, contours, direction, meaning, peak_dbi):
    proposal = import_text(gxt(gxt_diagram(contours, [(peak, NADIR)], direction=direction)))
    beam = first_beam(proposal)
    assert proposal.options.levels == meaning
    assert any("option levels" in guess for guess in proposal.guesses)
    assert [line.level_db for line in beam.contours.lines] == [-2, -4, -6, -10]
    assert beam.peak_gain_dbi == pytest.approx(peak_dbi, abs=0.11)
    if meaning == "g_over_t":
        assert beam.peak_gain_dbi - 10 * np.log10(beam.noise_temperature_k) == pytest.approx(
            peak, abs=1e-3
        )


def test_the_user_overrules_each_guess():
    options = {"network": "Mine", "beam": "Ku", "longitude_deg": "71 W", "peak_gain_dbi": "37,5"}
    proposal = import_text(CLEAN["kml"], options=options | {"peak_level": "52"})
    network, beam = proposal.project.networks[0], first_beam(proposal)
    assert (network.name, network.longitude_deg, beam.name, beam.peak_gain_dbi) == (
        "Mine",
        -71,
        "Ku",
        37.5,
    )
    assert level_db(ground_beam(proposal.project), NADIR) == pytest.approx(0, abs=0.01)
    assert beam.contours.lines[0].level_db == -2
    assert first_beam(import_text(CLEAN["kml"], options={"levels": "gain"})).peak_gain_dbi == 50
    as_area = import_text(CLEAN["gxt"], options={"levels": "area"}).project.networks[0]
    assert (len(as_area.beams), len(as_area.areas[0].vertices)) == (0, 12)


def test_several_diagrams_stay_apart_and_what_is_skipped_is_listed():
    text = gxt(
        gxt_diagram(shifted(0), [(0, NADIR)]),
        gxt_diagram(shifted(0)[:2], [(38, NADIR)], direction="R"),
        gxt_diagram(shifted(-25), [], polar="X"),
        "[GSOHeader]\nbeam_id=SPOT\n[GSODiag]\n1 2 3\n",
        gxt_area(circle(-70, 1)) + "colour=red\n",
    )
    proposal = import_text(text)
    (network,) = proposal.project.networks
    assert {b.name: len(b.contours.lines) for b in network.beams} == {"SPOT (E)": 4, "SPOT (R)": 2}
    assert [area.name for area in network.areas] == ["ZONE"]
    assert len(proposal.skipped) == 4
    for word in "GSOHeader", "GSODiag", "colour", "cross-polar":
        assert word in " ".join(proposal.skipped)
    assert first_beam(import_text(text, options={"diagrams": "SPOT (R)"})).peak_gain_dbi == 38


def test_contours_fill_the_beam_of_their_direction_and_leave_the_rest():
    project = formula_project(-70, NADIR, 8, network="TESTSAT", beam="SPOT (E)")
    (network,) = project.networks
    down = network.beams[0].changed(peak_gain_dbi=35.0, pointing_error_deg=0.1)
    up = down.changed(name="SPOT")
    link = Link(uplink=Hop(beam=up.name), downlink=Hop(beam=down.name))
    project = project.changed(networks=[network.changed(beams=[down, up], links=[link])])
    filled, kept = import_text(spot_gxt(), project).project.networks[0].beams
    assert kept == up
    assert filled.contours and (filled.peak_gain_dbi, filled.pointing_error_deg) == (35, 0.1)
    beams = import_text(spot_gxt(), project, {"replace_beam": "no"}).project.networks[0].beams
    assert [beam.name for beam in beams] == ["SPOT (E)", "SPOT", "SPOT (2)"]


def test_the_longitude_is_asked_for_or_taken_from_the_network():
    text = spot_kml("Galaxy-16-Ku", 12)
    proposal = propose(Source.of_text("x", text))
    assert "option longitude_deg" in proposal.problem and proposal.options and proposal.views
    networks = [Network(name="Galaxy 1"), Network(name="Galaxy 16", longitude_deg=-72)]
    found = import_text(text, Project(networks=networks)).project.networks
    assert [[beam.contour_longitude_deg for beam in each.beams] for each in found] == [[], [-72]]


@pytest.mark.parametrize(
    ("text", "level"),
    [
        ("Gain 50.4", 50.4), ("Contour 43 dBW", 43), ("EIRP: 47,5", 47.5), ("−3 dB", -3),
        ("Ku-43dBW", 43), ("Beam 3 at 19.2E, 51 dBW", 51), ("G/T -2.5", -2.5), (" 48 ", 48),
        ("Beam 3", None), ("Contour 3", None), ("Gain 2024", None), ("nan", None),
    ],
)  # fmt: skip
def test_levels_in_names(text, level):
    assert level_in(text) == level


def test_kml_folders_data_holes_and_boresights():
    def with_data(level, points):
        data = f'<ExtendedData><Data name="EIRP"><value>{level}</value></Data></ExtendedData>'
        return placemark("Ring 7", points).replace("<Polygon>", data + "<Polygon>")

    inner = " ".join(f"{east}, {north}" for east, north in circle(-70, 0.5, east_deg=2))
    ring = f"<LinearRing><coordinates>{inner}</coordinates></LinearRing>"
    hole = f"<innerBoundaryIs>{ring}</innerBoundaryIs>"
    peak = (
        '<Placemark><name>Boresight</name><ExtendedData><Data name="EIRP"><value>52</value></Data>'
        "</ExtendedData><Point><coordinates>-70,0</coordinates></Point></Placemark>"
    )
    wide = with_data(45, circle(-70, 3)).replace("</Polygon>", hole + "</Polygon>")
    text = kml(
        f"<Folder><name>West</name>{with_data(50, circle(-70, 1))}{wide}{peak}</Folder>",
        f"<Folder><name>East</name>{with_data(48, circle(-70, 1, east_deg=5))}</Folder>",
        placemark("Sketch", circle(-70, 1)),
        "<NetworkLink><Link><href>other.kml</href></Link></NetworkLink>",
    )
    proposal = import_text(text)
    assert [beam.name for beam in proposal.project.networks[0].beams] == ["West", "East"]
    assert len(proposal.skipped) == 2
    beam = ground_beam(proposal.project)
    assert level_db(beam, NADIR) == pytest.approx(0, abs=1e-4)
    assert beam.beyond_contours(sites(ground(-70, np.array([2, -2]), np.zeros(2)))).tolist() == [
        True,
        False,
    ]


def test_the_level_property_can_be_chosen():
    text = geojson(shifted(52), key="DN")
    assert len(import_text(text).project.networks[0].areas) == 1
    assert len(first_beam(import_text(text, options={"level_property": "DN"})).contours.lines) == 4


def test_repeated_rings_are_no_holes_and_overlapping_ones_join():
    rings = [circle(-70, 2), circle(-70, 2)[::-1], circle(-70, 2, east_deg=2)]
    beam = ground_beam(import_text(geojson([(50, ring) for ring in rings])).project)
    assert not beam.beyond_contours(sites(ground(-70, np.array([-1, 1, 3]), np.zeros(3)))).any()


def test_lost_levels_are_asked_for():
    text = kml(*(placemark("Gain 1", points) for _, points in cone(count=12)), name=NAME)
    with pytest.raises(InputError, match="contour_levels"):
        import_text(text)
    with pytest.raises(InputError, match="rise outward"):
        import_text(text, options={"contour_levels": "42 46 48 50"})
    given_levels = import_text(text, options={"contour_levels": "50 48 46 42"})
    assert given_levels.project == import_text(CLEAN["kml"]).project


@pytest.mark.parametrize(
    ("longitude_deg", "rings", "inside", "outside"),
    [
        (178, [circle(178, 2)], [(-179, 0), (175, 0)], [(160, 0)]),
        (0, [circle(0, 3), circle(0, 1)], [(11, 0)], [(0, 0)]),
        (0, [circle(0, 2), circle(0, 2, east_deg=2)], [(-5, 0), (5, 0), (18, 0)], [(0, 20)]),
        (0, [circle(0, 5, north_deg=7, count=720)], [(0, 75), (0, 30)], [(0, 0)]),
        (0, [[(0, 0), (10, 10), (10, 0), (0, 10)]], [(1, 5), (9, 5)], [(5, 1)]),
    ],
    ids=["antimeridian", "hole", "overlap", "open on the horizon", "crossed"],
)
def test_service_areas(longitude_deg, rings, inside, outside):
    project = import_text(gxt(gxt_area(*rings), longitude_deg=longitude_deg)).project
    area = Scene(project).area(project.networks[0], "ZONE")
    assert area.holds(sites(inside)).all() and not area.holds(sites(outside)).any()


def test_test_points_become_stations():
    (network,) = import_text(gxt(gxt_area([(-70, 5), (-60, 8)], discrete="Y"))).project.networks
    assert [(s.name, s.latitude_deg) for s in network.stations] == [("ZONE 1", 5), ("ZONE 2", 8)]


def line_replaced(kind, number, text):
    lines = CLEAN[kind].split("\n")
    return "\n".join([*lines[: number - 1], text, *lines[number:]])


BOMB = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
SCRIBBLE = np.random.default_rng(0).uniform(-20, 20, (20_000, 2)) + NADIR
BROKEN = {
    "line 19: “1;2;3” is not a point": line_replaced("gxt", 19, "p1=1;2;3"),
    "line 19: “12,5” is not a point": line_replaced("gxt", 19, "p1=12,5"),
    "line 19: “nan;0” is not a point": line_replaced("gxt", 19, "p1=nan;0"),
    "line 19: the latitude -170 is not within": line_replaced("gxt", 19, "p1=4;-170"),
    "line 20: p1 comes twice": line_replaced("gxt", 20, "p1=-70;1"),
    "line 17: gain is “high”": line_replaced("gxt", 17, "gain=high"),
    r"line 16: \[C1\] has no gain": line_replaced("gxt", 17, ""),
    r"line 16: \[C1\] has 12 points, but n_point is 13": line_replaced("gxt", 22, ""),
    "line 9: emi_rcp must be E or R": line_replaced("gxt", 9, "emi_rcp=down"),
    r"line 13: \[B1\] has no \[COHeader\]": line_replaced("gxt", 7, "[SAHeader]"),
    "line 5: the longitude 700": line_replaced("gxt", 5, "long_nom=700"),
    "below the horizon of a satellite at 70° E": line_replaced("gxt", 5, "long_nom=70"),
    "a second satellite": CLEAN["gxt"] + spot_gxt("Other"),
    "no contour and no service area": gxt(),
    "over 1,000 times their width": gxt(gxt_diagram([(-2, SCRIBBLE)], [])),
    "line 11: the contours are too tangled": gxt(gxt_area(SCRIBBLE[:1000])),
    "at most 1,000 entries": gxt(gxt_diagram([(-2, [(-70, 1), (-69, 1)])] * 1001, [])),
    "limit of 500 diagrams": gxt(*["[COHeader]\n"] * 501),
    "limit for this kind of file is 32 MB": zipped(doc_kml="<kml>" + " " * 2**26),
    "line 6: the coordinates “-70,5,4,2,0”": line_replaced("kml", 6, "-70,5,4,2,0"),
    r"line \d+: the XML is damaged or cut short": CLEAN["kml"][:700],
    "line 1: it declares a DTD": f'<!DOCTYPE kml [<!ENTITY e0 "ha">{BOMB}]><kml>&e12;</kml>',
    "100 deep": "<kml>" + "<Folder>" * 10_000,
    r"line 3, column \d+: the JSON is damaged": line_replaced("geojson", 3, '{"type": Feature},'),
    "line 2, feature 1: the latitude nan": re.sub(r"\[\[\[[^\]]*", "[[[0, NaN", CLEAN["geojson"]),
    r"line 2, feature 1: .* is not \[longitude, latitude\]": geojson([(50, [[-70, 5, 4, 25]] * 4)]),
    "its crs is not": CLEAN["geojson"].replace("{", '{"crs": "EPSG:3857", ', 1),
    "nested far too deeply": '{"features": ' + "[" * 100_000,
    "limit of 1,000,000 points": '{"features": [' + "[]," * 2_000_000,
}


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_file_names_its_line_and_cause(tmp_path, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, BROKEN[message])


def survives(text):
    """Only InputError may come out, and what is accepted must give gains."""
    try:
        project = import_text(text).project
        for network in project.networks:
            scene, points = Scene(project), earth_points(network.longitude_deg, 300)
            for beam in network.beams:
                found = scene.beam(network, beam.name)
                levels_db = level_db(found, points)
                assert (levels_db <= 1e-9).all() and (levels_db >= -150.001).all()
                assert found.footprint(3).is_valid and min(found.beamwidths_deg) > 0
                found.beyond_contours(sites(points), "lowest")
            for area in network.areas:
                scene.area(network, area.name)
    except InputError:
        pass


TOKENS = st.sampled_from(
    ["", "\n", "0", "-", "9", "1e99", "=", ";", ",", "[", "]", "{}", "null", '"', "<", "&",
     "\\ud800", "[C9]", "[SAHeader]", "<Folder>", "</Placemark>", "<Point>", "true", "٣"]
)  # fmt: skip


@pytest.mark.parametrize("kind", CLEAN)
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 30), TOKENS), min_size=1, max_size=3))
def test_damaged_text_never_crashes(kind, edits):
    text = CLEAN[kind]
    for share, length, token in edits:
        start = int(share * len(text))
        text = text[:start] + token + text[start + length :]
    survives(text)


JSON = st.recursive(
    st.sampled_from(
        [
            None,
            True,
            0,
            -70,
            1.5,
            10**400,
            "x",
            "Polygon",
            "Point",
            "MultiPolygon",
            "GeometryCollection",
        ]
    ),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(
            st.sampled_from(
                ["type", "coordinates", "geometry", "geometries", "properties", "name"]
            ),
            inner,
        )
    ),
)


@given(JSON)
def test_any_json_never_crashes(value):
    survives(json.dumps({"name": "70W", "features": [value]}))


POINT = st.tuples(
    st.sampled_from([-160, -151, -100, -71, -70, -69, -40, 11, 180]),
    st.sampled_from([-90, -81, -30, 0, 1, 30, 81]),
)
LINES = st.lists(
    st.tuples(
        st.sampled_from([0, -2, -4, -20]), st.lists(POINT, min_size=2, max_size=7), st.booleans()
    ),
    min_size=1,
    max_size=4,
)


@settings(max_examples=30)
@given(LINES, st.lists(st.tuples(st.sampled_from([0, -3]), POINT), max_size=2))
def test_any_geometry_never_crashes(lines, boresights):
    contours = [(level, points + points[:closed]) for level, points, closed in lines]
    survives(gxt(gxt_diagram(contours, boresights)))
    survives(gxt(gxt_area(*(points for _, points in contours))))


def test_one_empty_ring_is_skipped_and_listed():
    ring = [[7, 42], [13, 42], [13, 48], [7, 48], [7, 42]]
    features = [
        {"properties": {"name": name}, "geometry": {"type": "Polygon", "coordinates": [points]}}
        for name, points in [("44 dBW", ring), ("40 dBW", []), ("36 dBW", [[1, 1]] * 4)]
    ]
    text = json.dumps({"type": "FeatureCollection", "name": "Demo 13E", "features": features})
    proposal = import_text(text)
    assert len(proposal.project.networks[0].beams[0].contours.lines) == 1
    assert sum("is empty" in each for each in proposal.skipped) == 2
