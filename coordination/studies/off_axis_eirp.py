"""Study: the e.i.r.p. density of each transmitting station off its axis, against a mask."""

import math
from functools import cache

import numpy as np

from coordination.antennas.envelope import Envelope
from coordination.geometry import Orbit, look_angles
from coordination.interference import emission_limits
from coordination.interference.carriers import Carrier, Leg, Place, site_at
from coordination.interference.emission_limits import OffAxisMask, off_axis_gains_dbi
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.settings.off_axis_eirp import RULES, OffAxisEirpSettings
from coordination.results import limit_checks
from coordination.results.limit_checks import Check, Curves, Step, some_links
from coordination.results.result import Axis, Column, Result
from coordination.results.sources import defaults_or_edited
from coordination.results.wording import at_most_some, counted, decibels
from coordination.scene.resolving import Scene

_ANGLE = "Off axis"
_SOURCES = {
    "s524": "Recommendation ITU-R S.524-9, taken at second hand",
    "article_22": "Nos. 22.26 and 22.32 of the Radio Regulations, edition of 2024",
    "fcc": "47 CFR 25.218(d) and (f) of 2016 to 2018, for digital carriers in the plane tangent to "
    "the arc; the band edges were not checked",
}
_BINDS_FROM = "2000-06-02"  # No. 22.30.
_KU_MHZ, _KA_MHZ = (12_750, 14_500), (29_500, 30_000)


def run(project: Project, settings: OffAxisEirpSettings, progress: Progress) -> Result:
    scene, rule = Scene(project), RULES[settings.rule]
    is_article_22 = settings.rule == "article_22"
    carriers = limit_checks.chosen_carriers(
        scene, settings.network, settings.link, "uplink", roaming=is_article_22
    )
    rows = [row for row in settings.limits if row.rule == settings.rule]

    @cache
    def curves(antenna: Envelope, pointing_error_deg: float, number: int) -> Curves:
        row = rows[number]
        mask = OffAxisMask(row.start_deg, row.level_db, row.last_from_deg, row.last_db)
        angles_deg, gains_dbi = off_axis_gains_dbi(scene.memory, antenna, pointing_error_deg, mask)
        gains_dbi = np.minimum(gains_dbi + settings.excess_db, antenna.peak_dbi)
        limits_db = mask.limit_db(angles_deg) - 10 * math.log10(settings.stations_at_once)
        tightest = limit_checks.tightest_place(gains_dbi, limits_db)
        return Curves(row, angles_deg, gains_dbi, limits_db, tightest)

    @cache
    def elevation_at_deg(place: Place, orbit: Orbit) -> float:
        return float(look_angles(site_at(place), orbit).elevation_deg[0])

    def allowance_db(carrier: Carrier, leg: Leg, number: int) -> float:
        low_mhz, high_mhz = rows[number].low_mhz, rows[number].high_mhz
        if _KU_MHZ[0] <= low_mhz and high_mhz <= _KU_MHZ[1]:
            density_dbw = emission_limits.power_in_band_dbw(leg, carrier.bandwidth_mhz, 40)
            return emission_limits.ku_allowance_db(
                is_telecommand=settings.telecommand,
                is_tv_fm=carrier.carrier_type == "tv_fm",
                has_dispersal=settings.energy_dispersal,
                whole_over_density_db=leg.power_dbw - density_dbw,
            )
        if _KA_MHZ[0] <= low_mhz and high_mhz <= _KA_MHZ[1]:
            return emission_limits.ka_allowance_db(
                is_telecommand=settings.telecommand,
                elevation_deg=emission_limits.highest_elevation_deg(
                    scene.memory, leg.area, leg.beam.orbit
                )
                if leg.area
                else elevation_at_deg(leg.place, leg.beam.orbit),
            )
        return 0.0

    def check(carrier: Carrier, leg: Leg, number: int) -> Check:
        allowed_db = allowance_db(carrier, leg, number) if is_article_22 else 0.0
        return Check(carrier, leg, curves(leg.antenna, leg.pointing_error_deg, number), allowed_db)

    def steps(found: Check) -> list[Step]:
        return [("Antenna gain there", found.gain_db, "dBi")]

    def is_bound(carrier: Carrier) -> bool:
        return not (is_article_22 and carrier.uplink and "" < carrier.protection_date < _BINDS_FROM)

    bound = list(filter(is_bound, carriers))
    unbound = len(carriers) - len(bound)
    checks, unchecked = limit_checks.checks_of(bound, "uplink", rows, check, progress)
    more = [Column("Station", [each.leg.station_name for each in checks])]
    if is_article_22:
        more.append(Column("Allowance", [each.allowance_db for each in checks], "dB"))
    warnings = list(limit_checks.warnings(checks, unchecked, "uplink"))
    not_digital = [each.carrier for each in checks if each.carrier.carrier_type != "digital"]
    if settings.rule == "fcc" and not_digital:
        warnings.append(
            f"{some_links(not_digital)} is not digital; the default limits of {rule} are for "
            "digital ones."
        )
    summary = limit_checks.summary(checks, unchecked, "uplink", rule)
    if unbound:
        summary = summary if checks or unchecked else "Nothing was checked."
        summary += (
            f" Article 22 does not bind {counted(unbound, 'uplink')} filed before 2 June 2000 "
            "(No. 22.30)."
        )
    station = ("Station", lambda each: each.leg.station_name)
    return Result(
        summary,
        limit_checks.figures(checks),
        limit_checks.plots(checks, Axis(_ANGLE, "°", log=True), "E.i.r.p. density", "dB(W/{})"),
        limit_checks.tables(checks, _ANGLE, "W", more, steps, station),
        at_most_some([*warnings, *scene.warnings]),
        _assumptions(settings),
    )


def _assumptions(settings: OffAxisEirpSettings) -> list[str]:
    assumptions = [
        f"Limits: {defaults_or_edited(_SOURCES[settings.rule], settings, 'limits')}.",
        "The level is one carrier's peak power in the reference band plus the co-polar gain, "
        "in clear sky, with the pointing error at its worst.",
        f"Antennas are {decibels(settings.excess_db)} above their patterns, but never above "
        f"their peak gain. Stations at once on a frequency: {settings.stations_at_once:,}.",
    ]
    if settings.rule == "article_22":
        television = "with energy dispersal (No. 22.27)"
        if not settings.energy_dispersal:
            television = "without energy dispersal (No. 22.28)"
        allowances = (
            "every link is taken as telecommand or ranging (Nos. 22.31 and 22.34)"
            if settings.telecommand
            else f"TV-FM {television}; low elevation at 29.5-30 GHz (No. 22.38), taken where a "
            "station's area sees the satellite highest"
        )
        assumptions.append(
            f"Allowances: {allowances}. The limits do not bind antennas from before 2 June 2000, "
            "and may not serve to assess interference between geostationary networks."
        )
    return assumptions
