"""Puts docs/ into the wheel as resources/manual, where Help ▸ Manual looks for it."""

import shutil
from pathlib import Path

from setuptools.command.build_py import build_py


class BuildWithManual(build_py):
    def run(self) -> None:
        if self.editable_mode:
            super().run()
            return
        # Studies and commands are found by listing folders, so one that is left over from an
        # earlier build would come back to life.
        for package in {name.partition(".")[0] for name in self.packages}:
            shutil.rmtree(Path(self.build_lib, package), ignore_errors=True)
        super().run()
        shutil.copytree("docs", Path(self.build_lib, "resources", "manual"))
