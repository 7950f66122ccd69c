"""The finish of a message that a person reads: its numbers and spaces. No quotes reach here."""

import re
from decimal import Decimal

_EXPONENT = re.compile(r"(?<![A-Za-z0-9_.])\d+(?:\.\d+)?e[+-]\d\d(?![A-Za-z0-9_])")
_LISTS_COMMA = re.compile(r"(?<![a-z]), |, (?![a-z])")
# A report puts dates for the numbers of days, which then need no "第 … 天".
_DATED_DAY = re.compile(r" ?第 (\d{4}-\d\d-\d\d(?:、\d{4}-\d\d-\d\d)*) 天")
_WIDE = "\u4e00-\u9fff"
_MARKS = "，。；：、（）“”"
_NEEDLESS_SPACE = re.compile(f"(?<=[{_WIDE}]) (?=[{_WIDE}])|(?<=[{_MARKS}]) | (?=[{_MARKS}])")
_MISSING_SPACE = re.compile(f"(?<=[{_WIDE}])(?=[A-Za-z0-9])|(?<=[A-Za-z0-9])(?=[{_WIDE}])")


def without_exponents(text: str) -> str:
    """5,300,530 for 5.30053e+06, with every digit kept. Only the absurdly large or small stay."""

    def written_out(found: re.Match[str]) -> str:
        number = Decimal(found[0])
        return f"{number:,f}" if -7 <= number.adjusted() < 15 else found[0]

    return _EXPONENT.sub(written_out, text)


def spaced_as_chinese(text: str) -> str:
    """A template cannot know whether a blank will hold a number, a date, a list or a phrase."""
    text = _DATED_DAY.sub(r" \1 ", _LISTS_COMMA.sub("、", text))
    return _MISSING_SPACE.sub(" ", _NEEDLESS_SPACE.sub("", text))
