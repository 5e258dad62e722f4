"""The frozen `offaxis-cli`."""

import sys

from coordination.cli import main

sys.exit(main())
