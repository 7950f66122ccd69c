"""From an example to a report, and what follows a run."""

import io
import json
import re

import openpyxl
from playwright.sync_api import expect

from app.examples import example
from tests.support.runs import auction, long_search, solve

HOSTILE = "<img src=x onerror=alert(1)>"


def test_an_example_is_edited_solved_downloaded_and_compared(console):
    page = console.page
    console.visit()
    console.model_card("market-clearing").click()
    console.button("Solve").click()
    expect(console.report).to_contain_text("146")

    console.field("Price, Bids #1").fill("151.5")
    expect(page.get_by_text("The spec has changed")).to_be_visible()
    console.button("Solve").click()
    expect(console.report).to_contain_text("151.5")
    expect(page.get_by_text("The spec has changed")).to_be_hidden()

    assert json.loads(console.download("Download JSON").path().read_text())["result"]["price"] == 151.5
    for name in ("Report", "CSV"):
        assert "151.5" in console.download(f"Download {name}").path().read_text()
    book = openpyxl.load_workbook(io.BytesIO(console.download("Download Excel").path().read_bytes()))
    assert any(151.5 in row for sheet in book for row in sheet.values)

    page.get_by_role("link", name="Compare with previous").click()
    changed = ["146", "151.5", "+5.5 (+3.77%)"]
    expect(page.get_by_role("table", name="Spec").get_by_role("cell")).to_have_text(
        ["Bids › R2 › Price CNY/MWh", *changed]
    )
    expect(page.get_by_role("table", name="Answer").get_by_role("cell")).to_have_text(
        ["Price CNY/MWh", *changed]
    )

    page.go_back()
    expect(console.field("Price, Bids #1")).to_have_value("151.5")
    expect(console.report).to_contain_text("151.5")


def test_progress_outlasts_an_outage_and_a_run_can_be_cancelled(console, service):
    console.edit("consumption-plan", long_search())
    console.field("Label").fill("cancelled in the console")
    console.button("Solve").click()
    expect(console.page.get_by_role("progressbar")).to_have_attribute("value", re.compile(r"\d"))
    console.refusals.add(503)
    with console.page.route("**/v1/runs/*", lambda route: route.fulfill(status=503)):
        expect(console.page.get_by_text("Trying again")).to_be_visible()
    console.button("Cancel").click()
    console.expect_status("Cancelled")
    runs = service.client.get("/v1/runs", params={"label": "cancelled in the console"}).json()["items"]
    assert [run["status"] for run in runs] == ["cancelled"]

    console.field("Example").select_option("appliances")
    console.field("Supply limit").and_(console.page.locator(":not(:placeholder-shown)")).fill("0.001")
    console.button("Solve").click()
    console.expect_status("Failed")
    expect(console.report).to_contain_text("breaks “supply limit”")


def test_sweeps_shipped_and_ones_own(console):
    page = console.page
    console.refusals.add(422)
    console.edit("market-clearing")
    console.button("What if").click()
    console.field("Vary 1").select_option(label="Bids › R1 › Price (140)")
    console.field("Collect 1").select_option(label="Price")
    console.field("Values 1").fill("1, dear")
    console.button("Run sweep").click()
    expect(page.get_by_role("group", name="Vary")).to_contain_text("Value 2: must be a number")

    console.field("Values 1").fill("140 to 160 step 10")
    console.button("Run sweep").click()
    expect(console.report).to_contain_text("154")
    page.get_by_text("Each point's run").click()
    expect(page.get_by_role("table", name="Points").locator("td:nth-child(2)")).to_have_text(
        ["146", "150", "154"]
    )

    console.field("Study").select_option("curtailment")
    expect(page.get_by_text("“Curtailed”, which your spec does not have")).to_be_visible()
    assert console.spec() == example("market-clearing", "paper")
    console.button("Load that example").click()
    console.button("Run sweep").click()
    expect(console.report).to_contain_text(re.compile("curtailed", re.IGNORECASE))


def test_a_sweep_is_cancelled_from_its_page(console, service):
    request = {"model": "consumption-plan", "spec": long_search(), "vary": {"/seed": [1, 2, 3]}}
    service.client.post("/v1/sweeps", json=request, params={"wait": 0, "label": "three seeds"})
    console.visit("sweeps")
    console.page.get_by_role("row", name="three seeds").get_by_role("link").click()
    console.button("Cancel").click()
    console.expect_status("Cancelled")
    expect(console.report).to_contain_text(re.compile("cancelled", re.IGNORECASE))

    points = console.page.get_by_role("row", name="three seeds")
    console.visit("runs")
    expect(console.field("Points of sweeps")).not_to_be_checked()
    expect(points).to_have_count(0)
    console.field("Points of sweeps").check()
    expect(points).to_have_count(3)


def test_past_runs_are_browsed_and_a_hostile_name_stays_text(console, service):
    page = console.page
    for price in (146, 150):
        spec = auction(price)
        spec["bids"][1]["name"] = HOSTILE
        run = solve(service.client, spec={**spec, "units": {"currency": "<b>€"}}, label=HOSTILE)

    def expect_only_text():
        expect(page.locator("main")).to_contain_text(HOSTILE)
        expect(page.locator("main img")).to_have_count(0)

    console.visit("runs")
    console.field("Label").fill(HOSTILE[3:-3])
    console.field("Label").press("Enter")
    expect(page.get_by_role("checkbox", name="Compare")).to_have_count(2)
    expect_only_text()
    for box in page.get_by_role("checkbox", name="Compare").all():
        box.check()
    console.button("Compare two").click()
    expect(page.get_by_role("table", name="Spec")).to_contain_text(f"Bids › {HOSTILE} › Price <b>€/MWh")
    expect_only_text()

    console.visit(f"runs/{run['id']}")
    expect(console.report).to_contain_text(HOSTILE)
    expect(console.report.locator("img[onerror]")).to_have_count(0)
    assert console.report.evaluate("origin") == "null"
    expect_only_text()
    console.button("Edit this spec").click()
    expect(console.field("Name, Bids #1")).to_have_value(HOSTILE)

    page.go_back()
    console.button("Delete").click()
    page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Runs")
    assert service.client.get(f"/v1/runs/{run['id']}").status_code == 404
