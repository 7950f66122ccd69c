"""HiGHS on extensive forms, as the peer of the desk's decisions."""

import time
from collections.abc import Callable, Sequence
from functools import partial

from tests.models.desk.extensive import ExtensiveForm, optimum


def faster_highs(*groups: Sequence[ExtensiveForm]) -> Callable[[], list[list[float]]]:
    """Solves every form, each group by the faster of simplex and interior point. Building is not timed."""
    solves = []
    for forms in groups:
        built, seconds = [form.built() for form in forms], {}
        for method in ("highs-ds", "highs-ipm"):
            started = time.process_time()
            for programme in built[:10]:
                optimum(*programme, method)
            seconds[method] = time.process_time() - started
        solves.append(
            [partial(optimum, *programme, min(seconds, key=seconds.__getitem__)) for programme in built]
        )
    return lambda: [[solve() for solve in group] for group in solves]


def objective_apart(result: dict[str, float], found: list[list[float]]) -> float:
    return abs(result["objective"] - found[0][0]) / abs(found[0][0])
