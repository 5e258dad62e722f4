"""Where a cell's radii and settings lie beyond the model that gives its level."""

import math
from collections.abc import Iterator, Sequence

from coordination.project.settings.coverage import PATH_LOSS_TITLES, CoverageSettings
from coordination.propagation import path_loss
from coordination.results.result import Table
from coordination.studies.coverage.region import Level, Region


def beyond_the_model(settings: CoverageSettings, region: Region, table: Table) -> Iterator[str]:
    """For the typed radius, and for each that the target allows."""
    if region.level:
        radii_km = [settings.radius_km]
        for name in ("Area", "Edge"):
            radii_km += [float(km or 0) for km in table.column(f"{name} radius allowed")]
        yield from _distances(settings, region.level, radii_km)
        yield from _fitted_ranges(settings)
        if settings.obstructed:
            yield from _knife_edge(settings, radii_km)


def _km(distance_km: float) -> str:
    return f"{distance_km:,.0f} km" if distance_km >= 100 else f"{distance_km:.3g} km"


def _distances(
    settings: CoverageSettings, level: Level, radii_km: Sequence[float]
) -> Iterator[str]:
    nearest_km, farthest_km = level.valid_km
    if outside := [km for km in radii_km if not nearest_km <= km <= farthest_km]:
        reach = f"to {farthest_km:g} km" if math.isfinite(farthest_km) else "outward"
        start = f"from {nearest_km:.3g} km" if nearest_km else "up"
        yield (
            f"The path loss ({PATH_LOSS_TITLES[settings.level_from]}) holds {start} {reach}. "
            f"A radius of {_km(outside[0])} is extrapolated."
        )
    if hidden := [km for km in radii_km if km > level.horizon_km]:
        yield (
            f"A radius of {_km(hidden[0])} is past the radio horizon, which these antenna heights "
            f"put at {_km(level.horizon_km)}. The Earth's bulge is not in the path loss, so the "
            "coverage beyond is overstated."
        )


def _fitted_ranges(settings: CoverageSettings) -> Iterator[str]:
    if settings.level_from == "hata" and settings.base_height_m > path_loss.HATA_FITTED_BASE_M:
        yield (
            f"Hata fitted his formula to bases of up to {path_loss.HATA_FITTED_BASE_M:g} m. "
            f"A base height of {settings.base_height_m:g} m is extrapolated."
        )
    if settings.level_from == "ibrahim_parsons":
        low_mhz, high_mhz = path_loss.IBRAHIM_PARSONS_MHZ
        highest_m = path_loss.IBRAHIM_PARSONS_HIGHEST_MOBILE_M
        if not low_mhz <= settings.frequency_mhz <= high_mhz:
            yield (
                f"Ibrahim-Parsons was fitted from {low_mhz:g} to {high_mhz:g} MHz. "
                f"A frequency of {settings.frequency_mhz:g} MHz is extrapolated."
            )
        if settings.mobile_height_m > highest_m:
            yield (
                f"Ibrahim-Parsons holds for a mobile at up to {highest_m:g} m. "
                f"A mobile height of {settings.mobile_height_m:g} m is extrapolated."
            )


def _knife_edge(settings: CoverageSettings, radii_km: Sequence[float]) -> Iterator[str]:
    edge = settings.knife_edge
    if inside := [km for km in radii_km if km <= edge.from_base_km]:
        yield (
            f"The knife edge, {_km(edge.from_base_km)} from the base, is outside a cell of radius "
            f"{_km(inside[0])}. It shadows no one there, yet its loss is taken off."
        )
    elif (path_km := edge.from_base_km + edge.from_mobile_km) > settings.radius_km * (1 + 1e-9):
        yield (
            f"The knife edge's loss is that of a mobile {_km(path_km)} from the base, which is "
            f"outside the cell of radius {_km(settings.radius_km)}."
        )
