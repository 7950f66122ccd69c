"""Filling in a sentence in the reader's language."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal

from app.language.catalogue import translations

Language = Literal["en", "zh"]

_current: ContextVar[Language] = ContextVar("language", default="en")
_DIGITS = 6


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    token = _current.set(language)
    try:
        yield
    finally:
        _current.reset(token)


def current() -> Language:
    return _current.get()


def phrase(template: str) -> str:
    """Marks a constant for translation. Pass it to `say` where it is used."""
    return template


def say(template: str, /, **values: Any) -> str:
    """The sentence with its blanks filled, as by `str.format`. A float with no format is `ordinary`."""
    if (language := _current.get()) != "en":
        template = translations(language).get(template, template)
    if not values:
        return template
    return template.format_map({k: _Float(v) if isinstance(v, float) else v for k, v in values.items()})


def say_count(one: str, several: str, count: int, /, **values: Any) -> str:
    """The sentence for this count, which also fills the blank `{count}`."""
    return say(one if count == 1 else several, count=f"{count:,}", **values)


def ordinary(value: float) -> str:
    """A number as people write it: 5,300,530 and 0.0125. Only the absurdly large or small get an exponent."""
    size = abs(value)
    if not 1e-7 <= size < 1e15:
        return f"{value + 0.0:.{_DIGITS}g}"
    places = max(0, _DIGITS - 1 - math.floor(math.log10(size)))
    digits = f"{value:,.{places}f}"
    return digits.rstrip("0").rstrip(".") if places else digits


class _Float(float):
    def __format__(self, form: str) -> str:
        return super().__format__(form) if form else ordinary(self)
