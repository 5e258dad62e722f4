"""Probabilities as the three fading studies read and print them."""

import math
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

LEAST_OUTAGE = 1e-15
"""Smaller probabilities are computed, but their accuracy is not checked."""
_MOST_DECIMALS = 10


def outage_of(availability_percent: float) -> float:
    """From the digits as typed: in binary, 100 − 99.9999999999 keeps only four of them."""
    return float((100 - Decimal(repr(availability_percent))) / 100)


def typed_percent(percent: float) -> str:
    return f"{percent:.12g} %"


def availability_format(outage: float) -> str:
    """Enough decimals of a percentage to show three digits of what it lacks from 100."""
    decimals = math.ceil(-math.log10(outage)) if outage >= LEAST_OUTAGE else 2
    return f".{min(max(decimals, 2), _MOST_DECIMALS)}f"


def availability_text(outage: float) -> str:
    return f"{100 * (1 - outage):{availability_format(outage)}} %"


def probability_text(probability: float) -> str:
    if probability < LEAST_OUTAGE:
        return f"below {LEAST_OUTAGE:g}"
    return f"{probability:.2e}".replace("e-0", "e-") if probability < 0.01 else f"{probability:.3g}"


def told_apart(labels: Sequence[str]) -> list[str]:
    """Repeated labels get a number, since a label identifies its row and its curve."""
    seen: Counter[str] = Counter()
    distinct = []
    for label in labels:
        seen[label] += 1
        distinct.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return distinct
