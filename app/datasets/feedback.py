"""How the reader refuses a file, and how it warns."""

from collections import Counter
from collections.abc import Iterable

from app.language import say
from app.schemas.base import Notice
from app.schemas.errors import SpecError

_MOST_OF_A_KIND = 10


class TooLarge(Exception):
    """A file past one of the stated limits."""

    def __init__(self, detail: str) -> None:
        super().__init__(detail)
        self.detail = detail


class NoTable(SpecError):
    """A sheet or file that holds no time series at all, unlike one that holds a faulty one."""


class Notes:
    """The warnings so far: no two alike, and a bounded number of each kind."""

    def __init__(self) -> None:
        self.notices: list[Notice] = []
        self._counts: Counter[str] = Counter()

    def add(self, code: str, detail: str) -> None:
        notice = Notice(code=code, detail=detail)
        if self._counts[code] > _MOST_OF_A_KIND or notice in self.notices:
            return
        self._counts[code] += 1
        if self._counts[code] > _MOST_OF_A_KIND:
            notice = Notice(code=code, detail=say("Further warnings of this kind are not listed."))
        self.notices.append(notice)

    def extend(self, notices: Iterable[Notice]) -> None:
        for notice in notices:
            self.add(notice.code, notice.detail)


def quoted(text: str) -> str:
    text = text.strip()
    return f'"{text}"' if len(text) <= 80 else f'"{text[:80]}…"'
