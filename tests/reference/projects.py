"""Builds projects from the cases of ci.json and aggregate.json."""

import numpy as np

from coordination.antennas import beam_pattern
from coordination.geometry import Orbit, Sites, look_angles, off_axis_deg
from coordination.project import (
    Beam,
    BeamPattern,
    Hop,
    Link,
    Network,
    Project,
    ServiceArea,
    Station,
    StationPattern,
)
from coordination.project.patterns import GainPoint, GainTable
from coordination.project.settings.aggregate_statistics import AggregateStatisticsSettings
from coordination.propagation.free_space import free_space_loss_db

# 29 − 25 log φ down to −10 dBi whatever the dish, and S.672 with side lobes of −25 dB.
PATTERNS = {
    "station_patterns": [StationPattern(name="envelope", shape="ABCD", coefficient_c_db=29)],
    "beam_patterns": [BeamPattern(name="beam", shape="S.672", side_lobe_db=-25)],
}


def _east(longitude_deg):
    return longitude_deg if abs(longitude_deg) <= 180 else (longitude_deg + 180) % 360 - 180


def _project(networks):
    """ABCD jumps to the peak inside 1°, so for closer satellites the envelope is a table."""
    gaps_deg = [abs(_east(each.longitude_deg - networks[0].longitude_deg)) for each in networks[1:]]
    if min(gaps_deg, default=180) > 1.1:
        return Project(networks=networks, **PATTERNS)
    points = [
        GainPoint(off_axis_deg=angle_deg, gain_db=29 - 25 * np.log10(angle_deg))
        for angle_deg in np.geomspace(0.003, 10 ** (39 / 25), 1000)
    ]
    table = GainTable(levels="absolute", points=points)
    envelope = StationPattern(name="envelope", shape="table", table=table)
    return Project(networks=networks, **PATTERNS | {"station_patterns": [envelope]})


def _beam(name, given, **more):
    return Beam(
        name=name,
        pattern="beam",
        aim_latitude_deg=given["aim"][0],
        aim_longitude_deg=_east(given["aim"][1]),
        beamwidth_deg=given["beamwidth_deg"],
        peak_gain_dbi=given["peak_dbi"],
        **more,
    )


def _station(name, site, peak_dbi, **more):
    return Station(
        name=name,
        pattern="envelope",
        latitude_deg=site[0],
        longitude_deg=_east(site[1]),
        size_by="gain",
        peak_gain_dbi=peak_dbi,
        **more,
    )


def network(name, longitude_deg, links):
    """`links` are in the form of ci.json, each with an optional area and assigned band."""
    parts = {"beams": [], "stations": [], "areas": [], "links": []}
    for number, given in enumerate(links):
        up, down, area = f"up {number}", f"down {number}", ""
        if box := given.get("area"):
            area = "area {south} {north} {west} {east}".format(**box)
            if all(known.name != area for known in parts["areas"]):
                sides = {f"{side}_deg": _east(value) for side, value in box.items()}
                parts["areas"].append(ServiceArea(name=area, min_elevation_deg=0, **sides))
        parts["beams"] += [
            _beam(up, given["up_beam"], noise_temperature_k=given["sat_noise_k"]),
            _beam(down, given["down_beam"]),
        ]
        parts["stations"] += [
            _station(up, given["tx_site"], given["tx_peak_dbi"], area=area),
            _station(
                down,
                given["rx_site"],
                given["rx_peak_dbi"],
                area=area,
                noise_temperature_k=given["rx_noise_k"],
            ),
        ]
        parts["links"].append(
            Link(
                name=f"link {number}",
                bandwidth_mhz=given["bandwidth_mhz"],
                uplink=Hop(
                    station=up,
                    beam=up,
                    frequency_mhz=given["up_mhz"],
                    assigned_band_mhz=given.get("assigned_band_mhz"),
                    power_dbw=given["tx_power_dbw"],
                ),
                downlink=Hop(
                    station=down,
                    beam=down,
                    frequency_mhz=given["down_mhz"],
                    assigned_band_mhz=given.get("assigned_band_mhz"),
                    power_dbw=given["sat_power_dbw"],
                ),
            )
        )
    return Network(name=name, longitude_deg=_east(longitude_deg), **parts)


def pair_project(case):
    roles = "victim", "interferer"
    networks = [network(role, case[role]["longitude_deg"], [case[role]]) for role in roles]
    return _project(networks)


def _gain_and_loss_db(longitude_deg, beam, site, frequency_mhz):
    orbit, places = Orbit(longitude_deg), Sites(*np.transpose([beam["aim"], site]))
    range_km = look_angles(places, orbit).range_km
    sights = (places.position_km.T - orbit.position_km) / range_km[:, None]
    shape = beam_pattern(
        "S.672",
        beamwidth_deg=beam["beamwidth_deg"],
        peak_gain_dbi=beam["peak_dbi"],
        side_lobe_db=-25,
    )
    loss_db = free_space_loss_db(range_km=range_km[1], frequency_mhz=frequency_mhz)
    return float(shape.gain_dbi(off_axis_deg(*sights))), float(loss_db)


def _with_powers(longitude_deg, link):
    """From P2 = C_up g3(r) / g3(0) and γ0 = C_down / P2.

    The frequencies then cancel. Low ones keep the powers in range for a site far outside its beam.
    """
    g2, up_loss = _gain_and_loss_db(longitude_deg, link["up_beam"], link["tx_site"], 200)
    g3, down_loss = _gain_and_loss_db(longitude_deg, link["down_beam"], link["rx_site"], 100)
    up_dbw = link["p2_dbw"] + link["down_beam"]["peak_dbi"] - g3
    down_dbw = link["p2_dbw"] + link["gamma0_db"]
    return link | {
        "tx_power_dbw": up_dbw - link["tx_peak_dbi"] - g2 + up_loss,
        "sat_power_dbw": down_dbw - link["rx_peak_dbi"] - g3 + down_loss,
        "up_mhz": 200,
        "down_mhz": 100,
        "bandwidth_mhz": 36,
        "sat_noise_k": 600,
        "rx_noise_k": 150,
    }


def aggregate_project(case):
    victim = {"longitude_deg": case["victim"]["longitude_deg"], "links": [case["victim"]]}
    networks = [
        network(
            f"network {number}",
            given["longitude_deg"],
            [_with_powers(given["longitude_deg"], link) for link in given["links"]],
        )
        for number, given in enumerate([victim, *case["interferers"]])
    ]
    return _project(networks)


def aggregate_settings(case):
    lobes = case["side_lobes"]
    return AggregateStatisticsSettings(
        positions="random" if case["random_positions"] else "stated",
        side_lobes=lobes["kind"],
        gamma_shape=lobes.get("shape", 1.0),
        sigma_db=lobes.get("sigma_db", 0.0),
        exceeds_envelope_percent=100 * lobes.get("exceeds_envelope", 0.1),
        powers="adjusted",
        equal_path_losses=True,
        geocentric_angles=True,
        independent_entries=case["victim_position"] == "independent",
    )
