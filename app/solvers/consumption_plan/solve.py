"""The choice of method, and the way from a method's finding to a whole answer."""

import math
from dataclasses import replace

import numpy as np

from app.arrays import Floats
from app.solvers.base import Context, SolveError, out_of_time
from app.solvers.common.water_filling import water_fill
from app.solvers.consumption_plan.answer import Answer, Proof, Stop
from app.solvers.consumption_plan.consumption_genes import ConsumptionGenome
from app.solvers.consumption_plan.genetic import Evolved, evolve
from app.solvers.consumption_plan.infeasibility import explain_no_schedule, require_room_for_minimums
from app.solvers.consumption_plan.problem import Integers, Problem
from app.solvers.consumption_plan.slots import Slots, sum_up_slots
from app.solvers.consumption_plan.start_genes import StartGenome
from app.solvers.consumption_plan.tree import TOLERANCE, Ending, Tree

# "Quick" is counted in work and not in seconds, so that `auto` chooses alike on every machine. A node
# counts as appliances × (overhead + options): more appliances make it slower, and a proof less likely.
_QUICK_WORK = 600_000_000
_OVERHEAD = 500
# Most trees that are small at all end within this many nodes, and need no help from the IGA.
_FIRST_NODES = 200
_LOOSE_GAP, _NODES_FOR_A_BOUND = 0.005, 2_000


def solve(problem: Problem, context: Context) -> Answer:
    require_room_for_minimums(problem)
    if problem.appliance_names:
        slots = sum_up_slots(problem)
        schedule = _search_starts if problem.method == "iga" else _prove_starts
        return schedule(problem, slots, Tree(problem, slots, context), context)
    best = _best_around(problem, problem.jobs.earliest)
    if problem.method != "iga":
        return best
    evolved = evolve(ConsumptionGenome(problem), problem.iga, problem.seed, context)
    assert evolved.best is not None  # The repair makes every plan feasible.
    found = _account(problem, problem.min + evolved.best, best.starts, best.appliance_load, best.shadow_price)
    return _as_evolved(_with_bound(found, best.welfare, best.proof), evolved)


def _quick_nodes(problem: Problem, tree: Tree) -> int:
    work_per_node = len(problem.appliance_names) * (_OVERHEAD + int(problem.jobs.first_option[-1]))
    return _QUICK_WORK // max(work_per_node, 4 * tree.cells_per_node)


def _prove_starts(problem: Problem, slots: Slots, tree: Tree, context: Context) -> Answer:
    """`exact` and `auto`. The IGA is told nothing of the tree, but its best schedule helps the tree prune."""
    quick = _quick_nodes(problem, tree)
    seconds_for_iga = context.seconds_left() / 2 if math.isfinite(context.time_limit) else 0.0
    if tree.search(min(_FIRST_NODES, quick + 1), seconds_for_iga) == "exhausted":
        return _from_tree(problem, tree, "exhausted", context)
    evolved = evolve(StartGenome(slots, problem.jobs), problem.iga, problem.seed, context)
    if evolved.best is not None:
        tree.offer(evolved.best)
        if problem.method == "auto":
            timed_out = tree.search(quick) == "time_limit" or evolved.timed_out
            if tree.proof() is None:
                return _from_iga(problem, tree, evolved.best, evolved._replace(timed_out=timed_out))
    return _from_tree(problem, tree, tree.search(), context)


def _search_starts(problem: Problem, slots: Slots, tree: Tree, context: Context) -> Answer:
    """`iga`. The tree gives the bound, and tells a problem with no schedule from a search that missed one."""
    evolved = evolve(StartGenome(slots, problem.jobs), problem.iga, problem.seed, context)
    if evolved.best is not None:
        return _with_tighter_bound(problem, tree, _from_iga(problem, tree, evolved.best, evolved))
    ending: Ending = "paused"
    while ending == "paused" and tree.starts is None:
        ending = tree.search(_FIRST_NODES)
    if tree.starts is None:
        raise _no_schedule(problem, ending, context)
    if evolved.timed_out:
        raise out_of_time(context.time_limit)
    raise SolveError(
        "not_converged",
        "The IGA found no schedule of the appliances within the caps, though there is one. "
        'Raise iga.population or iga.generations, or use the method "exact".',
    )


def _with_tighter_bound(problem: Problem, tree: Tree, found: Answer) -> Answer:
    """The root's bound is loose where appliances are few and large, and just there the tree is small."""
    if found.gap <= _LOOSE_GAP or found.stopped_by:
        return found
    tree.offer(found.starts)
    tree.search(min(_NODES_FOR_A_BOUND, _quick_nodes(problem, tree)))
    proof = tree.proof()
    return found if proof is None else _with_bound(found, tree.welfare, proof)


def _no_schedule(problem: Problem, ending: Ending, context: Context) -> SolveError:
    if ending == "exhausted":
        return explain_no_schedule(problem)
    if ending == "time_limit":
        return out_of_time(context.time_limit)
    return SolveError(
        "not_converged",
        "No schedule of the appliances within the caps was found, nor proven impossible. "
        "Widen the appliances' windows, or raise supply_limit or bill_limit.",
    )


def _from_tree(problem: Problem, tree: Tree, ending: Ending, context: Context) -> Answer:
    if tree.starts is None:
        raise _no_schedule(problem, ending, context)
    found = _best_around(problem, tree.starts)
    if (proof := tree.proof()) is not None:
        return replace(found, proof=proof)
    found = _with_bound(found, tree.root_bound, tree.root_proof)
    return replace(found, stopped_by="time_limit" if ending == "time_limit" else "proof_limit")


def _from_iga(problem: Problem, tree: Tree, starts: Integers, evolved: Evolved) -> Answer:
    return _as_evolved(_with_bound(_best_around(problem, starts), tree.root_bound, tree.root_proof), evolved)


def _as_evolved(answer: Answer, evolved: Evolved) -> Answer:
    stopped_by: Stop | None = "time_limit" if evolved.timed_out else None
    return replace(answer, method="iga", trace=evolved.trace, stopped_by=stopped_by)


def _with_bound(answer: Answer, bound: float, proof: Proof) -> Answer:
    bound = max(bound, answer.welfare)
    gap = (bound - answer.welfare) / (max(abs(bound), abs(answer.welfare)) or 1.0)
    return replace(answer, upper_bound=bound, gap=gap, optimal=gap <= TOLERANCE, proof=proof)


def _best_around(problem: Problem, starts: Integers) -> Answer:
    """The best plan with these starts: water-filling of what the appliances leave of each cap."""
    load = np.bincount(_slots_of_uses(problem, starts), problem.jobs.energy, problem.slots).astype(np.float64)
    value = problem.willingness - problem.price[:, None]
    consumption, shadow_price = water_fill(
        value, problem.slope, problem.min, problem.most, problem.cap - load
    )
    return _account(problem, consumption, starts, load, shadow_price)


def _slots_of_uses(problem: Problem, starts: Integers) -> Integers:
    first_use = problem.jobs.first_use
    return np.arange(first_use[-1]) + np.repeat(starts - first_use[:-1], np.diff(first_use))


def _account(
    problem: Problem, consumption: Floats, starts: Integers, load: Floats, shadow_price: Floats
) -> Answer:
    """A plan's totals, bills and welfare, as the answer that it is if no plan is better."""
    jobs = problem.jobs
    paid = jobs.energy * problem.price[_slots_of_uses(problem, starts)]
    payers = np.repeat(jobs.owner, np.diff(jobs.first_use))
    bills = problem.price @ consumption + np.bincount(payers, paid, len(problem.names))
    customer_welfare = problem.benefit(consumption).sum(axis=0) - bills
    welfare = float(customer_welfare.sum())
    return Answer(
        method="exact",
        optimal=True,
        consumption=consumption,
        starts=starts,
        appliance_load=load,
        total=consumption.sum(axis=1) + load,
        shadow_price=shadow_price,
        bills=bills,
        customer_welfare=customer_welfare,
        welfare=welfare,
        upper_bound=welfare,
        gap=0.0,
        proof=Proof.undivided(shadow_price),
        trace=None,
        stopped_by=None,
    )
