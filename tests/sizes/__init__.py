"""Made-up cases of real size: a meeting of 5 networks and 480 links, and two whole filings."""

import lzma
from pathlib import Path

from coordination.project.storage import project_from_bytes

FILINGS = Path(__file__).parents[1] / "formats" / "filings" / "made_up_filings.zip"


def meeting():
    return project_from_bytes(
        lzma.decompress((Path(__file__).parent / "meeting.offaxis.xz").read_bytes())
    )
