"""Tomorrow from a year of quarter hours, against HiGHS with a row for every hinge that has a price."""

from benchmarks.extensive import faster_highs, objective_apart
from benchmarks.growth.day_ahead_declaration import tomorrow
from benchmarks.peers import Race
from tests.models.day_ahead_declaration.reference import extensive_form

RACE = Race(
    model="day-ahead-declaration",
    work="365 days × 96 slots, aversion 0.2",
    peer="the extensive form, HiGHS",
    spec=lambda: tomorrow(365, 96),
    ready_peer=lambda spec: faster_highs([extensive_form(spec)]),
    disagreement=objective_apart,
    tolerance=1e-6,
    solver_target=1,
    http_target=None,
)
