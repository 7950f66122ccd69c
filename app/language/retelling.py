"""A finished English message in the reader's language.

Runs store their warnings and errors in English, as the API gives them. To show one in another language, it
is matched against the catalogue's templates, and so is whatever filled their blanks. The rest stays as it is.
"""

import re
from collections.abc import Iterator
from functools import cache
from string import Formatter
from typing import NamedTuple

from app.language.catalogue import translations
from app.language.labels import POINTER, QUOTED
from app.language.speech import current

# A template with fewer letters than this, such as "{first} to {last}", fits too much to count on its own.
_TELLING = 12
# Bounds the work for one message, whatever a user's names hold.
_MOST_TRIES, _LONGEST = 300, 6000
_JOINT = re.compile(r"(?<=[.:]) |; |, ")
_JOINTS = {" ": "", "; ": "；", ", ": "、"}
_NOT_PROSE = re.compile(f"{QUOTED}|{POINTER}")


class _Template(NamedTuple):
    """English text with a blank between each two `pieces`."""

    pieces: list[str]
    blanks: list[str]
    longest: str
    translation: str


class _Told(NamedTuple):
    english_left: int
    text: str


def retell(message: str) -> str:
    if current() == "en" or len(message) > _LONGEST:
        return message
    return _Teller(current()).tell(message).text


class _Teller:
    def __init__(self, language: str) -> None:
        self._whole, self._templates = translations(language), _templates(language)
        self._told: dict[str, _Told] = {}

    def tell(self, text: str) -> _Told:
        """Of all readings, the first that leaves the least English."""
        if text not in self._told:
            best = self._told[text] = _Told(_english(text), text)
            if best.english_left and len(self._told) < _MOST_TRIES:
                for reading in self._readings(text):
                    if reading.english_left < best.english_left and not (best := reading).english_left:
                        break
            self._told[text] = best
        return self._told[text]

    def _readings(self, text: str) -> Iterator[_Told]:
        if text in self._whole:
            yield _Told(0, self._whole[text])
        for template in self._templates:
            if template.longest in text and (values := _filling(template.pieces, text)) is not None:
                told = list(map(self.tell, values))
                left = sum(part.english_left for part in told)
                if len(template.longest) >= _TELLING or not left or left < sum(map(_english, values)):
                    filled = {
                        blank: _Filled(part.text) for blank, part in zip(template.blanks, told, strict=True)
                    }
                    yield _Told(left, template.translation.format_map(filled))
        # A message may be several sentences, or a list of phrases.
        plain = _NOT_PROSE.sub(lambda found: "_" * len(found[0]), text)
        for joint in _JOINT.finditer(plain):
            before = self.tell(text[: joint.start()])
            if before.english_left < _english(text[: joint.start()]) or not before.english_left:
                after = self.tell(text[joint.end() :])
                yield _Told(
                    before.english_left + after.english_left, before.text + _JOINTS[joint[0]] + after.text
                )


class _Filled(str):
    """A value that has been formatted already."""

    def __format__(self, form: str) -> str:
        return str(self)


def _english(text: str) -> int:
    """The plain words in a text, leaving out names in quotes, pointers and units."""
    return len(re.findall(r"\b[A-Za-z][a-z]+\b", _NOT_PROSE.sub("", text)))


def _filling(pieces: list[str], text: str) -> list[str] | None:
    """What stands between the pieces, or None where the text is not of that form."""
    first, *middle, last = pieces
    if not (text.startswith(first) and text[len(first) :].endswith(last)):
        return None
    rest, values = text[len(first) : len(text) - len(last)], []
    for piece in middle:
        # Looking past quotes first keeps a name from being taken for the template's words.
        masked = re.sub(QUOTED, lambda found: "_" * len(found[0]), rest)
        if (at := masked.find(piece)) < 0 and (at := rest.find(piece)) < 0:
            return None
        values.append(rest[:at])
        rest = rest[at + len(piece) :]
    return [*values, rest]


@cache
def _templates(language: str) -> list[_Template]:
    """Those that have blanks, the most telling first."""
    found = []
    for english, translation in translations(language).items():
        pieces, blanks = [""], []
        try:
            for literal, blank, _, _ in Formatter().parse(english):
                pieces[-1] += literal
                if blank is not None:
                    pieces.append("")
                    blanks.append(blank)
        except ValueError:
            continue
        if blanks and any(pieces) and all(blank.isidentifier() for blank in blanks):
            found.append(_Template(pieces, blanks, max(pieces, key=len), translation))
    return sorted(found, key=lambda template: -sum(map(len, template.pieces)))
