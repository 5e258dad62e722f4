"""One ΔT/T, term by term."""

from coordination.interference.budget import Term, isolation_term, separation_term, stray_path
from coordination.interference.carrier_table import Carriers
from coordination.interference.carriers import DIRECTIONS
from coordination.interference.criteria import Criteria
from coordination.interference.triggers import NoiseRises, density_widths_mhz
from coordination.units import BOLTZMANN_DBW_PER_K_HZ, from_db, to_db


def rise_budget(
    victims: Carriers, interferers: Carriers, rises: NoiseRises, row: int, criteria: Criteria
) -> list[Term]:
    rise = rises.at(row)
    victim = victims[int(rise.victim)].pinned(receiver=rises.receiver(row, victims))
    terms = []
    for way, index, symbol in zip(
        DIRECTIONS, (int(rise.uplink_source), int(rise.downlink_source)), "se", strict=True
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
        path = stray_path(part, ours, theirs, way)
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
            Term("Link", "ΔT/T", float(rise.link_percent), "%"),
        ]
    return terms
