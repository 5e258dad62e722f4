"""One ΔT/T between like directions, term by term."""

import math
from dataclasses import replace

from coordination.interference.budget import Term, isolation_term, separation_term, stray_path
from coordination.interference.carrier_table import Carriers
from coordination.interference.carriers import DIRECTIONS, Carrier, Place
from coordination.interference.criteria import Criteria, is_examination
from coordination.interference.triggers import NoiseRises, density_widths_mhz, shared_middle_mhz
from coordination.units import BOLTZMANN_DBW_PER_K_HZ, from_db, to_db


def rise_budget(
    victims: Carriers,
    interferers: Carriers,
    rises: NoiseRises,
    row: int,
    criteria: Criteria,
    *,
    at_links_site: bool,
) -> list[Term]:
    """The receiver is at the site that is worst for the downlink, or else for the whole link."""
    rise = rises.at(row)
    victim = victims[int(rise.victim)]
    links_site = _site(victim, rise.latitude_deg.item(), rise.longitude_deg.item())
    site, down_source = links_site, int(rise.downlink_source)
    if not at_links_site:
        site = _site(victim, rise.station_latitude_deg.item(), rise.station_longitude_deg.item())
        down_source = int(rise.station_source)
    victim = victim.pinned(receiver=site)
    terms = []
    for way, index, symbol in zip(
        DIRECTIONS, (int(rise.uplink_source), down_source), "se", strict=True
    ):
        ours, part = victim.leg(way), way.capitalize()
        if ours is None:
            continue
        if index < 0 or (theirs := interferers[index].leg(way)) is None:
            terms.append(Term(part, f"ΔT{symbol}", 0.0, "K", "no carrier in view overlaps"))
            continue
        is_its_network = interferers.network == interferers.network[index]
        widths_mhz = density_widths_mhz(interferers.take(is_its_network), way, criteria)
        width_hz = 1e6 * widths_mhz[is_its_network[:index].sum()]
        density_db = theirs.power_dbw - float(to_db(width_hz))
        middle_mhz = shared_middle_mhz(
            victims.leg(way).at(rise.victim), interferers.leg(way).at(index)
        )
        loss_mhz = float(middle_mhz) if is_examination(criteria) else theirs.frequency_mhz
        path = stray_path(part, ours, replace(theirs, frequency_mhz=loss_mhz), way)
        isolation = isolation_term(part, ours, theirs, criteria)
        rise_k = float(
            from_db(density_db + path.gain_db - isolation.value - BOLTZMANN_DBW_PER_K_HZ)
        )
        terms += [
            separation_term(part, path),
            Term(part, "Power density", density_db, "dB(W/Hz)", interferers[index].label),
            *path.terms,
            isolation,
            Term(part, "− Boltzmann's constant", BOLTZMANN_DBW_PER_K_HZ, "dB(W/K/Hz)"),
            Term(part, f"ΔT{symbol}", rise_k, "K"),
            Term(
                part,
                f"ΔT{symbol}/T{symbol}",
                100 * rise_k / ours.receiver_noise_k,
                "%",
                f"{ours.receiver_noise_k:g} K",
            ),
        ]
    if victim.uplink and victim.downlink:
        filed = bool(victim.filed_noise)
        rise_k = float(rise.transmission_gain * rise.satellite_rise_k + rise.link_station_rise_k)
        if site != links_site:
            basis = f"at {links_site}, the worst site for the whole link"
            terms.append(Term("Link", "ΔTe", float(rise.link_station_rise_k), "K", basis))
        unjudged = "" if filed or at_links_site else "not judged: γ and T were not filed"
        terms += [
            Term(
                "Link",
                "γ",
                float(to_db(rise.transmission_gain)),
                "dB",
                "filed" if filed else "C down over C up",
            ),
            Term("Link", "ΔT", rise_k, "K", "γ ΔTs + ΔTe"),
            Term("Link", "T", float(rise.link_noise_k), "K", "filed" if filed else "γ Ts + Te"),
            Term("Link", "ΔT/T", float(rise.link_percent), "%", unjudged),
        ]
    return terms


def _site(victim: Carrier, latitude_deg: float, longitude_deg: float) -> Place | None:
    if victim.downlink is None or math.isnan(latitude_deg):
        return None
    return Place(latitude_deg, longitude_deg, victim.downlink.place.height_m)
