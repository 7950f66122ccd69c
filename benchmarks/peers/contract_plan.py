"""A month's contracts, against HiGHS with a row for every hinge that has a price."""

from benchmarks.extensive import faster_highs, objective_apart
from benchmarks.growth.contract_plan import book
from benchmarks.peers import Race
from tests.models.contract_plan.reference import extensive_form

RACE = Race(
    model="contract-plan",
    work="30 days from 8 weeks of hours, three products, aversion 0.5",
    peer="the extensive form, HiGHS",
    spec=lambda: book(30, 56, 24),
    ready_peer=lambda spec: faster_highs([extensive_form(spec)]),
    disagreement=objective_apart,
    tolerance=1e-6,
    solver_target=20,
    http_target=15,
)
