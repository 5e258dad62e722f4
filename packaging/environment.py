"""The build's own Python environment. This module needs only the standard library."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
WORK, DIST = ROOT / "build" / "installers", ROOT / "dist"
ENVIRONMENT = WORK / "environment"
EXE = ".exe" if os.name == "nt" else ""


def programs_of(environment: Path) -> Path:
    return environment / ("Scripts" if os.name == "nt" else "bin")


def python_of(environment: Path) -> Path:
    return programs_of(environment) / f"python{EXE}"


def call(*command: str | Path, cwd: Path | None = None) -> None:
    if status := subprocess.call(command, cwd=cwd):
        sys.exit(f"This failed with status {status}: {' '.join(map(str, command))}")


def pip(environment: Path, *arguments: str | Path) -> None:
    call(python_of(environment), "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments)


def set_up() -> None:
    """Leaves this checkout's wheel in dist/, and installed with PyInstaller in ENVIRONMENT.

    What is frozen is thus what pip users get, and none of a developer's other packages.
    """
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Offaxis needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if not (programs_of(ENVIRONMENT) / f"pip{EXE}").exists():
        call(sys.executable, "-m", "venv", "--clear", ENVIRONMENT)
    shutil.rmtree(DIST, ignore_errors=True)
    pip(ENVIRONMENT, "wheel", "--no-deps", "--wheel-dir", DIST, ROOT)
    (wheel,) = DIST.glob("*.whl")
    pip(ENVIRONMENT, "install", "--force-reinstall", "--no-deps", wheel)
    pip(ENVIRONMENT, "install", f"{wheel}[installers]")
