"""Small footprint files, and the geometry to make them, worked without the code under test."""

import json

import numpy as np

from coordination.formats import import_file
from coordination.geometry import Sites
from coordination.project import Beam, BeamPattern, Network, Project
from coordination.scene.resolving import Scene

ORBIT_KM, EQUATOR_KM, POLE_KM = 42_164.17, 6378.137, 6356.752314


def ground(longitude_deg, east_deg, north_deg):
    """Rows of longitude and latitude hit by rays so far off the nadir; NaN if they miss."""
    off, bearing = np.radians(np.hypot(east_deg, north_deg)), np.arctan2(north_deg, east_deg)
    ray = np.array([-np.cos(off), np.sin(off) * np.cos(bearing), np.sin(off) * np.sin(bearing)])
    a = ray[0] ** 2 + ray[1] ** 2 + (ray[2] * EQUATOR_KM / POLE_KM) ** 2
    b = ORBIT_KM * ray[0]
    with np.errstate(invalid="ignore"):
        x, y, z = ray * (-b - np.sqrt(b * b - a * (ORBIT_KM**2 - EQUATOR_KM**2))) / a
    x = x + ORBIT_KM
    east = (np.degrees(np.arctan2(y, x)) + longitude_deg + 180) % 360 - 180
    return np.column_stack(
        [east, np.degrees(np.arctan2(z * (EQUATOR_KM / POLE_KM) ** 2, np.hypot(x, y)))]
    )


def circle(longitude_deg, radius_deg, east_deg=0.0, north_deg=0.0, count=72):
    """A ring in the satellite's view, closed, or open where it leaves the Earth in the north."""
    turn = np.pi / 2 + np.linspace(0, 2 * np.pi, count + 1)
    turn[-1] = turn[0]
    points = ground(
        longitude_deg, east_deg + radius_deg * np.cos(turn), north_deg + radius_deg * np.sin(turn)
    )
    return points[np.isfinite(points[:, 1])].round(4)


def sites(points):
    return Sites(*np.reshape(points, (-1, 2)).T[::-1])


def cone(longitude_deg=-70, levels=(-2, -4, -6, -10), width_deg=2.0, **place):
    """The contours of a lobe of −12 (angle / width)² dB."""
    return [
        (level, circle(longitude_deg, width_deg * np.sqrt(-level / 12), **place))
        for level in levels
    ]


def gxt_diagram(contours, boresights, beam="SPOT", direction="E", polar="C"):
    rows = ["[COHeader]", f"beam_id={beam}", f"emi_rcp={direction}", f"polar_disc={polar}"]
    rows += [f"n_bore={len(boresights)}", f"n_cont={len(contours)}"]
    for number, (level, (east, north)) in enumerate(boresights, start=1):
        rows += [f"[B{number}]", f"gain={level:.2f}", f"p={east:.4f};{north:.4f}"]
    for number, (level, points) in enumerate(contours, start=1):
        rows += [f"[C{number}]", f"gain={level:.2f}", *_gxt_points(points)]
    return "\n".join(rows) + "\n"


def _gxt_points(points):
    return [
        f"n_point={len(points)}",
        *(f"p{n}={x:.4f};{y:.4f}" for n, (x, y) in enumerate(points, 1)),
    ]


def gxt_area(*rings, discrete="N"):
    rows = ["[SAHeader]", "beam_id=SPOT", "srv_area=ZONE", f"n_rgn={len(rings)}"]
    for number, points in enumerate(rings, start=1):
        rows += [f"[SR{number}]", f"discrete={discrete}", *_gxt_points(points)]
    return "\n".join(rows) + "\n"


def gxt(*diagrams, longitude_deg=-70, name="TESTSAT"):
    head = f"[FormatInfo]\nformat_ver=1\n[GeoMain]\nsat_name={name}\nlong_nom={longitude_deg:.2f}\n"
    return f"{head}n_diag={len(diagrams)}\n" + "".join(diagrams)


def spot_gxt(name="TESTSAT", count=72):
    return gxt(gxt_diagram(cone(count=count), [(0, (-70, 0))]), name=name)


def placemark(name, points):
    coordinates = "\n".join(f"{east},{north},0" for east, north in points)
    return (
        f"<Placemark><name>{name}</name><Polygon><outerBoundaryIs><LinearRing>\n<coordinates>"
        f"{coordinates}</coordinates>\n</LinearRing></outerBoundaryIs></Polygon></Placemark>\n"
    )


def kml(*parts, name="Testsat 70W"):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">\n'
        f"<Document><name>{name}</name>\n{''.join(parts)}</Document></kml>\n"
    )


def spot_kml(name="Testsat 70W", count=72):
    return kml(
        *(placemark(f"Gain {52 + level}", points) for level, points in cone(count=count)), name=name
    )


def geojson(contours, key="eirp", name="Testsat 70W"):
    features = [
        {
            "type": "Feature",
            "properties": {key: level},
            "geometry": {"type": "Polygon", "coordinates": [np.asarray(points).tolist()]},
        }
        for level, points in contours
    ]
    rows = ",\n".join(map(json.dumps, features))
    return f'{{"type": "FeatureCollection", "name": "{name}", "features": [\n{rows}\n]}}\n'


def spot_geojson(name="Testsat 70W", count=72):
    return geojson([(52 + level, points) for level, points in cone(count=count)], name=name)


def imported(folder, contents, project=None, **options):
    """Under a name that gives nothing away."""
    file = folder / "file.txt"
    file.write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return import_file(file, project, options)


def ground_beam(project, **changes):
    """The first beam of the first network, with some fields of either changed."""
    network = project.networks[0]
    of_network = {key: changes.pop(key) for key in list(changes) if key not in Beam.model_fields}
    beam = network.beams[0].changed(**changes)
    network = network.changed(beams=[beam, *network.beams[1:]], **of_network)
    return Scene(project.changed(networks=[network])).beam(network, beam.name)


def level_db(beam, points, bound="nominal"):
    return beam.gain_dbi(sites(points), bound) - beam.peak_dbi


def formula_project(
    longitude_deg, aim, major_deg, minor_deg=None, orientation_deg=0.0, shape="S.672", **names
):
    beam = Beam(
        name=names.get("beam", "Spot"),
        pattern="Pattern",
        aim_longitude_deg=aim[0],
        aim_latitude_deg=aim[1],
        beamwidth_deg=major_deg,
        minor_beamwidth_deg=minor_deg,
        orientation_deg=orientation_deg,
    )
    network = Network(name=names.get("network", "Ours"), longitude_deg=longitude_deg, beams=[beam])
    return Project(networks=[network], beam_patterns=[BeamPattern(name="Pattern", shape=shape)])


def earth_points(longitude_deg, count=20_000, east_deg=0.0, north_deg=0.0, reach_deg=8.7):
    """Random ground, even in the satellite's view."""
    east, north = np.random.default_rng(1).uniform(-reach_deg, reach_deg, (2, count))
    points = ground(longitude_deg, east + east_deg, north + north_deg)
    return points[np.isfinite(points[:, 1])]
