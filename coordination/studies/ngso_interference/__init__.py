"""The study Non-GSO interference: constellations against a mask, Article 22 and the rain."""

from collections.abc import Iterator

from coordination.constellations.limits import limit_curves
from coordination.errors import InputError
from coordination.progress import Progress, part_of
from coordination.project import Project
from coordination.project.settings.ngso_interference import NgsoInterferenceSettings
from coordination.results.result import Result
from coordination.scene.resolving import Scene
from coordination.scene.systems import System, sends_in
from coordination.studies.interference_mask.link import Notes
from coordination.studies.ngso_interference import headline
from coordination.studies.ngso_interference.criteria import RainTest
from coordination.studies.ngso_interference.entries import Entry, Limit, Tests
from coordination.studies.ngso_interference.findings import Findings
from coordination.studies.ngso_interference.tables import tables
from coordination.studies.ngso_interference.victim import (
    Receiver,
    mask_of,
    rainy_link,
    receiver_of,
    shared_dish,
)
from coordination.studies.ngso_interference.views import views

# Sampling a sky, or working out a law from one, takes the bar this far toward the stage's end.
_STEP_SHARE = 0.02


class _Creep:
    """Progress for work of unknown length: what is remembered takes none."""

    def __init__(self, progress: Progress, start: float) -> None:
        self._progress, self._done, self._end = progress, start, start

    def head_for(self, end: float) -> None:
        self._done, self._end = self._end, end
        self(0)

    def __call__(self, share_of_step: float) -> None:
        self._done += _STEP_SHARE * (self._end - self._done)
        self._progress(self._done)


def run(
    project: Project, settings: NgsoInterferenceSettings, progress: Progress
) -> Iterator[Result]:
    scene, notes = Scene(project), Notes()
    receiver = receiver_of(scene, settings, notes)
    systems = _systems(scene, settings, receiver, notes)
    link = rainy_link(project, settings, receiver, notes)
    tests = Tests(
        receiver,
        mask_of(scene, settings, receiver, notes, part_of(progress, 0, 0.1)),
        _limits(scene, settings, receiver, aggregate=False),
        _limits(scene, settings, receiver, aggregate=True),
        RainTest(link, settings.criteria, receiver.frequency_mhz) if link else None,
        settings.widest_exclusion_deg,
    )
    notes.warnings += scene.warnings
    creep = _Creep(progress, 0.1)
    entries = [Entry(system, tests, len(systems), creep) for system in systems]
    found = Findings(project, settings, tests, entries, notes)

    creep.head_for(0.35)
    yield _result(found, "Article 22, other sites and choices, and the fixes")
    creep.head_for(0.65)
    found.is_early = False
    for entry in entries:
        entry.add_area_sites()
    yield _result(found, "What would fix it")
    creep.head_for(1)
    found.fixes = {entry.name: entry.fixes() for entry in entries}
    yield _result(found)


def _result(found: Findings, pending: str = "") -> Result:
    return Result(
        headline.summary(found),
        headline.figures(found),
        views(found),
        tables(found),
        headline.warnings(found),
        headline.assumptions(found),
        pending,
    )


def _systems(
    scene: Scene, settings: NgsoInterferenceSettings, receiver: Receiver, notes: Notes
) -> list[System]:
    chosen = [c for c in scene.project.constellations if settings.constellation in ("", c.name)]
    if not chosen:
        if settings.constellation:
            raise InputError(f"The project has no constellation named “{settings.constellation}”.")
        raise InputError(
            "The project has no constellation yet. Add one with Edit ▸ Add, or import one."
        )
    middle_mhz, reach_mhz = receiver.frequency_mhz, receiver.band_mhz / 2
    band_mhz = middle_mhz - reach_mhz, middle_mhz + reach_mhz
    if elsewhere := [each.name for each in chosen if not sends_in(each, *band_mhz)]:
        text = f"No downlink band holds {middle_mhz:g} MHz for: {', '.join(elsewhere)}."
        if len(elsewhere) == len(chosen):
            raise InputError(text)
        notes.warnings.append(text)
    return [System(scene.memory, each, *band_mhz) for each in chosen if each.name not in elsewhere]


def _limits(
    scene: Scene, settings: NgsoInterferenceSettings, receiver: Receiver, *, aggregate: bool
) -> list[Limit]:
    frequency_mhz = receiver.frequency_mhz
    curves = limit_curves(
        frequency_mhz=frequency_mhz,
        latitude_deg=receiver.view.latitude_deg,
        region="" if settings.region == "any" else settings.region,
        aggregate=aggregate,
    )
    return [
        Limit(curve, shared_dish(scene.memory, curve.pattern, curve.diameter_m, frequency_mhz))
        for curve in curves
    ]
