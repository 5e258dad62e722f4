"""Opens the real window and judges it from outside: by the screen, the clipboard and the log."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import numpy as np
from environment import EXE, ROOT, WORK
from PIL import Image, ImageGrab

from trials.program import Program, expect, passed

SCREENSHOTS = WORK / "screenshots"
_PATIENCE_S = 120
_FIRST_CURVE_RGB = (0x00, 0x72, 0xB2)
_ON_LINUX = sys.platform == "linux"
_PASTE = """
from PySide6.QtGui import QGuiApplication
print(QGuiApplication([]).clipboard().text().encode("ascii", "replace").decode())
"""


@contextmanager
def screen() -> Iterator[dict[str, str]]:
    """The variables that lead to a display: on Linux, a new one."""
    if not _ON_LINUX:
        yield {}
        return
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            assert server.stdout
            yield {"DISPLAY": f":{int(server.stdout.readline())}", "QT_QPA_PLATFORM": "xcb"}
        finally:
            server.terminate()


@dataclass
class Window:
    program: Program
    display: dict[str, str]
    process: subprocess.Popen[bytes]

    def screenshot(self) -> Image.Image:
        return ImageGrab.grab(xdisplay=self.display.get("DISPLAY")).convert("RGB")

    def output_of(self, *command: str) -> str:
        variables = os.environ | self.display
        return subprocess.run(command, env=variables, capture_output=True, text=True).stdout

    def find(self, title: str) -> str:
        return self.output_of("xdotool", "search", "--onlyvisible", "--name", title).strip()

    def press(self, *keys: str, title: str = "Offaxis$") -> None:
        self.output_of("xdotool", "windowfocus", "--sync", self.find(title))
        self.output_of("xdotool", "key", "--delay", "150", *keys)

    def wait_for(self, has_happened: Callable[[], object], what: str) -> None:
        deadline = time.monotonic() + _PATIENCE_S
        while not has_happened():
            self.expect_no_error()
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.screenshot().save(SCREENSHOTS / "failure.png")
                expect(False, f"waited in vain for {what}; see {SCREENSHOTS / 'failure.png'}")
            time.sleep(0.05)

    def expect_no_error(self) -> None:
        for name in "offaxis.log", "output.txt":
            file = self.program.desk / name
            text = file.read_text("utf-8", "replace") if file.exists() else ""
            is_fault = text if name == "offaxis.log" else re.search("Traceback|Error|plugin", text)
            expect(not is_fault, f"the window wrote to {name}:\n{text}")

    def shows_a_curve(self) -> bool:
        """Whether the first curve's colour runs across the plot, as no icon or legend does."""
        pixels = np.asarray(self.screenshot(), dtype=int)
        height, width, _ = pixels.shape
        plot = pixels[height // 6 : height * 6 // 10, width * 3 // 10 : width * 7 // 10]
        is_curve = np.abs(plot - _FIRST_CURVE_RGB).max(axis=2) < 24
        return bool(is_curve.any(axis=0).mean() > 0.3)


@contextmanager
def opened(program: Program, display: dict[str, str], project: Path) -> Iterator[Window]:
    (program.desk / "preferences.ini").write_text("[General]\nappearance=light\n", "utf-8")
    SCREENSHOTS.mkdir(exist_ok=True)
    with (program.desk / "output.txt").open("wb") as output:
        # On Windows it gets no streams, as when it is started from the menu.
        streams = None if os.name == "nt" else output
        process = subprocess.Popen(
            [program.programs / f"offaxis{EXE}", project],
            cwd=program.desk,
            env=program.variables | display,
            stdout=streams,
            stderr=streams,
        )
    try:
        yield (window := Window(program, display, process))
        window.expect_no_error()
    finally:
        process.kill()
        process.wait()


def _mask_project(program: Program) -> Path:
    project = json.loads(program.example("ka-band").read_bytes())
    project["studies"] = [s for s in project["studies"] if s["kind"] == "interference_mask"][:1]
    (file := program.desk / "Máscara 70°W.offaxis").write_text(json.dumps(project), "utf-8")
    return file


def solves_and_draws_a_mask(program: Program, name: str, *, is_frozen: bool = True) -> None:
    project = _mask_project(program)
    with screen() as display, opened(program, display, project) as window:
        expect(not window.shows_a_curve(), "the screen has a curve before the window is up")
        window.wait_for(window.shows_a_curve, "the mask's curve")
        time.sleep(1)
        window.screenshot().save(SCREENSHOTS / f"{name}.png")
        passed("window: the mask is drawn")
        if not _ON_LINUX:
            return
        _has_the_mask_of_the_command_line(window, project)
        if is_frozen:
            _uses_only_its_own_python(window)
        window.press("F1")
        window.wait_for(lambda: window.find("manual$"), "the manual")
        time.sleep(1)
        window.screenshot().save(SCREENSHOTS / f"{name}-manual.png")
        window.press("Escape", title="manual$")
        window.press("ctrl+q")
        window.wait_for(lambda: window.process.poll() == 0, "a clean exit")
    passed("window: the manual opens, the exit is clean and the log is empty")


def _has_the_mask_of_the_command_line(window: Window, project: Path) -> None:
    (result,) = window.program.results(project)
    columns = [column["values"] for column in result["tables"][0]["columns"]]
    expected = [value for row in zip(*columns, strict=True) for value in row]
    window.press("ctrl+3", "ctrl+a", "ctrl+c")
    rows: list[str] = []

    def paste() -> bool:
        rows[:] = window.output_of(sys.executable, "-c", _PASTE).strip("\n").splitlines()[1:]
        return bool(rows)

    window.wait_for(paste, "the mask's table on the clipboard")
    cells = [cell for row in rows for cell in row.split("\t")]
    expect(len(cells) == len(expected), f"the window's table has {len(cells)} cells")
    pairs = [(float(a), b) for a, b in zip(cells, expected, strict=True) if isinstance(b, float)]
    expect(
        pairs and np.allclose(*zip(*pairs, strict=True), rtol=1e-6, atol=0),
        f"masks differ: {pairs}",
    )
    passed(f"window: {len(pairs)} numbers copied from its mask equal the command line's")


def _uses_only_its_own_python(window: Window) -> None:
    loaded = set(re.findall(r" (/.*)", Path(f"/proc/{window.process.pid}/maps").read_text("utf-8")))
    home = (window.program.programs / "offaxis").resolve().parent
    ours = {file for file in loaded if Path(file).is_relative_to(home)}
    strays = [f for f in loaded - ours if re.search("python|libQt", f) or f.startswith(str(ROOT))]
    expect(not strays, f"the window loaded {strays}")
    for solver in "clarabel", "highspy":
        expect(any(solver in file for file in ours), f"the window did not load {solver}")
    passed("window: both solvers are loaded, and no Python or Qt from elsewhere")


def report_start_up(program: Program) -> None:
    def cli_s() -> float:
        start = time.monotonic()
        program.cli("--version")
        return time.monotonic() - start

    def window_s(display: dict[str, str]) -> float:
        start = time.monotonic()
        with opened(program, display, project) as window:
            window.wait_for(lambda: window.find(r"c-band\.offaxis"), "the window")
            return time.monotonic() - start

    times = f"offaxis-cli {median(cli_s() for _ in range(5)):.2f} s"
    if _ON_LINUX:
        project = program.example("c-band")
        with screen() as display:
            times += f", window {median(window_s(display) for _ in range(5)):.2f} s"
    passed(f"start-up, median of 5: {times}")
