"""Each tested day as a declaration's spec, found as the manual says."""

import numpy as np

from tests.models.desk.reference import dates_of


def days_tested(spec):
    """By date, the spec of what was known before the day, and that of the day as it was."""
    history, lag, window = spec["history"], spec.get("lag", 2), spec.get("window", 28)
    load = np.array(history["load"], dtype=float)
    dates, forecasts, days = dates_of(history, len(load)), {}, {}
    tables = {
        name: np.broadcast_to(history[name], load.shape)
        for name in ("load", "day_ahead_price", "real_time_price")
    }
    for row, date in enumerate(dates):
        known = [earlier for earlier in range(row) if (date - dates[earlier]).days >= lag]
        if "forecast" in history:
            forecasts[row] = np.broadcast_to(history["forecast"], load.shape)[row].tolist()
        elif known:
            forecasts[row] = load[known[-7:]].mean(axis=0).tolist()
        rows = [earlier for earlier in known if earlier in forecasts][-window:]
        if len(rows) == window:
            day = {name: spec[name] for name in ("rules", "limit") if name in spec} | {
                "forecast": forecasts[row]
            }
            past = {name: table[rows].tolist() for name, table in tables.items()}
            real = {name: table[row].tolist() for name, table in tables.items()}
            before = day | {"history": past | {"forecast": [forecasts[earlier] for earlier in rows]}}
            days[str(date)] = before, day | {"scenarios": [real]}
    return days
