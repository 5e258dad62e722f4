"""Freezes Offaxis and packs it for this system. It runs in the build's environment."""

import os
import platform
import shutil
import subprocess
import sys
import tarfile
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

import icons
from environment import DIST, HERE, ROOT, WORK, call

VERSION = metadata.version("offaxis")
FROZEN = DIST / ("Offaxis.app" if sys.platform == "darwin" else "offaxis")
_SYSTEM = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
_STEM = f"offaxis-{VERSION}-{_SYSTEM}-{platform.machine().lower()}"
_CONTROL = """\
Package: offaxis
Version: {version}
Architecture: {architecture}
Maintainer: The Offaxis developers
Installed-Size: {size_kib}
Depends: {depends}
Recommends: fonts-dejavu-core, xdg-utils
Section: science
Priority: optional
Description: interference between geostationary satellite networks
 Offaxis computes C/I between geostationary networks, its statistics, fading
 and interference masks, in a window or on the command line.
"""


def freeze() -> None:
    folders = ("--distpath", DIST, "--workpath", WORK)
    options = ("--noconfirm", "--clean", "--log-level", "WARN")
    # Not from the checkout's root, where its packages would hide the installed ones.
    call(sys.executable, "-m", "PyInstaller", *options, *folders, HERE / "offaxis.spec", cwd=WORK)
    if sys.platform == "linux":
        # Python's alone: stripping can break the libraries in wheels, which were patched.
        inside = FROZEN / "_internal"
        call("strip", *inside.glob("libpython*"), *inside.glob("python3*/lib-dynload/*.so"))


def size_bytes(path: Path) -> int:
    files = [path] if path.is_file() else path.rglob("*")
    return sum(file.lstat().st_size for file in files if not file.is_dir())


def linux_archive() -> Path:
    def owned_by_nobody(member: tarfile.TarInfo) -> tarfile.TarInfo:
        member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
        return member

    archive = DIST / f"{_STEM}.tar.gz"
    with tarfile.open(archive, "w:gz", compresslevel=6) as packed:
        packed.add(FROZEN, "offaxis", filter=owned_by_nobody)
    return archive


def debian_package() -> Path:
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    package = DIST / f"offaxis_{VERSION}_{architecture}.deb"
    with TemporaryDirectory(dir=WORK) as scratch:
        root = Path(scratch, "debian", "offaxis")
        _lay_out(root)
        control = _CONTROL.format(
            version=VERSION,
            architecture=architecture,
            size_kib=size_bytes(root) // 1024,
            depends=_depends(root),
        )
        (root / "DEBIAN" / "control").write_text(control, "utf-8")
        call("dpkg-deb", "--root-owner-group", "-Zxz", "-z2", "--build", root, package)
    return package


def _lay_out(root: Path) -> None:
    """dpkg's triggers refresh the menus, icons and file types, so no script is needed."""

    def place(name: str) -> Path:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        return root / name

    place("DEBIAN/control")
    shutil.copytree(FROZEN, place("usr/lib/offaxis"), symlinks=True)
    for program in "offaxis", "offaxis-cli":
        place(f"usr/bin/{program}").symlink_to(f"../lib/offaxis/{program}")
    for name, source in {
        "applications/offaxis.desktop": HERE / "linux" / "offaxis.desktop",
        "mime/packages/offaxis.xml": HERE / "linux" / "offaxis.xml",
        "icons/hicolor/scalable/apps/offaxis.svg": icons.SVG,
        "doc/offaxis/copyright": ROOT / "LICENSE",
    }.items():
        shutil.copyfile(source, place(f"usr/share/{name}"))
    place("usr/share/doc/offaxis/licences").symlink_to("../../../lib/offaxis/licences")
    for size_px in 32, 48, 256:
        folder = f"usr/share/icons/hicolor/{size_px}x{size_px}/apps"
        icons.picture(size_px).save(place(f"{folder}/offaxis.png"))
    for library in _libraries(root):
        library.chmod(0o644)


def _libraries(root: Path) -> list[Path]:
    return [file for file in root.rglob("*.so*") if _is_elf(file)]


def _is_elf(file: Path) -> bool:
    if file.is_symlink() or not file.is_file():
        return False
    with file.open("rb") as opened:
        return opened.read(4) == b"\x7fELF"


def _depends(root: Path) -> str:
    """From what the binaries link to. A library that is nowhere stops the build."""
    (root.parent / "control").write_text("Source: offaxis\n\nPackage: offaxis\nArchitecture: any\n")
    inside = root / "usr" / "lib" / "offaxis"
    search = f"-l{inside / '_internal'}"
    command = ["dpkg-shlibdeps", "-O", "--warnings=0", search, str(inside / "offaxis")]
    found = subprocess.run(
        [*command, *_libraries(root)], cwd=root.parents[1], capture_output=True, text=True
    )
    if found.returncode:
        sys.exit(found.stderr)
    return found.stdout.strip().removeprefix("shlibs:Depends=")


def windows_archive() -> Path:
    return Path(shutil.make_archive(str(DIST / _STEM), "zip", DIST, FROZEN.name))


def windows_installer() -> Path:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "Inno Setup 6")
    compiler = shutil.which("ISCC") or shutil.which("ISCC", path=usual)
    if not compiler:
        sys.exit("The installer needs Inno Setup 6.3 or later, with ISCC on the path.")
    values = {"Version": VERSION, "Frozen": FROZEN, "Icon": WORK / "offaxis" / "offaxis.ico"}
    defined = [f"/D{name}={value}" for name, value in values.items()]
    call(compiler, "/Q", f"/O{DIST}", f"/F{_STEM}-setup", *defined, HERE / "windows/offaxis.iss")
    return DIST / f"{_STEM}-setup.exe"


def disk_image() -> Path:
    image = DIST / f"{_STEM}.dmg"
    with TemporaryDirectory(dir=WORK) as scratch:
        # ditto keeps the links and attributes that the bundle's signature covers.
        call("ditto", FROZEN, Path(scratch, FROZEN.name))
        Path(scratch, "Applications").symlink_to("/Applications")
        options = ("-volname", "Offaxis", "-fs", "HFS+", "-format", "ULMO")
        call("hdiutil", "create", *options, "-srcfolder", scratch, image)
    return image


def main() -> None:
    os.umask(0o022)
    freeze()
    makers = {
        "linux": [linux_archive, debian_package],
        "win32": [windows_archive, windows_installer],
        "darwin": [disk_image],
    }
    for made in [FROZEN, *(make() for make in makers[sys.platform])]:
        print(f"{size_bytes(made) / 1e6:6.1f} MB  {made.relative_to(ROOT)}", flush=True)


if __name__ == "__main__":
    main()
