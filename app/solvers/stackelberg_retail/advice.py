"""The error for a game without an equilibrium. Each change that it advises has been solved first."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.language import say
from app.schemas.base import listed
from app.solvers.base import SolveError
from app.solvers.stackelberg_retail.pricing import Games
from app.solvers.stackelberg_retail.problem import Market
from app.solvers.stackelberg_retail.replies import GAIN, NO_GAIN, PRICE, TEMPTATION

_MOST_NAMED = 20
# The shares of the spec's substitution that are tried.
_LOWER_SUBSTITUTIONS = (0.9, 0.75, 0.5, 0.25, 0.1)

# Whether a class has an equilibrium in every slot of these games.
Settles = Callable[[Games, int], bool]


class Failure(NamedTuple):
    """A game without an equilibrium, whether it is proven to have none, and the play with the least gain."""

    customer_class: int
    slot: int
    is_proven: bool
    nearest: Floats


def no_equilibrium(market: Market, games: Games, failure: Failure, settles: Settles) -> SolveError:
    index, slot, is_proven, nearest = failure
    game, tempted = market.customer_class(index), np.argsort(-nearest[GAIN], kind="stable").tolist()
    if is_proven:
        finding = say(
            "No equilibrium in prices exists for {game} in slot {slot}: at any prices, its bounds on demand "
            "let some retailer gain by deviating.",
            game=game,
            slot=slot,
        )
    else:
        finding = say(
            "No equilibrium in prices was found for {game} in slot {slot}: the search gave up, so one may "
            "still exist.",
            game=game,
            slot=slot,
        )
    gains = (
        say(
            "{retailer} asks {price} and would gain {gain}",
            retailer=market.retailer(j),
            price=nearest[PRICE, j],
            gain=nearest[GAIN, j] if nearest[TEMPTATION, j] > NO_GAIN else 0.0,
        )
        for j in tempted
    )
    priced = np.flatnonzero(~games.classes["is_stepped"]).tolist()
    lower, bounds = (
        _lower_substitution(games, [index, *priced], settles),
        _bounds_to_drop(games, priced, settles),
    )
    if bounds:
        remedy = say(
            "Set substitution to {lower}, or leave out {bounds}: either gives an equilibrium in every slot.",
            lower=lower,
            bounds=", ".join(bounds),
        )
    else:
        remedy = say("Set substitution to {lower}, which gives an equilibrium in every slot.", lower=lower)
    detail = say(
        "{finding} The least gain from deviating that was reached is {gain}. At that nearest point, {gains}. "
        "{remedy}",
        finding=finding,
        gain=nearest[GAIN].max(),
        gains=listed(gains, tempted, _MOST_NAMED),
        remedy=remedy,
    )
    return SolveError("not_converged", detail)


def _lower_substitution(games: Games, priced: list[int], settles: Settles) -> float:
    """The highest of a few that works, or 0, which always does."""
    for share in _LOWER_SUBSTITUTIONS:
        lower = float(f"{games.substitution * share:.2g}")
        if lower > 1e-6 and all(settles(games._replace(substitution=lower), index) for index in priced):
            return lower
    return 0.0


def _bounds_to_drop(games: Games, priced: list[int], settles: Settles) -> list[str]:
    """Pointers to bounds on demand without which every class settles. Empty if they are many or no help."""
    games, pointers = games._replace(classes=games.classes.copy()), list[str]()
    for index in priced:
        given = [
            pair
            for pair in (("min_demand", 0.0), ("max_demand", np.inf))
            if games.classes[pair[0]][index] != pair[1]
        ]
        while not settles(games, index):
            if not given or len(pointers) == _MOST_NAMED:
                return []
            name, default = given.pop()
            games.classes[name][index] = default
            pointers.append(f"/classes/{index}/{name}")
    return pointers
