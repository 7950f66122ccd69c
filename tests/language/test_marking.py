"""No sentence for a user is written without `say`, where no catalogue would find it."""

import ast
import re

import pytest

from tests.language.messages import APP, KEYWORDS

FOLDERS = ("api", "datasets", "runs", "schemas", "solvers")
# These hold the API's reference, the metrics' help, and the words that the reader looks for in files.
OTHER_FILES = {"api/openapi.py", "api/routes/docs.py", "runs/metrics.py", "datasets/words.py"}
# Calls whose text is translated from the schema, or is for programmers, operators or the database.
OTHER_CALLS = re.compile(
    r"\w*[fF]ield|Query|Path|Header|_Access|answer|json_object|create_model|get|post|Vocabulary|compile"
    r"|log|lock|execute|startswith|SetupError|TypeError|RuntimeError|LinAlgError|Unavailable|Reply"
)
# The beginnings of other texts that no page shows.
OTHER_TEXTS = (
    "script-src ",
    "default-src ",
    "attachment; ",
    "the receiver's certificate",
    "not a dataset that this release",
    "an optimised record has no witness",
    "end to end",
    "that of the column",
    "place in ",
    "`block` bills each unit",
    "slope min_demand ",
)
PROSE = re.compile(r"(?:[A-Za-z][a-z']+|\{\})[,:;.]? (?:[a-z']+|\{\}|×)[,:;.]? (?:[a-z]{2}|\{\})")


def _text(node):
    if isinstance(node, ast.JoinedStr):
        return "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def unmarked(node):
    """Each run of three words or blanks that is not marked, with its line."""
    inner = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.Expr) and _text(node.value) is not None:
        return
    if isinstance(node, ast.Assert | ast.Compare) or getattr(node, "arg", None) in ("description", "summary"):
        return
    if isinstance(node, ast.Dict):
        inner = [v for k, v in zip(node.keys, node.values, strict=True) if _text(k) != "description"]
    if isinstance(node, ast.Call):
        name = getattr(node.func, "id", None) or getattr(node.func, "attr", "")
        if name in KEYWORDS:
            inner = [*node.args[2 if KEYWORDS[name] else 1 :], *node.keywords]
        elif OTHER_CALLS.fullmatch(name) or (name == "split" and _text(node.func.value)):
            return
    if (text := _text(node)) is None:
        for child in inner:
            yield from unmarked(child)
    elif PROSE.search(text) and re.search("[a-z]{2}", text) and not text.startswith(OTHER_TEXTS):
        yield node.lineno, text


def test_every_sentence_is_marked():
    found = [
        f"{name}:{line} {text}"
        for folder in FOLDERS
        for path in sorted((APP / folder).rglob("*.py"))
        if (name := path.relative_to(APP).as_posix()) not in OTHER_FILES
        for line, text in unmarked(ast.parse(path.read_text()))
    ]
    assert found == []


@pytest.mark.parametrize(
    ("code", "count"),
    [
        ('raise SpecError("/a", f"is {a}, but must be {b}")', 1),
        ('notices["idle"] = "Nothing is traded."', 1),
        ('require_size(n, most, "/a", "days × slots")', 1),
        ('say("{fault}: give one", fault=f"{day} has no price")', 1),
        ('raise SpecError("/a", say("is {a}, but must be {b}", a=a, b=b))', 0),
    ],
)
def test_an_unmarked_sentence_is_found(code, count):
    assert len(list(unmarked(ast.parse(code)))) == count
