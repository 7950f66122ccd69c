"""The report and the workbook that `nashgrid solve` writes."""

import os
from pathlib import Path
from typing import NamedTuple

import orjson

from app.catalog import MODELS
from app.language import Language, speaking
from app.reports.run import unstored
from app.reports.surroundings import all_tables
from app.runs import specs
from app.runs.queue.lifecycle import Admitted
from app.schemas.errors import SpecError
from app.schemas.references import DataSource
from app.schemas.stored import recalled


class Outputs(NamedTuple):
    report: Path | None
    workbook: Path | None
    language: Language
    label: str | None

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.report, self.workbook) if path]


def require_writable(outputs: Outputs | None, spec: Path) -> None:
    """Refuse before a long solve what would fail after it, or would overwrite the spec."""
    taken = [spec.resolve()]
    for path in outputs.paths if outputs else []:
        if path.resolve() in taken:
            raise SpecError("", f"{path} is named twice; give the spec and each output a file of its own")
        if (
            path.is_dir()
            or not path.parent.is_dir()
            or not os.access(path if path.exists() else path.parent, os.W_OK)
        ):
            raise SpecError("", f"cannot write {path}; name a file in a folder that exists and is yours")
        taken.append(path.resolve())


def save(outputs: Outputs, name: str, admitted: Admitted, answer: bytes) -> None:
    from app.reports.rendering.exports import as_workbook
    from app.reports.rendering.page import page

    model = MODELS[name]
    spec = recalled(model.solver.spec, specs.decoded(admitted.spec))
    result = recalled(model.solver.result, orjson.loads(answer))
    items = orjson.loads(admitted.sources)["items"] if admitted.sources else []
    sources = [recalled(DataSource, item) for item in items]
    with speaking(outputs.language):
        document = unstored(name, outputs.label, model.question, model.report, spec, result, sources)
        if outputs.report:
            outputs.report.write_bytes(page(document))
        if outputs.workbook:
            outputs.workbook.write_bytes(as_workbook(list(all_tables(document).values()), document=document))
