"""Documents made in the test's own process, and pages and files read back as a user's programs read them."""

import csv
import io
import json
from functools import cache
from html.parser import HTMLParser

import openpyxl

from app.catalog import MODELS
from app.examples import example, example_names
from app.reports import run as run_report
from app.reports.rendering import exports
from app.reports.surroundings import all_tables
from app.schemas.reading import validate
from app.schemas.runs import RunSummary
from app.solvers.pipeline import solve_document

_TAGS = """html head meta title style body header main footer section div h1 h2 h3 p dl dt dd ul li small code
figure figcaption table thead tbody tr th td svg defs clippath g path rect text use"""


def summary(model, **fields):
    unset = dict.fromkeys(("label", "sweep_id", "started_at", "finished_at", "solver", "error"))
    run = {"id": "0" * 32, "model": model, "status": "succeeded", "created_at": "2025-06-01T09:00:00+08:00"}
    progress = {"attempts": 1, "progress": {"fraction": 1, "message": ""}}
    return RunSummary.model_validate_json(json.dumps(run | unset | progress | fields))


def described(model, spec, result=None, sources=(), **fields):
    entry = MODELS[model]
    typed = entry.solver.result.model_validate_json(json.dumps(result or solve_document(entry.solver, spec)))
    run, spec = summary(model, **fields), validate(entry.solver.spec, spec)
    return run_report.answered(run, entry.question, entry.report, spec, typed, sources)


@cache
def shipped(model, name=None):
    """An example's result and its document. By default, those of the model's first."""
    name = name or example_names(model)[0]
    result = solve_document(MODELS[model].solver, example(model, name))
    return result, described(model, example(model, name), result)


def chart(document, title):
    return next(found for found in document.report.charts if found.title.startswith(title))


def mark(chart, label):
    return next(found for found in chart.marks if found.label == label)


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def exported(document, table=None):
    return csv_rows(b"".join(exports.as_csv(all_tables(document)[table or document.report.main])))


def workbook(content):
    return openpyxl.load_workbook(io.BytesIO(content))


class Page(HTMLParser):
    """Reading a page fails if it has anything that could run, load or restyle."""

    def __init__(self, content):
        super().__init__()
        self.texts, self.attributes, self._open = {}, {}, None
        self.feed(content.decode())
        self.text = " ".join(text for tag, texts in self.texts.items() if tag != "style" for text in texts)
        ids = [found["id"] for tag in self.attributes.values() for found in tag if "id" in found]
        assert len(ids) == len(set(ids))
        assert {use["href"] for use in self.attributes.get("use", [])} <= {f"#{name}" for name in ids}

    def handle_starttag(self, tag, attrs):
        assert tag in _TAGS.split()
        for name, value in attrs:
            assert not name.startswith(("on", "src", "style"))
            assert name != "href" or value.startswith("#")
            assert name not in ("d", "x", "y", "transform") or not ("nan" in value or "inf" in value)
        self.attributes.setdefault(tag, []).append(dict(attrs))
        self._open = tag

    def handle_data(self, data):
        if data.strip():
            self.texts.setdefault(self._open, []).append(data)
