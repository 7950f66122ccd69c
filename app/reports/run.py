"""A run as a document, in whatever state it is."""

from datetime import UTC, datetime

from app.reports.description import Document, Report
from app.reports.wording import amount, percent
from app.schemas.base import Result
from app.schemas.runs import FailureCode, RunSummary

_FAILURES: dict[FailureCode, str] = {
    "infeasible": "No answer meets every condition of this spec.",
    "unbounded": "As this spec stands, the gain has no limit.",
    "not_converged": "The method did not settle on an answer.",
    "time_limit": "The time ran out before there was an answer.",
    "memory_limit": "This spec needs more memory than a worker has.",
    "verification_failed": "The answer failed its certificate, and is withheld.",
    "worker_lost": "The worker stopped before there was an answer.",
    "internal": "The service met a fault of its own.",
}


def moment(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"


def answered(run: RunSummary, question: str, report: Report, result: Result) -> Document:
    title, checks = run.label or run.model, result.certificate.checks
    return Document(title, question, run.status, _facts(run), report, result.warnings, checks)


def unanswered(run: RunSummary, question: str) -> Document:
    return Document(run.label or run.model, question, run.status, _facts(run), Report(_state(run)))


def _state(run: RunSummary) -> list[str]:
    if run.error:
        return [_FAILURES[run.error.code], run.error.detail]
    if run.status == "cancelled":
        return ["This run was cancelled before it had an answer.", "Send its spec again to solve it."]
    later = "Open this report again when the run has ended."
    if run.status == "queued":
        return ["This run is waiting for a worker.", later]
    return [f"This run is being solved: {percent(run.progress.fraction)} done.", run.progress.message, later]


def _facts(run: RunSummary) -> dict[str, str]:
    facts = {
        "Model": run.model,
        "Label": run.label,
        "Run": run.id,
        "Sweep": run.sweep_id,
        "Failure code": run.error and run.error.code,
        "Submitted": moment(run.created_at),
        "Ended": run.finished_at and moment(run.finished_at),
        "Solving time": run.solver and amount(run.solver.seconds, "s"),
        "Nashgrid": run.solver and run.solver.version,
    }
    return {name: text for name, text in facts.items() if isinstance(text, str) and text}
