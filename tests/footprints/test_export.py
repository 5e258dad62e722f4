import json

import numpy as np
import pytest
import shapely

from coordination.errors import InputError
from coordination.formats import import_file, import_text
from coordination.formats.footprints import export_contours
from coordination.project import BeamPattern, GainPoint, GainTable
from tests.footprints.drawings import (
    earth_points,
    formula_project,
    ground,
    ground_beam,
    level_db,
    sites,
    spot_kml,
)

# The satellite's longitude, the aim in its view, the two beamwidths and the orientation.
ELLIPSES = {
    "nadir": (-70, (0, 0), 4, 2, 0),
    "narrow": (10, (2, 5), 0.4, 0.15, 70),
    "cut by the horizon": (19, (-1, 7.5), 3, 1.2, 120),
    "antimeridian": (175, (1, -3), 5, 2, 35),
    "antimeridian and horizon": (-179, (0, 7), 6, 3, 10),
    "global": (10, (0.3, 0.2), 17, 15.5, 20),
    "wider than the Earth": (10, (1, 0.5), 17.3, 9.9, 60),
    "hemisphere": (-30, (3, 2), 11, 6, 100),
}


def round_trip_error_db(folder, case, suffix):
    longitude_deg, aim_deg, major_deg, *rest = ELLIPSES[case]
    project = formula_project(
        longitude_deg, ground(longitude_deg, *aim_deg)[0].tolist(), major_deg, *rest
    )
    file = folder / f"beam.{suffix}"
    export_contours(project, "Ours", "Spot", file)
    formula, contour = ground_beam(project), ground_beam(import_file(file).project)
    points = earth_points(longitude_deg, 40_000, *aim_deg, major_deg)
    lobe = sites(points[level_db(formula, points) >= -10])
    assert len(lobe) > 3000
    return np.abs(contour.gain_dbi(lobe) - formula.gain_dbi(lobe)).max()


@pytest.mark.parametrize("suffix", ["gxt", "geojson"])
@pytest.mark.parametrize("case", ELLIPSES)
def test_an_ellipse_comes_back_within_three_tenths_of_a_decibel(tmp_path, case, suffix):
    assert round_trip_error_db(tmp_path, case, suffix) < 0.3


@pytest.mark.parametrize("suffix", ["gxt", "geojson"])
@pytest.mark.parametrize("name", ["=1+1", "<b>", 'a;b "c", [C1];', "São Tomé −1"])
def test_names_stay_text(tmp_path, suffix, name):
    file = tmp_path / f"beam.{suffix}"
    export_contours(formula_project(0, (5, 5), 2, network=name, beam=name), name, name, file, [3])
    (network,) = import_file(file).project.networks
    assert (network.name, network.beams[0].name) == (name, name)


@pytest.mark.parametrize("suffix", ["gxt", "geojson"])
def test_a_contour_beam_is_written_at_its_own_levels(tmp_path, suffix):
    project, file = import_text(spot_kml()).project, tmp_path / f"beam.{suffix}"
    names = project.networks[0].name, project.networks[0].beams[0].name
    assert export_contours(project, *names, file, [3, 20]) == [3]
    assert export_contours(project, *names, file) == [0, 2, 4, 8]
    points = sites(earth_points(-70, reach_deg=3))
    again = ground_beam(import_file(file).project)
    assert again.gain_dbi(points) == pytest.approx(ground_beam(project).gain_dbi(points), abs=0.05)


def test_geojson_is_cut_at_the_antimeridian_and_winds_anticlockwise(tmp_path):
    file = tmp_path / "beam.geojson"
    export_contours(formula_project(175, (179, 10), 3), "Ours", "Spot", file, [3])
    contour, boresight = json.loads(file.read_text())["features"]
    parts = shapely.geometry.shape(contour["geometry"]).geoms
    assert [part.exterior.is_ccw and part.is_valid for part in parts] == [True, True]
    assert boresight["geometry"]["coordinates"] == [179, 10]


def test_gxt_leaves_a_contour_open_on_the_horizon(tmp_path):
    file = tmp_path / "beam.gxt"
    export_contours(formula_project(0, (0, 60), 3), "Ours", "Spot", file, [6])
    assert list(import_file(file).tables[1].column("Shape")) == ["boresight", "open"]


def test_the_side_lobes_of_a_table_are_written(tmp_path):
    rows = [(0, 0), (1, -3), (2, -25), (3, -12), (4, -30), (180, -30)]
    table = GainTable(
        levels="relative", points=[GainPoint(off_axis_deg=a, gain_db=g) for a, g in rows]
    )
    project = formula_project(0, (0, 0), 2).changed(
        beam_patterns=[BeamPattern(name="Pattern", shape="table", table=table)]
    )
    export_contours(project, "Ours", "Spot", tmp_path / "beam.gxt", [3, 15, 20])
    beam = ground_beam(import_file(tmp_path / "beam.gxt").project)
    null_db, lobe_db = level_db(beam, ground(0, np.array([2, 3]), np.zeros(2)))
    assert null_db == pytest.approx(-20) and lobe_db >= -15


@pytest.mark.parametrize(
    ("beam", "drops_db", "message"),
    [
        ("Other", [], "no beam “Other”"),
        ("Spot", [-1], "from 0 to 150"),
        ("Spot", [90], "draws a line"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, beam, drops_db, message):
    with pytest.raises(InputError, match=message):
        export_contours(formula_project(0, (0, 0), 2), "Ours", beam, tmp_path / "x.gxt", drops_db)
    assert not list(tmp_path.iterdir())
