"""Declares a field once: its label, unit, range and help.

Forms, validation, error messages and the file schema all read that declaration.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from operator import attrgetter
from typing import Any, Literal, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, model_validator

Editor = Literal[
    "number", "integer", "latitude", "longitude", "numbers", "flag", "text", "paragraph",
    "choice", "choices", "reference", "references", "group", "rows", "items",
]  # fmt: skip
Target = Literal[
    "network",
    "link",
    "beam",
    "station",
    "area",
    "station_pattern",
    "beam_pattern",
    "study",
    "constellation",
    "agreement",
]
When = Callable[[Any], bool] | None

MAX_NAME_LENGTH = 120
MAX_TEXT_LENGTH = 20_000


@dataclass(frozen=True, eq=False)
class Spec:
    """What a form needs to know about one field."""

    editor: Editor
    label: str
    unit: str = ""
    help: str = ""
    low: float | None = None
    high: float | None = None
    blank: str = ""
    """What an empty field means. A field without it must be filled."""
    when: When = None
    """Given the model that holds the field, says whether the field is in use."""
    options: Mapping[str, str] | Callable[[], Mapping[str, str]] = field(default_factory=dict)
    target: Target | None = None
    within: str = ""
    """The sibling field that names the network in which a reference is looked up."""
    unit_of: Callable[[Any], str] | None = None
    """Given the model that holds the field, a unit that depends on its other fields."""
    options_in: Callable[[Any], Mapping[str, str]] | None = None
    """Given the model of the whole form, those of the options that are worth offering."""
    waits_for_enter: bool = False
    """A half-typed value would lose something, so the form does not apply each keystroke."""

    def __call__(self, schema: dict[str, Any]) -> None:
        # pydantic calls this when it writes the JSON schema.
        if self.unit:
            schema["unit"] = self.unit

    def labelled_options(self) -> Mapping[str, str]:
        return self.options() if callable(self.options) else self.options

    def in_use(self, owner: BaseModel) -> bool:
        return self.when is None or self.when(owner)

    def range_text(self) -> str:
        unit = f" {self.unit}".rstrip()
        return f"from {self.low:g} to {self.high:g}{unit}" if self.low is not None else ""


class FieldError(ValueError):
    """Raised by a model's validator to blame one of its fields."""

    def __init__(self, field_name: str, reason: str) -> None:
        super().__init__(reason)
        self.field_name = field_name


class Model(BaseModel):
    """An immutable value made of declared fields."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def changed(self, **changes: Any) -> Self:
        """A validated copy with some fields replaced."""
        return type(self)(**{**self.__dict__, **changes})

    @model_validator(mode="after")
    def _check_lists_and_choices(self) -> Self:
        for name, spec in _specs_checked_by_hand(type(self)):
            value = getattr(self, name)
            if spec.editor == "numbers":
                for position, entry in enumerate(value, start=1):
                    if not spec.low <= entry <= spec.high:
                        reason = f"value {position} must be {spec.range_text()}, not {entry:g}"
                        raise FieldError(name, reason)
            elif not callable(spec.options):
                for entry in value if spec.editor == "choices" else [value]:
                    if entry not in spec.options:
                        known = ", ".join(spec.options)
                        raise FieldError(name, f"must be one of {known}, not {entry!r}")
        return self


@lru_cache(maxsize=512)
def specs_of(model_type: Any) -> dict[str, Spec]:
    """The declared fields of a model class, in the order of its form."""
    return {
        name: info.json_schema_extra
        for name, info in model_type.model_fields.items()
        if isinstance(info.json_schema_extra, Spec)
    }


@lru_cache(maxsize=512)
def _specs_checked_by_hand(model_type: type[BaseModel]) -> list[tuple[str, Spec]]:
    specs = specs_of(model_type).items()
    return [(name, spec) for name, spec in specs if spec.editor in ("numbers", "choice", "choices")]


def _declare(spec: Spec, **constraints: Any) -> Any:
    return Field(
        title=spec.label, description=spec.help or None, json_schema_extra=spec, **constraints
    )


def number(
    label: str,
    unit: str,
    default: float | None,
    low: float,
    high: float,
    *,
    help: str = "",
    blank: str = "",
    when: When = None,
    unit_of: Callable[[Any], str] | None = None,
) -> Any:
    """A `float`, or a `float | None` if `blank` says what leaving it empty means."""
    spec = Spec("number", label, unit, help, low, high, blank, when, unit_of=unit_of)
    return _declare(spec, default=default, ge=low, le=high, strict=True)


def integer(
    label: str, default: int, low: int, high: int, *, help: str = "", when: When = None
) -> Any:
    spec = Spec("integer", label, "", help, low, high, when=when)
    return _declare(spec, default=default, ge=low, le=high, strict=True)


def latitude(label: str, default: float = 0.0, *, help: str = "", when: When = None) -> Any:
    """Geodetic degrees, north positive; typed as `15S` or `-15`."""
    spec = Spec("latitude", label, "°N", help, -90, 90, when=when)
    return _declare(spec, default=default, ge=-90, le=90, strict=True)


def longitude(label: str, default: float = 0.0, *, help: str = "", when: When = None) -> Any:
    """Degrees, east positive; typed as `70W`, `-70` or `290E`."""
    spec = Spec("longitude", label, "°E", help, -180, 180, when=when)
    return _declare(spec, default=default, ge=-180, le=180, strict=True)


def numbers(
    label: str,
    unit: str,
    default: tuple[float, ...],
    low: float,
    high: float,
    *,
    max_count: int,
    help: str = "",
    when: When = None,
    waits_for_enter: bool = False,
) -> Any:
    """A `tuple[float, ...]`, typed on a line or pasted as a column."""
    spec = Spec("numbers", label, unit, help, low, high, when=when, waits_for_enter=waits_for_enter)
    return _declare(spec, default=default, max_length=max_count, fail_fast=True)


def flag(label: str, default: bool, *, help: str = "", when: When = None) -> Any:
    return _declare(Spec("flag", label, help=help, when=when), default=default, strict=True)


def text(
    label: str, default: str = "", *, help: str = "", blank: str = "", when: When = None
) -> Any:
    spec = Spec("text", label, help=help, blank=blank, when=when)
    return _declare(spec, default=default, min_length=0 if blank else 1, max_length=MAX_NAME_LENGTH)


def paragraph(label: str, *, help: str = "") -> Any:
    return _declare(Spec("paragraph", label, help=help), default="", max_length=MAX_TEXT_LENGTH)


def choice(
    label: str, default: str, options: Mapping[str, str], *, help: str = "", when: When = None
) -> Any:
    """One key of `options`, which maps what is saved to what is shown."""
    return _declare(Spec("choice", label, help=help, when=when, options=options), default=default)


def choices(
    label: str,
    default: tuple[str, ...],
    options: Mapping[str, str] | Callable[[], Mapping[str, str]],
    *,
    help: str = "",
    when: When = None,
) -> Any:
    """Any keys of `options`. Options given as a function are checked where they are used."""
    spec = Spec("choices", label, help=help, when=when, options=options)
    return _declare(spec, default=default, max_length=1000)


def reference(
    label: str,
    target: Target,
    *,
    within: str = "",
    blank: str = "",
    help: str = "",
    when: When = None,
) -> Any:
    """The name of another item, or "". Renaming that item rewrites this field."""
    spec = Spec("reference", label, help=help, blank=blank, when=when, target=target, within=within)
    return _declare(spec, default="", max_length=MAX_NAME_LENGTH)


def references(label: str, target: Target, *, within: str, max_count: int) -> Any:
    """A `tuple[str, ...]` of names that narrows a choice, and follows their renaming.

    The name of a deleted item stays and matches nothing, since an empty list means all.
    """
    spec = Spec("references", label, blank="all", target=target, within=within)
    return _declare(spec, default=(), max_length=max_count, fail_fast=True)


def group(label: str, default: Callable[[], Model], *, help: str = "", when: When = None) -> Any:
    """A nested model, shown under a heading."""
    return _declare(Spec("group", label, help=help, when=when), default_factory=default)


def rows(
    label: str,
    default: Callable[[], tuple[Model, ...]] = tuple,
    *,
    max_count: int,
    help: str = "",
    when: When = None,
) -> Any:
    """A tuple of flat models, shown as a table that takes pasted cells.

    A cell is a number, a choice, a flag or text, and each needs a default.
    """
    spec = Spec("rows", label, help=help, when=when)
    return _declare(spec, default_factory=default, max_length=max_count, fail_fast=True)


def items(label: str, *, max_count: int) -> Any:
    """A tuple of named items, shown in the project tree."""
    return _declare(Spec("items", label), default=(), max_length=max_count, fail_fast=True)


class Assumed(Model):
    """Marks a field whose value an import supplied, because the file gave none."""

    field: str = text("Field")
    """Of the item, or of a group in it, as "uplink.power_dbw"."""
    note: str = text("Note")
    """What stood in, such as "a noise temperature of 500 K". Fields may share one."""

    @property
    def steps(self) -> list[str]:
        return self.field.split(".")


class Item(Model):
    """Something with a name of its own in the project tree."""

    name: str = text("Name", "Unnamed")
    assumed: tuple[Assumed, ...] = Field(
        default=(), max_length=100, repr=False, exclude_if=lambda marks: not marks
    )

    def changed(self, **changes: Any) -> Self:
        """A validated copy with some fields replaced. A field that changes loses its mark."""
        new = super().changed(**changes)
        return new if "assumed" in changes else unmarked_where_changed(self, new)

    @model_validator(mode="after")
    def _check_name_and_marks(self) -> Self:
        if self.name != self.name.strip() or not self.name.isprintable():
            raise FieldError("name", "must be one line, with no space at either end")
        for mark in self.assumed:
            owner: Any = self
            for step in mark.steps:
                if not isinstance(owner, Model) or step not in type(owner).model_fields:
                    raise FieldError("assumed", f"“{mark.field}” is not a field")
                owner = getattr(owner, step)
        return self


_Marked = TypeVar("_Marked", bound=Item)


def unmarked_where_changed(old: Item, new: _Marked) -> _Marked:
    """`new`, without the marks that it took over from `old` for fields that now differ."""
    kept = tuple(
        mark
        for mark in new.assumed
        if mark not in old.assumed or attrgetter(mark.field)(old) == attrgetter(mark.field)(new)
    )
    return new if len(kept) == len(new.assumed) else new.model_copy(update={"assumed": kept})
