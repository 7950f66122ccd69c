"""Specs that are refused, each at its field and with its cause."""

import pytest

from app.solvers.tripartite_nash import SOLVER
from tests.models.tripartite_nash.reference import as_profile, paper
from tests.support.solving import refusal, solved

PLANT = paper()["suppliers"][0] | {"name": None}


@pytest.mark.parametrize(
    ("spec", "pointer", "cause"),
    [
        (paper("two-suppliers", method="exact"), "/method", '"grid"'),
        (paper("two-suppliers", supplier={"name": "CHP 2"}), "/suppliers/1/name", "already the name"),
        (paper(suppliers=[]), "/suppliers", "at least 1"),
        (paper("grid", suppliers=[PLANT] * 51), "/suppliers", "limit of 50"),
        (paper(method="grid"), "/step", "required"),
        (paper("grid", step=0), "/step", "above 0"),
        (paper("grid", step="fine"), "/step", "must be a number"),
        (paper("grid", step={"supplier": 0.1, "grid": 0.1}), "/step/heating", "required"),
        (paper("grid", step={"supplier": 0.1, "grid": -1}), "/step/grid", "above 0"),
        (paper("grid", step={"supplier": 0.1, "heat": 0.1}), "/step/heat", '"heating"'),
        (paper("grid", step=0.0001), "/step", "limit of 10,000,000,000"),
        (paper("two-suppliers", step=0.001), "/step", "combinations"),
        (paper("two-suppliers", step=0.0025, user={"heat": 1000 / 3}), "/step", "so many digits"),
        (paper("two-suppliers", step={"supplier": 1, "grid": 1e-7, "heating": 1}), "/step", "fees"),
        (paper("grid", step=0.001, max_listed=10**9), "/max_listed", "to list"),
        (paper(grid={"max_fee": None}), "/grid/max_fee", "unless fixed_fee"),
        (paper(heating={"fixed_fee": 2}), "/heating/fixed_fee", "above /heating/max_fee"),
        (paper(grid={"cost": 1e-300}), "/grid/cost", "1e-100"),
        (paper(user={"heat": 0}), "/user/heat", "above 0"),
        (paper(profiles=[as_profile([1, 1, 0, 0])]), "/profiles/0/supplier_prices", "1 supplier"),
        (paper(profiles=[as_profile([2.1, 0, 0])]), "/profiles/0/supplier_prices/0", "max_price"),
        (paper(profiles=[as_profile([1, 0, 1.1])]), "/profiles/0/heat_fee", "/heating/max_fee"),
        (paper(profiles=[{"supplier_prices": [1], "heat_fee": 0}]), "/profiles/0/grid_fee", "required"),
        (paper("regulated-fee", profiles=[as_profile([1, 0.2, 0])]), "/profiles/0/grid_fee", "fixed_fee"),
    ],
)
def test_refusal(spec, pointer, cause):
    assert cause in refusal(SOLVER, spec)[pointer]


def test_a_fixed_fee_may_be_left_out_of_a_profile():
    spec = paper("regulated-fee", profiles=[{"supplier_prices": [0.87], "heat_fee": 0.3}])
    (judged,) = solved(SOLVER, spec)["profiles"]
    assert (judged["grid_fee"], judged["is_equilibrium"]) == (0.15, True)


def test_a_small_game_may_ask_for_all_its_equilibria():
    assert len(solved(SOLVER, paper("two-suppliers", max_listed=10**9))["equilibria"]) == 9696
