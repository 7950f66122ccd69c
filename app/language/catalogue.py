"""The gettext catalogues: a folder for each language, with a file for each part of the product."""

from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent


@cache
def translations(language: str) -> dict[str, str]:
    """By English text. Chinese has one form for any count, so both English forms lead to it."""
    # Babel is loaded only by a process that is asked for another language.
    from babel.messages.pofile import read_po

    found: dict[str, str] = {}
    for path in sorted((FOLDER / language).glob("*.po")):
        with path.open("rb") as file:
            for message in read_po(file, abort_invalid=True):
                forms = [message.id] if isinstance(message.id, str) else message.id
                text = message.string if isinstance(message.string, str | None) else message.string[0]
                found |= {form: text for form in forms if form and text}
    return found
