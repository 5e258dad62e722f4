"""What was released keeps working. `released_api.json` only ever gains entries.

`python -m tests.test_released_api` adds what is public now and not yet listed. A name that has
gained arguments is listed again, as "NAME #2" and so on.
"""

import importlib
import inspect
import json
import pkgutil
from pathlib import Path

from pydantic import BaseModel

import coordination
from coordination.project.settings import settings_types

RELEASED = Path(__file__).with_name("released_api.json")
PUBLIC_MODULES = [
    "coordination.formats.table_export",
    "coordination.propagation.rain",
    "coordination.studies.baseline",
]


def arguments(member):
    """Names in order; `*` in front if given by name only, `=` behind if optional."""
    if isinstance(member, type) and issubclass(member, BaseModel):
        return [f"*{name}{'=' * (not f.is_required())}" for name, f in member.model_fields.items()]
    try:
        parameters = inspect.signature(member).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        "*" * (each.kind is each.KEYWORD_ONLY) + each.name + "=" * (each.default is not each.empty)
        for each in parameters
    ]


def public_now():
    walked = pkgutil.walk_packages(coordination.__path__, "coordination.")
    packages = [
        coordination,
        *(importlib.import_module(each.name) for each in walked if each.ispkg),
        *map(importlib.import_module, PUBLIC_MODULES),
    ]
    members = {
        f"{package.__name__}.{name}": getattr(package, name)
        for package in packages
        for name in getattr(package, "__all__", ())
    }
    members |= {f"{each.__module__}.{each.__name__}": each for each in settings_types()}
    for path, owner in list(members.items()):
        for base in getattr(owner, "__mro__", ()):
            if base.__module__.startswith("coordination"):
                names = [name for name in vars(base) if not name.startswith(("_", "model_"))]
                members |= {f"{path}.{name}": getattr(owner, name, None) for name in names}
    return {path: " ".join(arguments(member)) for path, member in members.items()}


def accepts(now, released):
    """Whether every call that was valid still is."""
    by_place = [name.rstrip("=") for name in released if not name.startswith("*")]
    optional = {name.strip("*=") for name in now if name.endswith("=")}
    names, old_names = ({name.strip("*=") for name in each} for each in (now, released))
    return (
        [name.rstrip("=") for name in now[: len(by_place)]] == by_place
        and old_names <= names
        and names - old_names <= optional
        and {name.strip("*=") for name in released if name.endswith("=")} <= optional
    )


def unlisted(now, released):
    """The entries to add, for new names and for those with new arguments."""
    versions = {}
    for path, arguments in released.items():
        versions.setdefault(path.partition(" #")[0], []).append(set(arguments.split()))
    return {
        f"{name} #{len(known) + 1}" if known else name: arguments
        for name, arguments in now.items()
        if set(arguments.split()) not in (known := versions.get(name, []))
    }


def test_every_released_name_takes_its_released_arguments():
    now, released = public_now(), json.loads(RELEASED.read_text("utf-8"))
    broken = [
        path
        for path, arguments in released.items()
        for name in [path.partition(" #")[0]]
        if name not in now or not accepts(now[name].split(), arguments.split())
    ]
    assert not broken
    assert not unlisted(now, released), "new public names: list them, or make them internal"


def test_the_comparison_tells_a_break_from_an_addition():
    assert accepts(["a", "b=", "c=", "*d="], ["a", "b"])
    for now in ["b=", "a"], ["a"], ["a", "b"], ["a", "*b="], ["a", "b=", "c"]:
        assert not accepts(now, ["a", "b="])


if __name__ == "__main__":
    listed = json.loads(RELEASED.read_bytes())
    listed |= unlisted(public_now(), listed)
    RELEASED.write_text(json.dumps(listed, indent=0, sort_keys=True) + "\n", "utf-8")
