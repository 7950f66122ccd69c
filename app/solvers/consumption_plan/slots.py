"""What the rest of the plan is worth once the appliances have their starts.

Appliances meet the customers' other consumption only through a slot's cap. So each slot is summed up by
its demand curve: the surplus S(q) that water-filling makes of q units above the minimums, and its price
S′(q). With a load L of appliances, a schedule's welfare is

    floor + Σ over slots of S(room − L) − price·L,

where `floor` is the welfare of the minimums. Valuing a schedule then takes no pass over the customers.
"""

from typing import NamedTuple

import numpy as np

from app.arrays import Floats, Integers
from app.compiled import kernel
from app.solvers.common.sums import running_sums
from app.solvers.consumption_plan.problem import WAITING, Jobs, Problem

QUANTITY, PRICE, SURPLUS = range(3)


class Slots(NamedTuple):
    curve: Floats  # (slots, corners, 3): quantity rising from 0, price falling to 0, and surplus
    room: Floats
    limit: Floats  # the room, with an allowance for rounding
    price: Floats
    floor: float
    surplus: Floats  # S(room): what each slot is worth without appliances

    def welfare(self, cost: float) -> float:
        """Of a schedule whose bill and displaced surplus add up to `cost`."""
        return self.floor + float(self.surplus.sum()) - cost


def sum_up_slots(problem: Problem) -> Slots:
    floor = (benefit(problem, problem.min) - problem.price[:, None] * problem.min).sum()
    curve = _demand_curves(problem)
    surplus = _surplus(curve, np.arange(problem.slots), problem.room)
    return Slots(curve, problem.room, problem.appliance_room, problem.price, float(floor), surplus)


def benefit(problem: Problem, consumption: Floats) -> Floats:
    """d·e − α·e²/2, constant beyond e = d/α. Shape (slots, customers)."""
    useful = np.minimum(consumption, problem.willingness / problem.slope)
    return useful * (problem.willingness - problem.slope / 2 * useful)


def runs(firsts: Integers, lengths: Integers) -> Integers:
    """first, first + 1, ... for each first and length in turn, such as the slots that appliances run in."""
    return np.arange(lengths.sum()) + np.repeat(firsts - np.cumsum(lengths) + lengths, lengths)


def displace(slots: Slots, slot: Integers, load: Floats) -> Floats:
    """S(room) − S(room − load) for each slot and load. Infinite for a load that does not fit."""
    lost = slots.surplus[slot] - _surplus(slots.curve, slot, slots.room[slot] - load)
    return np.where(load <= slots.limit[slot], lost, np.inf)


def demand_at(curve: Floats, price: Floats) -> Floats:
    """The quantity at which each slot's curve falls to `price`."""
    slot, after = np.arange(len(price)), (curve[:, :, PRICE] > price[:, None]).sum(axis=1)
    dear, cheap = curve[slot, np.maximum(after - 1, 0)].T, curve[slot, after].T
    part = np.maximum(dear[PRICE] - price, 0) / np.maximum(dear[PRICE] - cheap[PRICE], 1e-300)
    quantity: Floats = dear[QUANTITY] + part * (cheap[QUANTITY] - dear[QUANTITY])
    return quantity


def _demand_curves(problem: Problem) -> Floats:
    """Each customer leaves its minimum at the price `enters`, and has all that it wants at `leaves`."""
    value, slope, least = problem.willingness - problem.price[:, None], problem.slope, problem.min
    width = np.clip(value / slope, least, problem.most) - least
    enters = np.where(width > 0, np.maximum(value - slope * least, 0), 0)
    leaves = np.clip(value - slope * problem.most, 0, enters)
    # A range of prices too narrow for floats is widened, so that its energy is not lost.
    enters = np.maximum(enters, leaves * (1 + 1e-15) + 1e-100)
    rate = width / (enters - leaves)

    end = np.zeros((problem.slots, 1))
    prices = np.hstack([enters, leaves, end])
    order = np.argsort(-prices, axis=1)
    prices = np.take_along_axis(prices, order, axis=1)
    rates = running_sums(np.take_along_axis(np.hstack([rate, -rate, end]), order, axis=1))
    steps = np.maximum(rates[:, :-1], 0) * -np.diff(prices)

    curve = np.zeros((*prices.shape, 3))
    curve[:, :, PRICE] = prices
    curve[:, 1:, QUANTITY] = np.cumsum(steps, axis=1)
    curve[:, 1:, SURPLUS] = np.cumsum(steps * (prices[:, :-1] + prices[:, 1:]) / 2, axis=1)
    return curve


@kernel
def meet_curve(curve: Floats, slot: int, supply: float, give: float) -> tuple[float, float, float, float]:
    """Where a slot's demand meets a supply of `supply + give·price`.

    Returns the price, the quantity, its surplus, and how fast the price rises as supply falls.
    """
    low, high = 0, curve.shape[1] - 1
    if supply >= curve[slot, high, QUANTITY]:
        return 0.0, curve[slot, high, QUANTITY], curve[slot, high, SURPLUS], 0.0
    if supply < -give * curve[slot, 0, PRICE]:
        return (-supply / give, 0.0, 0.0, 1 / give) if give > 0 else (curve[slot, 0, PRICE], 0.0, 0.0, 0.0)
    while high - low > 1:
        middle = (low + high) // 2
        if curve[slot, middle, QUANTITY] - give * curve[slot, middle, PRICE] <= supply:
            low = middle
        else:
            high = middle
    quantity, price = curve[slot, low, QUANTITY], curve[slot, low, PRICE]
    width, drop = curve[slot, high, QUANTITY] - quantity, price - curve[slot, high, PRICE]
    span = max(width + give * drop, 1e-200)
    part = min((supply - (quantity - give * price)) / span, 1.0)
    surplus = curve[slot, low, SURPLUS] + part * width * (price - part * drop / 2)
    return price - part * drop, quantity + part * width, surplus, drop / span


@kernel
def _surplus(curve: Floats, slot: Integers, supply: Floats) -> Floats:
    surplus = np.empty(len(slot))
    for row in range(len(slot)):
        surplus[row] = meet_curve(curve, slot[row], supply[row], 0.0)[2]
    return surplus


@kernel
def add_load(load: Floats, start: int, weight: float, energy: Floats, first: int, end: int) -> None:
    for use in range(first, end):
        load[start + use - first] += weight * energy[use]


@kernel
def lay_load(load: Floats, schedules: Integers, plan: int, energy: Floats, first_use: Integers) -> None:
    """Write one schedule's load in each slot."""
    for slot in range(len(load)):
        load[slot] = 0.0
    for job in range(schedules.shape[1]):
        if schedules[plan, job] != WAITING:
            add_load(load, schedules[plan, job], 1.0, energy, first_use[job], first_use[job + 1])


@kernel
def value_schedules(
    slots: Slots, jobs: Jobs, schedules: Integers, load: Floats, welfare: Floats, overload: Floats
) -> None:
    """Write each schedule's welfare, and the energy by which it passes the caps."""
    curve, room, limit, price, floor, _ = slots
    for plan in range(len(schedules)):
        lay_load(load, schedules, plan, jobs.energy, jobs.first_use)
        gained, excess = floor, 0.0
        for slot in range(len(load)):
            gained += meet_curve(curve, slot, room[slot] - load[slot], 0.0)[2] - price[slot] * load[slot]
            excess += max(load[slot] - limit[slot], 0.0)
        welfare[plan], overload[plan] = gained, excess
