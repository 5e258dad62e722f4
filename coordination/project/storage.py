"""The project file: indented UTF-8 JSON with a format version, saved atomically."""

import errno
import json
import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from coordination.errors import InputError
from coordination.project.messages import first_fault
from coordination.project.migrations import FORMAT_VERSION, migrate
from coordination.project.model import Project
from coordination.project.network import AS_FILED, Network

MAX_FILE_BYTES = 512 * 2**20
MAX_VALUES = 30_000_000
_ONE_TO_A_LINE = ("groups", "straps", "affected_networks")
_PAUSES_WHILE_IN_USE_S = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.6)


class Opened(NamedTuple):
    project: Project
    notice: str
    """For the user, if an older release saved it: which results may move. Otherwise empty."""


def load_project(path: str | os.PathLike[str]) -> Project:
    """Read a project file. The file is never changed."""
    return open_project(path).project


def open_project(path: str | os.PathLike[str]) -> Opened:
    file = Path(path)
    try:
        if not file.is_file():
            raise InputError("it is not a file" if file.exists() else "there is no such file")
        _check_size(file.stat().st_size)
        return _opened(file.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot open {file}: {error.strerror or error}.") from error
    except InputError as error:
        raise InputError(f"Cannot open {file}: {error}.") from error


def _check_size(size_bytes: int, raw: bytes = b"") -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    # A value takes far more memory than its few bytes of text, so they are counted first.
    if raw.count(b",") > MAX_VALUES:
        raise InputError(f"it holds more than the limit of {MAX_VALUES:,} values")


def project_from_bytes(raw: bytes) -> Project:
    return _opened(raw).project


def _opened(raw: bytes) -> Opened:
    _check_size(len(raw), raw)
    contents = _parse_json(raw)
    if not isinstance(contents, dict) or "format_version" not in contents:
        raise InputError("it is not an Offaxis project, as it has no format_version")
    version = contents.pop("format_version")
    if type(version) is not int or version < 1:
        raise InputError(f"its format_version, {str(version)[:24]}, is not a version number")
    if version > FORMAT_VERSION:
        raise InputError(
            f"it was saved by a newer Offaxis (format {version}; this one reads up to "
            f"{FORMAT_VERSION}). Update Offaxis to open it"
        )
    try:
        sentences = migrate(contents, version)
    except (TypeError, LookupError, AttributeError, ValueError) as error:
        # A step met contents that no release wrote. Validation can usually name the field.
        _validated(contents)
        raise InputError(f"it is damaged, and is no project of format {version}") from error
    lead = "This project was saved by an older Offaxis."
    return Opened(_validated(contents), " ".join([lead, *sentences]) if sentences else "")


def _validated(contents: dict[str, Any]) -> Project:
    try:
        return Project.model_validate(contents, context={})
    except ValidationError as error:
        raise InputError(str(first_fault(error, Project, contents)).rstrip(".")) from error


def _parse_json(raw: bytes) -> Any:
    if not raw.strip():
        raise InputError("the file is empty")
    try:
        # Given bytes, the parser recognises UTF-8, UTF-16 and UTF-32, with or without a mark.
        return json.loads(raw, object_pairs_hook=_refuse_repeated_keys)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line} is not UTF-8 text; if it was edited by hand, save it as UTF-8"
        ) from error
    except json.JSONDecodeError as error:
        raise InputError(
            f"it is damaged or is not a project, at line {error.lineno}, "
            f"column {error.colno} ({error.msg})"
        ) from error
    except RecursionError as error:
        raise InputError("it is nested far too deeply to be a project") from error
    except InputError:
        raise
    except ValueError as error:
        raise InputError("it holds a number with thousands of digits") from error


def _refuse_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f"the field “{key[:120]}” is given twice in one place")
        fields[key] = value
    return fields


def project_to_bytes(project: Project) -> bytes:
    # Defaults are written too, so that a later change of default cannot alter a saved study.
    contents = {"format_version": FORMAT_VERSION}
    contents |= project.model_copy(update={"networks": ()}).model_dump(mode="json")
    fields = {name: _indented(value, 1) for name, value in contents.items()}
    fields["networks"] = _enclosed(b"[]", map(_network_bytes, project.networks), 1)
    return _object(fields, 0) + b"\n"


def _network_bytes(network: Network) -> bytes:
    """What a filing has by the thousand goes one to a line."""
    fields = {
        name: _enclosed(b"[]", map(_on_one_line, value), 3)
        if name in _ONE_TO_A_LINE
        else _indented(value, 3)
        for name, value in network.model_dump(mode="json", context=AS_FILED).items()
    }
    return _object(fields, 2)


def _on_one_line(value: Any) -> bytes:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode()


def _indented(value: Any, depth: int) -> bytes:
    text = json.dumps(value, indent=2, ensure_ascii=False)
    return text.replace("\n", "\n" + "  " * depth).encode()


def _object(fields: dict[str, bytes], depth: int) -> bytes:
    entries = (b'"%s": %s' % (name.encode(), value) for name, value in fields.items())
    return _enclosed(b"{}", entries, depth)


def _enclosed(brackets: bytes, entries: Iterable[bytes], depth: int) -> bytes:
    margin = b"\n" + b"  " * depth
    inside = (b"," + margin + b"  ").join(entries)
    parts = [brackets[:1], margin, b"  ", inside, margin, brackets[1:]]
    return b"".join(parts) if inside else brackets


def save_project(project: Project, path: str | os.PathLike[str]) -> None:
    """Write a project file. Whatever happens, the file is the old project or the new, whole."""
    raw = project_to_bytes(project)
    try:
        _check_size(len(raw), raw)
    except InputError as error:
        raise InputError(f"Cannot save {path}: {error}, and would not open again.") from error
    write_atomically(Path(path), raw)


def write_atomically(path: Path, contents: bytes | Iterable[bytes]) -> None:
    """Replace a file in one step, through a temporary file beside it. It may come in pieces."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".offaxis-{secrets.token_hex(6)}.tmp"
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise InputError(f"Cannot save {path}: it is read-only, or is not an ordinary file.")
        with draft.open("xb") as file:
            _share_like(target, draft)
            for piece in [contents] if isinstance(contents, bytes) else contents:
                file.write(piece)
            file.flush()
            os.fsync(file.fileno())
        if not _replace_when_free(draft, target):
            raise InputError(
                f"Cannot save {path}: it is open in another program, or you may not replace it."
            )
    except OSError as error:
        raise InputError(f"Cannot save {path}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _share_like(target: Path, draft: Path) -> None:
    """As far as the file system allows: memory sticks and network drives may refuse."""
    with suppress(OSError):
        shutil.copymode(target, draft)
        if sys.platform != "win32":
            os.chown(draft, -1, target.stat().st_gid)


def _replace_when_free(draft: Path, target: Path) -> bool:
    """Windows and its shares refuse while either file is open, as it is during a virus scan."""
    for pause_s in (0, *_PAUSES_WHILE_IN_USE_S):
        time.sleep(pause_s)
        try:
            draft.replace(target)
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EBUSY):
                raise
        else:
            return True
    return False
