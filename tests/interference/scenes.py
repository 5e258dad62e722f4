"""Small projects for tests, and a link budget worked out apart from the product."""

import numpy as np

from coordination.project import (
    Beam,
    BeamPattern,
    Hop,
    Link,
    Network,
    Project,
    Station,
    StationPattern,
)
from coordination.project.settings.carrier_pairs import CarrierPairsSettings
from coordination.project.settings.coordination_triggers import CoordinationTriggersSettings
from coordination.studies import run_study

FLAT = {"points": [{"off_axis_deg": 0, "gain_db": 0}, {"off_axis_deg": 180, "gain_db": 0}]}


def earth_km(latitude_deg, longitude_deg, height_km=0.0):
    """WGS84, by the radius of the prime vertical."""
    north, east = np.radians(latitude_deg), np.radians(longitude_deg)
    squared = 6.69437999014e-3
    radius = 6378.137 / np.sqrt(1 - squared * np.sin(north) ** 2)
    level = (radius + height_km) * np.cos(north)
    height = (radius * (1 - squared) + height_km) * np.sin(north)
    return np.stack(np.broadcast_arrays(level * np.cos(east), level * np.sin(east), height), -1)


def satellite_km(longitude_deg, latitude_deg=0.0):
    north, east = np.broadcast_arrays(np.radians(latitude_deg), np.radians(longitude_deg))
    return 42_164.17 * np.stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], -1
    )


def angle_deg(first, second):
    across = np.linalg.norm(np.cross(first, second), axis=-1)
    return np.degrees(np.arctan2(across, np.sum(first * second, axis=-1)))


def loss_db(range_km, frequency_mhz):
    return 20 * np.log10(4 * np.pi * range_km * 1e3 * frequency_mhz * 1e6 / 299_792_458)


def link(name="link", up=None, down=None, **fields):
    up = {"station": "tx", "beam": "up", "frequency_mhz": 6000.0} | (up or {})
    down = {"station": "rx", "beam": "down", "frequency_mhz": 4000.0} | (down or {})
    return Link(name=name, uplink=Hop(**up), downlink=Hop(**down), **fields)


def network(name, longitude_deg, links=None, *, tx=None, rx=None, up=None, down=None, **fields):
    """Unless told otherwise: flat 30 dBi beams, and 50 dBi dishes at 0° N, 0° E."""
    dish = {"pattern": "envelope", "size_by": "gain", "peak_gain_dbi": 50.0}
    beam = {"pattern": "flat", "peak_gain_dbi": 30.0}
    return Network(
        name=name,
        longitude_deg=longitude_deg,
        stations=[Station(name="tx", **dish | (tx or {})), Station(name="rx", **dish | (rx or {}))],
        beams=[Beam(name="up", **beam | (up or {})), Beam(name="down", **beam | (down or {}))],
        links=links or [link()],
        **fields,
    )


def project(*networks, patterns=(), **rules):
    return Project(
        networks=networks,
        rules=rules,
        station_patterns=[
            StationPattern(name="envelope", shape="ABCD", coefficient_c_db=29),
            *patterns,
        ],
        beam_patterns=[
            BeamPattern(name="flat", shape="table", table=FLAT),
            BeamPattern(name="spot"),
        ],
    )


def pairs(scene, **settings):
    return run_study(scene, CarrierPairsSettings(**settings))


def triggers(scene, **settings):
    return run_study(scene, CoordinationTriggersSettings(**settings))


def row(table, *key):
    """The row whose leading cells start so, by column label."""
    rows = (
        dict(zip((c.label for c in table.columns), cells, strict=True))
        for cells in zip(*(c.values for c in table.columns), strict=True)
    )
    (found,) = [
        each
        for each in rows
        if all(cell.startswith(start) for cell, start in zip(each.values(), key, strict=False))
    ]
    return found
