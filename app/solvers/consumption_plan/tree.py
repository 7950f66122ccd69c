"""Branch and bound over the appliances' starts, which leaves behind a proof of its bound."""

import math
from array import array
from typing import Literal

import numpy as np

from app.arrays import Floats
from app.solvers.base import Context
from app.solvers.consumption_plan.answer import LEAF, Proof
from app.solvers.consumption_plan.problem import Integers, Jobs, Problem
from app.solvers.consumption_plan.relaxation import Node, choose_branch, drop_misfits, tighten
from app.solvers.consumption_plan.slots import PRICE, SURPLUS, Slots, value_schedules

# A set of schedules is closed when it cannot beat the best by this share; the certificate allows more.
TOLERANCE = 1e-10
_SWEEPS = 20
_ROOT_SWEEPS = 400
_MOST_BYTES = 300_000_000
_SECONDS_TO_CHECK_A_CELL = 3e-8

Ending = Literal["exhausted", "paused", "time_limit", "too_large"]


class Tree:
    """A depth-first search that can be paused, and be offered schedules found elsewhere."""

    def __init__(self, problem: Problem, slots: Slots, context: Context) -> None:
        jobs = problem.jobs
        self._slots, self._jobs, self._context = slots, jobs, context
        self._scratch = np.zeros((5, problem.slots))
        self._valuation = np.empty(problem.slots), np.empty(1), np.empty(1)
        self._give = _give(slots, jobs)
        self.cells_per_node = problem.slots * len(problem.names) + int(jobs.first_option[-1])
        self.starts: Integers | None = None
        self.welfare = -math.inf
        self._cutoff = _below_every_schedule(slots, jobs)

        counts = np.diff(jobs.first_option)
        self._job_of = np.repeat(np.arange(len(counts)), counts)
        self._start_of = np.arange(counts.sum()) + np.repeat(jobs.earliest - jobs.first_option[:-1], counts)
        self._kind_of = _kinds(jobs)[self._job_of]

        root = self._root(counts)
        bound, priced = self._bound_root(root), root.multipliers > 0
        # The room under a cap is a difference, known only to the rounding of the cap.
        self.root_bound = bound + float(1e-14 * root.multipliers[priced] @ problem.cap[priced])
        self.root_proof = Proof.undivided(root.multipliers.copy())
        # Each open node comes with its share of the tree, and the place in the branches that points to it.
        self._open = [(root, 1.0, LEAF)]
        self._record: tuple[array[float], array[int]] | None = array("d"), array("q")
        self._nodes, self._closed_share = 0, 0.0

    def offer(self, starts: Integers) -> None:
        """Keep a schedule if it is feasible and the best so far."""
        value_schedules(self._slots, self._jobs, starts[None, :], *self._valuation)
        welfare, overload = self._valuation[1].item(), self._valuation[2].item()
        if overload == 0 and welfare > self.welfare:
            self.starts, self.welfare = starts, welfare
            self._cutoff = welfare + TOLERANCE * abs(welfare)

    def search(self, nodes: float = math.inf, seconds_to_leave: float = 0.0) -> Ending:
        """Visit up to `nodes` more nodes."""
        last, slots = self._nodes + nodes, len(self._slots.room)
        while self._open:
            if self._nodes >= last:
                return "paused"
            seconds_left = self._context.seconds_left()
            if self._nodes and seconds_left <= seconds_to_leave:
                return "time_limit"
            if 9 * (len(self._job_of) + slots) * len(self._open) > _MOST_BYTES:
                return "too_large"
            # A proof that can no longer be kept, or checked in time, is given up for a better plan's sake.
            checking = self._nodes * self.cells_per_node * _SECONDS_TO_CHECK_A_CELL
            if self._nodes and (checking > seconds_left or 8 * (slots + 4) * self._nodes > _MOST_BYTES):
                self._record = None
            self._visit(*self._open.pop())
            if self._nodes % 16 == 0:
                best = "no feasible plan yet" if self.starts is None else f"best welfare {self.welfare:.8g}"
                self._context.progress(self._closed_share, f"exact: {self._nodes:,} nodes, {best}")
        return "exhausted"

    def proof(self) -> Proof | None:
        """That `starts` is optimal, once the search is exhausted and if its record was kept."""
        if self._open or self._record is None:
            return None
        multipliers, branches = self._record
        return Proof(
            np.frombuffer(multipliers).reshape(self._nodes, -1),
            np.frombuffer(branches, dtype=np.int64).reshape(self._nodes, -1),
        )

    def _root(self, counts: Integers) -> Node:
        options = len(self._job_of)
        weight = np.zeros(options)
        weight[self._jobs.first_option[:-1] + np.arange(len(counts)) % counts] = 1
        return Node(np.ones(options, dtype=bool), weight, np.zeros(len(self._slots.room)), np.zeros(options))

    def _bound_root(self, root: Node) -> float:
        slots, jobs, scratch = self._slots, self._jobs, self._scratch
        # The certificate drops misfits once in each node, so the root keeps its options for its own visit.
        allowed = root.allowed.copy()
        if drop_misfits(jobs, slots.limit, allowed, root.weight, scratch) < 0:
            return -math.inf
        bound, sweeps = math.inf, 1
        while sweeps < _ROOT_SWEEPS:
            trial = root._replace(allowed=allowed, multipliers=root.multipliers.copy())
            began = self._context.seconds_left()
            if (tighter := tighten(slots, jobs, trial, scratch, self._give, -math.inf, sweeps)) < bound:
                bound, root.multipliers[:] = tighter, trial.multipliers
            # The bound must leave most of the time to the search for a plan.
            if 8 * (began - self._context.seconds_left()) > self._context.seconds_left():
                break
            sweeps *= 2
        return bound

    def _visit(self, node: Node, share: float, link: int) -> None:
        branch = self._examine(node)
        if self._record is not None:
            multipliers, branches = self._record
            multipliers.frombytes(node.multipliers.tobytes())
            branches.extend((*(branch or (LEAF, LEAF)), LEAF, LEAF))
            if link != LEAF:
                branches[link] = self._nodes
        if branch is None:
            self._closed_share += share
        else:
            self._divide(node, *branch, share / 2)
        self._nodes += 1

    def _examine(self, node: Node) -> tuple[int, int] | None:
        """Bound a node and try its rounded schedule. Returns where to divide it, unless it is closed."""
        slots, jobs, scratch = self._slots, self._jobs, self._scratch
        choosing = drop_misfits(jobs, slots.limit, node.allowed, node.weight, scratch)
        if choosing < 0:
            return None
        if choosing == 0:  # One schedule: caps that do not give yield its exact shadow prices.
            tighten(slots, jobs, node, scratch, 0.0, self._cutoff, 1)
            self.offer(self._start_of[node.allowed])
            return None
        bound = tighten(slots, jobs, node, scratch, self._give, self._cutoff, _SWEEPS)
        if bound <= self._cutoff:
            return None
        rounded = np.empty_like(jobs.earliest)
        branch = choose_branch(jobs, slots.price, node, scratch, bound - self._cutoff, rounded)
        self.offer(rounded)
        return branch if bound > self._cutoff else None

    def _divide(self, node: Node, job: int, split: int, share: float) -> None:
        """Appliances of one kind are interchangeable, so they are taken to start in the spec's order."""
        first, end = self._jobs.first_option[job : job + 2]
        alike, by_split = self._kind_of == self._kind_of[first], self._start_of <= split
        early, late = node.allowed, node.allowed.copy()
        early[:end] &= by_split[:end] | ~alike[:end]
        late[first:] &= ~(by_split[first:] & alike[first:])
        link = 4 * self._nodes + 2
        children = [
            (Node(late, node.weight.copy(), node.multipliers.copy(), node.cost), share, link + 1),
            (node, share, link),
        ]
        early_is_likelier = node.weight[first:end] @ by_split[first:end] >= 0.5
        self._open += children if early_is_likelier else children[::-1]


def _kinds(jobs: Jobs) -> Integers:
    seen: dict[tuple[int, int, bytes], int] = {}
    rows = zip(
        jobs.earliest.tolist(), jobs.latest.tolist(), np.split(jobs.energy, jobs.first_use[1:-1]), strict=True
    )
    return np.array([seen.setdefault((first, last, use.tobytes()), len(seen)) for first, last, use in rows])


def _give(slots: Slots, jobs: Jobs) -> float:
    """The energy by which a cap gives for a unit of price: a typical load over a typical price."""
    load = max(jobs.energy.mean(), jobs.energy.sum() / len(slots.room))
    price = np.ptp(slots.price) + slots.curve[:, 0, PRICE].mean()
    return float(max(load, 1e-30) / (price if price > 1e-30 else 1.0))


def _below_every_schedule(slots: Slots, jobs: Jobs) -> float:
    """A bound that falls to this welfare shows that its set holds no feasible schedule."""
    at_stake: Floats = np.abs(slots.price).max() * jobs.energy.sum() + slots.curve[:, -1, SURPLUS].sum()
    return float(slots.floor - 2 * at_stake - 1e-6 * abs(slots.floor) - 1e-30)
