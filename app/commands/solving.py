"""`nashgrid solve`: one spec, in a worker process as on a server, with nothing stored."""

import sys
from contextlib import closing
from functools import partial
from pathlib import Path

import orjson

from app import datasets
from app.catalog import MODELS
from app.runs.intake.admission import Body, admit_text
from app.runs.processes import solving
from app.runs.processes.solving import Failed, Job, Solved
from app.runs.processes.warm_process import ProcessLost, Report, WarmProcess
from app.schemas.errors import SpecError
from app.settings import MB, Settings, load_settings

_CLEAR_LINE = "\r\x1b[K"


def solve(model: str, path: Path, time_limit: float) -> int:
    """The exit code."""
    settings = load_settings()
    if model not in MODELS:
        return _complain(2, f"MODEL must be one of {', '.join(MODELS)}")
    try:
        content = sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()
    except OSError as error:
        return _complain(2, f"cannot read {path}: {error.strerror}")
    with closing(WarmProcess("worker", partial(solving.load, model), settings.max_memory_mb * MB)) as process:
        source = datasets.Source(
            stored=None,
            file=lambda name: _beside(path, name).read_bytes(),
            file_limits=settings.upload_limits,
        )
        try:
            spec = admit_text(settings, source, model, Body([content]).text())
        except SpecError as error:
            return _complain(2, *(f"{at}: {detail}" if at else detail for at, detail in error.faults))
        except datasets.TooLarge as error:
            return _complain(2, str(error))
        outcome = _outcome(settings, process, Job(model, [spec.spec], time_limit, spec.warnings, None))
    if isinstance(outcome, Failed):
        return _complain(1, f"{outcome.code}: {outcome.detail}", *filter(None, [outcome.trace]))
    result = outcome.result
    if sys.stdout.isatty():
        result = orjson.dumps(orjson.loads(result), option=orjson.OPT_INDENT_2)
    sys.stdout.buffer.write(result + b"\n")
    return 0


def _beside(spec: Path, name: str) -> Path:
    """A relative path starts at the spec's folder, or failing that at the current one."""
    file = Path(name).expanduser()
    return spec.parent / file if (spec.parent / file).exists() else file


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


def _complain(exit_code: int, *lines: str) -> int:
    for line in lines:
        print(f"nashgrid: {line}", file=sys.stderr)
    return exit_code
