"""A Nash equilibrium in prices for each class and slot, or an account of why there is none.

Nearly every game is settled by its first-order conditions (stances.py), with a few changes of stance where
a retailer is tempted to another peak. The rest are searched through (exhaustion.py).
"""

import numpy as np

from app.arrays import Floats, Integers
from app.compiled import kernel
from app.language import say
from app.solvers.base import Context, SolveError
from app.solvers.stackelberg_retail.advice import Failure, no_equilibrium
from app.solvers.stackelberg_retail.exhaustion import FOUND, NONE_EXISTS, ROUNDS, exhaust, keep_nearer
from app.solvers.stackelberg_retail.pricing import Curve, Games, clip, curve_of, price_alone
from app.solvers.stackelberg_retail.problem import Market
from app.solvers.stackelberg_retail.replies import (
    GAIN,
    NO_GAIN,
    PRICE,
    REPLY,
    REPLY_SALES,
    SALES,
    TEMPTATION,
    judge,
    seller_at,
    sellers_of,
)
from app.solvers.stackelberg_retail.stances import COVERED, TOP_PRICE, VOLUME, balance

_CELLS_AT_ONCE = 2**12


def price_exactly(
    market: Market,
    games: Games,
    price: Floats,
    demand: Floats,
    context: Context,
    only: Integers | None = None,
) -> None:
    """Write the priced classes' prices and demands. Under rivalry, `only` may list (class, slot)."""
    if not games.substitution:
        price_alone(games, price, demand)
        return
    is_priced = np.broadcast_to(~games.classes["is_stepped"][:, None], games.willingness.shape)
    failure = _search(
        games, np.argwhere(is_priced) if only is None else only, price, demand, len(ROUNDS), context
    )
    if failure is None:
        return
    # A clock of its own, so that looking for advice cannot turn the finding into a failure of time.
    clock, slots = Context(context.seconds_left() / 2), np.arange(price.shape[2])

    def settles(changed: Games, index: int) -> bool:
        try:
            return not _search(
                changed, np.column_stack([np.full_like(slots, index), slots]), price, demand, 1, clock
            )
        except SolveError:
            return False

    raise no_equilibrium(market, games, failure, settles)


def _search(
    games: Games, places: Integers, price: Floats, demand: Floats, rounds: int, context: Context
) -> Failure | None:
    places, nearest, done = np.ascontiguousarray(places), np.empty((6, len(price))), 0
    while done < len(places):
        context.require_time()
        context.progress(done / len(places), say("finding the retailers' equilibrium"))
        batch = places[done : done + _CELLS_AT_ONCE // len(price) + 1]
        settled = _settle(games, batch, price, demand, nearest)
        done += settled
        if settled < len(batch):
            index, slot = batch[settled].tolist()
            sellers, curve = sellers_of(games, index, slot), curve_of(games, index, slot)
            if (ending := exhaust(sellers, curve, nearest, rounds, context)) != FOUND:
                return Failure(index, slot, ending == NONE_EXISTS, nearest)
            # A retailer posts less than its standing price only where the equilibrium needs that.
            for j in np.flatnonzero(nearest[SALES] == curve.min_demand).tolist():
                play = nearest.copy()
                play[PRICE, j] = _standing_price(sellers, curve, j, play[PRICE, j])
                if judge(sellers, curve, play) <= NO_GAIN:
                    nearest[:] = play
            price[:, index, slot], demand[:, index, slot], done = nearest[PRICE], nearest[SALES], done + 1
    return None


@kernel
def _settle(games: Games, places: Integers, price: Floats, demand: Floats, nearest: Floats) -> int:
    """Write the games' equilibria up to the first that needs a full search, and return how many they are."""
    for place in range(len(places)):
        index, slot = places[place, 0], places[place, 1]
        if not _follow_replies(sellers_of(games, index, slot), curve_of(games, index, slot), nearest):
            return place
        for j in range(len(price)):
            price[j, index, slot], demand[j, index, slot] = nearest[PRICE, j], nearest[SALES, j]
    return len(places)


@kernel
def _standing_price(sellers: Floats, curve: Curve, j: int, lowest: float) -> float:
    """What a retailer at min_demand asks: the top price of captive demand, or without sales, its cost."""
    won, _, cost, cover = seller_at(sellers, j)
    ready = np.inf if curve.min_demand else clip(cost / won, -np.inf, 0.0 if cover > 0 else np.inf)
    return clip(ready, lowest, curve.max_price)


@kernel
def _follow_replies(sellers: Floats, curve: Curve, nearest: Floats) -> bool:
    """Let the most tempted retailer change its stance until none is. `nearest` gets the best play seen."""
    count, has_one_peak = len(sellers), curve.min_demand == 0 and curve.max_demand == np.inf
    stances, play = np.zeros(count, np.int64), np.zeros((6, count))
    fewest, most = np.zeros(count), np.empty(count)
    for j in range(count):
        most[j], nearest[GAIN, j], (_, lost, cost, _) = count - 1, np.inf, seller_at(sellers, j)
        has_one_peak &= cost + lost * curve.min_price >= 0
    for _ in range(2 * count + 1):
        balance(sellers, curve, stances, fewest, most, play)
        for j in range(count):
            if play[SALES, j] == curve.min_demand:
                play[PRICE, j] = _standing_price(sellers, curve, j, play[PRICE, j])
        if keep_nearer(play, 0.0 if has_one_peak else judge(sellers, curve, play), nearest):
            return True
        mover, change, strongest = -1, 0, NO_GAIN
        for j in range(count):
            stance = COVERED if play[REPLY_SALES, j] < seller_at(sellers, j).cover else VOLUME
            stance = TOP_PRICE if play[REPLY, j] == curve.max_price else stance
            if stance != stances[j] and play[TEMPTATION, j] > strongest:
                mover, change, strongest = j, stance, play[TEMPTATION, j]
        if mover < 0:
            break
        stances[mover] = change
    return False
