"""Opens a project for a command."""

import os
import sys

from coordination.project import Project
from coordination.project.storage import open_project


def opened(path: str | os.PathLike[str]) -> Project:
    """What changed since an older release saved it goes to standard error."""
    project, notice = open_project(path)
    if notice:
        print(notice, file=sys.stderr)
    return project
