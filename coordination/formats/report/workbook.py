"""A workbook whose formulas lead from each power to C/I and the margins, with no Offaxis.

Carriers holds the powers. Pairs turns them into each pair's I/C at a reference site. Each row of
Pairs and Single entries then searches the sheet Sites, and gives its figures at the worst.
"""

import io
import math
from collections.abc import Callable, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import xlsxwriter

from coordination.formats.report import formulas as f
from coordination.formats.report.compose import imprint
from coordination.formats.report.findings import Findings, peak_gains_dbi
from coordination.formats.report.formulas import Formula, Sheet
from coordination.formats.report.live_terms import MAX_PAIRS, MAX_SEARCH_CELLS, Pair, Sum, live_sums
from coordination.formats.report.site_search import Block, Noise, Site, SiteSheets, Term, level_at
from coordination.interference.carrier_table import Legs
from coordination.interference.carriers import DIRECTIONS, Direction
from coordination.progress import Progress, part_of
from coordination.project.link_columns import link_columns
from coordination.scene.conditions import CEILINGS
from coordination.scene.resolving import Scene
from coordination.studies.carrier_pairs.cautions import LOWEST_USABLE_CN_DB

_NO_LIMIT = "∞"
_WIDTHS = {"Link": 26, "Victim": 32, "Interferer": 32, "Verdict": 26, "Worst receiver site": 21}
_WIDTHS |= {"Network": 14, "Beam": 16, "Station": 20}
_CARRIERS = (
    *("Network", "Link", "Direction", "Power (dBW)", "Power as sent to you (dBW)"),
    *("Ceiling on the density (dBW/Hz)", "Less for a larger dish (dB)"),
    *("Power under the conditions (dBW)", "e.i.r.p. (dBW)", "Power density (dBW/Hz)"),
    *("e.i.r.p. density (dBW/Hz)", "Peak gain (dBi)", "Power over peak density (dBHz)"),
    *("Beam", "Station", "Frequency (MHz)", "Bandwidth (MHz)"),
    *("Wanted path gain, weakest site (dB)", "C (dBW)", "N (dBW)", "C/N (dB)", "N/C"),
)
_RESULTS = (
    *("Victim", "Interferer", "Judged", "Margin (dB)", "Verdict", "Margin as sent to you (dB)"),
    *("C/I (dB)", "Required C/I (dB)", "Worst receiver site"),
)
_SEARCH = (
    *("Highest I over allowed, weakest uplink", "The same, uplink at the objective"),
    *("Site number", "Downlink C over the weakest", "Uplink C over the weakest", "C/N that counts"),
)
_SUMS = (
    *_RESULTS,
    *("Lowest C/N (dB)", "C/N objective (dB)", "Accepted shortfall (dB)", "Least N/C that counts"),
    *_SEARCH,
)
_BY_DIRECTION = (
    *("interfering path gain (dB)", "bandwidth and isolation (dB)", "criterion (dB)"),
    *("pfd (dBW/m²/Hz)", "pfd threshold", "I/C at the reference", "I/C times criterion"),
)
_ALLOWED, _COUNTED = "I over allowed, at the sum's sites", "I/C that the sum counts"
_PAIRS = (
    *_RESULTS,
    "Criterion is",
    *(f"{way.capitalize()}: {noun}" for way in DIRECTIONS for noun in _BY_DIRECTION),
    *(*_SEARCH, _ALLOWED, _COUNTED),
)


class _Table:
    """A sheet with one row of headings, whose cells are put by heading."""

    def __init__(
        self, book: Any, name: str, headings: Sequence[str], styles: dict[str, Any]
    ) -> None:
        self.sheet, self._styles = Sheet(book, name), styles
        self._column = {heading: place for place, heading in enumerate(headings)}
        for place, heading in enumerate(headings):
            self.sheet.put(0, place, heading, styles["heading"])
            self.sheet.worksheet.set_column(place, place, _WIDTHS.get(heading, 12))
        self.sheet.worksheet.set_row(0, 62)
        self.sheet.worksheet.freeze_panes(1, 2)

    def put(
        self, row: int, heading: str, content: Any, style: str = "number", array: bool = False
    ) -> Formula:
        return self.sheet.put(row, self._column[heading], content, self._styles[style], array)

    def cells(self, rows: range, heading: str) -> Formula:
        return self.sheet.column(rows, self._column[heading])

    def finish(self, last_row: int) -> None:
        self.sheet.worksheet.autofilter(0, 0, last_row, len(self._column) - 1)


class _Hop(NamedTuple):
    row: int
    power_dbw: Formula
    """Under the conditions."""
    as_sent_dbw: float


class _Row(NamedTuple):
    """Of Pairs."""

    pair: Pair
    row: int
    i_over_c: Term
    weighted: Term


class _Standing(NamedTuple):
    shortfall_db: Formula | None
    passing: Formula
    """The verdict on a margin that needs no acceptance."""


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
        self._sites = SiteSheets(book, self._styles["heading"])
        self._hops: dict[tuple[int, int, Direction], _Hop] = {}
        """By party, carrier and direction."""
        self._levels: dict[tuple[int, int, Direction], tuple[Formula, Formula | None]] = {}
        """C and N/C at the weakest site."""
        self._pair_row = 1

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
        self, row: int, legs: Legs, way: Direction, filed_dbw: float, ceiling_db: float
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
            hop, put, n_over_c = self._hops[key], self._carriers.put, None
            gain = put(hop.row, "Wanted path gain, weakest site (dB)", of.wanted[way].gain_db)
            level = put(hop.row, "C (dBW)", hop.power_dbw + gain)
            if of.way == 0 and self._findings.disclosure.withholds_cn:
                put(hop.row, "C/N (dB)", "withheld")
            else:
                noise = put(hop.row, "N (dBW)", of.wanted[way].noise_dbw)
                put(hop.row, "C/N (dB)", level - noise)
                n_over_c = put(hop.row, "N/C", f.ratio(noise - level), "ratio")
            self._levels[key] = level, n_over_c
        return self._levels[key]

    def _n_over_c(self, of: Sum, way: Direction) -> Formula:
        n_over_c = self._wanted(of, way)[1]
        assert n_over_c is not None
        return n_over_c

    def _noise(self, row: int, of: Sum) -> Noise | None:
        if not any(pair.follows_cn for pair in of.pairs):
            return None
        least = self._sums.put(
            row, "Least N/C that counts", 10 ** (-of.highest_cn_db / 10), "ratio"
        )
        return Noise(
            {way: self._n_over_c(of, way) for way in of.judged}, least, of.transmitter_range
        )

    def single_entry(self, row: int, of: Sum) -> None:
        found, block = self._findings.ways[of.way], self._sites.block(of)
        span = range(self._pair_row, self._pair_row + len(of.pairs))
        self._pair_row = span.stop
        rows = [self._pair(at, of, pair) for at, pair in zip(span, of.pairs, strict=True)]
        noise, standing = self._noise(row, of), self._standing(row, of)
        for kind in _runs(rows, "kind"):
            term, own = self._term(kind, f.highest), noise if kind[0].pair.follows_cn else None
            levels = [level_at([term], block.every_site(own, meeting=m)) for m in _uplinks(own)]
            site, name = self._worst_site(self._pairs, kind[0].row, levels, block, own)
            for each in kind:
                ratios = level_at([each.i_over_c], site), level_at([each.weighted], site)
                labels = found.interferers.label(each.pair.source), name
                self._results(
                    self._pairs, each.row, of, labels, ratios, each.pair.margin_db, standing
                )
        site, name = self._worst_site(self._sums, row, self._sum(of, rows, noise), block, noise)
        worst = f.highest(*(self._sums.cells(range(row, row + 1), each) for each in _SEARCH[:2]))
        for group in _runs(rows, "group"):
            self._count(group, site)
        ratios = f.total(self._pairs.cells(span, _COUNTED)), worst
        self._results(
            self._sums, row, of, (found.networks[0], name), ratios, of.margin_db, standing
        )

    def _term(self, rows: list[_Row], combine: Callable[[Formula], Formula]) -> Term:
        """The rows as one."""
        if len(rows) == 1:
            return rows[0].weighted
        span = range(rows[0].row, rows[-1].row + 1)
        levels = {
            way: combine(self._pairs.cells(span, f"{way.capitalize()}: {_BY_DIRECTION[-1]}"))
            for way in DIRECTIONS
            if any(way in each.pair.strays for each in rows)
        }
        return rows[0].weighted._replace(levels=levels)

    def _sum(self, of: Sum, rows: list[_Row], noise: Noise | None) -> list[Formula]:
        """I over allowed at every site, for each of `_uplinks`."""
        added, rivals = [], []
        for group in _runs(rows, "group"):
            is_alone = group[0].pair.group < 0
            terms = [
                self._term(e, f.total if is_alone else f.highest) for e in _runs(group, "term")
            ]
            if is_alone or len(terms) == 1:
                added += terms
            else:
                rivals.append(terms)
        block, label = self._sites.block(of), self._findings.ways[of.way].victims.label(of.victim)
        levels = []
        for meeting in _uplinks(noise):
            parts = [level_at(added, block.every_site(noise, meeting=meeting))] if added else []
            if rivals:
                parts.append(self._sites.worst_alternatives(label, rivals, block, noise, meeting))
            levels.append(f.added(parts))
        return levels

    def _worst_site(
        self, table: _Table, row: int, levels: list[Formula], block: Block, noise: Noise | None
    ) -> tuple[Site, Formula]:
        """With the name of the receiver's."""
        *headings, number, downlink, uplink, cn = _SEARCH
        highest = [
            table.put(row, heading, f.highest(level), "ratio", array=True)
            for heading, level in zip(headings, levels, strict=False)
        ]
        place, *other = map(f.place_of, highest, levels)
        if other:
            place = f.choose(highest[1], ">", highest[0], other[0], place)
        place = table.put(row, number, place, "plain", array=True)
        down = table.put(row, downlink, f.picked(block.downlink, place))
        site = Site(down, lambda beam: f.picked(block.strays[beam], place))
        if noise is not None:
            if other:
                chosen = f.choose(highest[1], ">", highest[0], noise.meeting_uplink(down), 1)
                site = site._replace(uplink=table.put(row, uplink, chosen))
            site = site._replace(cn=table.put(row, cn, noise.cn(site.uplink, down)))
        return site, f.picked(block.names, place)

    def _count(self, group: list[_Row], site: Site) -> None:
        """What each pair adds to the sum's I/C: nothing, unless it is the worst alternative."""
        if are_alternatives := group[0].pair.group >= 0:
            for each in group:
                self._pairs.put(each.row, _ALLOWED, level_at([each.weighted], site), "ratio")
            span = range(group[0].row, group[-1].row + 1)
            worst = f.place_of_highest(self._pairs.cells(span, _ALLOWED))
        for number, each in enumerate(group, start=1):
            i_over_c = level_at([each.i_over_c], site)
            if are_alternatives:
                i_over_c = f.choose(worst, "=", number, i_over_c, 0)
            self._pairs.put(each.row, _COUNTED, i_over_c, "ratio")

    def _standing(self, row: int, of: Sum) -> _Standing:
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
        labels: tuple[str, Formula],
        ratios: tuple[Formula, Formula],
        as_sent_db: float,
        standing: _Standing,
    ) -> None:
        table.put(row, "Victim", self._findings.ways[of.way].victims.label(of.victim))
        table.put(row, "Interferer", labels[0])
        table.put(row, "Worst receiver site", labels[1])
        i_over_c, i_over_allowed = ratios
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

    def _pair(self, row: int, of: Sum, pair: Pair) -> _Row:
        self._pairs.put(row, "Criterion is", "over C/N" if pair.follows_cn else "a fixed C/I")
        found = _Row(
            pair, row, Term({}, pair.stray_row, False), Term({}, pair.stray_row, pair.follows_cn)
        )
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
            found.i_over_c.levels[way] = i_over_c
            found.weighted.levels[way] = put(row, weighted, counts, "ratio")
        return found

    def finish(self, sum_count: int, victim_count: int) -> None:
        self._write_about(sum_count, victim_count)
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
        tables = (each.sheet for each in (self._carriers, self._sums, self._pairs))
        for sheet in *tables, self._sites.sites, self._sites.alternatives:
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
                "cells for the search of sites. What a new power does to the other links is "
                "not shown."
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


def _runs(rows: list[_Row], name: str) -> list[list[_Row]]:
    return [list(run) for _, run in groupby(rows, attrgetter(f"pair.{name}"))]


def _uplinks(noise: Noise | None) -> list[bool]:
    """Those to search with: the weakest, and perhaps the one that meets the objective."""
    return [False, True] if noise is not None and noise.transmitter_range > 1 else [False]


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
        "Every site at which a link can have its lowest margin, so the worst moves with the "
        "powers. Alternatives picks the worst carrier at each, where that can differ by site. "
        "Antennas, frequencies and orbits are fixed here: the project file lets you change those.",
    ),
    (
        "Locked cells",
        "Formulas are locked against slips, with no password. Filter, but do not sort.",
    ),
)
