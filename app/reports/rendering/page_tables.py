"""Tables as a page shows them: their first rows, with times for numbers of slots, and rounded alike."""

from typing import Any, NamedTuple

from app.language import say
from app.reports.description import Breakdown
from app.reports.tables import Cell, Column, Table
from app.reports.wording import decimals, in_large_units, number, shortened

_MOST_ROWS, _FIRST_ROWS = 100, 12
_WIDEST_CELL, _WIDEST_UNBROKEN = 240, 16
# A number this small beside others of its unit is a solver's rounding, and is shown as 0.
NOISE = 1e-8


class _Cells(NamedTuple):
    """`kind` is a class of the style sheet: "n" for numbers, "w" for words that stay on one line."""

    name: str
    unit: str
    kind: str
    texts: list[str]


def shown_table(table: Table) -> dict[str, Any]:
    shown = table.rows if table.rows <= _MOST_ROWS else _FIRST_ROWS
    cells = {column: column.cells(0, shown) for column in _in_page_order(table)}
    sizes = {column: max(map(abs, _numbers(own)), default=0) for column, own in cells.items()}
    columns = []
    for column, own in cells.items():
        alike = [size for other, size in sizes.items() if other.unit == column.unit]
        largest = max(alike)
        # A table's sums are read side by side, so they share the unit that suits its smallest column. Sums to
        # the cent stay as they are.
        smallest = min((size for size in alike if size > NOISE * largest), default=0)
        is_exact = any(other.places is not None for other in sizes if other.unit == column.unit)
        factor, unit = in_large_units(0 if is_exact else smallest, column.unit)
        if factor != 1:
            own = [cell if cell is None or isinstance(cell, str) else cell / factor for cell in own]
        noise = NOISE * largest / factor if unit else 0
        places = _places(_numbers(own), noise) if column.places is None else column.places
        texts = [_text(cell, places, column.bare) for cell in own]
        if any(texts):
            is_short = max(map(len, texts)) <= _WIDEST_UNBROKEN
            columns.append(_Cells(column.title, unit, "n" if _numbers(own) else "w" * is_short, texts))
    return {"name": table.name, "title": table.title, "rows": table.rows, "shown": shown, "columns": columns}


def shown_breakdown(money: Breakdown) -> dict[str, Any]:
    """Each item's numbers, and a bar within 0 to 100: of its amount, or of its lead over the baseline."""
    items = [*money.items, money.sum]
    rows = [[i.amount, i.baseline, i.amount - i.baseline] if money.sides else [i.amount] for i in items]
    size = max(abs(value) for row in rows for value in row)
    rows = [[value if abs(value) > NOISE * size else 0.0 for value in row] for row in rows]
    ends = [row[-1] for row in rows]
    factor, unit = in_large_units(max(map(abs, ends)) or size, money.unit)
    places = _places([value / factor for row in rows for value in row], 0)
    low, high = min(0, *ends), max(0, *ends)
    across = 100 / (high - low or 1)
    lines = [
        {
            "label": item.label,
            "texts": [number(value / factor, places) for value in row],
            "left": round((min(row[-1], 0) - low) * across, 2),
            "width": round(abs(row[-1]) * across, 2),
            "kind": "less" if row[-1] < 0 else "more",
        }
        for item, row in zip(items, rows, strict=True)
    ]
    headings = [*money.sides, say("Difference")] if money.sides else [say("Amount")]
    return {"unit": unit, "headings": headings, "lines": lines}


def _in_page_order(table: Table) -> list[Column]:
    return [
        shown
        for column in table.columns
        if not column.stands_for
        for shown in [other for other in table.columns if other.stands_for == column.name] or [column]
    ]


def _numbers(cells: list[Cell]) -> list[float]:
    return [c for c in cells if isinstance(c, int | float) and not isinstance(c, bool) and c == c]


def _places(numbers: list[float], noise: float) -> int | None:
    """The decimal places that a column shares, so that its digits line up. None where all are tiny."""
    size = max(map(abs, numbers), default=0)
    if size <= min(noise, 0.5):
        return 0
    if size < 1e-5:
        return None
    most = max(decimals(size), 2 if size < 1e5 else 0)
    return next(n for n in range(most + 1) if all(round(x, n) == round(x, most) for x in numbers))


def _text(cell: Cell, places: int | None, bare: bool) -> str:
    if isinstance(cell, bool):
        return say("yes") if cell else say("no")
    if cell is None or isinstance(cell, str):
        return shortened(cell or "", _WIDEST_CELL)
    return number(cell, places).replace(",", "") if bare else number(cell, places)
