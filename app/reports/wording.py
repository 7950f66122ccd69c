"""Numbers, units and names as a reader sees them."""

import math
import re
import unicodedata
from collections.abc import Sequence

from app.schemas.base import COUNT, ENERGY, MONEY, RATIO, Named, Units

PERCENT = "%"
_DIGITS = 4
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
        self.energy, self.money = (units.energy, units.currency) if units else (ENERGY, MONEY)
        self.price = f"{self.money}/{self.energy}"

    def of(self, unit: str) -> str:
        """A unit as the schemas state it, such as "currency/energy²"."""
        if unit in (RATIO, COUNT, "none") or unit.startswith(("as ", "that ")):
            return ""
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


def amount(value: float, unit: str) -> str:
    return f"{number(value)} {unit}".rstrip()


def percent(share: float) -> str:
    return f"{number(float(f'{100 * share:.3g}'))}{PERCENT}"


def span(low: float, high: float, unit: str) -> str:
    """ "3 to 5 MWh", or "3 MWh" when the ends read alike."""
    return amount(high, unit) if number(low) == number(high) else f"{number(low)} to {amount(high, unit)}"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def numbered(noun: str, count: int) -> list[str]:
    """Labels by place in a list, from 0 as in pointers and warnings."""
    return [f"{noun} #{place}" for place in range(count)]


def labels(items: Sequence[Named], noun: str) -> list[str]:
    """Each item's name, or else its place."""
    return [item.name or label for item, label in zip(items, numbered(noun, len(items)), strict=True)]
