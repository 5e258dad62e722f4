"""Puts plain words on a result, and leaves the labels that programs know it by."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from coordination.results.result import Column, Figure, Matrix, Result, Table, View


class Words(NamedTuple):
    shown: str = ""
    tip: str = ""


Glossary = Callable[[str], Words | None]
"""From a label, a title or a unit to its words, or None to leave it, as `dict.get` does."""

_Part = TypeVar("_Part", bound=Figure | Column | Table | View)


def reworded(result: Result, glossary: Glossary) -> Result:
    """Its figures, views, tables and columns, and those that its rows and cells open into."""
    return replace(
        result,
        figures=[_part(each, glossary) for each in result.figures],
        views=[_part(each, glossary) for each in result.views],
        tables=[_part(each, glossary) for each in result.tables],
    )


def led_by(result: Result, name: str) -> Result:
    """With the view or the table of that name before the others."""
    if not (wanted := name.strip().casefold()):
        return result

    def is_other(part: Table | View) -> bool:
        return wanted not in (part.title.casefold(), part.caption.casefold())

    if all(map(is_other, [*result.views, *result.tables])) and not result.pending:
        warning = f"Show first: the result has no view or table named “{name}”."
        return replace(result, warnings=[*result.warnings, warning])
    views = [each if is_other(each) else replace(each, is_detail=False) for each in result.views]
    tables = [each if is_other(each) else replace(each, leads=True) for each in result.tables]
    return replace(result, views=sorted(views, key=is_other), tables=sorted(tables, key=is_other))


def _part(part: _Part, glossary: Glossary) -> _Part:
    words = glossary(part.label if isinstance(part, Figure | Column) else part.title) or Words()
    changes: dict[str, Any] = {"shown": words.shown or part.shown, "tip": words.tip or part.tip}
    if isinstance(part, Figure | Column) and part.unit and (unit := glossary(part.unit)):
        changes |= {"shown_unit": unit.shown, "tip": f"{changes['tip']} {unit.tip}".strip()}
    if isinstance(part, Table):
        changes["columns"] = [_part(each, glossary) for each in part.columns]
        changes["sheet"] = None if part.sheet is None else _part(part.sheet, glossary)
    if isinstance(part, Table | Matrix) and part.explain:
        explain: Callable[..., Table | Matrix] = part.explain
        changes["explain"] = lambda *place: _part(explain(*place), glossary)
    return replace(part, **changes)
