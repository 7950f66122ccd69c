"""Finds out whether any plan is feasible, and if not, which contract, slot and scenarios are at fault."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import linprog

from app.arrays import Floats
from app.language import say
from app.solvers.base import SolveError
from app.solvers.cvar_purchase.bound import most_extra
from app.solvers.cvar_purchase.market import Market, Namer, listing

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
            cause = say("its shape is 0 there")
            if shape[slot] > 0:
                capped = int(np.argmax(shape * most >= contracts.most[index] * (1 - _ROUNDING)))
                cause = say("its max in slot {slot} holds that to {volume}", slot=capped, volume=reach[slot])
            raise SolveError(
                "infeasible",
                say(
                    "Contract {contract} must deliver {volume} in slot {slot}, but {cause}. "
                    "Change its min, max or shape.",
                    contract=contracts.mention(np.array([index])),
                    volume=contracts.least[index, slot],
                    slot=slot,
                    cause=cause,
                ),
            )


def _contracted_range(market: Market, limit: Floats, name: Namer) -> tuple[Floats, Floats]:
    """The least and the most contracted volume in each slot with which every scenario keeps the limit.

    With X contracted and E added, a purchase y with |load + E − X − y| ≤ limit exists just when
    load − curtailed − limit ≤ X − E ≤ load + limit and, under extra_demand_only, X ≥ load − limit.
    """
    days, contracts = market.scenarios, market.contracts
    extra = most_extra(market)
    relief = np.minimum(days.curtailed, extra) if market.extra_demand_only else days.curtailed
    uncovered, lightest = days.load - relief, days.load.min(axis=0)
    slack = _ROUNDING * market.energy_scale

    def refuse(excess: Floats, cause: Callable[[int], str]) -> None:
        if (slots := np.flatnonzero(excess > slack)).size:
            slot = int(excess.argmax())
            detail = say(
                "No plan keeps /deviation/limit, {limit}, in slot {slot}: {cause}.",
                limit=limit[slot],
                slot=slot,
                cause=cause(slot),
            )
            if slots.size > 1:
                detail = say(
                    "{fault} In all {count} slots fail: {slots}.",
                    fault=detail,
                    count=slots.size,
                    slots=listing(slots),
                )
            raise SolveError("infeasible", detail)

    def heavy(table: Floats, slot: int) -> str:
        row = int(table[:, slot].argmax())
        return say("{day} has a load of {load}", day=name(row), load=days.load[row, slot])

    def light(slot: int) -> str:
        return heavy(-days.load, slot)

    def names(bound: Floats, slot: int) -> str:
        return contracts.mention(np.flatnonzero(bound[:, slot] > 0))

    spread = uncovered.max(axis=0) - lightest
    refuse(
        spread - 2 * limit,
        lambda t: say(
            "{heavy} and {light}. Raise the limit there to {limit:.10g} or more",
            heavy=heavy(uncovered, t),
            light=light(t),
            limit=spread[t] / 2,
        ),
    )
    needed = days.load if market.extra_demand_only else uncovered
    least, most = needed.max(axis=0) - limit, lightest + limit + extra
    lowest, highest = _volume_range(market)
    refuse(
        least - highest.sum(axis=0),
        lambda t: say(
            "{heavy}, so {least} must be contracted, but at most {most} can be, from {contracts}. "
            "Raise the limit, or a contract's max",
            heavy=heavy(needed, t),
            least=least[t],
            most=highest[:, t].sum(),
            contracts=names(highest, t) or say("no contract"),
        ),
    )
    refuse(
        lowest.sum(axis=0) - most,
        lambda t: say(
            "{light}, so at most {most} may be contracted, but at least {least} comes from {contracts}. "
            "Raise the limit, or lower a min",
            light=light(t),
            most=most[t],
            least=lowest[:, t].sum(),
            contracts=names(lowest, t),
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
        say(
            "No plan keeps /deviation/limit: the shape of {contracts} cannot give enough in slot {short} "
            "without too much in slot {long}. "
            "Raise the limit by {miss} or more, or add a contract without a shape.",
            contracts=names,
            short=listing(short),
            long=listing(long),
            miss=fit.fun * scale,
        ),
    )
