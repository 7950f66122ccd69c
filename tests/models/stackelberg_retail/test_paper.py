"""The paper's figures, and answers computed for its market by general solvers."""

import numpy as np
import pytest

from app.solvers.stackelberg_retail import SOLVER
from benchmarks.papers.stackelberg_retail import POLYNOMIAL_TERMS, findings, polynomials
from tests.models.stackelberg_retail.markets import across_retailers, shipped
from tests.support.solving import solved, warning_codes


def profits(result):
    return [retailer["profit"] for retailer in result["retailers"]]


def test_polynomial_terms():
    quadratic, others = polynomials()
    assert others[:, :3] == pytest.approx(np.array(POLYNOMIAL_TERMS)[:, :3], abs=0.005)
    assert others[:, 3] == pytest.approx(np.array(POLYNOMIAL_TERMS)[:, 3], abs=0.05)
    assert quadratic[:, 0] == pytest.approx([-0.196, -0.5, -1.125])


def test_which_findings_hold():
    assert [finding.holds for finding in findings()] == [True, True, True, False, False, True]


def test_the_stated_case():
    result = solved(SOLVER, shipped())
    assert result["auction"] == {"winner": "R3", "winner_index": 2, "price": 146}
    assert [retailer["win_probability"] for retailer in result["retailers"]] == [0.09765625, 0.25, 0.5625]
    assert profits(result) == pytest.approx([-81145.09689, 44189.60713, 345462.4101])
    assert across_retailers(result, "price", 0) == pytest.approx([705.9933174, 548.64718, 492.6122324])
    assert across_retailers(result, "demand", 1) == pytest.approx([139.184997, 520.1130832, 655.771237])
    assert across_retailers(result, "demand", 2) == [706] * 3
    assert warning_codes(result) == {"loses_money", "lower_edge_pays"}
    assert result["warnings"][0]["detail"].startswith('"R1" (/retailers/0):')


def test_a_hopeless_bidder_sells_what_its_gas_covers():
    spec = shipped()
    spec["retailers"][0]["bid"] = 130
    result = solved(SOLVER, spec)
    demands = [item["demand"][0] for item in result["retailers"][0]["classes"]]
    assert demands == pytest.approx([0.8629092606, 1.469663217, 706])
    assert profits(result)[0] == pytest.approx(-135633.5944)
    assert "cannot_win" in warning_codes(result)


def test_chosen_gas():
    spec = shipped("choose-gas")
    spec["classes"][0]["tariff"]["interruption"] = 147
    assert profits(solved(SOLVER, spec)) == pytest.approx([-79999.45711, 45371.75106, 346018.6239])


def test_rivalry():
    result = solved(SOLVER, shipped("rivalry"))
    assert profits(result) == pytest.approx([13126.79695, 56601.07123, 128392.1763])
    assert across_retailers(result, "price", 1) == pytest.approx([419.6475109, 403.0207442, 388.8764741])
    assert across_retailers(result, "demand", 2) == [400] * 3


@pytest.mark.parametrize("slots", [23, 25, 8760])
def test_slots_are_independent(slots):
    spec = shipped()
    spec["classes"][0]["willingness"] = [822.3] * (slots - 1) + [800]
    retailer = solved(SOLVER, spec)["retailers"][0]
    prices = retailer["classes"][0]["price"]
    assert (len(prices), prices[0], prices[-1]) == pytest.approx((slots, 717.1433195, 705.9933174))
    assert retailer["profit_by_slot"][-1] == pytest.approx(-81145.09689)
    assert retailer["profit"] == pytest.approx(sum(retailer["profit_by_slot"]))
