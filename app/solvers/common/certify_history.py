"""For certificates: holds the tables that a model works on to the history in its spec."""

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.schemas.history import History
from app.solvers.base import check
from app.solvers.common.residuals import mismatch

_TOLERANCE = 1e-9


def history_check(history: History, tables: dict[str, Floats]) -> Check:
    """Each table (days, periods) is the spec's, with curtailment estimated and the slots folded."""
    # Each table, and the size of the terms that cancel in it.
    stated: dict[str, tuple[Floats, Floats | float]] = {
        name: (np.array(rows), 0.0)
        for name in ("load", "curtailed", "spot_price", "surplus_price")
        if (rows := getattr(history, name)) is not None
    }
    if system := history.system:
        clean, outlets = np.array(system.clean_output), np.add(system.load, system.export_limit)
        room = outlets - sum(plant.capacity * (1 - plant.turndown) for plant in system.thermal)
        stated["curtailed"] = clean - room.clip(0, clean), clean + outlets
    if stated.keys() != tables.keys():
        return check("history_recomputed", 1, _TOLERANCE)
    errors = [0.0]
    for name, (table, size) in stated.items():
        if history.periods:
            fold = np.mean if name.endswith("price") else np.sum
            table, size = (
                np.column_stack([fold(each[:, period.slots], axis=1) for period in history.periods])
                for each in (table, np.abs(table) + size)
            )
        if not np.array_equal(tables[name], table):
            errors.append(mismatch(tables[name], table, size=size).max())
    return check("history_recomputed", np.max(errors), _TOLERANCE)
