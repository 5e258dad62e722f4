"""What Qt needs of a Linux system. Without it Qt aborts, so this is checked first, without Qt."""

import ctypes
import os
import sys

_ALWAYS = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl"),
    "libGL.so.1": ("libgl1", "libglvnd-glx"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
}
_FOR_X11 = {
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb"),
}
_FOR_WAYLAND = {
    "libwayland-client.so.0": ("libwayland-client0", "libwayland-client"),
    "libwayland-cursor.so.0": ("libwayland-cursor0", "libwayland-cursor"),
}


def _platform() -> str:
    chosen = os.environ.get("QT_QPA_PLATFORM", "")
    return chosen or ("wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb")


def has_display() -> bool:
    if sys.platform != "linux" or _platform() != "xcb":
        return True
    if not os.environ.get("DISPLAY"):
        return False
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError:
        return True  # The check of the libraries has more to say.
    # DISPLAY may be left over from an earlier login.
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    if xcb.xcb_connection_has_error(connection):
        xcb.xcb_disconnect(connection)
        return False
    # The connection stays open: an X server resets when its only client leaves.
    return True


def missing_libraries_advice(*, for_window: bool = True) -> str:
    """Empty if nothing is missing."""
    if sys.platform != "linux":
        return ""
    for_platform = {"xcb": _FOR_X11, "wayland": _FOR_WAYLAND}.get(_platform(), {})
    needed = _ALWAYS | (for_platform if for_window else {})
    missing = {name: packages for name, packages in needed.items() if not _loads(name)}
    if not missing:
        return ""
    debian, fedora = (
        " ".join(dict.fromkeys(names)) for names in zip(*missing.values(), strict=True)
    )
    return (
        f"Qt needs system libraries that are not installed: {', '.join(missing)}.\n"
        f"  Debian, Ubuntu:  sudo apt install {debian}\n"
        f"  Fedora, RHEL:    sudo dnf install {fedora}"
    )


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
