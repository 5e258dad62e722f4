"""Opens the remedies or the map of a row of Carrier pairs, and sweeps a number of a form."""

from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QMenu

from coordination.project import Project
from coordination.project.editing import added
from coordination.project.fields import MAX_NAME_LENGTH
from coordination.project.references import Path
from coordination.project.settings import StudySettings, settings_type
from coordination.project.settings.carrier_pairs import CarrierPairsSettings
from coordination.results.result import Table
from gui.messages import caption

if TYPE_CHECKING:
    from gui.window import MainWindow


def install(window: "MainWindow") -> None:
    window.results.table_menu_hooks.append(partial(_offer_remedies, window))
    window.inspector.field_menu_hooks.append(partial(_offer_sweeps, window))


def _link_labelled(project: Project, label: str) -> tuple[str, str] | None:
    """A name may itself hold the separator, so the label is matched and not split."""
    found = [
        (network.name, link.name)
        for network in project.networks
        if label.startswith(network.name)
        for link in network.links
        if label == f"{network.name} ▸ {link.name}"
    ]
    return found[0] if len(found) == 1 else None


def _offer_remedies(window: "MainWindow", menu: QMenu, table: Table, row: int | None) -> None:
    project, study = window.document.project, window.document.study
    if row is None or not isinstance(study, CarrierPairsSettings):
        return
    cells = {key.label: str(key.values[row]) for key in table.columns[: table.key_columns]}
    victim, source = _link_labelled(project, cells.get("Victim", "")), cells.get("Interferer", "")
    interferer = _link_labelled(project, source) if table.title == "Pairs" else (source, "")
    if victim is None or interferer is None:
        return
    fields = ("network", "link", "interferer", "interferer_link")
    sides: dict[str, Any] = dict(zip(fields, (*victim, *interferer), strict=True))
    of = f"{victim[1]} from {interferer[0] or 'all'}"
    for text, kind, more in (
        ("&Remedies", "remedies", {"sites": study.sites}),
        ("Margin &map", "margin_map", {}),
    ):
        settings = settings_type(kind)
        name = f"{settings.title}: {of}"[:MAX_NAME_LENGTH].strip()
        menu.addAction(text, partial(_open, window, settings(name=name, **sides, **more)))


def _offer_sweeps(window: "MainWindow", menu: QMenu, path: Path) -> None:
    from coordination.studies.sweep.locating import sweep_of

    window.inspector.commit()
    document = window.document
    studies = [each for each in document.project.studies if each.kind != "sweep"]
    if not studies or sweep_of(document.project, path, "") is None:
        return
    submenu = menu.addMenu("S&weep this")

    def offer(text: str, study: str, figure: str = "") -> None:
        if settings := sweep_of(document.project, path, study, figure):
            submenu.addAction(caption(text), partial(_open, window, settings))

    if (shown := document.study) in studies and shown and (result := window.live.result):
        for figure in result.figures:
            if not isinstance(figure.value, str):
                offer(figure.label, shown.name, figure.label)
        submenu.addSeparator()
    for study in studies:
        offer(f"All figures of {study.name}", study.name)


def _open(window: "MainWindow", settings: StudySettings) -> None:
    """Shows the project's study with these settings, or else adds one."""
    window.inspector.commit()
    document = window.document
    for position, study in enumerate(document.project.studies):
        if study.model_copy(update={"name": settings.name}) == settings:
            document.select(("studies", position))
            return
    project, path = added(document.project, ("studies",), settings)
    document.apply(project, f"adding {settings.name}", select=path)
