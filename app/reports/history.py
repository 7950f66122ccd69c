"""A history of days, for the reports of the models that take one."""

import numpy as np

from app.reports.charts import SLOTS, Axis
from app.reports.tables import Column, Table
from app.reports.wording import labels
from app.schemas.base import Limits
from app.schemas.history import History
from app.solvers.common.history import Tables, history_tables


def days_of(history: History) -> Tables:
    """The days as the model sees them: folded, and with curtailment estimated."""
    return history_tables(history, "/history", Limits(cells=len(history.load) * len(history.load[0])))


def slot_axis(history: History | None) -> Axis:
    return Axis("Period", labels(history.periods, "Period")) if history and history.periods else SLOTS


def slot_key(axis: Axis, slots: int) -> dict[str, list[str] | range]:
    """The key column for a table by slot or by period."""
    return {"period": list(axis.names)} if axis.names else {"slot": range(slots)}


def membership(groups: list[list[int]]) -> Table:
    days = np.concatenate(groups)
    owners = np.arange(len(groups)).repeat([len(group) for group in groups])
    columns = [Column("day", np.sort(days)), Column("scenario", owners[days.argsort()])]
    return Table("days", "The scenario of each day of the history", columns)
