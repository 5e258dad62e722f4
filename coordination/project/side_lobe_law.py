"""The law of an antenna's random side lobes, as the user edits it."""

from typing import Any, Literal

from coordination.project.fields import Model, choice, number, reference, rows


class SideLobeLevel(Model):
    level_db: float = number("Over the envelope", "dB", 0.0, -60, 30)
    exceeded_percent: float = number("Exceeded in", "%", 10.0, 0, 100)


def _starter_levels() -> tuple[SideLobeLevel, ...]:
    levels = [(-20, 98), (-10, 80), (-5, 50), (0, 10), (3, 1)]
    return tuple(SideLobeLevel(level_db=db, exceeded_percent=percent) for db, percent in levels)


def _is_measured(law: Any) -> bool:
    return bool(law.side_lobes == "measured")


class SideLobeSettings(Model):
    side_lobes: Literal["gamma", "lognormal", "table", "measured", "envelope"] = choice(
        "Side lobes",
        "gamma",
        {
            "gamma": "Random, gamma law",
            "lognormal": "Random, log-normal",
            "table": "Random, by a table",
            "measured": "Random, fitted to a measured pattern",
            "envelope": "On the envelope",
        },
    )
    gamma_shape: float = number(
        "Shape",
        "",
        1.0,
        0.1,
        1000,
        help="1 is an exponential power; more is steadier.",
        when=lambda law: law.side_lobes == "gamma",
    )
    sigma_db: float = number(
        "Deviation σ", "dB", 3.0, 0, 12, when=lambda law: law.side_lobes == "lognormal"
    )
    exceeds_envelope_percent: float = number(
        "Above the envelope",
        "%",
        10.0,
        0.001,
        90,
        help="How often a side lobe passes the envelope. This scales the law.",
        when=lambda law: law.side_lobes in ("gamma", "lognormal"),
    )
    side_lobe_levels: tuple[SideLobeLevel, ...] = rows(
        "Levels",
        _starter_levels,
        max_count=1000,
        help="In rising order. The last slope goes on, unless the last row has 0 %.",
        when=lambda law: law.side_lobes == "table",
    )
    measured_pattern: str = reference(
        "Measured pattern",
        "station_pattern",
        help="A pattern given as a table. File ▸ Import reads measured ones.",
        when=_is_measured,
    )
    measured_peak_dbi: float | None = number(
        "Its peak gain",
        "dBi",
        None,
        0,
        90,
        blank="the table is in dBi",
        help="For a table in dB from the peak.",
        when=_is_measured,
    )
    measured_envelope_db: float = number(
        "Its envelope's A",
        "dBi",
        29.0,
        0,
        60,
        help="The measured gains are taken over A − 25 log φ, which ends at −10 dBi.",
        when=_is_measured,
    )
    measured_from_deg: float = number(
        "Fit from", "°", 2.0, 0.1, 180, help="Beyond the main lobe.", when=_is_measured
    )
    measured_to_deg: float = number("Fit to", "°", 48.0, 0.1, 180, when=_is_measured)
