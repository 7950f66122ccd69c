import pytest

from app.solvers.consumption_plan import SOLVER
from tests.models.consumption_plan.specs import customer, owner_of, plan
from tests.support.solving import refusal

JOB = "/customers/0/appliances/0"


def day_with(**appliance):
    return plan(owner_of({"energy": [1, 1], **appliance}), slots=24)


@pytest.mark.parametrize(
    ("spec", "pointer", "words"),
    [
        (plan(), "/customers", "at least 1"),
        (plan(customer(slope=0)), "/customers/0/slope", "above 0"),
        (plan(customer(), customer(min=[1, 3], max=2), slots=2), "/customers/1/max", "slot 1"),
        (plan(customer([1, 2, 3]), price=[1, 2], slots=None), "/customers/0/willingness", "/package/price"),
        (plan(customer(name="a"), customer(name="a")), "/customers/1/name", "/customers/0"),
        (plan(owner_of(*[{"name": "a", "energy": [1]}] * 2)), "/customers/0/appliances/1/name", JOB),
        (plan(customer(), package={"type": "flat", "price": 1}), "/package/type", "time_of_use"),
        (plan(customer(), package={"type": "fixed", "price": [1]}), "/package/price", "a number"),
        (plan(customer(), bill_limit=-1), "/bill_limit", "at least 0"),
        (day_with(energy=[1] * 25), f"{JOB}/energy", "25 slots"),
        (day_with(energy=[1, -1]), f"{JOB}/energy/1", "at least 0"),
        (day_with(earliest_start=23), f"{JOB}/earliest_start", "by slot 22"),
        (day_with(latest_start=23), f"{JOB}/latest_start", "by slot 22"),
        (day_with(earliest_start=5, latest_start=4), f"{JOB}/latest_start", "before earliest_start"),
        (plan(customer(), iga={"population": 1}), "/iga/population", "at least 2"),
        (plan(customer(), slots=10**12), "/slots", "limit"),
        (plan(customer(), iga={"generations": 10**12}), "/iga/generations", "limit"),
        (plan(customer(), slots=10**6, method="iga"), "/iga/population", "limit"),
        ({**day_with(), "iga": {"population": 10**9}}, "/iga/population", "limit"),
        (plan(owner_of([1] * 1000), slots=10**5), "/customers", "limit"),
    ],
)
def test_is_refused_at_its_field(spec, pointer, words):
    assert words in refusal(SOLVER, spec)[pointer]
