"""One pair's C/I and margin, term by term, so that the other side can redo them by hand."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from coordination.antennas.beams import Bound
from coordination.interference.carriers import (
    DIRECTIONS,
    POLARISATIONS,
    Carrier,
    Direction,
    Leg,
    LegArrays,
    Place,
    site_at,
)
from coordination.interference.coupling import separation_limits_deg, side_lobe, stray_coupling
from coordination.interference.criteria import (
    Criteria,
    bandwidth_share,
    is_examination,
    isolation_table_db,
    overlap_mhz,
)
from coordination.interference.held_gain import HELD_BASIS
from coordination.interference.pairs import Entries, assess
from coordination.interference.search import search_sites
from coordination.propagation.free_space import free_space_loss_db
from coordination.units import BOLTZMANN_DBW_PER_K_HZ, to_db

_TYPE_NAMES = {"digital": "digital", "analogue": "analogue", "tv_fm": "TV-FM", "other": "other"}


class Term(NamedTuple):
    part: str
    label: str
    value: float
    unit: str
    basis: str = ""


def pair_budget(victim: Carrier, interferer: Carrier, criteria: Criteria) -> list[Term]:
    """For a victim at fixed sites. The interferer's transmitter is taken at its worst."""
    terms: list[Term] = []
    for direction in DIRECTIONS:
        if leg := victim.leg(direction):
            terms += _wanted_terms(leg, direction, victim.bandwidth_mhz)
            carrier_dbw = next(t.value for t in reversed(terms) if t.label == "Carrier C")
            terms += _interfering_terms(victim, interferer, direction, carrier_dbw, criteria)
    pairs = assess([victim], [interferer], criteria).pairs
    source = f", {_TYPE_NAMES[interferer.carrier_type]} interferer"
    return terms + margin_terms(victim, pairs, 0, criteria, source)


def _path_terms(part: str, leg: Leg, place: Place, bound: Bound) -> tuple[Term, Term, bool]:
    """The gain of the leg's beam toward a place, the loss on the way, and whether it is in view."""
    gain_dbi, range_km, visible = (each[0] for each in leg.beam.path(site_at(place), bound))
    loss_db = float(free_space_loss_db(range_km=range_km, frequency_mhz=leg.frequency_mhz))
    basis = f"“{leg.beam_name}” toward {place}"
    if leg.beam.beyond_contours(site_at(place), bound)[0]:
        basis += f", {HELD_BASIS}"
    return (
        Term(part, "+ Satellite gain", float(gain_dbi), "dBi", basis),
        Term(
            part,
            "− Free-space loss",
            loss_db,
            "dB",
            f"{range_km:.1f} km, {leg.frequency_mhz:.9g} MHz",
        ),
        bool(visible),
    )


def _wanted_terms(leg: Leg, direction: Direction, bandwidth_mhz: float) -> list[Term]:
    part = f"{direction.capitalize()}, wanted"
    beam, loss, _ = _path_terms(part, leg, leg.place, "lowest")
    aim = f"{leg.pointing_error_deg:g}° off its axis" if leg.pointing_error_deg else "on its axis"
    station = Term(
        part, "+ Station gain", leg.wanted_station_gain_dbi, "dBi", f"“{leg.station_name}” {aim}"
    )
    carrier_dbw = leg.power_dbw + station.value + beam.value - loss.value
    noise_dbw = BOLTZMANN_DBW_PER_K_HZ + float(to_db(leg.receiver_noise_k * bandwidth_mhz * 1e6))
    terms = [
        Term(part, "Power", leg.power_dbw, "dBW", "into the antenna"),
        *([station, loss, beam] if direction == "uplink" else [beam, loss, station]),
        Term(part, "Carrier C", carrier_dbw, "dBW"),
        Term(
            part,
            "Noise N",
            noise_dbw,
            "dBW",
            f"k T B, {leg.receiver_noise_k:g} K, {bandwidth_mhz:g} MHz",
        ),
        Term(part, "C/N", carrier_dbw - noise_dbw, "dB"),
    ]
    if leg.own_ci_db is not None:
        terms.append(Term(part, "Own C/I", leg.own_ci_db, "dB", "counts in C/(N+I) only"))
    return terms


def stray_terms(
    part: str, ours: Leg, theirs: Leg, direction: Direction
) -> tuple[Term, list[Term], float]:
    """The separation, the gains and the loss on an interferer's worst path, and their sum in dB."""
    ground, sky = (theirs, ours) if direction == "uplink" else (ours, theirs)
    sites = search_sites(ground, [sky.beam])
    place = Place.among(sites, int(stray_coupling(ground, sites, sky.beam).argmax()))
    heard = replace(sky, frequency_mhz=theirs.frequency_mhz)
    beam, loss, visible = _path_terms(part, heard, place, "highest")
    if not visible:
        loss = loss._replace(value=np.inf, basis=f"the satellite is below the horizon at {place}")
    site = site_at(place)
    angle_deg = float(
        separation_limits_deg(ground.memory, site, ground.beam.orbit, sky.beam.orbit)[0][0]
    )
    off_axis_deg = max(angle_deg - ground.pointing_error_deg, 0)
    gain_dbi = float(to_db(side_lobe(ground, site, sky.beam.orbit))[0])
    basis = f"“{ground.station_name}” {off_axis_deg:.3f}° off its axis"
    if gain_dbi > ground.antenna.gain_dbi(off_axis_deg) + 0.005:
        basis += ", or on a higher lobe that the tolerances reach"
    station = Term(part, "+ Station gain", gain_dbi, "dBi", basis)
    return (
        Term(part, "Separation", angle_deg, "°", f"topocentric at {place}, least with tolerances"),
        [station, loss, beam] if direction == "uplink" else [beam, loss, station],
        gain_dbi + beam.value - loss.value,
    )


def isolation_term(part: str, ours: Leg, theirs: Leg, criteria: Criteria) -> Term:
    senses = ours.polarisation, theirs.polarisation
    table_db = isolation_table_db(criteria.polarisation)
    isolation_db = float(table_db[tuple(map(POLARISATIONS.index, senses))])
    basis = " and ".join(senses) if criteria.polarisation.agreed else "none agreed"
    return Term(part, "− Polarisation isolation", isolation_db, "dB", basis)


def _interfering_terms(
    victim: Carrier,
    interferer: Carrier,
    direction: Direction,
    carrier_dbw: float,
    criteria: Criteria,
) -> list[Term]:
    part = f"{direction.capitalize()}, interfering"
    ours, theirs = victim.leg(direction), interferer.leg(direction)
    bands = LegArrays([victim], direction), LegArrays([interferer], direction)
    overlap = overlap_mhz(*bands)
    if ours is None or theirs is None or not overlap.any():
        return [Term(part, "C/I", np.inf, "dB", "the bands do not overlap")]
    separation, path, path_db = stray_terms(part, ours, theirs, direction)
    share_db = float(to_db(bandwidth_share(overlap, *bands, criteria)).item())
    isolation = isolation_term(part, ours, theirs, criteria)
    level_dbw = theirs.power_dbw + path_db + share_db - isolation.value
    if is_examination(criteria) and interferer.bandwidth_mhz < victim.bandwidth_mhz:
        spread = f"{interferer.bandwidth_mhz:g} MHz repeated to fill {victim.bandwidth_mhz:g} MHz"
    else:
        width_mhz = bands[1].equivalent_mhz[0]
        spread = f"overlap {overlap.item():.6g} MHz; power over peak density {width_mhz:.6g} MHz"
    return [
        separation,
        Term(part, "Power", theirs.power_dbw, "dBW", "into the antenna"),
        *path,
        Term(part, "+ Bandwidth adjustment", share_db, "dB", spread),
        isolation,
        Term(part, "Interference I", level_dbw, "dBW"),
        Term(part, "C/I", carrier_dbw - level_dbw, "dB"),
    ]


def _rests_on_held_gain(victim: Carrier, interferer: Carrier, criteria: Criteria) -> bool:
    skies = {"uplink": victim.uplink, "downlink": interferer.downlink}
    return any(
        term.basis.endswith(HELD_BASIS)
        for way in DIRECTIONS
        if (sky := skies[way]) and sky.beam.contour_drops_db is not None
        for term in _interfering_terms(victim, interferer, way, 0.0, criteria)
    )


def margin_terms(
    victim: Carrier, entries: Entries, row: int, criteria: Criteria, source: str = ""
) -> list[Term]:
    """From the total C/I of one row to its margin."""
    cn_db, required_db = float(entries.cn_db[row]), float(entries.required_db[row])
    objective_db = victim.cn_objective_db
    if victim.agreed_ci_db is not None:
        basis = "agreed"
    else:
        by_objective = objective_db is not None and objective_db <= cn_db
        start_db = objective_db if by_objective and objective_db is not None else cn_db
        basis = (
            f"{'C/N objective' if by_objective else 'computed C/N'} {start_db:.2f} dB "
            f"{required_db + entries.relief_db - start_db:+.2f} dB "
            f"({_TYPE_NAMES[victim.carrier_type]} victim{source})"
        )
    if entries.relief_db:
        basis += f", less the aggregate relief of {entries.relief_db:g} dB"
    terms = [
        Term("Link", "C/N", cn_db, "dB", "uplink and downlink N/C added"),
        Term("Link", "C/(N+I)", float(entries.cni_db[row]), "dB", "with the link's own C/I"),
        Term("Link", "C/I", float(entries.ci_db[row]), "dB", "uplink and downlink I/C added"),
        Term("Link", "− Required C/I", required_db, "dB", basis),
    ]
    if is_examination(criteria):
        terms.append(Term("Link", "+ Term X", float(entries.x_db[row]), "dB", "ITU examination"))
    return [*terms, Term("Link", "Margin", float(entries.margin_db[row]), "dB", "negative fails")]


def sum_budget(
    victim: Carrier, interferers: list[Carrier], criteria: Criteria, *, aggregate: bool
) -> list[Term]:
    """For a victim at fixed sites: the C/I from each carrier of a sum, then the margin."""
    found = assess([victim], interferers, criteria)
    pairs = found.pairs
    terms = [
        term
        for direction in DIRECTIONS
        if (leg := victim.leg(direction))
        for term in _wanted_terms(leg, direction, victim.bandwidth_mhz)
    ]
    for row in np.argsort(pairs.ci_db):
        basis = f"up {pairs.ci_up_db[row]:.2f} dB, down {pairs.ci_down_db[row]:.2f} dB"
        part = "C/I from" if pairs.counted[row] else "Alternative, not added"
        source = interferers[pairs.source[row]]
        label = source.label
        if _rests_on_held_gain(victim, source, criteria):
            basis += f"; a beam is {HELD_BASIS}"
        terms.append(
            Term(part, label, float(pairs.ci_db[row]), "dB", basis.replace("inf dB", "none"))
        )
    return terms + margin_terms(
        victim, found.aggregates if aggregate else found.single_entries, 0, criteria
    )
