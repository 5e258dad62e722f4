"""The settings of each kind of study: module KIND here goes with `coordination.studies.KIND`."""

import importlib
import pkgutil
from functools import cache
from typing import Any, ClassVar

from coordination.errors import InputError
from coordination.project.fields import Item, group, text
from coordination.project.input_choice import Family

SITE_CHOICES = {"worst": "Worst in the service area", "stated": "As stated"}
QUESTIONS = {
    "triggers": "Which neighbours trigger coordination?",
    "failures": "What fails, and why?",
    "remedies": "What would fix it, and what does each side give up?",
    "likelihood": "Is the worst case likely at all?",
    "time_varying": "What limit on time-varying interference can we sign?",
    "limits": "Do we keep to the emission limits?",
    "cells": "How well do cells and spot beams serve?",
    "other": "Other",
}


class StudySettings(Item):
    """What one study saves in the project. A subclass fixes `kind` to its module's name."""

    title: ClassVar[str]
    menu_order: ClassVar[int]
    question: ClassVar[str] = "other"
    """The key in `QUESTIONS` under which the Study menu lists it."""
    answers: ClassVar[str] = ""
    """What it answers, in one short line."""

    kind: str = ""
    show_first: str = text(
        "Show first",
        blank="the usual view",
        help="The name of a view or a table, which then comes before the others.",
    )
    family: Family = group(
        "Family of curves", Family, help="Draws the plots for several values of one input."
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        """Forms, files and reports follow the order of the fields: a study's own come first."""
        super().__pydantic_init_subclass__(**options)
        for name in ("show_first", "family"):
            cls.model_fields[name] = cls.model_fields.pop(name)


@cache
def _kinds() -> tuple[str, ...]:
    return tuple(module.name for module in pkgutil.iter_modules(__path__))


@cache
def settings_type(kind: str) -> type[StudySettings]:
    """The settings class of a kind of study, imported on first use."""
    if kind not in _kinds():
        raise InputError(f"{kind!r} is not a kind of study that this version knows")
    module = importlib.import_module(f"{__name__}.{kind}")
    return next(
        member
        for member in vars(module).values()
        if isinstance(member, type)
        and issubclass(member, StudySettings)
        and member.__module__ == module.__name__
    )


def settings_types() -> list[type[StudySettings]]:
    """Every kind of study, in menu order."""
    return sorted(map(settings_type, _kinds()), key=lambda found: found.menu_order)
