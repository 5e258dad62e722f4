"""Other people's files, in and out."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from coordination.formats.importing import import_file, import_text
    from coordination.formats.reading import Proposal

__all__ = ["Proposal", "import_file", "import_text"]


def __getattr__(name: str) -> Any:
    # The readers load when first needed, and not with every export.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from coordination.formats import importing

    return getattr(importing, name)
