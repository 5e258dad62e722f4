"""Far-field cuts as TICRA's GRASP writes them, in a .cut file.

Each cut is a line of text, a line `V_INI V_INC V_NUM C ICOMP ICUT NCOMP`, and V_NUM lines that hold
the real and imaginary part of each field component, scaled so that its square is the gain.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from coordination.errors import InputError
from coordination.formats.cut_axis import Cut
from coordination.formats.measured_cuts import MAX_FILE_BYTES, TextPatternOptions, with_pattern
from coordination.formats.reading import Proposal, Reading
from coordination.formats.source import Source
from coordination.project.parsing import PLAIN_SIGNS
from coordination.units import Floats, to_db

_REAL = r"[-+]?[0-9.]{1,30}(?:[ED][-+]?[0-9]{1,3})?"
_HEAD = re.compile(
    rf"^[ \t]*({_REAL})[ \t]+({_REAL})[ \t]+([0-9]{{1,6}})[ \t]+({_REAL})[ \t]+-?([1-9])"
    r"[ \t]+([12])[ \t]+([23])[ \t]*$",
    re.I | re.M,
)
_LOWEST_DBI = -100.0
_POLAR, _TOTAL_POWER = 1, 9
_CO_AND_CROSS = (2, 3)
_ORTHOGONAL = (1, 4)


class _Cut(NamedTuple):
    angles_deg: Floats
    """θ of each point: a polar cut sweeps it, and a conical one holds it."""
    is_polar: bool
    components: int
    """ICOMP."""
    powers: Floats
    """By point and by component."""


def recognises(source: Source) -> bool:
    top = "\n".join(source.head_text.translate(PLAIN_SIGNS).strip().split("\n")[:12])
    head = _HEAD.search(top)
    after = top[head.end() :].strip().split("\n")[0] if head else ""
    return bool(head and len(after.split()) == 2 * int(head[7]))


def read(reading: Reading) -> Proposal:
    options = reading.settle(TextPatternOptions)
    found = list(_cuts(reading.text(MAX_FILE_BYTES).translate(PLAIN_SIGNS)))
    # One of the two is co-polar for the whole antenna, also in a cut that misses the peak.
    co_polar = int(np.argmax(np.max([cut.powers.max(axis=0) for cut in found], axis=0)))
    cuts: list[Cut] = []
    cones: Cut = []
    for cut in found:
        column = 0 if cut.components == _TOTAL_POWER else co_polar
        powers = cut.powers.sum(axis=1) if cut.components in _ORTHOGONAL else cut.powers[:, column]
        gains_dbi = np.maximum(to_db(powers), _LOWEST_DBI).round(4)
        if cut.is_polar:
            cuts.append(list(zip(cut.angles_deg.tolist(), gains_dbi.tolist(), strict=True)))
        else:
            cones.append((float(cut.angles_deg[0]), float(gains_dbi.max())))
    if any(cut.components in _CO_AND_CROSS for cut in found):
        reading.guesses.append(f"Component {co_polar + 1} has the peak, so it is co-polar.")
        reading.skipped.append("The cross-polar component.")
    return reading.propose(
        *with_pattern(
            reading, reading.project, [*cuts, cones], options, reading.source.stem, "absolute"
        )
    )


def _reals(line: str, number: int) -> list[float]:
    # Fortran drops the E of an exponent that has three digits.
    text = re.sub(r"(?<=[0-9])(?=[-+][0-9]{3}\b)", "E", line.upper().replace("D", "E"))
    try:
        values = [float(cell) for cell in text.split()]
    except ValueError:
        values = [math.nan]
    if not all(abs(value) < 1e9 for value in values):
        raise InputError(f"line {number} must hold numbers, not “{line.strip()[:40]}”")
    return values


def _cuts(text: str) -> Iterator[_Cut]:
    lines = ((n, line) for n, line in enumerate(text.split("\n"), start=1) if line.strip())
    has_begun = False
    for number, line in lines:
        if not (head := _HEAD.match(line)):
            if has_begun and re.fullmatch(r"[-+0-9.ED\s]{20,}", line):
                raise InputError(f"line {number} holds more points than its cut declares")
            continue
        has_begun = True
        first_deg, step_deg, count, constant_deg, *_ = _reals(line, number)
        components, width = int(head[5]), 2 * int(head[7])
        if components not in (*_ORTHOGONAL, *_CO_AND_CROSS, _TOTAL_POWER):
            raise InputError(f"line {number}: ICOMP {components} gives ratios, which hold no gain")
        rows = [_reals(row, n) for _, (n, row) in zip(range(int(count)), lines, strict=False)]
        if not rows or len(rows) < count or any(len(row) != width for row in rows):
            raise InputError(f"the cut on line {number} needs {count:g} lines of {width} numbers")
        is_polar = int(head[6]) == _POLAR
        swept_deg = (first_deg + step_deg * np.arange(count)).round(9)
        angles_deg = swept_deg if is_polar else np.full(len(rows), constant_deg)
        if np.abs(angles_deg).max() > 360:
            raise InputError(f"the cut on line {number} passes 360°; it is no far-field cut")
        powers = (np.array(rows)[:, :4] ** 2).reshape(-1, 2, 2).sum(axis=2)
        yield _Cut(angles_deg, is_polar, components, powers)
