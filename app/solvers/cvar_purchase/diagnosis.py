"""Finds out whether a best plan exists, and if not, says which contract, slot and scenarios are at fault."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import linprog

from app.arrays import Floats
from app.solvers.base import SolveError
from app.solvers.cvar_purchase.bound import tie_margin
from app.solvers.cvar_purchase.market import Market, Namer, listing
from app.solvers.cvar_purchase.settlement import risk_adjusted

_ROUNDING = 1e-12


def require_feasible(market: Market, name: Namer) -> float:
    """Raise `infeasible`, or return a volume that no contract need exceed for a plan to be feasible."""
    _require_multipliers(market)
    if market.deviation.limit is None:
        return 0.0
    contracts = market.contracts
    least, most = _contracted_range(market, market.deviation.limit, name)
    flexible = ~contracts.shaped
    shaped_least = least - contracts.most[flexible].sum(axis=0)
    shaped_most = most - contracts.least[flexible].sum(axis=0)
    multiplier = _fit_shapes(market, shaped_least, shaped_most) if len(contracts.shape) else np.zeros(0)
    return max(float(multiplier.max(initial=0.0)), float(least.max()))


def _require_multipliers(market: Market) -> None:
    contracts = market.contracts
    shaped = zip(np.flatnonzero(contracts.shaped), contracts.shape, *contracts.multiplier_range, strict=True)
    for index, shape, _, most in shaped:
        reach = np.multiply(shape, most, out=np.zeros_like(shape), where=shape > 0)
        short = contracts.least[index] * (1 - _ROUNDING) > reach
        if short.any():
            slot = int(short.argmax())
            cause = "its shape is 0 there"
            if shape[slot] > 0:
                capped = int(np.argmax(shape * most >= contracts.most[index] * (1 - _ROUNDING)))
                cause = f"its max in slot {capped} holds that to {reach[slot]:.6g}"
            raise SolveError(
                "infeasible",
                f"Contract {contracts.mention(np.array([index]))} must deliver "
                f"{contracts.least[index, slot]:.6g} in slot {slot}, but {cause}. "
                "Change its min, max or shape.",
            )


def _contracted_range(market: Market, limit: Floats, name: Namer) -> tuple[Floats, Floats]:
    """The least and the most contracted volume in each slot with which every scenario keeps the limit.

    With X contracted and E added, a purchase y with |load + E − X − y| ≤ limit exists just when
    load − curtailed − limit ≤ X − E ≤ load + limit and, under extra_demand_only, X ≥ load − limit.
    """
    days, contracts = market.scenarios, market.contracts
    most_extra = market.response.most_extra
    relief = np.minimum(days.curtailed, most_extra) if market.extra_demand_only else days.curtailed
    uncovered, lightest = days.load - relief, days.load.min(axis=0)
    slack = _ROUNDING * market.energy_scale

    def refuse(excess: Floats, cause: Callable[[int], str]) -> None:
        if (slots := np.flatnonzero(excess > slack)).size:
            slot = int(excess.argmax())
            others = f" In all {slots.size} slots fail: {listing(slots)}." if slots.size > 1 else ""
            raise SolveError(
                "infeasible",
                f"No plan keeps /deviation/limit, {limit[slot]:.6g}, in slot {slot}: {cause(slot)}.{others}",
            )

    def heavy(table: Floats, slot: int) -> str:
        row = int(table[:, slot].argmax())
        return f"{name(row)} has a load of {days.load[row, slot]:.6g}"

    def light(slot: int) -> str:
        return f"{name(int(days.load[:, slot].argmin()))} has a load of {lightest[slot]:.6g}"

    def names(bound: Floats, slot: int) -> str:
        return contracts.mention(np.flatnonzero(bound[:, slot] > 0))

    spread = uncovered.max(axis=0) - lightest
    refuse(
        spread - 2 * limit,
        lambda t: (
            f"{heavy(uncovered, t)} and {light(t)}. Raise the limit there to {spread[t] / 2:.10g} or more"
        ),
    )
    needed = days.load if market.extra_demand_only else uncovered
    least, most = needed.max(axis=0) - limit, lightest + limit + most_extra
    lowest, highest = _volume_range(market)
    refuse(
        least - highest.sum(axis=0),
        lambda t: (
            f"{heavy(needed, t)}, so {least[t]:.6g} must be contracted, but at most "
            f"{highest[:, t].sum():.6g} can be, from {names(highest, t) or 'no contract'}. "
            "Raise the limit, or a contract's max"
        ),
    )
    refuse(
        lowest.sum(axis=0) - most,
        lambda t: (
            f"{light(t)}, so at most {most[t]:.6g} may be contracted, but at least "
            f"{lowest[:, t].sum():.6g} comes from {names(lowest, t)}. Raise the limit, or lower a min"
        ),
    )
    return least, most


def _volume_range(market: Market) -> tuple[Floats, Floats]:
    """The least and the most that each contract can deliver in each slot."""
    contracts = market.contracts
    lowest, highest = contracts.least.copy(), contracts.most.copy()
    for table, multiplier in zip((lowest, highest), contracts.multiplier_range, strict=True):
        table[contracts.shaped] = contracts.shape * np.where(contracts.shape > 0, multiplier[:, None], 0.0)
    return lowest, highest


def _fit_shapes(market: Market, least: Floats, most: Floats) -> Floats:
    """Multipliers that put the shaped contracts' total between `least` and `most` in every slot.

    Minimises the largest miss. If there is one, the rows with a multiplier are the slots in conflict.
    """
    contracts, scale, slots = market.contracts, market.energy_scale, len(least)
    rows = np.vstack([-contracts.shape.T, contracts.shape.T])
    edges = np.concatenate([-np.maximum(least, 0), most]) / scale
    lowest, highest = contracts.multiplier_range
    fit = linprog(
        np.append(np.zeros(len(lowest)), 1.0),
        A_ub=np.column_stack([rows, -np.ones(2 * slots)]),
        b_ub=edges,
        bounds=[*zip(lowest / scale, np.maximum(lowest, highest) / scale, strict=True), (0, None)],
        options={"primal_feasibility_tolerance": 1e-10},
    )
    if fit.status != 0:
        return lowest
    if fit.fun <= 100 * _ROUNDING:
        return np.asarray(scale * fit.x[:-1])
    short, long = (np.flatnonzero(side < 0) for side in fit.ineqlin.marginals.reshape(2, slots))
    involved = contracts.shape[:, np.concatenate([short, long])].any(axis=1)
    names = contracts.mention(np.flatnonzero(contracts.shaped)[involved])
    raise SolveError(
        "infeasible",
        f"No plan keeps /deviation/limit: the shape of {names} cannot give enough in slot "
        f"{listing(short)} without too much in slot {listing(long)}. "
        f"Raise the limit by {fit.fun * scale:.6g} or more, or add a contract without a shape.",
    )


def require_bounded_alone(market: Market) -> None:
    """Raise `unbounded` if any contract gains without end by itself, in one slot or along its shape."""
    contracts, days = market.contracts, market.scenarios
    uncapped = np.isinf(contracts.most[:, 0])
    if market.deviation.limit is not None or not uncapped.any():
        return
    margin, tie = market.resale_margin, tie_margin(market)
    # No risk attitude values a unit above its mean, so most specs stop here.
    mean_margin = margin + days.probability @ days.spot_price
    if not (mean_margin[uncapped] > 0).any():
        return
    direction = (margin + risk_adjusted(market, days.spot_price.T) > tie).astype(np.float64)
    shape_gain = np.vecdot(contracts.shape, (margin - tie)[contracts.shaped])
    shape_gain += risk_adjusted(market, contracts.shape @ days.spot_price.T)
    direction[contracts.shaped] = contracts.shape * (shape_gain > 0)[:, None]
    require_no_gain_along(market, direction)


def require_no_gain_along(market: Market, volume: Floats) -> None:
    """Raise `unbounded` if ever larger multiples of `volume`, less its capped contracts, keep gaining."""
    contracts = market.contracts
    volume = np.where(np.isinf(contracts.most), volume, 0.0)
    total = volume.sum()
    if market.deviation.limit is not None or total == 0:
        return
    share = volume / total
    price = float(np.vdot(share, contracts.price))
    gain = np.vdot(share, market.resale_margin)
    gain += risk_adjusted(market, market.scenarios.spot_price @ share.sum(axis=0))
    if gain <= np.vdot(share, tie_margin(market)):
        return
    matters = share > 1e-3 * share.max()
    names = contracts.mention(np.flatnonzero(matters.any(axis=1)))
    raise SolveError(
        "unbounded",
        f"Contract {names} has no max, and in slot {listing(np.flatnonzero(matters.any(axis=0)))} "
        f"a unit costs {price:.6g} on average but sells for {price + gain:.6g} after penalty and risk. "
        "Give it a max, or set /deviation/limit or a higher /deviation/under_rate.",
    )
