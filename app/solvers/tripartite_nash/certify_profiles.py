"""Checks the figures of settled and judged profiles by the linear forms."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np
from numpy.typing import NDArray

from app.solvers.tripartite_nash.forms import Forms
from app.solvers.tripartite_nash.game import ROUNDING, Game, Judged, Settled, Wholes, nearest_floats


def wrong_figures(published: Settled, due: Settled) -> int:
    return sum(int((getattr(published, f.name) != getattr(due, f.name)).sum()) for f in fields(due))


def misjudged(game: Game, judged: Judged) -> int:
    """How many figures of the spec's profiles are wrong: bills, payoffs, best deviations and verdicts."""
    forms = Forms(game, game.profiles)
    profiles = forms.at_points(game.profiles)
    due, bills = forms.settle(profiles), forms.bill @ profiles
    wrong, gains = wrong_figures(judged, due), np.empty_like(due.payoffs)
    for player, published in enumerate(judged.best_quotes):
        present = forms.payoff_of(player, profiles, due.option)
        quotes, payoffs, possible = map(np.array, zip(*_moves(forms, player, profiles, bills), strict=True))
        gain = np.where(possible, payoffs - present, 0)
        best = np.maximum(gain.max(axis=0), 0)
        gains[player] = nearest_floats(best, forms.per_money)
        written = nearest_floats(quotes, forms.per_price)
        # In the continuous game, a quote that has no decimal is published rounded down.
        matches = (published == written) | ((published == np.nextafter(written, 0)) & (not game.discrete))
        attained = np.where(best > 0, (matches & (gain == best)).any(axis=0), published == due.quotes[player])
        wrong += int((~attained).sum())
    payments = nearest_floats(forms.bill[0, :-1] @ profiles[:-1], forms.per_money)
    stable = gains.max(axis=0) <= (0 if game.discrete else ROUNDING * payments)
    return wrong + int((judged.gains != gains).sum() + (judged.is_equilibrium != stable).sum())


def _moves(
    forms: Forms, player: int, profiles: Wholes, bills: Wholes
) -> Iterator[tuple[Wholes, Wholes, NDArray[np.bool_]]]:
    """For each option, the player's highest quote that leads to it, its payoff there, and whether any does.

    Each other bill bounds those quotes from one side, so they form an interval. No payoff falls as the
    player's own quote rises within it.
    """
    low, step = forms.low[player], forms.step[player]
    last, options = (forms.high[player] - low) // step, np.arange(len(bills))
    at_lowest = bills - forms.bill[:, [player]] * (profiles[player] - low)
    for option in options:
        # After k steps the user takes this option if k·rise ≤ lead against all; an earlier one wins a tie.
        rise = (forms.bill[option, player] - forms.bill[:, [player]]) * step
        lead = at_lowest - at_lowest[option] - (options < option)[:, None]
        losing = rise[:, 0] > 0
        highest = np.maximum((lead[losing] // rise[losing]).min(axis=0, initial=last), 0)
        moved = profiles.copy()
        moved[player] = low + step * highest
        yield moved[player].copy(), forms.payoff[player, option] @ moved, (highest * rise <= lead).all(axis=0)
