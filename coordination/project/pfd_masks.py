"""A filed pfd mask as the project holds it: its millions of values packed into one text."""

import base64
import zlib
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from coordination.errors import InputError
from coordination.project.fields import FieldError, Model, choice, number, text
from coordination.units import Floats

MOST_CELLS = 8_000_000
MASK_AXES = {"alpha_deltaLongitude": "α and ΔL", "azimuth_elevation": "Azimuth and elevation"}

_STEPS_PER_UNIT = 10_000


class FiledMask(Model):
    mask_id: str = text("Id", "1")
    low_mhz: float = number("From", "MHz", 10_700.0, 0, 1e6)
    high_mhz: float = number("To", "MHz", 12_750.0, 0, 1e6)
    bandwidth_khz: float = number("In", "kHz", 40.0, 0.001, 1e7)
    axes: Literal["alpha_deltaLongitude", "azimuth_elevation"] = choice(
        "Axes", "alpha_deltaLongitude", MASK_AXES
    )
    origin: str = text("Origin", blank="not known")
    checksum: str = text("Checksum", blank="no values")
    cells: str = Field("", repr=False)
    """See `packed`."""

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        """A form shows all but the values, so a pasted row could name another mask's."""
        if self.checksum != checksum(self.cells):
            raise FieldError("checksum", "is not that of this mask's values; import the mask")
        return self


def checksum(cells: str) -> str:
    return f"{zlib.crc32(cells.encode()):08x}" if cells else ""


def packed(cells: ArrayLike) -> str:
    """From four rows: latitude, α or azimuth, ΔL or elevation, and pfd.

    Each row is kept to 0.0001, as the differences of little-endian 32-bit integers; then zlib and
    Base64.
    """
    steps = np.empty(np.shape(cells), "<i4")
    for row, values in zip(steps, np.asarray(cells), strict=True):
        row[:] = np.diff(np.round(values * _STEPS_PER_UNIT), prepend=0)
    return base64.b64encode(zlib.compress(steps.data, 3)).decode("ascii")


def unpacked(cells: str) -> Floats:
    try:
        unpacker = zlib.decompressobj()
        raw = unpacker.decompress(base64.b64decode(cells, validate=True), 16 * MOST_CELLS + 1)
        if not unpacker.eof:
            raise ValueError
        steps = np.frombuffer(raw, "<i4").reshape(4, -1)
    except (ValueError, zlib.error) as error:
        raise InputError("its values are missing or damaged; import the mask again") from error
    return np.cumsum(steps, axis=1, dtype=float) / _STEPS_PER_UNIT
