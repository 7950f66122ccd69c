"""Values that count as values, but deserve a second look. It goes by the numbers, so any dataset will do."""

from typing import NamedTuple

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.datasets import words
from app.datasets.dataset import Dataset
from app.datasets.feedback import quoted
from app.language import phrase, say
from app.schemas.datasets import DAY_MINUTES, SuspectReason

_PLACEHOLDERS = (-999, -999.9, -999.99, -9999, -99999, 9999, 99999, 999999)
_HOUR = 60
_SENTENCES: dict[SuspectReason, str] = {
    "placeholder": phrase(
        "{column} is {value} at {times}, far from its other values. "
        "These count as values, but may stand for missing ones."
    ),
    "unpublished": phrase(
        "{column} ends in zeros, from {first} to {last}, at hours when it is seldom 0. "
        "These count as values, but may be data not yet published."
    ),
    "stuck": phrase(
        "{column} stays at {value} from {first} to {last}, though it otherwise moves. "
        "These count as values, but the meter may have been stuck."
    ),
}


class Suspects(NamedTuple):
    """Some of a column's rows that hold one doubtful value, for one reason."""

    reason: SuspectReason
    value: float
    rows: Integers  # into the dataset's rows, rising

    def within(self, chosen: Flags) -> "Suspects":
        """Those among the dataset's rows that `chosen` marks. There may be none."""
        return self._replace(rows=self.rows[chosen[self.rows]])

    def sentence(self, dataset: Dataset, column: int) -> str:
        """The detail of a `suspect_values` warning."""
        first, last = (dataset.when(dataset.day[row], dataset.slot[row]) for row in self.rows[[0, -1]])
        return say(
            _SENTENCES["placeholder" if self.reason == "zero" else self.reason],
            column=quoted(dataset.names[column]),
            value=self.value,
            times=dataset.times_of(self.rows),
            first=first,
            last=last,
        )


def find_suspects(dataset: Dataset, column: int, is_price: bool | None = None) -> list[Suspects]:
    """A column's suspect values. No row is listed twice.

    A price may well be 0, or stay put, so less is held against it. Unless `is_price` says, the name does.
    """
    if is_price is None:
        is_price = words.is_price(dataset.names[column])
    rows = np.flatnonzero(~np.isnan(dataset.values[column]))
    values = dataset.values[column] if len(rows) == len(dataset.day) else dataset.values[column, rows]
    found: list[Suspects] = []

    def set_aside(reason: SuspectReason, chosen: Flags | None) -> None:
        nonlocal rows, values
        if chosen is not None:
            found.append(Suspects(reason, float(values[chosen][0]), rows[chosen]))
            rows, values = rows[~chosen], values[~chosen]

    for extreme in (np.min, np.max) if len(rows) else ():
        set_aside("placeholder", _placeholders(values, extreme(values)))
    if len(rows) and values[-1] == 0:
        set_aside("unpublished", _unpublished(dataset, rows, values, (6 if is_price else 3) * _HOUR))
    if len(rows) and not is_price:
        set_aside("zero", _rare_zeros(values))
        for start, stop in _stuck(values, dataset.step):
            found.append(Suspects("stuck", float(values[start]), rows[start:stop]))
    return found


def _placeholders(values: Floats, extreme: float) -> Flags | None:
    """A row of nines that is more than twice the size of any other value."""
    if extreme not in _PLACEHOLDERS:
        return None
    rest = np.abs(values[(values != extreme) & (values != -extreme)])
    return values == extreme if rest.size and rest.max() < abs(extreme) / 2 else None


def _rare_zeros(values: Floats) -> Flags | None:
    """Zeros in a tenth of the slots at most, in a column that otherwise keeps well clear of 0."""
    if values.min() != 0 and values.max() != 0:
        return None
    rest = np.abs(values[values != 0])
    is_rare = rest.size >= 0.9 * values.size and np.quantile(rest, 0.01) > np.median(rest) / 4
    return values == 0 if is_rare else None


def _unpublished(dataset: Dataset, rows: Integers, values: Floats, least_minutes: int) -> Flags | None:
    """Closing zeros that cover some hours at which earlier days were seldom 0, unlike a solar night."""
    zero = values == 0
    if zero.all():
        return None
    start = len(values) - int(np.argmin(zero[::-1]))
    day, slot = dataset.day[rows], dataset.slot[rows]
    share = zero[:start].mean()
    # What is often 0, such as curtailment, takes some days to show its habits.
    if share > 0.7 or (share > 0.25 and day[start - 1] - day[0] < 4):
        return None
    seen, zeros = (np.bincount(slot[:start], weights, slot.max() + 1) for weights in (None, zero[:start]))
    seldom = np.where(seen > 0, zeros <= 0.1 * seen, share == 0)[slot[start:]]
    if seldom.sum() < 2 or seldom.sum() * dataset.step < least_minutes:
        return None
    return np.asarray((np.arange(len(values)) >= start) & (day >= day[start + np.argmax(seldom)]))


def _stuck(values: Floats, step: int) -> list[tuple[int, int]]:
    """Where a column that changes in nine slots of ten holds one value other than 0 for long.

    That is a day, or six hours if no other value lasts a quarter as long and it is no floor or ceiling.
    """
    moves = values[1:] != values[:-1]
    least = max(6, 6 * _HOUR // step)
    if len(moves) - np.count_nonzero(moves) < least - 1:
        return []
    edges = np.flatnonzero(np.concatenate([[True], moves, [True]]))
    held = values[edges[:-1]]
    lengths = np.where(held == 0, 0, np.diff(edges))
    usual = lengths[(lengths > 0) & (lengths < least)]
    if len(usual) < 12 or len(usual) < 0.9 * usual.sum():
        return []
    runs = np.flatnonzero(lengths >= least)
    # A value that comes back to stay on other days is a setting, such as a plant's standby load.
    _, kinds, counts = np.unique(held[runs], return_inverse=True, return_counts=True)
    stands_out = (lengths[runs] > 4 * usual.max()) & (held[runs] > held.min()) & (held[runs] < held.max())
    runs = runs[(counts[kinds] == 1) & (stands_out | (lengths[runs] * step >= DAY_MINUTES))]
    return [(int(edges[run]), int(edges[run + 1])) for run in runs]


def looks_cumulative(dataset: Dataset, column: int) -> bool:
    """Whether a column looks like a meter's register, which only rises, rather than each slot's use."""
    return is_register(dataset.names[column], dataset.values[column], dataset.step)


def is_register(name: str, values: Floats, step: int) -> bool:
    """It rises unevenly for most of a day or more, and falls only to start afresh. A name may vouch."""
    if np.count_nonzero(values[1:] < values[:-1]) > len(values) / 5:
        return False
    values = values[values > 0]
    changes = np.diff(values)
    rises, falls = changes[changes > 0], np.flatnonzero(changes < 0)
    if len(rises) < 2 or words.is_price(name):
        return False
    if words.REGISTER.within(name):
        return len(rises) >= 5 * len(falls)
    if len(rises) < max(8, 20 * len(falls), len(changes) / 10) or len(values) * step < 20 * _HOUR:
        return False
    # A load that climbs all day also falls, but back to where it was the day before.
    afresh = values[falls + 1] < values[np.append(0, falls[:-1] + 1)[: len(falls)]] / 2
    return bool(np.ptp(rises) > 1e-6 * rises.max() and afresh.sum() >= len(falls) - len(changes) // 1000)


def register_sentence(name: str) -> str:
    """The detail of a `register_readings` warning."""
    return say(
        "{column} keeps rising, as a meter's cumulative readings do, and their sum is no energy. "
        "To take each slot's use from them, upload the file with readings=cumulative.",
        column=quoted(name),
    )


def take_turns(values: Floats) -> bool:
    """Whether columns, shaped (columns, rows), are filled by turns, as tariff columns are in their hours.

    Their blanks are then no gaps: their sum is missing only where all of them are.
    """
    filled = ~np.isnan(values)
    counts = filled.sum(axis=0)
    turns = np.count_nonzero(np.diff(filled.argmax(axis=0)[counts == 1]))
    return bool(counts.max(initial=0) == 1 and turns > 0)
