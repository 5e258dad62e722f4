"""A band of frequencies in which a rule or an emission limit holds."""

from typing import Self

from pydantic import model_validator

from coordination.project.fields import FieldError, Model, number

REGION_SETS = {key: ", ".join(key) for key in ("123", "1", "2", "3", "12", "13", "23")}


class FrequencyBand(Model):
    low_mhz: float = number("From", "MHz", 100.0, 100, 300_000)
    high_mhz: float = number("To", "MHz", 300_000.0, 100, 300_000)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.low_mhz >= self.high_mhz:
            raise FieldError("high_mhz", "must be above From")
        return self


class LimitBand(FrequencyBand):
    reference_khz: float = number("Per", "kHz", 4.0, 0.001, 1e6, help="The reference bandwidth.")
