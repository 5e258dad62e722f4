"""Sets Offaxis up in .venv beside this file, and runs it from there.

python start.py [PROJECT]      the window
python start.py test [ARGS]    the tests
python start.py cli ARGS       offaxis-cli
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def set_up(extras: str) -> None:
    """Installs once for each state of pyproject.toml, so that later starts need no network."""
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = ENVIRONMENT / "installed.txt"
    installed = stamp.read_text("utf-8") if stamp.exists() and PYTHON.exists() else ""
    if installed in (wanted + extras, wanted + "[dev]"):
        return
    note(f"Setting up {ENVIRONMENT}. This takes a few minutes, once.")
    has_pip = (
        PYTHON.exists()
        and not subprocess.run([PYTHON, "-m", "pip", "--version"], capture_output=True).returncode
    )
    if not has_pip and subprocess.call([sys.executable, "-m", "venv", "--clear", ENVIRONMENT]):
        sys.exit("Python could not make an environment. On Debian: sudo apt install python3-venv")
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", f".{extras}"]
    if subprocess.call([str(PYTHON), *install], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's reason is above. It needs the network once.")
    stamp.write_text(wanted + extras, "utf-8")


def run_tests(arguments: "list[str]") -> int:
    from gui.system_check import missing_libraries_advice

    # With "worksteal" a file's tests mostly stay in one process, which builds its fixtures once.
    spread = ["-n", "auto", "--maxprocesses", "8", "--dist", "worksteal"]
    command = [str(PYTHON), "-m", "pytest", "-q", *spread, *arguments]
    advice = missing_libraries_advice(for_window=False)
    if advice:
        command += ["-p", "no:pytest-qt", "--ignore", "tests/gui"]
    # The processes already fill the cores; threads inside each would only compete.
    threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    status = subprocess.call(command, cwd=ROOT, env={**threads, **os.environ})
    if advice:
        note(f"\nThe tests of the window were NOT run. {advice}")
    return status


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Offaxis needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        set_up("[dev]")
        return run_tests(arguments[1:])
    set_up("")
    if arguments[:1] == ["cli"]:
        return subprocess.call([str(PYTHON), "-P", "-m", "coordination.cli", *arguments[1:]])
    return subprocess.call([str(PYTHON), "-P", "-m", "gui", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
