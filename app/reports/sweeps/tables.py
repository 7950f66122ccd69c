"""A sweep's tables: a row for each point, and one for each value inside an array or an object."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import orjson

from app.language import current, for_people, say, say_count
from app.reports.surroundings import STATUSES
from app.reports.sweeps.variables import Glossary, Variable, is_numbers
from app.reports.tables import Cell, Column, Table
from app.reports.wording import coded
from app.schemas.errors import pointer_to
from app.schemas.sweeps import Sweep

_LONGEST_JSON = 200


def points_table(sweep: Sweep, varied: list[Variable], collected: list[Variable]) -> Table:
    def columns(variables: list[Variable]) -> list[Column]:
        return [Column(one.pointer, _cells(one.values), one.unit, title=one.name) for one in variables]

    rows, told = sweep.rows, str if current() == "en" else for_people
    return Table(
        "points",
        say("Points"),
        [
            Column("point", range(len(rows))),
            *columns(varied),
            Column("status", [coded(row.status, STATUSES) for row in rows]),
            *columns(collected),
            Column(
                "error",
                [row.error and f"{row.error.code}: {told(row.error.detail)}" for row in rows],
                title=say("cause of failure"),
            ),
            Column("run_id", [row.run_id for row in rows]),
        ],
    )


def contents_table(name: str, title: str, variables: list[Variable], glossary: Glossary) -> Table:
    """What the arrays and objects hold. `index` is the place in an array of numbers."""
    leaves = [
        (point, pointer, leaf)
        for variable in variables
        for point, value in enumerate(variable.values)
        if isinstance(value, list | dict)
        for pointer, leaf in _leaves(variable.pointer, value)
    ]
    sizes = [len(leaf) if isinstance(leaf, list) else 1 for *_, leaf in leaves]
    unit_of = {pointer: glossary.unit(pointer) for pointer in {pointer for _, pointer, _ in leaves}}

    def repeated(cells: list[Any]) -> Any:
        return np.array(cells, dtype=object).repeat(sizes)

    columns = [
        Column("point", repeated([point for point, *_ in leaves])),
        Column("pointer", repeated([pointer for _, pointer, _ in leaves])),
        Column(
            "index",
            (i for *_, leaf in leaves for i in (range(len(leaf)) if isinstance(leaf, list) else [None])),
        ),
        Column(
            "value", (cell for *_, leaf in leaves for cell in (leaf if isinstance(leaf, list) else [leaf]))
        ),
        Column("unit", repeated([unit_of[pointer] for _, pointer, _ in leaves])),
    ]
    return Table(name, title, columns)


def _leaves(pointer: str, value: Any) -> Iterator[tuple[str, Any]]:
    if is_numbers(value) or not isinstance(value, list | dict):
        yield pointer, value
    else:
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(pointer + pointer_to([key]), inner)


def _cells(values: list[Any]) -> list[Cell]:
    """Arrays and objects as JSON, or, unless all are short, by their size."""
    texts = {
        point: orjson.dumps(value) for point, value in enumerate(values) if isinstance(value, list | dict)
    }
    short = all(len(text) <= _LONGEST_JSON for text in texts.values())
    cells = list(values)
    for point, text in texts.items():
        size = say_count("{count} item (own table)", "{count} items (own table)", len(values[point]))
        cells[point] = text.decode() if short else size
    return cells
