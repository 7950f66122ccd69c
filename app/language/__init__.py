"""Every sentence that a person reads, in English or Chinese.

Code writes whole English sentences through `say`, with named blanks, and the gettext catalogues in `zh/`
translate them. Runs store English. A report or the console has it retold when it is shown.
"""

from app.language.speech import Language, current, ordinary, phrase, say, say_count, speaking

__all__ = ["Language", "current", "ordinary", "phrase", "say", "say_count", "speaking"]
