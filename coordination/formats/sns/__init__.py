"""The ITU's databases of filings: SNS, SRS, BR IFIC and SpaceCap files."""

from coordination.formats.reading import Proposal, Reading
from coordination.formats.source import Source


def recognises(source: Source) -> bool:
    return source.head[4:19] in (b"Standard Jet DB", b"Standard ACE DB")


def read(reading: Reading) -> Proposal:
    # Every import asks this reader first, and the database library takes a moment to load.
    from coordination.formats.sns import importer

    return importer.read(reading)
