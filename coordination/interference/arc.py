"""The coordination arc of Appendix 5, No. 9.7, by band and ITU Region."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from coordination.interference.carriers import Carrier, Direction

Band = tuple[float, float]
"""Lower and upper edge in MHz."""

# Bands that only touch must not overlap by a rounding error.
TOUCHING_MHZ = 1e-9


class ArcRule(NamedTuple):
    band: Band
    regions: Collection[str]
    arc_deg: float


class ArcFinding(NamedTuple):
    arc_deg: float | None
    """The widest arc among the shared frequencies; None if none of them has an arc."""
    has_unlisted: bool
    """Whether some shared frequencies have no arc, so that ΔT/T decides for them."""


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


def find_arc(
    overlap: Sequence[Band],
    rules: Sequence[ArcRule],
    ours: Collection[str],
    theirs: Collection[str],
) -> ArcFinding:
    """A rule holds if each network serves one of the rule's Regions."""
    holding = [
        rule
        for rule in rules
        if shared([rule.band], overlap)
        and all(set(rule.regions) & set(served) for served in (ours, theirs))
    ]
    listed_mhz = width_mhz(shared(overlap, merged(rule.band for rule in holding)))
    return ArcFinding(
        max((rule.arc_deg for rule in holding), default=None),
        width_mhz(overlap) - listed_mhz > TOUCHING_MHZ,
    )
