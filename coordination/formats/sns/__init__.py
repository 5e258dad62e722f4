"""The ITU's databases of filings: SNS, SRS, BR IFIC and SpaceCap files."""

from collections.abc import Sequence

from coordination.formats.reading import Proposal, Reading
from coordination.formats.sns import parts
from coordination.formats.source import Source


def recognises(source: Source) -> bool:
    return source.head[4:19] in (b"Standard Jet DB", b"Standard ACE DB")


def joined(sources: Sequence[Source]) -> list[Source]:
    """The sources, where the first part of a database stands for all of its parts."""
    later = parts.handed_to_the_first(
        [each for each in sources if parts.is_part(each) and recognises(each)]
    )
    return [each for each in sources if each not in later]


def read(reading: Reading) -> Proposal:
    # Every import asks this reader first, and the database library takes a moment to load.
    from coordination.formats.sns import importer

    return importer.read(reading)
