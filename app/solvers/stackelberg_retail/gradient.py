"""The paper's distributed iteration: each price climbs the gradient of its own retailer's profit."""

import numpy as np

from app.arrays import Floats
from app.schemas.stackelberg_retail import GradientSettings
from app.solvers.base import Context, SolveError
from app.solvers.stackelberg_retail.demand import demand_at_prices
from app.solvers.stackelberg_retail.market import Curves, Iterate, Market
from app.solvers.stackelberg_retail.pricing import Margin, best_price
from app.solvers.stackelberg_retail.replies import Games, best_replies

MOST_ITERATIONS = 10_000
# A price that has settled forgoes at most the worth of this many times `tolerance` of energy.
TOLERANCES_FORGONE = 4
_MOST_TRACED = 500
_MOST_TRACED_PRICES = 200_000
_INTERRUPTIBLE_MARKUP, _RELIABLE_MARKUP = 50.0, 95.0


def climb(
    market: Market, settings: GradientSettings, margin: Margin, cover: Floats, context: Context
) -> tuple[Floats, Floats, list[Iterate]]:
    """The prices and demands of the priced classes, and the course of their mean prices."""
    curves = market.curves.take(market.priced)
    price = np.clip(_opening_prices(market), curves.min_price, curves.max_price)
    step, heading = np.full(price.shape, settings.step), np.zeros(price.shape)
    trace, stride = [_iterate(market, 0, np.zeros(1), price)], 1
    room = int(np.clip(_MOST_TRACED_PRICES // (len(price) * len(market.class_names)), 2, _MOST_TRACED))
    for iteration in range(1, MOST_ITERATIONS + 1):
        context.require_time()
        context.progress(iteration / MOST_ITERATIONS, f"gradient step {iteration}")
        slope = _profit_slope(margin, curves, market.substitution, price, cover)
        step[slope * heading < 0] /= 2
        heading = np.sign(slope)
        before, price = price, np.clip(price + step * slope, curves.min_price, curves.max_price)
        move = np.abs(price - before)
        if (move <= settings.tolerance * curves.slope).all():
            demand = demand_at_prices(curves, market.substitution, price)
            gain, allowed = _forgone(market, settings, margin, price, demand, cover)
            if (gain <= allowed).all():
                return price, demand, [*trace, _iterate(market, iteration, move, price)]
            # Prices also slow down on a plateau, on a lower peak, and under a step that is too small.
            out_of_reach = gain - allowed - np.abs(slope) * move * (MOST_ITERATIONS - iteration)
            if (out_of_reach > 0).any():
                at = np.unravel_index(out_of_reach.argmax(), move.shape)
                how = f"is stuck at {price[at]:.6g}, where the gain from deviating is still {gain[at]:.6g}"
                raise _failure(market, margin, at, how)
        if iteration % stride == 0:
            trace.append(_iterate(market, iteration, move, price))
        if len(trace) > room:
            trace, stride = trace[::2], 2 * stride
    at = np.unravel_index((move / curves.slope).argmax(), move.shape)
    raise _failure(market, margin, at, f"still moved by {move[at]:.3g} after {MOST_ITERATIONS:,} steps")


def _iterate(market: Market, iteration: int, move: Floats, price: Floats) -> Iterate:
    """An entry of the trace, with room for the prices of the stepped classes."""
    means = np.zeros(market.shape[:2])
    means[:, market.priced] = price.mean(axis=2)
    return Iterate(iteration, float(move.max(initial=0)), means)


def _opening_prices(market: Market) -> Floats:
    markup = np.full(market.reliability.shape, _RELIABLE_MARKUP)
    markup[list(market.interruptible)] = _INTERRUPTIBLE_MARKUP
    opening: Floats = (market.bids[:, None, None] + markup) * market.reliability
    return opening[:, market.priced]


def _profit_slope(
    margin: Margin, curves: Curves, substitution: float, price: Floats, cover: Floats
) -> Floats:
    """∂profit/∂p. At a bound on demand it is taken on the side where demand responds."""
    demand = demand_at_prices(curves, substitution, price)
    own_slope, cross_slope = curves.slope * (1 - substitution), curves.slope * substitution
    level = curves.willingness - cross_slope * demand.sum(axis=0)
    wanted = (level - price) / own_slope
    responds = (curves.min_demand <= wanted) & (wanted <= curves.max_demand)
    responds &= curves.min_demand < curves.max_demand
    rivals = np.maximum(responds.sum(axis=0) - 1, 0)
    response = responds / (own_slope + cross_slope / (1 + rivals * substitution / (1 - substitution)))
    last_unit = margin.paid_if_won * price - margin.unit_cost + (demand < cover) * margin.gas_value(price)
    direct = margin.paid_if_won * demand + margin.chance_lost * np.minimum(cover, demand)
    return np.asarray(direct - last_unit * response)


def _forgone(
    market: Market, settings: GradientSettings, margin: Margin, price: Floats, demand: Floats, cover: Floats
) -> tuple[Floats, Floats]:
    """What each retailer would gain by its best price, and the most that `tolerance` allows."""
    curves = market.curves.take(market.priced)
    if market.substitution:
        games = Games.of(margin, curves, cover, market.substitution)
        prices, best = price.reshape(games.cover.shape), np.empty(games.cover.shape)
        for batch in games.batches():
            best[:, batch], _ = best_replies(games.take(batch), prices[:, batch])
    else:
        best = margin.profit(*best_price(margin, curves, cover), cover)
    best = best.reshape(price.shape)
    gain = best - margin.profit(price, demand, cover)
    worth = np.abs(curves.willingness) + np.abs(margin.unit_cost)
    rounding = 1e-10 * (worth * demand + np.abs(best))
    return gain, TOLERANCES_FORGONE * settings.tolerance * worth + rounding


def _failure(market: Market, margin: Margin, at: tuple[np.intp, ...], how: str) -> SolveError:
    retailer, row, slot = map(int, at)
    index = int(market.priced[row])
    # The uncovered parabola has the second derivative −2·a/γ in the price.
    curvature = 2 * margin.paid_if_won[retailer, row, 0] / market.curves.slope[index, 0]
    tuning = f"gradient.step near {1 / curvature:.3g} and " if curvature > 0 else ""
    return SolveError(
        "not_converged",
        f"The price of {market.retailer(retailer)} for {market.customer_class(index)} in slot {slot} {how}. "
        f'Use "method": "exact", which needs no step, or try {tuning}another gradient.tolerance.',
    )
