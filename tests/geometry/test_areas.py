"""Service areas of every shape, against geodesic areas and plain counts."""

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from coordination.errors import InputError
from coordination.geometry import Orbit, Sites, look_angles
from coordination.geometry.outlines import country, country_names, world_lines_deg
from coordination.project import ServiceArea
from coordination.scene.resolving import Scene
from tests.interference.scenes import angle_deg, earth_km, network, project, satellite_km

UNIT_SQUARE = np.random.default_rng(1).random((2, 40_000))


def served(slot=0.0, down=None, **fields):
    aim = {"aim_longitude_deg": slot}
    ours = network("A", slot, down=aim | (down or {}), areas=[ServiceArea(name="area", **fields)])
    return Scene(project(ours)).area(ours, "area")


def box_km2(south, north, width_deg):
    outline = Geodesic.WGS84.Polygon()
    for east in np.linspace(0, width_deg, 400):
        outline.AddPoint(south, east)
    for east in np.linspace(width_deg, 0, 400):
        outline.AddPoint(north, east)
    return outline.Compute()[2] / 1e6


@pytest.mark.parametrize(("slot", "west", "east"), [(0, -10, 10), (180, 170, -170)])
def test_a_box_is_sampled_by_surface_area(slot, west, east):
    area = served(slot, south_deg=0, north_deg=70, west_deg=west, east_deg=east)
    assert area.area_km2 == pytest.approx(box_km2(0, 70, 20), rel=1e-5)
    sites = area.sample(UNIT_SQUARE)
    assert np.abs((sites.longitude_deg - slot + 180) % 360 - 180).max() <= 10 + 1e-9
    # Even in latitude would give one half.
    share = box_km2(35, 70, 20) / box_km2(0, 70, 20)
    assert (sites.latitude_deg > 35).mean() == pytest.approx(share, abs=0.008)


def test_a_circle_across_180_holds_what_lies_within_its_radius():
    area = served(
        175, shape="circle", centre_latitude_deg=-20, centre_longitude_deg=178, radius_km=900
    )
    sites = area.sample(UNIT_SQUARE[:, :3000])
    ranges_km = np.array(
        [
            Geodesic.WGS84.Inverse(-20, 178, *site)["s12"] / 1000
            for site in zip(sites.latitude_deg, sites.longitude_deg, strict=True)
        ]
    )
    assert 890 < ranges_km.max() <= 900.1 and (sites.longitude_deg < 0).any()
    assert (ranges_km < 450).mean() == pytest.approx(0.25, abs=0.025)


def square(half_deg, ring):
    corners = [(-1, -1), (-1, 1), (1, 1), (1, -1)]
    return [
        {"latitude_deg": n * half_deg, "longitude_deg": e * half_deg, "ring": ring}
        for n, e in corners
    ]


def test_a_ring_inside_a_polygon_is_a_hole():
    area = served(shape="polygon", vertices=square(10, 1) + square(4, 2))
    assert area.area_km2 == pytest.approx(box_km2(-10, 10, 20) - box_km2(-4, 4, 8), rel=1e-5)
    sites = area.sample(UNIT_SQUARE)
    assert np.maximum(np.abs(sites.latitude_deg), np.abs(sites.longitude_deg)).min() >= 4 - 1e-6


def test_a_contour_area_ends_where_the_beam_is_3_db_down():
    beam = {
        "pattern": "spot",
        "aim_latitude_deg": 35.0,
        "aim_longitude_deg": 10.0,
        "beamwidth_deg": 2.0,
    }
    sites = served(down=beam, shape="contour", beam="down").sample(UNIT_SQUARE)
    sights = earth_km(sites.latitude_deg, sites.longitude_deg) - satellite_km(0)
    assert angle_deg(sights, earth_km(35, 10) - satellite_km(0)).max() == pytest.approx(
        1, abs=0.002
    )


def test_ground_below_the_minimum_elevation_is_left_out():
    area = served(south_deg=0, north_deg=89, west_deg=-100, east_deg=100, min_elevation_deg=20)
    assert 20 <= look_angles(area.sample(UNIT_SQUARE), Orbit(0)).elevation_deg.min() < 20.1


def test_countries_have_their_known_size_and_are_cut_at_180():
    assert served(-50, shape="countries", countries=["Brazil"]).area_km2 == pytest.approx(
        8.51e6, rel=0.01
    )
    fiji = served(178, shape="countries", countries=["Fiji"])
    assert fiji.holds(Sites([-17.8, -17.8], [178.0, 0.0])).tolist() == [True, False]
    for name in country_names():
        west, _, east, _ = country(name).bounds
        assert country(name).is_valid and -180 <= west < east <= 180, name
    assert np.nanmax(np.abs(np.diff(world_lines_deg()[0]))) < 180


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"west_deg": 120, "east_deg": 130}, "none of it sees the satellite"),
        ({"shape": "polygon", "vertices": square(5, 1)[:2]}, "three vertices"),
        (
            {"shape": "polygon", "vertices": [square(5, 1)[n] for n in (0, 2, 1, 3)]},
            "cross each other",
        ),
        ({"shape": "countries", "countries": ["Atlantis"]}, "Atlantis"),
    ],
)
def test_an_unusable_area_is_named(fields, reason):
    with pytest.raises(InputError, match=f"A ▸ area: .*{reason}"):
        served(**fields)
