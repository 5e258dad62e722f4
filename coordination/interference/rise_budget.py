"""One ΔT/T, term by term."""

from collections.abc import Sequence

from coordination.interference.budget import Term, isolation_term, stray_terms
from coordination.interference.carriers import DIRECTIONS, Carrier
from coordination.interference.criteria import Criteria
from coordination.interference.triggers import NoiseRise, density_widths_mhz
from coordination.units import BOLTZMANN_DBW_PER_K_HZ, from_db, to_db


def rise_budget(
    victim: Carrier, interferers: Sequence[Carrier], rise: NoiseRise, criteria: Criteria
) -> list[Term]:
    victim = victim.pinned(receiver=rise.receiver)
    terms = []
    for way, index, symbol in zip(
        DIRECTIONS, (rise.uplink_source, rise.downlink_source), "se", strict=True
    ):
        ours, part = victim.leg(way), way.capitalize()
        if ours is None:
            continue
        if index < 0 or (theirs := interferers[index].leg(way)) is None:
            terms.append(Term(part, f"ΔT{symbol}", 0.0, "K", "no carrier in view overlaps"))
            continue
        width_hz = 1e6 * density_widths_mhz(interferers, way, criteria)[index]
        density_db = theirs.power_dbw - float(to_db(width_hz))
        separation, path, path_db = stray_terms(part, ours, theirs, way)
        isolation = isolation_term(part, ours, theirs, criteria)
        rise_k = float(from_db(density_db + path_db - isolation.value - BOLTZMANN_DBW_PER_K_HZ))
        terms += [
            separation,
            Term(part, "Power density", density_db, "dB(W/Hz)", interferers[index].label),
            *path,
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
        rise_k = rise.transmission_gain * rise.satellite_rise_k + rise.link_station_rise_k
        terms += [
            Term(
                "Link",
                "γ",
                float(to_db(rise.transmission_gain)),
                "dB",
                "filed" if filed else "C down over C up",
            ),
            Term("Link", "ΔT", rise_k, "K", "γ ΔTs + ΔTe"),
            Term("Link", "T", rise.link_noise_k, "K", "filed" if filed else "γ Ts + Te"),
            Term("Link", "ΔT/T", rise.link_percent, "%"),
        ]
    return terms
