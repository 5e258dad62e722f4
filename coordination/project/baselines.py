"""A study's baseline, kept as the project that gave it. A result may have millions of rows."""

from pydantic import Field

from coordination.project.fields import MAX_NAME_LENGTH, Model


class Baseline(Model):
    study: str = Field(min_length=1, max_length=MAX_NAME_LENGTH)
    """Its name now."""
    packed: tuple[str, ...] = Field(repr=False, max_length=20_000)
    """The project's file as it was, with that study first: compressed, in lines of Base64."""
