"""Why a spec has no best plan, by the names of its products."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from app.arrays import Flags, Floats
from app.language import say, say_count
from app.schemas.base import listed, mention
from app.solvers.base import SolveError
from app.solvers.contract_plan.problem import Problem
from app.solvers.contract_plan.variables import Sides, Variables, block_bounds

# Bounds that are meant to meet may miss each other by rounding.
_ROUNDING = 1e-13


def require_own_room(problem: Problem, is_on: Flags) -> None:
    """Fail where one product's own bounds leave it nothing."""
    for index, (offer, days) in enumerate(zip(problem.offers, is_on.sum(axis=1).tolist(), strict=True)):
        name, (low, high) = mention(problem.names, index, "/products"), block_bounds(offer)
        if (low - high > _ROUNDING * np.abs(low)).any():
            detail = say(
                "No volume of {name} keeps to its min and max in every slot of a block, or along its shape. "
                "Loosen them, or give it more blocks.",
                name=name,
            )
            raise SolveError("infeasible", detail)
        energy = (offer.shape / offer.shape.max()).reshape(offer.blocks, -1).sum(axis=1)
        least, most = (float(days * energy @ bound) if days else 0.0 for bound in (low, high))
        if offer.least_energy > offer.most_energy:
            detail = say("The min_energy of {name} is above its max_energy. Change one of them.", name=name)
        elif offer.least_energy - most > _ROUNDING * abs(most):
            detail = say(
                "{name} can deliver at most {most} in the period, but its min_energy is {asked}. Lower that, "
                "or give it a higher max or more days.",
                name=name,
                most=most,
                asked=offer.least_energy,
            )
        elif least - offer.most_energy > _ROUNDING * abs(least):
            detail = say(
                "{name} delivers at least {least} in the period, but its max_energy is {asked}. Raise that, "
                "or lower its min.",
                name=name,
                least=least,
                asked=offer.most_energy,
            )
        else:
            continue
        raise SolveError("infeasible", detail)


def oversold(problem: Problem, variables: Variables, sides: Sides, unit: float) -> SolveError:
    """Products are held to their forced sales one by one, and the first that breaks a floor is named."""
    owner = np.append(np.full(len(sides.floor_day), -1), sides.limited)
    forced = {*variables.product[variables.high < 0].tolist(), *owner[np.isfinite(sides.most)].tolist()}
    culprits = sorted(forced)
    for index in culprits:
        high = np.where(variables.product > index, np.maximum(variables.high, 0.0), variables.high)
        rows = LinearConstraint(
            sides.matrix, sides.least / unit, np.where(owner > index, np.inf, sides.most) / unit
        )
        if not milp(
            np.zeros(len(high)), constraints=rows, bounds=Bounds(variables.low / unit, high / unit)
        ).success:
            culprits = [index]
            break
    detail = say(
        "The max or max_energy of {name} forces a sale of more than is held or can be bought, and a position "
        "may not go below zero. Loosen it.",
        name=listed(mention(problem.names, index, "/products") for index in culprits),
    )
    return SolveError("infeasible", detail)


def endless(problem: Problem, variables: Variables, ray: Floats) -> SolveError:
    rising = np.isinf(variables.high) & (ray >= 1e-9 * ray.max())
    products = np.unique(variables.product[rising]).tolist()
    if not products:
        detail = say(
            "The search found no answer. Look for numbers in the spec that are many orders of magnitude "
            "from the rest."
        )
        return SolveError("not_converged", detail)
    detail = say_count(
        "{names} is so far below the spot price that buying more of it always gains. Give it a max or a "
        "max_energy, or check its price.",
        "{names} are so far below the spot price that buying more of them always gains. Give them a max or a "
        "max_energy, or check their prices.",
        len(products),
        names=listed(mention(problem.names, index, "/products") for index in products),
    )
    return SolveError("unbounded", detail)
