"""Antenna patterns in the format of NSMA WG16.99.050 (TIA-804), usually named .adf."""

import re
from dataclasses import dataclass, field
from typing import Any

from pydantic import create_model

from coordination.errors import InputError
from coordination.formats.cut_axis import Cut
from coordination.formats.measured_cuts import MAX_FILE_BYTES, PatternOptions, with_pattern
from coordination.formats.reading import Proposal, Reading, encoding_field
from coordination.formats.source import Source
from coordination.project.fields import Spec, choice
from coordination.project.parsing import parse_number

MAX_CUTS = 1000
_KEYED = re.compile(r'"?([A-Za-z]{5}[A-Za-z0-9])\s*:"?\s*[,;\t]?(.*)')
_MARKS = re.compile(r'^\s*"?(REVNUM|ANTMAN|MODNUM|GUNITS|PATCUT|NUPOIN)\s*:', re.I | re.M)
_NUMBER = Spec("number", "", low=-1e6, high=1e6)
_ANGLE = Spec("number", "", "°", low=-360, high=360)
_TO_DBI = {"DBI": 0.0, "DBD": 2.15}


@dataclass(eq=False)
class _Block:
    line: int
    frequency: str
    plane: str
    polarisation: str = ""
    declared_count: str = ""
    points: Cut = field(default_factory=list)

    @property
    def is_cross_polar(self) -> bool:
        return len({part.strip() for part in self.polarisation.upper().split("/")}) > 1

    @property
    def label(self) -> str:
        return f"cut {self.plane} {self.polarisation} on line {self.line}"


def recognises(source: Source) -> bool:
    return len({key.upper() for key in _MARKS.findall(source.head_text)}) > 1


def read(reading: Reading) -> Proposal:
    header, blocks = _parse(reading.text(MAX_FILE_BYTES))
    frequencies = {block.frequency: f"{block.frequency} MHz" for block in blocks if block.frequency}
    offered = {"all": "The highest gain of all", **frequencies}
    fields: dict[str, Any] = {
        "frequency": (str, choice("Frequency", "all", offered)),
        "encoding": (str, encoding_field()),
    }
    options: Any = reading.settle(create_model("NsmaOptions", __base__=PatternOptions, **fields))
    taken = []
    for block in blocks:
        if block.is_cross_polar:
            reading.skipped.append(f"The cross-polar {block.label}.")
        elif options.frequency not in ("all", block.frequency):
            reading.skipped.append(f"The {block.label}, at {block.frequency} MHz.")
        else:
            taken.append(block)
            if block.declared_count not in ("", str(len(block.points))):
                reading.guesses.append(
                    f"The {block.label} declares {block.declared_count} points and has "
                    f"{len(block.points)}, which are all taken."
                )
    if not taken:
        raise InputError("it has no co-polar cut")
    peak_unit, _, point_unit = header.get("GUNITS", "").upper().replace(" ", "").partition("/")
    if peak_unit not in _TO_DBI or point_unit not in (*_TO_DBI, "DBR"):
        raise InputError(
            f"GUNITS must be such as DBI/DBR or DBI/DBI, not “{header.get('GUNITS', '')[:20]}”"
        )
    offset_db = _TO_DBI.get(point_unit, 0.0)
    cuts = [[(angle, level + offset_db) for angle, level in block.points] for block in taken]
    if point_unit == "DBR" and options.peak_gain_dbi is None and header.get("MDGAIN"):
        peak_dbi = _number(header["MDGAIN"], _NUMBER, "MDGAIN") + _TO_DBI[peak_unit]
        options = options.model_copy(update={"peak_gain_dbi": peak_dbi})
        reading.guesses.append(f"The peak is the mid-band gain, {peak_dbi:g} dBi.")
    name = f"{header.get('ANTMAN', '')} {header.get('MODNUM', '')}".strip() or reading.source.stem
    levels = "relative" if point_unit == "DBR" else "absolute"
    return reading.propose(*with_pattern(reading, reading.project, cuts, options, name, levels))


def _number(cell: str, spec: Spec, place: str) -> float:
    try:
        return parse_number(cell, spec, "," if "," in cell else ".")
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def _parse(text: str) -> tuple[dict[str, str], list[_Block]]:
    header: dict[str, str] = {}
    blocks: list[_Block] = []
    for number, whole in enumerate(text.split("\n"), start=1):
        line = whole.partition("!")[0].strip().rstrip(",;\t ")
        if keyed := _KEYED.match(line):
            key, value = keyed[1].upper(), keyed[2].strip().strip('"')
            if key == "ENDFIL":
                break
            if key == "PATCUT":
                blocks.append(_Block(number, header.get("PATFRE", "")[:20], value[:20]))
                if len(blocks) > MAX_CUTS:
                    raise InputError(f"it has more than {MAX_CUTS:,} cuts")
            elif key == "POLARI" and blocks:
                blocks[-1].polarisation = value[:20]
            elif key == "NUPOIN" and blocks:
                blocks[-1].declared_count = value[:20]
            else:
                header[key] = value
        elif line and blocks:
            blocks[-1].points.append(_point(line, f"line {number}"))
        elif header and re.match(r"\W?[0-9]", line):
            raise InputError(f"line {number} holds a point, but no PATCUT comes before it")
    else:
        if blocks and blocks[-1].declared_count != str(len(blocks[-1].points)):
            raise InputError(f"it is cut short: it ends in the {blocks[-1].label}, with no ENDFIL")
    return header, blocks


def _point(line: str, place: str) -> tuple[float, float]:
    separator = next((each for each in ";\t," if each in line), None)
    cells = [cell.strip().strip('"') for cell in line.split(separator)]
    # A third cell is the phase; but beside two whole numbers it may be a decimal comma.
    is_unclear = separator == "," and len(cells) == 3 and "." not in line
    if not 2 <= len(cells) <= 3 or is_unclear:
        raise InputError(f"{place} must hold an angle and a gain, not “{line[:40]}”")
    return _number(cells[0], _ANGLE, place), _number(cells[1], _NUMBER, place)
