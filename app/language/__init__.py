"""Every sentence that a person reads, in English or Chinese.

Code writes whole English sentences through `say`, with named blanks, and the gettext catalogues in `zh/`
translate them. Runs store English. A report or the console shows a stored message `for_people`.
"""

from app.language.labels import label, place, with_labels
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
    """A warning, an error or a refusal in the reader's language, with fields' labels for its pointers."""
    return with_labels(retell(message))
