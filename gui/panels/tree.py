"""The project as a tree. Branches are filled when they are first opened."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from coordination.project import Network, Project
from coordination.project.editing import spec_at, value_at
from coordination.project.filed_links import FiledLinks
from coordination.project.groups import Group
from coordination.project.references import Path
from coordination.results.places import longitude_text
from gui.messages import tooltip
from gui.workspace.document import Document

NOUNS = {
    "networks": "network",
    "links": "link",
    "stations": "station",
    "beams": "beam",
    "areas": "service area",
    "constellations": "constellation",
    "station_patterns": "station pattern",
    "beam_patterns": "beam pattern",
}
_TOP: tuple[Path, ...] = (
    (),
    ("rules",),
    ("studies",),
    ("networks",),
    ("constellations",),
    ("station_patterns",),
    ("beam_patterns",),
)
_PARTS = ("links", "stations", "beams", "areas", "groups", "straps")


class _Node(QTreeWidgetItem):
    def __init__(self, parent: QTreeWidgetItem, path: Path) -> None:
        super().__init__(parent)
        self.path = path
        self.shown: Any = None


class ProjectTree(QTreeWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.setAccessibleName("Project")
        self.setHeaderHidden(True)
        self.setUniformRowHeights(True)
        self.setIndentation(14)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self._top = [_Node(self.invisibleRootItem(), path) for path in _TOP]
        self.currentItemChanged.connect(self._picked)
        self.itemExpanded.connect(lambda node: self._update(node, again=True))
        document.opened.connect(self._open_first_branches)
        document.changed.connect(self._follow)

    def node(self, path: Path) -> _Node:
        """Opens the branches above it."""
        if len(path) < 2:
            return self._top[_TOP.index(path)]
        parent = self.node(path[:-1])
        if not parent.isExpanded():
            parent.setExpanded(True)
            self._update(parent, again=True)
        step = path[-1]
        children, place = _children(parent), step if isinstance(step, int) else _PARTS.index(step)
        return children[place] if place < len(children) else parent

    def _picked(self, node: _Node | None) -> None:
        if node is not None and node.path != self._document.selection:
            self._document.select(node.path)

    def _open_first_branches(self) -> None:
        with QSignalBlocker(self):
            self.collapseAll()
            for top in self._top:
                top.takeChildren()
                top.setExpanded(top.path in (("studies",), ("networks",)))
                self._update(top, again=True)
            if (networks := self._document.project.networks) and networks[0].links:
                self.node(("networks", 0, "links", *([] if networks[0].groups else [0])))

    def _follow(self) -> None:
        with QSignalBlocker(self):
            for top in self._top:
                self._update(top)
            current = self.node(self._document.selection)
        if self.currentItem() is not current:
            self.setCurrentItem(current)

    def _update(self, node: _Node, *, again: bool = False) -> None:
        project = self._document.project
        value = value_at(project, node.path)
        if value is node.shown and not again:
            return
        node.shown = value
        _set_text(node, _text(project, node.path, value))
        steps = _steps_into(value)
        policies = QTreeWidgetItem.ChildIndicatorPolicy
        node.setChildIndicatorPolicy(
            policies.ShowIndicator if steps else policies.DontShowIndicatorWhenChildless
        )
        if node.isExpanded() or node.childCount():
            while node.childCount() > len(steps):
                node.takeChild(node.childCount() - 1)
            for step in steps[node.childCount() :]:
                _Node(node, (*node.path, step))
            if isinstance(value, FiledLinks):
                # Their names are enough, and making each link would slow every edit.
                for child, name in zip(_children(node), value.names, strict=True):
                    _set_text(child, name)
            else:
                for child in _children(node):
                    self._update(child)


def _steps_into(value: Any) -> Sequence[str | int]:
    if isinstance(value, Network):
        return _PARTS if value.groups or value.straps else _PARTS[:-2]
    return range(len(value)) if isinstance(value, Sequence) else ()


def _set_text(node: _Node, text: str) -> None:
    if node.text(0) != text:
        node.setText(0, text)
        node.setToolTip(0, tooltip(text))


def _children(node: _Node) -> list[_Node]:
    children = (node.child(index) for index in range(node.childCount()))
    return [child for child in children if isinstance(child, _Node)]


def _text(project: Project, path: Path, value: Any) -> str:
    if not path:
        return project.title
    if isinstance(value, Network):
        return f"{value.name}  ({longitude_text(value.longitude_deg)})"
    if isinstance(value, Group):
        return f"{value.name}  {value.beam}"
    if isinstance(path[-1], int):
        return str(value.name)
    count = f" ({len(value):,})" if isinstance(value, Sequence) else ""
    return spec_at(project, path).label + count
