"""A job's page as an analyst works it, in either language, and the files to bring to it."""

import csv
from collections import defaultdict

from playwright.sync_api import expect

from app.language.catalogue import translations
from tests.support.service import ROOT

SAMPLES = ROOT / "docs" / "samples"
# The browser does the counting: each click, each choice of files and each field that is filled in.
_COUNT_ACTIONS = """() => {
  window.actions = 0;
  addEventListener("click", (event) => (actions += event.isTrusted), true);
  addEventListener("change", () => (actions += 1), true);
}"""


def sample(name, column):
    """{day: its 24 values} of a sample file, read without the service."""
    with (SAMPLES / name).open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(list(file)[1:]))
    days = defaultdict(list)
    for row in rows:
        days[row["日期"]].append(float(row[column]))
    return dict(days)


def text_file(name, lines, encoding="utf-8"):
    return {"name": name, "mimeType": "text/csv", "buffer": "\n".join(lines).encode(encoding)}


def sample_file(name):
    return {"name": name, "mimeType": "text/csv", "buffer": (SAMPLES / name).read_bytes()}


class Desk:
    def __init__(self, console, service, language="en"):
        self.console, self.page, self.client = console, console.page, service.client
        self._texts = translations("zh") if language == "zh" else {}

    def say(self, text):
        return self._texts[text] if self._texts else text

    def count_actions(self):
        self.page.evaluate(_COUNT_ACTIONS)

    @property
    def actions(self):
        return self.page.evaluate("actions")

    def settle(self):
        expect(self.page.locator(".job-page:not([aria-busy])")).to_be_visible()

    def open(self, job):
        self.page.locator("a.job", has=self.page.get_by_text(self.say(job), exact=True)).click()

    def add(self, *files):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_label(self.say("Add files")).click()
        chooser.value.set_files(files)
        expect(self.page.locator(".file, .question", has_text=files[-1]["name"]).first).to_be_visible()
        self.settle()

    def role(self, title):
        return self.page.get_by_role("group", name=self.say(title), exact=True)

    def choose(self, text, within=None):
        (within or self.page).locator(".chip", has=self.page.get_by_text(text, exact=True)).click()
        self.settle()

    def run(self, button, count=1):
        """Presses the job's button, and gives each of its runs with the spec that was solved."""
        answers = []

        def collect(response):
            if "/v1/solve/" in response.url:
                answers.append(response)

        self.page.on("response", collect)
        self.console.button(self.say(button)).click()
        expect(self.page.get_by_role("heading", name=self.say("Answer"), exact=True)).to_be_focused()
        expect(self.page.locator(".work h2 .badge")).to_have_text([self.say("Succeeded")] * count)
        self.page.remove_listener("response", collect)
        paths = [f"/v1/runs/{answer.json()['id']}" for answer in answers]
        return [
            self.client.get(path).json() | {"spec": self.client.get(f"{path}/spec").json()} for path in paths
        ]

    def english_shown(self):
        """The words in Latin letters on the page."""
        return set(self.page.evaluate("document.body.innerText.match(/[A-Za-z][\\w.-]*[a-z][\\w.]*/g)"))
