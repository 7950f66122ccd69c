"""What a trader should know about the prices."""

import numpy as np

from app.arrays import Flags
from app.language import say, say_count
from app.schemas.base import Notice, mention
from app.solvers.common.records import notices
from app.solvers.stackelberg_green.problem import Answer, Problem

_HEAVY_BILL_WEIGHT = 10


def warn(problem: Problem, answer: Answer) -> list[Notice]:
    cells, trade, found = problem.cells, answer.trade, {}
    if cells.bill_weight > _HEAVY_BILL_WEIGHT:
        found["fairness_dominates"] = say(
            "With fairness {fairness} and {count:,} customers, each weighs its bill {weight} times, which "
            "drives marginal prices towards zero. Scale fairness down as the market grows.",
            fairness=problem.fairness,
            count=len(problem.names),
            weight=cells.bill_weight,
        )
    near_cap = cells.price_cap * (1 - 1e-9)
    capped = trade.renewable_price >= near_cap
    if problem.unrestricted:
        captive = capped & (trade.renewable <= cells.renewable_min) & (trade.renewable > 0)
        held = (trade.conventional <= cells.conventional_min) & (trade.conventional > 0)
        captive |= held & (trade.conventional_price >= near_cap)
        if captive.any():
            found["minimum_demand_at_cap"] = say_count(
                "Minimum demand, which cannot respond, is charged price_cap for {count} customer: "
                "{customer} in slot {slot}.",
                "Minimum demand, which cannot respond, is charged price_cap for {count} customers, first "
                "for {customer} in slot {slot}.",
                int(captive.any(axis=0).sum()),
                **_first(problem, captive),
            )
    elif capped.any():
        found["price_cap_binds"] = say_count(
            "The renewable price is at price_cap for {count} customer: {customer} in slot {slot}.",
            "The renewable price is at price_cap for {count} customers, first for {customer} in slot {slot}.",
            int(capped.any(axis=0).sum()),
            **_first(problem, capped),
        )
    if (shadow_price := answer.renewable_shadow_price).any():
        found["renewable_supply_binds"] = say(
            "renewable_supply binds in {count:,} of {slots:,} slots. One more unit is worth most in "
            "slot {slot}: {price}.",
            count=np.count_nonzero(shadow_price),
            slots=problem.slots,
            slot=shadow_price.argmax(),
            price=shadow_price.max(),
        )
    if answer.cash_margin < 0:
        found["negative_cash_margin"] = say(
            "The bills fall {money} short of what the centre pays for the energy.", money=-answer.cash_margin
        )
    return notices(found)


def _first(problem: Problem, marked: Flags) -> dict[str, object]:
    slot, customer = np.unravel_index(marked.argmax(), marked.shape)
    first = mention(problem.names, int(customer), "/customers")
    return {"customer": first, "slot": slot}
