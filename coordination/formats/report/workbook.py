"""A workbook whose formulas lead from each power to C/I and the margins, with no Offaxis.

Carriers holds the powers. Pairs turns them into each pair's I/C at a reference site. Sites tries
every site that can be the worst, and Pairs and Single entries read their figures at the worst.
"""

import io
import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import xlsxwriter

from coordination.formats.report import formulas as f
from coordination.formats.report.compose import imprint
from coordination.formats.report.findings import Findings, peak_gains_dbi
from coordination.formats.report.formulas import Formula, Sheet
from coordination.formats.report.live_terms import MAX_PAIRS, MAX_SEARCH_CELLS, Pair, Sum, live_sums
from coordination.interference.carriers import DIRECTIONS, Direction
from coordination.progress import Progress, part_of
from coordination.project.link_columns import link_columns
from coordination.scene.conditions import CEILINGS
from coordination.scene.resolving import Scene
from coordination.studies.carrier_pairs.cautions import LOWEST_USABLE_CN_DB

_NO_LIMIT = "∞"
_CARRIERS = {
    **{
        "Network": 12,
        "Link": 26,
        "Direction": 10,
        "Power (dBW)": 9,
        "Power as sent to you (dBW)": 10,
    },
    **{"Ceiling on the density (dBW/Hz)": 10, "Less for a larger dish (dB)": 9},
    **{"Power under the conditions (dBW)": 10, "e.i.r.p. (dBW)": 9, "Power density (dBW/Hz)": 10},
    **{"e.i.r.p. density (dBW/Hz)": 10, "Peak gain (dBi)": 9, "Power over peak density (dBHz)": 10},
    **{"Beam": 14, "Station": 20, "Frequency (MHz)": 11, "Bandwidth (MHz)": 11},
    **{"Wanted path gain, weakest site (dB)": 12, "C (dBW)": 9, "N (dBW)": 9, "C/N (dB)": 9},
}
_RESULTS = {
    **{"Victim": 30, "Interferer": 30, "Judged": 10, "Margin (dB)": 9, "Verdict": 24},
    **{"Margin as sent to you (dB)": 10, "C/I (dB)": 9, "Required C/I (dB)": 9},
    **{"Worst receiver site": 20, "Its row in the search": 8},
}
_SUMS = {**_RESULTS, "Lowest C/N (dB)": 9, "C/N objective (dB)": 9, "Accepted shortfall (dB)": 9}
_BY_DIRECTION = (
    *("interfering path gain (dB)", "bandwidth and isolation (dB)", "criterion (dB)"),
    *("pfd (dBW/m²/Hz)", "pfd threshold", "I/C at the reference", "I/C times criterion"),
)
_PAIRS = {
    **_RESULTS,
    **{"Criterion is": 10},
    **{f"{way.capitalize()}: {noun}": 12 for way in DIRECTIONS for noun in _BY_DIRECTION},
    **{"I over allowed, at the sum's site": 12, "I/C that the sum counts": 12},
}


class _Table:
    """A sheet with one row of headings, whose cells are put by heading."""

    def __init__(
        self, book: Any, name: str, widths: dict[str, int], styles: dict[str, Any]
    ) -> None:
        self.sheet, self._styles = Sheet(book, name), styles
        self._column = {heading: place for place, heading in enumerate(widths)}
        for place, (heading, width) in enumerate(widths.items()):
            self.sheet.put(0, place, heading, styles["heading"])
            self.sheet.worksheet.set_column(place, place, width)
        self.sheet.worksheet.set_row(0, 62)
        self.sheet.worksheet.freeze_panes(1, 2)

    def put(self, row: int, heading: str, content: Any, style: str = "number") -> Formula:
        return self.sheet.put(row, self._column[heading], content, self._styles[style])

    def cells(self, rows: range, heading: str) -> Formula:
        return self.sheet.cells(rows, range(self._column[heading], self._column[heading] + 1))

    def finish(self, last_row: int) -> None:
        self.sheet.worksheet.autofilter(0, 0, last_row, len(self._column) - 1)


class _Hop(NamedTuple):
    row: int
    power_dbw: Formula
    """Under the conditions."""
    as_sent_dbw: float


class _Ratios(NamedTuple):
    """Of a pair, by direction, with the weakest wanted signal and the strongest interference."""

    pair: Pair
    row: int
    i_over_c: dict[Direction, Formula]
    weighted: dict[Direction, Formula]


class _Search(NamedTuple):
    """A sum's block of Sites, column by column."""

    site: Formula
    uplink: Formula
    downlink: Formula
    cn: Formula | None
    strays: list[Formula]
    of_kind: dict[object, Formula]
    total: Formula


def workbook_of(findings: Findings, progress: Progress) -> bytes:
    sums, victim_count = live_sums(findings, part_of(progress, 0, 0.2))
    contents = io.BytesIO()
    with xlsxwriter.Workbook(contents, {"in_memory": True}) as book:
        book.set_properties({"title": findings.title, "comments": imprint()})
        writer = _Writer(book, findings)
        writer.carriers(sums)
        for number, each in enumerate(sums):
            progress(0.2 + 0.6 * number / len(sums))
            writer.single_entry(number + 1, each)
        writer.finish(len(sums), victim_count)
    return contents.getvalue()


class _Writer:
    def __init__(self, book: Any, findings: Findings) -> None:
        self._findings = findings
        looks: dict[str, dict[str, Any]] = {
            "heading": {"bold": True, "text_wrap": True, "valign": "bottom", "bg_color": "#DFE8F0"},
            "title": {"bold": True, "font_size": 14},
            "bold": {"bold": True, "valign": "top"},
            "prose": {"text_wrap": True, "valign": "top", "align": "left"},
            "number": {"num_format": "0.00"},
            "margin": {"num_format": "0.00;[Red]-0.00", "bold": True, "align": "right"},
            "plain": {},
            "ratio": {"num_format": "0.000E+00"},
            "input": {"num_format": "0.00", "bg_color": "#FFF2CC", "locked": False, "border": 1},
        }
        self._styles = {name: book.add_format(look) for name, look in looks.items()}
        self._about = Sheet(book, "Read me")
        self._carriers = _Table(book, "Carriers", _CARRIERS, self._styles)
        self._sums = _Table(book, "Single entries", _SUMS, self._styles)
        self._pairs = _Table(book, "Pairs", _PAIRS, self._styles)
        self._sites = Sheet(book, "Sites")
        self._hops: dict[tuple[int, int, Direction], _Hop] = {}
        """By party, carrier and direction."""
        self._levels: dict[tuple[int, int, Direction], tuple[Formula, Formula | None]] = {}
        """C and C/N at the weakest site."""
        self._pair_row, self._site_row = 1, 0

    def carriers(self, sums: Sequence[Sum]) -> None:
        used = {(each.way, each.victim) for each in sums}
        used |= {(1 - each.way, pair.source) for each in sums for pair in each.pairs}
        project = self._findings.disclosure.project
        for party, network in enumerate(project.networks):
            rows = sorted(row for owner, row in used if owner == party)
            carriers = self._findings.ways[party].victims.take(np.array(rows, dtype=np.intp))
            filed = link_columns(network)
            ceilings_db = self._ceilings_db(party)
            for at, row in enumerate(rows):
                for way in DIRECTIONS:
                    if carriers.leg(way).present[at]:
                        link, legs = carriers.link[at], carriers.leg(way).take([at])
                        filed_dbw = getattr(filed, way).power_dbw.item(link)
                        line = len(self._hops) + 1
                        for heading, text in zip(_CARRIERS, carriers.key(at), strict=False):
                            self._carriers.put(line, heading, text)
                        power = self._hop(line, legs, way, filed_dbw, ceilings_db[way].item(link))
                        self._hops[party, row, way] = _Hop(line, power, legs.power_dbw.item())

    def _ceilings_db(self, party: int) -> dict[Direction, Any]:
        """By link; NaN where there is none."""
        project, agreement = self._findings.disclosure.project, self._findings.disclosure.agreement
        network = project.networks[party]
        if agreement is None:
            return dict.fromkeys(DIRECTIONS, np.full(len(network.links), np.nan))
        scopes = Scene(project).scopes(agreement, network)
        found = {
            way: scopes.highest(kind, way, field, -1) for way, (kind, field) in CEILINGS.items()
        }
        return {way: np.where(by >= 0, level_db, np.nan) for way, (level_db, by) in found.items()}

    def _hop(
        self, row: int, legs: Any, way: Direction, filed_dbw: float, ceiling_db: float
    ) -> Formula:
        def put(heading: str, content: Any, style: str = "number") -> Formula:
            return self._carriers.put(row, heading, content, style)

        terminal = legs.terminals[legs.terminal.item()]
        put("Direction", way.capitalize())
        put("Beam", ", group ".join(filter(None, [terminal.beam_name, legs.group_id.item()])))
        put("Station", terminal.station_name)
        put("Frequency (MHz)", legs.frequency_mhz.item(), "plain")
        put("Bandwidth (MHz)", legs.bandwidth_mhz.item(), "plain")
        put("Power as sent to you (dBW)", filed_dbw)
        power = put("Power (dBW)", filed_dbw, "input")
        gain = put("Peak gain (dBi)", peak_gains_dbi(legs, way).item())
        width = put(
            "Power over peak density (dBHz)", 10 * math.log10(legs.equivalent_mhz.item() * 1e6)
        )
        if abs(spared_db := filed_dbw - (legs.power_dbw + legs.lowered_db).item()) > 1e-9:
            power -= put("Less for a larger dish (dB)", spared_db)
        ceiling = put(
            "Ceiling on the density (dBW/Hz)", "" if math.isnan(ceiling_db) else ceiling_db, "input"
        )
        highest = f.or_else(ceiling, 999) + width
        power = f.lowest(power, highest - gain if way == "downlink" else highest)
        power = put("Power under the conditions (dBW)", power)
        put("Power density (dBW/Hz)", power - width)
        put("e.i.r.p. density (dBW/Hz)", put("e.i.r.p. (dBW)", power + gain) - width)
        return power

    def _wanted(self, of: Sum, way: Direction) -> tuple[Formula, Formula | None]:
        if (key := (of.way, of.victim, way)) not in self._levels:
            hop, put, cn = self._hops[key], self._carriers.put, None
            gain = put(hop.row, "Wanted path gain, weakest site (dB)", of.wanted[way].gain_db)
            level = put(hop.row, "C (dBW)", hop.power_dbw + gain)
            if of.way == 0 and self._findings.disclosure.withholds_cn:
                put(hop.row, "C/N (dB)", "withheld")
            else:
                cn = put(
                    hop.row, "C/N (dB)", level - put(hop.row, "N (dBW)", of.wanted[way].noise_dbw)
                )
            self._levels[key] = level, cn
        return self._levels[key]

    def _n_over_c(self, of: Sum, way: Direction) -> Formula:
        cn_db = self._wanted(of, way)[1]
        assert cn_db is not None
        return f.constant(1) / f.ratio(cn_db)

    def single_entry(self, row: int, of: Sum) -> None:
        found = self._findings.ways[of.way]
        rows = range(self._pair_row, self._pair_row + len(of.pairs))
        self._pair_row = rows.stop
        ratios = [self._ratios(at, of, pair) for at, pair in zip(rows, of.pairs, strict=True)]
        search = self._search(of, ratios)
        standing = self._standing(row, of)
        for each in ratios:
            place = f.place_of_highest(search.of_kind[each.pair.kind])
            place = self._pairs.put(each.row, "Its row in the search", place, "plain")
            levels = _at(search, each, place)
            source = found.interferers.label(each.pair.source)
            self._results(self._pairs, each.row, of, source, *levels, each.pair.margin_db, standing)
            self._pairs.put(each.row, "Worst receiver site", f.picked(search.site, place))
        place = self._sums.put(
            row, "Its row in the search", f.place_of_highest(search.total), "plain"
        )
        self._sums.put(row, "Worst receiver site", f.picked(search.site, place))
        allowed, counted = list(_PAIRS)[-2:]
        for _, members in groupby(ratios, lambda each: each.pair.group):
            group = [(each.row, *_at(search, each, place)) for each in members]
            for at, _, level in group:
                self._pairs.put(at, allowed, level, "ratio")
            worst = f.place_of_highest(self._pairs.cells(range(group[0][0], at + 1), allowed))
            for number, (at, i_over_c, _) in enumerate(group, start=1):
                if len(group) > 1:
                    i_over_c = f.choose(worst, "=", number, i_over_c, 0)
                self._pairs.put(at, counted, i_over_c, "ratio")
        levels = f.total(self._pairs.cells(rows, counted)), f.picked(search.total, place)
        self._results(self._sums, row, of, found.networks[0], *levels, of.margin_db, standing)

    def _standing(self, row: int, of: Sum) -> "_Standing":
        victims = self._findings.ways[of.way].victims
        shortfall_db, verdict = 0.0, "pass"
        for way in of.judged:
            stances = victims.leg(way).stances[of.victim]
            if any(way in pair.strays for pair in of.pairs):
                shortfall_db = max(shortfall_db, float(stances.column("shortfall_db")))
                if stances.column("is_unprotected"):
                    verdict = "no protection claimed down"
            if verdict == "pass" and not np.isnan(stances.column("required_ci_db")):
                verdict = "meets the agreed C/I"
        passing = f.constant(verdict)
        if all(self._wanted(of, way)[1] is not None for way in of.wanted):
            noise = f.added([self._n_over_c(of, way) for way in of.wanted])
            cn = self._sums.put(row, "Lowest C/N (dB)", f.decibels(noise, -1))
            floor = f.constant(LOWEST_USABLE_CN_DB)
            if not math.isnan(objective_db := victims.cn_objective_db.item(of.victim)):
                floor = self._sums.put(row, "C/N objective (dB)", objective_db)
            passing = f.choose(floor, ">", cn, "in doubt: the link does not close", passing)
        shortfall = (
            self._sums.put(row, "Accepted shortfall (dB)", shortfall_db) if shortfall_db else None
        )
        return _Standing(shortfall, passing)

    def _results(
        self,
        table: _Table,
        row: int,
        of: Sum,
        source: str,
        i_over_c: Formula,
        i_over_allowed: Formula,
        as_sent_db: float,
        standing: "_Standing",
    ) -> None:
        table.put(row, "Victim", self._findings.ways[of.way].victims.label(of.victim))
        table.put(row, "Interferer", source)
        table.put(row, "Judged", of.judged[0].capitalize() if len(of.judged) == 1 else "Whole link")
        table.put(
            row, "Margin as sent to you (dB)", _NO_LIMIT if math.isinf(as_sent_db) else as_sent_db
        )
        margin = f.choose(i_over_allowed, ">", 0, f.decibels(i_over_allowed, -1), _NO_LIMIT)
        margin = table.put(row, "Margin (dB)", margin, "margin")
        ci = f.choose(i_over_c, ">", 0, f.decibels(i_over_c, -1), _NO_LIMIT)
        ci = table.put(row, "C/I (dB)", ci)
        table.put(row, "Required C/I (dB)", f.choose(margin, "=", _NO_LIMIT, "none", ci - margin))
        verdict = standing.passing
        if standing.shortfall_db is not None:
            verdict = f.choose(standing.shortfall_db, ">", margin, "only by acceptance", verdict)
        verdict = f.choose(f.constant(0), ">", margin, "FAIL", verdict)
        table.put(row, "Verdict", f.choose(margin, "=", _NO_LIMIT, "no C/I to meet", verdict))

    def _ratios(self, row: int, of: Sum, pair: Pair) -> _Ratios:
        self._pairs.put(row, "Criterion is", "over C/N" if pair.follows_cn else "a fixed C/I")
        found = _Ratios(pair, row, {}, {})
        for way, stray in pair.strays.items():
            gain, share, criterion, pfd, threshold, plain, weighted = (
                f"{way.capitalize()}: {noun}" for noun in _BY_DIRECTION
            )
            put, source = self._pairs.put, self._hops[1 - of.way, pair.source, way]
            level = (
                source.power_dbw + put(row, gain, stray.gain_db) + put(row, share, stray.share_db)
            )
            i_over_c = put(row, plain, f.ratio(level - self._wanted(of, way)[0]), "ratio")
            if math.isinf(stray.required_db):
                put(row, criterion, "none")
                counts = f.constant(0)
            else:
                counts = i_over_c * f.ratio(put(row, criterion, stray.required_db))
            if math.isfinite(stray.pfd_db):
                density = put(row, pfd, source.power_dbw + (stray.pfd_db - source.as_sent_dbw))
                counts = f.choose(
                    density, ">", put(row, threshold, stray.pfd_threshold_db), counts, 0
                )
            found.i_over_c[way], found.weighted[way] = i_over_c, put(row, weighted, counts, "ratio")
        return found

    def _search(self, of: Sum, ratios: list[_Ratios]) -> _Search:
        """A row for each receiver site with the weakest uplink. Under its objective a link asks for
        less, so each site may come again with the uplink that just meets the objective."""
        sheet, head, styles = self._sites, self._site_row + 1, self._styles
        kinds = [list(each) for _, each in groupby(ratios, lambda each: each.pair.kind)]
        first_kind = 5 + len(of.stray_ratio)
        label = self._findings.ways[of.way].victims.label(of.victim)
        sheet.put(head - 1, 0, f"{label}, {' and '.join(of.judged)}", styles["bold"])
        headings = ["Receiver site", "Uplink C over the weakest", "Downlink C over the weakest"]
        headings += ["C/N that counts", "Sum of I over allowed"]
        headings += [f"I from beam {n + 1} over the highest" for n in range(len(of.stray_ratio))]
        headings += [f"I over allowed, row {each[0].row + 1} of Pairs" for each in kinds]
        for column, heading in enumerate(headings):
            sheet.put(head, column, heading, styles["heading"])
        strengths = [self._strongest(each) for each in kinds]
        sizes = [len(list(each)) for _, each in groupby(kinds, lambda each: each[0].pair.group)]
        follows, row = any(pair.follows_cn for pair in of.pairs), head
        noise = {way: self._n_over_c(of, way) for way in of.judged if follows}
        least = f.constant(10 ** (-of.highest_cn_db / 10))
        for is_weakest in (True, False)[: 1 + (of.transmitter_range > 1)]:
            for at, site in enumerate(of.sites):
                sheet.put(row := row + 1, 0, site)
                down, meeting = sheet.put(row, 2, of.wanted_ratio.item(at)), f.constant(1)
                if not is_weakest:
                    room = f.highest(
                        least - noise["downlink"] / down, noise["uplink"] / of.transmitter_range
                    )
                    meeting = f.highest(1, noise["uplink"] / room)
                over = {"uplink": sheet.put(row, 1, 1 if is_weakest else meeting), "downlink": down}
                if follows:
                    n_over_c = f.added([noise[way] / over[way] for way in of.judged])
                    cn = sheet.put(row, 3, f.constant(1) / f.highest(least, n_over_c))
                strays = [
                    sheet.put(row, 5 + n, each.item(at)) for n, each in enumerate(of.stray_ratio)
                ]
                for column, (kind, strength) in enumerate(
                    zip(kinds, strengths, strict=True), first_kind
                ):
                    pair = kind[0].pair
                    level = _level(strength, over, strays[pair.stray_row] if strays else None)
                    sheet.put(row, column, level * cn if pair.follows_cn else level)
                sheet.put(row, 4, f.added(list(self._groups(row, first_kind, sizes))))
        self._site_row, rows = row + 2, range(head + 1, row + 1)

        def cells(column: int) -> Formula:
            return sheet.cells(rows, range(column, column + 1))

        return _Search(
            *map(cells, range(3)),  # type: ignore[call-arg]
            cn=cells(3) if follows else None,
            strays=list(map(cells, range(5, first_kind))),
            of_kind={each[0].pair.kind: cells(n) for n, each in enumerate(kinds, first_kind)},
            total=cells(4),
        )

    def _strongest(self, kind: list[_Ratios]) -> dict[Direction, Formula]:
        if len(kind) == 1:
            return kind[0].weighted
        (way,), rows = kind[0].weighted, range(kind[0].row, kind[-1].row + 1)
        return {way: f.highest(self._pairs.cells(rows, f"{way.capitalize()}: {_BY_DIRECTION[-1]}"))}

    def _groups(self, row: int, column: int, sizes: list[int]) -> Iterator[Formula]:
        """Of each group of alternatives, the worst."""
        for size in sizes:
            yield f.highest(self._sites.cells(range(row, row + 1), range(column, column + size)))
            column += size

    def finish(self, sum_count: int, victim_count: int) -> None:
        self._write_about(sum_count, victim_count)
        self._sites.worksheet.set_column(0, 0, 22)
        self._sites.worksheet.set_column(1, 40, 14)
        self._carriers.finish(len(self._hops))
        self._sums.finish(sum_count)
        self._pairs.finish(self._pair_row - 1)
        numbers = {"validate": "decimal", "criteria": "between", "minimum": -250, "maximum": 200}
        for column in 3, 5:
            self._carriers.sheet.worksheet.data_validation(
                1, column, len(self._hops) + 1, column, numbers
            )
        # With no password. Sorting would part the rows from the ranges that read them.
        allowed = dict.fromkeys(
            ("autofilter", "format_columns", "format_rows", "format_cells"), True
        )
        for sheet in self._carriers.sheet, self._sums.sheet, self._pairs.sheet, self._sites:
            sheet.worksheet.protect("", allowed)

    def _write_about(self, sum_count: int, victim_count: int) -> None:
        findings, sheet = self._findings, self._about
        agreement = findings.disclosure.agreement
        every = sum(len(found.single_entries) for found in findings.ways)
        scope = f"All {every:,} links that share frequencies with the other network."
        if victim_count < every:
            scope = (
                f"Cut: {victim_count:,} of the {every:,} links that share frequencies, each with "
                "all its interferers. The worst come first, but one of each group of alternatives "
                f"before a second. The limits are {MAX_PAIRS:,} pairs and {MAX_SEARCH_CELLS:,} "
                "cells of Sites. What a new power does to the other links is NOT shown."
            )
        lines: list[tuple[str, Any]] = [
            ("Date", findings.date),
            ("Reference", findings.reference or "none"),
            ("Under", agreement.name if agreement else "No conditions: as filed"),
            ("Holds", scope),
        ]
        if sum_count:
            margins = self._sums.cells(range(1, sum_count + 1), "Margin (dB)")
            lines.append(("Single entries that fail now", f.count_below_zero(margins)))
        lines += [
            *_HOW_TO,
            *((f"Condition {n}", each) for n, each in enumerate(findings.conditions(), start=1)),
            *(("Assumed", each) for each in findings.assumptions()),
            *(("Warning", each) for each in findings.warnings),
            ("Made by", imprint()),
        ]
        sheet.put(0, 0, findings.title, self._styles["title"])
        sheet.worksheet.set_column(0, 0, 28)
        sheet.worksheet.set_column(1, 1, 120)
        for row, (label, content) in enumerate(lines, start=2):
            sheet.put(row, 0, label, self._styles["bold"])
            sheet.put(row, 1, content, self._styles["prose"])


class _Standing(NamedTuple):
    shortfall_db: Formula | None
    passing: Formula
    """The verdict on a margin that needs no acceptance."""


def _level(by_way: dict[Direction, Formula], over: dict[Any, Formula], stray: Any) -> Formula:
    """From the reference to another site."""
    return f.added(
        [(each * stray if way == "downlink" else each) / over[way] for way, each in by_way.items()]
    )


def _at(search: _Search, ratios: _Ratios, place: Formula) -> tuple[Formula, Formula]:
    """A pair's I/C, and its interference over what is allowed, in one row of the search."""
    pair = ratios.pair
    over = {way: f.picked(getattr(search, way), place) for way in pair.strays}
    stray = f.picked(search.strays[pair.stray_row], place) if "downlink" in over else None
    level = _level(ratios.weighted, over, stray)
    if search.cn is not None and pair.follows_cn:
        level *= f.picked(search.cn, place)
    return _level(ratios.i_over_c, over, stray), level


_HOW_TO = (
    (
        "To try a power",
        "Type it in a yellow cell of Carriers. Its e.i.r.p. and densities, C/I, the required C/I "
        "and the margins follow. A ceiling holds a power down: it limits the density into the "
        "antenna on an uplink, and the e.i.r.p. density on a downlink. Clear its cell to lift it.",
    ),
    (
        "Single entries",
        "One link against all the other network's carriers together; of alternatives, the worst. "
        "A negative margin fails. In the ITU examination each direction has a row of its own.",
    ),
    (
        "Pairs",
        "One link against one carrier. The criterion is after the term X and any accepted "
        "shortfall. I/C at the reference has the weakest wanted signal and the strongest "
        "interference in the receiver's area; Sites gives both at each site.",
    ),
    (
        "Sites",
        "Every site at which a link can have its lowest margin, so the worst moves with the powers. "
        "Antennas, frequencies and orbits are fixed here: the project file lets you change those.",
    ),
    (
        "Locked cells",
        "Formulas are locked against slips, with no password. Filter, but do not sort.",
    ),
)
