"""Fields by the labels that forms and reports give them, in place of their names and pointers."""

import re

from app.language.speech import say

QUOTED = r'"[^"]*"'
POINTER = r"(?<![A-Za-z0-9_./²)%])/(?!v1/)[a-z][a-z0-9_]*(?:/[A-Za-z0-9_*]+)*"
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
    steps = (
        f" #{step}" if step.isdigit() else f" › {label(step)}"
        for step in pointer.split("/")[1:]
        if step != "*"
    )
    return "".join(steps).removeprefix(" › ")


def with_labels(message: str) -> str:
    """The message with a label for each pointer. Users' names, which stand in quotes, are left alone."""
    return re.sub(
        f"{QUOTED}|({POINTER})",
        lambda found: say("“{label}”", label=place(found[1])) if found[1] else found[0],
        message,
    )
