"""The cells of the web pages and XML workbooks that portals name .xls. Nothing is fetched or expanded."""

import codecs
import email
import re
from contextlib import suppress

from app.datasets.cells.encoding import in_utf8
from app.datasets.cells.grid import Grid
from app.datasets.cells.web_page import read_page
from app.datasets.cells.xml_workbook import read_xml_workbook
from app.datasets.feedback import NoTable, Notes
from app.language import say

_MARKUP = re.compile(
    rb"(?i)\s*(?:<(?:!|\?xml|html|head|body|table|meta|style|div|(?:ss:)?workbook)|mime-version:)"
)
_DECLARED = re.compile(rb"""(?i)<(?:meta|\?xml)[^<>]{0,200}?(?:charset|encoding)\s*=\s*["']?([\w-]{2,30})""")
_HEAD = 2**14


def is_markup(content: bytes) -> bool:
    """Whether the file starts with a tag, in any encoding."""
    return bool(_MARKUP.match(content[:_HEAD].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")))


def read_markup(content: bytes, encoding: str | None, most_cells: int, notes: Notes) -> dict[str, Grid]:
    """A grid for each sheet. All the tables of a web page stand in one, below one another."""
    if re.match(rb"(?i)(?:\xef\xbb\xbf)?\s*mime-version:", content):
        content = _pages_in_mail(content)
    text = in_utf8(content, encoding or _declared_encoding(content), notes)
    if re.search(rb"<(?:\w+:)?Workbook[\s>]", text[:_HEAD]):
        return read_xml_workbook(text, most_cells)
    if not re.search(rb"(?i)<table[\s>]", text):
        raise NoTable(
            "",
            say(
                "the file is a web page or XML that holds no table: "
                "open it in a spreadsheet, and save it as xlsx or CSV"
            ),
        )
    return {"": read_page(text, most_cells)}


def _pages_in_mail(content: bytes) -> bytes:
    """Excel's "single file web page" wraps its sheets as a mail wraps attachments."""
    parts = email.message_from_bytes(content.removeprefix(codecs.BOM_UTF8).lstrip()).walk()
    pages = (part.get_payload(decode=True) for part in parts if part.get_content_maintype() == "text")
    return b"\n".join(
        re.sub(rb"(?i)</(?:body|html)>", b"", page) for page in pages if isinstance(page, bytes)
    )


def _declared_encoding(content: bytes) -> str | None:
    """Portals often declare one encoding and write another, so valid UTF-8 outranks what is declared."""
    found = _DECLARED.search(content, 0, _HEAD)
    for name in ("utf-8", found[1].decode()) if found else ():
        with suppress(LookupError, ValueError):
            content.decode(name)
            return name if "<a>".encode(name) == b"<a>" else None
    return None
