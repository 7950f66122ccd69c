"""Holds the published answer to the definition of the payoffs, and to none of the searches."""

from collections import Counter

import numpy as np

from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.tripartite_nash.certify_profiles import misjudged, wrong_figures
from app.solvers.tripartite_nash.certify_regions import certify_regions
from app.solvers.tripartite_nash.forms import Forms
from app.solvers.tripartite_nash.game import Answer, Game, GridAnswer, Indices
from app.solvers.tripartite_nash.ledger import Ledger
from app.solvers.tripartite_nash.recount import can_recount, recount


def certify(game: Game, answer: Answer) -> list[Check]:
    checks = _certify_grid(game, answer) if isinstance(answer, GridAnswer) else certify_regions(game, answer)
    if answer.profiles is not None:
        checks.append(check("profiles_misjudged", misjudged(game, answer.profiles), 0))
    return checks


def _certify_grid(game: Game, answer: GridAnswer) -> list[Check]:
    ledger, forms, listed = Ledger(game), Forms(game), answer.equilibria
    low, step, last = np.array([[float(q.low), float(q.step or 1), q.last] for q in game.quotes]).T[
        :, :, None
    ]
    # A published quote that is not on the grid differs from the one settled here.
    steps = np.rint((listed.quotes - low) / step).clip(0, last).astype(np.int64)
    gains = ledger.best_deviations(ledger.quotes_on_grid(steps))[1]
    checks = [
        check("deviation_gain", ledger.money(gains).max(initial=0), 0),
        check("listed_figures_wrong", wrong_figures(listed, forms.settle(forms.at_steps(steps))), 0),
        check("list_disagrees_with_counts", _miscounted(game, answer) + _out_of_order(steps), 0),
    ]
    if can_recount(game):
        due = recount(game, forms)
        checks.append(
            check("counts_wrong", sum(abs(n - due[outcome]) for outcome, n in answer.counts.items()), 0)
        )
    return checks


def _miscounted(game: Game, answer: GridAnswer) -> int:
    listed: Counter[str] = Counter()
    for option, count in enumerate(np.bincount(answer.equilibria.option).tolist()):
        listed[game.outcome(option)] += count
    uncounted = sum(max(listed[outcome] - count, 0) for outcome, count in answer.counts.items())
    return uncounted + abs(listed.total() - min(sum(answer.counts.values()), game.max_listed))


def _out_of_order(steps: Indices) -> int:
    """The profiles that do not come after the one before them, repeats included."""
    change = np.diff(steps, axis=1)
    leading = change[(change != 0).argmax(axis=0), np.arange(change.shape[1])]
    return int((leading <= 0).sum())
