import numpy as np
import pytest

from coordination.project import ServiceArea, load_example
from coordination.project.editing import added, edited
from tests.studies.negotiating import link, network, project_of, rows_of, study


def centres_deg(raster):
    sides = zip((raster.y_edges, raster.x_edges), raster.values.shape, strict=True)
    return [low + (high - low) * (np.arange(n) + 0.5) / n for (low, high), n in sides]


def with_area(project, **box):
    project, _ = added(project, ("networks", 0, "areas"), ServiceArea(name="area", **box))
    return project


@pytest.mark.parametrize(("station", "position"), [("receiving", 1), ("transmitting", 0)])
def test_a_cell_is_the_margin_of_carrier_pairs_with_the_station_there(station, position):
    project = edited(load_example("c-band"), ("networks", 0, "stations", 1), area="")
    result = study(project, "margin_map", station=station, area="West Africa", cells=12)
    raster = result.view("Margins").raster
    north_deg, east_deg = centres_deg(raster)
    for row, column in ((0, 0), (1, 11), (4, 3)):
        place = {"latitude_deg": float(north_deg[row]), "longitude_deg": float(east_deg[column])}
        there = edited(project, ("networks", 0, "stations", position), **place)
        rows = rows_of(study(there, "carrier_pairs").table("Aggregate"))
        (margin_db,) = (each["Margin"] for each in rows if each["Victim"] == "Ours ▸ 8M25G7W")
        assert raster.values[row, column] == pytest.approx(margin_db, abs=1e-6)


def test_the_lowest_margin_is_that_of_carrier_pairs_and_the_map_keeps_to_the_area():
    project = load_example("c-band")
    result = study(project, "margin_map", link="346KG7W", interferer="West 24.8W", cells=40)
    rows = rows_of(study(project, "carrier_pairs").table("Single entry"))
    margins_db = {(each["Victim"], each["Interferer"]): each["Margin"] for each in rows}
    lowest_db = margins_db["Ours ▸ 346KG7W", "West 24.8W"]
    assert result.figure("Lowest margin") == pytest.approx(lowest_db, abs=0.01)
    budget = rows_of(result.table("Sites").explain(0))
    assert any(each["Value"] == pytest.approx(lowest_db, abs=0.01) for each in budget)
    plot = result.view("Margins")
    # Brazil covers 8.5 million km²; a square degree at its middle, 12,100.
    cell_deg2 = np.prod([np.diff(each)[0] for each in centres_deg(plot.raster)])
    assert np.isfinite(plot.raster.values).sum() * cell_deg2 == pytest.approx(703, rel=0.03)
    assert {"Margin 0 dB", "Fails"} <= {curve.label for curve in plot.curves}


@pytest.mark.parametrize("home_deg", [0.0, 180.0])
def test_half_of_a_symmetric_area_fails_also_across_the_antimeridian(home_deg):
    def east(offset_deg):
        return (home_deg + offset_deg + 180) % 360 - 180

    project = project_of(
        network("A", east(-1), ground_deg=east(-10)), network("B", east(1), ground_deg=east(10))
    )
    project = with_area(project, south_deg=-1, north_deg=1, west_deg=east(-8), east_deg=east(8))
    middle = edited(project, ("networks", 0, "stations", 0), longitude_deg=east(0))
    balance_db = rows_of(study(middle, "carrier_pairs").table("Aggregate"))[0]["C/I"]
    project = edited(project, ("networks", 0, "links", 0), required_ci_db=float(balance_db))
    result = study(project, "margin_map", interferer="B", area="area", cells=32)
    raster = result.view("Margins").raster
    assert result.figure("Area that fails") == pytest.approx(50)
    assert np.diff(raster.x_edges) == pytest.approx(16)
    assert (raster.values[:, :16] > 0).all() and (raster.values[:, 16:] < 0).all()


def test_a_station_without_an_area_moves_over_the_footprint():
    assert "−4 dB footprint of beam" in study(project_of(), "margin_map", cells=10).summary


def test_without_overlap_there_is_no_map():
    project = project_of(network("A", 0), network("B", 2, link(down_mhz=3500)))
    assert not study(project, "margin_map").views
