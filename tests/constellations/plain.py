"""Time steps with no short cut, written from the definitions and sharing no geometry with the
product: every satellite is placed at every step, and α is found by search."""

import numpy as np

EARTH_KM, ARC_KM = 6378.145, 42164.2


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def place_km(radius_km, latitude_deg, longitude_deg):
    lat, lon = np.broadcast_arrays(np.radians(latitude_deg), np.radians(longitude_deg))
    parts = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    return radius_km * np.stack(parts, axis=-1)


def positions_km(shell, times_s, node_shift_deg=0.0):
    a, i = EARTH_KM + shell.altitude_km, np.radians(shell.inclination_deg)
    k = 1.5 * 0.001082636 * (EARTH_KM / a) ** 2
    n = np.sqrt(398601.2 / a**3) * (1 + k * (1 - 1.5 * np.sin(i) ** 2))
    t = np.asarray(times_s)[:, None]
    node = np.radians(np.add(shell.node_deg, node_shift_deg))
    node = node - (k * n * np.cos(i) + 7.2921158553e-5) * t
    u = np.radians(shell.phase_deg) + n * (1 + k * (2 - 2.5 * np.sin(i) ** 2)) * t
    cos_node, sin_node, cos_u, sin_u = np.cos(node), np.sin(node), np.cos(u), np.sin(u)
    x = cos_node * cos_u - sin_node * sin_u * np.cos(i)
    y = sin_node * cos_u + cos_node * sin_u * np.cos(i)
    return a * np.stack([x, y, sin_u * np.sin(i)], axis=-1)


def searched_alpha_deg(view, directions, rounds=3):
    station_km = place_km(EARTH_KM, view.latitude_deg, view.longitude_deg)
    half_deg = np.degrees(np.arccos(EARTH_KM / ARC_KM / np.cos(np.radians(view.latitude_deg))))
    best_deg, reach_deg = np.zeros(len(directions)), half_deg
    for _ in range(rounds):
        tried = (best_deg[:, None] + np.linspace(-1, 1, 13) * reach_deg).clip(-half_deg, half_deg)
        arc = unit(place_km(ARC_KM, 0, view.longitude_deg + tried) - station_km)
        cosines = np.einsum("ijk,ik->ij", arc, directions)
        best_deg, reach_deg = tried[np.arange(len(tried)), cosines.argmax(axis=1)], reach_deg / 6
    return np.degrees(np.arccos(cosines.max(axis=1).clip(-1, 1)))


def epfd_db(setup, pfd_db, times_s, node_shift_deg=0.0):
    """`pfd_db` takes ranges and values of |α|."""
    view, rules, pattern = setup.view, setup.service, setup.dish.envelope
    station_km = place_km(EARTH_KM, view.latitude_deg, view.longitude_deg)
    axis = unit(place_km(ARC_KM, 0, view.gso_longitude_deg) - station_km)
    shells = [positions_km(shell, times_s, node_shift_deg) for shell in setup.shells]
    sight_km = np.concatenate(shells, axis=1) - station_km
    visible = sight_km @ station_km >= 0
    direction = unit(sight_km[visible])
    elevation_deg = np.degrees(np.arcsin(direction @ unit(station_km)))
    gain_dbi = pattern.gain_dbi(np.degrees(np.arccos((direction @ axis).clip(-1, 1))))
    alpha_deg = searched_alpha_deg(view, direction)
    level_db = pfd_db(np.linalg.norm(sight_km[visible], axis=1), alpha_deg)
    power, merit, counted = (np.zeros(visible.shape) for _ in range(3))
    power[visible] = 10 ** ((level_db + gain_dbi - pattern.peak_dbi) / 10)
    eligible = (alpha_deg >= rules.exclusion_deg) & (elevation_deg >= rules.min_elevation_deg)
    merit[visible] = eligible * (
        power[visible] if rules.selection == "strongest" else elevation_deg
    )
    serves = (np.argsort(np.argsort(-merit)) < rules.co_frequency) & (merit > 0)
    in_beam = gain_dbi > min(pattern.peak_dbi - 30, pattern.gain_dbi(rules.exclusion_deg))
    counted[visible] = {"none": 0, "all": 1, "main_beam": in_beam}[rules.others]
    total = (power * np.where(serves, 1, counted * 10 ** (rules.others_db / 10))).sum(axis=1)
    with np.errstate(divide="ignore"):
        return 10 * np.log10(total)
