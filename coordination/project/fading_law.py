"""The settings of one fading law, for any study that needs one.

Use `FadingLawSettings` as a group, or extend it with more cells and use it as a row.
"""

from typing import TYPE_CHECKING, Literal, Self

from pydantic import model_validator

from coordination.project.fields import FieldError, Model, choice, number

if TYPE_CHECKING:
    from coordination.propagation.fading import FadingLaw

LawName = Literal[
    "rayleigh", "rice", "nakagami", "lognormal", "suzuki",
    "shadowed_nakagami", "shadowed_rice", "loo",
]  # fmt: skip

LAW_TITLES = {
    "rayleigh": "Rayleigh",
    "rice": "Rice",
    "nakagami": "Nakagami",
    "lognormal": "Log-normal",
    "suzuki": "Suzuki",
    "shadowed_nakagami": "Shadowed Nakagami",
    "shadowed_rice": "Shadowed Rice",
    "loo": "Loo",
}
_WITH_M = ("nakagami", "shadowed_nakagami")
_WITH_K = ("rice", "shadowed_rice")
_WITH_SIGMA = ("lognormal", "suzuki", "shadowed_nakagami", "shadowed_rice", "loo")
_LOO_MOST_SIGMA_DB = 15


class FadingLawSettings(Model):
    law: LawName = choice(
        "Law",
        "shadowed_rice",
        LAW_TITLES,
        help="Rice: a clear view. Shadowed Rice: trees dim the direct ray and the scatter "
        "together. Loo: they dim the direct ray only, so its parameters do not carry over. "
        "Rayleigh, Suzuki: a blocked path. Log-normal with σ = 0: no fading.",
    )
    m: float = number(
        "m",
        "",
        2.0,
        0.5,
        1000,
        help="Nakagami's parameter: 1 is Rayleigh, and more is steadier.",
        when=lambda settings: settings.law in _WITH_M,
    )
    k_db: float = number(
        "K",
        "dB",
        10.0,
        -40,
        40,
        help="The Rice factor: direct over scattered power. 0 dB is not Rayleigh.",
        when=lambda settings: settings.law in _WITH_K,
    )
    sigma_db: float = number(
        "σ",
        "dB",
        3.0,
        0,
        52.2,
        help="Shadowing: the standard deviation of the local mean, or of Loo's direct ray (ψ). "
        "For nepers, type the unit, as in 1.5 Np. 1 Np is 8.686 dB.",
        when=lambda settings: settings.law in _WITH_SIGMA,
    )
    direct_db: float = number(
        "Direct",
        "dB",
        -3.0,
        -50,
        10,
        help="Loo's α: the mean of the direct ray's level in dB, against the unobstructed signal.",
        when=lambda settings: settings.law == "loo",
    )
    multipath_db: float = number(
        "Multipath",
        "dB",
        -15.0,
        -40,
        10,
        help="Loo's MP: the mean scattered power, against the unobstructed signal.",
        when=lambda settings: settings.law == "loo",
    )

    @model_validator(mode="after")
    def _check_loo(self) -> Self:
        if self.law == "loo" and self.sigma_db > _LOO_MOST_SIGMA_DB:
            raise FieldError("sigma_db", f"must be at most {_LOO_MOST_SIGMA_DB} dB in Loo's law")
        return self

    def build(self) -> "FadingLaw":
        """The law, with a mean power of 1; Loo's has the mean that its two levels give it."""
        # Imported here because opening a project must not wait for SciPy.
        from coordination.propagation.fading import LAWS, Loo

        if self.law == "loo":
            return Loo.from_levels(
                direct_db=self.direct_db, sigma_db=self.sigma_db, multipath_db=self.multipath_db
            )
        law = LAWS[self.law]
        return law(**{name: getattr(self, name) for name in law.parameter_names()})

    def describe(self) -> str:
        """The law and the values in use, as they were typed."""
        if self.law == "loo":
            levels = f"direct {self.direct_db:g} dB, multipath {self.multipath_db:g} dB"
            return f"Loo, σ = {self.sigma_db:g} dB, {levels}"
        return str(self.build())
