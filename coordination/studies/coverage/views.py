"""Coverage and outage against the margin or the radius, and the densities behind them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from coordination.cells.coverage import AreaCoverage, Coverage
from coordination.errors import InputError
from coordination.project.settings.coverage import CoverageSettings
from coordination.project.settings.fading import FadingSettings
from coordination.propagation.fading import FadingLaw
from coordination.results.result import Axis, Curve, Limit, Plot
from coordination.studies.coverage.region import Level, Region
from coordination.studies.fading.views import Overlay, Trace
from coordination.studies.fading.wording import outage_of, typed_percent
from coordination.units import Floats

_POINTS = 160
_PERCENT_AXIS = (0.0, 112.0)  # leaves room for the labels of lines above the curves


class Environment(NamedTuple):
    label: str
    law: FadingLaw
    edge: Coverage
    area: Coverage
    colour: int


def left_off_the_axis(settings: CoverageSettings, environment: Environment) -> bool:
    """An environment with no shadowing has no place on an axis of g / σ."""
    over_sigma = settings.abscissa == "threshold_over_sigma"
    return over_sigma and not environment.law.parameters.get("sigma_db")


def views(
    settings: CoverageSettings, region: Region, environments: Sequence[Environment]
) -> list[Plot]:
    shown = [each for each in environments if not left_off_the_axis(settings, each)]
    if not shown:
        raise InputError("Plot against Threshold / σ needs shadowing, and no environment has any.")
    traces = tuple(Trace(e.label, e.law, e.colour) for e in environments if not e.law.is_steady)
    return [*_coverage_plots(settings, region, shown), *(_density_plots(traces) if traces else ())]


@lru_cache(maxsize=8)
def _density_plots(traces: tuple[Trace, ...]) -> list[Plot]:
    """Leonardo (1992), figures 2.2 to 2.5 and 3.1 to 3.4. Most edits leave them as they are."""
    plots = []
    for variable in ("envelope", "power"):
        plot = Overlay(FadingSettings().changed(variable=variable), traces, None).density()
        name = variable.capitalize()
        x = replace(plot.x, label=f"{name}, at a nominal power of 1")
        plots.append(replace(plot, title=f"{name} density", x=x, is_detail=True))
    return plots


def _coverage_plots(
    settings: CoverageSettings, region: Region, environments: Sequence[Environment]
) -> list[Plot]:
    outage = outage_of(settings.target_percent)
    least = min(10.0 ** (math.floor(math.log10(outage) + 1e-9) - 1), 1e-3)
    target = f"Target {typed_percent(settings.target_percent)}"
    by_percent = Axis("Coverage", "%", limits=_PERCENT_AXIS)
    percent_limit = Limit(target, "y", settings.target_percent)
    x, x_of = _abscissa(settings)
    rim = []
    if settings.abscissa != "threshold_over_sigma":
        place = x_of(np.array(region.rim_margin_db), environments[0].law)
        rim.append(Limit("Rim margin", "x", float(place)))

    margins_db = _margins_db(region, environments, 0.25, 1 - min(outage / 2, 0.01))
    deep_db = _margins_db(region, environments, 0.5, 1 - least)
    plots = [
        Plot(
            "Coverage",
            x,
            by_percent,
            _curves(environments, margins_db, x_of, _percent),
            limits=[percent_limit, *rim],
        ),
        Plot(
            "Outage",
            x,
            Axis("Share not covered", log=True, limits=(least, 1.0)),
            _curves(environments, deep_db, x_of, Coverage.outage),
            limits=[Limit(target, "y", outage), *rim],
        ),
    ]
    if level := region.level:
        curves = _curves(environments, margins_db, lambda m, _: _radii_km(level, m), _percent)
        limits = [percent_limit, Limit("Cell radius", "x", settings.radius_km)]
        radius = Axis("Cell radius", "km", log=True)
        plots.insert(0, Plot("Radius", radius, by_percent, curves, limits=limits))
    typed_exponent = settings.region == "cell" and settings.level_from in ("none", "measured")
    if typed_exponent and settings.other_exponents:
        label, law = environments[0][:2]
        curves = [
            Curve(
                f"Exponent {exponent:g}",
                x_of(margins_db, law),
                _percent(AreaCoverage(law=law, path_loss_exponent=exponent), margins_db),
            )
            for exponent in sorted({settings.path_loss_exponent, *settings.other_exponents})
        ]
        y = Axis(f"Area coverage, {label}", "%", limits=_PERCENT_AXIS)
        plots.append(Plot("Exponents", x, y, curves, limits=[percent_limit, *rim]))
    return plots


def _percent(coverage: Coverage, margins_db: Floats) -> Floats:
    return 100 * coverage.coverage(margins_db)


def _radii_km(level: Level, margins_db: Floats) -> Floats:
    return np.array([level.radius_km(margin_db) for margin_db in margins_db])


def _abscissa(
    settings: CoverageSettings,
) -> tuple[Axis, Callable[[Floats, FadingLaw], Floats]]:
    if settings.abscissa == "margin":
        return Axis("Rim margin", "dB"), lambda margins_db, _: margins_db
    if settings.abscissa == "threshold":
        return Axis("Threshold over the rim's nominal power", "dB"), lambda m, _: -m
    return Axis(
        "Threshold over the rim's nominal power, divided by σ"
    ), lambda margins_db, law: -margins_db / law.parameters["sigma_db"]


def _margins_db(
    region: Region, environments: Sequence[Environment], lowest: float, highest: float
) -> Floats:
    """From one coverage to another in every environment, with more points where each is steep."""
    spans = [(each.area.margin_db(lowest), each.edge.margin_db(highest)) for each in environments]
    low = min(region.rim_margin_db, *(span[0] for span in spans)) - 1
    high = max(region.rim_margin_db, *(span[1] for span in spans)) + 1
    steep = [
        np.linspace(each.edge.margin_db(0.01) - 0.01, top + 0.01, _POINTS // 4)
        for each, (_, top) in zip(environments, spans, strict=True)
        if each.law.level_db.std() < (high - low) / 30
    ]
    return np.unique(np.concatenate([np.linspace(low, high, _POINTS), *steep]).clip(low, high))


def _curves(
    environments: Sequence[Environment],
    margins_db: Floats,
    x_of: Callable[[Floats, FadingLaw], Floats],
    y_of: Callable[[Coverage, Floats], Floats],
) -> list[Curve]:
    curves = []
    for each in environments:
        x, colour = x_of(margins_db, each.law), each.colour
        curves += [
            Curve(f"{each.label}: area", x, y_of(each.area, margins_db), "line", colour),
            Curve(f"{each.label}: edge", x, y_of(each.edge, margins_db), "dashed", colour),
        ]
    return curves
