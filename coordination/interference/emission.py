"""Emission designators (Radio Regulations, Appendix 1)."""

import re
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from coordination.errors import InputError

CarrierType = Literal["digital", "analogue", "tv_fm", "other"]

_HERTZ = {"H": 1, "K": 10**3, "M": 10**6, "G": 10**9}
_BANDWIDTH = re.compile(r"H[0-9]{3}|[1-9](?:[HKMG][0-9]{2}|[0-9][HKMG][0-9]|[0-9]{2}[HKMG])")
_CLASS = re.compile(r"[NAHRJBCFGDPKLMQVWX][0123789X][NABCDEFWX][A-Z-]{0,2}")


class Emission(NamedTuple):
    bandwidth_mhz: float
    carrier_type: CarrierType


@lru_cache(maxsize=4096)
def parse_emission(designator: str) -> Emission:
    """The necessary bandwidth and the type of carrier of a designator such as 36M0G7W."""
    code = designator.strip().upper()
    width, symbols = code[:4], code[4:]
    if not _BANDWIDTH.fullmatch(width) or width == "H000":
        raise InputError(
            f"“{designator}” does not start with a bandwidth such as 36M0, 8M25 or 346K"
        )
    if not _CLASS.fullmatch(symbols):
        raise InputError(f"“{designator}” has no class of emission such as G7W after “{width}”")
    letter = next(character for character in width if character in _HERTZ)
    bandwidth_hz = Decimal(width.replace(letter, ".")) * _HERTZ[letter]
    return Emission(float(bandwidth_hz / 10**6), _carrier_type(symbols))


def _carrier_type(symbols: str) -> CarrierType:
    if symbols[0] == "G":
        return "digital"
    if symbols[0] == "F":
        return "tv_fm" if symbols[2] in "FW" else "analogue"
    return "other"


def bandwidth_code(bandwidth_mhz: float) -> str:
    """The four characters that open a designator; halves round up."""
    if not 1e-9 <= bandwidth_mhz < 999_500:
        raise InputError(f"A designator cannot state a bandwidth of {bandwidth_mhz:g} MHz.")
    hertz = Decimal(f"{bandwidth_mhz:.12g}") * 10**6
    hertz = hertz.quantize(Decimal(1).scaleb(max(hertz.adjusted() - 2, -3)), ROUND_HALF_UP)
    if hertz < 1:
        return f"H{int(hertz * 1000):03d}"
    letter = "HKMG"[hertz.adjusted() // 3]
    whole, _, fraction = f"{hertz / _HERTZ[letter]:.2f}".partition(".")
    return f"{whole}{letter}{fraction}"[:4]
