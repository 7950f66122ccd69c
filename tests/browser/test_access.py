"""With a key, behind a proxy, by keyboard, on a phone, and through Swagger UI."""

import re

from playwright.sync_api import expect

from tests.support.gateway import Gateway


def test_a_key_is_asked_for_and_forgotten(console, start, new_database):
    page, node = console.page, start(new_database(), workers=0)
    key = node.new_key("desk")
    console.url = node.url
    console.refusals.add(401)
    console.visit("models/market-clearing")
    console.field("Key").fill("wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("unknown or revoked")
    console.field("Key").fill(key)
    page.keyboard.press("Enter")
    # No worker is needed for the report and the export of a cancelled sweep.
    console.button("What if").click()
    console.field("Study").select_option("curtailment")
    expect(console.field("Vary 1")).to_have_value("/curtailed")
    console.button("Load that example").click()
    console.button("Run sweep").click()
    console.button("Cancel").click()
    expect(console.report).to_contain_text("market-clearing")
    assert "cancelled" in console.download("Download CSV").path().read_text()

    console.button("Forget key").click()
    expect(console.field("Key")).to_be_focused()
    assert page.evaluate("sessionStorage.length + localStorage.length") == 0


def test_the_console_and_try_it_out_work_under_a_prefix(console, service):
    page = console.page
    with Gateway(service.url) as gateway:
        console.url = gateway.url
        console.edit("market-clearing")
        console.button("Solve").click()
        expect(console.report).to_contain_text("146")
        page.get_by_role("link", name="API").click()
        page.locator("#operations-Solve-solve_market_clearing .opblock-summary-control").click()
        page.locator(".try-out__btn").click()
        page.locator(".execute").click()
        answer = page.locator(".live-responses-table")
        expect(answer).to_contain_text('"status": "succeeded"')
        expect(answer).to_contain_text('"price": 146')


def tab_to(page, control):
    expect(control).to_be_visible()
    for _ in range(60):
        if control.evaluate("control => control === document.activeElement"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab never reaches {control}")


def test_a_narrow_screen_is_worked_by_keyboard_alone(console):
    page = console.page
    page.set_viewport_size({"width": 360, "height": 700})

    def expect_page(heading):
        expect(page.get_by_role("heading", level=1)).to_have_text(re.compile(heading))
        assert page.evaluate("document.documentElement.scrollWidth") <= 360

    console.visit()
    expect_page("What do you want")
    tab_to(page, console.model_card("market-clearing"))
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Who trades")).to_be_focused()
    tab_to(page, console.field("Price, Bids #0"))
    page.keyboard.press("ArrowDown")
    page.keyboard.type("149")
    page.keyboard.press("Control+Enter")
    expect(console.report).to_contain_text("149")
    expect(page.get_by_role("heading", name="Succeeded")).to_be_focused()
    expect(page.locator("iframe")).to_be_in_viewport()
    expect_page("Who trades")

    for link in ("Runs", "Sweeps", "Data"):
        page.get_by_role("link", name=link, exact=True).press("Enter")
        expect_page(link)
