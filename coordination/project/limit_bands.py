"""A band of frequencies in which an emission limit holds."""

from typing import Self

from pydantic import model_validator

from coordination.project.fields import FieldError, Model, number


class LimitBand(Model):
    low_mhz: float = number("From", "MHz", 100.0, 100, 300_000)
    high_mhz: float = number("To", "MHz", 300_000.0, 100, 300_000)
    reference_khz: float = number("Per", "kHz", 4.0, 0.001, 1e6, help="The reference bandwidth.")

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.low_mhz >= self.high_mhz:
            raise FieldError("high_mhz", "must be above From")
        return self
