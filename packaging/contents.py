"""What goes into the frozen application, and what stays out."""

import re
import sys
from importlib import metadata
from pathlib import Path, PurePath

Entry = tuple[str, str, str]
"""PyInstaller's record of a file: its name in the bundle, its source and its kind."""

SOLVERS = ("clarabel", "highspy")
# Clarabel takes BLAS and LAPACK from SciPy, by imports that are made in compiled code.
_IMPORTED_UNSEEN = (*SOLVERS, "scipy.linalg.cython_blas", "scipy.linalg.cython_lapack")

UNUSED_MODULES = [
    *("scs", "osqp", "sparsediffpy", "itur"),
    *("readline", "curses", "dbm", "sqlite3", "tkinter", "ssl", "_ssl", "_hashlib", "_uuid"),
    *("setuptools", "pkg_resources", "distutils", "cffi", "jinja2", "joblib", "pydoc_data"),
    *("matplotlib.pyplot", "pyqtgraph.opengl", "pyqtgraph.examples"),
    *("lxml.isoschematron", "lxml.html", "lxml.objectify", "sgp4.tests"),
    *("PIL._avif", "PIL._webp", "PIL._imagingtk", "PIL._imagingcms", "PIL.ImageQt"),
    *(f"PySide6.Qt{name}" for name in ("Network", "Test", "DBus", "UiTools")),
]

# Lists of what to keep, as some of Qt's other modules are under the GPL alone.
_QT_LIBRARIES = {
    *("Core", "Gui", "Widgets", "Svg", "OpenGL", "OpenGLWidgets"),
    *("DBus", "XcbQpa", "WaylandClient"),
}
_QT_PLUGINS = {
    *("qxcb", "qwayland", "qwindows", "qcocoa", "qoffscreen"),
    *("qsvg", "qsvgicon", "qjpeg", "qico", "qxdgdesktopportal"),
    *("composeplatforminputcontextplugin", "ibusplatforminputcontextplugin"),
    *("xdg-shell", "adwaita", "bradient"),
}
_UNUSED_FILES = re.compile(
    r"""reportlab/fonts/  # One of them is under the GPL.
    | matplotlib/mpl-data/(?!matplotlibrc$|fonts/ttf/(DejaVuSans(-Bold)?\.ttf$|LastResort))
    | lxml/isoschematron/  # Parts of it have no licence.
    | pyqtgraph/(colors/maps|icons/peegee)/
    | PySide6/(Qt/)?translations/
    | (PySide6/)?opengl32sw\.dll
    | (ucrtbase|api-ms-win-.*)\.dll  # Part of Windows 10 and later.
    """,
    re.VERBOSE,
)
# Small, and often absent or under another name. All others must be the system's own, since they
# work together with its fonts, display server and drivers.
_CARRIED_ON_LINUX = re.compile(r"lib(ffi|bz2|xcb-(cursor|icccm|image|keysyms|render-util|util))\.")


def own_modules() -> list[str]:
    """All of them, since studies and commands are found at run time."""
    paths = [file.with_suffix("") for file in _own_files() if file.suffix == ".py"]
    names = [".".join(path.parts).removesuffix(".__init__") for path in paths]
    return [name for name in names if not name.endswith("__main__")] + list(_IMPORTED_UNSEEN)


def data_files() -> list[tuple[str, str]]:
    """Ours, and what PyInstaller overlooks: SciPy's table for Sobol points, Word's templates."""
    ours = [
        f for f in _own_files() if f.parts[0] == "resources" and f.suffix not in (".py", ".pyc")
    ]
    tables = [file for file in metadata.files("scipy") or () if file.match("_sobol_*.npz")]
    # python-docx reaches its templates through docx/parts/.., so that folder has to exist.
    templates = [
        file
        for file in metadata.files("python-docx") or ()
        if file.match("docx/templates/default*") or file.match("docx/parts/__init__.py")
    ]
    return [(str(file.locate()), str(file.parent)) for file in (*ours, *tables, *templates)]


def _own_files() -> list[metadata.PackagePath]:
    return [file for file in metadata.files("offaxis") or () if file.parts[0] != ".."]


def is_wanted(entry: Entry) -> bool:
    name, source, kind = entry
    if kind == "SYMLINK":
        return _is_used(name) and _is_used(source)
    if sys.platform == "linux" and kind == "BINARY" and _is_of_the_system(source):
        return bool(_CARRIED_ON_LINUX.match(name))
    return _is_used(name)


def _is_of_the_system(source: str) -> bool:
    return not (Path(source).is_relative_to(sys.prefix) or "libpython" in Path(source).name)


def _is_used(name: str) -> bool:
    path = PurePath(name).as_posix()
    if plugin := re.match(r"PySide6/(?:Qt/)?plugins/.*/(?:lib)?([^/.]+)", path):
        return plugin[1] in _QT_PLUGINS
    if library := re.search(r"(?:^|/)(?:lib)?Qt6?([A-Z]\w+)(?:\.(?:so|dll|framework)|$)", path):
        return library[1] in _QT_LIBRARIES
    return not _UNUSED_FILES.match(path)
