"""Prometheus metrics. None names a tenant, so they can be read without a key."""

from typing import get_args

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest

from app.catalog import MODELS
from app.runs.events import Ending
from app.schemas.runs import FailureCode
from app.store import runs
from app.store.database import Database, Unavailable
from app.store.tables import now

_SECONDS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300)


class Metrics:
    def __init__(self) -> None:
        self._registry = own = CollectorRegistry()
        self.requests = Histogram(
            "nashgrid_http_request_seconds",
            "Time to answer a request on this node.",
            ["method", "route", "status"],
            buckets=_SECONDS,
            registry=own,
        )
        self.callbacks = Counter(
            "nashgrid_callbacks", "Attempts by this node to deliver a callback.", ["outcome"], registry=own
        )
        self._runs = Counter(
            "nashgrid_runs", "Runs that ended on any node.", ["model", "outcome"], registry=own
        )
        self._seconds = Histogram(
            "nashgrid_solver_seconds", "Solving time on any node.", ["model"], buckets=_SECONDS, registry=own
        )
        self._depth = Gauge("nashgrid_queue_depth", "Runs that wait for a worker.", registry=own)
        self._age = Gauge("nashgrid_queue_age_seconds", "Age of the oldest run that waits.", registry=own)
        self._running = Gauge("nashgrid_runs_running", "Runs that a worker holds.", registry=own)
        self._is_up = Gauge("nashgrid_database_up", "1 if the database answered this scrape.", registry=own)
        # A series that first appears at 1 shows no increase, so an alert would miss the first failure.
        for outcome in ("delivered", "to_retry", "given_up"):
            self.callbacks.labels(outcome)
        for model in MODELS:
            self._seconds.labels(model)
            for outcome in ("succeeded", "cancelled", *get_args(FailureCode)):
                self._runs.labels(model, outcome)

    def notice(self, ending: Ending) -> None:
        self._runs.labels(ending.model, ending.outcome).inc()
        if ending.seconds is not None:
            self._seconds.labels(ending.model).observe(ending.seconds)

    def scrape(self, database: Database) -> bytes:
        try:
            backlog = database.read(runs.backlog)
        except Unavailable:
            self._is_up.set(0)
        else:
            self._is_up.set(1)
            depth, oldest = backlog.get("queued", (0, None))
            self._depth.set(depth)
            self._age.set((now() - oldest).total_seconds() if oldest else 0)
            self._running.set(backlog.get("running", (0, None))[0])
        return generate_latest(self._registry)
