"""Turns a validation failure into a sentence that names the field."""

from typing import Any, NamedTuple, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from coordination.errors import InputError
from coordination.project.fields import FieldError, Spec, specs_of
from coordination.project.settings import StudySettings, settings_type

_REASONS = {
    "extra_forbidden": "is not a field that this version knows",
    "missing": "is missing",
    "float_type": "must be a number",
    "float_parsing": "must be a number",
    "finite_number": "must be a finite number",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text",
    "string_too_short": "must not be empty",
    "tuple_type": "must be a list",
    "model_type": "must be a set of fields in braces",
}
_LONGEST_REASON = 500


class Fault(NamedTuple):
    places: list[str]
    reason: str

    def __str__(self) -> str:
        return f"{' ▸ '.join(self.places)}: {self.reason}" if self.places else self.reason


def model_type_in(annotation: Any) -> type[BaseModel] | None:
    """The model class that a field holds, alone or in a tuple."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(model_type_in, get_args(annotation))), None)


def first_fault(error: ValidationError, model_type: type[BaseModel], given: Any = None) -> Fault:
    """Where and why `given` is not a valid `model_type`, by the labels and names on screen."""
    details = error.errors(include_url=False)[0]
    cause = details.get("ctx", {}).get("error")
    steps = [*details["loc"], *([cause.field_name] if isinstance(cause, FieldError) else [])]
    places: list[str] = []
    current: type[BaseModel] | None = model_type
    spec: Spec | None = None
    for step in steps:
        given = _inside(given, step)
        if isinstance(step, int):
            name = _inside(given, "name")
            places.append(f"“{name[:120]}”" if isinstance(name, str) else f"row {step + 1}")
            current = _kind_of(given) if current is StudySettings else current
            continue
        spec = specs_of(current).get(step) if current else None
        places.append(spec.label if spec else step[:120])
        current = model_type_in(current.model_fields[step].annotation) if current and spec else None
    return Fault(places, _readable(str(cause)) if cause else _reason(details, spec))


def _readable(reason: str) -> str:
    """A reason may quote the value that it refuses, and that can be of any length."""
    half = _LONGEST_REASON // 2
    return reason if len(reason) <= _LONGEST_REASON else f"{reason[:half]}…{reason[-half:]}"


def _inside(container: Any, step: str | int) -> Any:
    try:
        return container[step]
    except (TypeError, LookupError):
        return None


def _kind_of(given: Any) -> type[BaseModel]:
    try:
        return settings_type(str(_inside(given, "kind")))
    except InputError:
        return StudySettings


def _reason(details: ErrorDetails, spec: Spec | None) -> str:
    kind = details["type"]
    if kind in ("greater_than_equal", "less_than_equal") and spec:
        return f"must be {spec.range_text()}, not {str(details['input'])[:24].removesuffix('.0')}"
    if kind in ("too_long", "string_too_long"):
        counted = "entries" if kind == "too_long" else "characters"
        return f"may hold at most {details['ctx']['max_length']:,} {counted}"
    return _REASONS.get(kind, details["msg"].replace("Input should be", "must be"))
