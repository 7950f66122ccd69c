"""A Nash equilibrium in prices, for each class and slot on its own.

A retailer with K rivals whose sales respond to its price faces a demand curve of slope
γ·(1 − σ) + γ·σ / (1 + K·σ/(1 − σ)). Its first-order condition then gives its sales as a rising function
of the class's level q (see demand.py), and one bisection on q meets every retailer's condition at once.
Sales jump at the level where another rival starts to sell. A root inside such a jump is a limit-pricing
equilibrium, in which the sellers keep that rival just out.

Profit can have several peaks in a retailer's price: with bounds on demand, or gas of negative value. Each
retailer then takes a stance, which says which peak it is on, and the stances are searched until no retailer
has a better price anywhere. Failing that, the search turns to retailers that earn the same at many prices,
since their choice among those can hold the others in place. There may still be no equilibrium.
"""

from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.solvers.base import Context, SolveError
from app.solvers.stackelberg_retail.demand import (
    demand_at_level,
    level_excess,
    settle_between,
)
from app.solvers.stackelberg_retail.market import Flags, Indices, Market
from app.solvers.stackelberg_retail.pricing import Margin, quotient
from app.solvers.stackelberg_retail.replies import COVERED, TOP_PRICE, VOLUME, Games, best_replies

# Stances that cost an indifferent retailer nothing. A shadow posts the lowest price at which it still sells
# only min_demand, which deters its rivals from raising theirs. A threat is a shadow that they also price
# against as if it sold more. The last stance is the lowest allowed price.
_SHADOW, _THREAT, _BOTTOM_PRICE = range(TOP_PRICE + 1, TOP_PRICE + 4)
_MOST_PROFILES = 3**8
# A gain below this share of a retailer's turnover is rounding.
_NO_GAIN = 1e-10
# Rounding blurs even a demand of 0, so this share of the demand's full range counts as turnover too.
_UNRESOLVED = 1e-4
_RESOLUTION = 4 * np.finfo(float).eps


class _Play(NamedTuple):
    """Prices and sales, with each retailer's gain from its best reply and the stance of that reply."""

    price: Floats
    demand: Floats
    gain: Floats
    temptation: Floats
    reply: Indices

    def unsettled(self) -> Flags:
        return np.asarray(self.temptation.max(axis=0) > _NO_GAIN)


def equilibrium(market: Market, margin: Margin, cover: Floats, context: Context) -> tuple[Floats, Floats]:
    """The prices and demands of the priced classes."""
    games = Games.of(margin, market.curves.take(market.priced), cover, market.substitution)
    price, demand = np.empty((2, *games.cover.shape))
    for batch in games.batches():
        context.progress(batch.start / price.shape[1], "finding the retailers' equilibrium")
        some = games.take(batch)
        play = _follow_replies(some, context)
        for game in np.flatnonzero(play.unsettled()).tolist():
            context.require_time()
            price_found, demand_found, gain = _try_every_stance(some, play, game)
            if gain is not None:
                raise _no_equilibrium(market, batch.start + game, gain)
            play.price[:, game], play.demand[:, game] = price_found, demand_found
        price[:, batch], demand[:, batch] = play.price, play.demand
    shape = (len(price), len(market.priced), market.slots)
    return price.reshape(shape), demand.reshape(shape)


def _follow_replies(games: Games, context: Context) -> _Play:
    """Let the most tempted retailer of each game change its stance, and keep the best play seen."""
    stance = np.full(games.cover.shape, VOLUME)
    best = play = _play(games, stance)
    going = np.arange(len(stance[0]))
    for _ in range(2 * len(stance)):
        context.require_time()
        temptation = np.where(play.reply != stance[:, going], play.temptation, 0)
        moves = np.flatnonzero(temptation.max(axis=0) > _NO_GAIN)
        if not moves.size:
            break
        mover, going = temptation.argmax(axis=0)[moves], going[moves]
        stance[mover, going] = play.reply[mover, moves]
        play = _play(games.take(going), stance[:, going])
        better = ~play.unsettled() | (play.gain.max(axis=0) < best.gain[:, going].max(axis=0))
        for kept, new in zip(best, play, strict=True):
            kept[:, going[better]] = new[:, better]
    return best


def _try_every_stance(games: Games, reached: _Play, game: int) -> tuple[Floats, Floats, Floats | None]:
    """One game's prices and sales, and unless they are an equilibrium, the least gains reached."""
    retailers = len(games.cover)
    most = min(_MOST_PROFILES, max(64 * _MOST_PROFILES // retailers**2, 1))
    least = reached.gain[:, game]
    for options in _stances_to_try(games.take(np.array([game]))):
        profiles = np.array(list(islice(product(*options), most))).T
        play = _play(games.take(np.full(profiles.shape[1], game)), profiles)
        best = play.temptation.max(axis=0).argmin()
        if not play.unsettled()[best]:
            return play.price[:, best], play.demand[:, best], None
        gains = np.column_stack([least, play.gain])
        least = gains[:, gains.max(axis=0).argmin()]
    return reached.price[:, game], reached.demand[:, game], least


def _stances_to_try(game: Games) -> Iterator[list[list[int]]]:
    """Each retailer's stances in one game: first its peaks alone, then also the prices that tie with them."""
    margin, curves, cover, _ = game
    peaks = [VOLUME]
    if (margin.gas_value(curves.min_price) < 0).any():
        peaks.append(COVERED)
    if curves.min_demand[0] > 0:
        peaks.append(TOP_PRICE)
    yield [peaks] * len(cover)
    unpaid = (margin.paid_if_won == 0) & (margin.chance_lost * cover == 0)
    may_idle = unpaid | (curves.min_demand == 0)
    indifferent = unpaid & (margin.unit_cost == 0)
    yield [
        peaks + [_SHADOW, _THREAT] * idles + [_BOTTOM_PRICE] * sells_freely
        for idles, sells_freely in zip(may_idle[:, 0].tolist(), indifferent[:, 0].tolist(), strict=True)
    ]


def _no_equilibrium(market: Market, game: int, gain: Floats) -> SolveError:
    row, slot = divmod(game, market.slots)
    return SolveError(
        "not_converged",
        f"No equilibrium in prices was found for {market.customer_class(market.priced[row])} in slot {slot}. "
        f"The least gain from deviating that was reached is {gain.max():.6g}, for "
        f"{market.retailer(int(gain.argmax()))}. A binding max_demand or min_demand can make the retailers "
        "undercut each other and jump back without end: loosen those bounds, or lower substitution.",
    )


def _play(games: Games, stance: Indices) -> _Play:
    margin, curves, cover, substitution = games
    price, demand = _stationary_prices(games, stance)
    gain, reply = np.zeros_like(price), stance.copy()
    doubtful = np.flatnonzero(
        (curves.min_demand > 0)
        | np.isfinite(curves.max_demand)
        | (margin.gas_value(curves.min_price) < 0).any(axis=0)
    )
    # Elsewhere each retailer's demand is concave in its price, so that its profit has a single peak.
    if doubtful.size:
        profit, reply[:, doubtful] = best_replies(games.take(doubtful), price[:, doubtful])
        gain[:, doubtful] = profit - margin.profit(price, demand, cover)[:, doubtful]
    worth = np.abs(curves.willingness) + np.abs(margin.unit_cost)
    reach = np.minimum(np.abs(curves.willingness) / (curves.slope * (1 - substitution)), curves.max_demand)
    turnover = worth * (demand + _UNRESOLVED * reach) + np.abs(price) * demand + np.finfo(float).tiny
    return _Play(price, demand, gain, np.minimum(gain, turnover) / turnover, reply)


def _stationary_prices(games: Games, stance: Indices) -> tuple[Floats, Floats]:
    """The prices and sales at which every retailer is on the peak of its stance."""
    margin, curves, cover, substitution = games
    own_slope, cross_slope = curves.slope * (1 - substitution), curves.slope * substitution
    shadows, threats = np.isin(stance, (_SHADOW, _THREAT)), (stance == _THREAT).sum(axis=0)

    def sales_against(rivals: Floats | int, level: Floats) -> Floats:
        slope = own_slope + cross_slope / (1 + rivals * substitution / (1 - substitution))
        first_unit = margin.paid_if_won * level - margin.unit_cost - margin.chance_lost * slope * cover
        uncovered = quotient(first_unit, margin.paid_if_won * (own_slope + slope))
        covered = level / (own_slope + slope)
        peak = np.maximum(uncovered, np.minimum(covered, cover))
        if stance.any():
            peak = np.where((stance == COVERED) & (covered < cover), covered, peak)
            peak[shadows | (stance == TOP_PRICE)] = -np.inf
            peak[stance == _BOTTOM_PRICE] = np.inf
        least = demand_at_level(curves, substitution, level, curves.max_price)
        return np.clip(peak, least, demand_at_level(curves, substitution, level, curves.min_price))

    def sales(level: Floats) -> Floats:
        sellers = (sales_against(len(cover) - 1, level) > curves.min_demand).sum(axis=0)
        return sales_against(np.maximum(sellers - 1.0, 0) + threats, level)

    high = curves.willingness
    low = high - cross_slope * sales(high).sum(axis=0)
    while (high - low > _RESOLUTION * (np.abs(curves.willingness) + np.abs(low))).any():
        middle = (low + high) / 2
        if not ((low < middle) & (middle < high)).any():
            break
        is_above = level_excess(curves, substitution, middle, sales(middle)) > 0
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    demand = settle_between(curves, substitution, sales, low, high)
    # A rival that is kept just out sells nothing, not a rounding error.
    crumb = curves.slope * demand < 8 * _RESOLUTION * np.abs(curves.willingness)
    demand[crumb & (sales(low) == 0)] = 0.0
    price = high - own_slope * demand
    # A retailer without sales stands ready at its cost, which is what disciplines the others.
    cost = quotient(margin.unit_cost, margin.paid_if_won)
    ready = np.maximum(price, np.where(cover > 0, np.minimum(cost, 0), cost))
    price = np.where((demand == 0) & ~shadows, ready, price)
    price[stance == _BOTTOM_PRICE] = -np.inf
    at_top = (stance == TOP_PRICE) | ((demand == curves.min_demand) & (demand > 0) & ~shadows)
    return np.where(at_top, curves.max_price, np.clip(price, curves.min_price, curves.max_price)), demand
