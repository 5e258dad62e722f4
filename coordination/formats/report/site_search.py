"""The live workbook's search for a victim's worst sites, as formulas over the sheet Sites.

Each function here takes cells, for one site, or columns, for all of them in one array formula.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from coordination.formats.report import formulas as f
from coordination.formats.report.formulas import Formula, Sheet
from coordination.formats.report.live_terms import Sum
from coordination.interference.carriers import Direction

ByDirection = dict[Direction, Formula]


class Term(NamedTuple):
    """I over what is allowed, with the weakest wanted signals and the strongest interference."""

    levels: ByDirection
    stray_row: int
    follows_cn: bool
    """It is then still to be multiplied by the C/N."""


class Site(NamedTuple):
    """Or every site."""

    downlink: Formula
    """C over the weakest."""
    strays: Callable[[int], Formula]
    """For an interfering beam, I over the highest."""
    uplink: Formula | None = None
    """As `downlink`; None for the weakest."""
    cn: Formula | None = None


class Noise(NamedTuple):
    """Of a victim whose required C/I follows its C/N. All are N/C."""

    weakest: ByDirection
    least: Formula
    """Less than this asks for no more protection: the objective."""
    transmitter_range: float

    def meeting_uplink(self, downlink: Formula) -> Formula:
        """The one that just meets the objective, or the nearest to it. The worst uplink is this or
        the weakest: while the objective is met the margin rises with it, and below, one way."""
        up, room = self.weakest["uplink"], self.least - self.weakest["downlink"] / downlink
        most = self.transmitter_range
        return f.choose(room, ">", up, 1, f.choose(room, ">", up / most, up / room, most))

    def cn(self, uplink: Formula | None, downlink: Formula) -> Formula:
        n_over_c = _moved(self.weakest, uplink, downlink)
        if self.least.value:
            n_over_c = f.choose(n_over_c, ">", self.least, n_over_c, self.least)
        return f.constant(1) / n_over_c


def _moved(levels: ByDirection, uplink: Formula | None, downlink: Formula) -> Formula:
    overs = {"uplink": uplink, "downlink": downlink}
    return f.added(
        [each if (over := overs[way]) is None else each / over for way, each in levels.items()]
    )


def level_at(terms: Sequence[Term], site: Site) -> Formula:
    """The sum of the terms."""
    sums = []
    for follows_cn in False, True:
        own = [each for each in terms if each.follows_cn == follows_cn]
        parts: dict[Direction, list[Formula]] = {
            "uplink": [each.levels["uplink"] for each in own if "uplink" in each.levels],
            "downlink": [
                each.levels["downlink"] * site.strays(each.stray_row)
                for each in own
                if "downlink" in each.levels
            ],
        }
        if own:
            levels = {way: f.added(each) for way, each in parts.items() if each}
            level = _moved(levels, site.uplink, site.downlink)
            sums.append(level * site.cn if follows_cn and site.cn is not None else level)
    return f.added(sums)


class Block(NamedTuple):
    """Columns of Sites, which all victims with the same station, beam and interferers share."""

    names: Formula
    downlink: Formula
    strays: list[Formula]
    cells: list[list[Formula]]
    """For each site, the cells of `downlink` and `strays`."""

    def every_site(self, noise: Noise | None, *, meeting: bool) -> Site:
        return _with_noise(Site(self.downlink, self.strays.__getitem__), noise, meeting)


def _with_noise(site: Site, noise: Noise | None, meeting: bool) -> Site:
    if noise is None:
        return site
    uplink = noise.meeting_uplink(site.downlink) if meeting else None
    return site._replace(uplink=uplink, cn=noise.cn(uplink, site.downlink))


class SiteSheets:
    def __init__(self, book: Any, heading_style: Any) -> None:
        self.sites, self.alternatives = Sheet(book, "Sites"), Sheet(book, "Alternatives")
        self._style, self._blocks = heading_style, dict[bytes, Block]()
        self._next_row = {self.sites: 0, self.alternatives: 0}
        for sheet in self._next_row:
            sheet.worksheet.set_column(0, 40, 24)

    def _rows(self, sheet: Sheet, headings: Sequence[str], count: int) -> range:
        head = self._next_row[sheet]
        for column, heading in enumerate(headings):
            sheet.put(head, column, heading, self._style)
        self._next_row[sheet] = head + count + 2
        return range(head + 1, head + 1 + count)

    def block(self, of: Sum) -> Block:
        if of.site_key not in self._blocks:
            beams = [f"I from beam {n + 1}, over the highest" for n in range(len(of.stray_ratio))]
            headings = ["Receiver site", "Downlink C, over the weakest", *beams]
            rows, cells = self._rows(self.sites, headings, len(of.sites)), []
            values = np.vstack([of.wanted_ratio, of.stray_ratio]).T.tolist()
            for row, name, ratios in zip(rows, of.sites, values, strict=True):
                self.sites.put(row, 0, name)
                cells.append([self.sites.put(row, n, each) for n, each in enumerate(ratios, 1)])
            names, downlink, *strays = (self.sites.column(rows, n) for n in range(len(headings)))
            self._blocks[of.site_key] = Block(names, downlink, strays, cells)
        return self._blocks[of.site_key]

    def worst_alternatives(
        self, label: str, groups: list[list[Term]], block: Block, noise: Noise | None, meeting: bool
    ) -> Formula:
        """By site, the sum of the worst term of each group. No array formula can take that."""
        sheet, uplink = self.alternatives, "just meeting the objective" if meeting else "weakest"
        headings = [f"{label}: I over allowed", f"Uplink C, {uplink}", "C/N that counts"]
        rows = self._rows(sheet, headings, len(block.cells))
        for row, (downlink, *strays) in zip(rows, block.cells, strict=True):
            site = Site(downlink, strays.__getitem__)
            if noise is not None:
                up = sheet.put(row, 1, noise.meeting_uplink(downlink)) if meeting else None
                site = site._replace(uplink=up, cn=sheet.put(row, 2, noise.cn(up, downlink)))
            worst = [f.highest(*(level_at([each], site) for each in group)) for group in groups]
            sheet.put(row, 0, f.added(worst))
        return sheet.column(rows, 0)
