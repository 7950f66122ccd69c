"""`nashgrid verify`: whether a result in a file is right for a spec in another."""

from pathlib import Path
from typing import Any

import orjson

from app import datasets
from app.commands.files import complain, files_beside, print_json, read_text, refuse, require_model
from app.runs.intake import verifying
from app.schemas.errors import SpecError
from app.schemas.reading import parse_json
from app.settings import load_settings


def verify(model: str, spec: Path, result: Path) -> int:
    """The exit code."""
    settings = load_settings()
    try:
        require_model(model)
        written, claimed = _parsed(spec, "/spec"), _parsed(result, "/result")
        is_run = isinstance(claimed, dict) and {"status", "result"} <= claimed.keys()
        source = files_beside(spec, settings)
        verdict = verifying.verify(settings, source, model, written, claimed["result"] if is_run else claimed)
    except (SpecError, datasets.TooLarge) as error:
        return refuse(error)
    print_json(orjson.dumps(verdict))
    for check in verdict["checks"]:
        if check["value"] > check["tolerance"]:
            place = f" at {check['pointer']}" if check.get("pointer") else ""
            cause = check.get("detail") or f"{check['value']:.3g} is above {check['tolerance']:.3g}"
            complain(f"{check['name']} fails{place}: {cause}")
    return 0 if verdict["verified"] else 1


def _parsed(path: Path, pointer: str) -> Any:
    try:
        return parse_json(read_text(path))
    except SpecError as error:
        raise error.within(pointer) from None
