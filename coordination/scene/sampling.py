"""How the settings of Aggregate statistics become draws, for that study and for Remedies."""

from collections.abc import Sequence

import numpy as np

from coordination.antennas.side_lobes import SideLobeLaw, fitted_law
from coordination.errors import InputError
from coordination.interference import statistics
from coordination.interference.carriers import Carrier
from coordination.interference.deployment import Factors, Simplifications
from coordination.progress import Progress, no_progress
from coordination.project import Project
from coordination.project.settings.aggregate_statistics import AggregateStatisticsSettings
from coordination.project.side_lobe_law import SideLobeSettings
from coordination.units import Floats

_FEWEST_MEASURED = 10
_FITTED_ANGLES = 4096


def side_lobe_law(settings: SideLobeSettings, project: Project) -> SideLobeLaw:
    if settings.side_lobes == "measured":
        return fitted_law(_measured_over_envelope_db(settings, project))
    return SideLobeLaw(
        settings.side_lobes,
        settings.gamma_shape,
        settings.sigma_db,
        settings.exceeds_envelope_percent / 100,
        table=tuple(
            (each.level_db, each.exceeded_percent / 100) for each in settings.side_lobe_levels
        ),
    )


def _measured_over_envelope_db(settings: SideLobeSettings, project: Project) -> Floats:
    """At even steps of angle, so that closer points weigh no more."""
    name = settings.measured_pattern
    pattern = next((each for each in project.station_patterns if each.name == name), None)
    if pattern is None or pattern.shape != "table":
        raise InputError("Measured pattern: choose a station pattern that is given as a table.")
    angles_deg, gains_dbi = np.array([(p.off_axis_deg, p.gain_db) for p in pattern.table.points]).T
    if pattern.table.levels == "relative":
        if settings.measured_peak_dbi is None:
            raise InputError(f"Its peak gain: give it, since “{name}” is in dB from the peak.")
        gains_dbi = gains_dbi + settings.measured_peak_dbi

    def envelope_dbi(a_db: float, at_deg: Floats) -> Floats:
        return np.maximum(a_db - 25 * np.log10(np.maximum(at_deg, 1e-3)), -10)

    # An import continues a measurement with an envelope or a held level, which were not measured.
    tails_dbi = envelope_dbi(29, angles_deg), envelope_dbi(32, angles_deg), gains_dbi[-1]
    count = min(
        np.flatnonzero(np.abs(gains_dbi - each) > 0.02).max(initial=0) for each in tails_dbi
    )
    angles_deg, gains_dbi = angles_deg[: count + 1], gains_dbi[: count + 1]
    low_deg = max(settings.measured_from_deg, angles_deg[0])
    high_deg = min(settings.measured_to_deg, angles_deg[-1])
    if ((low_deg <= angles_deg) & (angles_deg <= high_deg)).sum() < _FEWEST_MEASURED:
        raise InputError(
            f"“{name}” has fewer than {_FEWEST_MEASURED} measured points from "
            f"{settings.measured_from_deg:g}° to {settings.measured_to_deg:g}°, too few for a fit."
        )
    at_deg = np.linspace(low_deg, high_deg, _FITTED_ANGLES)
    measured_dbi = np.interp(at_deg, angles_deg, gains_dbi)
    return measured_dbi - envelope_dbi(settings.measured_envelope_db, at_deg)


class Sampling:
    def __init__(self, settings: AggregateStatisticsSettings, project: Project) -> None:
        self._project, self._seed = project, settings.seed
        self._is_fine = settings.precision == "fine"
        self.law = self.receiver_law = side_lobe_law(settings, project)
        if settings.receiver_has_own_law:
            try:
                self.receiver_law = side_lobe_law(settings.receiver_law, project)
            except InputError as error:
                raise InputError(f"Victim's receiving antenna ▸ {error}") from error
        self._options = Simplifications(
            settings.powers == "adjusted",
            settings.equal_path_losses,
            settings.geocentric_angles,
            settings.independent_entries,
        )

    def dishes(self, carriers: Sequence[Carrier]) -> set[tuple[str, str]]:
        """By network and name, the stations that are one dish: at a fixed site, or said to be."""
        networks = {each.network for each in carriers}
        return {
            (network.name, station.name)
            for network in self._project.networks
            if network.name in networks
            for station in network.stations
            if not station.area or station.deployment == "one_dish"
        }

    def sampled(self, victim: Carrier, interferers: Sequence[Carrier]) -> Factors:
        # With no random side lobe to smooth it, the tail rests on the sites alone and needs more.
        is_smoothed = self.law.is_random and self.receiver_law.is_random
        count = statistics.SITES_PER_AREA * (4 if self._is_fine or not is_smoothed else 1)
        given = self._project.rules, self._options, self.dishes([victim, *interferers])
        return statistics.random_factors(
            victim, interferers, *given, site_count=count, seed=self._seed
        )

    def searched(self, victim: Carrier, interferers: Sequence[Carrier]) -> Factors:
        given = self._project.rules, self._options, self.dishes([victim, *interferers])
        return statistics.searched_factors(victim, interferers, *given)

    def distribution(
        self, factors: Factors, *, one_of_several: bool, progress: Progress = no_progress
    ) -> statistics.CiDistribution:
        """The single entry of one network among several gets half the draws."""
        draws = statistics.DRAWS_PER_REPLICATE // (2 if one_of_several else 1)
        return statistics.CiDistribution(
            factors,
            self.law,
            self.receiver_law,
            draws_per_replicate=draws * (8 if self._is_fine else 1),
            seed=self._seed,
            progress=progress,
        )
