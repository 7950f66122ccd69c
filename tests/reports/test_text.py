"""Users' text does nothing in a page, a chart, a sheet or a CSV file."""

import base64
import hashlib
import itertools
import re

import pytest

from app.catalog import MODELS
from app.examples import example, example_names
from app.reports.rendering import exports
from app.reports.rendering.page import page
from app.reports.tables import Column, Table
from tests.reports.reading import Page, csv_rows, described, exported, workbook

HOSTILE = '=1+1"><img onerror=x>$\\no$\x00\x1b\u202e华能'
SEEN = '=1+1"><img onerror=x>$\\no$␀␛\ufffd华能'
NAMED_EXAMPLE = {"scenario-reduction": "estimated-curtailment", "day-ahead-declaration": "own-rules"}
# Where a model's main table holds no names, one that does.
NAMED_TABLE = {"day-ahead-declaration": "rules", "settlement": "contracts"}
# Its spec has nothing to name, and its report no money.
NAMELESS = {"load-forecast"}


def renamed(node, count):
    if isinstance(node, list):
        return [renamed(item, count) for item in node]
    if not isinstance(node, dict):
        return node
    found = {key: renamed(value, count) for key, value in node.items() if key != "retailer"}
    return found | ({"name": f"{HOSTILE}{next(count)}"} if "name" in node else {})


def one_column(*cells):
    return Table("names", "Names", [Column("name", cells)])


@pytest.mark.parametrize("model", MODELS)
def test_names_labels_and_currencies_stay_text(model):
    spec = renamed(example(model, NAMED_EXAMPLE.get(model, example_names(model)[0])), itertools.count())
    document = described(model, spec | {"units": {"currency": "</svg><b>$\\x$\x07元"}}, label=HOSTILE)
    content = page(document)
    found = Page(content)
    assert found.texts["h1"] == [SEEN]
    assert not re.search("[\x00-\x09\x0b-\x1f\u202e]", content.decode())
    if model not in NAMELESS:
        assert any("</svg><b>$\\x$␇元" in text for text in found.texts["text"])
        assert any(cell.startswith(SEEN) for cell in found.texts["td"])
        row = exported(document, NAMED_TABLE.get(model))[0]
        assert any(cell.startswith(f"'{SEEN}") for cell in row.values())


def test_a_page_allows_its_own_style_sheet_and_nothing_else():
    found = Page(page(described("market-clearing", example("market-clearing", "paper"))))
    (style,) = found.texts["style"]
    digest = base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()
    (policy,) = (meta["content"] for meta in found.attributes["meta"] if "http-equiv" in meta)
    assert policy == f"default-src 'none'; style-src 'sha256-{digest}'; base-uri 'none'; form-action 'none'"


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("+1", "'+1"),
        ("-1+1", "'-1+1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        (" =1", "' =1"),
        ("＝1", "'＝1"),
        ("\t=1", "␉=1"),
        ("a\r\n=1", "a␍␊=1"),
        ("a;=1", "a;'=1"),
        ('North-East, "A"', 'North-East, "A"'),
        ("华能", "华能"),
        (-1.5, "-1.5"),
    ],
)
def test_no_csv_cell_starts_a_formula(name, cell):
    assert csv_rows(b"".join(exports.as_csv(one_column(name)))) == [{"name": cell}]


def test_a_sheet_holds_text_as_text():
    names = ["=1+1", "{=1+1}", "007", "mailto:a", "<r><t>x</t></r>", "<r>&</r>", "华能"]
    sheet = workbook(exports.as_workbook([one_column(*names)]))["names"]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in sheet["A"][1:]] == [
        (name, "s", None) for name in names
    ]


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(monkeypatch):
    monkeypatch.setattr(exports, "SHEET_ROWS", 3)
    book = workbook(exports.as_workbook([Table("x" * 40, "", [Column("n", [0, 1, True, 3, 4.5], "MWh")])]))
    assert book.sheetnames == ["x" * 31, "x" * 29 + "_2", "x" * 29 + "_3"]
    assert [[cell.value for cell in sheet["A"]] for sheet in book] == [
        ["n (MWh)", 0, 1],
        ["n (MWh)", True, 3],
        ["n (MWh)", 4.5],
    ]
