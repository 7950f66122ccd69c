"""Checks a history and lays it out as arrays, with curtailment estimated and slots folded."""

import numpy as np

from app.arrays import Floats
from app.language import say, say_count
from app.schemas.base import Limits, require_size, unique_names
from app.schemas.errors import SpecError
from app.schemas.history import History, HistoryPeriod, PowerSystem
from app.schemas.series import table_array, with_remedy

# Arrays of shape (days, slots) by field name: "load", and whichever of "curtailed", "spot_price"
# and "surplus_price" the history has.
Tables = dict[str, Floats]

_PRICES = ("spot_price", "surplus_price")


def history_tables(history: History, pointer: str, limits: Limits) -> Tables:
    """The folded tables of the history that stands at `pointer` in a spec, or a SpecError."""
    shape = len(history.load), len(history.load[0])
    require_size(shape[0] * shape[1], limits.cells, f"{pointer}/load", say("the number of days × slots"))
    tables = {"load": table_array(history.load, f"{pointer}/load")}
    if history.system is not None:
        if history.curtailed is not None:
            raise SpecError(
                f"{pointer}/system", say("give either curtailed or system to estimate it, not both")
            )
        tables["curtailed"] = _estimate_curtailed(history.system, shape, pointer)
    for name in ("curtailed", *_PRICES):
        if (rows := getattr(history, name)) is not None:
            tables[name] = _shaped_like_load(rows, shape, pointer, name)
    if history.periods is None:
        return tables
    _require_partition(history.periods, shape[1], f"{pointer}/periods")
    return _fold(tables, history.periods)


def _shaped_like_load(rows: list[list[float]], shape: tuple[int, int], pointer: str, name: str) -> Floats:
    at, (days, slots) = f"{pointer}/{name}", shape
    if len(rows) != days:
        raise SpecError(
            at,
            say(
                "{table} has {count} days, but {history}/load has {days}",
                table=at,
                count=len(rows),
                history=pointer,
                days=days,
            ),
        )
    for day, row in enumerate(rows):
        if len(row) != slots:
            raise _other_length(f"{at}/{day}", len(row), pointer, slots)
    return np.array(rows, dtype=np.float64)


def _other_length(at: str, count: int, history: str, slots: int) -> SpecError:
    cause = say(
        "{series} has {count} values, but {history}/load/0 has {slots}",
        series=at,
        count=count,
        history=history,
        slots=slots,
    )
    return SpecError(at, with_remedy(cause, count, slots))


def _estimate_curtailed(system: PowerSystem, shape: tuple[int, int], pointer: str) -> Floats:
    """clip(clean_output + Σ (1 − turndown)·capacity − load − export_limit, 0, clean_output)."""
    unique_names(system.thermal, f"{pointer}/system/thermal")
    clean = _shaped_like_load(system.clean_output, shape, pointer, "system/clean_output")
    load = _shaped_like_load(system.load, shape, pointer, "system/load")
    export = np.asarray(system.export_limit, dtype=np.float64)
    if export.ndim and export.size != shape[1]:
        raise _other_length(f"{pointer}/system/export_limit", export.size, pointer, shape[1])
    must_run = sum((1 - plant.turndown) * plant.capacity for plant in system.thermal)
    excess = clean + must_run - load - export
    # Where supply and demand balance, rounding must not pass for curtailment: scaling would blow it up.
    excess[excess <= 1e-14 * (load + export)] = 0
    return np.minimum(excess, clean)


def _require_partition(periods: list[HistoryPeriod], slots: int, pointer: str) -> None:
    unique_names(periods, pointer)
    owners: dict[int, int] = {}
    for index, period in enumerate(periods):
        for place, slot in enumerate(period.slots):
            at = f"{pointer}/{index}/slots/{place}"
            if slot >= slots:
                raise SpecError(
                    at,
                    say(
                        "is {slot}, but a day's slots are numbered from 0 to {last}",
                        slot=slot,
                        last=slots - 1,
                    ),
                )
            if slot in owners:
                raise SpecError(
                    at,
                    say("slot {slot} is already in {period}", slot=slot, period=f"{pointer}/{owners[slot]}"),
                )
            owners[slot] = index
    if len(owners) < slots:
        first = next(slot for slot in range(slots) if slot not in owners)
        raise SpecError(
            pointer,
            say_count(
                "{count} slot lies in no period: slot {first}",
                "{count} slots lie in no period, the first being slot {first}",
                slots - len(owners),
                first=first,
            ),
        )


def _fold(tables: Tables, periods: list[HistoryPeriod]) -> Tables:
    order = [slot for period in periods for slot in period.slots]
    lengths = np.array([len(period.slots) for period in periods])
    starts = lengths.cumsum() - lengths
    return {
        name: np.add.reduceat(table[:, order], starts, axis=1) / (lengths if name in _PRICES else 1)
        for name, table in tables.items()
    }
