"""Columns of dates, times of day, or both, in all the ways that they are written."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from operator import getitem
from typing import Any

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.datasets.times.dates import Doubt, read_dates, split_date
from app.schemas.datasets import DAY_MINUTES

_MORNING, _AFTERNOON = "上午|午前|오전", "下午|午後|오후"
_CLOCK = (
    rf"({_MORNING}|{_AFTERNOON})? ?(\d\d?)([ab]?):(\d\d?)(?::(\d\d?(?:[.,]\d+)?))?(?!\d)"
    r"(?: ?([ap])\.? ?m\b\.?)?"
    r"(?: ?\(?(?!to\b|bis\b)([a-z]{1,4}(?![a-z])|\*)\)?)?"
    r"(?: ?([-+])(\d\d?)(?::?(\d\d))?(?![\d:.-]|/\d\d?/| ?[ap]\.?m|[ 年][a-z\d]))?"
)
_CLOCK_PARTS = re.compile(_CLOCK)
_WHOLE_CLOCK = re.sub(r"(?<!\\)\((?!\?)", "(?:", _CLOCK)  # the same, capturing nothing
_UNTIL = r" ?(?:-|~|/|to|bis|至|到|à) ?\w.*"
# A line's date, its clock, a mark that a range's end follows, and a date that follows the clock.
_LINE = re.compile(rf"^(.*?)(?:(?<!\d)({_WHOLE_CLOCK})(?:(?={_UNTIL})(.).*|(.*)))?$", re.M)
_ALL_NINES = str.maketrans("012345678", "9" * 9)
_COMPACT_DATE = r"(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d"
_DATE = r"\d+[-/.]\w+[-/.]\d+|\d+年\d+月\d+日"
# Times that are written without a colon, and the same with one.
_WITH_COLON = [
    (re.compile(pattern, re.M), replacement)
    for pattern, replacement in (
        (r"(?<![\d:])(\d\d?) ?[时時点h시] ?(\d\d?)(?:[分분](?:\d\d?秒)?|\b)", r"\1:\2"),
        (r"(?<![\d:])(\d\d?) ?(?:[时時点시]台?|h\b|uhr)", r"\1:00"),
        (r"(?<![\d:.])(\d\d?) ?([ap]\.?m\b)", r"\1:00 \2"),
        (rf"^({_COMPACT_DATE})[t _:-]?([0-2]\d)([0-5]\d)(?:00)?(?![\d:])", r"\1 \2:\3"),
        (rf"^({_DATE}|{_COMPACT_DATE})[t _]([0-2]\d)([0-5]\d)(?![\d:])", r"\1 \2:\3"),
        (rf"^({_DATE}),? (?:klo? )?(\d\d?)\.(\d\d)(?:\.00)?", r"\1 \2:\3"),
        (
            rf"^((?:{_DATE}),?[t _]|{_COMPACT_DATE}[t _]?)(?:he? ?|klo?\.? )?(\d\d?)(?=[zabx*]?$| ?[-+] ?\d)",
            r"\1 \2:00",
        ),
        (r"^([01]\d|2[0-3])\.?([0-5][05]) ?[-~] ?([0-2]\d)\.?([0-5]\d)$", r"\1:\2~\3:\4"),
        (r"^([01]?\d|2[0-3]) ?[-~] ?(\d\d?)(?::00)?$", r"\1:00~\2:00"),
        (rf"^({_DATE}) ?(?: - |~| to |至).*", r"\1"),
    )
]
# A zone's name after an offset adds nothing to it.
_ZONE_NAME = re.compile(r"(?<=\d)(?:\[[a-z_/]+\]| \([a-z ]+ time\))")
_UTC = ("z", "utc", "gmt")
# What marks the second pass through a repeated hour: a sign, or the name of a winter time.
_SECOND_PASS = re.compile(r"b|x|\*|dst|[cewm]et|mez|gmt|[a-z]{0,2}[ecmpazk]st")
_SUMMER_TIME = re.compile(r"[cewm]est")


@dataclass(frozen=True)
class Stamps:
    """What each cell of a column says; NaN for what it does not."""

    day: Floats
    minute: Floats
    offset: Floats  # minutes ahead of UTC
    second_pass: Flags
    ranges: bool  # the cells give a slot's start and its end; only the start is kept
    doubt: Doubt | None = None


def looks_like_time(cell: str) -> bool:
    """Whether a cell has the form of a date, a time or both, be it a valid one or not."""
    if not re.fullmatch(r"[^\d;|]*\d[^;|]*", cell):
        return False
    before, clock, _, after = _LINE.findall(_tidy(cell.replace("\n", " ")))[0]
    date = _date_text(before, after)
    return split_date(date) is not None if date else bool(clock)


def read_stamps(text: str, order: str | None) -> Stamps:
    """Read a column with a line for each cell. Each distinct date and clock is parsed only once."""
    lines, codes = distinct(text.split("\n"))
    before, clocks, until, after = _cut(_tidy("\n".join(lines)))
    date_texts, date_codes = distinct(list(map(_date_text, before, after)) if any(after) else before)
    days, doubt = read_dates([date.strip() for date in date_texts], order)
    clock_texts, clock_codes = distinct(clocks)
    minute, offset, second_pass = np.array([_read_clock(clock) for clock in clock_texts])[clock_codes].T
    day = days[date_codes]
    # A cell that is wrong in one half says nothing at all.
    bad_date = np.array([bool(date.strip()) for date in date_texts])[date_codes] & np.isnan(day)
    bad = bad_date | (np.array(list(map(bool, clock_texts)))[clock_codes] & np.isnan(minute))
    day[bad] = minute[bad] = np.nan
    ranges = sum(map(bool, until)) > len(until) / 2
    if _offsets_are_ends(minute, offset):
        ranges, offset = True, np.full_like(offset, np.nan)
    return Stamps(day[codes], minute[codes], offset[codes], second_pass[codes] == 1, ranges, doubt)


def distinct(texts: Sequence[str]) -> tuple[list[str], Integers]:
    """The distinct texts, and which of them each one is."""
    codes = {text: code for code, text in enumerate(dict.fromkeys(texts))}
    return list(codes), np.fromiter(map(codes.__getitem__, texts), np.int64, len(texts))


def _cut(text: str) -> list[list[str]]:
    """Each group of _LINE for each line. Lines that differ only in their digits are cut alike."""
    lines = text.split("\n")
    shapes, codes = distinct(text.translate(_ALL_NINES).split("\n"))
    matches = [_LINE.fullmatch(shape) for shape in shapes]
    order = codes.tolist()
    groups: list[Any] = []
    for group in range(1, _LINE.groups + 1):
        cuts = [slice(*match.span(group)) if match else slice(0) for match in matches]
        is_empty = all(cut.start == cut.stop for cut in cuts)
        groups.append(
            [""] * len(lines) if is_empty else list(map(getitem, lines, map(cuts.__getitem__, order)))
        )
    return groups


def _date_text(before: str, after: str) -> str:
    return f"{before} {after}".strip(" ,[]")


def _tidy(text: str) -> str:
    if not text.isascii():
        text = re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", text)).replace("〜", "~")
    text = text.lower()
    if "]" in text or "time)" in text:
        text = _ZONE_NAME.sub("", text)
    for mark in ("\t", '="', '"', "'", "\u200b", "\u200e"):
        text = text.replace(mark, " ")
    while "  " in text:
        text = text.replace("  ", " ")
    text = text.replace(" \n", "\n").replace("\n ", "\n").strip(" ")
    if text.count(":") <= text.count("\n") / 2 or re.match(r"\d{8}:", text):
        for pattern, replacement in _WITH_COLON:
            text = pattern.sub(replacement, text)
    return text


def _read_clock(text: str) -> tuple[float, float, bool]:
    """The minute of the day, the offset from UTC, and whether it is marked as an hour's second pass."""
    found = _CLOCK_PARTS.fullmatch(text)
    if found is None:
        return np.nan, np.nan, False
    half, hours, letter, minutes, seconds, meridiem, zone, sign, ahead, ahead_minutes = found.groups("")
    hour, second = int(hours), float(seconds.replace(",", ".") or 0)
    if (half or meridiem) and hour <= 12:
        hour = hour % 12 + (12 if meridiem == "p" or re.fullmatch(_AFTERNOON, half) else 0)
    minute = hour * 60 + int(minutes) + second / 60
    if int(minutes) > 59 or second > 60 or minute > DAY_MINUTES + 60:
        minute = np.nan
    offset = 0 if zone in _UTC else np.nan
    if sign:
        offset = int(f"{sign}1") * (int(ahead) * 60 + int(ahead_minutes or 0))
    mark = letter or zone
    return minute, offset, bool(_SECOND_PASS.fullmatch(mark) and not _SUMMER_TIME.fullmatch(mark))


def _offsets_are_ends(minute: Floats, offset: Floats) -> bool:
    """In "04:00-05:00" the tail may be an offset or a range's end. An end moves with the start."""
    both = np.isfinite(minute + offset) & (offset <= 0)
    _, counts = np.unique((-offset[both] - minute[both]) % DAY_MINUTES, return_counts=True)
    return len(np.unique(offset[both])) > 1 and bool(counts.max() > 0.6 * both.sum())
