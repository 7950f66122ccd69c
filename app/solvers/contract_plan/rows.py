"""The few distinct rows under a period's many cells."""

import numpy as np

from app.arrays import Flags
from app.solvers.contract_plan.problem import Rows
from app.solvers.desk.cells import Cells
from app.solvers.desk.inputs import Days, Terms


def rows_of(terms: Terms, days: Days, slots: int, is_on: Flags) -> Rows:
    """`is_on` is (products, days). Periods in which products deliver in one proportion are alike."""
    cells = [Cells.of(charge, days, slots) for charge in terms.charges]
    known: dict[int, dict[tuple[float, ...], int]] = {one.blocks: {} for one in cells}
    kinds, sizes = [], [np.zeros(0)]
    for one in cells:
        counts = np.add.reduceat(is_on.T.astype(np.float64), one.starts, axis=0)
        size, own = counts.max(axis=1, initial=1.0), known[one.blocks]
        kinds.append([own.setdefault(tuple(mix), len(own)) for mix in (counts / size[:, None]).tolist()])
        sizes.append(size.repeat(one.blocks))
    counted = np.cumsum([0, *(blocks * len(own) for blocks, own in known.items())])
    first = dict(zip(known, counted, strict=False))
    rows = [
        (first[one.blocks] + one.blocks * np.array(kind)[:, None] + np.arange(one.blocks)).ravel()
        for one, kind in zip(cells, kinds, strict=True)
    ]
    mixes = {blocks: np.array(list(own)).reshape(len(own), len(is_on)) for blocks, own in known.items()}
    return Rows(np.concatenate([np.zeros(0, np.int64), *rows]), np.concatenate(sizes), mixes)
