"""Dynamic programming over a group's starts, slot by slot.

A *case* is a schedule up to some slot. Its bound is the true cost of the slots behind it, plus the bound of
`group.py` on those ahead. Cases that have finished the same appliances, and are equally far into the same
others, have the same future, so only the cheapest is kept: that is what makes ties harmless. A case is
dropped once its bound reaches the cutoff. If more than `width` remain, the best go on and nothing is proven.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.arrays import Floats, Integers
from app.compiled import kernel
from app.language import say
from app.solvers.base import Context
from app.solvers.consumption_plan.group import Charges, Group
from app.solvers.consumption_plan.problem import MOST_CASES, WAITING, Cases, Jobs
from app.solvers.consumption_plan.slots import meet_curve

_ROOM, _LIMIT, _SURPLUS, _MULTIPLIER, _KNEE, _REBATE = range(6)
_TRIALS_BETWEEN_LOOKS = 10_000_000
# Memory ends the search at about this width, as a power of two.
_WIDEST_BITS = 22
# Half the memory of Integers, where a layer has millions of them.
_Starts = NDArray[np.int32]


class Swept(NamedTuple):
    starts: Integers | None  # the cheapest schedule found below the cutoff
    complete: bool  # whether every other was ruled out
    cases: Cases | None  # the proof of that, unless it has too many cases
    trials: int


class _Rules(NamedTuple):
    curve: Floats
    terms: Floats  # (slots, 6)
    jobs: Jobs
    bills: Floats  # (options,), as are the next two
    cheapest: Floats  # the least charge of this option and the appliance's later ones
    regret: Floats  # what the least charge rises by if this option is passed over
    twin: Integers  # (appliances,): an identical one that must start first, or −1
    marks: Integers  # random; a case's key adds one for each running option and each finished appliance


class _Layer(NamedTuple):
    starts: _Starts  # (cases, appliances)
    bound: Floats
    parent: Integers
    key: Integers


def sweep(
    group: Group, charges: Charges, cutoff: float, width: int, most_trials: float, context: Context
) -> Swept:
    """Look for schedules that cost less than `cutoff`. Gives up after `most_trials`.

    Each partial set of starts counts as a trial for every appliance, as it does in the certificate.
    """
    rules, size, slots = _rules(group, charges), len(group.members), len(group.reach)
    layer = _Layer(
        np.empty((2 * width, size), np.int32), np.empty(2 * width), *np.empty((2, 2 * width), np.int64)
    )
    # A hash table of places in the layer. Entries below `base` are left from earlier layers, and so are free.
    table, base = np.full(1 << (4 * width - 1).bit_length(), -1), 0
    starts: _Starts = np.full((1, size), WAITING, np.int32)
    bound = np.array([charges.bound])
    counts, parents, started = np.zeros(slots, np.int64), [], []
    message = say("exact: {count:,} appliances together, {width:,} cases wide", count=size, width=width)
    complete, trials, listed = True, 0, 0
    for slot in range(slots):
        context.progress(width.bit_length() / _WIDEST_BITS, message)
        done, count, hashed, ceiling = 0, 0, 0, cutoff
        while done < len(bound):
            before = done
            done, count, tried = _extend(
                rules, slot, starts, bound, done, ceiling, layer, hashed, count, table, base
            )
            hashed, trials = count, trials + tried
            if trials > most_trials or (trials > _TRIALS_BETWEEN_LOOKS / 100 and context.expired()):
                return Swept(None, False, None, trials)
            if count == 2 * width or (count > width and done == len(bound)):
                kept = np.argsort(layer.bound[:count], kind="stable")[:width]
                for column in layer:
                    column[:width] = column[kept]
                complete, count, hashed, ceiling, base = (
                    False,
                    width,
                    0,
                    layer.bound[width - 1],
                    base + 2 * width,
                )
            elif done == before:  # One case has too many continuations to try.
                complete, done = False, done + 1
        starts, bound, base = layer.starts[:count].copy(), layer.bound[:count].copy(), base + 2 * width
        counts[slot], listed = count, listed + count
        if complete and listed <= MOST_CASES:
            parents.append(layer.parent[:count].copy())
            started.append(starts == slot)
        if not count:
            break
    is_listed = complete and listed <= MOST_CASES
    cases = Cases(counts, np.concatenate(parents), np.concatenate(started)) if is_listed else None
    return Swept(starts[0].astype(np.int64) if len(starts) else None, complete, cases, trials)


def _rules(group: Group, charges: Charges) -> _Rules:
    slots, jobs = group.slots, group.jobs
    terms = np.c_[slots.room, slots.limit, slots.surplus, charges.multipliers, charges.knee, charges.rebate]
    by_job = np.split(charges.of_options, jobs.first_option[1:-1])
    cheapest = np.concatenate([np.minimum.accumulate(options[::-1])[::-1] for options in by_job])
    later = np.append(cheapest[1:], np.inf)
    later[jobs.first_option[1:] - 1] = np.inf
    twin, last = np.empty_like(jobs.earliest), dict[tuple[int, int, bytes], int]()
    for job, energy in enumerate(np.split(jobs.energy, jobs.first_use[1:-1])):
        kind = jobs.earliest[job], jobs.latest[job], energy.tobytes()
        twin[job], last[kind] = last.get(kind, -1), job
    marks = np.random.default_rng(0).integers(2**63, size=len(cheapest) + len(twin))
    regret = later - np.where(cheapest < np.inf, cheapest, 0)
    return _Rules(slots.curve, terms, jobs, group.bills, cheapest, regret, twin, marks)


@kernel
def _extend(
    rules: _Rules,
    slot: int,
    starts: _Starts,
    bounds: Floats,
    first: int,
    ceiling: float,
    layer: _Layer,
    hashed: int,
    count: int,
    table: Integers,
    base: int,
) -> tuple[int, int, int]:
    """Continue the cases from `first` on through `slot`, by every set of starts that stays below `ceiling`.

    Returns the next case to continue, the size of the layer and the trials. It returns early when the
    layer is full, or the clock is due a look; to continue a case twice does no harm.
    """
    curve, terms, jobs, bills, cheapest, regret, twin, marks = rules
    _, earliest, _, energy, first_use, first_option = jobs
    new_starts, new_bound, new_parent, new_key = layer

    def displaced(at: int, load: float) -> float:
        if load > terms[at, _LIMIT]:
            return np.inf
        return terms[at, _SURPLUS] - meet_curve(curve, at, terms[at, _ROOM] - load, 0.0)[2]  # type: ignore[no-any-return]

    def charge_at(at: int, load: float) -> float:
        if load <= terms[at, _KNEE]:
            return terms[at, _MULTIPLIER] * load  # type: ignore[no-any-return]
        return displaced(at, load) + terms[at, _REBATE]  # type: ignore[no-any-return]

    size, mask, trials, span = len(twin), len(table) - 1, 0, 1
    for job in range(size):
        span = max(span, first_use[job + 1] - first_use[job])
    span = min(span, len(terms) - slot)
    for case in range(hashed, count):
        at = new_key[case] & mask
        while table[at] >= base:
            at = (at + 1) & mask
        table[at] = base + case

    # A depth-first search. Level n has started n of the `ready` appliances, and is at `turn[n]` among them.
    ready, now = np.empty(size, np.int64), np.empty(size, np.int64)
    turn, key, bound = np.empty(size + 1, np.int64), np.empty(size + 1, np.int64), np.empty(size + 1)
    load, charged = np.empty((size + 1, span)), np.empty((size + 1, span))
    for case in range(first, len(bounds)):
        waiting, level, turn[0], key[0], bound[0] = 0, 0, 0, 0, bounds[case]
        for ahead in range(span):
            load[0, ahead] = 0.0
        for job in range(size):
            start = now[job] = starts[case, job]
            if start == WAITING:
                ready[waiting] = job
                waiting += earliest[job] <= slot
                continue
            use = first_use[job] + slot - start
            for ahead in range(first_use[job + 1] - use):
                load[0, ahead] += energy[use + ahead]
            runs_on = use + 1 < first_use[job + 1]
            key[0] += marks[first_option[job] + start - earliest[job] if runs_on else len(bills) + job]
        for ahead in range(span):
            charged[0, ahead] = charge_at(slot + ahead, load[0, ahead])
        trials += max(size, span)

        while level >= 0:
            if trials > _TRIALS_BETWEEN_LOOKS:
                return case, count, trials
            if bound[level] < ceiling and turn[level] < waiting:
                job = ready[turn[level]]
                option, length = first_option[job] + slot - earliest[job], first_use[job + 1] - first_use[job]
                starting = bound[level] + bills[option] - cheapest[option]
                bound[level] += regret[option]
                turn[level] += 1
                if twin[job] >= 0 and now[twin[job]] == WAITING:
                    continue
                for ahead in range(span):
                    more, charge = load[level, ahead], charged[level, ahead]
                    if ahead < length:
                        more += energy[first_use[job] + ahead]
                        charge = charge_at(slot + ahead, more)
                        starting += charge - charged[level, ahead]
                        if starting >= ceiling:
                            break
                    load[level + 1, ahead], charged[level + 1, ahead] = more, charge
                if starting < ceiling:
                    level, now[job], trials = level + 1, slot, trials + max(size, span)
                    turn[level], bound[level] = turn[level - 1], starting
                    key[level] = key[level - 1] + marks[option if length > 1 else len(bills) + job]
                continue

            closed = bound[level]
            if closed < ceiling and load[level, 0] <= terms[slot, _KNEE]:
                closed += displaced(slot, load[level, 0]) + terms[slot, _REBATE] - charged[level, 0]
            if closed < ceiling:
                at = key[level] & mask
                while table[at] >= base and new_key[table[at] - base] != key[level]:
                    at = (at + 1) & mask
                if table[at] < base:
                    table[at], new_key[count], new_bound[count] = base + count, key[level], np.inf
                    count += 1
                place = table[at] - base
                if closed < new_bound[place]:
                    new_bound[place], new_parent[place] = closed, case
                    for job in range(size):
                        new_starts[place, job] = now[job]
                if count == len(new_bound):
                    return case, count, trials
            level -= 1
            if level >= 0:
                now[ready[turn[level] - 1]] = WAITING
    return len(bounds), count, trials
