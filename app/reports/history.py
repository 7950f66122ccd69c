"""A history of days, for the reports of the models that take one."""

from collections.abc import Iterable

import numpy as np

from app.language import say
from app.reports.charts import Axis
from app.reports.tables import Column, Table
from app.reports.times import Slots, Times
from app.reports.wording import labels
from app.schemas.base import Limits
from app.schemas.history import History
from app.solvers.common.history import Tables, history_tables


def days_of(history: History) -> Tables:
    """The days as the model sees them: folded, and with curtailment estimated."""
    return history_tables(history, "/history", Limits(cells=len(history.load) * len(history.load[0])))


class Day:
    """A day's slots, or the periods that a history folds them into. `key` is a table's key column."""

    def __init__(self, history: History | None, slots: int, times: Times) -> None:
        periods = labels(history.periods, say("Period")) if history and history.periods else []
        self.slots = Slots(slots) if periods else times.day(slots)
        self.axis = Axis(say("Period"), periods) if periods else self.slots.axis()
        self.key: dict[str, Iterable[object]] = {"period": periods} if periods else {"slot": range(slots)}

    def each(self, unit: str) -> str:
        return say("{unit} in each period" if "period" in self.key else "{unit} in each slot", unit=unit)


def membership(groups: list[list[int]]) -> Table:
    days = np.concatenate(groups)
    owners = np.arange(len(groups)).repeat([len(group) for group in groups])
    columns = [Column("day", np.sort(days)), Column("scenario", owners[days.argsort()])]
    return Table("days", say("The scenario of each day of the history"), columns)
