"""Study: the power flux-density of each downlink at the ground, against its angle of arrival."""

from collections.abc import Iterator, Sequence

from coordination.antennas.beams import GroundBeam
from coordination.interference.arc import Band, shared
from coordination.interference.carriers import Carrier, Leg, Place, site_at
from coordination.interference.emission_limits import (
    FluxProfile,
    FluxShape,
    best_aimed,
    flux_profile,
    has_one_gain,
)
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.limit_bands import REGION_SETS
from coordination.project.naming import some_names
from coordination.project.settings.flux_density import FluxDensitySettings
from coordination.results import limit_checks
from coordination.results.limit_checks import Check, Curves, Step, some_links
from coordination.results.result import Axis, Column, Result
from coordination.results.sources import defaults_or_edited
from coordination.results.wording import at_most_some, counted, decibels
from coordination.scene.resolving import Scene

_ANGLE = "Angle of arrival"


class _Checker:
    """Holds the links of one network to the limits of the Regions that it serves."""

    def __init__(self, scene: Scene, settings: FluxDensitySettings) -> None:
        self._memory, self._settings = scene.memory, settings
        served = set(scene.project.network(settings.network).regions)
        self.limits = [row for row in settings.limits if served & set(row.regions)]
        self._appendix_30b = [
            (row.low_mhz, row.high_mhz)
            for row in scene.project.rules.triggers.plans
            if (row.appendix, row.direction) == ("30B", "downlink")
        ]
        self._curves: dict[tuple[GroundBeam, int], Curves] = {}
        self._laid: dict[int, tuple[GroundBeam, FluxProfile]] = {}

    def may_cut(self, carrier: Carrier, leg: Leg) -> bool:
        """Whether the Rule of Procedure on No. 21.16 is open to the link."""
        band = carrier.band_mhz("downlink")
        return bool(leg.beam.steering_area and band and not shared([band], self._appendix_30b))

    def judged(self, carrier: Carrier, leg: Leg, row: int) -> Check:
        is_cut = self._settings.steered_density_is_cut and self.may_cut(carrier, leg)
        return (self.at_best_aim if is_cut else self.at_worst_aim)(carrier, leg, row)

    def at_worst_aim(self, carrier: Carrier, leg: Leg, row: int) -> Check:
        return Check(carrier, leg, self._against(leg.beam, row))

    def at_best_aim(self, carrier: Carrier, leg: Leg, row: int) -> Check:
        beam = best_aimed(self._memory, leg.beam, self._shape(row))
        return Check(carrier, leg, self._against(beam, row))

    def _shape(self, row: int) -> FluxShape:
        return FluxShape(self.limits[row].shape, self.limits[row].rise_db)

    def _against(self, beam: GroundBeam, row: int) -> Curves:
        if (beam, row) not in self._curves:
            limit, shape = self.limits[row], self._shape(row)
            profile = flux_profile(self._memory, beam, shape)
            limits_db = limit.level_db + shape.above_lowest_db(profile.arrival_deg)
            tightest = limit_checks.tightest_place(profile.flux_db, limits_db)
            curves = Curves(limit, profile.arrival_deg, profile.flux_db, limits_db, tightest)
            self._curves[beam, row], self._laid[id(curves)] = curves, (beam, profile)
        return self._curves[beam, row]

    def place(self, check: Check) -> Place:
        profile, row = self._laid[id(check.curves)][1], check.curves.tightest
        return Place(float(profile.latitude_deg[row]), float(profile.longitude_deg[row]))

    def steps(self, check: Check) -> list[Step]:
        (beam, profile), row = self._laid[id(check.curves)], check.curves.tightest
        aim = "" if beam is check.leg.beam else f", aimed at {Place.among(beam.aim, 0)}"
        gain_dbi = float(profile.gain_dbi[row])
        return [
            (f"Beam gain toward {self.place(check)}{aim}", gain_dbi, "dBi"),
            ("Range", float(profile.range_km[row]), "km"),
            ("Spreading, −10 log 4πd²", check.gain_db - gain_dbi, "dB(1/m²)"),
        ]

    def why_unchecked(self, band: Band) -> str:
        for row in self._settings.limits:
            if shared([band], [(row.low_mhz, row.high_mhz)]) and row not in self.limits:
                regions = f"Region{'s' * (len(row.regions) > 1)} {REGION_SETS[row.regions]}"
                return f"the limit there is for {regions}, which the network does not serve"
        return ""

    def held_gain_warnings(self, checks: Sequence[Check]) -> Iterator[str]:
        for name, check in {each.leg.beam_name: each for each in reversed(checks)}.items():
            place = self.place(check)
            if self._laid[id(check.curves)][0].beyond_contours(site_at(place), "highest")[0]:
                yield (
                    f"{check.carrier.network} ▸ {name}: its tightest place, {place}, is beyond "
                    "its last contour, whose level is held. The true margin may be larger."
                )


def run(project: Project, settings: FluxDensitySettings, progress: Progress) -> Result:
    scene = Scene(project)
    carriers = limit_checks.chosen_carriers(scene, settings.network, settings.link, "downlink")
    checker = _Checker(scene, settings)
    checks, unchecked = limit_checks.checks_of(
        carriers, "downlink", checker.limits, checker.judged, progress
    )
    steered = [each.carrier for each in checks if checker.may_cut(each.carrier, each.leg)]
    at_best, at_worst = (
        {
            each.carrier.name: each.margin_db
            for each in limit_checks.checks_of(steered, "downlink", checker.limits, at, progress)[0]
        }
        for at in (checker.at_best_aim, checker.at_worst_aim)
    )
    places = list(map(checker.place, checks))
    more = [
        Column("Beam", [each.leg.beam_name for each in checks]),
        Column("Latitude", [place.latitude_deg for place in places], "°N"),
        Column("Longitude", [place.longitude_deg for place in places], "°E"),
    ]
    if steered:
        cuts_db = {name: max(0.0, -margin_db) for name, margin_db in at_worst.items()}
        more += [
            Column("Margin at the best aim", [at_best.get(c.carrier.name) for c in checks], "dB"),
            Column("Cut at the worst aim", [cuts_db.get(c.carrier.name) for c in checks], "dB"),
        ]
    saved = [each for each in steered if at_worst[each.name] < 0 <= at_best[each.name]]
    warnings = [
        *([_steering_warning(saved, at_worst, settings)] if saved else []),
        *_one_gain_warnings(checks),
        *checker.held_gain_warnings(checks),
        *limit_checks.warnings(checks, unchecked, "downlink", checker.why_unchecked),
        *limit_checks.co_frequency_warnings(checks, "downlink"),
        *scene.warnings,
    ]
    summary = limit_checks.summary(checks, unchecked, "downlink", "the flux-density limits")
    if saved and settings.steered_density_is_cut:
        summary += f" Density must be cut at some aims for {counted(len(saved), 'downlink')}."
    x_axis, beam = Axis(_ANGLE, "°", limits=(0, 90)), ("Beam", lambda each: each.leg.beam_name)
    return Result(
        summary,
        limit_checks.figures(checks),
        limit_checks.plots(checks, x_axis, "Highest flux-density", "dB(W/m² per {})"),
        limit_checks.tables(checks, _ANGLE, "W/m²", more, checker.steps, beam),
        at_most_some(warnings),
        _assumptions(settings),
    )


def _one_gain_warnings(checks: Sequence[Check]) -> Iterator[str]:
    """An import lays a beam so until its contours arrive."""
    failing = {each.leg.beam_name: each.leg.beam for each in checks if each.margin_db < 0}
    if names := [name for name, beam in failing.items() if has_one_gain(beam)]:
        yield (
            f"{some_names(names)}: the peak gain is taken all over the Earth, down to the horizon. "
            "With the real contours, links that exceed the limit at low angles may keep to it."
        )


def _steering_warning(
    saved: Sequence[Carrier], at_worst_db: dict[str, float], settings: FluxDensitySettings
) -> str:
    cut = decibels(-min(at_worst_db[each.name] for each in saved))
    start = f"{some_links(saved)} keeps to the limit at some aims of its steerable beam only."
    if settings.steered_density_is_cut:
        return f"{start} At the others its density must be cut, by up to {cut}."
    return (
        f"{start} It passes if the filing states how density is cut, by up to {cut}, at the "
        "others: then tick “Steerable beams cut their density”."
    )


def _assumptions(settings: FluxDensitySettings) -> list[str]:
    table = "No. 21.16 and Table 21-4 of the Radio Regulations, edition of 2024"
    steering = "A steerable beam is at its worst aim."
    if settings.steered_density_is_cut:
        steering = (
            "A steerable beam is at its best aim, save in a band of Appendix 30B (Rule of "
            "Procedure on No. 21.16, edition of 2021)."
        )
    return [
        f"Limits: {defaults_or_edited(table, settings, 'limits')}. A row holds if the network "
        "serves one of its Regions.",
        "Each carrier counts alone, in free space, over all the ground and sea that sees the "
        f"satellite. Station keeping, inclination and pointing are at their worst. {steering}",
    ]
