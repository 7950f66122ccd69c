"""From a column's text to its numbers, once the decimal mark is known."""

import re
import struct
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
import orjson

from app.arrays import Floats, Integers
from app.datasets import words
from app.datasets.numbers.fast_figures import read_usual
from app.schemas.base import LARGEST

OTHER_MARK = {".": ",", ",": "."}
_PLAIN_FORMS = {
    **dict(zip("０１２３４５６７８９．，＋（）’", "0123456789.,+()'", strict=True)),
    **dict.fromkeys("−–‒－▲△", "-"),
    **dict.fromkeys("\xa0\u2009\u202f\u3000\t", " "),
    **dict.fromkeys('$€£¥￥₹₩\u200b\u200e\ufeff"=', ""),
}
_UNIT_AFTER = re.compile(r"\d ?(%|(?:[A-Za-z]{0,3}/)?[kKMG][wW][hH]?|EUR|USD|元|円) *$", re.M)
_NEGATIVE = re.compile(r"\((.+)\)|(.+)-|- +(.+)")
_EXPONENT = re.compile(r"[-+]?\d+\.\d+[eE][-+]?\d+")
_STRAY_MARK = "`"
_MOST_MISSING_MARKS = 3


class Column(NamedTuple):
    values: Floats
    unread: Integers  # the cells that are neither a number nor a mark for a missing one

    @property
    def is_text(self) -> bool:
        return len(self.unread) > int(np.count_nonzero(~np.isnan(self.values)))


def tidy(text: str) -> str:
    """The column with a line break before each cell, in plain characters and without its unit."""
    text = "\n" + text
    for unusual, plain in _PLAIN_FORMS.items():
        if unusual in text:
            text = text.replace(unusual, plain)
    # A unit that most cells lack may well be another than theirs.
    unit = _UNIT_AFTER.search(text, 0, 500)
    if unit and text.count(unit[1]) > text.count("\n") / 2:
        text = re.sub(rf"{re.escape(unit[1])} *$", "", text, flags=re.M)
    return text


def plain_numbers(text: str) -> Floats:
    """A column that counts hours or days, and so has no thousands separators."""
    return parse_column(tidy(text).replace(",", "."), ".").values


def parse_column(text: str, mark: str) -> Column:
    """Read tidied text. Separators go only where they group thousands, so "1,5" is never 15."""
    values, others, rest = read_usual(text, mark, OTHER_MARK[mark])
    if len(others):
        values[others] = _in_any_form(rest, mark)
    unread = np.flatnonzero(np.abs(values) > LARGEST)
    values[unread] = np.nan
    return Column(values, unread)


def _in_any_form(text: str, mark: str) -> Floats:
    for separator in (OTHER_MARK[mark], " ", "'"):
        if separator in text:
            text = _ungrouped(text, separator, mark)
    # A mark that is left over must not pass for the decimal point.
    text = text.replace(OTHER_MARK[mark], _STRAY_MARK).replace(mark, ".")
    values = _as_json(text)
    if values is None:
        values = np.array(_one_by_one(text.replace("_", "?").split("\n")[1:]))
    return values


def _ungrouped(text: str, separator: str, mark: str) -> str:
    """Drop each separator between groups of three digits, or of two as in India, left of the mark."""
    codes = np.frombuffer(f"\n\n\n\n{text}\n\n\n\n".encode(), np.uint8)
    at = np.flatnonzero(codes == ord(separator))
    starts = at - 4
    near = {distance: codes[4 + distance :].take(starts) for distance in range(-4, 5)}
    digit = {distance: (code >= ord("0")) & (code <= ord("9")) for distance, code in near.items()}
    three_follow = digit[3] & ~digit[4] & (near[4] != ord("e")) & (near[4] != ord("E"))
    groups = digit[-1] & digit[1] & digit[2] & (three_follow | (near[3] == ord(separator)))
    groups &= digit[-2] | (near[-1] != ord("0"))
    before = np.where(digit[-2], np.where(digit[-3], near[-4], near[-3]), near[-2])
    groups &= (before != ord(mark)) & ~(digit[-2] & digit[-3] & digit[-4])
    if groups.all():
        return text.encode().translate(None, separator.encode()).decode()
    return np.delete(codes, at[groups])[4:-4].tobytes().decode()


def _as_json(text: str) -> Floats | None:
    """A column of plain numbers and a few kinds of missing mark, five times as fast as by `float`."""
    if any(mark in text for mark in "[]{}") or ("e" in text and ("true" in text or "false" in text)):
        return None
    cells = text.replace("\n", ",") + ",0"  # the 0 keeps a lone blank cell from being an empty array
    for _ in range(_MOST_MISSING_MARKS + 1):
        try:
            return _array(orjson.loads(f"[{cells[1:]}]"), "n" in cells)[:-1]
        except orjson.JSONDecodeError as error:
            at = max(min(error.pos, len(cells) - 2), 1)
            cell = cells[cells.rfind(",", 0, at) + 1 : cells.find(",", at)]
        cell = "" if ",," in cells else cell
        if not np.isnan(_unusual(cell)):
            return None
        # Neighbours share a comma, so one pass reaches only every other one.
        cells = cells.replace(f",{cell},", ",null,").replace(f",{cell},", ",null,")
    return None


def _array(numbers: list[float | None], has_null: bool) -> Floats:
    """`struct` converts a list twice as fast as NumPy, but only NumPy takes None for NaN."""
    if has_null:
        return np.fromiter(numbers, np.float64, len(numbers))
    return np.frombuffer(struct.Struct(f"{len(numbers)}d").pack(*numbers)).copy()


def _one_by_one(cells: list[str]) -> list[float]:
    """`extend` keeps what it took before a cell failed, and goes on from the next."""
    values: list[float] = []
    converted: Iterator[float] = map(float, cells)
    unusual = cache(_unusual)
    while len(values) < len(cells):
        try:
            values.extend(converted)
        except ValueError:
            values.append(unusual(cells[len(values)]))
    return values


def _unusual(cell: str) -> float:
    """NaN for a missing value, and infinity for what is no number."""
    cell = cell.strip(" '")
    dotted = cell.replace(_STRAY_MARK, ".")
    if words.folded(dotted) in words.MISSING:
        return np.nan
    if _EXPONENT.fullmatch(dotted):
        return float(dotted)
    if negative := _NEGATIVE.fullmatch(cell):
        cell = "-" + "".join(negative.groups("")).strip()
    try:
        return float(cell)
    except ValueError:
        return np.inf
