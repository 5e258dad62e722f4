"""The uplink and the layout that a study's settings describe, with what they take for granted."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

from coordination.cells.cdma import (
    HexagonalNetwork,
    NoRoomError,
    SpotBeams,
    Uplink,
    VoiceSystem,
)
from coordination.errors import InputError
from coordination.progress import Progress
from coordination.project import Beam, Project
from coordination.project.settings.cdma_capacity import LAW_TITLES, CdmaCapacitySettings
from coordination.results.wording import convention_name, counted, decibels
from coordination.scene.linked import victim_link
from coordination.scene.resolving import Scene
from coordination.studies.cdma_capacity.linked_beams import linked_beams

_FAR_VARIANCE_SHARE = 0.5
_UNCOUNTED_SHARE = 0.02


@dataclass
class Case:
    settings: CdmaCapacitySettings
    uplink: Uplink
    layout: HexagonalNetwork | SpotBeams = field(default_factory=SpotBeams)
    beams: list[Beam] = field(default_factory=list)
    """If they are the project's: the one under study, then one for each coupling."""
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    @property
    def noun(self) -> str:
        return "beam" if self.settings.layout_in_use.endswith("beams") else "cell"

    @property
    def target(self) -> float:
        return self.settings.outage_target_percent / 100

    @property
    def network(self) -> HexagonalNetwork:
        """For the tasks that have no other layout."""
        assert isinstance(self.layout, HexagonalNetwork)
        return self.layout

    @property
    def has_interferer(self) -> bool:
        return self.uplink.i_over_n_db > -math.inf

    @cached_property
    def system(self) -> VoiceSystem:
        return self.system_with(self.uplink)

    def system_with(self, uplink: Uplink) -> VoiceSystem:
        return VoiceSystem(
            uplink=uplink,
            coefficients=self.layout.coefficients(uplink),
            law=self.settings.law,
            counts_wanted_user=self.settings.counts_wanted_user or self.settings.task != "voice",
        )

    @cached_property
    def capacity(self) -> float:
        return self.system.capacity(outage_target=self.target)

    @cached_property
    def undisturbed_capacity(self) -> float:
        return float(self.system.capacity_against(i_over_n_db=-math.inf, outage_target=self.target))

    def no_capacity(self) -> str:
        """Why there is none, for a `capacity` of 0."""
        if self.undisturbed_capacity > 0:
            return (
                "No capacity: noise and the outside interferer alone exceed the outage target, "
                f"at an I/N of {decibels(self.uplink.i_over_n_db)}."
            )
        quiet = replace(self.uplink, noise_over_pv=0)
        if self.system_with(quiet).capacity(outage_target=self.target) > 0:
            return "No capacity: noise alone exceeds the outage target."
        return "No capacity: the lightest load exceeds the outage target."

    def quota(self) -> float:
        """nmax, in voice users per cell."""
        if self.settings.max_users is not None:
            return self.settings.max_users
        if self.capacity == 0:
            raise NoRoomError(self.no_capacity())
        return self.capacity

    def rate_warnings(self, rate_bps: float) -> list[str]:
        """For the fastest data user."""
        if rate_bps <= self.uplink.bandwidth_hz:
            return []
        return [
            f"A data rate of {rate_bps / 1e3:,.0f} kbit/s is above the spread bandwidth of "
            f"{self.settings.bandwidth_mhz:g} MHz. That user is not spread at all, so the model "
            "does not hold and the rate cannot be counted on."
        ]

    def quota_warnings(self) -> list[str]:
        if self.quota() <= 1.01 * self.capacity:
            return []
        return [
            f"The quota of {self.quota():g} users is above the capacity at the outage target, "
            f"{self.capacity:.2f}."
        ]


def case_of(project: Project, settings: CdmaCapacitySettings, progress: Progress) -> Case:
    case = Case(settings, _uplink(settings))
    if settings.layout_in_use == "hexagonal":
        _use_hexagons(case)
    elif settings.layout_in_use == "isolated":
        case.assumptions.append("One cell or beam on its own, with no sectors.")
    else:
        _use_beams(case, project, progress)
    progress(0.0)
    if settings.i_over_n_from == "victim":
        _link_interferer(case, project)
    if case.has_interferer and case.uplink.noise_over_pv == 0:
        case.warnings.append("Noise is 0, so an interferer given as I/N has no power. Set Noise.")
    case.assumptions.append(
        "After Santos (1999). A power of 1 is one voice user's nominal received power. "
        "Thermal noise and the outside interferer are an extension: both are steady and "
        "noise-like, and the terminals do not raise their power against them."
    )
    if settings.task != "isolated":
        case.assumptions.append(
            f"Law fitted to the interference's mean and variance: {LAW_TITLES[settings.law]}. "
            "It is an approximation, which a simulation of the capacity checks."
        )
    return case


def _uplink(settings: CdmaCapacitySettings) -> Uplink:
    bandwidth_hz, noise = 1e6 * settings.bandwidth_mhz, settings.noise_over_pv
    if bandwidth_hz < settings.voice_rate_bps:
        raise InputError("Spread bandwidth must be at least the Voice rate.")
    if settings.noise_by == "eb_n0":
        noise = bandwidth_hz / settings.voice_rate_bps / 10 ** (settings.thermal_eb_n0_db / 10)
    return Uplink(
        bandwidth_hz=bandwidth_hz,
        voice_rate_bps=settings.voice_rate_bps,
        threshold_db=settings.threshold_db,
        voice_activity=settings.voice_activity,
        power_control_sigma_db=settings.power_control_sigma_db,
        sectors=1 if settings.task == "isolated" else settings.sectors,
        noise_over_pv=noise,
        i_over_n_db=-math.inf if settings.i_over_n_db is None else settings.i_over_n_db,
    )


def _use_hexagons(case: Case) -> None:
    settings, uplink = case.settings, case.uplink
    case.layout = network = HexagonalNetwork(
        path_loss_exponent=settings.path_loss_exponent,
        shadowing_sigma_db=settings.shadowing_sigma_db,
        rings=settings.rings,
    )
    case.assumptions.append(
        "This assumes terrestrial cells: hexagons kept apart by distance and shadowing, each user "
        f"served by the best of nine stations, counted to ring {network.rings}. It does not hold "
        "for spot beams."
    )
    uncounted = network.uncounted_mean(uplink) / network.coefficients(uplink).mean
    if uncounted == math.inf:
        case.warnings.append(
            "At a path-loss exponent of 2 or less, interference grows without end as rings are "
            f"added. The figures hold for {counted(network.rings, 'ring')} only."
        )
    elif uncounted > _UNCOUNTED_SHARE:
        case.warnings.append(
            f"Cells beyond ring {network.rings} would add about {100 * uncounted:.0f} % to the "
            "mean interference."
        )
    if (share := network.far_variance_share(uplink)) > _FAR_VARIANCE_SHARE:
        case.warnings.append(
            f"{100 * share:.0f} % of the variance comes from users whom the station cannot serve. "
            f"With {network.shadowing_sigma_db:g} dB of shadowing the fitted law rests on rare "
            "events, and can be far out either way."
        )


def _use_beams(case: Case, project: Project, progress: Progress) -> None:
    case.assumptions.append(
        "Spot beams are an extension: all are equally loaded, and each user couples "
        "into the beam under study with its beam's fixed gain."
    )
    if case.settings.layout == "typed_beams":
        case.layout = SpotBeams(couplings_db=case.settings.couplings_db)
        return
    linked = linked_beams(project, case.settings, progress)
    case.beams, case.layout = linked.beams, SpotBeams(couplings_db=linked.couplings_db)
    case.warnings += linked.warnings
    case.assumptions.append(
        f"The beam is {linked.network} ▸ {linked.beams[0].name}. A coupling is the mean, over the "
        "other beam's −3 dB footprint, of this beam's gain over that beam's. Its spread over the "
        "footprint, which would add variance, and polarisation isolation are left out."
    )


def _link_interferer(case: Case, project: Project) -> None:
    victim = victim_link(project, case.settings.network, case.settings.link)
    case.uplink = replace(case.uplink, i_over_n_db=victim.i_over_n_db)
    case.warnings += victim.warnings
    case.assumptions.append(
        f"The outside I/N is that of {victim.label} in Carrier pairs: the aggregate interference "
        "over thermal noise, for the whole link, at the sites of its lowest margin. "
        f"{convention_name(project.rules)}."
    )
    if case.beams and case.settings.beam:
        uplink = Scene(project).victim(case.settings.network, case.settings.link).uplink
        if uplink and uplink.beam_name != case.settings.beam:
            case.warnings.append(
                f"The I/N is that of the beam “{uplink.beam_name}”, which receives {victim.label}, "
                f"and the couplings are those of “{case.settings.beam}”."
            )
    if not case.has_interferer:
        case.warnings.append(f"Nothing interferes with {victim.label}.")
    elif not math.isclose(victim.bandwidth_mhz, case.settings.bandwidth_mhz, rel_tol=0.05):
        case.warnings.append(
            f"The I/N is the mean over the {victim.bandwidth_mhz:g} MHz of {victim.label}, but the "
            f"spread bandwidth is {case.settings.bandwidth_mhz:g} MHz. It holds only if the "
            "interference is flat across both."
        )
