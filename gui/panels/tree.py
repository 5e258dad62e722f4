"""The project as a tree. Branches are filled when they are first opened."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QLineEdit, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from coordination.progress import Progress
from coordination.project import Agreement, Network, Project
from coordination.project.editing import spec_at, value_at
from coordination.project.filed_links import FiledLinks
from coordination.project.groups import Group
from coordination.project.link_columns import link_columns
from coordination.project.references import Path, names_in
from coordination.results.places import longitude_text
from gui import theme
from gui.messages import hint_label, tooltip
from gui.workspace import Workspace
from gui.workspace.document import Document

NOUNS = {
    "networks": "network",
    "links": "link",
    "stations": "station",
    "beams": "beam",
    "areas": "service area",
    "agreements": "agreement",
    "conditions": "condition",
    "constellations": "constellation",
    "station_patterns": "station pattern",
    "beam_patterns": "beam pattern",
}
_TOP: tuple[Path, ...] = (
    (),
    ("rules",),
    ("studies",),
    ("agreements",),
    ("networks",),
    ("constellations",),
    ("station_patterns",),
    ("beam_patterns",),
)
_PARTS = ("groups", "links", "stations", "beams", "areas", "straps")


_OPEN_AT_FIRST = ("studies",), ("agreements",), ("networks",)
_MOST_CHILDREN = 500
_FEW_LINKS = 20

Found = dict[Path, dict[str | int, None]]
"""For each branch that holds something found, the steps that lead to it."""


class _Node(QTreeWidgetItem):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        self.shown: Any = None
        self.nodes: dict[str | int, _Node] = {}
        self.most = _MOST_CHILDREN
        """Of a longer branch, a last line leads to the rest."""
        self.more: QTreeWidgetItem | None = None


class ProjectTree(QTreeWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._found: Found | None = None
        self.setAccessibleName("Project")
        self.setHeaderHidden(True)
        self.setUniformRowHeights(True)
        self.setIndentation(11)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self._nodes = {path: _Node(path) for path in _TOP}
        self.addTopLevelItems(list(self._nodes.values()))
        self.currentItemChanged.connect(self._picked)
        self.itemExpanded.connect(self._fill)
        self.itemChanged.connect(self._switch)
        for signal in self.itemClicked, self.itemActivated:
            signal.connect(self._show_more)
        document.opened.connect(self._open_first_branches)
        document.changed.connect(self._follow)

    def node(self, path: Path) -> _Node:
        """Opens the branches above it, and lists it even if its branch is cut short."""
        if len(path) < 2:
            return self._nodes[path]
        parent = self.node(path[:-1])
        if not parent.isExpanded() or path[-1] not in parent.nodes:
            with QSignalBlocker(self):
                parent.setExpanded(True)
                self._update(parent, again=True, wanted=path)
        return parent.nodes.get(path[-1], parent)

    def narrow_to(self, found: Found | None, *, is_new: bool) -> None:
        """Lists only what a search has found; None lists all again."""
        self._found = found
        with QSignalBlocker(self):
            for path, top in self._nodes.items():
                top.setHidden(found is not None and path not in found)
                if is_new:
                    _empty(top)
                    top.setExpanded(path in (_OPEN_AT_FIRST if found is None else found))
                self._refresh(top, opens=is_new and found is not None)
            if found is None:
                self.setCurrentItem(self.node(self._document.selection))
            elif is_new:
                self.scrollToTop()

    def _refresh(self, node: _Node, *, opens: bool) -> None:
        if opens and node.path in (self._found or ()):
            node.setExpanded(True)
        self._update(node, again=True)
        for child in node.nodes.values():
            if child.nodes or (opens and child.path in (self._found or ())):
                self._refresh(child, opens=opens)

    def _picked(self, node: QTreeWidgetItem | None) -> None:
        if isinstance(node, _Node) and node.path != self._document.selection:
            self._document.select(node.path)

    def _fill(self, node: _Node) -> None:
        with QSignalBlocker(self):
            self._update(node, again=True)

    def _show_more(self, line: QTreeWidgetItem) -> None:
        if branch := line.data(0, Qt.ItemDataRole.UserRole):
            node = self.node(tuple(branch))
            node.most += _MOST_CHILDREN
            QTimer.singleShot(0, self, lambda: self._fill(node))

    def _switch(self, node: _Node) -> None:
        is_on = node.checkState(0) == Qt.CheckState.Checked
        if is_on != getattr(node.shown, "on_air", is_on):
            self._document.edit((*node.path, "on_air"), is_on)

    def _open_first_branches(self) -> None:
        self.narrow_to(None, is_new=True)
        if (networks := self._document.project.networks) and networks[0].links:
            is_short = len(networks[0].links) <= _FEW_LINKS
            self.node(("networks", 0, "links", *[0] * is_short))

    def _follow(self) -> None:
        with QSignalBlocker(self):
            for top in self._nodes.values():
                self._update(top)
            current = self.node(self._document.selection)
        if self.currentItem() is not current:
            with QSignalBlocker(self):
                self.setCurrentItem(current)

    def _update(self, node: _Node, *, again: bool = False, wanted: Path = ()) -> None:
        project = self._document.project
        value = value_at(project, node.path)
        if value is node.shown and not again:
            return
        node.shown = value
        _label(node, _text(project, node.path, value), getattr(value, "on_air", None))
        every = _steps_into(value)
        policies = QTreeWidgetItem.ChildIndicatorPolicy
        node.setChildIndicatorPolicy(
            policies.ShowIndicator if every else policies.DontShowIndicatorWhenChildless
        )
        if not (node.isExpanded() or node.nodes):
            return
        listed = every
        if self._found is not None and node.path in self._found:
            listed = [step for step in self._found[node.path] if step in every]
        # The links of a filing are made anew at each edit of it.
        most = node.most // 5 if isinstance(value, FiledLinks) else node.most
        steps, depth = set(listed[:most]), len(node.path)
        for path in wanted, self._document.selection:
            if len(path) > depth and path[:depth] == node.path and path[depth] in every:
                steps.add(path[depth])
        _list(node, sorted(steps, key=every.index), max(len(listed) - len(steps), 0))
        for child in node.nodes.values():
            self._update(child)


def _list(node: _Node, steps: list[str | int], left_out: int) -> None:
    for step in node.nodes.keys() - set(steps):
        node.removeChild(node.nodes.pop(step))
    for place, step in enumerate(steps):
        if step not in node.nodes:
            node.nodes[step] = _Node((*node.path, step))
            node.insertChild(place, node.nodes[step])
    if left_out and node.more is None:
        node.more = QTreeWidgetItem(node)
        node.more.setData(0, Qt.ItemDataRole.UserRole, list(node.path))
        node.more.setForeground(0, theme.faint_ink())
    if node.more is not None:
        node.more.setText(0, f"{left_out:,} more…")
        node.more.setHidden(not left_out)


def _empty(node: _Node) -> None:
    node.takeChildren()
    node.nodes, node.more, node.most = {}, None, _MOST_CHILDREN


def _steps_into(value: Any) -> Sequence[str | int]:
    if isinstance(value, Network):
        return _PARTS if value.groups or value.straps else _PARTS[1:-1]
    if isinstance(value, Agreement):
        return ("conditions",)
    return range(len(value)) if isinstance(value, Sequence) else ()


def _label(node: _Node, text: str, on_air: bool | None) -> None:
    text += "  (off)" * (on_air is False)
    if node.text(0) != text:
        node.setText(0, text)
        node.setToolTip(0, tooltip(text + "\nThe tick says that it is on the air." * bool(on_air)))
        node.setData(
            0, Qt.ItemDataRole.ForegroundRole, theme.faint_ink() if on_air is False else None
        )
        if on_air is not None:
            node.setCheckState(0, Qt.CheckState.Checked if on_air else Qt.CheckState.Unchecked)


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


class TreePanel(QWidget):
    """The tree, under its search box."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._document, self._worker = workspace.document, workspace.worker
        self._is_new = False
        self._searched: Project | None = None
        self.tree = ProjectTree(self._document)
        self.search = QLineEdit(placeholderText="Search the project", clearButtonEnabled=True)
        self.search.setToolTip(tooltip("By name, own column or filed group (Ctrl+Shift+F)"))
        self.nothing = hint_label("Nothing has that name.")
        self.nothing.hide()
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 4, 0, 2)
        column.setSpacing(3)
        for widget in self.search, self.nothing, self.tree:
            column.addWidget(widget)
        self.search.textChanged.connect(lambda: self._search(is_new=True))
        self._document.opened.connect(self.search.clear)
        self._document.changed.connect(self._follow)

    def _follow(self) -> None:
        if self._searched is not None and self._searched is not self._document.project:
            self._search(is_new=self._is_new)

    def _search(self, *, is_new: bool) -> None:
        words, self._is_new = self.search.text().casefold().split(), is_new
        self._searched = self._document.project if words else None
        if self._searched is None:
            self._worker.cancel(self)
            self._show(None)
        else:
            self._worker.submit(self, partial(_found, self._searched, words), self._show)

    def _show(self, found: Found | None) -> None:
        self.tree.narrow_to(found, is_new=self._is_new)
        self.nothing.setVisible(found == {})
        self._is_new = False


def _found(project: Project, words: list[str], progress: Progress) -> Found:
    """A part's network may supply some of the words, as in "east K1"."""
    found: Found = {}

    def keep(path: Path) -> None:
        for depth in range(1, len(path)):
            found.setdefault(path[:depth], {})[path[depth]] = None

    def search(branch: Path, texts: Iterable[str], wanted: list[str]) -> None:
        for position, text in enumerate(map(str.casefold, texts)):
            if all(word in text for word in wanted):
                keep((*branch, position))

    for branch in filter(None, _TOP):
        if isinstance(items := value_at(project, branch), Sequence):
            search(branch, names_in(items), words)
    for number, network in enumerate(project.networks):
        progress(number / len(project.networks))
        if all(word in network.name.casefold() for word in words):
            continue  # It is listed whole.
        rest = [word for word in words if word not in network.name.casefold().split()]
        for part in _PARTS:
            search(("networks", number, part), _searched_texts(network, part), rest)
    return found


def _searched_texts(network: Network, part: str) -> Iterable[str]:
    if part == "groups":
        return (f"{group.name} {group.beam}" for group in network.groups)
    if part != "links" or not network.links:
        return names_in(getattr(network, part))
    links = link_columns(network)
    columns = links.names, links.tags, links.uplink.group_id, links.downlink.group_id
    return map(" ".join, zip(*columns, strict=True))
