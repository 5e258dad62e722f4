"""The curves of blocking and outage. Figure numbers are those of Keffer (1997)."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from coordination.cells.cochannel import erlang_b
from coordination.cells.routing import Signals, Traffic
from coordination.cells.routing.cost import Call
from coordination.progress import Progress
from coordination.project.settings import StudySettings
from coordination.propagation.fading import Nakagami
from coordination.results.percent_plots import percent, percent_axis
from coordination.results.result import Axis, Curve, Limit, Plot
from coordination.results.wording import counted
from coordination.studies.alternative_routing.case import Case, in_steps
from coordination.units import Floats

_FLEXIBILITY = Axis("Flexibility: the share of traffic that either can serve", limits=(0, 1))
_BLOCKINGS = {"mean_blocking": "Mean", "cell_blocking": "Cell", "system_blocking": "System"}
_BLOCKED = {
    "mean_blocking": "All calls",
    "cell_blocking": "Fixed calls",
    "system_blocking": "Flexible calls",
}


def _percent_of(quantity: str, solved: Sequence[Traffic]) -> Floats:
    return percent([getattr(traffic, quantity) for traffic in solved])


def _along_flexibility(case: Case, quantity: str) -> tuple[Floats, Floats]:
    shares = case.flexibilities()
    return shares, _percent_of(quantity, [case.cells.traffic(flexibility=s) for s in shares])


def _against_flexibility(title: str, label: str, case: Case, curves: list[Curve]) -> Plot:
    limits = [Limit("This study", "x", case.flexibility)]
    return Plot(title, _FLEXIBILITY, percent_axis(label, curves), curves, limits=limits)


def _per_threshold(
    compared: list[Case], points: Callable[[Case], tuple[Floats, Floats]]
) -> list[Curve]:
    return [
        Curve(case.threshold_label, *points(case), "thin" if number else "line", number)
        for number, case in enumerate(compared)
    ]


def gain_and_cost(case: Case, largest: float) -> Plot:
    shares = case.flexibilities(with_margins=True)
    outages = percent(case.conditional.outage(flexibility=shares))
    here = [100 * case.traffic.mean_blocking, outages[shares == case.flexibility][0]]

    def moved_to(point: int, flexibility: float, level: float) -> StudySettings:
        share = min(max(round(flexibility, 3), 0.0), case.overlap.most_flexibility)
        return case.settings.changed(overlap_by="flexibility", flexibility=float(share))

    interferers = counted(case.signals.interferers, "interferer")
    curves = [
        Curve("Mean blocking", *_along_flexibility(case, "mean_blocking")),
        Curve(f"Outage, {interferers} on", shares, outages, "dashed"),
        Curve("This study", [case.flexibility] * 2, here, "points", drag=moved_to),
    ]
    limits = [Limit("Outage with no overlap", "y", float(outages[0]))] if outages[0] > 0 else []
    limits.append(Limit("Largest flexibility", "x", largest))
    axis = percent_axis("Blocking or outage", curves)
    return Plot("Gain and cost", _FLEXIBILITY, axis, curves, limits=limits)


def carried_traffic(case: Case, progress: Progress) -> Plot:
    shares = np.unique([*np.linspace(0, 1, case.curve_points // 3 + 2), case.flexibility])
    carried = [case.carried_at_target_erl(s) for s, _ in in_steps(list(shares), progress)]
    offered = [case.offered_at_target_erl(share) for share in shares]
    target = case.settings.target_blocking_percent
    return Plot(
        "Carried traffic",
        _FLEXIBILITY,
        Axis(f"Traffic per {case.noun}", "erlang"),
        [Curve("Carried", shares, carried), Curve("Offered", shares, offered, "dashed")],
        limits=[Limit("This study", "x", case.flexibility)],
        shown=f"Traffic at {target:g} % blocking",
    )


def blocking_by_threshold(compared: list[Case]) -> list[Plot]:
    """Figures 4.3 to 4.6."""

    def plot(quantity: str, title: str) -> Plot:
        curves = _per_threshold(compared, lambda case: _along_flexibility(case, quantity))
        return _against_flexibility(title, "Blocking", compared[0], curves)

    return [plot(quantity, f"{name} blocking") for quantity, name in _BLOCKINGS.items()]


def blocking_against_traffic(case: Case, progress: Progress) -> Plot:
    """Figure 4.7."""
    traffic_erl, channels = case.cells.traffic_erl, case.cells.channels
    lightest = min(0.7 * traffic_erl, channels / (1 + 20 / channels**0.75))
    loads = np.linspace(lightest, 1.3 * max(traffic_erl, channels), case.curve_points)
    loads = np.unique([*loads, traffic_erl])
    routed, alone = [], []
    for load, _ in in_steps(list(loads), progress):
        cells = replace(case.cells, traffic_erl=load)
        routed.append(cells.traffic(flexibility=case.flexibility))
        alone.append(erlang_b(channels=channels, traffic_erl=load))
    curves = [Curve(name, loads, _percent_of(key, routed)) for key, name in _BLOCKED.items()]
    curves.append(Curve("No routing: Erlang B", loads, percent(alone), "dashed"))
    target = case.settings.target_blocking_percent
    return Plot(
        "Blocking by traffic",
        Axis(f"Offered traffic per {case.noun}", "erlang"),
        percent_axis("Blocking", curves, including=[target]),
        curves,
        limits=[Limit("This study", "x", traffic_erl), Limit("Target", "y", target)],
    )


def blocking_against_threshold(case: Case, progress: Progress) -> Plot:
    channels, own = case.cells.channels, case.cells.threshold_channels
    spread = np.linspace(0, channels, case.curve_points).round().astype(int)
    thresholds = sorted({*spread.tolist(), *range(max(channels - 3, 0), channels + 2), own})
    solved = [case.with_threshold(each).traffic for each, _ in in_steps(thresholds, progress)]
    curves = []
    for colour, (quantity, name) in enumerate(_BLOCKED.items()):
        points = thresholds, _percent_of(quantity, solved)
        curves += [Curve(name, *points, "line", colour), Curve("", *points, "points", colour)]
    return Plot(
        "Blocking by threshold",
        Axis(f"Threshold; {channels + 1} is routing off", "busy channels"),
        percent_axis("Blocking", curves),
        curves,
        limits=[Limit("This study", "x", own)],
    )


def moved_calls(compared: list[Case]) -> Plot:
    """Figures 5.15 and 5.16."""
    curves = []
    for colour, case in enumerate(compared):
        stay, move_half = (
            _along_flexibility(
                replace(case, cells=replace(case.cells, variant=variant)), "move_probability"
            )
            for variant in (1, 2)
        )
        curves.append(Curve(case.threshold_label, *stay, "line", colour))
        label = "Dashed: half move on a tie" if case is compared[-1] else ""
        curves.append(Curve(label, *move_half, "dashed", colour))
    limits = [Limit("This study", "x", compared[0].flexibility)]
    axis = Axis("Flexible calls moved", "%")
    return Plot("Moved calls", _FLEXIBILITY, axis, curves, limits=limits)


def outage_by_fading(case: Case, progress: Progress) -> list[Plot]:
    """Figures 5.8 to 5.14 and 5.20 to 5.22: a colour per pair of laws."""
    laws = {f"{case.signals.wanted} / {case.signals.interferer}": case.signals}
    for row in case.settings.compared_fading:
        pair = Signals(wanted=Nakagami(m=row.wanted_m), interferer=Nakagami(m=row.interferer_m))
        laws.setdefault(f"Nakagami {row.wanted_m:g} / {row.interferer_m:g}", pair)
    shares, own = case.flexibilities(with_margins=True), case.signals.interferers
    most = case.settings.cochannel_cells
    other_counts = sorted({1, most} - {own})

    def curves(call: Call, counts: list[int], total: bool) -> list[Curve]:
        styles: list[Literal["line", "dashed", "thin"]] = ["line", "dashed", "thin"]
        found = []
        for colour, (name, signals) in enumerate(laws.items()):
            for count, style in zip(counts, styles, strict=False):
                cost = replace(case.conditional, signals=replace(signals, interferers=count))
                outages = percent(cost.outage(flexibility=shares, call=call, total=total))
                label = name if total else f"{name}, {count} on"
                found.append(Curve(label, shares, outages, style, colour))
        return found

    wanted: list[tuple[Call, bool]] = [("moved", False), ("staying", False)]
    if case.has_activity():
        wanted += [("moved", True), ("staying", True)]
    return [
        _against_flexibility(
            f"{call.capitalize()} outage{', total' if total else ''}",
            "Outage",
            case,
            curves(call, [most] if total else [own, *other_counts], total),
        )
        for (call, total), _ in in_steps(wanted, progress)
    ]


def mixed_outage_by_threshold(compared: list[Case], progress: Progress) -> list[Plot]:
    """Figures 5.23 to 5.29."""
    own = compared[0]
    shares = own.flexibilities(with_margins=True)

    def plot(total: bool) -> Plot:
        def points(case: Case) -> tuple[Floats, Floats]:
            cost = case.total if total else case.conditional
            return shares, percent(cost.outage(flexibility=shares, total=total))

        label = (
            "Outage" if total else f"Outage, {counted(own.signals.interferers, 'interferer')} on"
        )
        title = "Mixed outage, total" if total else "Mixed outage"
        return _against_flexibility(title, label, own, _per_threshold(compared, points))

    totals = [False, True] if own.has_activity() else [False]
    return [plot(total) for total, _ in in_steps(totals, progress)]
