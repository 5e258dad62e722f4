"""Small projects whose margins have closed forms, for the studies that help to negotiate."""

import math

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
from coordination.project.settings import settings_type
from coordination.studies import run_study

EARTH_KM, ORBIT_KM = 6378.137, 42_164.17
AGREED_DB = 25.0
# 29 − 25 log φ, whatever the dish.
PLAIN = StationPattern(name="pattern", shape="ABCD", coefficient_c_db=29)


def link(name="link", *, path="downlink", up_dbw=10.0, down_dbw=10.0, down_mhz=4000.0, **more):
    ends = {"station": "dish", "beam": "beam"}
    return Link(
        name=name,
        path=path,
        uplink=Hop(frequency_mhz=6000, power_dbw=up_dbw, **ends),
        downlink=Hop(frequency_mhz=down_mhz, power_dbw=down_dbw, **ends),
        **{"required_ci_db": AGREED_DB, **more},
    )


def network(name, longitude_deg, *links, ground_deg=0.0, beamwidth_deg=4.0, **station):
    """The beam is aimed at the station, which stands on the equator."""
    beam = Beam(
        name="beam", pattern="beam", aim_longitude_deg=ground_deg, beamwidth_deg=beamwidth_deg
    )
    dish = Station(
        name="dish", pattern="pattern", longitude_deg=ground_deg, **{"diameter_m": 3.0, **station}
    )
    return Network(
        name=name,
        longitude_deg=longitude_deg,
        beams=[beam],
        stations=[dish],
        links=links or [link()],
    )


def project_of(*networks, pattern=PLAIN, studies=()):
    return Project(
        networks=networks or [network("A", 0), network("B", 2)],
        station_patterns=[pattern],
        beam_patterns=[BeamPattern(name="beam")],
        studies=studies,
    )


def study(project, kind, **settings):
    return run_study(project, settings_type(kind)(**settings))


def peak_dbi(diameter_m, frequency_mhz):
    return 10 * math.log10(0.7 * (math.pi * diameter_m * frequency_mhz / 299.792458) ** 2)


def downlink_margin_db(own_deg, other_deg, diameter_m=3.0):
    """Of two like downlinks to a station on the equator at 0°, by plane geometry."""
    sights = [
        complex(ORBIT_KM * math.cos(angle) - EARTH_KM, ORBIT_KM * math.sin(angle))
        for angle in map(math.radians, (own_deg, other_deg))
    ]
    ratio = sights[1] / sights[0]
    apart_deg = abs(math.degrees(math.atan2(ratio.imag, ratio.real)))
    discrimination_db = peak_dbi(diameter_m, 4000) - (29 - 25 * math.log10(apart_deg))
    return discrimination_db + 20 * math.log10(abs(ratio)) - AGREED_DB


def rows_of(table):
    labels = [column.label for column in table.columns]
    cells = zip(*(column.values for column in table.columns), strict=True)
    return [dict(zip(labels, row, strict=True)) for row in cells]
