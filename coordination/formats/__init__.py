"""Other people's files, in and out."""

from coordination.formats.importing import import_file, import_text
from coordination.formats.reading import Proposal

__all__ = ["Proposal", "import_file", "import_text"]
