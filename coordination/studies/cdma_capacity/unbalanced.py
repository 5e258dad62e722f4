"""Data users in one unevenly loaded cell, pass by pass."""

from dataclasses import replace
from functools import partial

import numpy as np

from coordination.cells.cdma import DataShare, grid, share_data_power
from coordination.progress import Progress
from coordination.project.settings.cdma_capacity import POWER_UNIT
from coordination.results.percent_plots import percent, percent_text
from coordination.results.result import (
    Axis,
    Bars,
    Cell,
    Column,
    Figure,
    Limit,
    Result,
    Table,
    table_of_rows,
)
from coordination.studies.cdma_capacity import coefficients, maps
from coordination.studies.cdma_capacity.case import Case
from coordination.units import Indices

_WITH_ROUNDING = 1 + 1e-6


def run(case: Case, progress: Progress) -> Result:
    settings = case.settings
    voice, data = np.zeros((2, 6), np.intp)
    for row in settings.triangles:
        voice[grid.TRIANGLES.index(row.triangle)] += row.voice_users
        data[grid.TRIANGLES.index(row.triangle)] += row.data_users
    by_loads = settings.neighbours_by == "loads"
    sharing = partial(
        share_data_power,
        case.uplink,
        max_users=case.quota(),
        voice_users=voice.tolist(),
        data_users=data.tolist(),
        network=case.network,
        voice_first=settings.voice_first,
    )
    share = sharing(
        neighbour_users=0 if by_loads else settings.neighbour_users,
        neighbour_loads=settings.neighbour_loads if by_loads else None,
        max_passes=settings.max_passes,
    )
    assert share.stations is not None
    loads = maps.StationLoads(case, share.stations)
    rates_kbps, has_data = share.rates_bps / 1e3, data > 0
    figures = [
        Figure("All data", float(rates_kbps @ data), "kbit/s", ".4g"),
        Figure(
            "Lowest rate",
            float(rates_kbps[has_data].min()) if data.any() else None,
            "kbit/s",
            ".4g",
        ),
        Figure("Passes", len(share.passes), "", "d"),
        Figure("Unused quota", max(share.unused_quota, 0.0), "PV", ".3f"),
        Figure("Highest outage", 100 * float(loads.outages.max()), "%", ".3g"),
        Figure("Quota", case.quota(), "users"),
    ]
    outages = Bars(
        "Outage by station",
        Axis("Outage", "%"),
        [f"Station {number}" for number in range(len(loads.outages))],
        [("", percent(loads.outages).tolist())],
        [Limit("Target", "x", settings.outage_target_percent)],
    )
    views = [_power_bars(share, data)] if data.any() else []
    columns = [
        Column("Triangle", list(grid.TRIANGLES)),
        Column("Voice users", voice.tolist(), "", "d"),
        Column("Data users", data.tolist(), "", "d"),
        *(
            Column(
                label,
                [float(v) if n else None for v, n in zip(values, data, strict=True)],
                unit,
                ".4g",
            )
            for label, values, unit in [
                ("Power from its own quota", share.first_powers, "PV"),
                ("Power", share.powers, "PV"),
                ("Rate", rates_kbps, "kbit/s"),
            ]
        ),
    ]
    assumptions = [
        "The passes guard the mean at the 18 stations around, and neither variances nor the "
        "cell's own station. Each outage takes a data user's variance as power²."
    ]
    warnings = _warnings(case, share, loads)
    if by_loads:
        own_part = sharing(max_passes=0).stations
        if own_part and np.any(own_part.means[1:] > np.array(settings.neighbour_loads)):
            warnings.append("A stated load is less than the centre cell alone puts there.")
        assumptions.append(
            "The stated loads give no variance, and no load for station 0: both are those of the "
            "even voice load that would give these means."
        )
    return Result(
        _summary(case, share, voice, data, loads),
        figures,
        [*views, loads.map(), outages],
        [
            Table("Triangles", columns),
            _pass_table(share),
            loads.table(),
            coefficients.terms_table(case),
        ],
        warnings,
        assumptions,
    )


def _summary(
    case: Case, share: DataShare, voice: Indices, data: Indices, loads: maps.StationLoads
) -> str:
    worst = (
        f"the highest outage is {percent_text(loads.outages.max())}, "
        f"at station {loads.outages.argmax()}"
    )
    if not data.any():
        return f"The cell has no data user; {worst}."
    if not share.powers.any():
        if voice.sum() >= case.quota():
            quota = f"the quota of {case.quota():.2f}"
            return f"No power for data: {voice.sum()} voice users fill {quota}."
        return "No power for data: voice fills the quotas of its triangles, and no pass adds any."
    rates = ", ".join(
        f"{rate_bps / 1e3:.4g} kbit/s in {letter}"
        for letter, rate_bps, users in zip(grid.TRIANGLES, share.rates_bps, data, strict=True)
        if users
    )
    return f"Each data user gets {rates}; {worst}."


def _warnings(case: Case, share: DataShare, loads: maps.StationLoads) -> list[str]:
    warnings = [*case.rate_warnings(float(share.rates_bps.max())), *case.quota_warnings()]
    if share.cut_for_voice:
        warnings.append("Voice beyond its triangles' quotas took power from data in the others.")
    if share.unused_quota < 0:
        warnings.append(
            f"The cell is over its quota by a mean of {-share.unused_quota:.3g} {POWER_UNIT}."
        )
    for fault, shares in [
        ("Mean interference over its limit", loads.mean_shares),
        ("Outage above the target", loads.outages / case.target),
    ]:
        if len(over := np.flatnonzero(shares > _WITH_ROUNDING)):
            stations = "stations" if len(over) > 1 else "station"
            excess = f"by up to {100 * (shares.max() - 1):.2g} % of it"
            warnings.append(f"{fault} at {stations} {', '.join(map(str, over))}, {excess}.")
    return warnings


def _power_bars(share: DataShare, data: Indices) -> Bars:
    shown = np.flatnonzero(data)
    steps = np.diff(
        [np.zeros(6), share.first_powers, *(each.powers for each in share.passes)], axis=0
    )
    return Bars(
        "Data power",
        Axis("Power of each data user", POWER_UNIT),
        [f"Triangle {grid.TRIANGLES[index]}" for index in shown],
        [
            (f"Pass {number}" if number else "Own quota", step[shown].tolist())
            for number, step in enumerate(steps)
        ],
    )


def _pass_table(share: DataShare) -> Table:
    rows: list[list[Cell]] = [
        [
            number,
            grid.TRIANGLES[index],
            each.unused_quota,
            float(each.offers[index]),
            float(each.ceilings[index]),
            float(each.powers[index]),
        ]
        for number, each in enumerate(share.passes, start=1)
        for index in np.flatnonzero(each.taking_part)
    ]
    headings = [("Pass", "", "d"), ("Triangle", "", "")]
    headings += [(label, "PV", ".4g") for label in ("Unused quota", "Offer", "Ceiling", "Power")]
    return replace(table_of_rows("Passes", headings, rows), key_columns=2)
