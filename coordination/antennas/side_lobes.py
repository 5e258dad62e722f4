"""Random side lobes: gain = envelope × w, where w exceeds 1 with a stated probability."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from coordination.errors import InputError, require_range
from coordination.units import Floats, from_db


@dataclass(frozen=True)
class SideLobeLaw:
    kind: Literal["envelope", "gamma", "lognormal"] = "gamma"
    shape: float = 1.0
    """Of the gamma law; 1 is an exponential power."""
    sigma_db: float = 3.0
    exceeds_envelope: float = 0.1

    def __post_init__(self) -> None:
        if self.kind not in ("envelope", "gamma", "lognormal"):
            raise InputError(f"kind must be envelope, gamma or lognormal, not {self.kind!r}.")
        require_range("shape", self.shape, 0.1, 1000)
        require_range("sigma_db", self.sigma_db, 0, 20)
        require_range("exceeds_envelope", self.exceeds_envelope, 1e-6, 0.99)

    @property
    def is_random(self) -> bool:
        return self.kind == "gamma" or (self.kind == "lognormal" and self.sigma_db > 0)

    def factor_exceeded(self, probability: Floats) -> Floats:
        """The w that is exceeded with each probability."""
        from scipy.special import gammainccinv, ndtri

        if self.kind == "gamma":
            scale = gammainccinv(self.shape, self.exceeds_envelope)
            return np.asarray(gammainccinv(self.shape, probability) / scale)
        if self.kind == "lognormal":
            return from_db(self.sigma_db * (ndtri(self.exceeds_envelope) - ndtri(probability)))
        return np.ones_like(probability)
