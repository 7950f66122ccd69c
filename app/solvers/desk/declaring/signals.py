"""What is published about a day before it is declared, laid out on the history's slots."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.language import say, say_count
from app.schemas.base import Limits, listed, require_size
from app.schemas.errors import pointer_to
from app.schemas.outlook import Signals, hindsight_doubt
from app.solvers.desk.calendar import days_of, iso
from app.solvers.desk.inputs import Days
from app.solvers.desk.tables import Grid, dimensions

MOST_SIGNALS = 20
# With fewer past days that have signals, nothing is fitted.
LEAST_DAYS = 7
# A variation below this share of a signal's size is rounding, and a correlation above ALIKE is a copy.
STILL, ALIKE = 1e-9, 1 - 1e-6
_TIMES_USUAL = 8


@dataclass(frozen=True)
class SignalTables:
    """`features` is (2 × signals, days, slots): each signal, then each one's change since the day before."""

    names: list[str]
    days: Days
    features: Floats
    # The signals whose own slots are not the history's.
    resampled: list[str]

    def rows_of(self, days: Days) -> tuple[Integers, Flags]:
        """Some row for each of the days, and whether it is that day's."""
        rows = np.searchsorted(self.days, days).clip(max=len(self.days) - 1)
        return rows, self.days[rows] == days


def signals_of(signals: Signals | None, slots: int, scenarios: int, limits: Limits) -> SignalTables | None:
    """The spec's signals, checked. A day is decided from so many `scenarios`."""
    if signals is None or not signals.values:
        return None
    count, at = len(signals.values), "/signals/values"
    require_size(count, MOST_SIGNALS, at, say("the number of signals"))
    written = {pointer_to(("signals", "values", name)): value for name, value in signals.values.items()}
    grids = {key: Grid.of(value, key, limits) for key, value in written.items() if dimensions(value) == 2}  # type: ignore[arg-type]
    grid = next(iter(grids.values()), Grid(len(signals.dates or [0]), slots, at))
    cells = count * max(grid.days, scenarios) * slots
    require_size(cells, limits.market_cells // 2, at, say("the number of signals × days × slots"))
    days, tables = days_of(signals, grid, "/signals"), []
    for key, value in written.items():
        own = grids[key].slots if key in grids else len(value) if isinstance(value, list) else slots
        is_as_long = key not in grids or grids[key].days == grid.days
        tables.append((Grid(grid.days, own, key) if is_as_long else grid).rows(value, key))
    values = np.array([np.broadcast_to(_on_slots(table, slots), (grid.days, slots)) for table in tables])
    change = np.diff(values, axis=1, prepend=values[:, :1])
    change[:, 1:][:, np.diff(days).astype(np.int64) > 1] = 0
    resampled = [name for name, table in zip(signals.values, tables, strict=True) if table.shape[1] != slots]
    return SignalTables(list(signals.values), days, np.concatenate([values, change]), resampled)


def _on_slots(table: Floats, slots: int) -> Floats:
    """The mean over each of the day's `slots`, of values that hold through their own slots."""
    own = table.shape[1]
    if own == slots:
        return table
    edges = np.union1d(np.arange(own + 1) * slots, np.arange(slots + 1) * own)
    pieces = table[:, edges[:-1] // slots] * (np.diff(edges) / own)
    return np.add.reduceat(pieces, np.searchsorted(edges, np.arange(slots) * own), axis=1)


def unused_signals() -> dict[str, str]:
    return {"signals_unused": say("The signals are used only with an outlook. Add one, or leave them out.")}


def signal_doubts(signals: SignalTables, decided: Days, windows: Days) -> dict[str, str]:
    """`windows` (days, S) has the past days behind each of the `decided` days."""
    found = {}
    if named := next(filter(None, map(hindsight_doubt, signals.names)), None):
        found["signal_in_hindsight"] = named
    own, has_own = signals.rows_of(decided)
    if (is_lacking := ~has_own).any():
        found["signals_missing"] = say_count(
            "{days} lacks the signals, and was decided without them.",
            "{count} days lack the signals, and were decided without them: {days}.",
            int(is_lacking.sum()),
            days=listed(iso(decided[is_lacking])),
        )
    rows, has = signals.rows_of(windows)
    if (is_thin := (has.sum(axis=1) < LEAST_DAYS) & ~is_lacking).any():
        found["few_signal_days"] = say(
            "The signals were not used for {days}: fewer than {least} of the past days have them, which is "
            "too few to learn from. Give the signals for the history's days too.",
            days=listed(iso(decided[is_thin])),
            least=LEAST_DAYS,
        )
    if signals.resampled:
        found["signals_resampled"] = say(
            "The slots of {names} are not the history's. The values were averaged or repeated to fit.",
            names=listed(f'"{name}"' for name in signals.resampled),
        )
    used = np.unique(rows[has])
    if len(used) < LEAST_DAYS:
        return found
    return found | _idle(signals, used) | _out_of_range(signals, np.union1d(used, own[~is_lacking]))


def _out_of_range(signals: SignalTables, rows: Integers) -> dict[str, str]:
    """A day that dwarfs all but a few of the others, as where the unit changes."""
    peaks = np.abs(signals.features[: len(signals.names), rows]).max(axis=2)
    usual = np.quantile(peaks, 0.75, axis=1, keepdims=True)
    if not len(found := np.argwhere((peaks > _TIMES_USUAL * usual) & (usual > 0))):
        return {}
    detail = say(
        'On {day} the signal "{name}" is more than {times} times its usual size. Check that its unit does '
        "not change.",
        day=str(signals.days[rows[found[-1, 1]]]),
        name=signals.names[found[-1, 0]],
        times=_TIMES_USUAL,
    )
    return {"signal_out_of_range": detail}


def _idle(signals: SignalTables, rows: Integers) -> dict[str, str]:
    names, values = [f'"{name}"' for name in signals.names], signals.features[: len(signals.names), rows]
    moves = (values - values.mean(axis=1, keepdims=True)).reshape(len(names), -1)
    varies = moves.std(axis=1) > STILL * np.abs(values).max(axis=(1, 2))
    found, gram = {}, moves @ moves.T
    if not varies.all():
        found["constant_signal"] = say(
            "A signal that is the same on every day says nothing, and had no effect: {names}.",
            names=listed(names[one] for one in np.flatnonzero(~varies)),
        )
    for one, other in combinations(np.flatnonzero(varies), 2):
        if abs(gram[one, other]) > ALIKE * np.sqrt(gram[one, one]) * np.sqrt(gram[other, other]):
            found["identical_signals"] = say(
                "The signals {one} and {other} move exactly alike, and count as one. Check their columns.",
                one=names[one],
                other=names[other],
            )
    return found
