"""Checks a group's proof by cases: an induction over the slots.

A *case* says how many slots each appliance has run by the end of a slot, which settles all that can follow.
The witness lists cases for each slot. It holds if every way to continue a listed case through the next slot
either has a bound of at least `enough`, or is a listed case again. A listed case costs what the cheapest way
into it does. Nothing is searched for: a continuation that is not listed makes the proof worthless.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from app.arrays import Floats, Integers
from app.solvers.consumption_plan.certify_slots import Displacement, positions
from app.solvers.consumption_plan.problem import MOST_FLAGS, Cases

_NUMBERS_PER_BATCH = 100_000


class Appliances(NamedTuple):
    """One group. An option is one start of one appliance."""

    earliest: Integers
    choices: Integers
    first_option: Integers
    lengths: Integers
    energy: Floats  # every use, appliance after appliance
    bills: Floats  # (options,)
    charges: Floats  # (options,): bill + Σ H(use)
    refund: Floats  # (slots + 1,): Σ c from each slot on
    charge: Callable[[Integers | int, Floats], Floats]  # H(slot, load)


class _Rows(NamedTuple):
    run: Integers  # (rows, appliances): slots run by the end of this one; 0 for one that waits
    load: Floats  # (rows, span): in this slot and the next ones
    cost: Floats  # the bills of all that have started, and g of the slots behind
    last: Integers  # the last appliance started in this slot, or −1; only later ones may follow

    def take(self, rows: Integers | slice) -> "_Rows":
        return _Rows._make(column[rows] for column in self)


def least_cost_by_cases(
    group: Appliances, cases: Cases, displaced: Displacement, enough: float, trials_left: float
) -> tuple[float, float]:
    """A cost that no schedule of the group is below, and the trials that are left for other groups."""
    size, span = len(group.lengths), int(group.lengths.max())
    if size * span > MOST_FLAGS:
        return -np.inf, trials_left
    walk, marks = _Walk(group, displaced, enough), np.random.default_rng(1).integers(2**63, size=size)
    rows = _Rows(np.zeros((1, size), np.int64), np.zeros((1, span)), np.zeros(1), np.full(1, -1))
    ends = np.cumsum(cases.counts)
    for slot in range(group.earliest.min(), (group.earliest + group.choices + group.lengths).max() - 1):
        count, end = cases.counts[slot], ends[slot]
        parents, started = cases.parents[end - count : end], cases.started[end - count : end]
        if ((parents < 0) | (parents >= len(rows.cost))).any() or count * span > MOST_FLAGS:
            return -np.inf, trials_left
        rows = rows._replace(run=np.minimum(rows.run + (rows.run > 0), group.lengths))
        run, cost = rows.run[parents] + started, np.full(count, np.inf)
        if (started & (run > 1)).any():
            return -np.inf, trials_left
        order = np.argsort(keys := run @ marks)
        keys = keys[order]
        for found, bound, trials in walk.continuations(slot, rows.take(np.flatnonzero(rows.cost < np.inf))):
            if (trials_left := trials_left - trials) < 0 or np.isnan(bound).any():
                return -np.inf, trials_left
            if len(bound):
                at = order[np.searchsorted(keys, found.run @ marks).clip(max=count - 1)] if count else None
                if at is None or (run[at] != found.run).any():
                    return -np.inf, trials_left
                np.minimum.at(cost, at, found.cost)
        if not count:
            return enough, trials_left
        load = np.c_[(rows.load[parents] + started @ walk.energy)[:, 1:], np.zeros(count)]
        rows = _Rows(run, load, cost, np.full(count, -1))
    return min(enough, float(rows.cost.min())), trials_left


class _Walk:
    def __init__(self, group: Appliances, displaced: Displacement, enough: float) -> None:
        self._group, self._displaced, self._enough = group, displaced, enough
        self._jobs = np.arange(len(group.lengths))
        self.energy = np.zeros((len(self._jobs), group.lengths.max()))
        self.energy[np.repeat(self._jobs, group.lengths), positions(group.lengths)] = group.energy
        by_job = np.split(group.charges, group.first_option[1:])
        self._from_here_on = np.concatenate([np.minimum.accumulate(each[::-1])[::-1] for each in by_job])
        # Swapping identical appliances changes nothing, so only schedules that start them in order count.
        traits = np.c_[group.earliest, group.choices, group.lengths, self.energy]
        order = np.lexsort(traits.T)
        is_twin = (traits[order[1:]] == traits[order[:-1]]).all(axis=1)
        self._follower, self._leader = order[1:][is_twin], order[:-1][is_twin]

    def continuations(self, slot: int, cases: _Rows) -> Iterator[tuple[_Rows, Floats, int]]:
        """In batches: the ways through `slot` with a bound below `enough`, those bounds, and the trials."""
        group, (size, span) = self._group, self.energy.shape
        span, batch = min(span, len(group.refund) - 1 - slot), max(_NUMBERS_PER_BATCH // (size + span), 1)
        now, later = self._least_charge(slot), self._least_charge(slot + 1)
        is_open = (group.earliest <= slot) & (slot < group.earliest + group.choices)
        bill = group.bills[np.where(is_open, group.first_option + slot - group.earliest, 0)]
        pending = [cases]
        while pending:
            rows = pending.pop()
            if len(rows.cost) > batch:
                pending += [rows.take(slice(batch, None)), rows.take(slice(batch))]
                continue
            waits, charged = rows.run == 0, group.charge(slot + np.arange(span), rows.load[:, :span])
            passed = np.cumsum(np.where(waits, later, 0), axis=1)
            to_come = np.cumsum(np.where(waits, now, 0)[:, ::-1], axis=1)[:, ::-1]
            may_start = waits & is_open & (self._jobs > rows.last[:, None])
            may_start[:, self._follower] &= ~waits[:, self._leader]

            # Either nothing more starts in this slot, which then has its true cost...
            closed = rows._replace(cost=rows.cost + self._displaced(slot, rows.load[:, 0]))
            bound = closed.cost + charged[:, 1:].sum(axis=1) + passed[:, -1] - group.refund[slot + 1]
            kept = np.flatnonzero(~(bound >= self._enough))
            yield closed.take(kept), bound[kept], len(bound) * max(size, span)

            # ...or some appliance is the next to start, and those before it wait.
            bounds = (rows.cost + charged.sum(axis=1) - group.refund[slot])[:, None] + bill
            bounds[:, 1:] += passed[:, :-1]
            bounds[:, :-1] += to_come[:, 1:]
            row, job = np.nonzero(may_start & ~(bounds >= self._enough))
            bound = bounds[row, job]
            for ahead in range(span):
                if not len(row):
                    break
                bound += group.charge(slot + ahead, rows.load[row, ahead] + self.energy[job, ahead])
                bound -= charged[row, ahead]
                is_kept = ~(bound >= self._enough)
                row, job, bound = row[is_kept], job[is_kept], bound[is_kept]
            if len(row):
                run = rows.run[row]
                run[np.arange(len(row)), job] = 1
                pending.append(_Rows(run, rows.load[row] + self.energy[job], rows.cost[row] + bill[job], job))

    def _least_charge(self, slot: int) -> Floats:
        """Each appliance's least charge if it starts in this slot or later."""
        group = self._group
        place = np.clip(slot - group.earliest, 0, group.choices - 1)
        return np.where(
            slot < group.earliest + group.choices, self._from_here_on[group.first_option + place], np.inf
        )
