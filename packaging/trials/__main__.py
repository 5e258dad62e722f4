import shutil
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from environment import ROOT

from trials import installing, jobs, meeting, window
from trials.program import Program, expect

_TOOLS_ON_LINUX = ("Xvfb", "xdotool", "desktop-file-validate", "update-mime-database")


def portable(folder: Path, desk: Path) -> None:
    program = Program(installing.unpacked(folder), desk)
    window.report_start_up(program)
    window.solves_and_draws_a_mask(program, "portable")
    _every_command(program)
    jobs.has_licences(folder)
    jobs.has_manual(folder)


def development(_: Path, desk: Path) -> None:
    """The commands of this Python's own install. It needs no build, so it tries the trials."""
    _every_command(Program(Path(sys.executable).parent, desk))


def _every_command(program: Program) -> None:
    jobs.every_import(program)
    jobs.filings(program)
    jobs.lists(program)
    meeting.from_offer_to_record(program)
    jobs.report(program, "ka-band", ".pdf")
    jobs.report(program, "negotiation", ".html")
    jobs.workbook(program)
    jobs.every_study(program)


def installer(folder: Path, desk: Path) -> None:
    with installing.installed(folder) as programs:
        jobs.main_job(program := Program(programs, desk))
        window.solves_and_draws_a_mask(program, "installer")


def wheel(folder: Path, desk: Path) -> None:
    _from_pip(installing.built("*.whl"), folder, desk, "wheel")


def git(folder: Path, desk: Path) -> None:
    """This takes the last commit, not the files as they stand."""
    _from_pip(f"git+{ROOT.as_uri()}", folder, desk, "git")


def _from_pip(source: str | Path, folder: Path, desk: Path, name: str) -> None:
    jobs.main_job(program := Program(installing.installed_by_pip(folder, source), desk))
    window.solves_and_draws_a_mask(program, name, is_frozen=False)
    jobs.has_manual(folder)


def main(names: list[str]) -> None:
    if sys.platform == "linux" and names != ["development"]:
        missing = [tool for tool in _TOOLS_ON_LINUX if not shutil.which(tool)]
        expect(not missing, f"{', '.join(missing)} not found; see docs/installing.md")
    steps = {step.__name__: step for step in (portable, installer, wheel, git, development)}
    for name in names:
        print(name, flush=True)
        start = time.monotonic()
        with TemporaryDirectory(prefix="offaxis-", ignore_cleanup_errors=True) as scratch:
            # With a space and an accent, as users' folders have.
            folder, desk = Path(scratch, "Program files"), Path(scratch, "Área de trabalho")
            folder.mkdir()
            desk.mkdir()
            steps[name](folder, desk)
        print(f"  passed in {time.monotonic() - start:.0f} s", flush=True)


main(sys.argv[1:])
