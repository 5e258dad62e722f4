"""Which network a row belongs to: its own cell, the name above it, a title, or an option."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from coordination.errors import InputError
from coordination.formats.lists.cells import without_marks
from coordination.formats.lists.headings import parse_heading, way_named
from coordination.formats.lists.kinds import is_known
from coordination.formats.lists.layout import Entry
from coordination.formats.lists.quantities import QUANTITIES, quantity_of
from coordination.formats.lists.records import Record, Records
from coordination.project.parsing import parse_number
from coordination.results.places import longitude_text

_SLOT = re.compile(
    r"(?<![\w.,])[0-9]{1,3}(?:[.,][0-9]{1,3})? ?(?:[°º] ?[EWO]|E|deg ?[EW])(?![\w/])"
)
_BARE_WEST = re.compile(r"(?:\bat |@ ?|\()([0-9]{1,3}(?:[.,][0-9]{1,3})? ?W)(?![\w/])")
_LONGITUDE = QUANTITIES["carriers"]["satellite_longitude"].spec
_LONGEST_NAME_IN_WORDS = 6


@dataclass(frozen=True)
class Placing:
    network: str = ""
    longitude_deg: float | None = None

    def __bool__(self) -> bool:
        return bool(self.network) or self.longitude_deg is not None


def _plain(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


class Placer:
    """Goes through a table's records in order."""

    def __init__(self, records: Records, networks: Iterable[str], *, is_named: bool) -> None:
        """`is_named` says whether an option names the network."""
        self._records, self._remarks = records, records.remarks
        self._networks = {" ".join(_plain(name)): name for name in networks}
        self._is_named, self._has_begun = is_named, False
        self._above = Placing()
        self.way = ""
        """The direction that the title over the present row names."""

    def place(self, record: Record) -> Placing:
        if not self._has_begun:
            self._begin(record)
        elif record.titles:
            self._take_section(record.titles)
        name = record.text("network")
        if name and " ".join(_plain(name)) in self._networks:
            name = name if name[-1].isalnum() else self._networks[" ".join(_plain(name))]
        own = Placing(name.rstrip("*†‡"), record.number("satellite_longitude"))
        if own.network or (own and "network" not in self._records and not self._above.network):
            self._above = own
            return own
        if self._above and "network" in self._records:
            self._remarks.guess("No network is named, so it is the one above", record.place)
        elif "network" in self._records and not self._is_named and self._has_names():
            raise InputError("it names no network, though other rows do; fill in its cell")
        return Placing(
            self._above.network,
            self._above.longitude_deg if own.longitude_deg is None else own.longitude_deg,
        )

    def _has_names(self) -> bool:
        return any(self._records.cells_in(self._records.columns_of["network"][0]))

    def _begin(self, record: Record) -> None:
        self._has_begun = True
        layout = self._records.layout
        titles = [each for each in layout.titles if each.place.startswith(("line", "sheet"))]
        self.way = "" if layout.across else self._way_in([*titles[-1:], *record.titles])
        if record.titles and (found := self._in_column(record.titles) or self._in(record.titles)):
            self._above = found
        elif "network" not in self._records and not (self._is_named and self._records.is_alone):
            found = self._in(titles) or self._in([Entry("", [layout.grid.sheet])])
            self._above = found
        if self._above and "network" not in self._records:
            self._remark_on_title()

    def _take_section(self, titles: Sequence[Entry]) -> None:
        self.way = self._way_in(titles) or self.way
        if found := self._in_column(titles) or self._in(titles):
            self._above = found
            self._remark_on_title()
            return
        has_columns = self._records.columns_of.keys() & {"network", "satellite_longitude"}
        for title in filter(_may_be_name, titles) if self._above and not has_columns else ():
            raise InputError(
                f"“{title.cells[-1][:40]}” on {title.place} may name another network; add a "
                "column “Network”"
            )

    def _remark_on_title(self) -> None:
        found = self._above
        self._remarks.guess(
            "A title names the network", found.network or longitude_text(found.longitude_deg or 0)
        )

    @staticmethod
    def _way_in(titles: Sequence[Entry]) -> str:
        ways = [way_named(" ".join(each.cells)) for each in titles]
        return next(filter(None, reversed(ways)), "")

    def _in_column(self, titles: Sequence[Entry]) -> Placing:
        """A name alone in the column of networks heads the rows under it."""
        column = self._records.columns_of.get("network", [-1])[0]
        last = titles[-1]
        if len(last.cells) == column + 1 and _may_be_name(last) and not self._in([last]):
            return Placing(last.cells[column])
        return Placing()

    def _in(self, titles: Sequence[Entry]) -> Placing:
        """From "Satellite: Alpha 1", "Alpha 1 (70° W)", or a title with a network's name in it."""
        stated = {key: value for each in titles for key, value in _statements(each.cells)}
        name, longitude = stated.get("network", ""), stated.get("satellite_longitude", "")
        for text in [name] if name else [" ".join(each.cells) for each in reversed(titles)]:
            slot = _SLOT.search(text[:300]) or _BARE_WEST.search(text[:300])
            if slot and not longitude:
                longitude = slot[slot.lastindex or 0]
            before = (
                re.sub(r"\s(?:at|a|à|en)$", "", text[: slot.start()].strip(" -–,(@"))
                if slot
                else ""
            )
            if name:
                name = before or name
            elif not (name := self._named_in(text)) and before and len(before.split()) < 4:
                is_subject = any(map(is_known, [*before.split(), before]))
                name = "" if is_subject or "satellite_longitude" in self._records else before
            if name:
                break
        return Placing(name, parse_number(longitude, _LONGITUDE) if longitude else None)

    def _named_in(self, text: str) -> str:
        words = _plain(text[:300])
        spans = [
            " ".join(words[start : start + count])
            for count in range(_LONGEST_NAME_IN_WORDS, 0, -1)
            for start in range(len(words) - count + 1)
        ]
        # A network called "A" is not meant by every title with that word.
        found = [s for s in spans if s in self._networks and (len(s) > 2 or len(words) <= 2)]
        is_clear = found and all(each in found[0] for each in found)
        return self._networks[found[0]] if is_clear else ""


def _may_be_name(title: Entry) -> bool:
    filled = [cell for cell in title.cells if cell]
    text = filled[0] if len(filled) == 1 else ""
    is_other = way_named(text) or re.search(r"(?i)\b(?:band[ae]?|transponder|total|page)\b", text)
    return bool(re.match(r"\w", text)) and len(text.split()) <= 4 and not is_other


def _statements(cells: Sequence[str]) -> Iterable[tuple[str, str]]:
    """Pairs of a quantity and its value, as "Satellite: Alpha 1" in one cell or in two."""
    filled = [cell for cell in cells[:20] if cell]
    pairs = list(pairwise(filled))
    for cell in filled:
        pairs += re.findall(r"([^:;,=]+)[:=] *((?:[^:;,=]|,(?=[0-9]))+)(?=[;,]|$)", cell[:300])
    for label, value in pairs:
        key = quantity_of(label.strip(), "carriers")
        key = "satellite_longitude" if key == "longitude" else key
        if key in ("network", "satellite_longitude") and not is_known(value):
            unit = parse_heading(label).unit if value.strip()[-1:].isdigit() else ""
            yield key, without_marks(f"{value.strip()} {unit * (key != 'network')}".strip())
