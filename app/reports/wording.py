"""Numbers, units and names as a reader sees them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

from app.language import current, phrase, say
from app.schemas.base import COUNT, RATIO, Named, Units

PERCENT = "%"
_DIGITS = 4
# Chinese writes the yuan by its own name, and counts large sums in ten thousands and hundred millions.
_YUAN, _YUAN_CODES = "元", ("CNY", "RMB")
_LARGE_SUMS = ((1e8, "亿元"), (1e4, "万元"))
_UNIT_WORDS = (
    phrase("slot, from 0"),
    phrase("day, from 0"),
    phrase("index, from 0"),
    phrase("days"),
    phrase("rank"),
    phrase("standard deviations"),
)
# Controls have pictures of their own, such as ␊. The rest reorder text or cannot be held in XML.
_VISIBLE = {code: 0x2400 + code for code in range(32)} | dict.fromkeys(
    (
        *range(0x7F, 0xA0),
        *range(0x2028, 0x202F),
        *range(0x2066, 0x206A),
        *range(0xD800, 0xE000),
        0xFFFE,
        0xFFFF,
    ),
    0xFFFD,
)


class UnitNames:
    """The units of a spec's numbers, or words that stand for them where they are not known."""

    def __init__(self, units: Units | None) -> None:
        self.energy, self.money = (
            (units.energy, units.currency) if units else (say("energy"), say("currency"))
        )
        if current() == "zh" and self.money.upper() in _YUAN_CODES:
            self.money = _YUAN
        self.price = f"{self.money}/{self.energy}"

    def of(self, unit: str) -> str:
        """A unit as the schemas state it, such as "currency/energy²"."""
        if unit in (RATIO, COUNT, "none") or unit.startswith(("as ", "that ")):
            return ""
        if unit in _UNIT_WORDS:
            return say(unit)
        return re.sub(
            "currency|energy", lambda word: self.energy if word[0] == "energy" else self.money, unit
        )


def visible(text: str) -> str:
    """The text with a harmless sign in place of each control character."""
    return text.translate(_VISIBLE)


def width(text: str) -> int:
    """In Latin letters: a Chinese character counts as two."""
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def shortened(text: str, most: int) -> str:
    """At most `most` wide. The middle goes, since names often differ only at their ends."""
    if len(text) <= most and width(text) <= most:
        return text
    kept = min(len(text), most) - 1
    while width(short := f"{text[: kept - kept // 3]}…{text[len(text) - kept // 3 :]}") > most:
        kept -= 1
    return short


def decimals(size: float) -> int:
    """The decimal places that show a number of this size to a few digits."""
    return max(0, _DIGITS - 1 - math.floor(math.log10(size))) if size else 0


def number(value: float, places: int | None = None) -> str:
    """With grouped thousands, and no trailing zeros unless `places` is given."""
    if math.isnan(value):
        return ""
    size = abs(value)
    if size >= 1e15 or (places is None and 0 < size < 1e-5):
        digits = f"{size:.{_DIGITS}g}"
    elif places is None:
        digits = re.sub(r"\.0*$|(\.\d*?)0+$", r"\1", f"{size:,.{decimals(size) + (100 <= size < 1000)}f}")
    else:
        digits = f"{size:,.{places}f}"
    return f"−{digits}" if value < 0 and digits.strip("0.") else digits


def in_large_units(size: float, unit: str) -> tuple[float, str]:
    """What to divide a number of this size by, and the unit that it then has: 万元 for 元, in Chinese."""
    larger = _LARGE_SUMS if unit == _YUAN and current() == "zh" else ()
    return next((found for found in larger if size >= found[0]), (1.0, unit))


def amount(value: float, unit: str) -> str:
    factor, unit = in_large_units(abs(value), unit)
    return f"{number(value / factor)} {unit}".rstrip()


def percent(share: float) -> str:
    return f"{number(float(f'{100 * share:.3g}'))}{PERCENT}"


def span(low: float, high: float, unit: str) -> str:
    """ "3 to 5 MWh", or "3 MWh" when the ends read alike."""
    if number(low) == number(high):
        return amount(high, unit)
    factor, unit = in_large_units(max(-low, high), unit)
    return say(
        "{first} to {last}", first=number(low / factor), last=f"{number(high / factor)} {unit}".rstrip()
    )


def paragraph(*sentences: str) -> str:
    """The sentences that are not empty, one after another. Chinese puts no space between them."""
    return (" " if current() == "en" else "").join(filter(None, sentences))


def several(items: Iterable[str]) -> str:
    return (", " if current() == "en" else "、").join(items)


def coded(code: str, words: Mapping[str, str]) -> str:
    """For a cell: in English the API's own code, which programs look for, and otherwise the code's words."""
    return code if current() == "en" else say(words.get(code, code))


def numbered(noun: str, count: int) -> list[str]:
    """Labels by place in a list, from 0 as in pointers and warnings."""
    return [f"{noun} #{place}" for place in range(count)]


def labels(items: Sequence[Named], noun: str) -> list[str]:
    """Each item's name, or else its place."""
    return or_numbered([item.name for item in items], noun)


def or_numbered(names: Sequence[str | None], noun: str) -> list[str]:
    return [name or f"{noun} #{place}" for place, name in enumerate(names)]
