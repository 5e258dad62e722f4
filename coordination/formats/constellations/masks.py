"""The XML of Rec. ITU-R S.1503-4: pfd masks (part C4) and operating parameters (B3.3)."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from coordination.constellations.emissions import SILENT_DB, PfdMask
from coordination.errors import InputError
from coordination.formats.constellations.additions import (
    given,
    number_in,
    settled,
    with_constellations,
)
from coordination.formats.constellations.operating import operating_rows
from coordination.formats.constellations.xml_stream import holds_element, lowered, parse_xml
from coordination.formats.reading import Proposal, Reading, build, clean_name
from coordination.formats.source import Source
from coordination.progress import Progress, part_of
from coordination.project import Constellation
from coordination.project.constellations import OperatingRow
from coordination.project.fields import MAX_NAME_LENGTH
from coordination.project.pfd_masks import MOST_CELLS, FiledMask, checksum, packed
from coordination.results.result import Cell, table_of_rows

_HIGHEST_PFD_DB = -20.0
_MOST_PARTS = 1000
_MOST_LATITUDES = 1000
_AXES = {
    "alpha_deltalongitude": ("alpha_deltaLongitude", "alpha", "deltalongitude"),
    "azimuth_elevation": ("azimuth_elevation", "azimuth", "elevation"),
}
# For each element: its field, its highest value, and which of several values harms most.
_PARAMETERS = {
    "exclusion_zone_angle": ("exclusion_deg", 90, min),
    "elev_angle": ("min_elevation_deg", 90, min),
    "max_co_freq": ("co_frequency", 9999, max),
    "min_duration": ("tracking_s", 1e6, max),
}
_PARAMETER_SET = "non_gso_operating_parameters"
_UNEVEN = {
    "exclusion_deg": "The exclusion angle differs between planes: the smallest is taken for all.",
    "min_elevation_deg": "The minimum elevation differs with azimuth: the lowest is taken for all.",
}
_IGNORED = {"es_lat_min": -90, "es_lat_max": 90, "min_angle_at_es": 0, "angle_at_es": 0}


@dataclass
class ParameterSet:
    band_mhz: tuple[float, float]
    values: dict[str, dict[float, float]] = field(default_factory=dict)
    """By field and latitude."""


@dataclass
class Filing:
    """What one XML file holds."""

    name: str = ""
    masks: list[FiledMask] = field(default_factory=list)
    parameters: list[ParameterSet] = field(default_factory=list)
    preview: list[list[Cell]] = field(default_factory=list)
    guesses: dict[str, None] = field(default_factory=dict)
    skipped: dict[str, None] = field(default_factory=dict)


def recognises(source: Source) -> bool:
    return holds_element(source, "satellite_system", "pfd_mask", _PARAMETER_SET)


def read(reading: Reading) -> Proposal:
    key = "S.1503", reading.given.get("encoding")
    filing = reading.source.kept(key, lambda: read_filing(reading, reading.progress))
    _, item = settled(reading, filing.name or reading.source.stem)
    if not (filing.masks or filing.parameters):
        raise InputError(
            " ".join(["it holds no pfd mask and no operating parameters.", *filing.skipped])
        )
    return reading.propose(*with_constellations(reading, [with_filings(reading, item, [filing])]))


def read_filing(reading: Reading, progress: Progress) -> Filing:
    handler = _Handler(reading.source.name)
    parse_xml(reading, handler.start, handler.end, part_of(progress, 0, 0.98))
    return handler.filing


def with_filings(reading: Reading, item: Constellation, filings: Sequence[Filing]) -> Constellation:
    """A mask replaces the one of its id and band, and a set of parameters those of its band."""
    for filing in filings:
        reading.guesses += [each for each in filing.guesses if each not in reading.guesses]
        reading.skipped += filing.skipped
        for mask in filing.masks:
            item = _with_mask(reading, item, mask)
        if filing.parameters:
            new = [row for each in filing.parameters for row in _rows(reading, item, each)]
            kept = [old for old in item.operating if not any(_overlap(old, row) for row in new)]
            rows = sorted([*kept, *new], key=lambda row: (row.low_mhz, row.high_mhz))
            marks = [
                mark.changed(field="operating")
                for mark in item.assumed
                if mark.field in _left_out(filing)
            ]
            item = given(item, {"rules_from": "filed", "operating": tuple(rows)})
            item = item.changed(assumed=(*item.assumed, *marks))
    if rows_shown := [row for filing in filings for row in filing.preview]:
        headings = [
            ("Mask", "", ""),
            ("From", "MHz", "g"),
            ("To", "MHz", "g"),
            ("Bandwidth", "kHz", "g"),
            ("Latitudes", "", ""),
            ("Values", "", "d"),
            ("Highest pfd", "dB(W/m²)", ".1f"),
        ]
        reading.tables.append(table_of_rows("Masks", headings, rows_shown))
    return item


def _left_out(filing: Filing) -> set[str]:
    return {
        name
        for name, *_ in _PARAMETERS.values()
        for each in filing.parameters
        if name not in each.values
    }


def _overlap(first: FiledMask | OperatingRow, second: FiledMask | OperatingRow) -> bool:
    return first.low_mhz < second.high_mhz and second.low_mhz < first.high_mhz


def _with_mask(reading: Reading, item: Constellation, mask: FiledMask) -> Constellation:
    masks = list(item.masks)
    same = [n for n, old in enumerate(masks) if old.mask_id == mask.mask_id and _overlap(old, mask)]
    if not same:
        masks.append(mask)
    elif masks[same[0]].changed(origin=mask.origin) != mask:
        masks[same[0]] = mask
    changes: dict[str, Any] = {"masks": tuple(masks), "emission": "mask"}
    if item.emission != "mask" and (item.others_db or item.level_change_db):
        changes |= {"others_db": None, "level_change_db": 0.0}
        reading.guesses.append(
            "A filed mask holds for every satellite as it stands, so Their level and Change of "
            "level are cleared."
        )
    return given(item, changes)


def _rows(reading: Reading, item: Constellation, filed: ParameterSet) -> list[OperatingRow]:
    values = {"tracking_s": {next(iter(next(iter(filed.values.values())))): 0.0}}
    for name in "exclusion_deg", "min_elevation_deg", "co_frequency":
        if name not in filed.values:
            values[name] = dict.fromkeys(values["tracking_s"], getattr(item, name))
            label = Constellation.model_fields[name].title
            reading.guesses.append(f"{label} is not filed: {getattr(item, name):g} is taken.")
    if tracking_s := max(filed.values.get("tracking_s", {}).values(), default=0):
        reading.guesses.append(
            f"A satellite is kept for at least {tracking_s:g} s (min_duration). The study ignores "
            "that, and chooses those that serve anew at every instant."
        )
    return operating_rows(filed.band_mhz, **(values | filed.values))


class _Handler:
    def __init__(self, file_name: str) -> None:
        self.filing, self._file_name = Filing(), file_name
        self._head: dict[str, str] | None = None
        """The attributes of the pfd mask being read."""
        self._cells = array("d")
        self._a = self._b = self._c = np.nan
        self._parameters: ParameterSet | None = None

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "pfd":
            self._c = number_in(attributes.get("c") or attributes.get("C", ""), "c", -180, 180)
            return
        stated = lowered(attributes)
        if name == "satellite_system":
            self.filing.name = stated.get("sat_name", "")
        elif name == "pfd_mask":
            self._head, self._cells = stated, array("d")
            self._axes()
        elif name.startswith("eirp_mask"):
            self.filing.skipped[
                f"The mask {stated.get('mask_id', '')[:20]} is of e.i.r.p., for epfd↑ or "
                "between satellites, which is not studied."
            ] = None
        elif name == _PARAMETER_SET:
            self._parameters = ParameterSet(self._band_mhz(stated))
            for key, usual in _IGNORED.items():
                if key in stated and number_in(stated[key], key, -180, 180) != usual:
                    self.filing.guesses[
                        f"{key} is not applied, which can only overstate the interference."
                    ] = None
        elif self._head is not None and name == "by_a":
            self._a = number_in(stated.get("a", ""), "a", -90, 90)
        elif self._head is not None and name == "by_b":
            self._b = number_in(stated.get("b", ""), "b", -180, 180)
        elif self._head is not None:
            raise InputError(f"a pfd mask has no element “{name[:30]}”")
        elif (
            self._parameters
            and name != "elev_angle"
            and (name in _PARAMETERS or name == "min_elev")
        ):
            self._a = number_in(stated.get("a", ""), f"the latitude a of {name}", -90, 90)
        elif self._parameters and name not in ("min_exclude", "elev_angle"):
            self.filing.skipped[f"The element “{name[:30]}” is not known."] = None

    def end(self, name: str, text: str) -> None:
        if name == "pfd":
            if self._a != self._a or self._b != self._b or self._head is None:
                raise InputError("a pfd stands outside pfd_mask, by_a and by_b")
            level_db = number_in(text, "pfd", -1e6, _HIGHEST_PFD_DB)
            self._cells.extend((self._a, self._b, self._c, level_db))
        elif name == "by_b":
            self._b = np.nan
            if len(self._cells) > 4 * MOST_CELLS:
                raise InputError(f"the mask holds more than the limit of {MOST_CELLS:,} values")
        elif name in ("by_a", "min_elev"):
            self._a = np.nan
        elif name == "pfd_mask":
            self._close_mask()
        elif name in _PARAMETERS and self._parameters:
            self._add_parameter(self._parameters, name, text)
        elif name == _PARAMETER_SET and self._parameters:
            if not self._parameters.values:
                raise InputError("the operating parameters hold no value")
            self.filing.parameters.append(self._parameters)
            self._parameters = None
            self._check_count()

    def _check_count(self) -> None:
        if len(self.filing.masks) + len(self.filing.parameters) > _MOST_PARTS:
            raise InputError(f"it holds more than the limit of {_MOST_PARTS:,} masks")

    def _add_parameter(self, filed: ParameterSet, name: str, text: str) -> None:
        field_name, highest, worst = _PARAMETERS[name]
        value, known = number_in(text, name, 0, highest), filed.values.setdefault(field_name, {})
        if self._a != self._a:
            raise InputError(f"{name} stands outside min_elev")
        if field_name == "co_frequency" and value % 1:
            raise InputError(f"{name} must be a whole number, not {value:g}")
        if known.get(self._a, value) != value:
            uneven = f"{name} is given twice for a latitude: the higher is taken."
            self.filing.guesses[_UNEVEN.get(field_name, uneven)] = None
        known[self._a] = worst(value, known.get(self._a, value))
        if len(known) > _MOST_LATITUDES:
            raise InputError(f"{name} is given for more than {_MOST_LATITUDES:,} latitudes")

    def _band_mhz(self, stated: dict[str, str]) -> tuple[float, float]:
        names = "low_freq_mhz", "high_freq_mhz"
        if not any(name in stated for name in names):
            self.filing.guesses["No band is given, so it is taken to hold at every frequency."] = (
                None
            )
            return 0.0, 1e6
        low_mhz, high_mhz = (number_in(stated.get(name, ""), name, 100, 1e6) for name in names)
        if low_mhz >= high_mhz:
            raise InputError("low_freq_mhz must be below high_freq_mhz")
        return low_mhz, high_mhz

    def _axes(self) -> Any:
        head = self._head or {}
        if (axes := _AXES.get(head.get("type", "").lower())) is None:
            raise InputError(
                "the mask's type must be alpha_deltaLongitude or azimuth_elevation, "
                f"not “{head.get('type', '')[:30]}”"
            )
        for key, usual in zip(("a_name", "b_name", "c_name"), ("latitude", *axes[1:]), strict=True):
            if head.get(key, usual).lower() != usual:
                raise InputError(f"{key} of such a mask must be {usual}, not “{head[key][:30]}”")
        return axes[0]

    def _close_mask(self) -> None:
        head, axes, self._head = self._head or {}, self._axes(), None
        cells = np.frombuffer(self._cells).reshape(-1, 4).T
        np.maximum(cells[3], SILENT_DB, out=cells[3])
        a, b, c, levels_db = cells
        table = PfdMask(axes, latitude_deg=a, row_deg=b, column_deg=c, levels_db=levels_db)
        mask_id = clean_name(head.get("mask_id", ""), "1").replace(" ", "_")
        if "refbw_khz" not in head:
            self.filing.guesses[f"Mask {mask_id} gives no bandwidth: S.1503 then means 40 kHz."] = (
                None
            )
        if table.is_one_sided:
            self.filing.guesses[
                f"Mask {mask_id} has no negative α. No symmetry is assumed, so north of the arc "
                "its first row holds, which may understate the interference."
            ] = None
        latitudes = f"{len(table.latitudes_deg)}, from {a.min():g}° to {a.max():g}°"
        if len(table.latitudes_deg) == 1:
            latitudes = f"only {a[0]:g}°"
            self.filing.guesses[f"Mask {mask_id} has one latitude, and holds at every other."] = (
                None
            )
        low_mhz, high_mhz = self._band_mhz(head)
        text = packed(cells)
        mask = build(
            FiledMask,
            f"mask {mask_id}",
            mask_id=mask_id,
            low_mhz=low_mhz,
            high_mhz=high_mhz,
            bandwidth_khz=number_in(head.get("refbw_khz", "40"), "refbw_khz", 0.001, 1e7),
            axes=axes,
            origin=clean_name(self._file_name[-MAX_NAME_LENGTH:]),
            checksum=checksum(text),
            cells=text,
        )
        if any(old.mask_id == mask_id and _overlap(old, mask) for old in self.filing.masks):
            raise InputError(f"two masks for the same band have the id {mask_id}")
        self.filing.masks.append(mask)
        self.filing.preview.append(
            [
                mask_id,
                low_mhz,
                high_mhz,
                mask.bandwidth_khz,
                latitudes,
                len(a),
                float(levels_db.max()),
            ]
        )
        self._check_count()
