"""Real files, with the facts that were listed for them. They are not shipped."""

from collections import Counter
from functools import cache

import numpy as np
import pytest
import shapely

from coordination.errors import InputError
from coordination.formats import import_file
from coordination.geometry import look_angles
from coordination.scene.resolving import Scene
from tests.footprints.drawings import earth_points, ground_beam, level_db, sites
from tests.reference.tables import SHARED

SAMPLES = SHARED / "samples"
pytestmark = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the sample files are not here")

# Longitude, rings, vertices, lowest and highest level; towns and the ring that holds each.
FOOTPRINTS = {
    "astra-1m-europe": (19.2, 7, 1260, 45, 51, {(2.35, 48.86): 51}),
    "astra-3b-europe-ku": (23.5, 3, 329, 45, 51, {(2.35, 48.86): 48, (13.4, 52.52): 51}),
    "galaxy-16-ku": (-99, 36, 4339, 32.4, 50.4, {(-104.99, 39.74): 50.4, (-157.86, 21.31): 46.4}),
    "galaxy-19-ku": (-97, 43, 10355, 29.5, 47.5, {(-104.99, 39.74): 47.5}),
    "eutelsat-172b-c": (172, 15, 1374, 37, 44, {(178.44, -18.14): 40, (-171.76, -13.83): 38}),
    "ciel-2-spot-5": (-129, 47, 1658, 17, 55, {}),
}


@cache
def gxt(name):
    return import_file(SAMPLES / "gxt" / f"{name}.gxt")


@cache
def kml(name):
    options = {"longitude_deg": str(FOOTPRINTS[name][0])}
    return import_file(SAMPLES / "footprints" / f"{name}.kml", options=options)


def lines_of(proposal):
    return proposal.project.networks[0].beams[0].contours.lines


def ring_holds(line, town):
    return shapely.contains_xy(shapely.Polygon(line.points_deg), *town)


def assert_exact(proposal):
    beam = ground_beam(proposal.project)
    for line in lines_of(proposal):
        off_horizon = look_angles(sites(line.points_deg), beam.orbit).elevation_deg > 1
        assert level_db(beam, line.points_deg)[off_horizon] == pytest.approx(
            line.level_db, abs=1e-4
        )


@pytest.mark.parametrize(
    ("name", "network", "longitude_deg", "beam", "aim", "counts"),
    [
        (
            "apstar-6d_beam62",
            "APSTAR-6D",
            134,
            "62",
            (125.257, -30.445),
            {-1.61: 103, -3.61: 145, -5.61: 171},
        ),
        ("echo-ex_gbld", "ECHO-EX", -76, "GBLD", (-76, 0), {-2: 37}),
        (
            "echostar-8_rxg_first3",
            "ECHOSTAR-8",
            -77,
            "RXG",
            (-113.33, 33.829),
            {-2: 13, -4: 21, -6: 29},
        ),
        (
            "skyterra-1_spd5_first3",
            "SKYTERRA-1",
            -95,
            "SPD5",
            (-81.25, 41.021),
            {-2: 17, -4: 25, -6: 31},
        ),
    ],
)
def test_filed_gxt(name, network, longitude_deg, beam, aim, counts):
    (found,) = gxt(name).project.networks
    assert (found.name, found.longitude_deg, found.beams[0].name) == (network, longitude_deg, beam)
    assert (found.beams[0].aim_longitude_deg, found.beams[0].aim_latitude_deg) == aim
    assert {line.level_db: len(line.points_deg) for line in lines_of(gxt(name))} == counts
    assert_exact(gxt(name))


def test_the_three_meanings_of_gain():
    assert gxt("echo-ex_gbld").options.levels == "relative"
    assert gxt("echostar-8_rxg_first3").project.networks[0].beams[0].peak_gain_dbi == 49.65
    # A beam 3° wide cannot have 56.61 dBi.
    assert "56.61 dBW" in gxt("apstar-6d_beam62").project.networks[0].notes
    as_gain = import_file(SAMPLES / "gxt" / "apstar-6d_beam62.gxt", options={"levels": "gain"})
    assert as_gain.project.networks[0].beams[0].peak_gain_dbi == 56.61


def test_a_wrong_count_is_a_warning():
    assert "n_cont is 7, but 3 were found" in gxt("skyterra-1_spd5_first3").guesses[0]


def test_the_service_area_is_the_contour_of_47_dbw_and_of_minus_10_db():
    project = gxt("can-bss7_sb5_service_area").project
    (network,) = project.networks
    assert (network.name, network.longitude_deg, network.beams) == ("CAN-BSS7 MOD", -129, ())
    assert len(network.areas[0].vertices) == 41  # The file repeats the first of its 42.
    area = Scene(project).area(network, "SA-SB05").shape
    for proposal, drop_db in (kml("ciel-2-spot-5"), 8), (gxt("derived_ciel-2_open_contours"), 10):
        assert (ground_beam(proposal.project).footprint(drop_db) ^ area).area < 0.002 * area.area


def test_open_contours_hold_what_the_closed_rings_do():
    proposal = gxt("derived_ciel-2_open_contours")
    assert len(lines_of(proposal)) == 47 and len(proposal.project.networks[0].areas) == 1
    assert Counter(proposal.tables[1].column("Shape"))["open"] == 5
    assert_exact(proposal)
    points = earth_points(-129)
    from_open, from_rings = (
        level_db(ground_beam(each.project), points) + peak
        for each, peak in [(proposal, 57), (kml("ciel-2-spot-5"), 55)]
    )
    assert np.abs(from_open - from_rings)[from_rings < 54].max() < 0.5


@pytest.mark.parametrize("name", FOOTPRINTS)
def test_footprints(name):
    _, rings, vertices, lowest, highest, towns = FOOTPRINTS[name]
    lines = lines_of(kml(name))
    assert (len(lines), sum(len(line.points_deg) for line in lines)) == (rings, vertices)
    assert f"{highest:g} dBW" in kml(name).project.networks[0].notes
    levels = sorted({round(highest + line.level_db, 6) for line in lines})
    assert (levels[0], levels[-1]) == (lowest, highest)
    for town, level in towns.items():
        above = next((each for each in levels if each > level), level + 1e-6)
        if sum(ring_holds(line, town) for line in lines if line.level_db == 0) == 2:
            # Denver lies in a ring within a ring of the same level: a shallow hole.
            level, above = level - 0.2, level
        assert level - 1e-6 <= highest + level_db(ground_beam(kml(name).project), town)[0] < above
    # The rings of the other two are cut off inland, where several levels share one line.
    if name not in ("astra-1m-europe", "galaxy-19-ku"):
        assert_exact(kml(name))


def test_faults_of_galaxy_19_are_listed():
    guesses = " ".join(kml("galaxy-19-ku").guesses)
    assert "below the horizon" in guesses and "cross themselves" in guesses


def test_unusable_levels_are_asked_for():
    file, options = SAMPLES / "footprints" / "nss-9-global.kml", {"longitude_deg": "177W"}
    with pytest.raises(InputError, match=r"all have the level 1.*contour_levels"):
        import_file(file, options=options)
    assert_exact(import_file(file, options=options | {"contour_levels": "35; 34; 33"}))


def test_empty_coordinates_are_named():
    with pytest.raises(InputError, match="line 58: the coordinates “,,0”"):
        import_file(SAMPLES / "footprints" / "intelsat-10-02-east-hemi.kml")
