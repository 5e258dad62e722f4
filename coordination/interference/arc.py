"""Bands of frequencies: joining them, and what two sets of them share."""

from collections.abc import Iterable, Sequence

from coordination.interference.carriers import Carrier, Direction

Band = tuple[float, float]
"""Lower and upper edge in MHz."""

# Bands that only touch must not overlap by a rounding error.
TOUCHING_MHZ = 1e-9


def merged(bands: Iterable[Band]) -> list[Band]:
    joined: list[Band] = []
    for low, high in sorted(bands):
        if joined and low <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(high, joined[-1][1]))
        else:
            joined.append((low, high))
    return joined


def bands_of(carriers: Iterable[Carrier], direction: Direction) -> list[Band]:
    return merged(band for carrier in carriers if (band := carrier.band_mhz(direction)))


def shared(first: Sequence[Band], second: Sequence[Band]) -> list[Band]:
    crossings = (
        (max(low, other_low), min(high, other_high))
        for low, high in first
        for other_low, other_high in second
        if other_low < high and low < other_high
    )
    return [(low, high) for low, high in crossings if high - low > TOUCHING_MHZ]


def width_mhz(bands: Iterable[Band]) -> float:
    return sum(high - low for low, high in bands)
