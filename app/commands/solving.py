"""`nashgrid solve`: one spec, in a worker process as on a server, with nothing stored."""

import sys
from contextlib import closing
from functools import partial
from pathlib import Path

from app import datasets
from app.commands.files import complain, files_beside, print_json, read_text, refuse, require_model
from app.commands.saving import Outputs, require_writable, save
from app.language import say
from app.runs.intake.admission import admit_text
from app.runs.processes import solving
from app.runs.processes.solving import Failed, Job, Solved
from app.runs.processes.warm_process import COMPILING, ProcessLost, Report, WarmProcess
from app.schemas.errors import SpecError
from app.settings import MB, load_settings

_CLEAR_LINE = "\r\x1b[K"


def solve(model: str, path: Path, time_limit: float, outputs: Outputs | None = None) -> int:
    """The exit code."""
    settings = load_settings()
    try:
        require_model(model)
        require_writable(outputs, path)
        text = read_text(path)
        load, announce = partial(solving.load, model), partial(_show, (0, say(COMPILING)))
        with closing(
            WarmProcess("worker", load, settings.max_memory_mb * MB, on_compile=announce)
        ) as process:
            spec = admit_text(settings, files_beside(path, settings), model, text)
            outcome = _outcome(process, Job(model, [spec.spec], time_limit, spec.warnings, None))
    except (SpecError, datasets.TooLarge) as error:
        return refuse(error)
    if isinstance(outcome, Failed):
        complain(f"{outcome.code}: {outcome.detail}", *filter(None, [outcome.trace]))
        return 1
    print_json(outcome.result.text)
    if outputs and outputs.paths:
        try:
            save(outputs, model, spec, outcome.result.text)
        except OSError as error:
            complain(f"cannot write {error.filename}: {error.strerror}")
            return 1
    return 0


def _show(report: Report | None) -> bool:
    if report and sys.stderr.isatty():
        print(f"{_CLEAR_LINE}{report[0]:4.0%} {report[1]}", end="", file=sys.stderr, flush=True)
    return True


def _outcome(process: WarmProcess, job: Job) -> Solved | Failed:
    try:
        return solving.solve_in(process, job, _show)
    except ProcessLost:
        return Failed(0, "worker_lost", "The solver's process died.")
    finally:
        if sys.stderr.isatty():
            print(_CLEAR_LINE, end="", file=sys.stderr)
