"""What the reference table cannot show: names, both sides of each joint, and worst cases."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coordination.antennas import beam_pattern, station_pattern
from coordination.antennas.beams import FormulaBeam
from coordination.antennas.gain_table import GainTable
from coordination.antennas.names import BEAM_PATTERNS, STATION_PATTERNS
from coordination.errors import InputError
from coordination.geometry import Orbit, Sites, shapes
from coordination.geometry.area import Area
from coordination.geometry.view import ground_of_view, sites_in_view
from coordination.project import BeamPattern, StationPattern

ANGLES_DEG = np.concatenate([[0], np.geomspace(1e-3, 180, 3000)])
FORMULAS = [name for name in STATION_PATTERNS if name != "table"]


def log(value):
    return np.log10(value)


@pytest.mark.parametrize("name", FORMULAS)
@given(peak_dbi=st.floats(39, 70))
def test_a_pattern_starts_at_its_peak_and_never_passes_it(name, peak_dbi):
    gains_dbi = station_pattern(name, peak_gain_dbi=peak_dbi).gain_dbi(ANGLES_DEG)
    assert gains_dbi[0] == pytest.approx(peak_dbi) and gains_dbi.max() <= peak_dbi
    assert gains_dbi.min() >= -12.001


@pytest.mark.parametrize("name", FORMULAS)
def test_the_library_name_in_the_menu_gives_the_same_pattern(name):
    library = STATION_PATTERNS[name].partition("(AP")[2].rstrip(")")
    other = f"ap{library.lower()}" if library else name.lower()
    assert StationPattern(shape=other).shape == name
    usual, named = (
        station_pattern(each, peak_gain_dbi=45).gain_dbi(ANGLES_DEG) for each in (name, other)
    )
    assert (usual == named).all()


def test_a_library_name_of_s672_brings_its_side_lobe_level():
    for name, level_db in ("APSREC407V01", -10), ("APSREC408V01", -20):
        assert BeamPattern(shape=name).side_lobe_db == level_db
        assert beam_pattern(name, beamwidth_deg=2, peak_gain_dbi=40).gain_dbi(5) == 40 + level_db


@pytest.mark.parametrize(
    ("name", "options", "joint_deg", "before_dbi", "after_dbi"),
    [
        ("AP8", {"peak_gain_dbi": 53.7}, 48, 32 - 25 * log(48), -10),
        ("AP8", {"peak_gain_dbi": 33.7}, 48, 39 - 25 * log(48), -3),
        ("AP7", {}, 36, 29 - 25 * log(36), -10),
        ("S.580-6", {}, 19.95, 29 - 25 * log(19.95), -3.5),
        ("BO.1213", {}, 70, -5, 0),
        ("S.1855", {}, 9.2, 7.9, 32 - 25 * log(9.2)),
        ("S.1855", {"peak_gain_dbi": 38}, 70, -5, 0),
        ("S.1428", {"peak_gain_dbi": 45}, 80, -9, -4),
        ("S.1428", {"peak_gain_dbi": 55}, 120, -7, -12),
        ("FCC-25.209", {}, 7, 29 - 25 * log(7), 8),
        ("FCC-25.209", {"fcc_band": "ku"}, 19.1, 32 - 25 * log(19.1), 0),
    ],
)
def test_both_sides_of_a_step(name, options, joint_deg, before_dbi, after_dbi):
    pattern = station_pattern(name, **{"peak_gain_dbi": 50} | options)
    assert pattern.gain_dbi([joint_deg - 1e-9, joint_deg + 1e-9]) == pytest.approx(
        [before_dbi, after_dbi], abs=1e-6
    )


def test_a_dish_by_diameter_has_the_aperture_gain():
    dish = station_pattern("S.580-6", diameter_m=4.5, frequency_mhz=5970, efficiency=0.65)
    assert dish.peak_dbi == pytest.approx(47.1, abs=0.05)  # As in FCC SAT-LOI-20081223-00238.


def test_a_table_is_straight_in_db_and_holds_its_last_gain():
    table = GainTable((0, 2, 10), (0, -20, -40), True)
    gains_dbi = station_pattern("table", peak_gain_dbi=45, table=table).gain_dbi([0, 1, 6, 90])
    assert gains_dbi == pytest.approx([45, 35, 15, 5])


@given(st.sampled_from(FORMULAS), st.floats(0, 170), st.floats(0, 10))
def test_the_highest_gain_between_two_angles_is_that_of_a_search(name, low_deg, width_deg):
    pattern = station_pattern(name, peak_gain_dbi=41)
    searched_dbi = pattern.gain_dbi(np.linspace(low_deg, low_deg + width_deg, 20_001)).max()
    found_dbi = pattern.highest_dbi(np.array([low_deg]), np.array([low_deg + width_deg]))[0]
    assert -1e-9 <= found_dbi - searched_dbi < 0.01


@pytest.mark.parametrize(
    ("name", "options", "reason"),
    [
        ("AP7", {"peak_gain_dbi": 30}, "35"),
        ("S.999", {"peak_gain_dbi": 40}, "not one of"),
        ("AP8", {}, "needs"),
    ],
)
def test_a_pattern_outside_its_scope_is_refused(name, options, reason):
    with pytest.raises(InputError, match=reason):
        station_pattern(name, **options)


@pytest.mark.parametrize(
    "name", [name for name in BEAM_PATTERNS if name not in ("table", "S.1528-LEO")]
)
def test_an_elliptical_beam_is_3_db_down_at_half_of_each_width(name):
    shape = beam_pattern(name, beamwidth_deg=3, minor_beamwidth_deg=1.5)
    assert shape.peak_dbi == pytest.approx(44.44 - 10 * log(4.5))
    assert shape.gain_dbi([1.5, 0.75], [0, 90]) == pytest.approx(shape.peak_dbi - 3, abs=1e-6)


ELLIPSE = beam_pattern("S.672", beamwidth_deg=3, minor_beamwidth_deg=1)
GRID = Sites(*np.mgrid[-14:15:4, -14:15:4].reshape(2, -1).astype(float))


def test_orientation_turns_the_major_axis_anticlockwise_from_east():
    beam = FormulaBeam(Orbit(0), Sites(0, 0), ELLIPSE, orientation_deg=45)
    north_east, north_west = beam.gain_dbi(Sites([4, 4], [4, -4]))
    assert north_east > ELLIPSE.peak_dbi - 2 and north_west < ELLIPSE.peak_dbi - 10


def test_pointing_error_gives_the_extremes_of_a_search_over_aims():
    orbit, error_deg = Orbit(0), 0.2
    radius, bearing = np.meshgrid(np.linspace(0, error_deg, 5), np.radians(np.arange(0, 360, 3)))
    aims = ground_of_view(
        orbit,
        np.tan(np.radians(radius.ravel()))
        * np.array([np.cos(bearing.ravel()), np.sin(bearing.ravel())]),
    )
    searched_dbi = np.array(
        [FormulaBeam(orbit, aims[[n]], ELLIPSE, 30).gain_dbi(GRID) for n in range(len(aims))]
    )
    beam = FormulaBeam(orbit, Sites(0, 0), ELLIPSE, 30, error_deg)
    assert beam.gain_dbi(GRID, "highest") == pytest.approx(searched_dbi.max(axis=0), abs=0.02)
    assert beam.gain_dbi(GRID, "lowest") == pytest.approx(searched_dbi.min(axis=0), abs=0.02)


def test_a_steerable_beam_interferes_from_its_worst_aim():
    orbit, area = Orbit(0), Area(shapes.box(-3, 3, 2, 8))
    aims = np.mgrid[-3:3:31j, 2:8:31j].reshape(2, -1).T
    searched_dbi = np.max(
        [FormulaBeam(orbit, Sites(*aim), ELLIPSE, 30).gain_dbi(GRID) for aim in aims], axis=0
    )
    beam = FormulaBeam(orbit, Sites(0, 5), ELLIPSE, 30, 0, area)
    assert beam.gain_dbi(GRID, "highest") == pytest.approx(searched_dbi, abs=0.02)
    assert beam.gain_dbi(GRID, "lowest") == pytest.approx(
        FormulaBeam(orbit, Sites(0, 5), ELLIPSE, 30).gain_dbi(GRID)
    )


def test_a_steerable_beam_can_turn_a_side_lobe_onto_a_site_in_its_null():
    table = GainTable((0, 1, 1.5, 2, 180), (0, -50, -18, -50, -50), relative=True)
    shape = beam_pattern("table", beamwidth_deg=0.5, peak_gain_dbi=50, table=table)
    beam = FormulaBeam(Orbit(0), Sites(0, 0), shape, steering_area=Area(shapes.box(-3, 3, -6, 0)))
    # The site is 1° from the nearest aim and 2° from the furthest.
    assert beam.gain_dbi(Sites(0, 5.63), "highest") == pytest.approx([32])


def test_a_steerable_beam_on_an_inclined_orbit_is_aimed_from_where_the_satellite_is():
    orbit, shape = Orbit(0, 0, 10), beam_pattern("S.672", beamwidth_deg=0.4)
    site, south_km = Sites(51.5, 33), orbit.daily_positions_km[2]
    searched_dbi = max(
        FormulaBeam(orbit, Sites(49, east), shape).gain_dbi(site, "nominal", south_km)[0]
        for east in np.linspace(25, 35, 201)
    )
    beam = FormulaBeam(orbit, Sites(45, 30), shape, steering_area=Area(shapes.box(40, 49, 20, 40)))
    assert beam.gain_dbi(site, "highest", south_km) == pytest.approx([searched_dbi], abs=0.01)


@given(st.floats(-75, 75), st.floats(-30, 30), st.floats(-180, 180))
def test_the_satellites_view_leads_back_to_the_ground(north, offset, slot):
    site = Sites(north, (slot + offset + 180) % 360 - 180)
    found = ground_of_view(Orbit(slot), sites_in_view(Orbit(slot), site))
    assert found.position_km == pytest.approx(site.position_km, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "r", "angle_deg", "gain_dbi"),
    [
        ("APEREC003V01", 200, 0.9, 32),
        ("REC-465", 200, 10, 7),
        ("REC-465", 200, 48, -10),
        ("REC-465", 20, 4.9, 2 + 15 * log(20)),
        ("REC-465", 20, 10, 27 - 10 * log(20)),
        ("REC-465", 20, 48, 10 - 10 * log(20)),
        ("APEREC004V01", 200, 0.6, -1 + 15 * log(200)),
        ("REC-580", 200, 20, 29 - 25 * log(20)),
        ("REC-580", 200, 22, -3.5),
        ("REC-580", 200, 40, 32 - 25 * log(40)),
        ("REC-580", 149, 10, 7),
        ("REC-580", 101, 60, -10),
        ("REC-580", 60, 1.6, 2 + 15 * log(60)),
        ("REC-580", 60, 19.9, 32 - 25 * log(19.9)),
        ("REC-580", 60, 20, 52 - 10 * log(60) - 25 * log(20)),
        ("REC-580", 60, 48, 10 - 10 * log(60)),
        ("REC-580", 49, 10, 27 - 10 * log(49)),
    ],
)
def test_the_old_editions_of_s465_and_s580(name, r, angle_deg, gain_dbi):
    """From the Bureau's Antenna Patterns Reference Manual, where `r` is D/λ."""
    pattern = station_pattern(name, peak_gain_dbi=10 * log(0.7 * (np.pi * r) ** 2))
    assert pattern.gain_dbi(angle_deg) == pytest.approx(gain_dbi, abs=1e-6)
