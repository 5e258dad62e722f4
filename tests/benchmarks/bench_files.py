"""Large files and large projects: contour beams, the whole orbit, long tables, a big filing."""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks import files_contours, files_filing, files_screening, files_table
from tests.benchmarks.measure import Measure


def peak_memory():
    """Of a process that does nothing but screen the whole orbit, and keeps both results."""
    command = [sys.executable, "-m", files_screening.__name__]
    megabytes = float(subprocess.run(command, capture_output=True, check=True, text=True).stdout)
    return Measure("peak memory in screening 3,442 networks", megabytes, "MB", at_most=1000)


def run():
    yield from files_contours.measures()
    if sys.platform != "win32":
        yield peak_memory()
    yield from files_screening.measures()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        yield from files_filing.measures(Path(folder))
    yield from files_table.measures()
