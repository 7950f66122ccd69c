"""The console as a user drives it: by roles and labels."""

import json
import re

from playwright.sync_api import expect

_PASTE = """(box, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


class Console:
    def __init__(self, page):
        self.page, self.url = page, None
        # Chromium logs each refusal as an error. A test that provokes one lists its status here.
        self.refusals = set()
        self.report = page.frame_locator("iframe:visible").locator("body")
        self._errors, self._requests = [], []
        self._devtools = page.context.new_cdp_session(page)
        page.on("console", lambda message: message.type == "error" and self._errors.append(message.text))
        page.on("pageerror", lambda error: self._errors.append(error.stack or error.message))
        page.on("request", lambda request: self._requests.append(request.url))

    def begin(self, url):
        """Leaves whatever the test before had open."""
        self.page.goto("about:blank")
        self._devtools.send("Storage.clearDataForOrigin", {"origin": url, "storageTypes": "local_storage"})
        self.set_browser_language("en-GB")
        self.page.set_viewport_size({"width": 1200, "height": 700})
        self.url = url
        for record in (self.refusals, self._errors, self._requests):
            record.clear()

    def set_browser_language(self, tag):
        agent = self.page.evaluate("navigator.userAgent")
        self._devtools.send("Emulation.setUserAgentOverride", {"userAgent": agent, "acceptLanguage": tag})

    def errors(self):
        expected = [f"responded with a status of {status} " for status in self.refusals]
        return [error for error in self._errors if not any(text in error for text in expected)]

    def outside_requests(self):
        return [url for url in self._requests if not url.startswith((self.url, "data:", "blob:"))]

    def visit(self, path=""):
        self.page.goto(f"{self.url}/#/{path}")

    def edit(self, model, spec=None):
        """Opens a model's page, with this spec in place of its paper's."""
        self.visit(f"models/{model}")
        expect(self.page.locator(".workbench .eyebrow")).to_have_text(model)
        if spec is not None:
            self.choose_file(self.button("Open…"), "spec.json", json.dumps(spec))
            expect(self.field("Example")).to_have_value("")

    def model_card(self, model):
        return self.page.locator("a.model", has_text=model)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, label):
        """By its label, which may go on with a unit."""
        name = re.compile(rf"^\s*{re.escape(label)}( \S*/\S*| [Mk]Wh( in each slot)?)?\s*$")
        return (
            self.page.get_by_label(name)
            .and_(self.page.locator("input, select, textarea"))
            .filter(visible=True)
        )

    def choose_file(self, control, name, text):
        with self.page.expect_file_chooser() as chooser:
            control.click()
        chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": text.encode()})

    def paste(self, label, text):
        self.field(label).evaluate(_PASTE, text)

    def download(self, button):
        with self.page.expect_download() as download:
            self.button(button).click()
        return download.value

    def spec(self):
        return json.loads(self.download("Save").path().read_text())

    def expect_status(self, status):
        expect(self.page.locator("h2 .badge:visible")).to_have_text(status)

    def expect_ready(self):
        expect(self.page.get_by_text("Ready to solve")).to_be_visible()

    def expect_fault(self, label, text):
        expect(self.field(label)).to_have_attribute("aria-invalid", "true")
        expect(self.field(label)).to_have_accessible_description(re.compile(text))
