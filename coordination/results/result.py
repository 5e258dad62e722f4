"""What a study returns. The window, the command line and the exports all render this."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from coordination.project import Project
from coordination.project.settings import StudySettings
from coordination.results.cells import LazyCells
from coordination.units import Floats

Style = Literal["line", "dashed", "thin", "faint", "points", "crosses", "impulses", "filled"]
Cell = float | int | str | None
"""None, and NaN in an array, mean "does not apply". Infinity is shown as such."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Worded:
    """A part of a result that programs find by its label or title, which therefore stays."""

    shown: str = ""
    """What people read in its place. `results.rewording` sets it throughout a result."""
    tip: str = ""
    """For a tooltip: what it means, and where its source has it."""
    shown_unit: str = ""
    """Of a figure or a column: what people read in place of a unit that is a source's symbol."""
    is_detail: bool = False
    """Of a view: it does not give the answer, so the window keeps it in a menu until asked."""

    @property
    def caption(self) -> str:
        return self.shown or str(vars(self).get("label", vars(self).get("title")))


@dataclass(frozen=True)
class Figure(Worded):
    """One headline number. Keep its label constant: sweeps and baselines find it by label."""

    label: str
    value: Cell
    unit: str = ""
    format: str = ".2f"
    note: str = ""


@dataclass(frozen=True, eq=False)
class Column(Worded):
    label: str
    values: Sequence[Cell] | NDArray[Any]
    unit: str = ""
    format: str = ".2f"
    is_margin: bool = False
    """Negative values fail, and are marked so."""

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def shown_heading(self) -> str:
        return f"{self.caption} ({self.shown_unit or self.unit})" if self.unit else self.caption


@dataclass(frozen=True, eq=False)
class RowAction:
    """A button on the rows of a table, which makes one edit."""

    label: str
    projects: Sequence[Callable[[], Project] | None]
    """For each row, what makes the edited project; None for a row without the button."""


class ItemRef(NamedTuple):
    """A network of the project or one of its links, by name."""

    network: str
    link: str = ""


class RowItems(NamedTuple):
    """What a row or a cell is about. With no interferer, that is all other networks together."""

    victim: ItemRef
    interferer: ItemRef | None = None


@dataclass(frozen=True, eq=False)
class Table(Worded):
    """Columns of equal length, in the order to show them: worst row first."""

    title: str
    columns: Sequence[Column]
    explain: Callable[[int], "Table"] | None = None
    """Opens a row into the terms behind it."""
    key_columns: int = 1
    """How many leading columns identify a row from one run to the next."""
    action: RowAction | None = None
    items: Callable[[int], RowItems] | None = None
    """The project's items behind a row. No code reads them back from a label."""
    note: str = ""
    """A sentence to read before the rows, such as the term that drives a failure."""
    sheet: "Table | None" = None
    """The same terms set side by side, short enough for one screen. It is shown first."""
    leads: bool = False
    """Text and reports give it before the other tables."""
    second_action: RowAction | None = None
    """Another button, beside that of `action`."""

    def __post_init__(self) -> None:
        if len({len(column.values) for column in self.columns}) > 1:
            raise ValueError(f"The columns of {self.title!r} differ in length")

    def __len__(self) -> int:
        return len(self.columns[0].values) if self.columns else 0

    def column(self, label: str) -> Sequence[Cell] | NDArray[Any]:
        values = _by_name(self.columns, "label")[label].values
        return np.asarray(values) if isinstance(values, LazyCells) else values


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = ""
    log: bool = False
    limits: tuple[float, float] | None = None
    ticks: Sequence[tuple[float, str]] = ()
    """Named places, shown instead of numbers."""

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(frozen=True, eq=False)
class Curve:
    """Points in the axes' own units, also on a log axis, where values of zero are left out."""

    label: str
    """Shown in the legend unless empty."""
    x: ArrayLike
    y: ArrayLike
    style: Style = "line"
    """NaN breaks a line. "filled" reaches down to the x axis, or fills a ring that closes."""
    colour: int | None = None
    """Curves with the same number share a colour; by default each takes the next. -1 is grey."""
    shade: ArrayLike | None = None
    """With "points": a value per point, shown by colour against the plot's `shade_axis`."""
    drag: Callable[[int, float, float], StudySettings] | None = None
    """With "points": the settings that result when point i is moved to (x, y)."""


@dataclass(frozen=True, eq=False)
class Band:
    """The region between two curves, such as an error band."""

    label: str
    first: tuple[ArrayLike, ArrayLike]
    second: tuple[ArrayLike, ArrayLike]
    colour: int = 0


@dataclass(frozen=True)
class Limit:
    """A labelled line across the plot, at `value` on one axis."""

    label: str
    axis: Literal["x", "y"]
    value: float


@dataclass(frozen=True)
class Marker:
    label: str
    x: float
    y: float


@dataclass(frozen=True, eq=False)
class Raster:
    """A heat map under the curves, coloured against the plot's `shade_axis`."""

    x_edges: tuple[float, float]
    y_edges: tuple[float, float]
    values: Floats
    """Row 0 is at the first y edge and column 0 at the first x edge. NaN is left clear."""
    is_margin: bool = False
    """The colours then part at zero."""


@dataclass(frozen=True, eq=False)
class Plot(Worded):
    title: str
    x: Axis
    y: Axis
    curves: Sequence[Curve]
    bands: Sequence[Band] = ()
    limits: Sequence[Limit] = ()
    markers: Sequence[Marker] = ()
    equal_scales: bool = False
    shade_axis: Axis | None = None
    raster: Raster | None = None


@dataclass(frozen=True, eq=False)
class Bars(Worded):
    """Stacked horizontal bars, one per category."""

    title: str
    axis: Axis
    categories: Sequence[str]
    parts: Sequence[tuple[str, Sequence[float]]]
    """For each part of the stack, its label and a length per category."""
    limits: Sequence[Limit] = ()


@dataclass(frozen=True, eq=False)
class Matrix(Worded):
    """Margins by victim (rows) and interferer (columns); NaN where there is no pair."""

    title: str
    row_labels: Sequence[str]
    column_labels: Sequence[str]
    margins_db: Floats
    explain: Callable[[int, int], "Table | Matrix"] | None = None
    """Opens a cell into a finer matrix, or into the terms behind it."""
    items: Callable[[int, int], RowItems] | None = None
    failing: NDArray[Any] | None = None
    """If a cell stands for many pairs and shows the worst: how many of them fail."""
    row_heading: str = "Victim"
    column_heading: str = "Interferer"
    remarks: NDArray[Any] | None = None
    """For each cell, why it is no plain pass; "" if it is."""
    note: str = ""


View = Plot | Bars | Matrix


@dataclass(frozen=True, eq=False)
class Result:
    summary: str
    """The answer, in one sentence."""
    figures: Sequence[Figure] = ()
    views: Sequence[View] = ()
    tables: Sequence[Table] = ()
    warnings: Sequence[str] = ()
    assumptions: Sequence[str] = ()
    """The conventions, rules and editions that the figures rest on."""
    pending: str = ""
    """In the early part of an answer, what is still being worked out."""

    def figure(self, label: str) -> Cell:
        return _by_name(self.figures, "label")[label].value

    def table(self, title: str) -> Table:
        return _by_name(self.tables, "title")[title]

    def view(self, title: str) -> View:
        return _by_name(self.views, "title")[title]


_Part = TypeVar("_Part", bound=Worded)


def _by_name(parts: Sequence[_Part], field: str) -> dict[str, _Part]:
    """By what is shown too, since that is what a user knows."""
    return {each.caption: each for each in parts} | {getattr(each, field): each for each in parts}


def table_of_rows(
    title: str, headings: Sequence[tuple[str, str, str]], rows: Sequence[Sequence[Cell]]
) -> Table:
    """A small table from rows; each heading is a label, a unit and a number format."""
    columns = [
        Column(label, [row[index] for row in rows], unit, number_format)
        for index, (label, unit, number_format) in enumerate(headings)
    ]
    return Table(title, columns)
