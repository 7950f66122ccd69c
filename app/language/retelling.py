"""A finished English message in the reader's language.

Runs store their warnings and errors in English, as the API gives them. To show one in another language, it
is matched against the catalogue's templates, and so is whatever filled their blanks. The rest stays as it is.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from app.language.catalogue import translations
from app.language.labels import POINTER, english_label
from app.language.quoting import QUOTED, masked, outside_quotes
from app.language.speech import current
from app.language.templates import Template, templates

# A template with fewer letters in a row than this, such as "{first} to {last}", fits too much. It counts only
# where all that fills it is understood.
_TELLING = 20
# These bound the work for one message, whatever it holds. Each part that is tried spends its length and more.
_LONGEST, _BUDGET, _COST_OF_A_TRY, _DEEPEST, _MOST_FILLINGS = 6000, 60_000, 50, 20, 6
_JOINT = re.compile(r"(?<=\.) |[:;,] ")
_JOINTS = {" ": "", ": ": "：", "; ": "；", ", ": "、"}
_FAULTS_PLACE = re.compile(r"(?:^|; )(/[^\s:]*): ")
_NOT_PROSE = re.compile(rf"{QUOTED}|{POINTER}|(?<!\w)'[\w.,-]*'|\b(?:true|false|null|Infinity)\b")


class _Told(NamedTuple):
    english_left: int
    text: str


def retell(message: str) -> str:
    if current() == "en" or len(message) > _LONGEST:
        return message
    # Stored messages may say "3 slot(s)", where today's say "3 slots".
    plural = outside_quotes(lambda text: text.replace("(s)", "s"), message)
    teller = _Teller(current())
    told = "；".join(place + teller.tell(text).text for place, text in _faults(plural))
    return message if told == plural else told


def _faults(message: str) -> Iterator[tuple[str, str]]:
    """A refusal lists its faults as "/place: cause; /place: cause". Any other message is one part."""
    place, start = "", 0
    places = list(_FAULTS_PLACE.finditer(masked(message)))
    for found in places if len(places) > 1 else ():
        if found.start():
            yield place, message[start : found.start()]
        place, start = f"{message[found.start(1) : found.end(1)]}：", found.end()
    yield place, message[start:]


class _Teller:
    def __init__(self, language: str) -> None:
        self._whole, self._templates = translations(language), templates(language)
        self._told: dict[str, _Told] = {}
        self._spent = self._depth = 0

    def tell(self, text: str) -> _Told:
        """Of all readings, the first that leaves the least English."""
        if text in self._told:
            return self._told[text]
        best = self._told[text] = _Told(_english(text), text)
        self._spent += len(text) + _COST_OF_A_TRY
        if best.english_left and self._spent < _BUDGET and self._depth < _DEEPEST:
            self._depth += 1
            for reading in self._readings(text):
                if reading.english_left < best.english_left:
                    best = reading
                if not best.english_left:
                    break
            self._depth -= 1
        self._told[text] = best
        return best

    def _readings(self, text: str) -> Iterator[_Told]:
        if (known := english_label(text) if text in ("min", "max") else text) in self._whole:
            yield _Told(0, self._whole[known])
        for template in self._templates:
            if template.longest in text and self._spent < _BUDGET:
                yield from self._by_template(template, text)
        yield from self._in_parts(text)
        # A sentence loses its full stop where another is added to it.
        if ". " in masked(text) and not text.endswith("."):
            closed = self.tell(f"{text}.")
            yield _Told(closed.english_left, closed.text.removesuffix("。").removesuffix("."))

    def _by_template(self, template: Template, text: str) -> Iterator[_Told]:
        for values in islice(template.fillings(text), _MOST_FILLINGS):
            # A list of "{cell} in row {row}" is not one of them with a long first blank.
            if not template.pieces[0] and template.longest in masked(values[0]) and ", " in values[0]:
                continue
            told = [
                self.tell(value) if kind == "prose" else _Told(0, value)
                for value, kind in zip(values, template.kinds, strict=True)
            ]
            left = sum(part.english_left for part in told)
            if not left or len(template.longest) >= _TELLING:
                yield _Told(left, template.filled([part.text for part in told]))

    def _in_parts(self, text: str) -> Iterator[_Told]:
        """As several sentences, of which some may be unknown, or as a list of known phrases."""
        for joint in _JOINT.finditer(masked(text)):
            if self._spent >= _BUDGET:
                return
            before = self.tell(text[: joint.start()])
            if joint[0] == ", " and before.english_left:
                continue
            after = self.tell(text[joint.end() :])
            if joint[0] != ", " or not after.english_left:
                between = joint[0] if before.english_left else _JOINTS[joint[0]]
                yield _Told(before.english_left + after.english_left, before.text + between + after.text)


def _english(text: str) -> int:
    """The plain words in a text, leaving out names and choices in quotes, pointers and units."""
    return len(re.findall(r"\b[A-Za-z][a-z]+\b", _NOT_PROSE.sub("", text)))
