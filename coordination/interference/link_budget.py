"""The link budget of a victim under interference, in watts and plain ratios.

    C = P  · G_station(0) · G_beam(wanted site) / L
    I = P' · G_station(θ) · G_beam(that site)   / L' · bandwidth share / isolation

`paths` works out C and the whole I, and `criteria` the share and the requirement. Arrays broadcast:
they have an entry for each pair, or in a search the axes (pair, transmitter site, receiver site).
"""

from typing import NamedTuple

import numpy as np

from coordination.units import Flags, Floats


class Received(NamedTuple):
    """At one receiver, inside the victim's bandwidth."""

    carrier_w: Floats
    noise_w: Floats
    interference_w: Floats


class Requirement(NamedTuple):
    """The required C/I: `protection_ratio`, times the C/N where `follows_cn` holds."""

    protection_ratio: Floats
    follows_cn: Flags
    highest_cn: Floats
    """A C/N above this asks for no more protection: the objective."""


class Ratios(NamedTuple):
    uplink_n_over_c: Floats
    downlink_n_over_c: Floats
    uplink_i_over_c: Floats
    downlink_i_over_c: Floats
    i_over_c: Floats
    required_ci: Floats
    i_over_allowed: Floats
    """The interference over what is allowed. The margin is −10 log of it."""


def link_budget(*, uplink: Received, downlink: Received, need: Requirement) -> Ratios:
    """The two directions add as N/C and as I/C (Roddy, Satellite Communications, 4th ed., pages
    402-405). To judge one alone, give the other no noise and no interference."""
    uplink_n_over_c = uplink.noise_w / uplink.carrier_w
    downlink_n_over_c = downlink.noise_w / downlink.carrier_w

    uplink_i_over_c = uplink.interference_w / uplink.carrier_w
    downlink_i_over_c = downlink.interference_w / downlink.carrier_w
    i_over_c = uplink_i_over_c + downlink_i_over_c

    required_ci = need.protection_ratio
    if need.follows_cn.any():
        cn = np.minimum(1 / (uplink_n_over_c + downlink_n_over_c), need.highest_cn)
        required_ci = required_ci * np.where(need.follows_cn, cn, 1.0)

    return Ratios(
        uplink_n_over_c,
        downlink_n_over_c,
        uplink_i_over_c,
        downlink_i_over_c,
        i_over_c,
        required_ci,
        i_over_allowed=i_over_c * required_ci,
    )
