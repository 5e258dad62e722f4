"""Data users when every triangle is loaded alike. Figure numbers are those of Santos (1999)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from coordination.cells.cdma import BalancedLoad
from coordination.cells.cdma.balanced import VarianceRule
from coordination.cells.cdma.fitted import exceedance, fitted_outage
from coordination.progress import Progress
from coordination.project.settings.cdma_capacity import POWER_UNIT
from coordination.results.percent_plots import percent, percent_axis, percent_text
from coordination.results.result import Axis, Column, Curve, Figure, Limit, Plot, Result, Table
from coordination.studies.cdma_capacity import coefficients, densities
from coordination.studies.cdma_capacity.case import Case
from coordination.studies.cdma_capacity.voice import I_OVER_N, interferer_levels_db
from coordination.units import Floats

Family = dict[str, list[BalancedLoad]]
"""The loads along each curve, by its label. The study's own curve is first."""

_RULES: dict[VarianceRule, str] = {"corrected": "corrected", "thesis": "thesis's"}
_GROWTH = {"corrected": "power²", "thesis": "power"}
_RATE = Axis("Rate of each data user", "kbit/s")
_MOST_POINTS = 30


def run(case: Case, progress: Progress) -> Result:
    settings = case.settings
    load = BalancedLoad(
        uplink=case.uplink,
        max_users=case.quota(),
        voice_users=settings.voice_per_triangle,
        data_users=settings.data_per_triangle,
    )
    outages = {rule: float(_outages(case, [load], rule)[0]) for rule in _RULES}
    outage, by_data, by_voice = outages[settings.variance_rule], _by_data(load), _by_voice(load)
    progress(0.2)
    views = [
        _plot("Rate by data users", "data", load, by_data, _RATE, _rates_kbps),
        _plot(
            "Power by data users", "data", load, by_data, Axis("Data power", POWER_UNIT), _powers
        ),
        _outage_plot(case, "data", load, by_data),
        _plot("Rate by voice users", "voice", load, by_voice, _RATE, _rates_kbps),
        _outage_plot(case, "voice", load, by_voice),
        _densities(case, load),
    ]
    if settings.max_users is None and case.uplink.noise_over_pv > 0:
        views.insert(0, _rate_against_interferer(case, load))

    warnings = [*case.rate_warnings(load.data_rate_bps), *case.quota_warnings()]
    if settings.variance_rule == "thesis":
        warnings.append(
            "A data variance that grows as the power is a known error. The corrected outage is "
            f"{percent_text(outages['corrected'])}."
        )
    if outage > case.target * (1 + 1e-6):
        warnings.append(
            f"The outage of {percent_text(outage)} is above the target: the quota holds only the "
            "mean interference."
        )
    return Result(
        f"With {load.voice_users:g} voice and {load.data_users:g} data "
        f"{'user' if load.data_users == 1 else 'users'} in each sixth of a "
        f"{case.noun}, a data user gets {load.data_rate_bps / 1e3:.4g} kbit/s at an outage of "
        f"{percent_text(outage)}.",
        [
            Figure("Data rate", load.data_rate_bps / 1e3, "kbit/s", ".4g"),
            Figure("Data power", load.data_power, "PV", ".4g"),
            Figure("Outage", 100 * outage, "%", ".3g"),
            Figure("All data", 6 * load.data_users * load.data_rate_bps / 1e3, "kbit/s", ".4g"),
            Figure("Quota", load.max_users, "users"),
        ],
        views,
        [_table(case, next(iter(by_data.values()))), coefficients.terms_table(case)],
        warnings,
        [
            "Each triangle may cause the mean interference of a sixth of the quota, and data "
            "shares what voice leaves. A data user's variance grows as "
            f"{_GROWTH[settings.variance_rule]}."
        ],
    )


def _rates_kbps(loads: Sequence[BalancedLoad]) -> Floats:
    return np.array([load.data_rate_bps / 1e3 for load in loads])


def _powers(loads: Sequence[BalancedLoad]) -> Floats:
    return np.array([load.data_power for load in loads])


def _outages(case: Case, loads: Sequence[BalancedLoad], rule: VarianceRule) -> Floats:
    mean, variance = np.array(
        [load.interference(case.layout, variance_rule=rule) for load in loads]
    ).T
    return fitted_outage(case.uplink, mean=mean, variance=variance, law=case.settings.law)


def _whole_numbers(first: float, last: float, own: float) -> list[float]:
    return sorted({own, *np.linspace(first, last, _MOST_POINTS).round().tolist()})


def _by_data(load: BalancedLoad) -> Family:
    counts = _whole_numbers(1, max(12, 1.5 * load.data_users), load.data_users)
    return {
        f"{voice:g} voice": [replace(load, voice_users=voice, data_users=data) for data in counts]
        for voice in (load.voice_users, 0, 1, 2)
        if voice < load.max_users / 6
    }


def _by_voice(load: BalancedLoad) -> Family:
    counts = _whole_numbers(0, math.ceil(load.max_users / 6) - 1, load.voice_users)
    return {
        f"{data:g} data": [replace(load, voice_users=voice, data_users=data) for voice in counts]
        for data in (load.data_users, 1, 2, 3)
    }


def _plot(
    title: str,
    varied: str,
    own: BalancedLoad,
    family: Family,
    axis: Axis,
    values_of: Callable[[Sequence[BalancedLoad]], Floats],
) -> Plot:
    """Figures 4.1, 4.2 and 5.7."""
    curves = []
    for colour, (label, loads) in enumerate(family.items()):
        points = [getattr(load, f"{varied}_users") for load in loads], values_of(loads)
        curves.append(Curve(label, *points, "thin" if colour else "line", colour))
        curves.append(Curve("", *points, "points", colour))
    limits = [Limit("This study", "x", getattr(own, f"{varied}_users"))]
    # A short axis would else be marked in tenths of a user.
    counts = sorted({getattr(load, f"{varied}_users") for each in family.values() for load in each})
    ticks = [(count, f"{count:g}") for count in counts] if len(counts) < 8 else ()
    users = Axis(f"{varied.capitalize()} users per triangle", ticks=ticks)
    return Plot(title, users, axis, curves, (), limits)


def _outage_plot(case: Case, varied: str, own: BalancedLoad, family: Family) -> Plot:
    """Figure 5.8, with the other variance rule beside the study's own curve."""
    rule, target = case.settings.variance_rule, case.settings.outage_target_percent
    other = next(each for each in _RULES if each != rule)
    plot = _plot(
        f"Outage by {varied} users",
        varied,
        own,
        family,
        Axis("Outage"),
        lambda loads: percent(_outages(case, loads, rule)),
    )
    first = plot.curves[0]
    label, compared = (
        f"{first.label}, variance as {_GROWTH[other]}",
        _outages(case, family[first.label], other),
    )
    curves = [*plot.curves, Curve(label, first.x, percent(compared), "dashed", 0)]
    return replace(
        plot,
        y=percent_axis("Outage", curves, including=[target]),
        curves=curves,
        limits=[*plot.limits, Limit("Target", "y", target)],
    )


def _densities(case: Case, load: BalancedLoad) -> Plot:
    """Figure 5.9."""
    rule, law = case.settings.variance_rule, case.settings.law
    only_voice = case.system.interference(users=load.max_users)
    moments = {
        "This load": load.interference(case.layout, variance_rule=rule),
        "Only voice": (float(only_voice[0]), float(only_voice[1])),
        "Only data": replace(load, voice_users=0).interference(case.layout, variance_rule=rule),
    }
    edges = densities.bin_edges(moments.values(), case.uplink)
    curves = [
        Curve(
            label,
            *densities.density(partial(exceedance, mean=mean, variance=variance, law=law), edges),
            "line" if label == "This load" else "dashed",
        )
        for label, (mean, variance) in moments.items()
    ]
    return densities.density_plot("Density", "Interference", curves, case.uplink)


def _rate_against_interferer(case: Case, load: BalancedLoad) -> Plot:
    levels_db = interferer_levels_db(case)
    quotas = case.system.capacity_against(i_over_n_db=levels_db, outage_target=case.target)
    rates = [
        replace(load, max_users=quota).data_rate_bps / 1e3 if quota / 6 > load.voice_users else 0.0
        for quota in quotas
    ]
    limits = [Limit("This study", "x", case.uplink.i_over_n_db)] if case.has_interferer else []
    return Plot("Rate by I/N", I_OVER_N, _RATE, [Curve("This load", levels_db, rates)], (), limits)


def _table(case: Case, loads: list[BalancedLoad]) -> Table:
    columns = [
        Column("Data users per triangle", [load.data_users for load in loads], "", "g"),
        Column("Power", _powers(loads), "PV", ".4g"),
        Column("Rate", _rates_kbps(loads), "kbit/s", ".4g"),
    ]
    columns += [
        Column(f"Outage, {name} rule", percent(_outages(case, loads, rule)), "%", ".3g")
        for rule, name in _RULES.items()
    ]
    return Table("Data users", columns)
