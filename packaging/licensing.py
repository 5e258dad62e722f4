"""Finds the owner and licence of every bundled file. No licence, or the GPL, stops the build."""

import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path

from contents import Entry

_HERE = Path(__file__).resolve().parent
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_GPL = re.compile(r"(?<![A-Z])A?GPL|GNU (Affero )?General Public")
_QT_WHEELS = ("pyside6_essentials", "shiboken6")
_BUNDLED_PART_IS_UNDER = {
    "pyinstaller": "Apache-2.0; the launcher under the GPL with the bootloader exception",
    "pyinstaller-hooks-contrib": "Apache-2.0",
}
_PREFACE = """\
Offaxis is under the MIT licence. These are the parts of this build, each with its version and
licence. The folder of the same name holds the full texts, including those of the libraries and
fonts that the part carries within it.

Qt, PySide6, GEOS (in shapely) and libquadmath (in numpy and scipy) are under the LGPL. They are
unmodified, separate files that you may replace. The source of GEOS is at https://libgeos.org, and
that of libquadmath and libgfortran at https://gcc.gnu.org. The latter is under the GCC Runtime
Library Exception.
"""


class LicenceError(Exception):
    pass


@dataclass(frozen=True)
class Part:
    name: str
    version: str
    licence: str
    texts: tuple[tuple[str, Path], ...]
    """The name of each text in the part's folder, and where it is now."""


def write_licences(entries: Iterable[Entry], folder: Path) -> None:
    parts = {_distribution("pyinstaller"), _python()}
    parts |= {
        _owner(source)
        for name, source, kind in entries
        # Neither a link nor a namespace package has contents; the zip holds Python's own modules.
        if kind != "SYMLINK" and source not in ("-", None) and name != "base_library.zip"
    }
    shutil.rmtree(folder, ignore_errors=True)
    lines = [_PREFACE]
    for part in sorted(parts, key=lambda part: part.name.lower()):
        _check(part)
        for name, source in part.texts:
            (folder / part.name / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, folder / part.name / name)
        lines.append(f"{part.name:28}{part.version:24}{part.licence}")
    (folder / "README.txt").write_text("\n".join(lines) + "\n", "utf-8")


def _check(part: Part) -> None:
    if not part.texts or not all(file.is_file() for _, file in part.texts):
        raise LicenceError(f"{part.name} is bundled, but the text of its licence was not found.")
    is_gpl = all(_GPL.search(choice) for choice in part.licence.split(" OR "))
    if is_gpl and part.name not in _BUNDLED_PART_IS_UNDER:
        raise LicenceError(f"{part.name} is under the GPL ({part.licence}). Leave it out.")


def _owner(source: str) -> Part:
    file = Path(source).resolve()
    if name := _installed_files().get(os.path.normcase(file)):
        return _distribution(name)
    if file.is_relative_to(_HERE):
        return _distribution("offaxis")
    if _is_of_python(file):
        if re.match(r"(lib)?(readline|_?gdbm)\b", file.name):
            raise LicenceError(f"{file} brings a library under the GPL. Leave it out.")
        return _python()
    if shutil.which("dpkg-query") and (package := _debian_package(file)):
        return package
    raise LicenceError(f"{file} is bundled, but its licence is not known.")


@cache
def _installed_files() -> dict[str, str]:
    return {
        os.path.normcase(Path(file.locate()).resolve()): name
        for distribution in metadata.distributions()
        for name in [distribution.name]
        for file in distribution.files or ()
        if file.suffix != ".pyc"
    }


@cache
def _distribution(name: str) -> Part:
    found = metadata.distribution(name)
    if name.lower().replace("-", "_") in _QT_WHEELS:
        # These wheels carry no licence text.
        ours = sorted((_HERE / "licences" / "qt").iterdir())
        return Part(name, found.version, "LGPL-3.0-only", tuple((f.name, f) for f in ours))
    texts = tuple(
        (re.sub(r"^[^/]*\.dist-info/(licenses/)?", "", file.as_posix()), Path(file.locate()))
        for file in found.files or ()
        if _LICENCE_FILE.search(file.as_posix())
        and file.suffix not in (".py", ".pyc")
        and not file.is_relative_to("reportlab/fonts")
    )
    return Part(name, found.version, _BUNDLED_PART_IS_UNDER.get(name) or _declared(found), texts)


def _declared(distribution: metadata.Distribution) -> str:
    about = distribution.metadata
    classifiers = [each for each in about.get_all("Classifier", []) if each.startswith("License")]
    for licence in (
        *about.get_all("License-Expression", []),
        " AND ".join(each.rpartition(" :: ")[2] for each in classifiers),
        *about.get_all("License", []),
    ):
        if licence.strip():
            return str(licence).strip().splitlines()[0]
    raise LicenceError(f"{distribution.name} is bundled, but declares no licence.")


def _is_of_python(file: Path) -> bool:
    if "site-packages" in file.parts:
        return False
    # On Linux the prefix may be /usr, which holds much else.
    home = sysconfig.get_path("stdlib") if sys.platform == "linux" else sys.base_prefix
    return file.is_relative_to(Path(home).resolve()) or file.name.startswith("libpython")


@cache
def _python() -> Part:
    places = [
        Path(folder, "LICENSE.txt") for folder in (sysconfig.get_path("stdlib"), sys.base_prefix)
    ]
    texts = [(file.name, file) for file in places if file.is_file()][:1]
    return Part("Python", platform.python_version(), "PSF-2.0", tuple(texts))


def _debian_package(file: Path) -> Part | None:
    def query(*arguments: str) -> str:
        return subprocess.run(["dpkg-query", *arguments], capture_output=True, text=True).stdout

    # The database may know a file of /usr/lib under /lib.
    package = query("--search", "*" + str(file).removeprefix("/usr")).partition(": ")[0]
    if not package:
        return None
    name = package.partition(":")[0]
    text = Path("/usr/share/doc", name, "copyright")
    stated = text.read_text("utf-8", "replace") if text.is_file() else ""
    # The paragraph for all files, if the text has that form: Debian's own scripts do not count.
    main = re.search(r"^Files:\s+\*\n(?:.+\n)*?License: (.+)", stated, re.MULTILINE)
    licence = main[1] if main else "GPL" if "common-licenses/GPL" in stated else "see its text"
    version = query("--show", "--showformat=${Version}", package)
    return Part(name, version, licence.replace(" or ", " OR "), (("copyright", text),))
