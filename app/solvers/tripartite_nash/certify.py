"""Holds the published answer to the definition of the payoffs, and to none of the searches."""

from collections import Counter

import numpy as np

from app.arrays import Flags, Integers
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.published import worst_of
from app.solvers.tripartite_nash.certify_counts import recount
from app.solvers.tripartite_nash.certify_forms import Forms
from app.solvers.tripartite_nash.certify_profiles import counted, misjudged, wrong_figures
from app.solvers.tripartite_nash.certify_regions import certify_regions
from app.solvers.tripartite_nash.problem import Answer, Game, GridAnswer


def certify(game: Game, answer: Answer) -> list[Check]:
    checks = _certify_grid(game, answer) if isinstance(answer, GridAnswer) else certify_regions(game, answer)
    if answer.profiles is not None:
        checks.append(counted("profiles_misjudged", "/profiles/*", misjudged(game, answer.profiles)))
    return checks


def _certify_grid(game: Game, answer: GridAnswer) -> list[Check]:
    forms, listed = Forms(game), answer.equilibria
    ranges = np.array([[float(quotes.low), float(quotes.step or 1), quotes.last] for quotes in game.quotes])
    low, step, last = ranges.T[:, :, None]
    # A published quote that is not on the grid differs from the one settled here.
    steps = np.rint((listed.quotes - low) / step).clip(0, last).astype(np.int64)
    profiles, misplaced = forms.at_steps(steps), _out_of_order(steps)
    disagreement = _miscounted(game, answer) + misplaced.sum()
    at = f"/equilibria/{misplaced.argmax()}" if misplaced.any() else "/equilibria"
    checks = [
        worst_of("deviation_gain", "/equilibria/*", forms.best_gain(profiles), 0),
        counted("listed_figures_wrong", "/equilibria/*", wrong_figures(listed, forms.settle(profiles))),
        check("list_disagrees_with_counts", disagreement, 0, at),
    ]
    if game.can_recount:
        due, rank = recount(game, forms, steps[:, -1].tolist() if steps.size else None)
        errors = {f"/counts/{outcome}": abs(count - due[outcome]) for outcome, count in answer.counts.items()}
        checks.append(check("counts_wrong", sum(errors.values()), 0, max(errors, key=errors.__getitem__)))
        checks.append(check("equilibria_passed_over", max(rank - steps.shape[1], 0), 0, "/equilibria"))
    return checks


def _miscounted(game: Game, answer: GridAnswer) -> int:
    listed: Counter[str] = Counter()
    for option, count in enumerate(np.bincount(answer.equilibria.option).tolist()):
        listed[game.outcome(option)] += count
    uncounted = sum(max(listed[outcome] - count, 0) for outcome, count in answer.counts.items())
    return uncounted + abs(listed.total() - min(sum(answer.counts.values()), game.spec.max_listed))


def _out_of_order(steps: Integers) -> Flags:
    """The profiles that do not come before the next one, repeats included."""
    change = np.diff(steps, axis=1)
    leading = change[(change != 0).argmax(axis=0), np.arange(change.shape[1])]
    is_late: Flags = leading <= 0
    return is_late
