"""The fields that say when the samples of a measured series were taken."""

from datetime import datetime
from typing import Annotated, Any

from pydantic import AfterValidator

from coordination.project.fields import When, numbers, text


def _check_moment(typed: str) -> str:
    try:
        return typed and datetime.fromisoformat(typed).isoformat(" ")
    except ValueError:
        raise ValueError(f"must be written as 2021-03-31 14:05:00, not “{typed}”") from None


Moment = Annotated[str, AfterValidator(_check_moment)]


def sample_times(*, max_count: int, when: When) -> Any:
    return numbers(
        "Times",
        "s",
        (),
        0,
        1e10,
        max_count=max_count,
        help="One for each sample, from the start. Without them the samples are evenly spaced. "
        "File ▸ Import reads a record with its times.",
        when=when,
    )


def start_time(*, when: When) -> Any:
    return text("Start", blank="not known", help="As 2021-03-31 14:05:00.", when=when)
