import numpy as np
import pytest

from coordination.constellations.epfd import Service
from coordination.constellations.limits import LimitCurve
from coordination.constellations.rain import RainyLink
from coordination.constellations.sampling import sampled_sky
from coordination.constellations.shells import Shell, rigid_shells, states_at
from coordination.constellations.sky import Sightings, Viewpoint, overhead
from coordination.masks import LogNormalRain, Staircase
from tests.constellations.cases import Setup
from tests.reference.tables import read_json

CASES = read_json("ngso.json")["cases"]


def instant(inputs):
    setup = Setup.of(inputs)
    epfd_db = setup.stepped(inputs["times_s"]).epfd_db(setup.service)
    parts, index, before = [], [], 0
    for shell in setup.shells:
        (rigid,) = rigid_shells([shell])
        reach = setup.view.least_cosine(shell.radius_km, inputs["list_above_deg"])
        found = overhead(setup.view, rigid, states_at([rigid], inputs["times_s"][:1])[0], reach)
        parts.append(Sightings.of(setup.view, rigid, found))
        index += list(before + found.satellite)
        before += len(shell)
    seen = Sightings.joined(parts)
    return {
        "epfd_db": epfd_db,
        "i_over_n_db": epfd_db + setup.i_over_n_less_epfd_db,
        "index": index,
        "range_km": seen.range_km,
        "elevation_deg": np.degrees(np.arcsin(seen.elevation_sine.clip(-1, 1))),
        "off_axis_deg": seen.off_axis_deg,
        "gain_dbi": setup.dish.gain_dbi(seen),
        "pfd_db": setup.emission.pfd_db(seen),
        "latitude_deg": seen.latitude_deg,
        "alpha_deg": seen.alpha_deg,
        "delta_longitude_deg": seen.delta_longitude_deg,
        "mask_azimuth_deg": seen.mask_angles_deg[0],
        "mask_elevation_deg": seen.mask_angles_deg[1],
        "eligible": setup.service.eligible(seen).astype(int),
    }


def in_rain(link, i_over_n):
    fields = {name: value for name, value in link.items() if name not in ("rain", "couplings")}
    rain = LogNormalRain(**link["rain"])
    links = [RainyLink(rain=rain, coupling=each, **fields) for each in link["couplings"]]
    costs = [each.cost(i_over_n) for each in links]
    return {
        "rain_unavailability": links[0].rain_unavailability,
        "rain_efficiency": links[0].rain_efficiency,
        "added_unavailability": [cost.added_unavailability for cost in costs],
        "throughput_loss": [cost.throughput_loss for cost in costs],
    }


def figures(inputs, setup, law):
    found = {
        "epfd_db": law.level_db(inputs["shares"]),
        "mean_epfd_db": law.mean_db,
        "i_over_n_less_epfd_db": setup.i_over_n_less_epfd_db,
    }
    if "limit" in inputs:
        curve = LimitCurve(**{name: tuple(values) for name, values in inputs["limit"].items()})
        found["limit_db"] = curve.limit_db(inputs["shares"])
        found["margin_at_points_db"] = curve.margin_at_points(law).db
        found["margin_on_curve_db"] = curve.margin_on_curve(law).db
    if "link" in inputs:
        found |= in_rain(inputs["link"], law.raised(setup.i_over_n_less_epfd_db).estimate)
    return found


def distribution(inputs):
    setup = Setup.of(inputs)
    return figures(inputs, setup, setup.law())


def series(inputs):
    setup = Setup.of(inputs)
    reception = setup.stepped(inputs["step_s"] * np.arange(inputs["steps"]))
    return figures(inputs, setup, reception.law(setup.service))


def alpha(inputs):
    shells = [Shell.regular(**shell) for shell in inputs["shells"]]
    rules = {name: inputs[name] for name in ("exclusion_deg", "min_elevation_deg")}
    service, cdf = Service(co_frequency=1, **rules), []
    for latitude_deg in inputs["latitudes_deg"]:
        view = Viewpoint(latitude_deg=latitude_deg, longitude_deg=0, gso_longitude_deg=0)
        sky = sampled_sky(view, shells, service.min_elevation_deg, 2**13)
        counts = []
        for block in sky.blocks:
            angles_deg = np.where(service.eligible(block.seen), abs(block.seen.alpha_deg), np.inf)
            by_state = np.append(angles_deg, np.inf)[block.rows]
            counts.append((by_state[..., None] <= [*inputs["alpha_deg"], 180]).sum(axis=1))
        counts = np.concatenate(counts)
        shares = sky.time_share @ (counts / np.maximum(counts[:, -1:], 1))
        cdf += list(shares[:-1] / shares[-1])
    return {"cdf": cdf}


def link(inputs):
    order = np.argsort(inputs["i_over_n_db"])
    shares = np.array(inputs["time_share"])[order]
    above = np.minimum(np.cumsum(shares[:0:-1])[::-1], 1)
    levels_db = np.array(inputs["i_over_n_db"])[order]
    return in_rain(inputs["link"], Staircase(levels_db=levels_db, exceed_probability=above))


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_case(case):
    tasks = {task.__name__: task for task in (instant, distribution, series, alpha, link)}
    found = tasks[case["inputs"]["task"]](case["inputs"])
    for name, expected in case["expected"].items():
        assert np.shape(found[name]) == np.shape(expected), name
        error = np.abs(np.subtract(found[name], expected))
        assert np.all(error <= case["tolerance"][name]), (name, found[name], expected)
