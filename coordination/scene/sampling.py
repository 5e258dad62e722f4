"""How the settings of Aggregate statistics become draws, for that study and for Remedies."""

from collections.abc import Sequence

from coordination.antennas.side_lobes import SideLobeLaw
from coordination.interference import statistics
from coordination.interference.carriers import Carrier
from coordination.interference.deployment import Factors, Simplifications
from coordination.progress import Progress, no_progress
from coordination.project import Rules
from coordination.project.settings.aggregate_statistics import AggregateStatisticsSettings


class Sampling:
    def __init__(self, settings: AggregateStatisticsSettings, rules: Rules) -> None:
        self._rules, self._seed, self._is_fine = rules, settings.seed, settings.precision == "fine"
        self._law = SideLobeLaw(
            settings.side_lobes,
            settings.gamma_shape,
            settings.sigma_db,
            settings.exceeds_envelope_percent / 100,
        )
        self._options = Simplifications(
            settings.powers == "adjusted",
            settings.equal_path_losses,
            settings.geocentric_angles,
            settings.independent_entries,
        )

    def sampled(self, victim: Carrier, interferers: Sequence[Carrier]) -> Factors:
        # With no random side lobe to smooth it, the tail rests on the sites alone and needs more.
        count = statistics.SITES_PER_AREA * (4 if self._is_fine or not self._law.is_random else 1)
        return statistics.random_factors(
            victim, interferers, self._rules, self._options, site_count=count, seed=self._seed
        )

    def searched(self, victim: Carrier, interferers: Sequence[Carrier]) -> Factors:
        return statistics.searched_factors(victim, interferers, self._rules, self._options)

    def distribution(
        self, factors: Factors, *, one_of_several: bool, progress: Progress = no_progress
    ) -> statistics.CiDistribution:
        """The single entry of one network among several gets half the draws."""
        draws = statistics.DRAWS_PER_REPLICATE // (2 if one_of_several else 1)
        return statistics.CiDistribution(
            factors,
            self._law,
            draws_per_replicate=draws * (8 if self._is_fine else 1),
            seed=self._seed,
            progress=progress,
        )
