"""`nashgrid solve`: one spec, in a worker process as on a server, with nothing stored."""

import sys
from contextlib import closing
from functools import partial
from pathlib import Path

from app import datasets
from app.commands.files import complain, files_beside, print_json, read_text, refuse, require_model
from app.runs.intake.admission import admit_text
from app.runs.processes import solving
from app.runs.processes.solving import Failed, Job, Solved
from app.runs.processes.warm_process import ProcessLost, Report, WarmProcess
from app.schemas.errors import SpecError
from app.settings import MB, Settings, load_settings

_CLEAR_LINE = "\r\x1b[K"


def solve(model: str, path: Path, time_limit: float) -> int:
    """The exit code."""
    settings = load_settings()
    try:
        require_model(model)
        text = read_text(path)
        with closing(
            WarmProcess("worker", partial(solving.load, model), settings.max_memory_mb * MB)
        ) as process:
            spec = admit_text(settings, files_beside(path, settings), model, text)
            outcome = _outcome(settings, process, Job(model, [spec.spec], time_limit, spec.warnings, None))
    except (SpecError, datasets.TooLarge) as error:
        return refuse(error)
    if isinstance(outcome, Failed):
        complain(f"{outcome.code}: {outcome.detail}", *filter(None, [outcome.trace]))
        return 1
    print_json(outcome.result)
    return 0


def _outcome(settings: Settings, process: WarmProcess, job: Job) -> Solved | Failed:
    def show(report: Report | None) -> bool:
        if report and sys.stderr.isatty():
            print(f"{_CLEAR_LINE}{report[0]:4.0%} {report[1]}", end="", file=sys.stderr, flush=True)
        return True

    try:
        return solving.solve_in(process, job, show, settings.max_memory_mb)
    except ProcessLost:
        return Failed(0, "worker_lost", "The solver's process died.")
    finally:
        if sys.stderr.isatty():
            print(_CLEAR_LINE, end="", file=sys.stderr)
