"""Every text has its Chinese, with the same blanks."""

import ast
import re

from app.language.catalogue import translations
from tests.language.messages import APP, needed, templates_in


def blanks(template):
    return set(re.findall(r"\{(\w+)(?::[^}]*)?\}", template))


def test_no_translation_is_missing():
    assert [text for text in needed() if text not in translations("zh")] == []


def test_no_translation_is_left_over():
    assert [text for text in translations("zh") if text not in needed()] == []


def test_a_translation_has_the_blanks_of_its_english():
    assert [text for text, chinese in translations("zh").items() if blanks(text) != blanks(chinese)] == []


def test_no_sentence_is_put_together_before_it_is_said():
    glued = [
        f"{path.relative_to(APP)}:{node.lineno}"
        for path in APP.rglob("*.py")
        for node in templates_in(path)
        if isinstance(node, ast.JoinedStr | ast.BinOp)
    ]
    assert glued == []
