"""Studies that start from a row of results, or from a number of a form."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QMenu

from coordination.project.editing import added, edited
from coordination.project.fields import MAX_NAME_LENGTH
from coordination.project.input_choice import Family
from coordination.project.references import Path
from coordination.project.settings import StudySettings, settings_type
from coordination.results.result import ItemRef, RowItems
from gui.messages import caption
from gui.workspace import Workspace
from gui.workspace.document import Document


def offer_remedies(document: Document, menu: QMenu, items: RowItems) -> None:
    victim, interferer = items.victim, items.interferer or ItemRef("")
    sides: dict[str, Any] = {
        "network": victim.network,
        "link": victim.link,
        "interferer": interferer.network,
        "interferer_link": interferer.link,
    }
    sites = getattr(document.study, "sites", None)
    of = f"{victim.link or victim.network} from {interferer.network or 'all'}"
    for text, kind, more in (
        ("&Remedies", "remedies", {"sites": sites} if sites in ("stated", "worst") else {}),
        ("Margin &map", "margin_map", {}),
    ):
        if kind == "margin_map" and not victim.link:
            continue
        settings = settings_type(kind)
        name = f"{settings.title}: {of}"[:MAX_NAME_LENGTH].strip()
        menu.addAction(text, partial(open_study, document, settings(name=name, **sides, **more)))


def offer_linked_outage(document: Document, menu: QMenu, items: RowItems) -> None:
    from coordination.project.settings.cochannel_outage import linked_settings

    if items.victim.link:
        add = partial(open_study, document, linked_settings(*items.victim))
        menu.addAction("Co-channel &outage of this victim", add)


def offer_sweeps(workspace: Workspace, menu: QMenu, path: Path) -> None:
    from coordination.studies.sweep.locating import sweep_of

    document = workspace.document
    document.commit()
    studies = [each for each in document.project.studies if each.kind != "sweep"]
    if not studies or sweep_of(document.project, path, "") is None:
        return
    submenu = menu.addMenu("S&weep this")

    def offer(text: str, study: str, figure: str = "") -> None:
        if settings := sweep_of(document.project, path, study, figure):
            submenu.addAction(caption(text), partial(open_study, document, settings))

    if (shown := document.study) in studies and shown and (result := workspace.live.result):
        for figure in result.figures:
            if not isinstance(figure.value, str):
                offer(figure.caption, shown.name, figure.label)
        submenu.addSeparator()
    for study in studies:
        offer(f"All figures of {study.name}", study.name)


def offer_family(document: Document, menu: QMenu, path: Path) -> None:
    """For the study that is shown, if that number can change it."""
    from coordination.project.locating import choice_of

    document.commit()
    project, study, place = document.project, document.study, ("studies", document.study_index)
    if study is None or (chosen := choice_of(project, path)) is None:
        return
    if path[:2] == place:
        chosen["input_study"] = ""
    elif path[0] == "studies" and study.kind != "sweep":
        return
    drawn = partial(edited, project, place, family=Family(**chosen))

    def draw() -> None:
        document.apply(drawn(), "drawing a family of curves", select=place)

    menu.addAction("Draw a &family of curves", draw)


def open_study(document: Document, settings: StudySettings) -> None:
    """Shows the project's study with these settings, or else adds one."""
    document.commit()
    for position, study in enumerate(document.project.studies):
        if study.model_copy(update={"name": settings.name}) == settings:
            document.select(("studies", position))
            return
    project, path = added(document.project, ("studies",), settings)
    document.apply(project, f"adding {settings.name}", select=path)
