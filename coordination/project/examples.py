"""The example projects that ship with Offaxis."""

from importlib.resources import files

from coordination.errors import InputError
from coordination.project.model import Project
from coordination.project.storage import project_from_bytes

FIRST_EXAMPLE = "c-band"


def example_names() -> list[str]:
    """The names of the examples, the one for a first start first."""
    found = [entry.name for entry in (files("resources") / "examples").iterdir()]
    names = [name.removesuffix(".offaxis") for name in found if name.endswith(".offaxis")]
    return sorted(names, key=lambda name: (name != FIRST_EXAMPLE, name))


def load_example(name: str = FIRST_EXAMPLE) -> Project:
    names = example_names()
    if name.lower() not in names:
        raise InputError(f"There is no example “{name}”. The examples are: {', '.join(names)}.")
    file = files("resources") / "examples" / f"{name.lower()}.offaxis"
    return project_from_bytes(file.read_bytes())
