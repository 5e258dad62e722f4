"""PyInstaller's recipe. It freezes the Offaxis that is installed; `packaging/build` runs it."""

import shutil
import sys
from pathlib import Path

sys.path.insert(0, SPECPATH)

import contents
import icons
import licensing
from coordination import __version__

here, work = Path(SPECPATH), Path(workpath)
icons.write_icons(work)
icon = {"win32": str(work / "offaxis.ico"), "darwin": str(work / "offaxis.icns")}.get(sys.platform)

analysis = Analysis(
    [str(here / "start_window.py"), str(here / "start_cli.py")],
    hiddenimports=contents.own_modules(),
    datas=contents.data_files(),
    excludes=contents.UNUSED_MODULES,
    hooksconfig={"matplotlib": {"backends": ["Agg", "SVG"]}},
)
files = [entry for entry in analysis.binaries + analysis.datas if contents.is_wanted(entry)]
for solver in contents.SOLVERS:
    if not any(name.startswith(solver) and kind == "EXTENSION" for name, _, kind in files):
        sys.exit(f"The solver {solver} is missing from the build.")

licences = work / "licences"
try:
    licensing.write_licences([*analysis.scripts, *analysis.pure, *files], licences)
except licensing.LicenceError as error:
    sys.exit(str(error))

modules = PYZ(analysis.pure)


def program(name, script, console):
    scripts = [e for e in analysis.scripts if e[0] == script or not e[0].startswith("start_")]
    return EXE(
        modules, scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False
    )


window = program("offaxis", "start_window", console=False)
cli = program("offaxis-cli", "start_cli", console=True)
folder = COLLECT(window, cli, files, name="offaxis", upx=False)
shutil.copytree(licences, Path(folder.name, "licences"))

if sys.platform == "darwin":
    project_type = "org.offaxis.project"
    BUNDLE(
        window,
        cli,
        files,
        Tree(str(licences), prefix="licences"),
        name="Offaxis.app",
        icon=icon,
        version=__version__,
        bundle_identifier="org.offaxis.Offaxis",
        info_plist={
            # Otherwise these two follow the last program given, which has no window.
            "CFBundleExecutable": "offaxis",
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "Offaxis project",
                    "CFBundleTypeRole": "Editor",
                    "CFBundleTypeIconFile": "offaxis.icns",
                    "LSHandlerRank": "Owner",
                    "LSItemContentTypes": [project_type],
                }
            ],
            "UTExportedTypeDeclarations": [
                {
                    "UTTypeIdentifier": project_type,
                    "UTTypeDescription": "Offaxis project",
                    "UTTypeConformsTo": ["public.json"],
                    "UTTypeTagSpecification": {"public.filename-extension": ["offaxis"]},
                }
            ],
        },
    )
