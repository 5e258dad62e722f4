"""Every filed network against one, with 20 made-up carriers each."""

import csv
import gc
import time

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
from tests.benchmarks.measure import Measure, cold, peak_megabytes
from tests.reference.tables import SHARED

NETWORKS, CARRIERS = 3442, 20
_FILED = SHARED / "samples" / "geo-lists" / "networks_20230907.csv"
STUDIES = CoordinationTriggersSettings(), CarrierPairsSettings()


def longitudes_deg():
    """The filed ones where that list is at hand; else as many, evenly spread."""
    if not _FILED.is_file():
        return np.linspace(-180, 180, NETWORKS, endpoint=False).tolist()
    with _FILED.open(encoding="utf-8-sig", newline="") as file:
        return [float(row["Longitude"]) for row in csv.DictReader(file)]


def network(name, longitude_deg, random):
    """No two are alike, so that no cache serves one with another's geometry."""

    def place():
        east_deg = (longitude_deg + random.uniform(-30, 30) + 180) % 360 - 180
        return random.uniform(-45, 45), east_deg

    north_deg, east_deg = place()
    aim = {"aim_latitude_deg": north_deg, "aim_longitude_deg": east_deg}
    beam = Beam(name="Beam", pattern="S.672", beamwidth_deg=random.uniform(3, 8), **aim)
    stations = [
        Station(name=f"{diameter_m} m", pattern="S.580", diameter_m=diameter_m,
                **dict(zip(("latitude_deg", "longitude_deg"), place(), strict=True)))
        for diameter_m in (7.6, 1.2, 2.4)
    ]  # fmt: skip
    links = [
        Link(
            name=f"Carrier {number}",
            emission=str(random.choice(["36M0G7W", "18M0G7W", "8M25G7W"])),
            uplink=Hop(station="7.6 m", beam="Beam", frequency_mhz=13_770 + offset_mhz),
            downlink=Hop(
                station=stations[1 + number % 2].name,
                beam="Beam",
                frequency_mhz=11_470 + offset_mhz,
            ),
        )
        for number in range(CARRIERS)
        for offset_mhz in [36 * number + random.uniform(0, 20)]
    ]
    parts = {"beams": [beam], "stations": stations, "links": links}
    return Network(name=name, longitude_deg=longitude_deg, station_keeping_deg=0.1, **parts)


def crowded_orbit():
    random = np.random.default_rng(0)
    return Project(
        networks=[
            network(f"Network {number}", longitude_deg, random)
            for number, longitude_deg in enumerate([19.25, *longitudes_deg()])
        ],
        station_patterns=[StationPattern(name="S.580")],
        beam_patterns=[BeamPattern(name="S.672")],
    )


def measures():
    whole = crowded_orbit()
    tenth = whole.changed(networks=(whole.networks[0], *whole.networks[1::10]))
    source = "filed" if _FILED.is_file() else "evenly spread"
    for settings in STUDIES:

        def seconds(project, settings=settings):
            project = cold(project)
            gc.collect()
            start = time.process_time()
            run_study(project, settings)
            return time.process_time() - start

        # In turns, so that a busy spell of the machine slows both alike.
        turns = [(seconds(tenth), seconds(whole), seconds(tenth)) for _ in range(3)]
        whole_s = min(turn[1] for turn in turns)
        tenth_s = min((turn[0] + turn[2]) / 2 for turn in turns)
        yield Measure(
            f"{settings.title}, {NETWORKS:,} networks at {source} longitudes over a tenth of them",
            whole_s / tenth_s,
            "times",
            f"{whole_s:.2f} s against {tenth_s:.3f} s of processor time",
            at_most=12,
        )


if __name__ == "__main__":
    project = crowded_orbit()
    results = [run_study(project, settings) for settings in STUDIES]
    print(peak_megabytes())
