"""What a page and an export both say around a model's report: its standing, its doubts and its data."""

from app.language import current, for_people, label, phrase, place, say
from app.reports.description import Breakdown, Document, Term
from app.reports.tables import Column, Table, fields
from app.reports.times import date_span, with_times
from app.reports.wording import coded
from app.schemas.base import Notice, listed

STATUSES = {
    "queued": phrase("Queued"),
    "running": phrase("Running"),
    "succeeded": phrase("Succeeded"),
    "failed": phrase("Failed"),
    "cancelled": phrase("Cancelled"),
    "deleted": phrase("Deleted"),
}
_QUANTITIES = {"energy": phrase("energy"), "power": phrase("power"), "price": phrase("price")}
_FACTS = {"Run": phrase("Id of the run"), "Sweep": phrase("Id of the sweep"), "Ended": phrase("Ended at")}
_CERTIFIED = Term(
    phrase("Certified"),
    phrase(
        "Other code than found the answer has checked it against the model's definition. That proves the "
        "answer right for the numbers given. It does not prove those numbers, nor that the future is like "
        "them."
    ),
)


def standing(document: Document) -> str:
    """The word beside the title."""
    if document.checks:
        return say("Certified, but on doubtful data") if document.doubts else say("Certified")
    if document.status == "succeeded":
        return say("Ended, on doubtful data") if document.doubts else say("Ended")
    return say(STATUSES[document.status])


def told(document: Document, notice: Notice) -> str:
    """A warning in the reader's language, with labels for its fields and times for its slots."""
    return for_people(with_times(notice.detail, document.report.slots, document.report.days))


def facts(document: Document) -> dict[str, str]:
    """What identifies the run or the sweep, under headings in the reader's language."""
    return {coded(name, _FACTS): text for name, text in document.facts.items()}


def caution(document: Document) -> list[str]:
    """What stands above the answer: a heading, and then each doubt about the data."""
    doubts = [for_people(notice.detail) for notice in document.doubts]
    return [say("Check the data before you act on this"), *doubts] if doubts else []


def terms(document: Document) -> list[tuple[str, str]]:
    """A model that proves less than the others gives "Certified" a meaning of its own."""
    explained = list(document.report.terms)
    if document.checks and all(term.word != _CERTIFIED.word for term in explained):
        explained.append(_CERTIFIED)
    return [(say(term.word), say(term.meaning)) for term in explained]


def provenance(document: Document) -> list[str]:
    """Which files and days an answer rests on, in a sentence."""
    if not document.sources:
        return [say("No source file is on record for these numbers.")] if document.checks else []
    files = listed(dict.fromkeys(file for source in document.sources for file in source.files))
    days = sorted({day for source in document.sources for day in (source.dates[0], source.dates[-1])})
    return [say("The data come from {files}, and cover {days}.", files=files, days=date_span(days))]


def sources_table(document: Document) -> Table:
    sources = document.sources
    columns = [
        Column("field", [place(source.pointer) for source in sources], title=say("used as")),
        Column("files", [listed(source.files, most=20) for source in sources]),
        Column("columns", [listed(source.columns, most=20) for source in sources]),
        Column("first_day", [str(source.dates[0]) for source in sources], title=say("from")),
        Column("last_day", [str(source.dates[-1]) for source in sources], title=say("to")),
        Column("days", [len(source.dates) for source in sources]),
        Column("slots", [source.slots for source in sources], title=say("slots a day")),
        Column("quantity", [coded(s.quantity, _QUANTITIES) for s in sources], title=say("read as")),
        Column("scale", [source.scale for source in sources], title=say("multiplied by")),
    ]
    return Table("sources", say("Source files"), columns)


def _breakdown_table(money: Breakdown) -> Table:
    items = [*money.items, money.sum]
    answer, baseline = money.sides or (say("amount"), "")
    columns = [
        Column("item", [item.label for item in items]),
        Column("amount", [item.amount for item in items], money.unit, answer),
    ]
    if money.sides:
        columns.append(Column("baseline", [item.baseline for item in items], money.unit, baseline))
        columns.append(Column("difference", [item.amount - item.baseline for item in items], money.unit))
    return Table("breakdown", say("Breakdown of the money"), columns)


def _about_table(document: Document) -> Table:
    report = document.report
    rows = [
        *facts(document).items(),
        *((say("Answer"), text) for text in report.answer),
        *((say("Doubtful data"), text) for text in caution(document)[1:]),
        *((say("Why"), text) for text in report.why),
        *((say("Assumption"), text) for text in (*report.assumptions, *provenance(document))),
        *terms(document),
    ]
    columns = [Column("item", [item for item, _ in rows]), Column("text", [text for _, text in rows])]
    return Table("about", say("About"), columns)


def _certificate_tables(document: Document) -> list[Table]:
    """English keeps the codes and the sentences of the API, which programs may look for."""
    codes, details = fields(document.warnings, code="", detail="")
    names, *figures = fields(document.checks, name="", value="", tolerance="")
    texts = [told(document, notice) for notice in document.warnings]
    if current() == "en":
        warnings = [codes, details, Column("text", texts)]
    else:
        warnings = [codes, Column("detail", texts)]
        names = Column("name", [label(check.name) for check in document.checks])
    return [
        Table("warnings", say("Warnings"), warnings),
        Table("certificate", say("Certificate"), [names, *figures]),
    ]


def all_tables(document: Document) -> dict[str, Table]:
    """What an export holds, by name, the main one first."""
    report = document.report
    own = sorted(report.tables, key=lambda table: table.name != report.main)
    tables = [
        *(table for table in own if not table.appended),
        Table("summary", say("Summary"), fields(report.figures, label="", value="", unit="")),
        _about_table(document),
        *(_certificate_tables(document) if document.checks else []),
        *(table for table in own if table.appended),
        *([_breakdown_table(report.money)] if report.money else []),
        *([sources_table(document)] if document.sources else []),
    ]
    return {table.name: table for table in tables}
