"""Each check rejects a statement that is spoiled in its own way, and says where."""

import copy

import pytest

from app.examples import example
from app.schemas.pointers import replaced, steps_of, value_at
from app.solvers.settlement import SOLVER
from tests.support.solving import refutations, solved

SPEC = example("settlement", "shanxi")


@pytest.fixture(scope="module")
def result():
    return solved(SOLVER, SPEC)


@pytest.mark.parametrize(
    ("pointer", "check"),
    [
        ("/by_slot/real_time/3/7", "energies_sum_to_load"),
        ("/by_slot/contracts/8/0", "energies_follow_positions"),
        ("/days/2/real_time", "parts_are_energy_times_price"),
        ("/by_contract/3/amount", "parts_are_energy_times_price"),
        ("/days/9/charges/2", "charges_follow_rules"),
        ("/days/0/amount", "days_sum_to_total"),
        ("/total", "lines_sum_to_total"),
        ("/total", "total_in_difference_form"),
        ("/days/4/difference", "published_figures"),
    ],
)
def test_a_figure_that_is_1_percent_off(result, pointer, check):
    spoiled = replaced(result, steps_of(pointer), 1.01 * value_at(result, pointer))
    assert refutations(SOLVER, SPEC, spoiled)[check] == pointer


def test_even_the_cheapest_cell_is_held_to_its_amount(result):
    pointer = f"/charges/3/cells/{len(result['charges'][3]['cells']) - 1}/amount"
    spoiled = replaced(result, steps_of(pointer), 0.99 * value_at(result, pointer))
    assert refutations(SOLVER, SPEC, spoiled) == {"charges_follow_rules": pointer}


@pytest.mark.parametrize(
    ("spoil", "check"),
    [
        (lambda cells: cells.pop(), "charges_follow_rules"),
        (lambda cells: cells.insert(0, cells[0]), "charges_follow_rules"),
        (lambda cells: cells.reverse(), "cells_are_charged_and_dearest_first"),
        (lambda cells: cells[0].update(first_day="2025-03-02"), "cells_are_charged_and_dearest_first"),
        (lambda cells: cells[0].update(last_day="2025-03-11"), "published_figures"),
        (lambda cells: cells[0].update(block=24), "published_figures"),
    ],
)
def test_a_list_of_cells_that_is_not_the_charges(result, spoil, check):
    spoiled = copy.deepcopy(result)
    spoil(spoiled["charges"][2]["cells"])
    assert refutations(SOLVER, SPEC, spoiled)[check].startswith("/charges/2/cells")


@pytest.mark.parametrize(
    ("pointer", "value", "check"),
    [
        ("/contracts/1/weekdays/4", "sat", "energies_follow_positions"),
        ("/contracts/3/to", "2025-03-08", "energies_follow_positions"),
        ("/benchmark_price", 331, "charges_follow_rules"),
        ("/month_prices", None, "charges_follow_rules"),
    ],
)
def test_a_statement_that_adds_up_but_is_of_another_spec(pointer, value, check):
    assert check in refutations(SOLVER, SPEC, solved(SOLVER, replaced(SPEC, steps_of(pointer), value)))
