"""What the map shows of a project: contours, service areas, stations and aim points."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from coordination.antennas.beams import GroundBeam
from coordination.errors import InputError
from coordination.geometry import Orbit
from coordination.geometry.ellipsoid import wrap_deg
from coordination.geometry.outlines import world_lines_deg
from coordination.geometry.shapes import outline_deg, visible_ground
from coordination.memory import remembered
from coordination.project import Project
from coordination.project.editing import edited, value_at
from coordination.project.references import Path
from coordination.scene.resolving import Scene
from coordination.units import Floats

CONTOUR_DB = 3.0
MORE_CONTOURS_DB = (6.0, 10.0)
MAX_NETWORKS = 12
MAX_PARTS = 200

Kind = Literal["contour", "outer_contour", "area", "horizon", "satellite", "station", "aim"]


@dataclass(frozen=True, eq=False)
class MapFeature:
    kind: Kind
    label: str
    path: Path
    """Of the item that it shows; the second step is the number of its network."""
    longitude_deg: Floats
    """One point, or lines with NaN between them."""
    latitude_deg: Floats


@dataclass(frozen=True, eq=False)
class MapLayers:
    centre_deg: float
    """A multiple of 90° near the selected network. Longitudes run 180° to either side of it."""
    networks: dict[int, str]
    features: list[MapFeature]
    notes: list[str]


def map_layers(project: Project, selected: Path = ()) -> MapLayers:
    """The first network, the selected one and those nearest to it. A selected beam shows more."""
    if not project.networks:
        return MapLayers(0.0, {}, [], [])
    focus = int(selected[1]) if len(selected) > 1 and selected[0] == "networks" else 0
    longitudes_deg = np.array([network.longitude_deg for network in project.networks])
    centre_deg = 90.0 * round(longitudes_deg[focus] / 90) + 0.0
    distances_deg = np.abs(wrap_deg(longitudes_deg - longitudes_deg[focus]))
    distances_deg[[0, focus]] = -1
    shown = sorted(np.argsort(distances_deg, kind="stable")[:MAX_NETWORKS].tolist())
    notes = []
    if len(shown) < len(project.networks):
        notes.append(f"Of {len(project.networks):,} networks, the nearest {len(shown)} are drawn.")
    scene = Scene(project)
    horizon = outline_deg(visible_ground(Orbit(float(longitudes_deg[focus])), 0.0))
    name = project.networks[focus].name
    features = [MapFeature("horizon", f"Horizon of {name}", ("networks", focus), *horizon)]
    for number in shown:
        features += _features(scene, number, selected, notes)
    centred = [
        MapFeature(f.kind, f.label, f.path, *_centred(f.longitude_deg, f.latitude_deg, centre_deg))
        for f in features
    ]
    return MapLayers(centre_deg, {n: project.networks[n].name for n in shown}, centred, notes)


def _features(scene: Scene, number: int, selected: Path, notes: list[str]) -> Iterator[MapFeature]:
    network, home = scene.project.networks[number], ("networks", number)

    def point(kind: Kind, label: str, path: Path, east: float, north: float) -> MapFeature:
        return MapFeature(kind, label, path, np.array([east]), np.array([north]))

    yield point("satellite", network.name, home, network.longitude_deg, 0.0)
    for collection in ("areas", "beams", "stations"):
        parts = getattr(network, collection)
        if len(parts) > MAX_PARTS:
            notes.append(f"{network.name}: the first {MAX_PARTS} {collection} are drawn.")
        for position, part in enumerate(parts):
            path, label = (*home, collection, position), f"{network.name} ▸ {part.name}"
            if position >= MAX_PARTS and path != selected:
                continue
            try:
                if collection == "stations":
                    yield point("station", label, path, part.longitude_deg, part.latitude_deg)
                elif collection == "areas":
                    outline = outline_deg(scene.area(network, part.name).shape)
                    yield MapFeature("area", label, path, *outline)
                else:
                    yield point("aim", label, path, part.aim_longitude_deg, part.aim_latitude_deg)
                    beam = scene.beam(network, part.name, steered=False)
                    drawn_db = beam.contour_drops_db or (CONTOUR_DB, *MORE_CONTOURS_DB)
                    main_db = min(CONTOUR_DB, max(drawn_db))
                    for drop_db in dict.fromkeys(
                        (main_db, *(drawn_db if path == selected else ()))
                    ):
                        kind: Kind = "contour" if drop_db == main_db else "outer_contour"
                        text = f"{label}, {'−' * (drop_db > 0)}{drop_db:g} dB"
                        yield MapFeature(
                            kind, text, path, *_contour_deg(scene.memory, beam, drop_db)
                        )
            except InputError as error:
                notes.append(str(error))


@remembered
def _contour_deg(beam: GroundBeam, below_peak_db: float) -> tuple[Floats, Floats]:
    return outline_deg(beam.footprint(below_peak_db))


def _centred(east_deg: Floats, north_deg: Floats, centre_deg: float) -> tuple[Floats, Floats]:
    if not centre_deg:
        return east_deg, north_deg
    east_deg = east_deg - 360 * np.floor((east_deg - centre_deg + 180) / 360)
    # Shapes are cut at 180°; in the middle of this map that cut is no edge.
    along_cut = (np.abs(east_deg[1:]) == 180) & (east_deg[1:] == east_deg[:-1])
    jumps = np.flatnonzero((np.abs(np.diff(east_deg)) > 180) | along_cut) + 1
    return np.insert(east_deg, jumps, np.nan), np.insert(north_deg, jumps, np.nan)


@lru_cache(maxsize=5)
def coastlines_deg(centre_deg: float) -> tuple[Floats, Floats]:
    """Longitudes and latitudes of coasts and borders, for a map with that centre."""
    return _centred(*world_lines_deg(), centre_deg)


def moved(project: Project, path: Path, longitude_deg: float, latitude_deg: float) -> Project:
    """The project with a station, or a beam's aim, at a point of the map, to 0.01°."""
    prefix = "aim_" if hasattr(value_at(project, path), "aim_latitude_deg") else ""
    place = {
        f"{prefix}longitude_deg": round(float(wrap_deg(longitude_deg)), 2),
        f"{prefix}latitude_deg": round(min(max(latitude_deg, -90.0), 90.0), 2),
    }
    return edited(project, path, **place)
