"""Look angles and separations, against vectors worked out in the test and against searches."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from coordination.errors import InputError
from coordination.geometry import Orbit, Sites, look_angles, separation_deg
from coordination.geometry.separation import geocentric_separation_deg
from tests.interference.scenes import angle_deg, earth_km, satellite_km

latitudes, longitudes = st.floats(-90, 90), st.floats(-180, 180)


@given(latitudes, longitudes, longitudes, st.floats(0, 9000))
def test_range_and_elevation_follow_from_the_vectors(north, east, slot, height_m):
    site = earth_km(north, east, height_m / 1000)
    sight, up = satellite_km(slot) - site, earth_km(north, east, 1000) - site
    found = look_angles(Sites(north, east, height_m), Orbit(slot))
    assert found.range_km[0] == pytest.approx(np.linalg.norm(sight), abs=1e-6)
    assert found.elevation_deg[0] == pytest.approx(90 - angle_deg(up, sight), abs=1e-8)


@pytest.mark.parametrize(
    ("site", "slot", "azimuth_deg"),
    [
        ((0, -10), 0, 90),
        ((0, 10), 0, 270),
        ((40, 0), 0, 180),
        ((-40, 0), 0, 0),
        ((0, 175), -175, 90),
        ((0, -175), 175, 270),
        ((30, 180), -180, 180),
    ],
)
def test_azimuth_on_the_equator_the_meridian_and_across_180(site, slot, azimuth_deg):
    assert look_angles(Sites(*site), Orbit(slot)).azimuth_deg[0] == pytest.approx(azimuth_deg)


@pytest.mark.parametrize("slot", [0, -70, 180, -180])
def test_the_sub_satellite_point(slot):
    azimuth_deg, elevation_deg, range_km = look_angles(Sites(0, slot), Orbit(slot))
    assert (azimuth_deg[0], elevation_deg[0], range_km[0]) == pytest.approx((0, 90, 35_786.033))


def test_the_horizon_on_the_equator():
    edge_deg = np.degrees(np.arccos(6378.137 / 42_164.17))
    inside, on, outside = look_angles(
        Sites(0, edge_deg + np.array([-1e-4, 0, 1e-4])), Orbit(0)
    ).elevation_deg
    assert inside > 0 > outside and on == pytest.approx(0, abs=1e-9)


@given(st.floats(-70, 70), st.floats(-60, 60), longitudes, st.floats(-20, 20))
def test_separation_is_the_angle_between_the_two_sights(north, offset, slot, spacing):
    site = earth_km(north, slot + offset)
    expected = angle_deg(satellite_km(slot) - site, satellite_km(slot + spacing) - site)
    found = separation_deg(
        Sites(north, (slot + offset + 180) % 360 - 180), Orbit(slot), Orbit(slot + spacing)
    )
    assert found[0] == pytest.approx(expected, abs=2e-6)


def track_km(orbit):
    """A circular inclined orbit seen from the turning Earth, at both ends of its box."""
    phase, tilt = np.linspace(0, 2 * np.pi, 361), np.radians(orbit.inclination_deg)
    north = np.arcsin(np.sin(tilt) * np.sin(phase))
    east = np.unwrap(np.arctan2(np.cos(tilt) * np.sin(phase), np.cos(phase))) - phase
    drifts = [[-orbit.station_keeping_deg], [orbit.station_keeping_deg]]
    return satellite_km(orbit.longitude_deg + np.degrees(east) + drifts, np.degrees(north)).reshape(
        -1, 3
    )


@given(
    st.floats(-60, 60),
    st.floats(-50, 50),
    st.floats(1.5, 8),
    st.floats(0, 0.1),
    st.floats(0, 10),
    st.sampled_from([0, 0.1, 3, 8]),
)
def test_tolerance_and_inclination_give_the_least_angle_of_a_search(
    north, east, spacing, box, tilt, other_tilt
):
    ours, theirs, site = Orbit(0, box, tilt), Orbit(spacing, box, other_tilt), earth_km(north, east)
    sights = track_km(ours) - site, track_km(theirs) - site
    first, second = (each / np.linalg.norm(each, axis=1)[:, None] for each in sights)
    least_deg = np.degrees(np.arccos((first @ second.T).max()))
    assume(least_deg > 0.5)
    assert separation_deg(Sites(north, east), ours, theirs)[0] == pytest.approx(least_deg, abs=0.01)


def test_a_round_spacing_is_exact_because_patterns_have_joints_there():
    spacings_deg = {geocentric_separation_deg(Orbit(east), Orbit(east + 1)) for east in range(90)}
    assert spacings_deg == {1}


def test_boxes_that_overlap_leave_no_separation():
    assert separation_deg(Sites(20, 5), Orbit(0, 0.1), Orbit(0.15, 0.1))[0] == pytest.approx(
        0, abs=2e-6
    )


@pytest.mark.parametrize(
    "make",
    [
        lambda: Sites(90.1, 0),
        lambda: Sites(np.nan, 0),
        lambda: Orbit(0, -0.1),
        lambda: Orbit(0, 0, 15.1),
    ],
)
def test_impossible_places_are_refused(make):
    with pytest.raises(InputError):
        make()
