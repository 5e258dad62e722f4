"""Which network a row belongs to: its own cell, the name above it, a title, or an option."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from coordination.errors import InputError
from coordination.formats.lists.cells import without_marks
from coordination.formats.lists.headings import parse_heading, way_named
from coordination.formats.lists.kinds import is_known
from coordination.formats.lists.layout import Entry, Layout
from coordination.formats.lists.quantities import QUANTITIES, quantity_of
from coordination.formats.lists.records import Record, Records
from coordination.formats.lists.words import words_of
from coordination.project import Network
from coordination.project.parsing import parse_number
from coordination.results.places import longitude_text

_SLOT = re.compile(
    r"(?<![\w.,])[0-9]{1,3}(?:[.,][0-9]{1,3})? ?(?:[°º] ?[EWO]|E|deg ?[EW])(?![\w/])"
)
_BARE_WEST = re.compile(r"(?:\bat |@ ?|\()([0-9]{1,3}(?:[.,][0-9]{1,3})? ?W)(?![\w/])")
_OF_ANOTHER = re.compile(r"neighb|their|interfer|adjacent|other|victim|vecin|voisin|vizinh", re.I)
_OTHER_PARTY = re.compile(
    r"\b(?:with|against|vs|versus|to|into|con|contra|avec|contre|com)\b", re.I
)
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

    def __init__(self, records: Records, networks: Iterable[Network], *, is_named: bool) -> None:
        """`is_named` says whether an option names the network."""
        self._records, self._remarks = records, records.remarks
        self._longitudes_deg = {network.name: network.longitude_deg for network in networks}
        self._networks = {" ".join(_plain(name)): name for name in self._longitudes_deg}
        self._is_named, self._has_begun, self._has_sections = is_named, False, False
        self._has_columns = "network" in records or "satellite_longitude" in records
        self._above = Placing()
        self.doubt = ""
        """Why the present row may not go to the first network, if nothing else places it."""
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
        others = self._records.others
        if record.titles and (found := self._in_column(record.titles) or self._in(record.titles)):
            self._above, self._has_sections = found, True
        elif "network" not in self._records and (others or not self._is_named):
            self._above = found = self._of_table(layout)
            # "Ku plan, 10° E" over the only table is no second network at 10° E.
            is_taken = found.longitude_deg in self._longitudes_deg.values()
            if is_taken and not others and not dict(_all_statements(titles)).get("network"):
                self._above = Placing(
                    found.network * (found.network in self._longitudes_deg), found.longitude_deg
                )
        if self._above and "network" not in self._records:
            self._remark_on_title()
        elif others and not self._has_columns:
            title = " ".join(titles[-1].cells).strip() if titles else layout.grid.sheet
            if self._may_be_another(title) or any(map(self._of_table, others)):
                self.doubt = f"its table{f' “{title[:40]}”' * bool(title)} may be another network's"

    def _of_table(self, layout: Layout) -> Placing:
        titles = [each for each in layout.titles if each.place.startswith(("line", "sheet"))]
        return self._in(titles) or self._in([Entry("", [layout.grid.sheet])])

    def _may_be_another(self, title: str) -> bool:
        return len(self._networks) > 1 or bool(_OF_ANOTHER.search(title))

    def _take_section(self, titles: Sequence[Entry]) -> None:
        self.way = self._way_in(titles) or self.way
        if found := self._in_column(titles) or self._in(titles):
            self._above, self._has_sections = found, True
            self._remark_on_title()
            return
        for title in () if self._has_columns else filter(_may_be_name, titles):
            doubt = f"“{title.cells[-1][:40]}” on {title.place} may name another network"
            if self._has_sections or (self._above and _OF_ANOTHER.search(title.cells[-1])):
                raise InputError(f"{doubt}; add a column “Network”")
            self.doubt = doubt if self._may_be_another(title.cells[-1]) else self.doubt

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
        stated = dict(_all_statements(titles))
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
                is_subject = not words_of(before) or any(map(is_known, [*before.split(), before]))
                name = "" if is_subject or "satellite_longitude" in self._records else before
            if name:
                break
        return Placing(name, parse_number(longitude, _LONGITUDE) if longitude else None)

    def _named_in(self, text: str) -> str:
        # In "Coordination with Theirs" the carriers may be either side's.
        words = _plain(_OTHER_PARTY.split(text[:300])[0])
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


def _all_statements(titles: Sequence[Entry]) -> list[tuple[str, str]]:
    return [pair for each in titles for pair in _statements(each.cells)]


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
