"""Antenna patterns in the MSI Planet format, usually named .msi or .pln."""

import re

from coordination.errors import InputError
from coordination.formats.cut_axis import Cut
from coordination.formats.measured_cuts import (
    MAX_FILE_BYTES,
    TextPatternOptions,
    number_on,
    with_pattern,
)
from coordination.formats.reading import Proposal, Reading
from coordination.formats.source import Source
from coordination.project.fields import Spec

_BLOCK = re.compile(r'^[ \t"]*(HORIZONTAL|VERTICAL)[ \t,;"]+([0-9]{1,6})[ \t,;"]*$', re.I | re.M)
_KEYED = re.compile(r'([A-Za-z_]+)[\s:,;"]*(.*)')
_GAIN = Spec("number", "", "dBi", low=0, high=90)
_ANGLE = Spec("number", "", "°", low=-360, high=360)
_LOSS = Spec("number", "", "dB", low=-200, high=200)


def recognises(source: Source) -> bool:
    has_header = re.search(r'^[ \t"]*(NAME|GAIN|FREQUENCY)\b', source.head_text, re.I | re.M)
    return bool(
        has_header and re.search(rf"{_BLOCK.pattern}\s+\W?[0-9]", source.head_text, _BLOCK.flags)
    )


def read(reading: Reading) -> Proposal:
    options = reading.settle(TextPatternOptions)
    header: dict[str, tuple[int, str]] = {}
    blocks: list[tuple[int, int, Cut]] = []
    for number, whole in enumerate(reading.text(MAX_FILE_BYTES).split("\n"), start=1):
        line = whole.strip(' \t\r,;"')
        if block := _BLOCK.match(line):
            blocks.append((number, int(block[2]), []))
        elif keyed := _KEYED.match(line):
            header[keyed[1].upper()] = number, keyed[2]
        elif line and blocks:
            cells = re.split(r'[\s;"]+', line)
            cells = line.split(",") if len(cells) == 1 else [each.rstrip(",") for each in cells]
            if len(cells) != 2:
                raise InputError(f"line {number} must hold an angle and a loss, not “{line[:40]}”")
            # Losses are written without their sign, but some makers give it.
            loss_db = abs(number_on(number, cells[1], _LOSS))
            blocks[-1][2].append((number_on(number, cells[0], _ANGLE), -loss_db))
    for number, count, points in blocks:
        if len(points) < count:
            raise InputError(f"the cut on line {number} has {len(points)} of its {count} points")
    if options.peak_gain_dbi is None and "GAIN" in header:
        number, gain = header["GAIN"]
        if not gain[-1:].isalpha():
            gain += " dBd"
            reading.guesses.append("GAIN has no unit, so it is in dBd, as the MSI format has it.")
        options = options.changed(peak_gain_dbi=number_on(number, gain, _GAIN))
    name = " ".join(header[key][1] for key in ("MAKE", "NAME") if key in header)
    cuts = [points for *_, points in blocks]
    return reading.propose(
        *with_pattern(
            reading, reading.project, cuts, options, name or reading.source.stem, "relative"
        )
    )
