"""Study: the users that a CDMA uplink carries, and those that an outside interferer takes."""

from dataclasses import replace

from coordination.cells.cdma import NoRoomError
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.settings.cdma_capacity import CdmaCapacitySettings
from coordination.results.result import Result
from coordination.results.rewording import reworded
from coordination.results.wording import at_most_some
from coordination.studies.cdma_capacity import admission, balanced, isolated, unbalanced, voice
from coordination.studies.cdma_capacity.case import case_of
from coordination.studies.cdma_capacity.words import WORDS

_TASKS = {
    "voice": voice.run,
    "isolated": isolated.run,
    "admission": admission.run,
    "balanced": balanced.run,
    "unbalanced": unbalanced.run,
}


def run(project: Project, settings: CdmaCapacitySettings, progress: Progress) -> Result:
    case = case_of(project, settings, progress)
    try:
        result = _TASKS[settings.task](case, progress)
    except NoRoomError as no_room:
        result = Result(str(no_room))
    progress(1.0)
    return replace(
        reworded(result, WORDS.get),
        warnings=at_most_some(list(dict.fromkeys([*result.warnings, *case.warnings]))),
        assumptions=[*case.assumptions, *result.assumptions],
    )
