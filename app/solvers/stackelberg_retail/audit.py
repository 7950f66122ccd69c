"""The certificate's passes over every retailer, class and slot, compiled so that they build no arrays.

`terms` holds (θ, κ, v, s) by retailer and class, and `curves` the fields of Curves by class and slot.
`total` is a class's demand summed over the retailers. An axis of slots of length 1 stands for every slot.
"""

from app.arrays import Floats
from app.compiled import kernel
from app.solvers.stackelberg_retail.market import Indices

# Demand follows from a difference of prices, so that rounding leaves about 1e-14 of its full range
# unresolved. Counting this share of the range as turnover allows for that at a tolerance of 1e-9.
_UNRESOLVED = 1e-5
_TINY = 1e-300


@kernel
def class_gain(
    curves: Floats, steps: Floats, counts: Indices, alike: float, price: Floats, demand: Floats, total: Floats
) -> float:
    """A bound on what a class gains from any other demands, as a share of their worth.

    Its utility curves down by at least γ·(1 − σ) in every direction, and its bill lies above its tangents.
    That gives a bound which separates by retailer. A class with `counts` above 0 faces the block bill of
    its `steps`, rows of (upper edge, price).
    """
    worst = 0.0
    for index in range(demand.shape[1]):
        slope, least, most = curves[index, 0, 1], curves[index, 0, 2], curves[index, 0, 3]
        bend = slope * (1 - alike)
        for retailer in range(demand.shape[0]):
            for slot in range(demand.shape[2]):
                bought, willingness = demand[retailer, index, slot], curves[index, slot, 0]
                marginal = willingness - bend * bought - slope * alike * total[index, slot]
                last_unit = next_unit = price[retailer, index, slot if price.shape[2] > 1 else 0]
                for step in range(counts[index] - 1, -1, -1):
                    last_unit = steps[index, step, 1] if bought <= steps[index, step, 0] else last_unit
                    next_unit = steps[index, step, 1] if bought < steps[index, step, 0] else next_unit
                margin = marginal - next_unit if marginal > next_unit else marginal - last_unit
                margin = 0.0 if last_unit <= marginal <= next_unit else margin
                move = margin / bend
                move = most - bought if bought + move > most else move
                move = least - bought if bought + move < least else move
                gain = (margin - bend / 2 * move) * move
                size = (abs(willingness) + abs(marginal)) * (bought + abs(move)) + _TINY
                worst = worst if gain <= worst * size else gain / size
    return worst


@kernel
def keep_books(
    terms: Floats,
    curves: Floats,
    alike: float,
    service: Floats,
    price: Floats,
    demand: Floats,
    total: Floats,
    cover: Floats,
    welfare: Floats,
    best: Floats,
    tolerance: float,
    sums: Floats,
) -> tuple[float, float, float]:
    """Add each retailer's profit, its bound `best` and its turnover in each slot to the rows of `sums`.

    A bound of −∞ marks a price that is not the retailer's choice. Returns the greatest gain from another
    price as a share of turnover; the greatest gain beyond `tolerance` of turnover, as the energy that is
    worth as much; and the greatest relative error in `welfare`.
    """
    share = energy = error = 0.0
    for retailer in range(demand.shape[0]):
        for index in range(demand.shape[1]):
            won, kept = terms[retailer, index, 0], terms[retailer, index, 1]
            wholesale, shortfall = terms[retailer, index, 2], terms[retailer, index, 3]
            slope, most = curves[index, 0, 1], curves[index, 0, 3]
            for slot in range(demand.shape[2]):
                p, x = price[retailer, index, slot], demand[retailer, index, slot]
                z = cover[retailer, index, slot if cover.shape[2] > 1 else 0]
                z = z if z < x else x
                profit = won * (kept * p * x - (x - z) * wholesale) + (1 - won) * (
                    z * p - (x - z) * shortfall
                )
                bound = best[retailer, index, slot] if best[retailer, index, slot] > profit else profit
                willingness, crowding = curves[index, slot, 0], slope * alike * total[index, slot]
                worth = abs(willingness) + abs(wholesale) + shortfall + _TINY
                reach = (abs(willingness) + crowding) / (slope * (1 - alike))
                unresolved = _UNRESOLVED * (reach if reach < most else most)
                size = (worth + abs(p)) * x + worth * unresolved + abs(bound) + _TINY
                sums[0, retailer, slot] += profit
                sums[1, retailer, slot] += bound
                sums[2, retailer, slot] += size
                gain, beyond = bound - profit, bound - profit - tolerance * size
                share = share if gain <= share * size else gain / size
                energy = energy if beyond <= energy * worth else beyond / worth
                true = (willingness - p - (slope * (1 - alike) * x + crowding) / 2) * x + service[retailer]
                off, size = (
                    abs(welfare[retailer, index, slot] - true),
                    size + abs(true) + abs(service[retailer]),
                )
                error = error if off <= error * size else off / size
    return share, energy, error
