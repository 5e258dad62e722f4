"""A million angles and gains, and a million carrier pairs, against the bare NumPy kernel."""

import numpy as np

from coordination.antennas import station_pattern
from coordination.geometry import off_axis_deg
from coordination.interference.pairs import assess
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
from coordination.scene.resolving import Scene
from tests.benchmarks.measure import (
    COUNT,
    Measure,
    best_seconds,
    cold,
    kernel_seconds,
    unit_vectors,
)


def crowded_arc(generator):
    """40 networks of 50 carriers that all overlap, each carrier with two sites of its own."""
    networks = []
    for number in range(40):
        beams = [
            Beam(
                name=f"beam {n}",
                pattern="beam",
                aim_latitude_deg=generator.uniform(-30, 30),
                beamwidth_deg=5,
            )
            for n in range(4)
        ]
        stations = [
            Station(
                name=f"station {n}",
                pattern="dish",
                latitude_deg=generator.uniform(-30, 30),
                longitude_deg=generator.uniform(-20, 20),
                diameter_m=generator.choice([1.2, 1.8, 2.4, 3.8, 4.5, 9.0]),
            )
            for n in range(100)
        ]
        links = [
            Link(
                name=f"link {n}",
                bandwidth_mhz=generator.uniform(9, 36),
                uplink=Hop(
                    station=f"station {2 * n}",
                    beam=f"beam {n % 2}",
                    frequency_mhz=14_250 + n % 4,
                    power_dbw=generator.uniform(0, 20),
                ),
                downlink=Hop(
                    station=f"station {2 * n + 1}",
                    beam=f"beam {2 + n % 2}",
                    frequency_mhz=11_950 + n % 4,
                    power_dbw=generator.uniform(0, 20),
                ),
            )
            for n in range(50)
        ]
        longitude_deg = 2 * (number % 20) + number // 20 - 20
        networks.append(
            Network(
                name=f"network {number}",
                longitude_deg=longitude_deg,
                station_keeping_deg=0.05,
                beams=beams,
                stations=stations,
                links=links,
            )
        )
    patterns = {
        "station_patterns": [StationPattern(name="dish")],
        "beam_patterns": [BeamPattern(name="beam")],
    }
    return Project(networks=networks, **patterns)


def run():
    generator = np.random.default_rng(0)
    first, second = unit_vectors(generator)
    pattern = station_pattern("S.580-6", peak_gain_dbi=50)
    project = crowded_arc(generator)

    def whole_pairs():
        carriers = Scene(cold(project)).all_carriers()
        pairs = assess(carriers[:1000], carriers[1000:], project.rules).pairs
        assert len(pairs) == COUNT
        return pairs.ci_of_db("uplink"), pairs.ci_of_db("downlink"), pairs.ci_db, pairs.margin_db

    bare_s = kernel_seconds()
    gains_s = best_seconds(lambda: pattern.gain_dbi(off_axis_deg(first, second)), 30)
    pairs_s = best_seconds(whole_pairs, 8)
    return [
        Measure(
            label,
            seconds / bare_s,
            "times",
            f"{1000 * seconds:.1f} ms against {1000 * bare_s:.1f} ms",
            at_most=limit,
        )
        for label, seconds, limit in [
            ("a million angles and gains", gains_s, 2),
            ("a million carrier pairs", pairs_s, 25),
        ]
    ]
