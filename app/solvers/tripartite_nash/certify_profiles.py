"""Checks the figures of settled and judged profiles by the linear forms."""

import numpy as np

from app.arrays import Flags, Floats
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.published import place
from app.solvers.tripartite_nash.certify_forms import Forms
from app.solvers.tripartite_nash.problem import GRID, HEATING, ROUNDING, Game, Judged, Settled, nearest_floats

# Where each field of a list of profiles is wrong. The first axis is the profile.
Faults = dict[str, Flags]


def counted(name: str, profiles: str, faults: Faults) -> Check:
    """A check that no figure is wrong, which points at the first that is."""
    first = next((place(f"{profiles}/{key}", wrong) for key, wrong in faults.items() if wrong.any()), None)
    return check(name, sum(map(np.count_nonzero, faults.values())), 0, first)


def figures(settled: Settled) -> dict[str, Floats]:
    """The profiles' numbers by their names in a result, the quotes first."""
    return {
        "supplier_prices": settled.quotes[:GRID].T,
        "grid_fee": settled.quotes[GRID],
        "heat_fee": settled.quotes[HEATING],
        "outcome": settled.option.astype(np.float64),
        "user_cost": settled.user_cost,
        "supplier_payoffs": settled.payoffs[:GRID].T,
        "grid_payoff": settled.payoffs[GRID],
        "heating_payoff": settled.payoffs[HEATING],
    }


def wrong_figures(published: Settled, due: Settled) -> Faults:
    found = figures(published)
    return {key: found[key] != value for key, value in figures(due).items()}


def misjudged(game: Game, judged: Judged) -> Faults:
    """The wrong figures of the spec's profiles: bills, payoffs, best deviations and verdicts."""
    forms = Forms(game, game.profiles)
    profiles = forms.at_points(game.profiles)
    due = forms.settle(profiles)
    gains, attained = np.empty_like(due.payoffs), np.empty(due.payoffs.shape, dtype=bool)
    for player, published in enumerate(judged.best_quotes):
        quotes, gain = forms.moves(player, profiles)
        best, written = gain.max(axis=0, initial=0), nearest_floats(quotes, forms.per_price)
        gains[player] = nearest_floats(best, forms.per_money)
        # In the continuous game, a quote that has no decimal is published rounded down.
        matches = (published == written) | ((published == np.nextafter(written, 0)) & (not game.discrete))
        attained[player] = np.where(
            best > 0, (matches & (gain == best)).any(axis=0), published == due.quotes[player]
        )
    stable = gains.max(axis=0) <= (0 if game.discrete else ROUNDING * forms.payments(profiles))
    return wrong_figures(judged, due) | {
        "best_deviations/*/quote": ~attained.T,
        "best_deviations/*/gain": (judged.gains != gains).T,
        "is_equilibrium": judged.is_equilibrium != stable,
    }
