"""The region to be covered: its shape, and the margin that it has at the rim."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from coordination.cells.coverage import (
    AreaCoverage,
    BeamCoverage,
    Coverage,
    SiteCoverage,
    beam_rolloff_db,
    cell_radius_km,
)
from coordination.errors import InputError
from coordination.interference.sobol import area_sites
from coordination.project import Project
from coordination.project.settings.coverage import (
    MOST_ROLLOFF_DB,
    PATH_LOSS_TITLES,
    CoverageSettings,
)
from coordination.propagation import path_loss
from coordination.propagation.fading import FadingLaw
from coordination.propagation.free_space import free_space_loss_db
from coordination.results.result import Figure
from coordination.results.wording import decibels
from coordination.scene.item_models import beam_shape
from coordination.scene.linked import beam_facts, edge_drop_db
from coordination.scene.resolving import Scene, blaming
from coordination.units import Floats

_AREA_SITES = 4096
_OFF_THE_PARABOLA_DB = 0.5
_EGLI_MHZ = 900.0
_EGLI_MOBILE_M = 1.5


@dataclass(frozen=True)
class Level:
    """A nominal power that falls as a power of distance, and where its model holds."""

    at_one_km_dbm: float
    exponent: float
    threshold_dbm: float
    valid_km: tuple[float, float]
    horizon_km: float

    def margin_db(self, distance_km: Floats | float) -> Floats:
        loss_db = path_loss.scaled_loss_db(
            distance_ratio=distance_km, path_loss_exponent=self.exponent
        )
        return self.at_one_km_dbm - loss_db - self.threshold_dbm

    def radius_km(self, margin_db: float) -> float:
        return cell_radius_km(
            margin_db=margin_db,
            threshold_dbm=self.threshold_dbm,
            reference_power_dbm=self.at_one_km_dbm,
            reference_distance_km=1.0,
            path_loss_exponent=self.exponent,
        )


@dataclass
class Region:
    name: str
    coverage: Callable[[FadingLaw], Coverage]
    rim_margin_db: float
    figures: list[Figure]
    assumptions: list[str]
    warnings: list[str] = field(default_factory=list)
    level: Level | None = None
    area_gains_db: Floats | None = None
    """Over the rim's gain, at sites spread evenly over a service area."""

    def area_coverage(self, law: FadingLaw) -> Coverage | None:
        if self.area_gains_db is None:
            return None
        return SiteCoverage(law=law, over_rim_db=self.area_gains_db)


def region_of(project: Project, settings: CoverageSettings) -> Region:
    if settings.region == "cell":
        return _cell(settings)
    if settings.region == "beam":
        return _beam("the beam", settings.rolloff_db, settings)
    return _project_beam(project, settings)


def _beam(name: str, rolloff_db: float, settings: CoverageSettings) -> Region:
    return Region(
        name,
        lambda law: BeamCoverage(law=law, rolloff_db=rolloff_db),
        settings.rim_margin_db,
        [Figure("Roll-off", rolloff_db, "dB")],
        [
            "Spot beam, an extension of Leonardo (1992): the gain is parabolic in dB and "
            f"{decibels(rolloff_db, 2)} lower at the rim. Range and fading are the same throughout."
        ],
    )


def _project_beam(project: Project, settings: CoverageSettings) -> Region:
    network = project.network(settings.network)
    facts = beam_facts(project, network.name, settings.beam)
    name = f"beam {facts.name}"
    if settings.area:
        drop_db = max(edge_drop_db(project, network.name, facts.name, settings.area), 0.0)
        region, scene = _beam(name, drop_db, settings), Scene(project)
        sites = area_sites(scene.memory, scene.area(network, settings.area), 0.0, _AREA_SITES)
        laid = scene.beam(network, facts.name)
        region.area_gains_db = laid.gain_dbi(sites, "lowest") - (facts.peak_gain_dbi - drop_db)
        region.warnings += scene.warnings
        if laid.beyond_contours(sites, "lowest").any():
            region.warnings.append(
                f"Part of “{settings.area}” lies beyond the last contour of {name}. The gain "
                "there is taken as that contour's, so the true roll-off may be larger."
            )
        region.assumptions.append(
            f"The rim is the contour through the lowest gain in “{settings.area}”. “Area” and the "
            "plots are for all that it encloses. “Service area” takes the beam's own pattern at "
            "each of its sites, with the pointing error at its worst."
        )
        return region

    rim_deg = settings.rim_off_axis_deg
    rim_deg = facts.beamwidth_deg / 2 if rim_deg is None else rim_deg
    rolloff_db = beam_rolloff_db(off_axis_deg=rim_deg, beamwidth_deg=facts.beamwidth_deg)
    if rolloff_db > MOST_ROLLOFF_DB:
        farthest_deg = rim_deg * math.sqrt(MOST_ROLLOFF_DB / rolloff_db)
        raise InputError(
            f"Rim off axis must be at most {farthest_deg:.3g}° for {name}, where its main lobe "
            f"would be {MOST_ROLLOFF_DB:g} dB down."
        )
    region = _beam(name, rolloff_db, settings)
    region.assumptions.append(
        f"The rim is {rim_deg:g}° off the axis of a beam {facts.beamwidth_deg:g}° wide, with no "
        "pointing error."
    )
    beam = next(each for each in network.beams if each.name == facts.name)
    if beam.contours is not None:
        region.warnings.append(
            f"The {name} is given by contours, and is taken here as a parabola of their greatest "
            "width. Choose a service area to use the contours themselves."
        )
        return region
    pattern = next(each for each in project.beam_patterns if each.name == beam.pattern)
    shape = beam_shape(pattern, beam)
    drop_db = shape.peak_dbi - float(shape.gain_dbi(rim_deg))
    if abs(drop_db - rolloff_db) > _OFF_THE_PARABOLA_DB:
        region.warnings.append(
            f"At the rim the pattern “{pattern.name}” is {decibels(drop_db)} below its peak, and "
            f"the parabola used here {decibels(rolloff_db)}. Choose a service area to use the "
            "pattern itself."
        )
    return region


def _cell(settings: CoverageSettings) -> Region:
    level, exponent, margin_db = None, settings.path_loss_exponent, settings.rim_margin_db
    figures, assumptions = [], []
    if settings.level_from != "none":
        edge_db = _knife_edge_db(settings) if settings.obstructed else 0.0
        with blaming("Level from"):
            at_one_km_dbm, exponent, valid_km = _path_loss(settings)
        is_egli = settings.level_from == "egli"
        horizon_km = path_loss.radio_horizon_km(
            base_height_m=settings.base_height_m,
            mobile_height_m=_EGLI_MOBILE_M if is_egli else settings.mobile_height_m,
        )
        level = Level(
            at_one_km_dbm - edge_db, exponent, settings.threshold_dbm, valid_km, horizon_km
        )
        margin_db = float(level.margin_db(settings.radius_km))
        figures.append(Figure("Rim margin", margin_db, "dB"))
        assumptions.append(
            f"Level from: {PATH_LOSS_TITLES[settings.level_from]}. The nominal power is "
            f"{level.at_one_km_dbm:.2f} dBm at 1 km."
        )
        if settings.obstructed:
            figures.append(Figure("Knife-edge loss", edge_db, "dB"))
            assumptions.append("The knife edge's loss is the same throughout the cell.")
    return Region(
        "the cell",
        lambda law: AreaCoverage(law=law, path_loss_exponent=exponent),
        margin_db,
        figures,
        [
            f"A round cell, after Leonardo (1992), with a path-loss exponent of {exponent:.3g}.",
            *assumptions,
        ],
        level=level,
    )


def _knife_edge_db(settings: CoverageSettings) -> float:
    edge = settings.knife_edge
    loss_db = path_loss.knife_edge_loss_db(
        height_m=edge.height_m,
        first_km=edge.from_base_km,
        second_km=edge.from_mobile_km,
        frequency_mhz=_EGLI_MHZ if settings.level_from == "egli" else settings.frequency_mhz,
    )
    return float(loss_db)


def _path_loss(settings: CoverageSettings) -> tuple[float, float, tuple[float, float]]:
    """The power at 1 km, the exponent, and the distances between which the model holds."""
    valid_km = 0.0, math.inf
    if settings.level_from == "measured":
        loss_db = path_loss.scaled_loss_db(
            distance_ratio=1 / settings.measured_at_km,
            path_loss_exponent=settings.path_loss_exponent,
            frequency_ratio=settings.frequency_mhz
            / (settings.measured_at_mhz or settings.frequency_mhz),
            frequency_exponent=settings.frequency_exponent,
        )
        return settings.measured_dbm - float(loss_db), settings.path_loss_exponent, valid_km

    # Each model is a straight line against log distance, so a decade gives its exponent.
    decade_km = np.array([1.0, 10.0])
    heights = {"base_height_m": settings.base_height_m, "mobile_height_m": settings.mobile_height_m}
    frequency_mhz = settings.frequency_mhz
    if settings.level_from == "free_space":
        loss_db = free_space_loss_db(range_km=decade_km, frequency_mhz=frequency_mhz)
    elif settings.level_from == "flat_earth":
        loss_db = path_loss.flat_earth_loss_db(distance_km=decade_km, **heights)
        nearest_km = path_loss.flat_earth_breakpoint_km(frequency_mhz=frequency_mhz, **heights)
        valid_km = nearest_km, math.inf
    elif settings.level_from == "egli":
        loss_db = path_loss.egli_loss_db(
            distance_km=decade_km, base_height_m=settings.base_height_m
        )
    elif settings.level_from == "ibrahim_parsons":
        loss_db = path_loss.ibrahim_parsons_loss_db(
            distance_km=decade_km,
            frequency_mhz=frequency_mhz,
            built_percent=settings.built_percent,
            tall_percent=settings.tall_percent,
            ground_rise_m=settings.ground_rise_m,
            **heights,
        )
        valid_km = 0.0, path_loss.IBRAHIM_PARSONS_FARTHEST_KM
    else:
        loss_db = path_loss.hata_loss_db(
            distance_km=decade_km,
            frequency_mhz=frequency_mhz,
            large_city=settings.large_city,
            **heights,
        )
        valid_km = path_loss.HATA_DISTANCES_KM
    at_one_km_dbm = settings.eirp_dbm + settings.mobile_gain_dbi - float(loss_db[0])
    return at_one_km_dbm, float(loss_db[1] - loss_db[0]) / 10, valid_km
