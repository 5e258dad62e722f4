"""A listed carrier's bandwidth: from a designator, a column, a symbol rate or a band's ends."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from coordination.errors import InputError
from coordination.formats.lists.records import Record
from coordination.interference.emission import bandwidth_code, parse_emission
from coordination.project import Link

_DESIGNATOR = re.compile(r"(?<![0-9A-Z])[0-9HKMG]{4}[A-Z][0-9X][A-Z]{1,3}(?![0-9A-Z])")
_USUAL_ROLL_OFF = 0.2
_DIGITAL = "G7W"

_Guess = Callable[[str, str], None]


class Emission(NamedTuple):
    designator: str
    stated_mhz: float | None
    """The bandwidth, if it is not the designator's."""
    bandwidth_mhz: float
    notes: dict[str, str]
    """What was assumed, by the field of the link."""


def emission_of(
    record: Record, widths_mhz: Sequence[float | None], old: Link | None, guess: _Guess
) -> Emission:
    """`widths_mhz` are those of the bands whose edges the row gives."""
    designator = record.parsed(_designator, "emission")
    if not designator and not old and (found := _DESIGNATOR.search(record.name().upper())):
        with suppress(InputError):
            designator = _designator(found[0])
            guess("The emission designator is taken from the name", record.place)
    stated_mhz, notes = record.number("bandwidth"), {}
    rate_msps, roll_off = record.number("symbol_rate"), record.number("roll_off")
    widths_mhz = sorted(filter(None, widths_mhz))
    if stated_mhz is None and rate_msps is not None:
        if roll_off is None and not designator and not widths_mhz:
            roll_off, notes["emission"] = _USUAL_ROLL_OFF, f"a roll-off of {_USUAL_ROLL_OFF:g}"
            guess(f"No roll-off is given, so {_USUAL_ROLL_OFF:g} is taken", record.place)
        if roll_off is not None:
            if roll_off >= 2:
                raise InputError(
                    f"a roll-off of {roll_off:g} is neither a fraction nor in per cent"
                )
            # Some lists give the whole factor, such as 1.2.
            stated_mhz = round(rate_msps * (roll_off if roll_off > 1 else 1 + roll_off), 9)
    if stated_mhz is None and not designator and widths_mhz:
        stated_mhz = widths_mhz[0]
    if old and stated_mhz is None and designator in (None, old.emission):
        designator, stated_mhz = old.emission, old.bandwidth_mhz
        return Emission(designator, stated_mhz, stated_mhz or _coded_mhz(designator), notes)
    if not designator and stated_mhz is None:
        raise InputError("it needs an emission designator, a bandwidth or a symbol rate")
    if not designator and old:
        is_same = stated_mhz == (old.bandwidth_mhz or _coded_mhz(old.emission))
        if is_same:
            return Emission(old.emission, old.bandwidth_mhz, stated_mhz or 0, notes)
        designator = bandwidth_code(stated_mhz or 0) + old.emission[4:]
    elif not designator:
        designator = bandwidth_code(stated_mhz or 0) + _DIGITAL
        guess(f"No emission designator is given, so it is digital, {_DIGITAL}", record.place)
    coded_mhz = _coded_mhz(designator)
    if stated_mhz is not None and not 0.2 < stated_mhz / coded_mhz < 5:
        raise InputError(
            f"a bandwidth of {stated_mhz:g} MHz does not fit {designator}; check its unit"
        )
    if stated_mhz is not None and abs(stated_mhz / coded_mhz - 1) > 0.006:
        guess(
            "The bandwidth differs from the designator's, and is taken in its place",
            f"{record.place} ({stated_mhz:g} MHz for {designator})",
        )
    is_coded = stated_mhz == coded_mhz and not (old and old.bandwidth_mhz == stated_mhz)
    return Emission(designator, None if is_coded else stated_mhz, stated_mhz or coded_mhz, notes)


@lru_cache(maxsize=4096)
def _coded_mhz(designator: str) -> float:
    return parse_emission(designator).bandwidth_mhz


def _designator(cell: str) -> str:
    designator = cell.replace(" ", "").upper().rstrip("-*")[:30]
    _coded_mhz(designator)
    return designator
