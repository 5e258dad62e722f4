"""Study: the blocking that two overlapping cells save by sharing users, and its cost in outage."""

from coordination.cells.routing import HexagonalOverlap, radius_overestimate
from coordination.cells.routing.cost import Call
from coordination.progress import Progress, part_of
from coordination.project import Project
from coordination.project.settings.alternative_routing import AlternativeRoutingSettings
from coordination.results.percent_plots import percent_text
from coordination.results.result import Cell, Figure, Result, Table, table_of_rows
from coordination.results.rewording import reworded
from coordination.results.wording import counted
from coordination.studies.alternative_routing import drawing, plots
from coordination.studies.alternative_routing.case import Case, case_of, in_steps
from coordination.studies.alternative_routing.words import WORDS, led_by_the_answer


def run(project: Project, settings: AlternativeRoutingSettings, progress: Progress) -> Result:
    case = case_of(settings)
    compared = case.compared()
    _solve_chains(compared, part_of(progress, 0, 0.4))
    largest = [
        each.conditional.largest_flexibility(step)
        for each, step in in_steps(compared, part_of(progress, 0.4, 0.5))
    ]
    views = [
        plots.gain_and_cost(case, largest[0]),
        drawing.two_cells(case),
        plots.carried_traffic(case, part_of(progress, 0.5, 0.65)),
        *plots.blocking_by_threshold(compared),
        plots.blocking_against_traffic(case, part_of(progress, 0.65, 0.7)),
        plots.blocking_against_threshold(case, part_of(progress, 0.7, 0.75)),
        plots.moved_calls(compared),
        *plots.outage_by_fading(case, part_of(progress, 0.75, 0.85)),
        *plots.mixed_outage_by_threshold(compared, part_of(progress, 0.85, 0.9)),
        drawing.flexibility_against_tolerance(case),
    ]
    tables = [
        _threshold_table(compared, largest, part_of(progress, 0.9, 1)),
        _outage_table(case),
        _terms_table(case),
    ]
    plain, mixed = case.conditional.outage(flexibility=[0, case.flexibility])
    carried_erl = case.carried_at_target_erl(case.flexibility)
    figures = [
        Figure("Mean blocking", 100 * case.traffic.mean_blocking, "%", ".3g"),
        Figure("Mixed outage", 100 * float(mixed), "%", ".3g"),
        Figure("Outage with no overlap", 100 * float(plain), "%", ".3g"),
        Figure("Largest flexibility", largest[0], "", ".3f"),
        Figure("Carried at the target", carried_erl, "erlang", ".4g"),
        Figure(
            "Traffic gained", 100 * (carried_erl / case.carried_at_target_erl(0) - 1), "%", ".1f"
        ),
    ]
    progress(1.0)
    summary = _summary(case, plain, mixed, largest[0])
    result = Result(
        summary, figures, led_by_the_answer(views), tables, _warnings(case), _assumptions(case)
    )
    return reworded(result, WORDS.get)


def _solve_chains(compared: list[Case], progress: Progress) -> None:
    """The solutions are cached, so the plots find them ready. Here the work can be cancelled."""
    work = [(case, share) for case in compared for share in case.flexibilities()]
    for (case, share), _ in in_steps(work, progress):
        case.cells.traffic(flexibility=share)


def _summary(case: Case, plain: float, mixed: float, largest: float) -> str:
    alone = percent_text(case.cells.traffic(flexibility=0).mean_blocking)
    if case.routing_is_off:
        return (
            f"Routing is off, since the threshold is above the "
            f"{counted(case.cells.channels, 'channel')}: each {case.noun} blocks {alone} of calls."
        )
    if largest == 0:
        limit = "any overlap makes it worse"
    elif largest == 1:
        limit = "it is no worse at any flexibility"
    elif largest == case.overlap.most_flexibility:
        limit = f"it is no worse as far as the margins go, to {largest:.3g}"
    else:
        limit = f"it is no worse up to a flexibility of {largest:.3g}"
    return (
        f"With {percent_text(case.flexibility)} of the traffic able to use either {case.noun} (a "
        f"flexibility of {case.flexibility:.3g}), routing takes mean blocking from {alone} to "
        f"{percent_text(case.traffic.mean_blocking)} and outage from {percent_text(plain)} to "
        f"{percent_text(mixed)}; {limit}."
    )


def _threshold_table(compared: list[Case], largest: list[float], progress: Progress) -> Table:
    rows: list[list[Cell]] = []
    for case, most in zip(compared, largest, strict=True):
        progress(len(rows) / len(compared))
        traffic = case.traffic
        rows.append(
            [
                case.threshold_label,
                100 * traffic.mean_blocking,
                100 * traffic.cell_blocking,
                100 * traffic.system_blocking,
                100 * float(case.conditional.outage(flexibility=case.flexibility)),
                most,
                case.offered_at_target_erl(case.flexibility),
                case.carried_at_target_erl(case.flexibility),
            ]
        )
    headings = [
        ("Threshold", "", ""),
        ("Mean blocking", "%", ".3g"),
        ("Cell blocking", "%", ".3g"),
        ("System blocking", "%", ".3g"),
        ("Mixed outage", "%", ".3g"),
        ("Largest flexibility", "", ".3f"),
        ("Offered at the target", "erlang", ".4g"),
        ("Carried at the target", "erlang", ".4g"),
    ]
    return table_of_rows("Thresholds", headings, rows)


def _outage_table(case: Case) -> Table:
    moved, at = case.traffic.moved_share, case.flexibility
    calls: list[tuple[str, Call, float, float | None, float | None]] = [
        ("Moved", "moved", at, 100 * moved, float(case.overlap.moved_margin_db(flexibility=at))),
        (
            "Staying",
            "staying",
            at,
            100 * (1 - moved),
            float(case.overlap.staying_margin_db(flexibility=at)),
        ),
        ("Mixed", "mixed", at, 100.0, None),
        ("No overlap", "staying", 0, None, case.overlap.edge_margin_db),
    ]
    rows = [
        [
            label,
            share,
            margin_db,
            100 * float(case.conditional.outage(flexibility=flexibility, call=call)),
            100 * float(case.total.outage(flexibility=flexibility, call=call, total=True))
            if case.has_activity()
            else None,
        ]
        for label, call, flexibility, share, margin_db in calls
    ]
    headings = [
        ("Call", "", ""),
        ("Of carried flexible calls", "%", ".1f"),
        ("Margin", "dB", ".2f"),
        ("Conditional outage", "%", ".3g"),
        ("Total outage", "%", ".3g"),
    ]
    return table_of_rows("Outage", headings, rows)


def _terms_table(case: Case) -> Table:
    overlap, at = case.overlap, case.flexibility
    tolerance_db = float(overlap.tolerance_db(flexibility=at))
    rows: list[list[Cell]] = [
        ["Flexibility", at, "", "Share of the traffic that can use either"],
        [
            "Tolerance",
            tolerance_db,
            "dB",
            f"How much weaker the other {case.noun} may be for a flexible user",
        ],
        [
            "Flexible call is moved",
            100 * case.traffic.move_probability,
            "%",
            "Its own is at the threshold, and the other is less busy",
        ],
        [
            "Carried traffic",
            case.cells.traffic_erl * (1 - case.traffic.mean_blocking),
            "erlang",
            "Offered × (1 − mean blocking)",
        ],
    ]
    if case.has_activity():
        activity = float(case.total.activity(flexibility=at))
        rows.append(
            [
                "Interferer activity",
                100 * activity,
                "%",
                "Blocking of fixed calls, to the power 1/channels",
            ]
        )
    if isinstance(overlap, HexagonalOverlap):
        exact = overlap.exact_flexibility(tolerance_db=min(tolerance_db, 1000))
        excess = float(radius_overestimate(flexibility=at))
        rows += [
            ["Exact flexibility", exact, "", "With the true, circular boundary"],
            [
                "Reuse distance",
                overlap.reuse_distance,
                "corner radii",
                "To the co-channel station, from the corner margin",
            ],
            [
                "Distances overstated by",
                100 * excess,
                "%",
                "Those of the worst-placed user, against the true ones",
            ],
        ]
    headings = [("Term", "", ""), ("Value", "", ".4g"), ("Unit", "", ""), ("Basis", "", "")]
    return table_of_rows("Terms", headings, rows)


def _warnings(case: Case) -> list[str]:
    warnings = []
    if not case.has_activity():
        warnings.append(
            "No total outage: the load is too light for blocking to give the interferers' activity."
        )
    if case.overlap.most_flexibility < 1:
        warnings.append(
            f"The outage curves end at a flexibility of {case.overlap.most_flexibility:.3g}, with "
            "the last row of Margins in the overlap."
        )
    return warnings


def _assumptions(case: Case) -> list[str]:
    settings = case.settings
    if settings.layout == "hexagonal":
        geometry = (
            "The overlap and the margins assume terrestrial cells, in which power falls with "
            "distance. They do not hold for spot beams; the blocking does."
        )
    else:
        geometry = (
            "Spot beams are an extension of that model: parabolic in dB, on a hexagonal grid, "
            "with the margins as entered and linear in the tolerance between rows."
        )
    return [
        f"Two equal {case.noun}s with Poisson calls, no handover and no queue: the model of "
        f"Keffer (1997). Channels and traffic are per {case.noun}. For a larger system the "
        "figures are only a guide.",
        geometry,
        "Outage is that of the worst-placed flexible user, with no noise. Wanted signal: "
        f"{settings.wanted.describe()}. Interferers: {settings.interferer.describe()}.",
        f"An outage is conditional on {counted(settings.active_interferers, 'active interferer')}. "
        f"A total outage has each of {counted(settings.cochannel_cells, 'co-channel cell')} on "
        "with probability (blocking of fixed calls)^(1/channels), which is above the true "
        "occupancy.",
    ]
