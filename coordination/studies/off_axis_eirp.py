"""Study: the e.i.r.p. density of each transmitting station off its axis, against a mask."""

import math
from dataclasses import replace

import numpy as np

from coordination.interference.carriers import Carrier, Leg
from coordination.interference.emission_limits import OffAxisMask, off_axis_gains_dbi
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.settings.off_axis_eirp import RULES, OffAxisEirpSettings, OffAxisLimit
from coordination.results import limit_checks
from coordination.results.limit_checks import Check, Step
from coordination.results.result import Axis, Column, Result
from coordination.results.wording import at_most_some, decibels
from coordination.scene.resolving import Scene

_ANGLE = "Off axis"
_SOURCES = {
    "s524": "The defaults were not checked against the ITU text.",
    "article_22": "The defaults are Nos. 22.26 and 22.32, as amended up to WRC-07. They may not "
    "serve to assess interference between geostationary networks.",
    "fcc": "The defaults are paragraphs (d) and (f), for digital carriers in the plane tangent to "
    "the arc, in the text of 2016 to 2018; their band edges were not checked.",
}


def run(project: Project, settings: OffAxisEirpSettings, progress: Progress) -> Result:
    scene, rule = Scene(project), RULES[settings.rule]
    carriers = limit_checks.chosen_carriers(scene, settings.network, settings.link)
    sharing_db = 10 * math.log10(settings.stations_at_once)
    curves: dict[tuple[object, ...], Check] = {}

    def check(carrier: Carrier, leg: Leg, row: OffAxisLimit) -> Check:
        if (key := (leg.antenna, leg.pointing_error_deg, row)) not in curves:
            mask = OffAxisMask(row.start_deg, row.level_db, row.last_from_deg, row.last_db)
            angles_deg, gains_dbi = off_axis_gains_dbi(
                leg.memory, leg.antenna, leg.pointing_error_deg, mask
            )
            gains_dbi = np.minimum(gains_dbi + settings.excess_db, leg.antenna.peak_dbi)
            limits_db = mask.limit_db(angles_deg) - sharing_db
            tightest = limit_checks.tightest_place(gains_dbi, limits_db)
            curves[key] = Check(carrier, leg, row, angles_deg, gains_dbi, limits_db, tightest)
        return replace(curves[key], carrier=carrier, leg=leg)

    def steps(found: Check) -> list[Step]:
        return [("Antenna gain there", float(found.gains_db[found.tightest]), "dBi")]

    rows = [row for row in settings.limits if row.rule == settings.rule]
    checks, unchecked = limit_checks.checks_of(carriers, "uplink", rows, check, progress)
    stations = Column("Station", [each.leg.station_name for each in checks])
    not_digital = [
        f"{each.carrier.label} is not digital; the default limits of {rule} are for digital ones."
        for each in checks
        if settings.rule == "fcc" and each.carrier.carrier_type != "digital"
    ]
    return Result(
        limit_checks.summary(checks, unchecked, "uplink", rule),
        limit_checks.figures(checks),
        limit_checks.plots(checks, Axis(_ANGLE, "°", log=True), "E.i.r.p. density", "dB(W/{})"),
        [limit_checks.table(checks, _ANGLE, "W", [stations], steps)],
        at_most_some(
            [*limit_checks.warnings(checks, unchecked, "uplink"), *not_digital, *scene.warnings]
        ),
        [
            f"Limits: this study's table for {rule}. {_SOURCES[settings.rule]}",
            "The level is one carrier's peak power in the reference band plus the co-polar gain, "
            "in clear sky, with the pointing error at its worst.",
            f"Antennas are {decibels(settings.excess_db)} above their patterns, but never above "
            f"their peak gain. Stations at once on a frequency: {settings.stations_at_once:,}.",
        ],
    )
