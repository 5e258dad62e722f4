"""Voice capacity, and what an outside interferer takes of it. Figures are Santos's (1999)."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from coordination.cells.cdma import SpotBeams, VoiceSystem
from coordination.cells.cdma.fitted import LAWS, exceedance
from coordination.errors import InputError
from coordination.progress import Progress, part_of
from coordination.project.settings import StudySettings
from coordination.project.settings.cdma_capacity import LAW_TITLES
from coordination.results.percent_plots import percent, percent_text
from coordination.results.result import (
    Axis,
    Column,
    Curve,
    Figure,
    Limit,
    Plot,
    Result,
    Table,
    View,
)
from coordination.results.wording import decibels
from coordination.studies.cdma_capacity import coefficients, densities, maps
from coordination.studies.cdma_capacity.case import Case
from coordination.studies.cdma_capacity.simulated import Simulated
from coordination.units import Floats

I_OVER_N = Axis("Outside I/N", "dB")
_CONTROL_SIGMAS_DB = (0.0, 1.0, 2.0, 3.0, 4.0)
_LISTED_I_OVER_N_DB = (-20.0, -15.0, -12.2, -10.0, -6.0, -3.0, 0.0, 3.0)
_BEYOND_CAPACITY = 1.4


def run(case: Case, progress: Progress) -> Result:
    settings, warnings = case.settings, []
    most_users = max(_BEYOND_CAPACITY * case.undisturbed_capacity, 3.0 * case.uplink.sectors)
    most_users = max(most_users, 1.1 * (settings.users_per_cell or 0))
    simulated = None
    if settings.simulate:
        try:
            simulated = Simulated(case, most_users, part_of(progress, 0, 0.9))
        except InputError as too_large:
            warnings.append(str(too_large))

    views: list[View] = []
    tables: list[Table] = []
    tolerable_db = None
    if case.undisturbed_capacity > 0 and case.uplink.noise_over_pv > 0:
        loss = settings.tolerated_loss_percent / 100
        tolerable_db = case.system.tolerable_i_over_n_db(loss=loss, outage_target=case.target)
        views += _loss_plots(case, tolerable_db)
        tables.append(_loss_table(case))
    progress(0.95)
    views.append(_outage_by_law(case, most_users, simulated))
    if users := settings.users_per_cell or case.capacity:
        views.append(_densities(case, users, simulated))
    control_plot, control_table = _by_power_control(case, most_users)
    views.append(control_plot)
    tables += [control_table, *([simulated.table(case)] if simulated else [])]
    if isinstance(case.layout, SpotBeams):
        beam_views, beam_tables = maps.beam_views(case, case.layout)
        views += beam_views
        tables += beam_tables
    else:
        views += maps.one_user_maps(case)
        tables += [
            coefficients.ring_table(case),
            coefficients.station_table(case),
            coefficients.serving_table(case),
        ]
    tables.append(coefficients.terms_table(case))

    figures = _figures(case, tolerable_db)
    if simulated:
        by_simulation = simulated.capacity(case.target)
        figures.append(Figure("Capacity by simulation", by_simulation, "users"))
        if by_simulation is None and case.capacity >= case.uplink.sectors:
            warnings.append(
                "The simulation does not resolve the outage target within its loads, so it gives "
                "no capacity. More snapshots reach a lower outage."
            )
    own_power = "counts" if settings.counts_wanted_user else "does not count"
    assumptions = [f"The wanted user's own power {own_power} as interference."]
    return Result(_summary(case, tolerable_db), figures, views, tables, warnings, assumptions)


def _loss(case: Case) -> float | None:
    if case.undisturbed_capacity == 0:
        return None
    return max(1 - case.capacity / case.undisturbed_capacity, 0.0)


def _figures(case: Case, tolerable_db: float | None) -> list[Figure]:
    loss, users = _loss(case), case.settings.users_per_cell
    figures = [
        Figure("Outside I/N", case.uplink.i_over_n_db if case.has_interferer else None, "dB"),
        Figure("Capacity lost", None if loss is None else 100 * loss, "%"),
        Figure("Capacity", case.capacity, "users"),
        Figure("Whole users", math.floor(case.capacity), "", "d"),
        Figure("With no interferer", case.undisturbed_capacity, "users"),
        Figure("Tolerable I/N", tolerable_db, "dB"),
    ]
    if users is not None:
        outage = float(case.system.outage(users=users))
        figures.append(Figure("Outage at the load", 100 * outage, "%", ".3g"))
    return figures


def _summary(case: Case, tolerable_db: float | None) -> str:
    if case.capacity == 0:
        return case.no_capacity()
    per_cell = f"users per {case.noun} at {case.settings.outage_target_percent:g} % outage"
    if case.capacity < 1:
        return f"No capacity for a whole user: there is room for {case.capacity:.2g} {per_cell}."
    if tolerable_db is None:
        return f"The capacity is {case.capacity:.2f} {per_cell}, with no noise."
    allowed = f"a loss of {case.settings.tolerated_loss_percent:g} % allows an I/N of "
    allowed += decibels(tolerable_db)
    if not case.has_interferer:
        return f"The capacity is {case.capacity:.2f} {per_cell}; {allowed}."
    return (
        f"An outside I/N of {decibels(case.uplink.i_over_n_db)} takes "
        f"{percent_text(_loss(case) or 0)} of the capacity, which falls from "
        f"{case.undisturbed_capacity:.2f} to {case.capacity:.2f} {per_cell}; {allowed}."
    )


def _by_law(case: Case) -> list[VoiceSystem]:
    return [replace(case.system, law=law) for law in LAWS]


def _law_curve(case: Case, system: VoiceSystem, x: Floats, y: Floats) -> Curve:
    """Each law keeps its colour, and the chosen one is drawn solid."""
    chosen = system.law == case.settings.law
    return Curve(
        LAW_TITLES[system.law], x, y, "line" if chosen else "dashed", LAWS.index(system.law)
    )


def interferer_levels_db(case: Case) -> Floats:
    """From a negligible I/N to one that leaves nothing, the study's own among them."""
    all_lost_db = case.system.tolerable_i_over_n_db(loss=0.9999, outage_target=case.target)
    levels_db = np.linspace(all_lost_db - 30, all_lost_db, 61)
    own_db = [case.uplink.i_over_n_db] if case.has_interferer else []
    return np.unique([*levels_db, all_lost_db + 0.5, all_lost_db + 2, *own_db])


def _loss_plots(case: Case, tolerable_db: float) -> list[Plot]:
    settings, levels_db = case.settings, np.union1d(interferer_levels_db(case), tolerable_db)
    losses, capacities = [], []
    for system in _by_law(case):
        whole, *left = system.capacity_against(
            i_over_n_db=[-math.inf, *levels_db], outage_target=case.target
        )
        capacities.append(_law_curve(case, system, levels_db, np.array(left)))
        # The shares lost under the three laws would hide each other.
        if system.law == settings.law:
            lost = percent(np.clip(1 - np.array(left) / whole, 0, 1))
            losses.append(_law_curve(case, system, levels_db, lost))

    def moved_to(point: int, level_db: float, ordinate: float) -> StudySettings:
        return settings.changed(i_over_n_db=float(min(max(round(level_db, 1), -100), 60)))

    if case.has_interferer:
        drag = moved_to if settings.i_over_n_from == "typed" else None
        for curves, value in [(losses, 100 * (_loss(case) or 0)), (capacities, case.capacity)]:
            here = [case.uplink.i_over_n_db], [value]
            curves.append(Curve("This study", *here, "points", 3, drag=drag))
    tolerable = Limit("Tolerable I/N", "x", tolerable_db)
    tolerated = Limit("Tolerated loss", "y", settings.tolerated_loss_percent)
    users = Axis(f"Capacity per {case.noun}", "users")
    return [
        Plot(
            "Capacity lost",
            I_OVER_N,
            Axis("Capacity lost", "%"),
            losses,
            (),
            [tolerated, tolerable],
        ),
        Plot("Capacity", I_OVER_N, users, capacities, limits=[tolerable]),
    ]


def _loss_table(case: Case) -> Table:
    own_db = [case.uplink.i_over_n_db] if case.has_interferer else []
    levels_db = np.unique([*_LISTED_I_OVER_N_DB, *own_db])
    left = case.system.capacity_against(i_over_n_db=levels_db, outage_target=case.target)
    lost = percent(np.clip(1 - left / case.undisturbed_capacity, 0, 1))
    columns = [
        Column("Outside I/N", levels_db, "dB"),
        Column("ΔT/T", percent(10 ** (levels_db / 10)), "%", ".1f"),
        Column("Capacity", left, "users"),
        Column("Whole users", [math.floor(users) for users in left], "", "d"),
        Column("Capacity lost", lost, "%"),
    ]
    return Table("Loss", columns)


def _loads(most_users: float) -> Floats:
    return np.linspace(min(1, most_users / 20), most_users, 80)


def _outage_plot(title: str, case: Case, curves: list[Curve]) -> Plot:
    target = case.settings.outage_target_percent
    highest = min(max(np.max(curve.y, initial=2 * target) for curve in curves) * 1.5, 150)
    limits = [Limit("Target", "y", target)]
    if case.capacity > 0:
        limits.append(Limit("Capacity", "x", case.capacity))
    outage = Axis("Outage", "%", log=True, limits=(target / 1000, float(highest)))
    return Plot(title, Axis(f"Voice users per {case.noun}"), outage, curves, limits=limits)


def _outage_by_law(case: Case, most_users: float, simulated: Simulated | None) -> Plot:
    """Figures 3.9, 5.1 and 5.5."""
    users = _loads(most_users)
    curves = [
        _law_curve(case, system, users, percent(system.outage(users=users)))
        for system in _by_law(case)
    ]
    if simulated is None or not len(simulated.users):
        return _outage_plot("Outage", case, curves)
    plot = _outage_plot("Outage", case, [*curves, simulated.curve()])
    return replace(plot, bands=[simulated.band()])


def _densities(case: Case, users: float, simulated: Simulated | None) -> Plot:
    """Figures 5.3 and 5.4."""
    users, drawn = simulated.nearest(users) if simulated else (users, None)
    mean, variance = map(float, case.system.interference(users=users))
    edges = densities.bin_edges([(mean, variance)], case.uplink)
    curves = [
        _law_curve(
            case,
            system,
            *densities.density(
                partial(exceedance, mean=mean, variance=variance, law=system.law), edges
            ),
        )
        for system in _by_law(case)
    ]
    if drawn is not None:
        curves.append(densities.histogram(drawn, edges))
    heard = f"Interference with {users:.4g} users per {case.noun}"
    return densities.density_plot("Density", heard, curves, case.uplink)


def _by_power_control(case: Case, most_users: float) -> tuple[Plot, Table]:
    """Figure 5.6, and the capacities under each law."""
    own_db = case.uplink.power_control_sigma_db
    sigmas_db = sorted({*_CONTROL_SIGMAS_DB, own_db})
    systems = [case.system_with(replace(case.uplink, power_control_sigma_db=s)) for s in sigmas_db]
    capacities = {
        law: [replace(system, law=law).capacity(outage_target=case.target) for system in systems]
        for law in LAWS
    }
    users = _loads(max(most_users, 1.15 * max(capacities[case.settings.law])))
    curves = [
        Curve(
            f"Power-control σ = {sigma_db:g} dB",
            users,
            percent(system.outage(users=users)),
            "line" if sigma_db == own_db else "thin",
        )
        for sigma_db, system in zip(sigmas_db, systems, strict=True)
    ]
    columns = [Column("Power-control σ", sigmas_db, "dB", "g")]
    columns += [Column(LAW_TITLES[law], capacities[law], "users") for law in LAWS]
    return _outage_plot("Power control", case, curves), Table("Capacity by law", columns)
