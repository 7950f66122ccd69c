"""The choice of method, and the way from a method's finding to a whole answer."""

import math
from dataclasses import replace

import numpy as np

from app.arrays import Floats, Integers
from app.language import say
from app.solvers.base import Context, SolveError, out_of_time
from app.solvers.common.water_filling import water_fill
from app.solvers.consumption_plan.consumption_genes import ConsumptionGenome
from app.solvers.consumption_plan.exact import Search
from app.solvers.consumption_plan.genetic import Evolved, evolve
from app.solvers.consumption_plan.infeasibility import explain_no_schedule, require_room_for_minimums
from app.solvers.consumption_plan.problem import NO_GAP, Answer, GroupProof, Problem, sum_by
from app.solvers.consumption_plan.slots import Slots, benefit, runs, sum_up_slots
from app.solvers.consumption_plan.start_genes import StartGenome

# The work that `auto` spends on a proof, and `iga` on a bound where its gap is loose.
_QUICK_WORK, _WORK_FOR_A_BOUND = 400_000_000, 20_000_000
_LOOSE_GAP = 0.005


def solve(problem: Problem, context: Context) -> Answer:
    require_room_for_minimums(problem)
    spec = problem.spec
    if problem.appliance_names:
        slots = sum_up_slots(problem)
        schedule = _evolve_starts if spec.method == "iga" else _prove_starts
        return schedule(problem, slots, Search(slots, problem.jobs, context), context)
    best = _best_around(problem, problem.jobs.earliest)
    if spec.method != "iga":
        return best
    evolved = evolve(ConsumptionGenome(problem), spec.iga, spec.seed, context)
    assert evolved.best is not None  # The repair makes every plan feasible.
    found = _account(problem, problem.min + evolved.best, best.starts, best.appliance_load, best.shadow_price)
    return _as_evolved(_with_bound(found, best.welfare, []), evolved)


def _prove_starts(problem: Problem, slots: Slots, search: Search, context: Context) -> Answer:
    """`exact` and `auto`. The IGA is told nothing of the search, but its best schedule helps the search."""
    spec = problem.spec
    search.glance()
    if not search.complete:
        evolved = evolve(StartGenome(slots, problem.jobs), spec.iga, spec.seed, context)
        if evolved.best is not None:
            search.offer(evolved.best)
        search.run(until_feasible=True)
        search.run(_QUICK_WORK if spec.method == "auto" else math.inf)
        if spec.method == "auto" and not search.complete and evolved.best is not None:
            found = _with_proof(_best_around(problem, evolved.best), slots, [search.root_proof()])
            return _as_evolved(found, evolved._replace(timed_out=context.expired()))
    _require_schedule(problem, search, context)
    found = replace(_best_around(problem, search.starts), search_complete=search.complete)
    if search.proof is not None:
        return replace(found, proof=search.proof)
    stopped_by_time = not search.complete and context.expired()
    found = _with_proof(found, slots, [search.root_proof()])
    return replace(found, stopped_by="time_limit" if stopped_by_time else "proof_limit")


def _evolve_starts(problem: Problem, slots: Slots, search: Search, context: Context) -> Answer:
    """`iga`. The search gives the bound, and tells a problem with no schedule from a miss."""
    evolved = evolve(StartGenome(slots, problem.jobs), problem.spec.iga, problem.spec.seed, context)
    if evolved.best is None:
        search.glance()
        search.run(until_feasible=True)
        _require_schedule(problem, search, context)
        detail = say(
            "The IGA found no schedule of the appliances within the caps, though there is one. "
            'Raise iga.population or iga.generations, or use the method "exact".'
        )
        raise out_of_time(context.time_limit) if evolved.timed_out else SolveError("not_converged", detail)
    found = _as_evolved(_best_around(problem, evolved.best), evolved)
    split = search.split_proof._replace(least_cost=min(search.split_bound, search.split_proof.least_cost))
    found = _with_proof(found, slots, [split])
    # That bound is loose where appliances are few and large, and just there a proof is short.
    search.offer(evolved.best)
    search.run(_WORK_FOR_A_BOUND if found.gap > _LOOSE_GAP else 0)
    if search.proof is not None:
        is_best = search.starts is evolved.best
        return _with_bound(found, found.welfare if is_best else slots.welfare(search.cost), search.proof)
    return _with_proof(found, slots, [search.root_proof()]) if found.gap > _LOOSE_GAP else found


def _require_schedule(problem: Problem, search: Search, context: Context) -> None:
    if search.cost < math.inf:
        return
    if search.complete:
        raise explain_no_schedule(problem)
    context.require_time()
    detail = say(
        "No schedule of the appliances within the caps was found, nor proven impossible. "
        "Widen the appliances' windows, or raise supply_limit or bill_limit."
    )
    raise SolveError("not_converged", detail)


def _as_evolved(answer: Answer, evolved: Evolved) -> Answer:
    return replace(
        answer, method="iga", trace=evolved.trace, stopped_by="time_limit" if evolved.timed_out else None
    )


def _with_proof(answer: Answer, slots: Slots, proof: list[GroupProof]) -> Answer:
    """For a proof whose groups hold every appliance."""
    return _with_bound(answer, slots.welfare(sum(group.least_cost for group in proof)), proof)


def _with_bound(answer: Answer, bound: float, proof: list[GroupProof]) -> Answer:
    bound = max(bound, answer.welfare)
    gap = (bound - answer.welfare) / (max(abs(bound), abs(answer.welfare)) or 1.0)
    return replace(answer, upper_bound=bound, gap=gap, optimal=gap <= NO_GAP, proof=proof)


def _best_around(problem: Problem, starts: Integers) -> Answer:
    """The best plan with these starts: water-filling of what the appliances leave of each cap."""
    used = runs(starts, np.diff(problem.jobs.first_use))
    load = sum_by(used, problem.jobs.energy, problem.slots)
    value = problem.willingness - problem.price[:, None]
    consumption, shadow_price = water_fill(
        value, problem.slope, problem.min, problem.most, problem.cap - load
    )
    return _account(problem, consumption, starts, load, shadow_price)


def _account(
    problem: Problem, consumption: Floats, starts: Integers, load: Floats, shadow_price: Floats
) -> Answer:
    """A plan's totals, bills and welfare, as the answer that it is if no plan is better."""
    jobs, lengths = problem.jobs, np.diff(problem.jobs.first_use)
    paid = jobs.energy * problem.price[runs(starts, lengths)]
    bills = problem.price @ consumption + sum_by(np.repeat(jobs.owner, lengths), paid, len(problem.names))
    customer_welfare = benefit(problem, consumption).sum(axis=0) - bills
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
        proof=[],
    )
