"""Which encoding a text file is in."""

import codecs
import re
from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np
from charset_normalizer import from_bytes

from app.datasets import words
from app.datasets.feedback import Notes
from app.language import say
from app.schemas.errors import SpecError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Files said to be in these routinely use characters of the vendors' supersets.
_SUPERSETS = {"gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949"}
_OTHER_ALPHABETS = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp874", "euc_jp"]
# The two-byte codes of each standard's punctuation, kana or hangul, and most used characters.
_EVERYDAY: dict[str, Callable[[bytes], bool]] = {
    "gb18030": lambda code: code[1] >= 0xA1 and (0xA1 <= code[0] <= 0xA3 or 0xB0 <= code[0] <= 0xD7),
    "cp932": lambda code: 0x81 <= code[0] <= 0x83 or 0x88 <= code[0] <= 0x98,
    "cp949": lambda code: code[1] >= 0xA1 and (0xA1 <= code[0] <= 0xA3 or 0xB0 <= code[0] <= 0xC8),
    "cp950": lambda code: 0xA1 <= code[0] <= 0xC6,
}
_EXTENDS_ASCII = {"utf-8", "utf-8-sig", "cp1252", *_EVERYDAY}
_WESTERN = re.compile(
    r"(?<=[A-Za-z])[À-ÿ]{1,2}(?![À-ÿ])|(?<![^\0-\x7f])[À-ÿ€£¥°²³µ§©®·–—‘’“”„…\xa0](?![À-ÿ])"
)


def in_utf8(content: bytes, stated: str | None, notes: Notes) -> bytes:
    """The text in UTF-8 with plain line ends. A byte-order mark outranks a stated encoding."""
    known = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if known is None and stated is not None:
        known = codecs.lookup(stated).name
        known = _SUPERSETS.get(known, known)
    if known is None or known == "utf-16":
        known = _unmarked_utf16(content) or known
    faults = []
    for encoding in [known] if known else chain(["utf-8"], _legacy_encodings(content)):
        try:
            text = content if encoding == "utf-8" and content.isascii() else _transcoded(content, encoding)
        except UnicodeError as error:
            faults.append(getattr(error, "start", 0))
            if not (encoding.startswith("utf-8") and _is_damaged_utf8(content)):
                continue
            text = content.decode(encoding, "replace").encode()
        if faults:
            notes.add(
                "encoding_guessed",
                say("The text was read as {encoding}. If names look wrong, set encoding.", encoding=encoding),
            )
        return _plain_line_ends(text)
    raise SpecError(
        "/encoding",
        say(
            "the file is neither a workbook nor {encoding} text (see byte {byte:,}): "
            "set encoding to the one it was saved in, or save it as UTF-8",
            encoding=known or "utf-8",
            byte=faults[0],
        ),
    )


def _transcoded(content: bytes, encoding: str) -> bytes:
    """Often only the header goes beyond ASCII, and the rest need not be touched."""
    cut = content.find(b"\n", 2**16) + 1
    if cut and encoding in _EXTENDS_ASCII and np.frombuffer(content, np.uint8)[cut:].max(initial=0) < 128:
        return b"".join([content[:cut].decode(encoding).encode(), memoryview(content)[cut:]])
    return content.decode(encoding).encode()


def _is_damaged_utf8(content: bytes) -> bool:
    """Whether the text starts as sound UTF-8, and has no more stray bytes than sound characters."""
    first = re.search(rb"[\x80-\xff][^\r\n]*", content)
    if first is None or "\ufffd" in first[0].decode(errors="replace"):
        return False
    text = content.decode(errors="replace")
    return text.count("\ufffd") <= (len(text) - len(text.encode("ascii", "ignore"))) / 2


def _plain_line_ends(text: bytes) -> bytes:
    if b"\r" in text and re.search(rb"\r(?!\n)", text):
        return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.replace(b"\r", b"")  # several times as fast


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16 every other byte of a digit is zero."""
    head = content[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) / 8 or head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _legacy_encodings(content: bytes) -> Iterator[str]:
    """Code pages, first those in which the text reads most like everyday writing.

    A file of numbers has a few words at most, too few for a statistical detector, which therefore
    gets only what none of the usual code pages explains.
    """
    start = re.search(rb"[\x80-\xff]", content)
    window = content[max(start.start() - 100, 0) if start else 0 :][: 2**16]
    lines = [line for line in dict.fromkeys(window.splitlines()) if not line.isascii()]
    sample = b"\n".join(lines[:50])[:4096]
    scores = {name: _plausibility(sample, name) for name in ("cp1252", *_EVERYDAY)}
    ranked = sorted(scores, key=lambda name: -scores[name])
    yield from (name for name in ranked if scores[name] >= 0.7)
    yield from (match.encoding for match in from_bytes(sample, cp_isolation=_OTHER_ALPHABETS))
    yield from (name for name in ranked if scores[name] < 0.7)


def _plausibility(sample: bytes, encoding: str) -> float:
    """The share of everyday characters among those beyond ASCII, and a bonus for a word for time."""
    text = sample.decode(encoding, "replace")
    foreign = [character for character in text if not character.isascii()]
    if encoding == "cp1252":
        everyday = sum(map(len, _WESTERN.findall(text)))
    else:
        codes = (character.encode(encoding, "replace") for character in foreign)
        everyday = sum(len(code) == 2 and _EVERYDAY[encoding](code) for code in codes)
    native = re.sub(r"[\0-\x7f]+", " ", text)
    speaks = any(vocabulary.within(native) for vocabulary in (words.DATE, words.TIME, words.SLOT))
    return everyday / max(len(foreign), 1) + 0.5 * speaks
