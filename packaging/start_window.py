"""The frozen `offaxis`."""

import os
import sys

from gui.launch import main

if sys.platform == "linux":
    # A browser that the manual opens must not load our libraries in place of the system's.
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", ""):
        os.environ["LD_LIBRARY_PATH"] = original

sys.exit(main())
