"""What a study of C/I says where one network's uplink lies in another's downlink band."""

import numpy as np

from coordination.interference.carrier_table import Carriers
from coordination.interference.overlap import overlaps_any


def opposite_direction_warnings(table: Carriers, our_name: str | None) -> list[str]:
    """For an uplink in another network's downlink band; with a name, only where it is ours."""
    crosses = overlaps_any(table.uplink, table.downlink)
    warnings = []
    for number in np.unique(table.network[crosses]).tolist():
        name, is_its = table.networks[number], table.network == number
        reached = overlaps_any(table.downlink, table.uplink.take(crosses & is_its)) & ~is_its
        warnings += [
            f"An uplink of {name} shares frequencies with a downlink of {table.networks[other]}. "
            "Interference between opposite directions is not calculated here; Coordination "
            "triggers gives its ΔT/T."
            for other in np.unique(table.network[reached]).tolist()
            if our_name in (None, name, table.networks[other])
        ]
    return warnings
