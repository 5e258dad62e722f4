"""The routing model that a study's settings describe."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from coordination.cells.routing import (
    HexagonalOverlap,
    RoutingCost,
    Signals,
    SpotBeamOverlap,
    Traffic,
    TwoCells,
)
from coordination.errors import InputError
from coordination.progress import Progress, part_of
from coordination.project.settings.alternative_routing import AlternativeRoutingSettings
from coordination.units import Floats

Step = TypeVar("Step")

_NEAR_ONE = (0.99, 0.996, 0.999)  # The margins turn steep there, as √(1 − flexibility).


def in_steps(steps: Sequence[Step], progress: Progress) -> Iterator[tuple[Step, Progress]]:
    """Each step with its own part of the progress, which is reported as the step starts."""
    for done, step in enumerate(steps):
        progress(done / len(steps))
        yield step, part_of(progress, done / len(steps), (done + 1) / len(steps))


@dataclass(frozen=True)
class Case:
    settings: AlternativeRoutingSettings
    cells: TwoCells
    overlap: HexagonalOverlap | SpotBeamOverlap
    signals: Signals
    flexibility: float

    @property
    def noun(self) -> str:
        return "cell" if self.settings.layout == "hexagonal" else "beam"

    @property
    def routing_is_off(self) -> bool:
        return self.cells.threshold_channels > self.cells.channels

    @property
    def traffic(self) -> Traffic:
        return self.cells.traffic(flexibility=self.flexibility)

    @property
    def conditional(self) -> RoutingCost:
        return RoutingCost(cells=self.cells, overlap=self.overlap, signals=self.signals)

    @property
    def total(self) -> RoutingCost:
        """Ask it with `total=True`."""
        signals = replace(self.signals, interferers=self.settings.cochannel_cells)
        return replace(self.conditional, signals=signals)

    def has_activity(self) -> bool:
        """False at loads so light that the blocking, which gives the activity, underflows."""
        evenest = replace(self.cells, threshold_channels=0)
        return evenest.traffic(flexibility=1).system_blocking > 1e-280

    def with_threshold(self, threshold: int) -> "Case":
        return replace(self, cells=replace(self.cells, threshold_channels=threshold))

    def compared(self) -> list["Case"]:
        """This case first, then one for each other threshold, falling."""
        channels = self.cells.channels
        shares = (1, 0.9, 0) if channels > 60 else (1, 5 / 6, 2 / 3, 1 / 2, 0)
        asked = self.settings.compared_thresholds or [round(channels * share) for share in shares]
        others = {min(int(value), channels + 1) for value in asked}
        others.discard(self.cells.threshold_channels)
        return [self, *map(self.with_threshold, sorted(others, reverse=True))]

    @property
    def threshold_label(self) -> str:
        threshold = self.cells.threshold_channels
        if self.routing_is_off:
            return "Routing off"
        return f"Move at {threshold} busy" + (" (full)" if threshold == self.cells.channels else "")

    @property
    def curve_points(self) -> int:
        """Fewer for large cells, whose chain takes long to solve."""
        return 51 if self.cells.channels <= 30 else 21 if self.cells.channels <= 60 else 11

    def flexibilities(self, *, with_margins: bool = False) -> Floats:
        """Points for a curve, the study's own among them."""
        most = self.overlap.most_flexibility if with_margins else 1.0
        even = np.linspace(0, 1, self.curve_points)
        if self.curve_points > 50:
            even = np.append(even, _NEAR_ONE)
        return np.unique([*even[even < most], most, self.flexibility])

    def offered_at_target_erl(self, flexibility: float) -> float:
        target = self.settings.target_blocking_percent / 100
        return self.cells.offered_traffic_erl(flexibility=flexibility, mean_blocking=target)

    def carried_at_target_erl(self, flexibility: float) -> float:
        carried_share = 1 - self.settings.target_blocking_percent / 100
        return carried_share * self.offered_at_target_erl(flexibility)


def case_of(settings: AlternativeRoutingSettings) -> Case:
    cells = TwoCells(
        channels=settings.channels,
        traffic_erl=settings.traffic_erl,
        threshold_channels=min(settings.threshold_channels, settings.channels + 1),
        variant=1 if settings.on_tie == "stay" else 2,
    )
    overlap, flexibility = _overlap(settings), settings.flexibility
    if settings.overlap_by == "tolerance":
        flexibility = overlap.flexibility(tolerance_db=settings.tolerance_db)
    if flexibility > overlap.most_flexibility + 1e-12:
        raise InputError(
            f"Margins in the overlap: a flexibility of {flexibility:.4g} needs a row at a "
            f"tolerance of {overlap.tolerance_db(flexibility=flexibility):.4g} dB or more."
        )
    signals = Signals(
        wanted=settings.wanted.build(),
        interferer=settings.interferer.build(),
        interferers=settings.active_interferers,
    )
    return Case(settings, cells, overlap, signals, flexibility)


def _overlap(settings: AlternativeRoutingSettings) -> HexagonalOverlap | SpotBeamOverlap:
    if settings.layout == "hexagonal":
        return HexagonalOverlap(
            path_loss_exponent=settings.path_loss_exponent,
            edge_margin_db=settings.edge_margin_db,
            protection_ratio_db=settings.protection_ratio_db,
        )
    rows = sorted(settings.beam_margins, key=lambda row: row.tolerance_db)
    return SpotBeamOverlap(
        corner_drop_db=settings.corner_drop_db,
        edge_margin_db=settings.beam_edge_margin_db,
        tolerances_db=[row.tolerance_db for row in rows],
        moved_margins_db=[row.moved_margin_db for row in rows],
        staying_margins_db=[row.staying_margin_db for row in rows],
    )
