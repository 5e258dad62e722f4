"""The plots of the study."""

from collections.abc import Sequence
from dataclasses import replace

import contourpy
import numpy as np

from coordination.constellations.events import (
    from_sky_map,
    highest_event,
    mean_epfd_by_direction,
    on_sky_map_deg,
)
from coordination.constellations.law import RAREST_SHARE, Law, level_db
from coordination.constellations.limits import Margin
from coordination.constellations.sky import Viewpoint
from coordination.masks import Staircase, breaches
from coordination.masks.laws import Law as MaskLaw
from coordination.results import result
from coordination.results.result import Axis, Band, Curve, Marker, Plot, Raster, View
from coordination.results.wording import decibels
from coordination.studies.ngso_interference.entries import Limit
from coordination.studies.ngso_interference.findings import ALL_SYSTEMS, Findings
from coordination.units import Floats, from_db, to_db

_SHARES = np.append(np.linspace(0.999, 0.3, 60), np.geomspace(0.3, RAREST_SHARE, 330)[1:])
_FOOT_PERCENT = 100 * RAREST_SHARE
_TIME_AXIS = Axis("Time exceeded", "%", log=True, limits=(_FOOT_PERCENT / 1.5, 200))
_GREY = -1
_MOST_MARKERS = 12
_DEEPEST_DB = 60.0
_SKY_DEPTH_DB = 40.0


def views(found: Findings) -> list[View]:
    if found.is_early:
        return [_mask_plot(found)]
    single = []
    for number, limit in enumerate(found.tests.article_22):
        laws = [(entry.name, entry.epfd(limit)) for entry in found.entries]
        single.append((limit, laws, min(entry.limit_margins[number] for entry in found.entries)))
    summed = [(limit, [(ALL_SYSTEMS, law)], margin) for limit, law, margin in found.aggregates]
    article, resolution = _limit_plots("Article 22", single), _limit_plots("Resolution 76", summed)
    return [
        _mask_plot(found),
        *article[:1],
        *resolution[:1],
        _sky_plot(found),
        _event_plot(found),
        *article[1:],
        *resolution[1:],
    ]


def _drawn(laws: Sequence[tuple[str, Law]]) -> tuple[list[Curve], list[Band]]:
    """Each with its error band. Silence is left out."""

    def trace(curve: Staircase) -> tuple[Floats, Floats]:
        levels_db = level_db(curve, _SHARES)
        return levels_db[levels_db > -np.inf], 100 * _SHARES[levels_db > -np.inf]

    curves = [Curve(name, *trace(law.estimate), colour=n) for n, (name, law) in enumerate(laws)]
    bands = [
        Band("Error band" * (n == 0), trace(law.lower), trace(law.upper), n)
        for n, (_, law) in enumerate(laws)
        if law.level_db(RAREST_SHARE) > -np.inf and level_db(law.lower, RAREST_SHARE) > -np.inf
    ]
    return curves, bands


def _span_db(curves: Sequence[Curve], limit_db: Sequence[float]) -> tuple[float, float]:
    levels_db = np.concatenate([limit_db, *(curve.x for curve in curves)])
    if not levels_db.size:
        return -40.0, 0.0
    lowest_db = max(levels_db.min(), min(levels_db.max() - _DEEPEST_DB, *limit_db, np.inf))
    return float(lowest_db - 2), float(levels_db.max() + 3)


def _percent_above(law: MaskLaw, levels_db: Floats) -> Floats:
    return np.maximum(100 * law.exceedance(from_db(levels_db)), _FOOT_PERCENT)


def _mask_plot(found: Findings) -> Plot:
    mask = found.tests.mask
    laws = [(entry.name, entry.i_over_n(entry.worst_site)) for entry in found.entries]
    curves, bands = _drawn(laws)
    if mask is None:
        return Plot(
            "i/N", Axis("i/N", "dB", limits=_span_db(curves, [])), _TIME_AXIS, curves, bands
        )
    law = mask.law
    steps_db = law.levels_db if isinstance(law, Staircase) else to_db([law.v_min, law.v_max])
    steps_db = steps_db[np.isfinite(steps_db)]
    low_db, high_db = _span_db(curves, steps_db.tolist())
    last_db = steps_db[-1] + 1e-5 if np.isfinite(law.v_max) else high_db
    at_db = np.sort([*np.linspace(low_db, last_db, 400), *(steps_db - 1e-5), *(steps_db + 1e-5)])
    curves.append(
        Curve(
            mask.name.removeprefix("the ").capitalize(),
            at_db,
            _percent_above(law, at_db),
            "dashed",
            _GREY,
        )
    )
    markers: list[Marker] = []
    for _, each in laws:
        for breach in breaches(law, each.estimate):
            percent = max(100 * breach.measured_probability, _FOOT_PERCENT)
            markers.append(Marker(f"Breach {len(markers) + 1}", breach.worst_level_db, percent))
            inside_db = np.linspace(max(breach.from_db, low_db) + 1e-5, breach.to_db - 1e-5, 100)
            above, under = ((inside_db, _percent_above(c, inside_db)) for c in (each.estimate, law))
            bands.append(Band("Breach" * (len(markers) == 1), above, under, max(len(laws), 4)))
    axis = Axis("i/N", "dB", limits=(low_db, high_db))
    return Plot(
        "Against the mask", axis, _TIME_AXIS, curves, bands, markers=markers[:_MOST_MARKERS]
    )


def _limit_plots(
    rule: str, cases: Sequence[tuple[Limit, Sequence[tuple[str, Law]], Margin]]
) -> list[Plot]:
    """The dish that stands worst comes first, under a title that stays."""
    plots: list[Plot] = []
    for limit, laws, margin in sorted(cases, key=lambda case: case[2].db):
        curves, bands = _drawn(laws)
        listed = limit.curve
        is_finite, top_db = listed.shares > 0, listed.epfd_db[-1]
        percents = 100 * listed.shares[is_finite]
        # Where the level for 100 % is the lowest, it holds for all the time.
        levels_db = np.minimum([*np.array(listed.epfd_db)[is_finite], top_db, top_db], top_db)
        percents = np.array([*percents, percents.min(initial=100), _FOOT_PERCENT])
        axis = Axis(
            f"epfd in {listed.bandwidth_khz:g} kHz",
            "dB(W/m²)",
            limits=_span_db(curves, levels_db.tolist()),
        )
        curves.append(Curve(f"Limit, Table {limit.name}", levels_db, percents, "dashed", _GREY))
        markers = []
        if np.isfinite(margin.db):
            label = f"{'Over' if margin.db < 0 else 'Under'} by {decibels(abs(margin.db))}"
            markers = [
                Marker(label, margin.limit_db - margin.db, max(100 * margin.share, _FOOT_PERCENT))
            ]
        plot = Plot(f"{rule}: {limit.name}", axis, _TIME_AXIS, curves, bands, markers=markers)
        plots.append(
            replace(plot, is_detail=True) if plots else replace(plot, title=f"{rule} curve")
        )
    return plots


def _ring_deg(radius_deg: float) -> tuple[Floats, Floats]:
    turn = np.linspace(0, 2 * np.pi, 181)
    return radius_deg * np.sin(turn), radius_deg * np.cos(turn)


def _zone_deg(view: Viewpoint, exclusion_deg: float) -> tuple[Floats, Floats]:
    """The edge of the exclusion zone on the sky map, with NaN between its parts."""
    east_deg, north_deg = np.meshgrid(*[np.linspace(-90, 90, 181)] * 2)
    alpha_deg, _ = view.from_arc(from_sky_map(view, east_deg.ravel(), north_deg.ravel()))
    grid = np.ma.array(alpha_deg.reshape(east_deg.shape), mask=np.hypot(east_deg, north_deg) > 90)
    # α changes its sign on the arc, so even a narrow zone shows between the points of the grid.
    outside_deg = np.ma.clip(grid, -2 * exclusion_deg - 2, 2 * exclusion_deg + 2)
    tracer = contourpy.contour_generator(east_deg, north_deg, outside_deg)
    lines = [line for sign in (-1, 1) for line in tracer.lines(sign * exclusion_deg)]
    gap = np.full((1, 2), np.nan)
    points_deg = np.vstack([gap, *(np.vstack([np.asarray(line), gap]) for line in lines)])
    return points_deg[:, 0], points_deg[:, 1]


def _sky_plot(found: Findings) -> Plot:
    receiver = found.tests.receiver
    view = receiver.view
    power = sum(
        entry.stated.worked_out(mean_epfd_by_direction, receiver.dish, entry.service)
        * from_db(entry.system.level_db)
        for entry in found.entries
    )
    share_db = to_db(power / max(np.max(power), 1e-300))
    arc_deg = on_sky_map_deg(view, view.toward_arc(np.linspace(-1, 1, 161) * view.arc_half_width))
    curves = [
        Curve("", *_ring_deg(90), "thin", _GREY),
        Curve("Arc", arc_deg[0], arc_deg[1], colour=_GREY),
    ]
    for number, entry in enumerate(found.entries):
        whose = f"{entry.name}: " * (len(found.entries) > 1)
        angle_deg, lowest_deg = entry.service.exclusion_deg, entry.service.min_elevation_deg
        if angle_deg:
            label = f"{whose}{'exclusion' if whose else 'Exclusion'} {angle_deg:.3g}°"
            curves.append(Curve(label, *_zone_deg(view, angle_deg), "dashed", number))
        if lowest_deg:
            label = f"Elevation {lowest_deg:g}°"
            curves.append(Curve(label, *_ring_deg(90 - lowest_deg), "thin", number))
    x_ticks, y_ticks = (
        [(-90.0, ends[0]), (-45.0, "45°"), (0.0, "Zenith"), (45.0, "45°"), (90.0, ends[1])]
        for ends in (("West", "East"), ("South", "North"))
    )
    return Plot(
        "Sky",
        Axis("Elevation", limits=(-95, 95), ticks=x_ticks),
        Axis("Elevation", limits=(-95, 95), ticks=y_ticks),
        curves,
        markers=[Marker("Our satellite", *on_sky_map_deg(view, view.axis[:, None])[:, 0].tolist())],
        equal_scales=True,
        shade_axis=Axis("Mean interference", "dB", limits=(-_SKY_DEPTH_DB, 0)),
        raster=Raster((-90, 90), (-90, 90), np.where(share_db < -_SKY_DEPTH_DB, np.nan, share_db)),
        tip="Where the interference comes from on average, against the strongest direction.",
    )


def _event_plot(found: Findings) -> Plot:
    receiver, mask, curves = found.tests.receiver, found.tests.mask, []
    for number, entry in enumerate(found.entries):
        times_s, epfd_db = entry.worst_site.worked_out(
            highest_event, receiver.dish, entry.worst_site.service
        )
        levels_db = epfd_db + entry.system.level_db + receiver.i_over_n_less_epfd_db
        curves.append(
            Curve(
                entry.name, times_s, np.where(levels_db > -np.inf, levels_db, np.nan), colour=number
            )
        )
    limits = []
    if mask and 0 < mask.law.v_max < np.inf:
        limits = [result.Limit("Top of the mask", "y", float(to_db(mask.law.v_max)))]
    return Plot(
        "In-line events",
        Axis("Time from the highest peak", "s"),
        Axis("i/N", "dB"),
        curves,
        limits=limits,
        tip="Time steps around each constellation's highest sample.",
    )
