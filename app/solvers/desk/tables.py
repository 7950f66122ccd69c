"""From a spec's tables, as numbers, series, lists of rows or arrays, to arrays of one shape."""

from dataclasses import dataclass

import numpy as np

from app.arrays import Floats
from app.language import say
from app.schemas.base import Limits, require_size
from app.schemas.errors import SpecError
from app.schemas.series import DayValues, with_remedy

MOST_DAYS = 3_660

Written = DayValues | Floats


def dimensions(value: Written) -> int:
    """0 for one number, 1 for a series and 2 for a row for each day."""
    if isinstance(value, np.ndarray):
        return value.ndim
    return 1 + isinstance(value[0], list | np.ndarray) if isinstance(value, list) else 0


@dataclass(frozen=True)
class Grid:
    """The days and slots of a spec's tables. `source` points at the field that set them."""

    days: int
    slots: int
    source: str

    @classmethod
    def of(cls, rows: list[list[float]] | Floats, pointer: str, limits: Limits) -> "Grid":
        """The grid of the table that sets the size, or a refusal of one that is too large."""
        days, slots = len(rows), len(rows[0])
        require_size(days, MOST_DAYS, pointer, say("the number of days"))
        require_size(days * slots, limits.market_cells, pointer, say("the number of days × slots"))
        return cls(days, slots, pointer)

    @property
    def shape(self) -> tuple[int, int]:
        return self.days, self.slots

    def table(self, value: Written, pointer: str) -> Floats:
        """Shape (days, slots). It is read-only, and a repeated row takes no memory."""
        return np.broadcast_to(self.rows(value, pointer), self.shape)

    def rows(self, value: Written, pointer: str) -> Floats:
        """Shape (days, slots), or (1, slots) where a number or a series stands for every day."""
        if not isinstance(value, list | np.ndarray) or dimensions(value) == 0:
            return np.full((1, self.slots), value, dtype=np.float64)
        if dimensions(value) == 1:
            self._require_slots(len(value), pointer)
            return np.asarray(value, dtype=np.float64)[None]
        if len(value) != self.days:
            detail = say(
                "{pointer} has {found} days, but {source} has {days}. Give a row for each of those days, or "
                "one series for all of them.",
                pointer=pointer,
                found=len(value),
                source=self.source,
                days=self.days,
            )
            raise SpecError(pointer, detail)
        for day, row in enumerate(value[:1] if isinstance(value, np.ndarray) else value):
            if (length := len(row)) != self.slots:  # type: ignore[arg-type]
                self._require_slots(length, f"{pointer}/{day}")
        return np.asarray(value, dtype=np.float64)

    def _require_slots(self, found: int, pointer: str) -> None:
        if found != self.slots:
            detail = say(
                "{pointer} has {found} values, but a day of {source} has {slots} slots. Give a value for "
                "each slot of a day.",
                pointer=pointer,
                found=found,
                source=self.source,
                slots=self.slots,
            )
            raise SpecError(pointer, with_remedy(detail, found, self.slots))
