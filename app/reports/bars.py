"""Charts that compare named items by one number."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from app.language import say
from app.reports.charts import (
    BLUE,
    MOST_BARS,
    PALETTE,
    Axis,
    Boxes,
    Chart,
    bin_edges,
    from_zero,
    largest,
)
from app.reports.wording import in_large_units, number, paragraph


def bar_chart(
    title: str,
    unit: str,
    names: Sequence[str],
    groups: Mapping[str, ArrayLike],
    *,
    colours: Sequence[str] = PALETTE,
    note: str = "",
) -> Chart:
    """A row for each name, with a bar for each group. Of many names, it shows the largest."""
    values = np.array(list(groups.values()), dtype=np.float64)
    rows = largest(np.nan_to_num(values, nan=-np.inf).max(axis=0), MOST_BARS)
    if len(rows) < len(names):
        note = paragraph(note, say("The {shown} highest of {count:,}.", shown=len(rows), count=len(names)))
    factor, unit = in_large_units(float(np.abs(np.nan_to_num(values)).max(initial=0)), unit)
    values = values / factor
    height = 0.76 / len(groups)
    marks = []
    for place, (label, colour) in enumerate(zip(groups, colours, strict=False)):
        ends, edge = values[place, rows], np.arange(len(rows)) - 0.38 + place * height
        notes = [number(end, None if factor == 1 else 2) for end in ends]
        marks.append(Boxes(0, ends, edge, edge + height, notes=notes, label=label, colour=colour))
    return Chart(title, from_zero(unit), Axis(names=[names[row] for row in rows]), marks, note)


def by_item(title: str, unit: str, noun: str, names: Sequence[str], values: ArrayLike) -> Chart:
    """A bar for each item, or a histogram when they are many. `noun` is their plural."""
    if len(names) <= MOST_BARS:
        return bar_chart(title, unit, names, {"": values})
    numbers = np.asarray(values, dtype=np.float64)
    counts, edges = np.histogram(numbers, bin_edges(numbers, math.isqrt(2 * len(names))))
    boxes = Boxes(edges[:-1], edges[1:], 0, counts, colour=BLUE)
    y = Axis(say("Number of {things}", things=noun), whole=True, including=[0])
    return Chart(title, Axis(unit), y, [boxes])
