"""Every sentence that a person reads, in English or Chinese.

Code writes whole English sentences through `say`, with named blanks, and the gettext catalogues in `zh/`
translate them. Runs store English. A report or the console shows a stored message `for_people`.
"""

from app.language.labels import label, place, with_labels
from app.language.plain import spaced_as_chinese, without_exponents
from app.language.quoting import outside_quotes
from app.language.retelling import retell
from app.language.speech import Language, current, ordinary, phrase, say, say_count, speaking

__all__ = [
    "Language",
    "current",
    "for_people",
    "label",
    "ordinary",
    "phrase",
    "place",
    "say",
    "say_count",
    "speaking",
]


def for_people(message: str) -> str:
    """A warning, an error or a refusal in the reader's language, with labels and ordinary numbers."""
    told = retell(message)
    shown = outside_quotes(_written_out, with_labels(told))
    return shown if told == message else outside_quotes(spaced_as_chinese, shown)


def _written_out(text: str) -> str:
    # A stored warning may run a list's "and 9 more" into a sentence's "more is contracted".
    return without_exponents(text).replace(" more more ", " more, more ")
