"""Which rows make up a header, and the names that they give the columns."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from app.datasets import words

Row = tuple[str, ...]

_LONGEST_NAME = 300
_UNSEEN = re.compile("[\0-\x1f\u200b\ufeff]")


def names_time(label: str) -> bool:
    kinds = (words.DATE, words.TIME, words.HOUR, words.SLOT)
    return len(label) < 40 and not label.endswith((":", "：")) and any(kind.within(label) for kind in kinds)


def names_clock(name: str) -> bool:
    """Whether a name is that of a column of times, and not of a quantity such as "Load per hour (MW)"."""
    is_named = names_time(name) or words.START.is_all_of(name)
    return is_named and not words.POWER_UNIT.search(words.folded(name)) and "wh" not in name.lower()


def continues_header(upper: Row, lower: Row, anchor: int, figures: list[int]) -> bool:
    """Whether the row above a header's top row belongs to the header, rather than being a title."""
    over = [upper[column] for column in figures if column != anchor and upper[column]]
    under = [words.folded(lower[column]) for column in figures if column != anchor and lower[column]]
    corner = upper[anchor]
    if not over or corner.endswith((":", "：")) or corner.startswith("#"):
        return False
    if not corner:
        return not any(upper[:anchor]) or names_time(" ".join(upper[:anchor]))
    needs_more = len(set(under)) < len(under) or all(map(words.UNIT.fullmatch, under))
    if needs_more or not lower[anchor] or lower[anchor] == corner:
        return True
    return len(over) == len(under) and (len(over) > 2 or not names_time(lower[anchor]))


def cleaned(label: str) -> str:
    return " ".join(_UNSEEN.sub(" ", label).split())


def column_names(header: list[Row], width: int) -> list[str]:
    """A name for each column: its labels from top to bottom, and a number if that name is taken."""
    rows = dict.fromkeys([_spread(upper, lower) for upper, lower in pairwise(header)] + header[-1:])
    names: dict[str, None] = {}
    uses: Counter[str] = Counter()
    for column in range(width):
        cells = [cleaned(row[column]) for row in rows]
        # A repeated word is a merged cell, but 15 over 15 is an hour and its minutes.
        labels = [cell for at, cell in enumerate(cells) if cell.isdecimal() or cell not in cells[:at]]
        name = stem = (
            " ".join(label for label in labels if label.strip("-–—"))[:_LONGEST_NAME]
            or f"column {column + 1}"
        )
        while name in names:
            uses[stem] += 1
            name = f"{stem} ({uses[stem] + 1})"
        names[name] = None
    return list(names)


def _spread(upper: Row, lower: Row) -> Row:
    """A merged cell has its text only on the left: repeat it over the labels that it spans."""
    if any(left and left == right for left, right in pairwise(upper)):
        return upper
    uses = Counter(filter(None, lower))
    has_repeats = len(uses) < uses.total()
    spread = list(upper)
    for column in range(1, len(upper)):
        spanned = uses[lower[column]] > has_repeats and not names_time(lower[column - 1])
        if spanned and lower[column - 1] and not upper[column]:
            spread[column] = spread[column - 1]
    return tuple(spread)


def find_name(wanted: str, names: Sequence[str]) -> int | None:
    """The column with this name, or the only one that differs in case, width, spacing or an added unit."""
    if wanted in names:
        return names.index(wanted)
    key, labels = words.folded(wanted), list(map(words.folded, names))
    alike = [column for column, label in enumerate(labels) if label.replace(" ", "") == key.replace(" ", "")]
    alike = alike or [
        column
        for column, label in enumerate(labels)
        if label.startswith(key) and words.UNIT.fullmatch(label.removeprefix(key).strip())
    ]
    # A customer's one series is "A value" if split_by was given, and "A" if it was found.
    bare = key.removesuffix(" value")
    alike = alike or [column for column, label in enumerate(labels) if label.removesuffix(" value") == bare]
    return alike[0] if len(alike) == 1 else None
