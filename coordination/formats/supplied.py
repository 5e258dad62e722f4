"""What stands in where a file gives no value. Every format takes the same, and marks it."""

from typing import Any

from coordination.formats.reading import build
from coordination.geometry import Orbit, Sites, look_angles
from coordination.project import Beam, Network, ServiceArea
from coordination.project.assumed import marks

STATION_KEEPING_DEG = 0.1
SATELLITE_NOISE_K = 500.0
STATION_NOISE_K = 150.0
STATION_PATTERN = "AP8"
EDGE_OF_COVERAGE_DB = 3.0

FLAT_BEAM = "a beam with the same gain over the whole Earth"
BEAM_NOISE = f"a noise temperature of {SATELLITE_NOISE_K:g} K at the satellite"
STATION_NOISE = f"a noise temperature of {STATION_NOISE_K:g} K at the station"
PATTERN = "the station pattern of Appendix 8"
ANYWHERE = "a site anywhere in the beam"
_ORBIT = {
    "station_keeping_deg": (STATION_KEEPING_DEG, f"station keeping of ±{STATION_KEEPING_DEG:g}°"),
    "inclination_deg": (0.0, "no inclination"),
}


def new_network(place: str, /, **stated: Any) -> Network:
    gaps = {name: each for name, each in _ORBIT.items() if name not in stated}
    values = {name: value for name, (value, _) in gaps.items()}
    assumed = marks({name: note for name, (_, note) in gaps.items()})
    return build(Network, place, **stated, **values, assumed=assumed)


def coverage_of(beam: Beam, below_peak_db: float = EDGE_OF_COVERAGE_DB) -> ServiceArea:
    """Where a station with no site may stand. It follows the beam when that is given a shape."""
    depth = "" if below_peak_db == EDGE_OF_COVERAGE_DB else f" to −{below_peak_db:g} dB"
    name = f"{beam.name[:90].strip()} coverage{depth}"
    return build(
        ServiceArea, "", name=name, shape="contour", beam=beam.name, contour_db=below_peak_db
    )


def stated_site(beam: Beam, satellite_deg: float) -> dict[str, float]:
    """Of a station that is anywhere in the beam, for the studies that ask for one."""
    aim = Sites(beam.aim_latitude_deg, beam.aim_longitude_deg)
    if look_angles(aim, Orbit(satellite_deg)).elevation_deg[0] < ServiceArea().min_elevation_deg:
        return {"latitude_deg": 0.0, "longitude_deg": satellite_deg}
    return {"latitude_deg": beam.aim_latitude_deg, "longitude_deg": beam.aim_longitude_deg}
