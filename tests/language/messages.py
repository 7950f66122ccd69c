"""Finds every text that needs a translation, and keeps the catalogues in step with them.

python -m tests.language.messages missing [PART ...]   what lacks one, as JSON by part
python -m tests.language.messages add FILE.json        stores {English: Chinese}, each in its part's catalogue
python -m tests.language.messages tidy                 drops what is no longer used, and sorts
"""

import ast
import json
import re
import sys
from functools import cache
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import write_po

from app.catalog import MODELS
from app.examples import example_names, sweep_names
from app.language.catalogue import FOLDER, translations
from app.language.labels import english_label
from app.schemas.datasets import ReadOptions

APP = FOLDER.parent
KEYWORDS = {"say": None, "phrase": None, "say_count": (1, 2), "sayCount": (1, 2)}
METHODS = {".js": "javascript", ".html": "jinja2.ext:babel_extract"}
# The catalogue of each of the app's folders. A text that several use goes to the first of these.
PARTS = {"console": "console", "reports": "reports", "datasets": "files", "solvers": "models", "": "service"}
NAMING_CHECKS = ("check", "worst_of", "agreement", "refuted")
# Columns and checks whose names stand in no call. tests/reports/test_chinese.py fails on one that is missing.
NAMED_AT_RUN_TIME = Path(__file__).with_name("named_at_run_time.txt")
HEADER = "# Simplified Chinese for Nashgrid. It is model-written."


def templates_in(path):
    """The expressions that a Python file passes as templates."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Call) and (name := getattr(node.func, "id", None)) in KEYWORDS:
            yield from node.args[: 2 if KEYWORDS[name] else 1]


def _marked(path):
    if path.suffix == ".py":
        for node in templates_in(path):
            choices = [node.body, node.orelse] if isinstance(node, ast.IfExp) else [node]
            yield from (choice.value for choice in choices if isinstance(choice, ast.Constant))
    elif path.suffix in METHODS:
        options = {"template_string": True, "silent": "false"}
        for _, message, _, _ in extract_from_file(METHODS[path.suffix], path, KEYWORDS, options=options):
            yield from [message] if isinstance(message, str) else message


def written():
    """The texts that the code marks, with their parts."""
    for folder, part in PARTS.items():
        for path in sorted((APP / folder).rglob("*")):
            if folder or path.relative_to(APP).parts[0] not in PARTS:
                yield from ((text, part) for text in _marked(path))


def _named_in(node):
    """The names that a call gives to columns without a title, or to checks."""
    called, first = getattr(node.func, "id", None), node.args[0] if node.args else None
    keywords = [keyword.arg for keyword in node.keywords if keyword.arg]
    if called in ("fields", "crossed"):
        yield from keywords
    elif isinstance(first, ast.Constant) and (
        called in NAMING_CHECKS
        or (called in ("Column", "label") and len(node.args) < 4 and "title" not in keywords)
    ):
        yield first.value


def labelled():
    """What reports show by a label made from a name: the headings of columns, and the checks."""
    for path in sorted([*(APP / "reports").rglob("*.py"), *(APP / "solvers").rglob("*.py")]):
        calls = (node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Call))
        yield from (english_label(name) for call in calls for name in _named_in(call))
    yield from map(english_label, NAMED_AT_RUN_TIME.read_text().split())


def _objects(model):
    schema = model.model_json_schema()
    return [schema, *schema.get("$defs", {}).values()]


def _choices(schema):
    inner = [*schema.get("anyOf", []), *schema.get("oneOf", []), *filter(None, [schema.get("items")])]
    own = schema.get("enum", [schema.get("const")])
    return [
        *(item for item in own if isinstance(item, str)),
        *(item for form in inner for item in _choices(form)),
    ]


def described():
    """What forms show: the labels of all fields, and the meanings and the choices of those of specs."""
    for model in MODELS.values():
        yield model.question
        for owner in _objects(model.solver.result):
            yield from map(english_label, owner.get("properties", {}))
    for spec in (ReadOptions, *(model.solver.spec for model in MODELS.values())):
        for owner in _objects(spec):
            yield owner.get("description", "")
            for name, schema in owner.get("properties", {}).items():
                yield english_label(name)
                yield schema["description"].removesuffix(f" Unit: {schema.get('x-unit')}.")
                yield from map(english_label, _choices(schema))


def shipped():
    """The names of examples and studies, as the console lists them."""
    for model in MODELS:
        yield from ((name.replace("-", " "), "console") for name in example_names(model) + sweep_names(model))


@cache
def needed():
    """{English: its part}."""
    found = {}
    fields, labels = ((text, "fields") for text in described()), ((text, "reports") for text in labelled())
    for text, part in (*fields, *written(), *shipped(), *labels):
        if re.search("[a-z]{2}|^(No|PV|IGA)$|[“,;:]", text):
            found.setdefault(text, part)
    return found


def save(held):
    """Write the catalogues from {English: Chinese}."""
    for part in {*PARTS.values(), "fields"}:
        catalog = Catalog("zh_Hans", fuzzy=False, header_comment=HEADER)
        for text in sorted(text for text in held if needed().get(text) == part):
            catalog.add(text, held[text]).flags.clear()
        with (FOLDER / "zh" / f"{part}.po").open("wb") as file:
            file.write(f'{HEADER}\nmsgid ""\nmsgstr ""\n"Language: zh_Hans\\n"\n'.encode())
            file.write(b'"Content-Type: text/plain; charset=utf-8\\n"\n\n')
            write_po(file, catalog, width=0, omit_header=True)


def main(command, *arguments):
    held = dict(translations("zh"))
    if command == "missing":
        parts = arguments or sorted(set(needed().values()))
        lacking = {
            part: [t for t, own in needed().items() if own == part and t not in held] for part in parts
        }
        print(json.dumps(lacking, ensure_ascii=False, indent=0))
        return
    for path in arguments:
        with open(path) as file:
            held |= json.load(file)
    save(held)


if __name__ == "__main__":
    main(*sys.argv[1:])
