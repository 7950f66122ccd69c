"""Fields by the labels that forms and reports give them, in place of their names and pointers."""

import re
from encodings.aliases import aliases

from app.language.quoting import QUOTED, outside_quotes
from app.language.speech import current, say

POINTER = r"(?<![A-Za-z0-9_./²)%])/(?!v1/)[a-z][a-z0-9_]*(?:/[A-Za-z0-9_*]+)*"
# Such as price_cap or gas.amount, but no part of a path, a query, a file's name or a quoted choice.
_BARE_NAME = (
    r"(?<![A-Za-z0-9_./\\'`=-])(?:(?:wholesale|gas|iga|gradient|thermal|switching)\.[a-z_]*[a-z]"
    r"|[a-z]+(?:_[a-z]+)+)(?![A-Za-z0-9_/\\'`=-]|\.\w)"
)
_FIELD = re.compile(f"({POINTER})|{_BARE_NAME}")
# Names in a list differ, so a person needs no place beside one.
_PLACE_OF_A_NAME = re.compile(rf"({QUOTED})(?: \(/[a-z_]+/\d+\))?")
_ENCODINGS = frozenset(aliases.values())
_SPELT = {
    "day ahead": "day-ahead",
    "real time": "real-time",
    "time of use": "time-of-use",
    "pv": "PV",
    "cvar": "CVaR",
    "iga": "IGA",
    "min": "minimum",
    "max": "maximum",
}
_RESPELT = re.compile(rf"\b(?:{'|'.join(_SPELT)})\b")


def english_label(name: str) -> str:
    """Such as "day-ahead price" for `day_ahead_price`. The catalogues translate this."""
    return _RESPELT.sub(lambda found: _SPELT[found[0]], name.replace("_", " "))


def label(name: str) -> str:
    return say(english_label(name))


def place(pointer: str) -> str:
    """Such as "contracts #0 › price". Items count from 0, as in pointers."""
    # Signals are the one thing that users name by a key.
    fields, mark, signal = pointer.partition("/signals/values/")
    steps = [
        f" #{step}" if step.isdigit() else f" › {label(step)}"
        for step in (f"{fields}/signals" if mark else fields).split("/")[1:]
        if step != "*"
    ]
    steps += [f" #{step}" if step.isdigit() else f" › {step}" for step in signal.split("/") if step]
    return "".join(steps).removeprefix(" › ")


def with_labels(message: str) -> str:
    """The message with a label for each pointer and field name. Users' names, in quotes, are left alone."""
    return outside_quotes(lambda text: _FIELD.sub(_labelled, text), _PLACE_OF_A_NAME.sub(r"\1", message))


def _labelled(found: re.Match[str]) -> str:
    pointer, name = found[1], found[0]
    shown = place(pointer or "/" + name.replace(".", "/"))
    if not pointer and (name in _ENCODINGS or (current() != "en" and shown.isascii())):
        return name
    return say("“{label}”", label=shown)
