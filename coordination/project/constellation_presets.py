"""Filed systems to start from. Their figures are known at second hand; what no source gave is
marked as assumed."""

from typing import Any

from coordination.errors import InputError
from coordination.project.assumed import marks
from coordination.project.constellations import Constellation, ShellRow

NOT_GIVEN = {
    "pfd_db": "a pfd of −130 dB(W/m²) in 40 kHz",
    "exclusion_deg": "no exclusion angle",
    "min_elevation_deg": "a minimum elevation of 10°",
    "co_frequency": "one co-frequency satellite",
}
"""What stands in for a constellation's fields, whatever the source of its orbits."""

# Altitude, inclination, planes, satellites in each, and perhaps the steps of node and phase.
PRESETS: dict[str, tuple[list[tuple[float, ...]], dict[str, Any]]] = {
    "Starlink, first generation": (
        [
            (550, 53, 72, 22),
            (540, 53.2, 72, 22),
            (570, 70, 36, 20),
            (560, 97.6, 6, 58),
            (560, 97.6, 4, 43),
        ],
        {},
    ),
    "Kuiper, 2019": ([(630, 51.9, 34, 34), (610, 42, 36, 36), (590, 33, 28, 28)], {}),
    "OneWeb as filed (L5)": (
        [(1200, 87.9, 18, 40, 10.5, 4.5)],
        {"min_elevation_deg": 45, "exclusion_deg": 8.4},
    ),
    "STEAM-2": (
        [(1150, 53, 32, 50, 11.25, 1.9)],
        {"min_elevation_deg": 40, "exclusion_deg": 22, "pfd_db": -130.2, "others_db": -30},
    ),
    "O3b": ([(8062, 0, 1, 20, 0, 0)], {}),
}


def preset_constellation(name: str) -> Constellation:
    if name not in PRESETS:
        raise InputError(f"There is no preset “{name}”. The presets are: {'; '.join(PRESETS)}.")
    shells, known = PRESETS[name]
    notes = {field: note for field, note in NOT_GIVEN.items() if field not in known}
    if len(shells[0]) == 4:
        notes["shells"] = "even steps of node and phase"
    columns: list[dict[str, Any]] = [
        dict(zip(ShellRow.model_fields, shell, strict=False)) for shell in shells
    ]
    rows = tuple(ShellRow(**each) for each in columns)
    return Constellation(name=name, shells=rows, assumed=marks(notes), **known)


def new_constellation() -> Constellation:
    """One usual shell, with made-up powers and rules, ready to be edited."""
    return Constellation(
        name="Constellation", exclusion_deg=10, min_elevation_deg=25, others_db=-30
    )
