"""Compiled upper bounds on a retailer's profit from any gas, for the certificate.

`terms` holds the first four numbers of a Case by retailer and class, and `curves` the rest by class and slot.
"""

import numpy as np

from app.arrays import Floats
from app.compiled import kernel
from app.solvers.stackelberg_retail.certify_prices import Case, clip, expected_profit, most_alone

_DEEPEST = 4096
_MOST_BOXES = 5_000_000
_MOST_CUTS = 60
# In the scratch arrays: a box's two corners; splits of gas that fit, do not fit, and are on trial.
_LOW, _HIGH, _FITS, _OVER, _TRIAL = range(5)
_GAS, _PROFIT = range(2)


def scratch(classes: int) -> tuple[Floats, Floats]:
    """A stack of boxes, and five splits of gas with each class's profit."""
    return np.empty((_DEEPEST, 2, classes)), np.empty((5, 2, classes))


@kernel
def _case(terms: Floats, curves: Floats, retailer: int, index: int, slot: int) -> Case:
    t, c = terms[retailer, index], curves[index, slot]
    return t[0], t[1], t[2], t[3], c[0], c[1], c[2], c[3], c[4], c[5]


@kernel
def _best_at_rent(
    case: Case, low: float, high: float, at_low: float, at_high: float, rent: float
) -> tuple[float, float]:
    """The gas y in [low, high] that maximises a class's most profit less rent·y, and that profit.

    At any price, profit is linear in y on each side of y = x. So the best y is an end of the range or
    equals the demand: at the highest price, or on the demand curve, where profit is (θ·κ + 1 − θ)·p·y.
    """
    won, kept, _, _, willingness, slope, least, most, floor, cap = case
    gas, value = (high, at_high) if at_high - at_low > rent * (high - low) else (low, at_low)
    fewest = clip((willingness - cap) / slope, least, most)
    left, right = (
        clip(low, fewest, np.inf),
        clip(clip((willingness - floor) / slope, least, most), 0.0, high),
    )
    if left <= right:
        peak = clip((willingness - rent / (won * kept + 1 - won)) / (2 * slope), left, right)
        profit = expected_profit(case, clip(willingness - slope * peak, floor, cap), peak, peak)
        if profit - value > rent * (peak - gas):
            gas, value = peak, profit
    if low <= fewest <= high and expected_profit(case, cap, fewest, fewest) - value > rent * (fewest - gas):
        return fewest, expected_profit(case, cap, fewest, fewest)
    return gas, value


@kernel
def bound_output(
    terms: Floats,
    curves: Floats,
    shares: Floats,
    offers: Floats,
    targets: Floats,
    stack: Floats,
    bound: Floats,
) -> None:
    """With given shares, raise `bound` to the most profit from any gas and prices, as far as `targets` needs.

    An offer is a gas step: its least and most output, its cost at the least, and its price. Over a range
    of outputs, a class's profit is at most its chord plus its greatest rise above the chord. Ranges are
    halved until that bound is within the target, or an output is met that beats the target.
    """
    for cell in range(bound.size):
        retailer, slot = cell // bound.shape[1], cell % bound.shape[1]
        for step in range(len(offers)):
            least, most, cost, price = offers[step, 0], offers[step, 1], offers[step, 2], offers[step, 3]
            stack[0, _LOW, 0], stack[0, _HIGH, 0], size, boxes = least, most, 1, 0
            while size:
                size, boxes = size - 1, boxes + 1
                low, high = stack[size, _LOW, 0], stack[size, _HIGH, 0]
                first, last, rise = -cost - price * (low - least), -cost - price * (high - least), 0.0
                for index in range(len(shares)):
                    case = _case(terms, curves, retailer, index, slot)
                    start, end = shares[index] * low, shares[index] * high
                    at_start, at_end = most_alone(case, start), most_alone(case, end)
                    chord = (at_end - at_start) / (end - start) if end > start else 0.0
                    gas, profit = _best_at_rent(case, start, end, at_start, at_end, chord)
                    first, last = first + at_start, last + at_end
                    rise += profit - at_start - chord * (gas - start)
                reached, target = clip(first, last, np.inf), targets[retailer, slot]
                if reached > target or reached + rise <= target or size + 2 > _DEEPEST or boxes > _MOST_BOXES:
                    found = reached if reached > target else reached + rise
                    bound[retailer, slot] = clip(found, bound[retailer, slot], np.inf)
                    continue
                stack[size, _HIGH, 0] = stack[size + 1, _LOW, 0] = (low + high) / 2
                stack[size + 1, _HIGH, 0], size = high, size + 2


@kernel
def _relax(
    terms: Floats, curves: Floats, retailer: int, slot: int, offer: Floats, target: float, splits: Floats
) -> tuple[float, float, float]:
    """A Lagrangian bound on the box in `splits`: any rent ≥ 0 for gas lets the classes be bounded apart.

    Cutting planes lower the bound until it is within the target or plainly cannot be. Returns it, the gas
    bill, and the weight of the split _OVER in the mixture with _FITS that uses up the output.
    """
    least, most, cost, price = offer[0], offer[1], offer[2], offer[3]
    rent = lowest = clip(price, 0.0, np.inf)
    bound, highest, output, weight = np.inf, np.inf, most, 0.0
    fits_gas = fits_profit = over_gas = over_profit = 0.0
    for index in range(splits.shape[2]):
        gas, profit = splits[_LOW, _GAS, index], splits[_LOW, _PROFIT, index]
        splits[_FITS, _GAS, index] = splits[_OVER, _GAS, index] = gas
        splits[_FITS, _PROFIT, index] = splits[_OVER, _PROFIT, index] = profit
        fits_gas, fits_profit = fits_gas + gas, fits_profit + profit
    if fits_gas > most:
        return -np.inf, cost, weight
    for cut in range(_MOST_CUTS):
        used = earned = 0.0
        for index in range(splits.shape[2]):
            low, high = splits[_LOW, _GAS, index], splits[_HIGH, _GAS, index]
            at_low, at_high = splits[_LOW, _PROFIT, index], splits[_HIGH, _PROFIT, index]
            case = _case(terms, curves, retailer, index, slot)
            gas, profit = _best_at_rent(case, low, high, at_low, at_high, rent)
            splits[_TRIAL, _GAS, index], splits[_TRIAL, _PROFIT, index] = gas, profit
            used, earned = used + gas, earned + profit
        # The first trial tells on which side of the gas price the best rent lies, and so the output.
        if cut == 0 and price >= 0:
            output = clip(used, least, most)
            cost += price * (output - least)
            lowest, highest = (0.0, price) if used < least else (price, np.inf)
        elif cut == 0:
            cost += price * (most - least)
        bound = clip(earned - cost + rent * (output - used), -np.inf, bound)
        side = _OVER if used > output else _FITS
        for index in range(splits.shape[2]):
            splits[side, _GAS, index] = splits[_TRIAL, _GAS, index]
            splits[side, _PROFIT, index] = splits[_TRIAL, _PROFIT, index]
        if used > output:
            over_gas, over_profit = used, earned
        else:
            fits_gas, fits_profit = used, earned
        if bound <= target or (side == _FITS and rent == lowest):
            return bound, cost, 0.0
        rent = lowest
        if over_gas > output:
            weight = (output - fits_gas) / (over_gas - fits_gas)
            mixed = fits_profit + weight * (over_profit - fits_profit) - cost
            if bound - mixed <= (mixed - target) / 4:
                break
            rent = clip((over_profit - fits_profit) / (over_gas - fits_gas), lowest, highest)
    return bound, cost, weight


@kernel
def bound_allocation(
    terms: Floats,
    curves: Floats,
    offers: Floats,
    targets: Floats,
    stack: Floats,
    splits: Floats,
    bound: Floats,
) -> None:
    """As `bound_output`, with free shares: branch and bound over boxes of the gas that each class gets.

    A box is cut at its relaxed solution, in the class whose profit the relaxation overstates most.
    """
    classes = len(curves)
    for cell in range(bound.size):
        retailer, slot = cell // bound.shape[1], cell % bound.shape[1]
        target = targets[retailer, slot]
        for step in range(len(offers)):
            for index in range(classes):
                stack[0, _LOW, index], stack[0, _HIGH, index] = 0.0, offers[step, 1]
            size, boxes = 1, 0
            while size and bound[retailer, slot] <= target:
                size, boxes = size - 1, boxes + 1
                for index in range(classes):
                    case = _case(terms, curves, retailer, index, slot)
                    for corner in range(2):
                        splits[corner, _GAS, index] = stack[size + 1, corner, index] = stack[
                            size, corner, index
                        ]
                        splits[corner, _PROFIT, index] = most_alone(case, stack[size, corner, index])
                found, cost, weight = _relax(terms, curves, retailer, slot, offers[step], target, splits)
                reached, widest, branch, at = -cost, 0.0, -1, 0.0
                for index in range(classes if found > target else 0):
                    gas, profit = splits[_FITS, _GAS, index], splits[_FITS, _PROFIT, index]
                    gas += weight * (splits[_OVER, _GAS, index] - gas)
                    profit += weight * (splits[_OVER, _PROFIT, index] - profit)
                    true = most_alone(_case(terms, curves, retailer, index, slot), gas)
                    reached += true
                    if profit - true > widest:
                        widest, branch, at = profit - true, index, gas
                if branch < 0 or reached > target or size + 3 > _DEEPEST or boxes > _MOST_BOXES:
                    found = reached if target < reached < found else found
                    bound[retailer, slot] = clip(found, bound[retailer, slot], np.inf)
                    continue
                stack[size, _HIGH, branch] = stack[size + 1, _LOW, branch] = at
                size += 2
