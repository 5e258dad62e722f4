"""An installed Offaxis, run from a folder of its own with no Python on the path."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from environment import EXE

_PASSED_ON = ("SYSTEMROOT", "WINDIR", "LOCALAPPDATA", "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")
_PATIENCE_S = 900


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {otherwise}")


def passed(what: str) -> None:
    print(f"  ok  {what}", flush=True)


@dataclass(frozen=True)
class Program:
    programs: Path
    """The folder of `offaxis` and `offaxis-cli`."""
    desk: Path
    """The user's home and working folder."""

    @property
    def variables(self) -> dict[str, str]:
        at_desk = ("PATH", "HOME", "USERPROFILE", "OFFAXIS_HOME", "TEMP", "TMPDIR")
        kept = {name: os.environ[name] for name in _PASSED_ON if name in os.environ}
        return kept | dict.fromkeys(at_desk, str(self.desk)) | {"LANG": "C.UTF-8"}

    def cli(self, *arguments: str | Path, status: int = 0) -> str:
        """What it printed. Where it succeeds, it must have nothing to complain of."""
        done = subprocess.run(
            [self.programs / f"offaxis-cli{EXE}", *arguments],
            cwd=self.desk,
            env=self.variables,
            capture_output=True,
            encoding="utf-8",
            timeout=_PATIENCE_S,
        )
        is_clean = "Traceback" not in done.stderr if status else not done.stderr
        expect(
            done.returncode == status and is_clean,
            f"offaxis-cli {' '.join(map(str, arguments))} gave {done.returncode}\n{done.stderr}",
        )
        return done.stdout

    def example(self, name: str) -> Path:
        self.cli("example", name, "-o", file := self.desk / f"{name}.offaxis")
        return file

    def results(self, project: Path, *options: str) -> list[dict[str, Any]]:
        return list(json.loads(self.cli("run", project, "--json", *options))["studies"])
