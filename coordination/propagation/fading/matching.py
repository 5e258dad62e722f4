"""Nakagami and Rice laws of equal power variance: Keffer (1997), section 2.4.

The twins part in deep fades, where Rice falls as x and Nakagami as x^m.
"""

import math

from coordination.errors import InputError, require_range
from coordination.propagation.fading.laws import (
    LIMITS,
    FadingLaw,
    Nakagami,
    Rice,
    ShadowedNakagami,
    ShadowedRice,
    fading_law,
)


def matched_k_db(*, m: float) -> float:
    """The Rice factor that matches Nakagami's m (2.382). Minus infinity for m = 1."""
    require_range("To match a Rice law, m", m, 1)
    k = m - 1 + math.sqrt(m * (m - 1))
    return 10 * math.log10(k) if k else -math.inf


def matched_m(*, k_db: float) -> float:
    """The Nakagami m that matches a Rice factor."""
    if k_db != -math.inf:
        require_range("k_db", k_db, *LIMITS["k_db"])
    k = 10 ** (k_db / 10)
    return 1 + k**2 / (1 + 2 * k)


def matched_law(law: FadingLaw) -> FadingLaw:
    """The Rice twin of a Nakagami law, or the reverse, with the same mean and shadowing."""
    if isinstance(law, Nakagami | ShadowedNakagami):
        name, twin = law.name.replace("nakagami", "rice"), {"k_db": matched_k_db(m=law.m)}
    elif isinstance(law, Rice | ShadowedRice):
        name, twin = law.name.replace("rice", "nakagami"), {"m": matched_m(k_db=law.k_db)}
    else:
        raise InputError(f"Only Nakagami and Rice laws have a matched twin, not {law.title}.")
    sigma_db = law.parameters.get("sigma_db")
    return fading_law(name, mean_power=law.mean_power, sigma_db=sigma_db, **twin)
