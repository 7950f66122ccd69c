"""A catalogue's sentences as patterns: which of them a finished message may have been made from, and how."""

import re
from collections.abc import Iterator
from functools import cache
from string import Formatter
from typing import Literal, NamedTuple

from app.language.catalogue import translations
from app.language.quoting import QUOTED, masked

# Only what fills a blank of the kind "prose" is translated in its turn.
Kind = Literal["prose", "number", "quoted", "codes"]

_NUMBERS = {"count", "row", "slot", "line", "loss"}
_CODES = {"allowed", "choices", "last_choice", "encoding", "host", "id"}
_FORMS = {
    # A fault's place belongs to the whole of what follows it.
    "prose": re.compile(r"(?!/[^\s:]*: ).*", re.DOTALL),
    "number": re.compile(r'(?:[^A-Za-z";]|e[+-]|inf|nan)*(?<!\.)'),
    "codes": re.compile(r"[^\s,;]+(?:, [^\s,;]+)*"),
}
_QUOTED = re.compile(QUOTED)


class Template(NamedTuple):
    """English text with a blank between each two `pieces`."""

    pieces: list[str]
    blanks: list[str]
    kinds: list[Kind]
    longest: str
    translation: str

    def fillings(self, text: str) -> Iterator[list[str]]:
        """Each way in which the blanks could have been filled to give the text, the likeliest first."""
        first, *middle, last = self.pieces
        if self.longest in text and text.startswith(first) and text[len(first) :].endswith(last):
            yield from _cuts(text[len(first) : len(text) - len(last)], middle, self.kinds)

    def filled(self, values: list[str]) -> str:
        return self.translation.format_map(dict(zip(self.blanks, map(_Formatted, values), strict=True)))


class _Formatted(str):
    def __repr__(self) -> str:
        return str(self)

    def __format__(self, form: str) -> str:
        return str(self)


def _cuts(text: str, pieces: list[str], kinds: list[Kind]) -> Iterator[list[str]]:
    if not pieces:
        if _fits(text, kinds[0]):
            yield [text]
        return
    for at in _places(text, pieces[0], kinds[0]):
        if _fits(text[:at], kinds[0]):
            for rest in _cuts(text[at + len(pieces[0]) :], pieces[1:], kinds[1:]):
                yield [text[:at], *rest]


def _places(text: str, piece: str, kind: Kind) -> list[int]:
    """Where the piece may begin. Words within a user's name are never the template's."""
    searched = text if kind == "quoted" or '"' in piece else masked(text)
    places = [found.start() for found in re.finditer(re.escape(piece), searched)]
    if piece == " " and kind == "prose":
        # Between two blanks, a space most likely follows a sentence, or else comes before a last figure.
        places.sort(key=lambda at: (text[at - 1 : at] != ".", -at))
    return places[:3]


def _fits(value: str, kind: Kind) -> bool:
    if kind == "quoted":
        found = _QUOTED.match(f'"{value}"')
        return found is not None and found.end() == len(value) + 2
    return _FORMS[kind].fullmatch(value) is not None


def _kind(before: str, blank: str, form: str | None) -> Kind:
    if before.endswith(('"', "'", "“")):
        return "quoted"
    if form or blank in _NUMBERS:
        return "number"
    return "codes" if blank in _CODES else "prose"


@cache
def templates(language: str) -> list[Template]:
    """Those that have blanks, the most telling first."""
    found = []
    for english, translation in translations(language).items():
        pieces, blanks, kinds = [""], [], []
        try:
            for literal, blank, form, _ in Formatter().parse(english):
                pieces[-1] += literal
                if blank is not None:
                    kinds.append(_kind(pieces[-1], blank, form))
                    blanks.append(blank)
                    pieces.append("")
        except ValueError:
            continue
        if blanks and any(pieces) and all(blank.isidentifier() for blank in blanks):
            found.append(Template(pieces, blanks, kinds, max(pieces, key=len), translation))
    return sorted(found, key=lambda template: -sum(map(len, template.pieces)))
