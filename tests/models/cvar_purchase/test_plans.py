"""Answers that are known from elsewhere: reference figures, closed forms and the extensive form."""

import json

import numpy as np
import pytest

from app.solvers.base import Context
from app.solvers.cvar_purchase import SOLVER
from tests.models.cvar_purchase.reference import extensive_form
from tests.models.cvar_purchase.specs import changed, noisy, rescaled, simple
from tests.support.solving import SHARED, failure, solved, warning_codes

PAPER_DAYS = changed()["scenarios"]
OFFERS = [
    {"share": 0.5, "price": 290, "price_slope": -3},
    {"share": 0.3, "price": 300, "price_slope": -3.5},
    {"share": 0.2, "price": 320, "price_slope": -2},
]
TEN_LOADS = [{"load": load} for load in range(10, 101, 10)]


@pytest.mark.parametrize(
    ("parts", "objective"),
    [
        ({}, 71070.25758),
        ({"risk": {"aversion": 0}}, 72630.83461),
        ({"response": {"elasticity": 0.001}}, 89119.20449),
        (
            {
                "scenarios": [day | {"probability": 0.3333} for day in PAPER_DAYS],
                "deviation": {"band": {"over": 0.08, "under": 0.04}},
            },
            75522.70002,
        ),
        (
            {
                "scenarios": [day | {"surplus_price": None} for day in PAPER_DAYS],
                "surplus": {"offers": OFFERS, "market_demand": [3, 5.5, 8]},
            },
            69405.29007,
        ),
    ],
)
def test_the_papers_retailer(parts, objective):
    assert solved(SOLVER, changed(**parts))["objective"] == pytest.approx(objective, rel=1e-8)


def test_a_province_in_kwh():
    spec = rescaled(changed(response=None), price=1e-3, energy=1e7)
    assert solved(SOLVER, spec)["objective"] == pytest.approx(529808630.4741491, rel=1e-8)


@pytest.mark.parametrize("name", ["real-kyushu-2023", "real-jiangsu-96"])
def test_real_markets(name):
    path = SHARED / "cases" / "cvar-purchase" / f"{name}.json"
    if not path.exists():
        pytest.skip("the real markets' data is not here")
    case = json.loads(path.read_bytes())
    assert solved(SOLVER, case["spec"])["objective"] == pytest.approx(case["expect"]["objective"], rel=1e-7)


@pytest.mark.parametrize(("days", "slots"), [(30, 4), (3, 23), (2, 25)])
def test_agrees_with_the_extensive_form_whichever_side_is_longer(days, slots):
    spec = rescaled(noisy(days, slots), price=0.01, energy=1)
    assert ("solved", pytest.approx(solved(SOLVER, spec)["objective"], rel=1e-7)) == extensive_form(spec)


def test_a_neutral_retailer_buys_the_newsvendors_quantile():
    # A unit too few loses 10 + 25, and one too many 30 − 10: the quantile at 35/55 is the seventh load.
    result = solved(SOLVER, simple(TEN_LOADS, over_rate=0.5, under_rate=0.6))
    assert result["contracted"] == pytest.approx([70])
    assert [day["deviation"][0] for day in result["scenarios"]] == pytest.approx(range(-60, 31, 10), abs=1e-6)
    assert result["expected_profit"] == pytest.approx(50 * 55 + 10 * 70 - 25 * 6 - 30 * 21)
    # The mean scenario's plan buys 55, and is 12.5 short and 12.5 long on average.
    assert result["hedge_value"] == pytest.approx(10 * 15 - 25 * (6 - 12.5) - 30 * (21 - 12.5))


@pytest.mark.parametrize(
    ("confidence", "tail", "edge"),
    [(0.75, (500 + 1000 + 750) / 2.5, 1500), (0.8, 750, 1500), (0, 2750, 5000)],
)
def test_risk_figures_split_the_scenario_on_the_tails_edge(confidence, tail, edge):
    spec = simple(TEN_LOADS, contracts=[], risk={"aversion": 0.4, "confidence": confidence}) | {"days": 2}
    result = solved(SOLVER, spec)
    assert result["tail_profit"] == pytest.approx(2 * tail)
    assert result["cvar"] == pytest.approx(2 * (2750 - tail))
    assert result["value_at_risk"] == pytest.approx(2 * (2750 - edge))
    assert result["objective"] == pytest.approx(2 * (0.6 * 2750 + 0.4 * tail))


def with_types(*types):
    response = {"elasticity": 0.1, "max": 100, "types": [{"count": n, "cost": cost} for n, cost in types]}
    return simple([{"load": 10}], contracts=[]) | {"response": response, "days": 3}


def test_the_dearer_type_is_cut_back_and_the_cheaper_earns_a_rent():
    # A unit added earns 50. The dearer type's virtual cost is 20 + 10·2/4.
    cheap, dear = solved(SOLVER, with_types((2, 10), (4, 20)))["menu"]
    assert (cheap["quantity"], dear["quantity"]) == (pytest.approx([4]), pytest.approx([2.5]))
    assert dear["payment"] == pytest.approx([3 * (20 * 2.5 + 2.5**2 / 0.2)])
    assert cheap["payment"] == pytest.approx([3 * (10 * 4 + 4**2 / 0.2 + 10 * 2.5)])
    assert cheap["unit_incentive"] == pytest.approx([145 / 4])


def test_types_whose_tiers_would_cross_share_one():
    # Virtual costs are 21.1, 119 and 9, and the first two pool at 30.
    menu = solved(SOLVER, with_types((10, 20), (1, 19), (10, 9)))["menu"]
    assert [tier["quantity"][0] for tier in menu] == pytest.approx([2, 2, 4.1])


@pytest.mark.parametrize(("extra_only", "bought"), [(True, 0), (False, 4)])
def test_without_a_menu_surplus_is_bought_only_if_it_may_serve_any_demand(extra_only, bought):
    spec = simple([{"load": 10, "curtailed": 4, "surplus_price": -5}], under_rate=1)
    result = solved(SOLVER, spec | {"surplus": {"extra_demand_only": extra_only}})
    assert result["expected_clean_energy_absorbed"] == pytest.approx(bought)
    assert result["objective"] == pytest.approx(1000 - 40 * (10 - bought) + 5 * bought)


def test_a_shape_is_kept_and_its_max_binds_at_the_peak():
    contract = {"price": 10, "shape": [0, 2, 8], "max": 6}
    result = solved(SOLVER, simple([{"load": [0, 10, 10]}], [contract]))
    assert result["contracts"][0]["volume"] == [0, 1.5, 6]
    assert warning_codes(result) == {"contract_at_max"}


def test_a_limit_of_zero_is_met_exactly_by_surplus():
    days = [{"load": load, "curtailed": 5, "surplus_price": 60} for load in (8, 10)]
    result = solved(SOLVER, simple(days, limit=0) | {"surplus": {"extra_demand_only": False}})
    assert result["objective"] == pytest.approx(900 - 40 * 8 - 60)
    assert result["hedge_value"] is None
    assert "breaks /deviation/limit in /scenarios/0" in result["warnings"][0]["detail"]


@pytest.mark.parametrize("most", [1e6, 1e12, 1e18])
def test_a_max_that_means_none_changes_nothing(most):
    spec = changed(response={"max": most})
    spec["contracts"][1]["max"] = most
    for day in spec["scenarios"]:
        day["curtailed"] = most
    assert solved(SOLVER, spec)["objective"] == pytest.approx(71070.25758, rel=1e-8)


def test_a_huge_max_is_reached_when_resale_pays():
    result = solved(SOLVER, simple([{"load": 1}, {"load": 2}], [{"price": 40, "max": 1e9}]))
    assert result["contracted"] == [1e9]
    assert "contracted_for_resale" in warning_codes(result)


@pytest.mark.parametrize("rate", [1e3, 1e6])
def test_a_prohibitive_penalty_gives_exact_balance(rate):
    spec = changed(scenarios=[PAPER_DAYS[0] | {"probability": 1}], slots=3)
    balanced = spec | {"deviation": {"reference_price": 329, "limit": 0}}
    penalised = spec | {"deviation": {"reference_price": 329, "over_rate": rate, "under_rate": rate}}
    _, objective = extensive_form(rescaled(balanced, price=0.01, energy=1))
    assert solved(SOLVER, penalised)["objective"] == pytest.approx(100 * objective, rel=1e-6)


def test_a_scenario_that_cannot_happen_is_not_the_worst_day():
    days = [{"probability": 1, "load": 10}, {"probability": 0, "load": 10, "spot_price": 5000}]
    result = solved(SOLVER, simple(days, [{"price": 60}], {"aversion": 1, "confidence": 1 - 1e-9}))
    assert (result["objective"], result["value_at_risk"], result["contracted"]) == (
        pytest.approx(500),
        0,
        [0],
    )


@pytest.mark.parametrize("contract", [{"price": 50}, {"price": 50, "shape": 1}])
def test_a_contract_at_the_spot_price_is_bought_only_up_to_the_highest_load(contract):
    result = solved(SOLVER, simple(TEN_LOADS, [contract], over_rate=1))
    assert (result["objective"], *result["contracted"]) == pytest.approx((2750, 100))


def test_a_contract_that_ends_just_short_of_its_max_stays_there():
    result = solved(SOLVER, simple([{"load": 10}], [{"price": 40, "max": 10.00001}], limit=0))
    assert result["contracted"] == pytest.approx([10], rel=1e-8)


def test_no_load_at_all():
    result = solved(SOLVER, simple([{"load": [0, 0]}], under_rate=1))
    assert (result["objective"], result["contracted"]) == (0, [0, 0])


def test_identical_days_are_worth_no_hedge():
    day = PAPER_DAYS[1] | {"probability": None}
    one, many = (solved(SOLVER, changed(scenarios=[day] * count)) for count in (1, 7))
    assert many["objective"] == pytest.approx(one["objective"])
    assert many["hedge_value"] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(("days", "slots"), [(3650, 2), (2, 8760)])
def test_many_scenarios_and_many_slots(days, slots):
    # Copies of days, or of slots in every day, leave each slot's worth as it was.
    small = noisy(min(days, 10), 2)
    if slots == 2:
        large = small | {"scenarios": small["scenarios"] * (days // 10)}
    else:
        tiled = [
            {name: np.tile(row, slots // 2).tolist() for name, row in day.items()}
            for day in small["scenarios"]
        ]
        large = small | {"scenarios": tiled, "slots": slots}
    _, objective = extensive_form(rescaled(small, price=0.01, energy=1))
    assert solved(SOLVER, large)["objective"] == pytest.approx(100 * objective * slots / 2, rel=1e-7)


class Countdown(Context):
    """Expires after a number of steps, whatever the clock says."""

    def __init__(self, steps):
        super().__init__(time_limit=1000)
        self.steps = steps

    def progress(self, fraction, message):
        self.steps -= 1

    def seconds_left(self):
        return self.steps


def test_the_time_limit_gives_the_plan_so_far_with_its_gap():
    spec = noisy(30, 4)
    early, best = solved(SOLVER, spec, Countdown(3)), solved(SOLVER, spec)["objective"]
    assert early["objective"] < best < early["upper_bound"]
    assert {"time_limit", "no_hedge_value"} <= warning_codes(early)


def test_the_time_limit_fails_when_no_plan_is_feasible_yet():
    assert failure(SOLVER, changed(deviation={"limit": 0.85}), Countdown(0)).code == "time_limit"
