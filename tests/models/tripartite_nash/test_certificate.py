"""Every check of the certificate rejects an answer that is spoiled a little."""

from dataclasses import fields, replace

import numpy as np
import pytest

from app.examples import example
from app.schemas.pointers import replaced
from app.solvers.tripartite_nash import SOLVER, ledger
from app.solvers.tripartite_nash.ledger import Ledger, judge
from tests.models.tripartite_nash.reference import as_profile, exact, paper
from tests.support.solving import (
    failed_checks,
    failure,
    problem_and_answer,
    refutations,
    solved,
    verdict,
    warning_codes,
)

TABLE_2 = example("tripartite-nash", "paper-table-2")


def rejected(spec, **spoilers):
    """The checks that fail once each named field of the answer has passed through its spoiler."""
    game, answer = problem_and_answer(SOLVER, spec)
    assert not failed_checks(SOLVER, game, answer)
    return failed_checks(
        SOLVER, game, answer, **{k: spoil(getattr(answer, k)) for k, spoil in spoilers.items()}
    )


def region_with(index, **spoilers):
    def spoil(regions):
        changes = {name: change(getattr(regions[index], name)) for name, change in spoilers.items()}
        return [replace(region, **changes) if i == index else region for i, region in enumerate(regions)]

    return spoil


def regions_of(spec):
    return lambda _: problem_and_answer(SOLVER, spec)[1].regions


@pytest.mark.parametrize("index", [0, 1])
def test_a_region_widened_in_its_constraints(index):
    spoil = region_with(index, bounds=lambda bounds: bounds + 1e-6)
    assert "vertices_match_constraints" in rejected(TABLE_2, regions=spoil)


def test_regions_widened_in_both_vertices_and_constraints():
    assert "deviation_gain" in rejected(
        TABLE_2, regions=regions_of(paper("paper-table-2", heating={"cost": 0.499}))
    )


def test_regions_narrowed_in_both_vertices_and_constraints():
    narrower = regions_of(paper("paper-table-2", heating={"cost": 0.501}))
    assert "equilibria_left_out" in rejected(TABLE_2, regions=narrower)


@pytest.mark.parametrize("kept", [slice(1), slice(1, 2), slice(0)])
def test_a_region_left_out(kept):
    assert "equilibria_left_out" in rejected(TABLE_2, regions=lambda regions: regions[kept])


def test_a_vertex_left_out():
    assert "vertices_match_constraints" in rejected(TABLE_2, regions=region_with(1, vertices=lambda v: v[1:]))


def test_an_open_side_closed():
    assert "wrong_outcomes" in rejected(paper(), regions=region_with(1, strict=np.zeros_like))


def test_a_region_under_the_wrong_outcome():
    failed = rejected(TABLE_2, regions=region_with(1, outcome=lambda _: "utilities"))
    assert failed == {"wrong_outcomes", "regions_misdescribed", "equilibria_left_out"}


def test_a_region_beyond_a_range():
    assert "wrong_outcomes" in rejected(paper(), regions=regions_of(paper(heating={"max_fee": 1.01})))


def test_a_deal_that_is_an_equilibrium_but_less_fair():
    game, answer = problem_and_answer(SOLVER, TABLE_2)
    corner = judge(game, [exact(answer.regions[0].vertices[0].tolist())])
    figures = {name: getattr(corner, name) for name in ("quotes", "user_cost", "payoffs")}
    deal = replace(answer.fair_deal, **figures, gains=corner.payoffs - [[0], [2000], [900]])
    assert failed_checks(SOLVER, game, answer, fair_deal=deal) == {"fair_deal_error"}


@pytest.mark.parametrize("name", ["quotes", "user_cost", "payoffs", "gains"])
def test_a_figure_of_the_fair_deal_moved(name):
    assert "fair_deal_error" in rejected(
        TABLE_2, fair_deal=lambda d: replace(d, **{name: getattr(d, name) * 0.99})
    )


def test_the_fair_deal_withheld():
    assert rejected(TABLE_2, fair_deal=lambda _: None) == {"fair_deal_error"}


def test_a_verdict_on_a_profile_reversed():
    assert rejected(TABLE_2, profiles=lambda p: replace(p, is_equilibrium=~p.is_equilibrium)) == {
        "profiles_misjudged"
    }


@pytest.mark.parametrize("figure", ["quotes", "user_cost", "payoffs", "best_quotes", "gains"])
@pytest.mark.parametrize("method", ["exact", "grid"])
def test_a_figure_of_a_profile_moved(method, figure):
    def spoil(judged):
        return replace(judged, **{figure: getattr(judged, figure) * 1.001})

    assert rejected(TABLE_2 | {"method": method, "step": 0.05}, profiles=spoil) == {"profiles_misjudged"}


@pytest.mark.parametrize(
    "spec",
    [TABLE_2, paper("two-suppliers", profiles=[as_profile([0.1, 0.1, 0.1, 0.1])])],
    ids=["exact", "grid"],
)
@pytest.mark.parametrize(
    "fault",
    [
        pytest.param((Ledger, "_candidates", lambda self, player, quote, bills: [0]), id="moves overlooked"),
        pytest.param((ledger, "_network_payoff", lambda company, fees, *_: fees), id="payoffs misstated"),
    ],
)
def test_a_fault_in_the_code_that_judges_profiles(monkeypatch, spec, fault):
    monkeypatch.setattr(*fault)
    assert "profiles_misjudged" in failed_checks(SOLVER, *problem_and_answer(SOLVER, spec))


@pytest.mark.parametrize("name", ["grid", "two-suppliers"])
class TestOnTheGrid:
    def test_the_equilibria_of_a_nearby_game(self, name):
        others = problem_and_answer(SOLVER, paper(name, grid={"buyback_price": -0.2}))[1]
        assert "deviation_gain" in rejected(paper(name), equilibria=lambda _: others.equilibria)

    @pytest.mark.parametrize("figure", ["quotes", "user_cost", "payoffs"])
    def test_a_listed_figure_moved(self, name, figure):
        def spoil(listed):
            return replace(listed, **{figure: getattr(listed, figure) * 1.001})

        assert rejected(paper(name), equilibria=spoil) == {"listed_figures_wrong"}

    @pytest.mark.parametrize("kept", [range(19), [0, *range(19)]])
    def test_an_equilibrium_dropped_or_repeated(self, name, kept):
        def spoil(listed):
            return replace(listed, **{f.name: getattr(listed, f.name)[..., kept] for f in fields(listed)})

        assert rejected(paper(name), equilibria=spoil) == {"list_disagrees_with_counts"}

    def test_a_list_that_is_not_the_first_equilibria(self, name):
        longer = solved(SOLVER, paper(name, max_listed=21))
        for skipped in (0, 19):
            listed = longer["equilibria"][:skipped] + longer["equilibria"][skipped + 1 :]
            failed = refutations(SOLVER, paper(name, max_listed=20), longer | {"equilibria": listed})
            assert failed == {"equilibria_passed_over": "/equilibria"}

    def test_counts_under_the_wrong_outcome(self, name):
        def spoil(counts):
            return counts | {"utilities": 0, "electric_heating": counts["utilities"]}

        assert rejected(paper(name), counts=spoil) == {"list_disagrees_with_counts", "counts_wrong"}

    @pytest.mark.parametrize("outcome", ["direct", "utilities", "electric_heating"])
    def test_one_equilibrium_too_many_beyond_the_list(self, name, outcome):
        assert rejected(paper(name), counts=lambda c: c | {outcome: c[outcome] + 1}) == {"counts_wrong"}


def test_counts_that_are_not_certified_are_warned_of():
    result = solved(SOLVER, paper("two-suppliers", step=0.02))
    assert "counts_wrong" not in {check["name"] for check in result["certificate"]["checks"]}
    assert "counts_not_certified" in warning_codes(result)
    assert "/counts" in verdict(SOLVER, paper("two-suppliers", step=0.02), result)["unchecked"]


@pytest.mark.parametrize("name", ["paper", "paper-table-2", "regulated-fee"])
def test_every_flag_side_dimension_and_region_counts(name):
    spec = paper(name)
    result = solved(SOLVER, spec)

    def named(path, value):
        spoiled = replaced(result, path.split("/")[1:], value)
        return refutations(SOLVER, spec, spoiled).get("regions_misdescribed")

    regions = result["regions"]
    for index, region in enumerate(regions):
        at, sides = f"/regions/{index}", region["constraints"]
        assert named("/regions", [*regions, region]) == "/regions"
        assert named("/regions", regions[:index] + regions[index + 1 :]) == "/regions"
        assert named(f"{at}/dimension", (region["dimension"] + 1) % 4) == f"{at}/dimension"
        assert named(f"{at}/constraints", [side | {"strict": True} for side in sides]).endswith("/strict")
        for place, side in enumerate(sides):
            flag = f"{at}/constraints/{place}/strict"
            assert named(flag, not side["strict"]) == flag
            assert named(f"{at}/constraints", sides[:place] + sides[place + 1 :]) == f"{at}/constraints"


def test_a_deal_whose_smallest_gain_is_right_but_not_its_next():
    game, answer = problem_and_answer(SOLVER, paper("paper-table-2", heating={"fixed_fee": 0}))
    fair = answer.fair_deal
    assert fair.gains[2] < fair.gains[:2].min() - 10
    moved = judge(game, [exact((fair.quotes[:, 0] + [0.001, -0.001, 0]).round(9).tolist())])
    figures = {name: getattr(moved, name) for name in ("quotes", "user_cost", "payoffs")}
    deal = replace(fair, **figures, gains=fair.gains + moved.payoffs - fair.payoffs)
    assert failed_checks(SOLVER, game, answer, fair_deal=deal) == {"fair_deal_error"}


def test_a_mistake_in_preparing_is_withheld():
    def mistaken(spec, limits):
        game = SOLVER.prepare(spec, limits)
        return replace(game, heater_power=game.heat)

    assert failure(replace(SOLVER, prepare=mistaken), TABLE_2).code == "verification_failed"
