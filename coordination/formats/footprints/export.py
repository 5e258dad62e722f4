"""Writes any beam's contours as GXT or GeoJSON."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from coordination.antennas.beams import GroundBeam, ground_of_region
from coordination.antennas.contour_regions import disc_radius, stretches
from coordination.errors import InputError, require_range
from coordination.formats.footprints.additions import directions_of
from coordination.geometry.shapes import Shape, polygons_of
from coordination.geometry.view import ground_of_view, limb
from coordination.project import Network, Project
from coordination.project.contours import LOWEST_LEVEL_DB, MAX_LEVELS
from coordination.project.storage import write_atomically
from coordination.scene.resolving import Scene, blaming
from coordination.units import Floats

USUAL_DROPS_DB = (2.0, 4.0, 6.0, 10.0, 20.0, 30.0)
_ON_THE_LIMB = 0.9999


def export_contours(
    project: Project,
    network: str,
    beam: str,
    path: str | os.PathLike[str],
    drops_db: Sequence[float] = (),
) -> list[float]:
    """Writes GXT, or GeoJSON if the name ends in .geojson or .json, and returns the drops written.

    `drops_db` are dB below the peak: by default a contour beam's own, or else the usual ones.
    Those that draw no line on the Earth, or lie beyond the last contour, are left out.
    """
    owner, file = project.network(network), Path(path)
    if len(drops_db) > MAX_LEVELS:
        raise InputError(f"At most {MAX_LEVELS} levels can be exported.")
    for drop_db in drops_db:
        require_range("A contour's drop from the peak", drop_db, 0, -LOWEST_LEVEL_DB, "dB")
    with blaming(owner.name):
        found = Scene(project).beam(owner, beam, steered=False)
    last_db = np.inf if found.contour_drops_db is None else max(found.contour_drops_db, default=-1)
    regions = {
        drop_db: region
        for drop_db in sorted(set(drops_db or found.contour_drops_db or _usual_drops_db(found)))
        if drop_db <= last_db + 1e-6
        for region in [found.region_in_view(drop_db)]
        if (drop_db or found.contour_drops_db) and _lines_in_view(region)
    }
    if not regions:
        raise InputError(f"{owner.name} ▸ {beam}: none of these levels draws a line on the Earth.")
    write = _geojson if file.suffix.lower() in (".geojson", ".json") else _gxt
    write_atomically(file, write(owner, beam, found, regions).encode("utf-8"))
    return list(regions)


def _usual_drops_db(beam: GroundBeam) -> list[float]:
    """A beam so wide that its main lobe fills the Earth gets one more, near its lowest gain."""
    edge = ground_of_view(beam.orbit, limb())
    deepest_db = float(beam.peak_dbi - beam.gain_dbi(edge).min())
    near_edge_db = max(round(deepest_db - 0.15, 1), 0.1)
    return [*USUAL_DROPS_DB, near_edge_db] if deepest_db < 19 else list(USUAL_DROPS_DB)


def _lines_in_view(region: Shape) -> list[Floats]:
    """The edges of a region, clockwise, less those on the horizon."""
    lines: list[Floats] = []
    parts = polygons_of(shapely.orient_polygons(region, exterior_cw=True))
    for ring in shapely.get_rings(parts) if parts else ():
        points = shapely.get_coordinates(ring)
        on_limb = disc_radius(points) > _ON_THE_LIMB
        lines += stretches(points, ~(on_limb[:-1] & on_limb[1:]))
    return lines


def _is_receiving(network: Network, beam: str) -> bool:
    used = directions_of(network, beam)
    return used == {"R"} or (not used and beam.endswith(" (R)"))


def _gxt(network: Network, name: str, beam: GroundBeam, regions: dict[float, Shape]) -> str:
    """The boresight carries the peak in dBi, and the contours are relative to it."""
    contours = [
        (drop_db, ground_of_view(beam.orbit, line.T))
        for drop_db, region in regions.items()
        for line in _lines_in_view(region)
    ]
    direction, boresights = "R" if _is_receiving(network, name) else "E", beam.boresights()
    # A flat top has no boresight, but only a boresight can state the peak.
    if not boresights and beam.gain_dbi(beam.aim)[0] > beam.peak_dbi - 1e-4:
        boresights = [(0.0, beam.aim)]
    rows = [
        *("[FormatInfo]", "format_ver=1", "[GeoMain]", "adm=", f"sat_name={network.name}"),
        *(f"long_nom={network.longitude_deg:.4f}", "n_diag=1", "[COHeader]"),
        f"beam_id={name.removesuffix(f' ({direction})')}",
        *(f"emi_rcp={direction}", "polar_disc=C", "reason=C"),
        *(f"n_bore={len(boresights)}", f"n_cont={len(contours)}"),
    ]
    has_peak = any(drop_db == 0 for drop_db, _ in boresights)
    for number, (drop_db, site) in enumerate(boresights, start=1):
        rows += [f"[B{number}]", f"gain={_level(beam.peak_dbi * has_peak - drop_db)}"]
        rows.append(f"p={site.longitude_deg[0]:.4f};{site.latitude_deg[0]:.4f}")
    for number, (drop_db, sites) in enumerate(contours, start=1):
        rows += [f"[C{number}]", f"gain={_level(0.0 - drop_db)}", f"n_point={len(sites)}"]
        points = enumerate(zip(sites.longitude_deg, sites.latitude_deg, strict=True), start=1)
        rows += [f"p{order}={east:.4f};{north:.4f}" for order, (east, north) in points]
    return "\r\n".join(rows) + "\r\n"


def _level(level_db: float) -> str:
    return f"{level_db:.3f}".removesuffix("0")


def _geojson(network: Network, name: str, beam: GroundBeam, regions: dict[float, Shape]) -> str:
    """A feature to a line, the lowest level first, so that a map draws the higher ones on top."""

    def feature(kind: str, drop_db: float, shape: Shape) -> dict[str, Any]:
        properties = {
            "satellite": network.name,
            "satellite_longitude_deg": network.longitude_deg,
            "beam": name,
            "kind": kind,
            "level_db": 0.0 - drop_db,
            "peak_gain_dbi": round(beam.peak_dbi, 3),
        }
        rounded = shapely.transform(shapely.orient_polygons(shape), lambda points: points.round(5))
        return {"type": "Feature", "properties": properties, "geometry": rounded.__geo_interface__}

    features = [
        feature(
            "contour",
            drop_db,
            shapely.MultiPolygon(polygons_of(ground_of_region(beam.orbit, region))),
        )
        for drop_db, region in reversed(regions.items())
    ] + [
        feature("boresight", drop_db, shapely.Point(site.longitude_deg[0], site.latitude_deg[0]))
        for drop_db, site in beam.boresights()
    ]
    rows = ",\n".join(json.dumps(each, ensure_ascii=False) for each in features)
    return f'{{"type": "FeatureCollection", "features": [\n{rows}\n]}}\n'
