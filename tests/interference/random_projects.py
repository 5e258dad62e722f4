"""Small projects that hold everything the engine treats apart, drawn from a seed."""

import numpy as np

from coordination.project import Beam, Hop, Link, Network, ServiceArea, Station, StationPattern
from tests.interference.scenes import project

EMISSIONS = ["36M0G7W", "9M00G7W", "2M00G7W", "2M00G7W", "18M0F8W", "500KF3E", "4M00D7W"]


def random_link(random, name):
    def one_of(*values):
        return values[random.integers(len(values))]

    def hop(base_mhz, power_dbw):
        return Hop(
            station=one_of("typical", "typical", "typical", "small", "fixed"),
            beam=one_of("wide", "wide", "narrow", "flat"),
            frequency_mhz=base_mhz + one_of(0.0, 0.0, 10.0, 45.0),
            assigned_band_mhz=one_of(None, 36.0),
            power_dbw=power_dbw + random.uniform(-12, 6),
            peak_density_excess_db=one_of(0.0, 0.0, 4.0),
            polarisation=one_of("any", "RHCP", "LHCP"),
        )

    return Link(
        name=name,
        path=one_of("bent_pipe", "bent_pipe", "uplink", "downlink", "downlink"),
        emission=one_of(*EMISSIONS),
        uplink=hop(14_250, 10),
        downlink=hop(11_950, 12),
        cn_objective_db=one_of(None, 0.0, *random.uniform(4, 18, 3)),
        objective_allows_for_interference=one_of(False, True),
        required_ci_db=one_of(*[None] * 7, 20.0),
        alternative_group=one_of("", "a", "a", "b"),
    )


def with_alternatives(random, link):
    """As in a filing: the same paths and band, with other emissions and powers."""
    yield link
    for number in range(random.integers(3) * bool(link.alternative_group)):
        hops = {
            way: hop.changed(power_dbw=hop.power_dbw + random.uniform(-8, 3))
            for way, hop in (("uplink", link.uplink), ("downlink", link.downlink))
        }
        emission = str(random.choice([link.emission, *EMISSIONS[:3]]))
        yield link.changed(name=f"{link.name}.{number}", emission=emission, **hops)


def random_network(random, name, longitude_deg):
    north, east = random.uniform(10, 20), random.uniform(-5, 5)
    site = {"latitude_deg": north, "longitude_deg": east, "pattern": "S.580"}
    aim = {"aim_latitude_deg": north + 1, "aim_longitude_deg": east}
    links = [random_link(random, f"link {number}") for number in range(3)]
    return Network(
        name=name,
        longitude_deg=longitude_deg,
        station_keeping_deg=float(random.choice([0, 0.1])),
        protection_date=str(random.choice(["", "2001-01-01", "2010-01-01", "2020-01-01"])),
        areas=[
            ServiceArea(
                name="area",
                south_deg=north - 6,
                north_deg=north + 6,
                west_deg=east - 8,
                east_deg=east + 8,
            )
        ],
        beams=[
            Beam(name="wide", pattern="spot", beamwidth_deg=random.uniform(2, 4), **aim),
            Beam(name="narrow", pattern="spot", beamwidth_deg=0.7, **aim),
            Beam(name="flat", pattern="flat", peak_gain_dbi=30.0),
        ],
        stations=[
            Station(name="typical", area="area", diameter_m=2.4, **site),
            Station(name="small", area="area", diameter_m=0.9, pointing_error_deg=0.1, **site),
            Station(name="fixed", diameter_m=4.5, **site),
        ],
        links=[each for link in links for each in with_alternatives(random, link)],
    )


def random_project(seed, convention):
    """No two are over 6° apart, so Resolution 762 clears nothing."""
    random = np.random.default_rng(seed)
    places_deg = 0.0, random.uniform(1, 3), random.uniform(-3, -1.5)
    return project(
        *map(random_network, [random] * 3, "ABC", places_deg),
        patterns=[StationPattern(name="S.580")],
        convention=convention,
        polarisation={"agreed": bool(random.integers(2))},
    )
