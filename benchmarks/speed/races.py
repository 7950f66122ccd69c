"""Nashgrid, through a real server, against each peer on the same spec."""

import os
import statistics
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from typing import Any

from nashgrid_client import Client

from benchmarks import peers
from benchmarks.peers import Race
from benchmarks.speed.measuring import (
    Row,
    duration,
    in_fresh_process,
    module_names,
    peak_mb,
    reset_peak,
    timed,
    times,
)
from tests.support.runs import solve
from tests.support.service import Node

HEADER = [
    "Work",
    "Peer",
    "Peer's time",
    "Solver (least)",
    "HTTP (least)",
    "With `fields`",
    "By `nashgrid_client` (least)",
    "Peak MB: worker, peer",
    "Differ by",
]


def rows(node: Node, models: list[str]) -> Iterator[Row]:
    for name in module_names(peers, models):
        yield _race(node, name)


def _race_in(name: str) -> Race:
    race: Race = import_module(f"benchmarks.peers.{name}").RACE
    return race


def _run_peer(name: str) -> tuple[float, Any, float]:
    race = _race_in(name)
    seconds, answers = timed(race.ready_peer(race.spec()))
    return seconds, answers[-1], peak_mb(os.getpid())


def _race(node: Node, name: str) -> Row:
    race, worker = _race_in(name), node.workers()[0].pid
    peer_seconds, peer_answer, peer_mb = in_fresh_process(_run_peer, name)
    reset_peak(worker)
    spec, last = race.spec(), dict[str, Any]()

    def round_trip() -> float:
        """With the client's own work on JSON. It frees the last answer, as a caller would not hold seven."""
        last.clear()
        last.update(solve(node.client, race.model, spec, wait=120))
        return float(last["solver"]["seconds"])

    http_seconds, solver_times = timed(round_trip)
    solver_seconds = statistics.median(solver_times)
    difference = race.disagreement(last["result"], peer_answer)
    solver_ratio, http_ratio = peer_seconds / solver_seconds, peer_seconds / http_seconds
    http_lead = f", **{times(http_ratio)}** ({times(race.http_target)})" if race.http_target else ""
    last.clear()
    in_part = _in_part(node, race, peer_seconds, peer_answer)
    cells = [
        f"`{race.model}`, {race.work}",
        race.peer,
        duration(peer_seconds),
        f"{duration(solver_seconds)}, **{times(solver_ratio)}** ({times(race.solver_target)})",
        duration(http_seconds) + http_lead,
        *in_part.cells,
        f"{peak_mb(worker):,.0f}, {peer_mb:,.0f}",
        f"{difference:.0e}" if difference else "0",
    ]
    is_fast = solver_ratio >= race.solver_target and http_ratio >= (race.http_target or 0)
    return Row(cells, is_fast and in_part.is_met and difference <= race.tolerance)


def _in_part(node: Node, race: Race, peer_seconds: float, peer_answer: Any) -> Row:
    """With `fields`: from the same caller as the whole answer, and from our client, which encodes faster."""
    if race.fields is None:
        return Row(["", ""], True)
    (fields, target), spec = race.fields, race.spec()
    plain, runs = timed(partial(solve, node.client, race.model, spec, wait=120, fields=fields), 15)
    with Client(node.url, trust_env=False) as client:
        own, _ = timed(partial(client.solve, race.model, spec, fields=fields), 15)
    cells = [f"{duration(seconds)}, **{times(peer_seconds / seconds)}**" for seconds in (plain, own)]
    agrees = race.disagreement(runs[-1]["result"], peer_answer) <= race.tolerance
    return Row([cells[0], f"{cells[1]} ({times(target)})"], agrees and peer_seconds >= target * own)
