"""Bytes to text, in whichever encoding a file was saved."""

import codecs
import re
from typing import NamedTuple

from coordination.errors import InputError

ENCODINGS = {
    "auto": "Recognise it",
    "utf-8": "UTF-8",
    "utf-16-le": "UTF-16",
    "utf-16-be": "UTF-16 big-endian",
    "cp1252": "Western (Windows-1252)",
    "mac_roman": "Western (Macintosh)",
    "cp850": "Western (DOS)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1256": "Arabic (Windows-1256)",
    "gb18030": "Chinese (GB 18030)",
    "cp932": "Japanese (Shift JIS)",
    "cp949": "Korean (Windows-949)",
}

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
]
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding=[\"']([-\w]{1,30})")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b]")
_STRAY = re.compile("[\udc80-\udcff]")
_DEGREE_SIGN = re.compile(r"[(\[0-9] ?°(?![^\0-\x7f])")
_WESTERN = ("cp1252", "mac_roman", "cp850")
_USUAL_IN_WESTERN_TEXT = re.compile(r"[àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ°º±µ–—’“”\xa0]|[ÀÁÄÅÇÉÍÑÓÖØÚÜ]")


class Decoded(NamedTuple):
    text: str
    """With "\\n" line ends and no byte-order mark."""
    guess: str
    """What to tell the user if the bytes do not prove their encoding; else empty."""


def decode(raw: bytes, encoding: str = "auto", *, partial_input: bool = False) -> Decoded:
    guess = ""
    if encoding == "auto":
        encoding = _proven_encoding(raw, partial_input)
        if not encoding and (mended := _without_stray_bytes(raw)):
            raw, encoding = mended, "utf-8"
            guess = "The text is UTF-8 but for some stray bytes, which were read as Western."
    if not encoding:
        encoding = _likely_code_page(raw)
        guess = (
            f"The text is not Unicode, and was read as {ENCODINGS[encoding]}. "
            "If names look wrong, choose another encoding."
        )
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(raw, final=not partial_input)
    except UnicodeDecodeError as error:
        line = raw[: error.start].decode(encoding, "replace").count("\n") + 1
        name = ENCODINGS.get(encoding, encoding)
        raise InputError(f"line {line} is not {name} text; choose its encoding") from error
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n")
    text = text.replace("\r", "\n").rstrip("\x1a\x00")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"line {line} holds bytes that are not text")
    return Decoded(text, guess)


def _proven_encoding(raw: bytes, partial_input: bool) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    start = raw[:2000]
    even_zeros, odd_zeros = start[0::2].count(0), start[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(start) / 4:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(raw, final=not partial_input)
    except UnicodeDecodeError:
        return _declared_encoding(raw)
    return "utf-8"


def _without_stray_bytes(raw: bytes) -> bytes | None:
    """For UTF-8 into which another editor has put a few characters."""
    text = raw.decode("utf-8", "surrogateescape")
    start = text[: 2**20]
    stray = len(_STRAY.findall(start))
    if stray > len(re.findall("[\xa0-\ud7ff]", start)) or re.search(
        f"{_STRAY.pattern}{{2}}", start
    ):
        return None
    western = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return text.translate(western).encode()


def _declared_encoding(raw: bytes) -> str:
    declared = _DECLARED.match(raw)
    try:
        name = codecs.lookup(declared[1].decode()).name if declared else ""
    except LookupError:
        return ""
    is_code_page = name.startswith(("cp", "iso8859", "mac-", "gb", "shift_jis", "euc", "koi8"))
    return name if is_code_page else ""


def _likely_code_page(raw: bytes) -> str:
    words = re.findall(rb"[^\s,;]{0,40}[\x80-\xff][^\s,;]{0,40}", raw[: 2**18])[:2000]
    sample = b" ".join(words)

    def count(pattern: re.Pattern[str], code_page: str) -> int:
        return len(pattern.findall(sample.decode(code_page, "replace")))

    # These files are full of degree signs, which only some code pages will show.
    signs = {
        name: count(_DEGREE_SIGN, name) for name in ENCODINGS if name[:3] not in ("aut", "utf")
    }
    fitting = [name for name in signs if signs[name] == max(signs.values())]
    western = [name for name in _WESTERN if name in fitting]
    # Western text has its accents singly, among plain letters; other scripts come in runs.
    in_runs = sum(map(len, re.findall(rb"(?:[\x80-\xff][\x40-\x7e]?){3,}", sample)))
    if not western or in_runs > len(re.findall(rb"[\x80-\xff]", sample)) / 2:
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=fitting).best()
        if best is not None and best.encoding in fitting:
            return best.encoding
    return max(western or fitting, key=lambda name: count(_USUAL_IN_WESTERN_TEXT, name))
