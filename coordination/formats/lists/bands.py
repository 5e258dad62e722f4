"""The direction of a carrier, from a word or from its band."""

# Bands of the fixed-satellite service that are mostly used in one direction, in MHz.
_USUAL_BANDS = {
    "uplink": [(5725, 6700), (7900, 8400), (12_750, 13_250), (13_750, 14_800), (27_000, 31_000)],
    "downlink": [(3400, 4200), (4500, 4800), (7250, 7750), (10_700, 12_700), (18_400, 21_200)],
}
DIRECTIONS = {
    spelling: way
    for way, spellings in {
        "uplink": "up u uplink uplinkonly ul earthtospace earthspace es r subida ascendente "
        "enlaceascendente montant montante liaisonmontante",
        "downlink": "down d dn downlink downlinkonly dl spacetoearth spaceearth se e bajada "
        "descida descendente enlacedescendente descendant descendante liaisondescendante",
        "both": "both bentpipe ambos",
        "tx": "tx t transmit",
        "rx": "rx receive",
    }.items()
    for spelling in spellings.split()
}
"""E and R are the satellite's, as in a filing. Tx and Rx may be either end's."""


def usual_way(frequency_mhz: float) -> str:
    """Empty in a band that is used both ways, or is not listed."""
    for way, bands in _USUAL_BANDS.items():
        if any(low <= frequency_mhz <= high for low, high in bands):
            return way
    return ""
