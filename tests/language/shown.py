"""Messages as the console asks for them, and the English that is left in one."""

import re

# Units, formats and JSON's own words.
_KEPT = r"[Mk]Wh|CSV|TSV|xlsx?|JSON|PDF|UTC|true|false|null"


def reworded(client, messages, lang="zh"):
    shown = []
    for first in range(0, len(messages), 60):
        response = client.post("/v1/wording", json={"lang": lang, "messages": messages[first : first + 60]})
        shown += response.raise_for_status().json()["messages"]
    return shown


def with_english(messages):
    """Those that have a Latin word outside the quotes of users' names and of the API's choices."""
    return [
        text for text in messages if re.search("[A-Za-z]{2}", re.sub(f"\"[^\"]*\"|'[^']*'|{_KEPT}", "", text))
    ]
