"""From a number in a form to the settings that sweep it."""

from coordination.project import Project
from coordination.project.fields import MAX_NAME_LENGTH
from coordination.project.locating import choice_of, input_spec
from coordination.project.references import Path
from coordination.project.settings.sweep import SweepSettings


def sweep_of(project: Project, path: Path, study: str, figure: str = "") -> SweepSettings | None:
    """Settings that sweep the input at `path`; None if there is no such number there."""
    if (chosen := choice_of(project, path)) is None:
        return None
    name = f"Sweep of {input_spec(project, path).label}"[:MAX_NAME_LENGTH].strip()
    return SweepSettings(name=name, study=study, figure=figure, **chosen)
