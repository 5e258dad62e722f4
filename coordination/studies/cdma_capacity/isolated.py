"""Voice and data users in one cell or beam. Figure numbers are those of Santos (1999)."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from coordination.cells.cdma import IsolatedCell, NoRoomError
from coordination.cells.cdma.fitted import exceedance, steady_outage
from coordination.cells.cdma.isolated import CellInterference
from coordination.progress import Progress, part_of
from coordination.project.settings.cdma_capacity import POWER_UNIT
from coordination.results.percent_plots import percent, percent_axis, percent_text
from coordination.results.result import (
    Axis,
    Band,
    Cell,
    Curve,
    Figure,
    Limit,
    Plot,
    Result,
    table_of_rows,
)
from coordination.results.wording import counted
from coordination.studies.cdma_capacity import densities
from coordination.studies.cdma_capacity.case import Case
from coordination.studies.cdma_capacity.simulated import LARGEST_RELATIVE_ERROR, error_band
from coordination.units import Floats

_MOST_POINTS = 30
_MOST_DRAWS = 1e8
"""For one simulated curve. Past this it leaves out loads."""
_HEADINGS = [
    ("User", "", ""),
    ("Power", "PV", ".4g"),
    ("Rate", "kbit/s", ".4g"),
    ("Mean heard", "PV", ".4g"),
    ("Variance heard", "PV²", ".4g"),
    ("Outage", "%", ".3g"),
    ("Outage if Gaussian", "%", ".3g"),
]


def run(case: Case, progress: Progress) -> Result:
    settings = case.settings
    cell = IsolatedCell(
        uplink=case.uplink, voice_users=settings.voice_users, data_users=settings.data_users
    )
    aim = None
    if cell.data_users:
        aim = settings.mean_interference or cell.mean_interference_for(
            outage_target=case.target, psi=settings.psi
        )
        cell = cell.with_mean_interference(aim, psi=settings.psi)

    voice_outage, heard = cell.voice_outage(), cell.heard_by_voice
    drawn = _drawn(case, heard, part_of(progress, 0, 0.3))
    views = [
        _against_voice_users(case, cell, aim, part_of(progress, 0.3, 0.6)),
        _density("Density", "Interference heard by a voice user", heard, drawn, True),
    ]
    summary = f"With {counted(cell.voice_users, 'voice user')}"
    figures = [Figure("Voice outage", 100 * voice_outage, "%", ".3g")]
    rows = [
        _row(
            "Voice",
            1,
            case.uplink.voice_rate_bps,
            heard,
            voice_outage,
            cell.voice_outage("gaussian"),
        )
    ]
    outages, warnings = {"voice": voice_outage}, []
    if aim is None:
        summary += f" and no data, the outage is {percent_text(voice_outage)}."
    else:
        rate_bps, outages["data"] = _rate_bps(case, cell), cell.data_outage()
        summary += (
            f", each of {counted(cell.data_users, 'data user')} gets {rate_bps / 1e3:.4g} kbit/s; "
            f"the outage is {percent_text(voice_outage)} for voice and "
            f"{percent_text(outages['data'])} for data."
        )
        figures += [
            Figure("Data outage", 100 * outages["data"], "%", ".3g"),
            Figure("Data rate", rate_bps / 1e3, "kbit/s", ".4g"),
            Figure("Data power", cell.data_power, "PV", ".4g"),
            Figure("Mean aimed at", aim, "PV", ".4g"),
        ]
        warnings += case.rate_warnings(rate_bps)
        both_laws = outages["data"], cell.data_outage("gaussian")
        rows.append(_row("Data", cell.data_power, rate_bps, cell.heard_by_data, *both_laws))
        views[1:1] = _against_data_users(case, cell, aim, part_of(progress, 0.6, 0.8))
        talkers = replace(heard, data_interferers=0)
        voice_drawn = _drawn(case, talkers, part_of(progress, 0.8, 1))
        views.append(
            _density("Voice density", "Interference from voice users", talkers, voice_drawn, False)
        )
    if drawn is not None:
        simulated = 100 * float(_chances(case, drawn).mean())
        figures.append(Figure("Voice outage by simulation", simulated, "%", ".3g"))
    warnings += [
        f"The {kind} outage of {percent_text(outage)} is above the target."
        for kind, outage in outages.items()
        if outage > case.target * (1 + 1e-6)
    ]
    assumptions = [
        "The interference is a mixture of log-normal laws, one for each number of talkers. The "
        "data rate gives data the mean margin of voice, noise aside, and not the same outage."
    ]
    return Result(
        summary, figures, views, [table_of_rows("Users", _HEADINGS, rows)], warnings, assumptions
    )


def _row(
    name: str, power: float, rate_bps: float, heard: CellInterference, *outages: float
) -> list[Cell]:
    return [
        name,
        float(power),
        rate_bps / 1e3,
        heard.mean,
        heard.variance,
        *percent(outages).tolist(),
    ]


def _rate_bps(case: Case, cell: IsolatedCell) -> float:
    return cell.data_rate_bps(data_threshold_db=case.settings.data_threshold_db)


def _drawn(case: Case, heard: CellInterference, progress: Progress) -> Floats | None:
    settings = case.settings
    if not settings.simulate:
        return None
    return heard.draw(snapshots=settings.snapshots, seed=settings.seed, progress=progress)


def _chances(case: Case, drawn: Floats) -> Floats:
    """Of a voice user's outage in each snapshot, over its own power-control error."""
    uplink = case.uplink
    return steady_outage(
        drawn + uplink.background, uplink.tolerable_interference, uplink.control_spread
    )


def _simulated(
    case: Case, cells: list[IsolatedCell], users: list[int], progress: Progress
) -> tuple[list[Curve], list[Band]]:
    """The voice outage with its 95 % error, at the loads where the snapshots resolve it."""
    draws = sum(cell.voice_users + cell.data_users for cell in cells) * case.settings.snapshots
    step, found = math.ceil(draws / _MOST_DRAWS), []
    for index in range(0, len(cells), step):
        watch = part_of(progress, index / len(cells), min((index + step) / len(cells), 1))
        drawn = _drawn(case, cells[index].heard_by_voice, watch)
        assert drawn is not None
        chances = _chances(case, drawn)
        outage, error = chances.mean(), chances.std() / math.sqrt(len(chances))
        if error < LARGEST_RELATIVE_ERROR * outage:
            found.append((users[index], outage, error))
    if not found:
        return [], []
    loads, outages, errors = np.array(found).T
    return [Curve("Voice, simulated", loads, percent(outages), "points", 3)], [
        error_band(loads, outages, errors)
    ]


def _counts(own: int, least_end: int) -> list[int]:
    spread = np.linspace(1, max(least_end, round(1.5 * own)), _MOST_POINTS)
    return sorted({own, *spread.round().astype(int).tolist()})


def _powered(case: Case, cells: Iterable[IsolatedCell], aim: float | None) -> list[IsolatedCell]:
    """At the same mean interference, and without those that leave data no power."""
    found = []
    for cell in cells:
        with suppress(NoRoomError):
            found.append(cell.with_mean_interference(aim, psi=case.settings.psi) if aim else cell)
    return found


def _outage_plot(
    title: str, case: Case, cells: list[IsolatedCell], varied: str, own: int, progress: Progress
) -> Plot:
    users = [getattr(cell, f"{varied}_users") for cell in cells]
    voice, gaussian, data = [], [], []
    for done, cell in enumerate(cells):
        progress(0.1 * done / len(cells))
        voice.append(cell.voice_outage())
        gaussian.append(cell.voice_outage("gaussian"))
        if cell.data_users:
            data.append(cell.data_outage())
    curves = [
        Curve("Voice", users, percent(voice), "line", 0),
        Curve("Voice, if Gaussian", users, percent(gaussian), "dashed", 0),
        *([Curve("Data", users, percent(data), "line", 1)] if data else []),
    ]
    bands: list[Band] = []
    if case.settings.simulate:
        points, bands = _simulated(case, cells, users, part_of(progress, 0.1, 1))
        curves += points
    target = case.settings.outage_target_percent
    limits = [Limit("Target", "y", target), Limit("This study", "x", own)]
    outage = percent_axis("Outage", curves, including=[target])
    return Plot(title, Axis(f"{varied.capitalize()} users"), outage, curves, bands, limits)


def _against_voice_users(
    case: Case, cell: IsolatedCell, aim: float | None, progress: Progress
) -> Plot:
    """Figure 2.5."""
    counts = _counts(cell.voice_users, 25)
    cells = _powered(case, (replace(cell, voice_users=count) for count in counts), aim)
    return _outage_plot("Outage by voice users", case, cells, "voice", cell.voice_users, progress)


def _against_data_users(
    case: Case, cell: IsolatedCell, aim: float, progress: Progress
) -> list[Plot]:
    """Figures 2.3 and 2.4."""
    counts = _counts(cell.data_users, 15)
    cells = _powered(case, (replace(cell, data_users=count) for count in counts), aim)
    users, own = Axis("Data users"), [Limit("This study", "x", cell.data_users)]
    rates = Curve("Each data user", counts, [_rate_bps(case, each) / 1e3 for each in cells])
    powers = Curve("Each data user", counts, [each.data_power for each in cells])
    return [
        _outage_plot("Outage by data users", case, cells, "data", cell.data_users, progress),
        Plot("Data rate", users, Axis("Data rate", "kbit/s"), [rates], limits=own),
        Plot("Data power", users, Axis("Data power", POWER_UNIT), [powers], limits=own),
    ]


def _density(
    title: str, label: str, heard: CellInterference, drawn: Floats | None, with_limit: bool
) -> Plot:
    """Figures 2.1 and 2.2."""
    uplink = heard.uplink if with_limit else None
    edges = densities.bin_edges([(heard.mean, heard.variance)], uplink)
    gaussian = partial(exceedance, mean=heard.mean, variance=heard.variance, law="gaussian")
    curves = [
        Curve("Mixture", *densities.density(heard.sf, edges), "line", 0),
        Curve("Gaussian", *densities.density(gaussian, edges), "dashed", 1),
        *([] if drawn is None else [densities.histogram(drawn, edges)]),
    ]
    return densities.density_plot(title, label, curves, uplink)
