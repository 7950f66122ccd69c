"""API nodes and worker nodes on a Postgres of their own, and the processor time that each role spends."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress

import psutil

from app.store import keys
from app.store.migrate import open_database
from tests.support.postgres import Postgres
from tests.support.service import Node

ROLES = ["API", "helpers", "worker nodes", "solvers", "Postgres"]


class Deployment:
    def __init__(self, stack: ExitStack, tenants: int) -> None:
        self._stack = stack
        self.postgres = stack.enter_context(Postgres())
        self.url = self.postgres.new_database()
        self.database = stack.enter_context(closing(open_database(self.url)))
        self.keys = [self.database.write(keys.create, f"retailer-{number}") for number in range(tenants)]
        self.apis: list[Node] = []
        self.workers: list[Node] = []

    def grow_to(self, apis: int, workers: int, **settings: int) -> None:
        """Each worker is a node of its own."""
        self.apis += [self._start("serve", workers=0, **settings) for _ in range(apis - len(self.apis))]
        self.workers += [self._start("worker") for _ in range(workers - len(self.workers))]
        for node in (*self.apis, *self.workers):
            node.ready()

    def processes(self) -> dict[str, list[psutil.Process]]:
        server = psutil.Process(self.postgres.pid())
        groups = [
            group
            for nodes in (self.apis, self.workers)
            for group in (
                [psutil.Process(node.process.pid) for node in nodes],
                [child for node in nodes for child in node.children()],
            )
        ]
        return dict(zip(ROLES, [*groups, [server, *server.children()]], strict=True))

    @contextmanager
    def counting(self) -> Iterator[dict[str, float]]:
        """Once it is left, the seconds of processor time that each role spent in it."""
        before, spent = self._seconds(), dict[str, float]()
        yield spent
        spent.update({role: seconds - before[role] for role, seconds in self._seconds().items()})

    def keep_to(self, cores: set[int]) -> None:
        """All of it, and the calling process. Threads and processes that start later inherit it."""
        for process in [psutil.Process(), *(one for group in self.processes().values() for one in group)]:
            with suppress(psutil.NoSuchProcess, ProcessLookupError):
                for thread in process.threads():
                    os.sched_setaffinity(thread.id, cores)

    def _start(self, command: str, **settings: int) -> Node:
        node = Node(self.url, command, **settings)
        self._stack.callback(node.close)
        return node

    def _seconds(self) -> dict[str, float]:
        return {role: sum(map(_seconds_of, group)) for role, group in self.processes().items()}


def _seconds_of(process: psutil.Process) -> float:
    """With those of its children that have ended."""
    with suppress(psutil.NoSuchProcess):
        return sum(process.cpu_times()[:4])
    return 0
