"""A row of Carrier pairs can start a study Co-channel outage that stays linked to its victim."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from coordination.project.editing import added
from coordination.results.result import Table

if TYPE_CHECKING:
    from gui.window import MainWindow


def install(window: "MainWindow") -> None:
    window.results.table_menu_hooks.append(partial(_offer, window))


def _offer(window: "MainWindow", menu: QMenu, table: Table, row: int | None) -> None:
    study = window.document.study
    if row is None or study is None or study.kind != "carrier_pairs":
        return
    if "Victim" not in (column.label for column in table.columns):
        return
    label = table.column("Victim")[row]
    # A name may itself hold the separator, so the label is matched and not split.
    for network in window.document.project.networks:
        for link in network.links:
            if label == f"{network.name} ▸ {link.name}":
                add = partial(_add_study, window, network.name, link.name)
                menu.addAction("Co-channel &outage of this victim", add)
                return


def _add_study(window: "MainWindow", network: str, link: str) -> None:
    from coordination.project.settings.cochannel_outage import linked_settings

    window.inspector.commit()
    project, path = added(window.document.project, ("studies",), linked_settings(network, link))
    window.document.apply(project, "adding a linked outage study", select=path)
