"""200 days of quarter hours, against HiGHS on each day's extensive form and on its foresight."""

from collections.abc import Callable

from benchmarks.extensive import faster_highs
from benchmarks.growth.backtest import walk
from benchmarks.peers import Document, Race
from tests.models.backtest.reference import days_tested
from tests.models.day_ahead_declaration.reference import extensive_form


def _ready_peer(spec: Document) -> Callable[[], list[list[float]]]:
    days, risk = days_tested(spec).values(), spec["strategies"][0]["risk"]
    decided = [extensive_form(before | {"risk": risk}) for before, _ in days]
    return faster_highs(decided, [extensive_form(real) for _, real in days])


RACE = Race(
    model="backtest",
    work="200 days of 96 slots, aversion 0.2",
    peer="each day's extensive form and its foresight, HiGHS",
    spec=lambda: walk(200, 96),
    ready_peer=_ready_peer,
    # Declarations that tie in their window may gain differently on the day, so foresight is compared.
    disagreement=lambda result, found: abs(result["foresight"]["gain"] / sum(found[1]) - 1),
    tolerance=1e-6,
    solver_target=2,
    http_target=None,
)
