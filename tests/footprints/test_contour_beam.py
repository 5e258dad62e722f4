"""The contour beam against closed forms, brute force and its formula twin."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from coordination.errors import InputError
from coordination.formats import import_file, import_text
from coordination.formats.footprints import export_contours
from coordination.project import ServiceArea, load_project, save_project
from tests.footprints.drawings import (
    circle,
    cone,
    earth_points,
    formula_project,
    ground,
    ground_beam,
    gxt,
    gxt_diagram,
    level_db,
    sites,
    spot_gxt,
)


def project_of(contours, boresights=((0, (-70, 0)),), longitude_deg=-70):
    return import_text(gxt(gxt_diagram(contours, boresights), longitude_deg=longitude_deg)).project


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    """An elliptical beam, and the same from its contours."""
    formula = formula_project(-70, (-60, 20), 3.0, 1.5, 30)
    file = tmp_path_factory.mktemp("twins") / "beam.gxt"
    export_contours(formula, "Ours", "Spot", file, (2, 4, 6, 10, 15, 19.9))
    return formula, import_file(file).project


@pytest.fixture(scope="module")
def two_lobes():
    """A main lobe with a hollow, and a side lobe 5° to the east."""
    contours = [
        (-3, circle(-70, 1)),
        (-10, circle(-70, 3)),
        (-10, circle(-70, 0.4, north_deg=2)),
        (-10, circle(-70, 0.3, east_deg=5)),
        (-20, circle(-70, 3.5)),
        (-20, circle(-70, 0.8, east_deg=5)),
    ]
    return project_of(contours, [(0, (-70, 0)), (-7, ground(-70, 5, 0)[0])])


def test_a_parabolic_lobe_is_recovered_and_the_last_level_held():
    beam = ground_beam(import_text(spot_gxt()).project)
    angles_deg = np.linspace(0, 8, 400)
    points = ground(-70, 0.6 * angles_deg, 0.8 * angles_deg)
    expected_db = -12 * (angles_deg / 2) ** 2
    assert level_db(beam, points) == pytest.approx(np.maximum(expected_db, -10), abs=0.06)
    assert (beam.beyond_contours(sites(points)) == (expected_db < -10)).all()
    assert beam.beamwidths_deg == pytest.approx((2, 2), abs=0.01)
    assert beam.peak_dbi == pytest.approx(44.44 - 10 * np.log10(4), abs=0.06)


@settings(max_examples=12)
@given(
    st.sampled_from([-70, 178, -180]),
    st.lists(st.floats(-0.2, 0.2), min_size=4, max_size=4),
    st.lists(st.floats(0.5, 12), min_size=2, max_size=4),
    st.integers(7, 60),
)
def test_exact_on_the_contours_and_never_past_them(longitude_deg, ripples, steps_db, count):
    turn = np.append(np.linspace(0, 2 * np.pi, count, endpoint=False), 0)
    shape = 1 + sum(size * np.cos((k + 2) * turn + k) for k, size in enumerate(ripples))
    levels_db = -np.cumsum(np.round(steps_db, 2))
    outlines = [(1 + n) * 0.8 * shape * [np.cos(turn), np.sin(turn)] for n in range(len(levels_db))]
    contours = [
        (level, ground(longitude_deg, *o).round(4))
        for level, o in zip(levels_db, outlines, strict=True)
    ]
    beam = ground_beam(project_of(contours, [(0, (longitude_deg, 0))], longitude_deg))
    assert level_db(beam, (longitude_deg, 0)) == pytest.approx(0, abs=1e-4)
    seen = np.random.default_rng(0).uniform(-6, 6, (2, 20_000))
    found_db = level_db(beam, ground(longitude_deg, *seen))
    assert found_db.max() <= 0
    for (contour_db, points), outline in zip(contours, outlines, strict=True):
        assert level_db(beam, points) == pytest.approx(contour_db, abs=1e-4)
        # Sides are straight in tangents, not in the angles used here.
        region = shapely.Polygon(outline.T)
        assert (
            found_db[shapely.contains_xy(region.buffer(-0.005), *seen)] >= contour_db - 1e-5
        ).all()
        assert (
            found_db[~shapely.contains_xy(region.buffer(0.005), *seen)] <= contour_db + 1e-5
        ).all()


def test_holes_side_lobes_and_second_boresights(two_lobes):
    beam = ground_beam(two_lobes)
    hollow, side, between = level_db(beam, ground(-70, np.array([0, 5, 3.9]), np.array([2, 0, 0])))
    assert -20 < hollow < -10
    assert (side, between) == pytest.approx((-7, -20), abs=0.01)
    assert sorted(len(part.interiors) for part in beam.footprint(10).geoms) == [0, 1]
    assert np.abs(beam.turning_points.longitude_deg - ground(-70, 5, 0)[0, 0]).min() < 0.01


def test_a_lobe_that_skips_the_levels_of_another_has_no_step():
    contours = [(level, circle(-70, radius, east_deg=-3)) for level, radius in [(-2, 1), (-6, 2)]]
    contours += [(level, circle(-70, radius, east_deg=3)) for level, radius in [(-3, 1), (-7, 2)]]
    beam = ground_beam(project_of(contours, [(0, ground(-70, -3, 0)[0])]))
    levels_db = level_db(beam, ground(-70, np.linspace(3.9, 5.1, 100), np.zeros(100)))
    assert np.abs(np.diff(levels_db)).max() < 0.15


@pytest.mark.parametrize("backward", [False, True])
def test_open_contours_close_along_the_horizon_and_in_pieces(backward):
    place = {"north_deg": 7.8, "count": 720}
    contours = [(level, points[::-1] if backward else points) for level, points in cone(**place)]
    last = contours.pop()[1]
    contours += [(-10, last[200:]), (-10, last[:201][::-1])]
    beam = ground_beam(project_of(contours, [(0, ground(-70, 0, 7.8)[0])]))
    east, north = np.mgrid[-1.8:1.8:40j, 6:8.7:40j].reshape(2, -1)
    points, expected_db = ground(-70, east, north), -3 * (east**2 + (north - 7.8) ** 2)
    kept = np.isfinite(points[:, 1]) & (expected_db > -9.9)
    assert level_db(beam, points[kept]) == pytest.approx(expected_db[kept], abs=0.15)
    assert not beam.beyond_contours(sites(points[kept])).any()
    assert beam.footprint(10).bounds[3] == pytest.approx(81.3, abs=0.3)


def test_an_open_contour_may_hold_most_of_the_earth():
    east_deg = np.linspace(-6.29, 6.29, 50)
    beam = ground_beam(project_of([(-3, ground(-70, east_deg, np.full(50, 5.9)))]))
    south, north = beam.beyond_contours(sites([(-70, -70), (-70, 70)]))
    assert (south, north) == (False, True)


def test_a_line_that_ends_inland_encloses_nothing_but_keeps_its_level():
    arc = circle(-70, 4)[:30]
    proposal = import_text(gxt(gxt_diagram([*cone(), (-20, arc)], [(0, (-70, 0))])))
    assert any("end inland" in guess for guess in proposal.guesses)
    beam = ground_beam(proposal.project)
    assert level_db(beam, arc) == pytest.approx(-20, abs=1e-4)
    between = ground(-70, -3, 0)
    assert -20 < level_db(beam, between)[0] < -10
    assert beam.beyond_contours(sites(between))[0]


@pytest.mark.parametrize("bound", ["lowest", "highest"])
@pytest.mark.parametrize(
    "changes",
    [
        {"pointing_error_deg": 0.3},
        {"inclination_deg": 10.0, "station_keeping_deg": 0.1},
        {"longitude_deg": -100.0},
        {"aim_latitude_deg": 5.0, "aim_longitude_deg": -80.0},
        {
            "steering_area": "Box",
            "pointing_error_deg": 0.1,
            "areas": [
                ServiceArea(name="Box", south_deg=-20, north_deg=10, west_deg=-90, east_deg=-65)
            ],
        },
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_tolerances_and_moves_act_as_on_the_formula_beam(twins, changes, bound):
    points = sites(earth_points(-80, 6000, reach_deg=6))
    formula, contour = (ground_beam(each, **changes).path(points, bound) for each in twins)
    lobe = formula.gain_dbi > formula.gain_dbi.max() - 12
    assert lobe.sum() > 100
    assert contour.gain_dbi[lobe] - 20 * np.log10(contour.range_km[lobe]) == pytest.approx(
        formula.gain_dbi[lobe] - 20 * np.log10(formula.range_km[lobe]), abs=0.1
    )


def test_a_pointing_error_reaches_summits_and_hollows_inside_its_circle(two_lobes):
    beam = ground_beam(two_lobes, pointing_error_deg=0.7)
    east, north = np.mgrid[-0.7:0.7:141j, -0.7:0.7:141j].reshape(2, -1)
    within = np.hypot(east, north) <= 0.7
    for centre in (5.2, 0.1), (0.1, 1.9), (0.3, 0.2), (2.5, 1):
        around_db = level_db(beam, ground(-70, centre[0] + east[within], centre[1] + north[within]))
        site = ground(-70, *centre)
        assert level_db(beam, site, "highest")[0] == pytest.approx(around_db.max(), abs=0.15)
        assert level_db(beam, site, "lowest")[0] == pytest.approx(around_db.min(), abs=0.15)


def test_steering_puts_a_side_lobe_on_a_far_site(two_lobes):
    area = ServiceArea(name="Box", south_deg=-4, north_deg=4, west_deg=-74, east_deg=-66)
    beam = ground_beam(two_lobes, steering_area="Box", areas=[area])
    assert level_db(beam, ground(-70, 5.2, 0.2), "highest")[0] == pytest.approx(-7, abs=0.01)


def test_the_flag_follows_the_bound():
    beam = ground_beam(import_text(spot_gxt()).project, pointing_error_deg=0.2)
    last_deg = 2 * np.sqrt(10 / 12)
    points = sites(ground(-70, last_deg + np.array([-0.3, -0.1, 0.1, 0.3]), np.zeros(4)))
    assert beam.beyond_contours(points, "lowest").tolist() == [False, True, True, True]
    assert beam.beyond_contours(points, "nominal").tolist() == [False, False, True, True]
    assert beam.beyond_contours(points, "highest").tolist() == [False, False, False, True]


def test_what_was_drawn_in_space_is_flagged_when_turned_onto_the_earth():
    project = project_of(cone(north_deg=8.2, count=720), [(0, ground(-70, 0, 8.2)[0])])
    beam = ground_beam(project, aim_latitude_deg=0.0)
    points = sites(ground(-70, np.zeros(2), np.array([-0.8, 0.8])))
    assert beam.beyond_contours(points).tolist() == [False, True]


@pytest.mark.parametrize("drop_db", [2, 3, 8.5])
def test_footprints_are_those_of_the_formula_beam(twins, drop_db):
    formula, contour = (ground_beam(each).footprint(drop_db) for each in twins)
    assert (formula ^ contour).area < 0.01 * formula.area


def test_the_project_file_holds_the_contours_whole_and_compactly(tmp_path):
    project, file = import_text(spot_gxt()).project, tmp_path / "spot.offaxis"
    save_project(project, file)
    assert load_project(file) == project
    text = file.read_text()
    assert sum("-70," in line for line in text.splitlines()) == 5
    file.write_text(text.replace('"-70,0"', '"-70,95"'))
    with pytest.raises(InputError, match="longitude,latitude"):
        load_project(file)
