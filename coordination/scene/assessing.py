"""Assessments that follow a project's edits."""

from collections.abc import Hashable

from coordination.interference.carrier_table import Carriers
from coordination.interference.entries import Assessment
from coordination.interference.pairs import assess
from coordination.progress import Progress, no_progress
from coordination.scene.resolving import Scene


def reassessed(
    scene: Scene,
    question: Hashable,
    victims: Carriers,
    interferers: Carriers,
    progress: Progress = no_progress,
) -> Assessment:
    """`assess`, which redoes only the rows that have changed since `question` was last asked."""
    key = "assessment", question
    earlier = scene.memory.latest.get(key)
    found = assess(victims, interferers, scene.project.rules, progress, earlier=earlier)
    scene.memory.latest.put(key, found)
    return found
