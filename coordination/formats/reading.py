"""What a reader is given, and what it hands back."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pydantic import ValidationError

from coordination.errors import InputError
from coordination.formats.decoding import ENCODINGS, decode
from coordination.formats.source import MAX_TEXT_BYTES, Source
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.fields import MAX_NAME_LENGTH, Model, Spec, choice, specs_of
from coordination.project.messages import first_fault
from coordination.project.naming import clean_name as clean_name
from coordination.project.parsing import parse_field
from coordination.results.result import Table, View

Built = TypeVar("Built", bound=Model)


@dataclass(frozen=True, eq=False)
class Proposal:
    """What an import would do. Nothing changes until its `project` is taken."""

    project: Project
    summary: str
    options: Model | None = None
    """The options in force: those given, and guesses or defaults for the rest."""
    guesses: Sequence[str] = ()
    """Every guess, and every default that filled a gap."""
    skipped: Sequence[str] = ()
    tables: Sequence[Table] = ()
    views: Sequence[View] = ()
    problem: str = ""
    """Why the file cannot be imported with these options; `project` is then unchanged."""


def encoding_field() -> Any:
    """The option `encoding` of a text format."""
    return choice("Encoding", "auto", ENCODINGS)


@dataclass(eq=False)
class Reading:
    """One attempt to read one source. A reader adds to its lists as it goes."""

    source: Source
    project: Project
    given: Mapping[str, Any]
    """The options that the user set, as values or as typed text."""
    progress: Progress
    previewing: bool = False
    """Whether the user will look before taking it, so that slow work can wait for a choice."""
    options: Model | None = None
    guesses: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    views: list[View] = field(default_factory=list)

    def text(self, limit_bytes: int = MAX_TEXT_BYTES) -> str:
        """The source as text, in the encoding that the user chose or that it seems to have."""
        encoding = self.option("encoding", encoding_field().json_schema_extra, "auto")
        decoded = self.source.kept(
            ("text", encoding), lambda: decode(self.source.read(limit_bytes), encoding)
        )
        if decoded.guess and decoded.guess not in self.guesses:
            self.guesses.append(decoded.guess)
        return decoded.text

    def option(self, name: str, spec: Spec, default: Any) -> Any:
        """One option, for a reader that needs it before it can guess the others."""
        value = self.given.get(name, default)
        if name not in self.given or not isinstance(value, str):
            return value
        try:
            if spec.editor == "choices":
                return _chosen(value, spec)
            if spec.editor in ("rows", "group", "items"):
                raise InputError("cannot be given as text")
            return parse_field(value, spec)
        except InputError as error:
            raise InputError(f"the option {name} {error}") from error

    def settle(self, options_type: type[Built], **guessed: Any) -> Built:
        """The options in force: what the user set, then `guessed`, then the declared defaults."""
        specs = specs_of(options_type)
        for name in self.given:
            if name not in specs:
                raise InputError(f"it has no option “{name}”; its options are {', '.join(specs)}")
        typed = {name: self.option(name, specs[name], None) for name in self.given}
        options = build(options_type, "Options", **{**guessed, **typed})
        self.options = options
        return options

    def propose(self, project: Project, summary: str, problem: str = "") -> Proposal:
        return Proposal(
            project,
            summary,
            self.options,
            tuple(self.guesses),
            tuple(self.skipped),
            tuple(self.tables),
            tuple(self.views),
            problem,
        )


def _chosen(typed: str, spec: Spec) -> tuple[str, ...]:
    """Keys or titles with semicolons between them. There may be thousands to choose from."""
    offered = spec.labelled_options()
    keys = {word.casefold(): key for key, title in offered.items() for word in (title, key)}
    keys |= {key: key for key in offered}
    words = [word.strip() for word in typed.split(";") if word.strip()]
    for word in words:
        if word.casefold() not in keys:
            known = ", ".join(list(offered.values())[:12]) + ", …" * (len(offered) > 12)
            raise InputError(f"must name some of {known}; not “{word[:60]}”")
    return tuple(keys.get(word) or keys[word.casefold()] for word in words)


def build(model_type: type[Built], place: str, /, **fields: Any) -> Built:
    """A model from a file's values. A bad one is blamed on `place`, such as "line 7"."""
    try:
        return model_type(**fields)
    except ValidationError as error:
        fault = first_fault(error, model_type, fields)
        raise InputError(f"{place}: {fault}" if place else str(fault)) from error


def rebuild(model: Built, place: str, /, **changes: Any) -> Built:
    """`model.changed`, with the errors of `build`."""
    return build(type(model), place, **{**model.__dict__, **changes})


def free_name(wanted: str, taken: Collection[str]) -> str:
    """`wanted`, or "wanted (2)" and so on if that is taken."""
    name, count = wanted, 1
    while name in taken:
        count += 1
        name = f"{wanted[: MAX_NAME_LENGTH - 10].strip()} ({count})"
    return name
