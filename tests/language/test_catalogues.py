"""Every text has its Chinese, with the same blanks."""

import ast
import re
from string import Formatter

from app.language import speaking
from app.language.catalogue import translations
from app.language.retelling import retell
from tests.language.messages import APP, needed, templates_in


def blanks(template):
    return set(re.findall(r"\{(\w+)(?:[!:][^}]*)?\}", template))


def test_no_translation_is_missing():
    assert [text for text in needed() if text not in translations("zh")] == []


def test_no_translation_is_left_over():
    assert [text for text in translations("zh") if text not in needed()] == []


def test_a_translation_has_the_blanks_of_its_english():
    assert [text for text, chinese in translations("zh").items() if blanks(text) != blanks(chinese)] == []


def test_every_stored_message_is_retold_by_its_own_translation():
    """Another template that fits it too would change its meaning, or put a figure in the wrong place."""
    wrong = {}
    for english in (text for text, part in needed().items() if part in ("files", "models", "service")):
        if not (names := sorted(blanks(english))):
            continue
        values = {name: str(101 + place) for place, name in enumerate(names)}
        message, due = (
            "".join(text + values.get(name, "") for text, name, _, _ in Formatter().parse(template))
            for template in (english, translations("zh").get(english, english))
        )
        with speaking("zh"):
            if re.search("[a-z]{2}", message) and retell(message) != due:
                wrong[message] = retell(message)
    assert wrong == {}


def test_no_sentence_is_put_together_before_it_is_said():
    glued = [
        f"{path.relative_to(APP)}:{node.lineno}"
        for path in APP.rglob("*.py")
        for node in templates_in(path)
        if isinstance(node, ast.JoinedStr | ast.BinOp)
    ]
    assert glued == []
