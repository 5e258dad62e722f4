"""Installs what was built, as each system's user does, and removes it again."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from environment import DIST, call, pip, programs_of

from trials.program import expect, passed


def built(pattern: str) -> Path:
    expect(found := sorted(DIST.glob(pattern)), f"there is no {pattern} in {DIST}")
    return found[0]


def unpacked(folder: Path) -> Path:
    """The folder of the programs. On macOS the bundle itself is the portable form."""
    if sys.platform == "darwin":
        call("ditto", built("*.app"), folder / "Offaxis.app")
        return folder / "Offaxis.app" / "Contents" / "MacOS"
    shutil.unpack_archive(built("*.zip" if os.name == "nt" else "*.tar.gz"), folder)
    return folder / "offaxis"


def installed_by_pip(folder: Path, source: str | Path) -> Path:
    call(sys.executable, "-m", "venv", folder)
    pip(folder, "install", "--no-compile", source)
    return programs_of(folder)


@contextmanager
def debian_package(_: Path) -> Iterator[Path]:
    expect(not Path("/usr/lib/offaxis").exists(), "Offaxis is installed here; remove it first")
    as_root = ["sudo"] if os.geteuid() else []
    try:
        call(*as_root, "dpkg", "--install", built("*.deb"))
        files = subprocess.check_output(["dpkg", "--listfiles", "offaxis"], text=True).splitlines()
        call("desktop-file-validate", "/usr/share/applications/offaxis.desktop")
        for index, line in (
            ("/usr/share/mime/globs2", "application/x-offaxis:*.offaxis"),
            ("/usr/share/applications/mimeinfo.cache", "application/x-offaxis=offaxis.desktop"),
        ):
            expect(line in Path(index).read_text("utf-8"), f"{index} lacks {line}")
        expect(Path("/usr/share/icons/hicolor/48x48/apps/offaxis.png").is_file(), "no icon")
        passed("installed, with menu entry, icon and file type")
        yield Path("/usr/bin")
    finally:
        call(*as_root, "dpkg", "--purge", "offaxis")
    left = [file for file in files if "offaxis" in file and os.path.lexists(file)]
    expect(not left, f"left behind: {left}")
    passed("removed")


@contextmanager
def windows_installer(folder: Path) -> Iterator[Path]:
    def opener() -> str:
        key = r"HKCU\Software\Classes\Offaxis.Project\shell\open\command"
        query = subprocess.run(["reg", "query", key], capture_output=True, errors="replace")
        return query.stdout.strip()

    expect(not opener(), "Offaxis is installed here; remove it first")
    silently = ("/VERYSILENT", "/SUPPRESSMSGBOXES", "/NORESTART")
    call(built("*-setup.exe"), *silently, "/CURRENTUSER", f"/DIR={folder}")
    try:
        expect("offaxis.exe" in opener(), "the file type is not registered")
        passed("installed, with the file type")
        yield folder
    finally:
        call(folder / "unins000.exe", *silently)
    # The uninstaller returns before its copy has finished.
    deadline = time.monotonic() + 60
    while opener() or (folder / "offaxis.exe").exists():
        expect(time.monotonic() < deadline, "the uninstaller left Offaxis behind")
        time.sleep(1)
    passed("removed")


@contextmanager
def disk_image(folder: Path) -> Iterator[Path]:
    volume, bundle = folder / "volume", folder / "Offaxis.app"
    call("hdiutil", "attach", "-nobrowse", "-readonly", "-mountpoint", volume, built("*.dmg"))
    try:
        call("ditto", volume / bundle.name, bundle)
    finally:
        call("hdiutil", "detach", volume)
    call("codesign", "--verify", "--deep", bundle)
    passed("copied from the disk image, with its signature intact")
    yield bundle / "Contents" / "MacOS"


installed = {"win32": windows_installer, "darwin": disk_image}.get(sys.platform, debian_package)
