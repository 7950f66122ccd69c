"""What a trader should know about the prices."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from app.schemas.base import Notice, mention
from app.solvers.stackelberg_green.problem import Answer, Problem

_HEAVY_BILL_WEIGHT = 10


def warn(problem: Problem, answer: Answer) -> list[Notice]:
    return [Notice(code=code, detail=detail) for code, detail in _findings(problem, answer)]


def _findings(problem: Problem, answer: Answer) -> Iterator[tuple[str, str]]:
    cells, trade = problem.cells, answer.trade
    if cells.bill_weight > _HEAVY_BILL_WEIGHT:
        yield (
            "fairness_dominates",
            f"With fairness {problem.fairness:g} and {len(problem.names):,} customers, each weighs its bill "
            f"{cells.bill_weight:.4g} times, which drives marginal prices towards zero. "
            "Scale fairness down as the market grows.",
        )
    near_cap = cells.price_cap * (1 - 1e-9)
    capped = trade.renewable_price >= near_cap
    if problem.unrestricted:
        captive = capped & (trade.renewable <= cells.renewable_min) & (trade.renewable > 0)
        held = (trade.conventional <= cells.conventional_min) & (trade.conventional > 0)
        captive |= held & (trade.conventional_price >= near_cap)
        if captive.any():
            yield (
                "minimum_demand_at_cap",
                f"Minimum demand, which cannot respond, is charged price_cap {_where(problem, captive)}.",
            )
    elif capped.any():
        yield "price_cap_binds", f"The renewable price is at price_cap {_where(problem, capped)}."
    if (shadow_price := answer.renewable_shadow_price).any():
        yield (
            "renewable_supply_binds",
            f"renewable_supply binds in {np.count_nonzero(shadow_price):,} of {problem.slots:,} slot(s). One "
            f"more unit is worth most in slot {shadow_price.argmax()}: {shadow_price.max():.6g}.",
        )
    if answer.cash_margin < 0:
        yield (
            "negative_cash_margin",
            f"The bills fall {-answer.cash_margin:.6g} short of what the centre pays for the energy.",
        )


def _where(problem: Problem, marked: NDArray[np.bool_]) -> str:
    slot, customer = np.unravel_index(marked.argmax(), marked.shape)
    first = mention(problem.names, int(customer), "/customers")
    return f"for {marked.any(axis=0).sum():,} customer(s), first for {first} in slot {slot}"
