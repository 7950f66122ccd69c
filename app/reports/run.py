"""A run as a document, in whatever state it is."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime

from app import __version__
from app.language import for_people, phrase, say
from app.reports.description import Document, Report, Reporter
from app.reports.times import Times
from app.reports.wording import number, percent
from app.schemas.base import Notice, Result
from app.schemas.references import DataSource
from app.schemas.runs import FailureCode, RunSummary

_FAILURES: dict[FailureCode, str] = {
    "infeasible": phrase("No answer meets every condition of this spec."),
    "unbounded": phrase("As this spec stands, the gain has no limit."),
    "not_converged": phrase("The method did not settle on an answer."),
    "time_limit": phrase("The time ran out before there was an answer."),
    "memory_limit": phrase("This spec needs more memory than a worker has."),
    "verification_failed": phrase("The answer failed its certificate, and is withheld."),
    "worker_lost": phrase("The worker stopped before there was an answer."),
    "internal": phrase("The service met a fault of its own."),
}


def moment(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"


def times_of(sources: Sequence[DataSource], warnings: Sequence[Notice]) -> Times:
    return Times(sources, any(notice.code == "clock_change" for notice in warnings))


def answered(
    run: RunSummary,
    question: str,
    reporter: Reporter,
    spec: object,
    result: Result,
    sources: Sequence[DataSource] = (),
) -> Document:
    document = unstored(run.model, run.label, question, reporter, spec, result, sources)
    return replace(document, status=run.status, facts=_facts(run))


def unstored(
    model: str,
    label: str | None,
    question: str,
    reporter: Reporter,
    spec: object,
    result: Result,
    sources: Sequence[DataSource],
) -> Document:
    """An answer without a run, such as one that was solved just now without a server."""
    report = reporter.report(spec, result, times_of(sources, result.warnings))
    facts = {"Model": model, "Ended": moment(datetime.now(UTC)), "Nashgrid": __version__}
    title, checks = label or say(reporter.title) or model, result.certificate.checks
    return Document(title, say(question), "succeeded", facts, report, result.warnings, checks, sources)


def unanswered(
    run: RunSummary, question: str, warnings: Sequence[Notice] = (), sources: Sequence[DataSource] = ()
) -> Document:
    """`warnings` are those on its inputs, which often explain a failure."""
    title, report = run.label or run.model, Report(_state(run))
    return Document(title, say(question), run.status, _facts(run), report, warnings, (), sources)


def _state(run: RunSummary) -> list[str]:
    if run.error:
        return [say(_FAILURES[run.error.code]), for_people(run.error.detail)]
    if run.status == "cancelled":
        return [
            say("This run was cancelled before it had an answer."),
            say("Send its spec again to solve it."),
        ]
    later = say("Open this report again when the run has ended.")
    if run.status == "queued":
        return [say("This run is waiting for a worker."), later]
    going = say("This run is being solved: {share} done.", share=percent(run.progress.fraction))
    return [going, for_people(run.progress.message), later]


def _facts(run: RunSummary) -> dict[str, str]:
    facts = {
        phrase("Model"): run.model,
        phrase("Label"): run.label,
        phrase("Run"): run.id,
        phrase("Sweep"): run.sweep_id,
        phrase("Failure code"): run.error and run.error.code,
        phrase("Submitted"): moment(run.created_at),
        phrase("Ended"): run.finished_at and moment(run.finished_at),
        phrase("Solving time"): run.solver and say("{seconds} s", seconds=number(run.solver.seconds)),
        "Nashgrid": run.solver and run.solver.version,
    }
    return {name: text for name, text in facts.items() if isinstance(text, str) and text}
