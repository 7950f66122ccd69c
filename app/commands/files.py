"""What the commands that work on local files share."""

import sys
from pathlib import Path

import orjson

from app import datasets
from app.catalog import MODELS
from app.schemas.errors import SpecError
from app.schemas.reading import to_utf8
from app.settings import Settings


def require_model(model: str) -> None:
    if model not in MODELS:
        raise SpecError("", f"MODEL must be one of {', '.join(MODELS)}")


def read_text(path: Path) -> bytes:
    """A file, or for "-" standard input, in UTF-8."""
    try:
        return to_utf8(sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes())
    except OSError as error:
        raise SpecError("", f"cannot read {path}: {error.strerror}") from None


def files_beside(spec: Path, settings: Settings) -> datasets.Source:
    return datasets.Source(
        file=lambda name: _beside(spec, name).read_bytes(), file_limits=settings.upload_limits
    )


def _beside(spec: Path, name: str) -> Path:
    """A relative path starts at the spec's folder, or failing that at the current one."""
    file = Path(name).expanduser()
    if (spec.parent / file).exists() or not file.exists():
        return spec.parent / file
    complain(f"warning: {name} is not beside {spec}, so {file.resolve()} is read instead")
    return file


def print_json(text: bytes) -> None:
    if sys.stdout.isatty():
        text = orjson.dumps(orjson.loads(text), option=orjson.OPT_INDENT_2)
    sys.stdout.buffer.write(text + b"\n")


def refuse(error: SpecError | datasets.TooLarge) -> int:
    """Say why, and give the exit code of a refusal."""
    faults = error.faults if isinstance(error, SpecError) else [("", str(error))]
    complain(*(f"{at}: {detail}" if at else detail for at, detail in faults))
    return 2


def complain(*lines: str) -> None:
    for line in lines:
        print(f"nashgrid: {line}", file=sys.stderr)
