"""Study: the power flux-density of each downlink at the ground, against its angle of arrival."""

from collections.abc import Iterator, Sequence

from coordination.interference.carriers import Carrier, Leg, Place, site_at
from coordination.interference.emission_limits import FluxProfile, flux_limit_db, flux_profile
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.settings.flux_density import FluxDensitySettings, FluxLimit
from coordination.results import limit_checks
from coordination.results.limit_checks import Check, Step
from coordination.results.result import Axis, Column, Result
from coordination.results.wording import at_most_some
from coordination.scene.resolving import Scene

_ANGLE = "Angle of arrival"


def run(project: Project, settings: FluxDensitySettings, progress: Progress) -> Result:
    scene = Scene(project)
    carriers = limit_checks.chosen_carriers(scene, settings.network, settings.link)
    checks, unchecked = limit_checks.checks_of(
        carriers, "downlink", settings.limits, _check, progress
    )
    places = list(map(_place, checks))
    more = [
        Column("Beam", [each.leg.beam_name for each in checks]),
        Column("Latitude", [place.latitude_deg for place in places], "°N"),
        Column("Longitude", [place.longitude_deg for place in places], "°E"),
    ]
    warnings = [
        *_held_gain_warnings(checks),
        *limit_checks.warnings(checks, unchecked, "downlink"),
        *limit_checks.co_frequency_warnings(checks, "downlink"),
        *scene.warnings,
    ]
    x_axis = Axis(_ANGLE, "°", limits=(0, 90))
    return Result(
        limit_checks.summary(checks, unchecked, "downlink", "the flux-density limits"),
        limit_checks.figures(checks),
        limit_checks.plots(checks, x_axis, "Highest flux-density", "dB(W/m² per {})"),
        [limit_checks.table(checks, _ANGLE, "W/m²", more, _steps)],
        at_most_some(warnings),
        [
            "Limits: this study's table, after Table 21-4 of the Radio Regulations. The defaults "
            "were not checked against the ITU text, and each is applied in every Region.",
            "Each carrier counts alone, in free space, over all the ground and sea that sees the "
            "satellite. Station keeping, inclination, pointing and steering are at their worst.",
        ],
    )


def _check(carrier: Carrier, leg: Leg, row: FluxLimit) -> Check:
    profile = flux_profile(leg.memory, leg.beam, row.rise_db)
    limits_db = flux_limit_db(profile.arrival_deg, row.level_db, row.rise_db)
    tightest = limit_checks.tightest_place(profile.flux_db, limits_db)
    return Check(carrier, leg, row, profile.arrival_deg, profile.flux_db, limits_db, tightest)


def _profile(check: Check) -> FluxProfile:
    assert isinstance(check.band, FluxLimit)
    return flux_profile(check.leg.memory, check.leg.beam, check.band.rise_db)


def _place(check: Check) -> Place:
    profile, row = _profile(check), check.tightest
    return Place(float(profile.latitude_deg[row]), float(profile.longitude_deg[row]))


def _steps(check: Check) -> list[Step]:
    profile, row = _profile(check), check.tightest
    return [
        (f"Beam gain toward {_place(check)}", float(profile.gain_dbi[row]), "dBi"),
        ("Range", float(profile.range_km[row]), "km"),
        (
            "Spreading, −10 log 4πd²",
            float(profile.flux_db[row] - profile.gain_dbi[row]),
            "dB(1/m²)",
        ),
    ]


def _held_gain_warnings(checks: Sequence[Check]) -> Iterator[str]:
    for name, check in {each.leg.beam_name: each for each in reversed(checks)}.items():
        if check.leg.beam.beyond_contours(site_at(_place(check)), "highest")[0]:
            yield (
                f"{check.carrier.network} ▸ {name}: its tightest place, {_place(check)}, is beyond "
                "its last contour, whose level is held. The true margin may be larger."
            )
