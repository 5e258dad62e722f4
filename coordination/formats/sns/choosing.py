"""Which notices make each network. One network has many notices, and is imported once."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from coordination.formats.remarks import Remarks
from coordination.formats.sns.listing import Notice
from coordination.interference.arc import merged, shared, width_mhz

_LEAST_TO_MOST_ADVANCED = "ACBPN"


class Choice(NamedTuple):
    name: str
    notices: list[Notice]
    """The first gives the orbit."""


def by_network(notices: Iterable[Notice]) -> list[list[Notice]]:
    """The notices of each network, its default first."""
    found: dict[str, list[Notice]] = {}
    for notice in notices:
        found.setdefault(notice.network.casefold(), []).append(notice)
    return [sorted(each, key=_merit, reverse=True) for each in found.values()]


def _merit(notice: Notice) -> tuple[int, int, bool, str]:
    """The fullest comes first: a later notice often repeats only some of the groups."""
    stage = _LEAST_TO_MOST_ADVANCED.find(notice.reason or "-")
    return len(notice.groups), stage, notice.target is None, notice.received


def defaults(notices: Sequence[Notice], remarks: Remarks) -> list[Choice]:
    choices = []
    for taken, *others in by_network(notices):
        choices.append(Choice(taken.name, [taken]))
        if others:
            remarks.guess(
                "Several notices of one network are one network. The one with the most groups is "
                "taken, and of equals the most advanced; tick another, or several to join them",
                taken.title,
            )
        for other in others:
            remarks.skip("Another notice of its network is taken", other.title)
            bands = _bands(other)
            if width_mhz(shared(bands, _bands(taken))) < width_mhz(bands) - 1e-6:
                cause = "A notice that is left out has bands that the one taken lacks; tick both"
                remarks.guess(cause, other.title)
    return choices


def ticked(notices: Sequence[Notice], remarks: Remarks) -> list[Choice]:
    choices = []
    for first, *others in by_network(notices):
        joined = [first]
        for other in others:
            if other.longitude_deg == first.longitude_deg:
                joined.append(other)
                cause = (
                    "Several notices of one network are joined, and a repeated group counts once"
                )
                remarks.guess(cause, first.name)
            else:
                cause = "Another ticked notice puts its network at another longitude"
                remarks.skip(cause, other.title)
        choices.append(Choice(first.name if joined[1:] else first.title, joined))
    return choices


def _bands(notice: Notice) -> list[tuple[float, float]]:
    return merged(group.band for group in notice.groups if group.band)
