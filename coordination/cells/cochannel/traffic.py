"""How often a channel of a neighbouring cell is in use."""

from coordination.cells.cochannel.scenario import require_count
from coordination.errors import require_range

_MOST_CHANNELS = 1_000_000


def erlang_b(*, channels: int, traffic_erl: float) -> float:
    """The probability that a call finds every channel busy."""
    require_count("channels", channels, 0, _MOST_CHANNELS)
    require_range("traffic_erl", traffic_erl, 0)
    blocking = 1.0
    for channel in range(1, channels + 1):
        blocking = traffic_erl * blocking / (channel + traffic_erl * blocking)
    return blocking


def activity_from_blocking(*, blocking: float, channels: int) -> float:
    """The activity of channels that would block as often if independent: Keffer (1997), 3.14.

    It is higher than the true share of busy channels, which `carried_load` gives.
    """
    require_count("channels", channels, 1, _MOST_CHANNELS)
    require_range("blocking", blocking, 0, 1)
    return float(blocking ** (1 / channels))


def activity_from_traffic(*, channels: int, traffic_erl: float) -> float:
    """`activity_from_blocking` of Erlang B, right also where the blocking itself underflows."""
    require_count("channels", channels, 1, _MOST_CHANNELS)
    require_range("traffic_erl", traffic_erl, 0)
    blocking = activity = 1.0
    for channel in range(1, channels + 1):
        factor = traffic_erl / (channel + traffic_erl * blocking)
        blocking *= factor
        activity *= factor ** (1 / channels)
    return min(activity, 1.0)


def carried_load(*, channels: int, traffic_erl: float) -> float:
    """The share of the time for which one channel is busy."""
    require_count("channels", channels, 1, _MOST_CHANNELS)
    require_range("traffic_erl", traffic_erl, 0)
    # A (1 − B)/N, written with the blocking of one channel fewer so that nothing cancels.
    overflow_erl = traffic_erl * erlang_b(channels=channels - 1, traffic_erl=traffic_erl)
    return min(traffic_erl / (channels + overflow_erl), 1.0)
