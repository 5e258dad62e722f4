"""The tables of the mask study."""

import math

import numpy as np

from coordination.masks import Breach, Check, SeriesLaw, Staircase
from coordination.masks.balanced import rounded_down
from coordination.masks.bases import Legendre
from coordination.masks.check import TIGHT_FROM
from coordination.masks.compare import objective_terms
from coordination.project.settings.interference_mask import InterferenceMaskSettings
from coordination.results.result import Column, Table, table_of_rows
from coordination.results.timeline import Timeline
from coordination.studies.interference_mask.solution import Overlay, Solution
from coordination.units import Floats, from_db, to_db

_SERIES_STEP_DB = 1.0
_SERIES_BELOW_TARGET_DB = 10.0


def tables(solution: Solution, settings: InterferenceMaskSettings) -> list[Table]:
    found = [_objectives_table(solution.check, settings)]
    if settings.task != "check_measured":
        found.insert(0, _mask_table(solution, settings))
    if solution.overlay and solution.overlay.breaches:
        found.append(_breaches_table(solution.overlay))
    if isinstance(solution.law, SeriesLaw):
        found.append(_coefficients_table(solution.law))
    return found


def _coefficients_table(law: SeriesLaw) -> Table:
    """The α of the paper's 3-11, from which the density can be written out again."""
    basis, ends = law.basis, [law.v_min, law.v_max]
    if isinstance(basis, Legendre):
        names = [f"Polynomial of degree {degree}" for degree in range(basis.terms)]
        knots = np.tile(ends, (basis.terms, 1))
        # The paper's terms are orthonormal over the interval; ours under the uniform law.
        values = law.coefficients / math.sqrt(law.v_max - law.v_min)
        note = (
            "With V the i/N as a ratio, the polynomial of degree n is √((2n + 1)/(To − From)) "
            "times Legendre's Pn((2V − From − To)/(To − From))."
        )
    else:
        names = [f"B-spline {number}" for number in range(1, basis.terms + 1)]
        knots, values = basis.knots, law.coefficients
        note = "Each B-spline is quadratic, has an area of 1, and four knots in i/N as a ratio."
    impulses = law.v_min_probability, law.v_max_probability
    places = np.vstack([np.full(knots.shape[1], ends[0]), knots, np.full(knots.shape[1], ends[1])])
    labels = ["From", *["Second knot", "Third knot"][: knots.shape[1] - 2], "To"]
    time = np.hstack([impulses[0], basis.masses * law.coefficients, impulses[1]])
    columns = [
        Column("Term", ["Impulse at the lowest level", *names, "Impulse at the highest level"]),
        Column("Coefficient", np.hstack([impulses[0], values, impulses[1]]) + 0.0, "", ".6g"),
        _percent("Time", time),
        *(Column(label, at, "", ".7g") for label, at in zip(labels, places.T, strict=True)),
    ]
    note = f"The density is the sum of each term times its coefficient. {note}"
    return Table("Coefficients", columns, note=note, tip="α in 3-11 of the source paper.")


def _percent(label: str, probability: Floats, number_format: str = ".4g") -> Column:
    # Twelve digits drop the noise of the multiplication, which an export would carry.
    values = [float(f"{100 * value:.12g}") for value in (probability + 0.0).tolist()]
    return Column(label, values, "%", number_format)


def _mask_table(solution: Solution, settings: InterferenceMaskSettings) -> Table:
    """The share of time above each level. Limits are rounded down, so they are safe as printed."""
    law = solution.law
    if isinstance(law, Staircase):
        levels_db, levels = law.levels_db, law.levels
        limits = [_percent(solution.name, law.exceed_probability, ".6g")]
    else:
        levels_db = _series_levels_db(settings)
        levels = np.clip(from_db(levels_db), law.v_min, law.v_max)
        levels[0], levels[-1] = law.v_min, law.v_max
        # Limits at listed levels only would leave an interferer free to sit just under the next.
        step_ends = np.append(np.nextafter(levels[1:], 0), law.v_max)
        limits = [
            _percent("Single-entry mask", rounded_down(law.exceedance(levels))),
            _percent("As a staircase", rounded_down(law.exceedance(step_ends))),
        ]
    if solution.comparison:
        aggregate = solution.comparison.aggregate_mask.exceedance(levels)
        limits.append(_percent("Aggregate mask", rounded_down(aggregate)))
    resulting = _percent(
        "Resulting aggregate", solution.check.resulting_aggregate.exceedance(levels)
    )
    title = "Mask" if solution.check.passes else "Staircase that fails"
    return Table(title, [Column("i/N exceeded", levels_db, "dB", "g"), *limits, resulting])


def _series_levels_db(settings: InterferenceMaskSettings) -> Floats:
    high_db = settings.highest_db
    lowest_db = -np.inf if settings.lowest_db is None else settings.lowest_db
    target_db = [db for db in (settings.target_from_db, settings.target_to_db) if db is not None]
    from_level_db = max(lowest_db, min([high_db, *target_db]) - _SERIES_BELOW_TARGET_DB)
    even_db = np.arange(np.ceil(from_level_db), high_db, _SERIES_STEP_DB) + 0.0
    return np.unique([lowest_db, *even_db, *target_db, high_db])


def _objectives_table(check: Check, settings: InterferenceMaskSettings) -> Table:
    victim = check.victim
    verdicts = [
        "Not met" if used > 1 else "Met, binds" if used >= TIGHT_FROM else "Met"
        for used in check.allowance_used
    ]
    allowed = np.array([objective.allowed_probability for objective in victim.objectives])
    columns = [
        Column("Objective", list(range(1, allowed.size + 1)), format="d"),
        Column("Degradation", victim.max_degradation_db, "dB"),
        _percent("Time allowed", allowed),
        *([_percent("Allowance", victim.allowance)] if victim.interference_share < 1 else []),
        _percent("Fade alone", victim.fade_probability),
        _percent("With interference", check.probability),
        Column("Allowance left", 100 * (1 - check.allowance_used), "%", is_margin=True),
        Column("Verdict", verdicts),
    ]
    if settings.objective_times == "availability":
        columns.insert(-2, Column("Availability", 100 * (1 - check.probability), "%", ".4f"))
    if settings.objective_levels != "degradation":
        label = "Required Eb/N0" if settings.objective_levels == "ebn0" else "Required C/N"
        columns.insert(1, Column(label, [row.level_db for row in settings.objectives], "dB"))
    return Table("Objectives", columns, explain=lambda row: _terms_table(check, row))


def _terms_table(check: Check, index: int) -> Table:
    levels, time, broken = objective_terms(check, index)
    columns = [
        Column("Aggregate i/N up to", to_db(levels), "dB"),
        Column("Degradation by it", to_db(1 + levels), "dB"),
        _percent("Time there", time),
        _percent("Of which the fade breaks the objective", broken / time),
        _percent("Product", broken),
        _percent("Sum so far", np.cumsum(broken)),
    ]
    return Table(f"Objective {index + 1}: {check.victim.objectives[index]}", columns)


def breach_events(timeline: Timeline, breach: Breach) -> Table:
    """The stretches of time that make up the share measured at the breach's worst point."""
    levels_db, durations_s = timeline.levels_db, timeline.durations_s
    # That point lies on a step of the mask, or just under a measured level.
    above = min(
        (levels_db > breach.worst_level_db + nudge_db for nudge_db in (1e-6, -1e-6)),
        key=lambda flags: abs(
            durations_s[flags].sum() / durations_s.sum() - breach.measured_probability
        ),
    )
    return timeline.events(f"When i/N was above {breach.worst_level_db:g} dB", above)


def _breaches_table(overlay: Overlay) -> Table:
    found, timeline = overlay.breaches, overlay.timeline
    headings = [
        ("Breach", "", "d"),
        ("From", "dB", ".2f"),
        ("To", "dB", ".2f"),
        ("Worst at", "dB", ".2f"),
        ("Measured", "%", ".4g"),
        ("Mask", "%", ".4g"),
    ]
    rows = [
        (
            number,
            breach.from_db,
            breach.to_db,
            breach.worst_level_db,
            100 * breach.measured_probability,
            100 * breach.allowed_probability,
        )
        for number, breach in enumerate(found, 1)
    ]
    table = table_of_rows("Breaches", headings, rows)
    if timeline is None:
        return table
    events = [breach_events(timeline, breach) for breach in found]
    columns = [
        Column(
            "Time above",
            [float(np.asarray(each.column("Length")).sum()) for each in events],
            "s",
            ".6g",
        ),
        Column("Events", [len(each) for each in events], format="d"),
        Column("Longest from", [each.column("Start")[0] for each in events]),
        Column("Longest", [each.column("Length")[0] for each in events], "s", ".6g"),
    ]
    return Table(table.title, [*table.columns, *columns], explain=events.__getitem__)
