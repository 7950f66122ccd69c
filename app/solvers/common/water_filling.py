"""Water-filling: the best way to share a slot's cap among customers with quadratic benefit.

A customer with willingness d and slope α gains d·e − α·e²/2 from consuming e, and pays p·e. With
v = d − p, the problem of one slot is

    maximise Σ (v·e − α·e²/2)   subject to   least ≤ e ≤ most,   Σ e ≤ cap,

and its solution is e(λ) = clip((v − λ)/α, least, most) at the smallest shadow price λ ≥ 0 for which
Σ e(λ) ≤ cap. That sum is piecewise linear in λ, so Newton's method ends after a few passes.
"""

import numpy as np

from app.arrays import Floats
from app.compiled import kernel

_CLOSE_ENOUGH = 1e-13
_NEWTON_STEPS = 30


def most_wanted(willingness: Floats, slope: Floats, least: Floats, most: Floats) -> Floats:
    """max(min, min(max, d/α)): the benefit ends at d/α, so not even a negative price draws more."""
    return np.maximum(least, np.minimum(most, willingness / slope))


def water_fill(
    value: Floats, slope: Floats, least: Floats, most: Floats, cap: Floats
) -> tuple[Floats, Floats]:
    """Consumption, shape (slots, customers), and the shadow price of each slot.

    `cap` has shape (slots,) and may be infinite. The others have shape (slots, customers), or
    (1, customers) when they are the same in every slot.
    """
    consumption, shadow_price = np.empty((len(cap), value.shape[1])), np.empty(len(cap))
    value, slope, least, most, cap = (
        np.require(array, np.float64, ["C", "W"]) for array in (value, slope, least, most, cap)
    )
    _fill_slots(value, slope, least, most, cap, consumption, shadow_price)
    return consumption, shadow_price


@kernel
def fill_slot(value: Floats, slope: Floats, least: Floats, most: Floats, cap: float, out: Floats) -> float:
    """Write one slot's consumption to `out` and return its shadow price. Arrays have shape (customers,).

    If the minimums alone pass the cap, everyone gets the minimum: the caller reports that.
    """
    level = low = 0.0
    total, rate = _respond(value, slope, least, most, level, out)
    if total <= cap:
        return level

    # The total is above the cap at `low`, and within it at `high`.
    high, low_total, high_total = 0.0, total, 0.0
    for i in range(len(out)):
        high_total += least[i]
        if most[i] > least[i]:
            high = max(high, value[i] - slope[i] * least[i])
    steps, prohibitive = 0, high
    while high_total < cap:
        steps += 1
        level += (total - cap) / rate
        if steps > _NEWTON_STEPS or not low < level < high:
            level = (low + high) / 2
            if not low < level < high:
                break
        total, rate = _respond(value, slope, least, most, level, out)
        if abs(total - cap) <= _CLOSE_ENOUGH * cap:
            return level if rate > 0 else _highest_unmet_value(value, slope, most, out)
        if total > cap:
            low, low_total = level, total
        else:
            high, high_total = level, total

    # No float between the two prices meets the cap, so the answer lies between their two responses.
    blend = max(cap - high_total, 0.0) / (low_total - high_total) if low_total > high_total else 0.0
    for i in range(len(out)):
        less = least[i] if high == prohibitive else min(max((value[i] - high) / slope[i], least[i]), most[i])
        more = min(max((value[i] - low) / slope[i], least[i]), most[i])
        out[i] = less + blend * (more - less)
    return high


@kernel
def _respond(
    value: Floats, slope: Floats, least: Floats, most: Floats, level: float, out: Floats
) -> tuple[float, float]:
    """Write e(λ) to `out`; return its sum, and how fast that falls as λ rises."""
    total = rate = 0.0
    for i in range(len(out)):
        reach = 1 / slope[i]
        wish = (value[i] - level) * reach
        out[i] = min(max(wish, least[i]), most[i])
        total += out[i]
        rate += reach if least[i] < wish <= most[i] else 0.0
    return total, rate


@kernel
def _highest_unmet_value(value: Floats, slope: Floats, most: Floats, consumption: Floats) -> float:
    """What one more unit is worth: the smallest shadow price, where a whole range meets the cap."""
    highest = 0.0
    for i in range(len(consumption)):
        if consumption[i] < most[i]:
            highest = max(highest, value[i] - slope[i] * consumption[i])
    return highest


@kernel
def _fill_slots(
    value: Floats, slope: Floats, least: Floats, most: Floats, cap: Floats, out: Floats, level: Floats
) -> None:
    for t in range(len(cap)):
        level[t] = fill_slot(
            value[t % len(value)],
            slope[t % len(slope)],
            least[t % len(least)],
            most[t % len(most)],
            cap[t],
            out[t],
        )
