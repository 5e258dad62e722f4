"""Settings of the study Frequency plan."""

from typing import ClassVar, Literal

from coordination.project.fields import number, reference
from coordination.project.settings import StudySettings


class FrequencyPlanSettings(StudySettings):
    title: ClassVar[str] = "Frequency plan"
    menu_order: ClassVar[int] = 36
    question: ClassVar[str] = "triggers"
    answers: ClassVar[str] = "Where our carriers and theirs overlap"

    kind: Literal["frequency_plan"] = "frequency_plan"
    network: str = reference("Our network", "network", blank="The first network")
    within_deg: float | None = number("Neighbours within", "°", None, 0, 180, blank="the whole arc")
