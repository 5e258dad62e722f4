"""Baselines: a study pinned as it stands, and later results with their change from it."""

import base64
import zlib
from dataclasses import replace

from coordination.errors import InputError
from coordination.progress import Progress, no_progress
from coordination.project import Project
from coordination.project.baselines import Baseline
from coordination.project.settings import StudySettings
from coordination.project.storage import MAX_FILE_BYTES, project_from_bytes, project_to_bytes
from coordination.results.baseline import compared
from coordination.results.result import Result
from coordination.studies import run_study, study_named

__all__ = ["compared", "pinned", "with_baseline"]

_LINE = 16_000


def baseline_of(project: Project, study: str) -> Baseline | None:
    return next((each for each in project.baselines if each.study == study), None)


def unpinned(project: Project, study: str) -> Project:
    others = tuple(each for each in project.baselines if each.study != study)
    return project.model_copy(update={"baselines": others})


def pinned(project: Project, study: str, result: Result | None = None) -> Project:
    """With the study, as it stands, as its own baseline. Its `result` spares running it again."""
    settings = study_named(project, study)
    studies = (settings, *(each for each in project.studies if each is not settings))
    raw = project_to_bytes(project.model_copy(update={"baselines": (), "studies": studies}))
    text = base64.b64encode(zlib.compress(raw)).decode()
    lines = tuple(text[start : start + _LINE] for start in range(0, len(text), _LINE))
    if result is not None:
        project._memory.latest.put(("baseline", settings.kind), (lines, result))
    others = unpinned(project, settings.name).baselines
    baselines = (*others, Baseline(study=settings.name, packed=lines))
    return project.model_copy(update={"baselines": baselines})


def with_baseline(
    project: Project, settings: StudySettings, result: Result, progress: Progress = no_progress
) -> Result:
    """`result` with its change from the study's baseline; as it is if the study has none."""
    if (baseline := baseline_of(project, settings.name)) is None:
        return result
    key = "baseline", settings.kind
    known = project._memory.latest.get(key)
    if known is None or known[0] != baseline.packed:
        try:
            earlier = _unpacked(baseline)
            known = baseline.packed, run_study(earlier, earlier.studies[0], progress)
        except InputError as error:
            warning = f"The baseline cannot be worked out: {str(error).rstrip('.')}. Pin it again."
            return replace(result, warnings=[warning, *result.warnings])
        project._memory.latest.put(key, known)
    return compared(result, known[1])


def _unpacked(baseline: Baseline) -> Project:
    try:
        packed = base64.b64decode("".join(baseline.packed))
        raw = zlib.decompressobj().decompress(packed, MAX_FILE_BYTES + 1)
    except (ValueError, zlib.error) as error:
        raise InputError("it is damaged") from error
    if not (earlier := project_from_bytes(raw)).studies:
        raise InputError("it holds no study")
    return earlier
