"""XML read piece by piece, so that a file of millions of elements is never held as a tree."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from xml.parsers import expat

from coordination.errors import InputError
from coordination.formats.reading import Reading
from coordination.formats.source import MEGABYTE, Source
from coordination.progress import Progress

MAX_XML_BYTES = 400 * MEGABYTE

_DECODED_WHOLE_BYTES = 16 * MEGABYTE
_PIECE_BYTES = 2**18
_MAX_TEXT_PIECES = 64
_DECLARATION = re.compile(r"\s*(<\?xml[^>]{0,200}>)?", re.I)
# A word processor's quotes, as they come with an example copied from the Recommendation.
_CURLY_QUOTES = re.compile(r'(=\s*)[“”"]([^“”"<>]*)[“”"]')

Start = Callable[[str, dict[str, str]], None]
End = Callable[[str, str], None]


def holds_element(source: Source, *names: str) -> bool:
    head = source.head_text
    pattern = rf"<(\w{{1,20}}:)?({'|'.join(names)})[\s>]"
    return head.lstrip().startswith("<") and bool(re.search(pattern, head, re.I))


def _pieces(reading: Reading, progress: Progress) -> Iterator[bytes | str]:
    source = reading.source
    source.require_at_most(MAX_XML_BYTES)
    if source.size <= _DECODED_WHOLE_BYTES:
        # It is decoded already, so the encoding that it declares must not be applied again.
        text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), reading.text(), 1)
        text = _CURLY_QUOTES.sub(r'\1"\2"', text) if "”" in text else text
        for start in range(0, len(text), _PIECE_BYTES):
            progress(start / len(text))
            yield text[start : start + _PIECE_BYTES]
        return
    with source.open() as stream:
        for start in range(0, source.size, _PIECE_BYTES):
            progress(start / source.size)
            yield stream.read(_PIECE_BYTES)


def parse_xml(reading: Reading, start: Start, end: End, progress: Progress) -> None:
    """Calls `start` with each element's attributes and `end` with its text. Names of elements
    come in lower case and without a prefix. An `InputError` gains the line."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    texts: list[str] = []

    @cache
    def plain(name: str) -> str:
        return name.rpartition(":")[2].lower()

    def started(name: str, attributes: dict[str, str]) -> None:
        texts.clear()
        start(plain(name), attributes)

    def ended(name: str) -> None:
        end(plain(name), "".join(texts))
        texts.clear()

    def refuse_dtd(*_: object) -> None:
        raise InputError("it declares a DTD or entities, which this format does not use")

    parser.StartElementHandler, parser.EndElementHandler = started, ended
    parser.CharacterDataHandler = texts.append
    parser.StartDoctypeDeclHandler = refuse_dtd

    def feed(piece: bytes | str, is_last: bool = False) -> None:
        try:
            parser.Parse(piece, is_last)
            if len(texts) > _MAX_TEXT_PIECES:
                raise InputError("an element holds far more text than any value needs")
        except InputError as error:
            raise InputError(f"line {parser.CurrentLineNumber}: {error}") from error
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            raise InputError(
                f"line {error.lineno}: the XML is damaged or cut short ({reason})"
            ) from error
        except (LookupError, ValueError) as error:
            raise InputError(
                "its encoding cannot be read in a file so large; save it as UTF-8"
            ) from error

    for piece in _pieces(reading, progress):
        feed(piece)
    feed(b"", is_last=True)


def lowered(attributes: dict[str, str]) -> dict[str, str]:
    return {name.lower(): value.strip() for name, value in attributes.items()}
