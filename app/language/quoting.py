"""Users' own text stands in double quotes in a message, and no rewording may touch it."""

import re
from collections.abc import Callable

# A name may hold quotes itself. One that directly follows a word cannot open the next name, so it joins.
QUOTED = r'"[^"]*"(?:"|[^"]*[A-Za-z0-9.)]")*'
_QUOTED = re.compile(f"({QUOTED})")


def masked(text: str) -> str:
    """The text at its own length, with nothing left of what stands in quotes."""
    return _QUOTED.sub(lambda found: "_" * len(found[0]), text)


def outside_quotes(change: Callable[[str], str], text: str) -> str:
    parts = _QUOTED.split(text)
    parts[::2] = map(change, parts[::2])
    return "".join(parts)
