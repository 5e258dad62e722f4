"""Reads the placemarks of a KML file."""

import re
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from coordination.errors import InputError
from coordination.formats.footprints.drawing import (
    Tally,
    Trace,
    checked_point,
    number_in,
    plain,
    quoted,
)
from coordination.formats.footprints.features import (
    Feature,
    Features,
    empty_shape,
    level_in,
    property_key,
)
from coordination.progress import Progress

_SIGNATURE = re.compile(r"<(\w{1,20}:)?(kml|Placemark)[\s>]|<!DOCTYPE\s{1,9}kml", re.I)
_PREAMBLE = re.compile(r"\s*(<\?xml[^>]{0,200}>)?\s*(<!DOCTYPE\s+kml\s*>)?", re.I)
_WITH_TEXT = ("name", "description", "value", "simpledata", "coordinates")
_NOT_READ = {
    "networklink": "a link to another file is not followed",
    "groundoverlay": "a picture is not read",
    "track": "a track is not read",
    "model": "a model is not read",
}
_MAX_DEPTH, _MAX_ELEMENTS = 100, 1_000_000
_PIECE = 2**18


def is_kml(head: str) -> bool:
    return head.lstrip().startswith("<") and bool(_SIGNATURE.search(head))


def parse_kml(text: str, progress: Progress) -> Features:
    # The text is decoded already, so the encoding that it declares must not be applied again.
    preamble = _PREAMBLE.match(text)
    assert preamble is not None
    text = "\n" * preamble[0].count("\n") + text[preamble.end() :]
    parser = DefusedExpatParser(forbid_dtd=True)
    handler = _Placemarks(parser)
    parser.setContentHandler(handler)
    try:
        for start in range(0, len(text), _PIECE):
            progress(start / len(text))
            parser.feed(text[start : start + _PIECE].encode("utf-8", "replace"))
        parser.close()
    except DefusedXmlException as error:
        raise InputError(
            f"line {parser.getLineNumber()}: it declares a DTD or entities, which KML does not use"
        ) from error
    except SAXParseException as error:
        raise InputError(
            f"line {error.getLineNumber()}: the XML is damaged or cut short ({error.getMessage()})"
        ) from error
    except LookupError as error:
        raise InputError("line 1: the XML declaration is damaged") from error
    return Features(handler.title, handler.features, handler.skipped)


class _Placemarks(ContentHandler):
    def __init__(self, parser: DefusedExpatParser) -> None:
        super().__init__()
        self.title = ""
        self.features: list[Feature] = []
        self.skipped: list[str] = []
        self._parser, self._tally, self._elements = parser, Tally(), 0
        self._open: list[str] = []
        self._folders: list[str] = []
        self._text: list[str] = []
        self._text_line, self._data_name = 0, ""

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        tag, line = name.rpartition(":")[2].lower(), self._parser.getLineNumber() or 0
        self._open.append(tag)
        self._elements += 1
        if len(self._open) > _MAX_DEPTH or self._elements > _MAX_ELEMENTS:
            raise InputError(
                f"line {line}: the file passes the limit of {_MAX_ELEMENTS:,} elements, "
                f"{_MAX_DEPTH} deep"
            )
        if tag in _WITH_TEXT:
            self._text, self._text_line = [], line
        if tag in ("data", "simpledata"):
            self._data_name = property_key(attrs.get("name", ""))
        elif tag == "folder":
            self._folders.append("")
        elif tag == "placemark":
            self._tally.add(f"line {line}", traces=1)
            self.features.append(
                Feature(f"line {line}", folders=tuple(filter(None, self._folders)))
            )
            if levelled := [each for each in self._folders if level_in(each) is not None]:
                self.features[-1].properties["folder"] = levelled[-1]
        elif tag in _NOT_READ and len(self.skipped) < 20:
            self.skipped.append(f"Line {line}: {_NOT_READ[tag]}.")

    def characters(self, content: str) -> None:
        if self._open and self._open[-1] in _WITH_TEXT:
            self._text.append(content)

    def endElement(self, name: str) -> None:
        tag = self._open.pop()
        if tag == "folder":
            self._folders.pop()
        if tag not in _WITH_TEXT or not self._open:
            return
        text, parent = "".join(self._text), self._open[-1]
        self._text = []
        short = text.strip()[:300]
        if "placemark" not in self._open:
            if (tag, parent) == ("name", "folder"):
                self._folders[-1] = short
            elif (tag, parent) == ("name", "document"):
                self.title = self.title or short
        elif tag == "coordinates":
            self._add_shape(self.features[-1], parent, text)
        elif tag in ("value", "simpledata"):
            self.features[-1].properties[self._data_name] = short
        elif parent == "placemark":
            self.features[-1].properties[tag] = short

    def _add_shape(self, feature: Feature, kind: str, text: str) -> None:
        place = f"line {self._text_line}"
        self._tally.add(
            place, points=text.count(",") // 2, traces=bool(feature.lines or feature.points)
        )
        points = _points(text, self._text_line)
        if kind == "point":
            feature.points += [Trace(place, None, np.array([point])) for point in points[:1]]
            return
        fewest = 3 if kind == "linearring" else 2
        if len(set(points)) < fewest:
            self.skipped += empty_shape(place, len(self.skipped))
            return
        if kind == "linearring" and points[0] != points[-1]:
            points.append(points[0])
        feature.lines.append(Trace(place, None, np.array(points), "innerboundaryis" in self._open))


def _points(text: str, first_line: int) -> list[tuple[float, float]]:
    points = []
    for offset, row in enumerate(plain(text).split("\n")):
        for entry in ",".join(part.strip() for part in row.split(",")).split():
            place, numbers = f"line {first_line + offset}", entry.split(",", 4)
            east, north = map(number_in, [*numbers, ""][:2])
            if east is None or north is None or len(numbers) > 3:
                raise InputError(
                    f"{place}: the coordinates {quoted(entry)} are not longitude,latitude "
                    "with decimal points"
                )
            points.append(checked_point(east, north, place))
    return points
