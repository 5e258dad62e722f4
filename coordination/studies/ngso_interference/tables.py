"""The tables of the study."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coordination.constellations.law import Law, level_db
from coordination.constellations.limits import Margin
from coordination.masks import Staircase, breaches, check_mask
from coordination.project.settings.ngso_interference import COUPLINGS
from coordination.results.result import Cell, Table, table_of_rows
from coordination.studies.ngso_interference.entries import Limit, verdict
from coordination.studies.ngso_interference.findings import ALL_SYSTEMS, Findings
from coordination.studies.ngso_interference.fixing import fixes_table
from coordination.studies.ngso_interference.victim import Mask, site_text

_SHARES = np.array([0.5, 0.1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 0])
_WHO = ("Constellation", "", "")
_MARGIN, _ERROR, _VERDICT = ("Margin", "dB", ".2f"), ("Error", "dB", ".2f"), ("Verdict", "", "")

Row = tuple[Cell, ...]


def tables(found: Findings) -> list[Table]:
    tests = found.tests
    listed = (
        [_mask_table(found, tests.mask), _breaches_table(found, tests.mask)] if tests.mask else []
    )
    if any(found.fixes.values()):
        listed.append(fixes_table(found))
    if not found.is_early:
        listed += [_article_22_table(found), _resolution_76_table(found)]
    listed += [_rain_table(found), _levels_table(found)]
    if not found.is_early:
        listed += [_choices_table(found), _sites_table(found), _objectives_table(found)]
    return [table for table in listed if len(table)]


def _table(
    title: str,
    headings: Sequence[tuple[str, str, str]],
    rows: Sequence[Row],
    keys: int,
    note: str = "",
) -> Table:
    table = table_of_rows(title, headings, rows)
    columns = [
        replace(column, is_margin="margin" in column.label.lower()) for column in table.columns
    ]
    return Table(title, columns, key_columns=keys, note=note)


def _judged(margin: Margin, is_assumed: bool) -> Row:
    error_db = margin.db - margin.sure_db if np.isfinite(margin.db) else None
    return margin.db, error_db, verdict(margin, is_assumed)


def _time_above_percent(curve: Staircase, at_db: float) -> float:
    step = np.searchsorted(curve.levels_db, at_db, side="right")
    return 100 * float(np.append(1, curve.exceed_probability)[step])


def _mask_table(found: Findings, mask: Mask) -> Table:
    rows: list[Row] = []
    for entry in found.entries:
        site = entry.worst_site
        law, margin = entry.i_over_n(site), entry.mask_margins()[site]
        steps = [(margin.limit_db, margin.share)]
        if isinstance(mask.law, Staircase):
            steps = list(
                zip(mask.law.levels_db.tolist(), mask.law.exceed_probability.tolist(), strict=True)
            )
        for at_db, share in steps:
            if share < 1:
                reached_db, sure_db = float(law.level_db(share)), float(level_db(law.upper, share))
                judged = _judged(
                    Margin(at_db - reached_db, at_db - sure_db, share, at_db), entry.is_assumed
                )
                rows.append(
                    (
                        entry.name,
                        at_db,
                        100 * share,
                        _time_above_percent(law.estimate, at_db),
                        reached_db,
                        *judged,
                    )
                )
    rows.sort(key=lambda row: row[5] or 0.0)
    headings = [
        _WHO,
        ("i/N", "dB", ".2f"),
        ("Time allowed", "%", ".4g"),
        ("Time above", "%", ".3g"),
        ("i/N reached", "dB", ".2f"),
        _MARGIN,
        _ERROR,
        _VERDICT,
    ]
    note = "At each constellation's worst site." * any(len(e.sites) > 1 for e in found.entries)
    return _table("Mask", headings, rows, 2, note)


def _breaches_table(found: Findings, mask: Mask) -> Table:
    rows: list[Row] = []
    for entry in found.entries:
        for each in breaches(mask.law, entry.i_over_n(entry.worst_site).estimate):
            shares = 100 * each.measured_probability, 100 * each.allowed_probability
            rows.append((len(rows) + 1, entry.name, each.from_db, each.to_db, *shares))
    headings = [
        ("Breach", "", "d"),
        _WHO,
        ("From i/N", "dB", ".2f"),
        ("To i/N", "dB", ".2f"),
        ("Time above", "%", ".3g"),
        ("Time allowed", "%", ".4g"),
    ]
    return _table("Breaches", headings, rows, 2)


_LIMIT_HEADINGS = [
    ("Table and dish", "", ""),
    _MARGIN,
    _ERROR,
    _VERDICT,
    ("At time exceeded", "%", ".3g"),
    ("Margin at points", "dB", ".2f"),
    ("Margin on curve", "dB", ".2f"),
    ("Margin at 100 %", "dB", ".2f"),
]
_LIMIT_NOTE = (
    "The limit is the whole curve; S.1503 tests only its listed points. The margin at 100 % is to "
    "the highest sample, so it is the most there can be."
)


def _limit_row(limit: Limit, law: Law, margin: Margin, is_assumed: bool) -> Row:
    curve = limit.curve
    parts = curve.margin_at_points(law), curve.margin_on_curve(law), curve.margin_at_top(law)
    each_db = (part.db if part else None for part in parts)
    return limit.name, *_judged(margin, is_assumed), 100 * margin.share, *each_db


def _article_22_table(found: Findings) -> Table:
    rows = [
        (entry.name, *_limit_row(limit, entry.epfd(limit), margin, entry.is_assumed))
        for entry in found.entries
        for limit, margin in zip(found.tests.article_22, entry.limit_margins, strict=True)
    ]
    rows.sort(key=lambda row: row[2] or 0.0)
    return _table("Article 22", [_WHO, *_LIMIT_HEADINGS], rows, 2, _LIMIT_NOTE)


def _resolution_76_table(found: Findings) -> Table:
    rows = [_limit_row(*aggregate, found.is_assumed) for aggregate in found.aggregates]
    rows.sort(key=lambda row: row[1] or 0.0)
    note = "For the sum of the constellations studied. Any other in the band adds to it."
    return _table("Resolution 76", _LIMIT_HEADINGS, rows, 1, note)


def _rain_table(found: Findings) -> Table:
    rain, note = found.tests.rain, ""
    rows: list[Row] = []
    if rain:
        cases: list[tuple[str, Law, float | None, bool]] = [
            (entry.name, entry.i_over_n(), entry.service.exclusion_deg, entry.is_assumed)
            for entry in found.entries
        ]
        if len(cases) > 1 or not rain.is_fcc:
            cases.append((ALL_SYSTEMS, found.i_over_n, None, found.is_assumed))
        for name, law, angle_deg, is_assumed in cases:
            likely, sure = (rain.criteria(curve, angle_deg) for curve in (law.estimate, law.upper))
            for each, at_most in zip(likely, sure, strict=True):
                signs = Margin(each.passes - 0.5, at_most.passes - 0.5, 0, 0)
                said = None if each.limit is None else verdict(signs, is_assumed)
                rows.append((name, each.name, each.value, each.limit, each.unit, said))
        note = (
            f"By {rain.rule}. Rain alone takes {100 * rain.link.rain_unavailability:.4g} % of the "
            f"time, and leaves {rain.link.rain_efficiency:.3f} bit/s/Hz."
        )
    headings = [
        _WHO,
        ("Criterion", "", ""),
        ("Value", "", ".4g"),
        ("Limit", "", ".4g"),
        ("Unit", "", ""),
        _VERDICT,
    ]
    return _table("Rain", headings, rows, 2, note)


def _levels_table(found: Findings) -> Table:
    laws = [(entry.name, entry.i_over_n()) for entry in found.entries]
    laws += [(ALL_SYSTEMS, found.i_over_n)] * (len(laws) > 1)
    offset_db, rows = found.tests.receiver.i_over_n_less_epfd_db, []
    for name, law in laws:
        columns = [
            level_db(curve, _SHARES).tolist() for curve in (law.estimate, law.lower, law.upper)
        ]
        for share, db, *band_db in zip(_SHARES.tolist(), *columns, strict=True):
            rows.append((name, 100 * share, db - offset_db, db, *band_db))
    headings = [
        _WHO,
        ("Time exceeded", "%", ".4g"),
        ("epfd", "dB(W/m²)", ".2f"),
        ("i/N", "dB", ".2f"),
        ("i/N at least", "dB", ".2f"),
        ("i/N at most", "dB", ".2f"),
    ]
    note = "In 40 kHz, at our dish. The row for 0 % is the highest sample, which is only a floor."
    return _table("Levels", headings, rows, 2, note)


def _choices_table(found: Findings) -> Table:
    rows = [
        (
            each.name,
            each.selection.capitalize(),
            COUPLINGS.get(each.coupling or ""),
            each.mask_margin_db,
            each.median_db,
            *([100 * share for share in each.cost] if each.cost else [None, None]),
        )
        for each in found.choices
    ]
    headings = [
        _WHO,
        ("Who serves", "", ""),
        ("Coupling", "", ""),
        ("Mask margin", "dB", ".2f"),
        ("Median i/N", "dB", ".2f"),
        ("Added unavailability", "%", ".3g"),
        ("Throughput loss", "%", ".3g"),
    ]
    return _table("Other choices", headings, rows, 3)


def _sites_table(found: Findings) -> Table:
    rows: list[Row] = []
    for entry in found.entries:
        margins = entry.mask_margins()
        for site, reason in entry.sites.items() if len(entry.sites) > 1 else ():
            judged = _judged(margins[site], entry.is_assumed) if margins else (None, None, None)
            levels_db = entry.i_over_n(site).level_db([1e-2, 1e-4]).tolist()
            rows.append((entry.name, reason, site_text(site.view), *judged, *levels_db))
    rows.sort(key=lambda row: row[3] or 0.0)
    headings = [
        _WHO,
        ("Site", "", ""),
        ("Place", "", ""),
        _MARGIN,
        _ERROR,
        _VERDICT,
        ("i/N for 1 %", "dB", ".2f"),
        ("i/N for 0.01 %", "dB", ".2f"),
    ]
    note = "Against the mask. Other sites get fewer samples: type one under Site to study it fully."
    return _table("Sites", headings, rows, 2, note)


def _objectives_table(found: Findings) -> Table:
    rows: list[Row] = []
    if found.tests.mask and (victim := found.tests.mask.victim):
        likely, at_most = (
            check_mask(victim, curve, entries=1).allowance_used
            for curve in (found.i_over_n.estimate, found.i_over_n.upper)
        )
        by_fade = victim.fade_probability / victim.allowance
        for objective, fade, used, most in zip(
            victim.objectives, by_fade, likely, at_most, strict=True
        ):
            said = verdict(Margin(1 - used, 1 - most, 0, 0), found.is_assumed)
            rows.append((str(objective), 100 * float(fade), 100 * float(used), said))
    headings = [
        ("Objective", "", ""),
        ("Fade alone", "%", ".2f"),
        ("With the constellations", "%", ".2f"),
        _VERDICT,
    ]
    note = "How much of each allowance of the mask's link is used, at the stated site."
    return _table("Objectives", headings, rows, 1, note)
