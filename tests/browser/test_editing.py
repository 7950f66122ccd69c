"""The form, the JSON view, and uploaded files."""

import re

from playwright.sync_api import expect

from app.catalog import MODELS
from app.examples import example, example_names
from app.language.labels import english_label

# Draws every example with its rows shut or open, and sends each control's own text back through it.
_ROUND_TRIP = """async (examples) => {
  const { SpecForm } = await import("./console/form/reference.js");
  const { specSchema } = await import("./console/lib/schema.js");
  return examples.map(([model, spec, areRowsOpen]) => {
    const form = new SpecForm(specSchema(model), spec);
    form.isOpen.get = (pointer) => areRowsOpen || !/\\d$/.test(pointer);
    form.draw();
    const controls = [...form.element.querySelectorAll("input[type=text], textarea")];
    for (const control of controls.filter((one) => one.value)) control.dispatchEvent(new Event("input"));
    return {
      spec: form.value,
      unlabelled: controls.filter((one) => !one.ariaLabel && !one.parentNode.querySelector("label")).length,
      asJson: [...form.element.querySelectorAll(".code")].map((one) => one.parentNode.dataset.pointer),
    };
  });
}"""
_PARSE = """async (cases) => {
  const parse = await import("./console/lib/parse.js");
  return cases.map(([name, text]) => parse[name](text));
}"""


def holds(whole, part):
    """Whether `whole` is `part`, but for defaults that have been written out."""
    if isinstance(part, dict):
        return all(holds(whole.get(key), value) for key, value in part.items())
    if isinstance(part, list) and isinstance(whole, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def test_the_form_has_a_field_for_all_of_every_example_and_changes_none(console):
    specs = [(model, example(model, name)) for model in MODELS for name in example_names(model)]
    examples = [(model, spec, are_rows_open) for model, spec in specs for are_rows_open in (False, True)]
    console.visit("models")
    for title, count in (("At the trading desk", 6), ("From the papers", 8)):
        expect(console.page.get_by_role("region", name=title).get_by_role("link")).to_have_count(count)
    for (model, spec, _), drawn in zip(examples, console.page.evaluate(_ROUND_TRIP, examples), strict=True):
        assert holds(drawn["spec"], spec), model
        assert (drawn["unlabelled"], drawn["asJson"]) == (0, []), model


def test_typed_numbers_are_read_without_guessing(console):
    cases = [
        ("parseNumber", " −1.5e3 ", -1500),
        ("parseNumber", "－３３２。５", -332.5),
        ("parseNumber", "7％", 0.07),
        ("parseNumber", "1.5万", 15_000),
        ("parseNumber", "1，234，567.5", 1_234_567.5),
        ("parseNumber", "1,200", "1,200"),
        ("parseNumber", "12,34.5", "12,34.5"),
        ("parseNumber", "0x10", "0x10"),
        ("parseNumber", "1e999", "1e999"),
        ("parseNumbers", "1, 2;3  4\t5\n6\n", [1, 2, 3, 4, 5, 6]),
        ("parseNumbers", "[1,2,3]", [1, 2, 3]),
        ("parseNumbers", "３００，５００、95%", [300, 500, 0.95]),
        ("parseNumbers", "1,200.5\t980", [1200.5, 980]),
        ("parseHours", "８：００－１１：３０，23点至7点", [[480, 690], [1380, 420]]),
        ("parseDays", "2025年3月4日，2025/3/5", ["2025-03-04", "2025-03-05"]),
        ("parseNumbers", "\t1\t\t3\t", [None, 1, None, 3, None]),
        ("parseNumbers", "1,200", ["1,200"]),
        ("parseNumbers", "1,5\t2,5", ["1,5", "2,5"]),
        ("parseNumbers", "1,234,567.5", ["1,234,567.5"]),
        ("parseValues", "-0.3 to 0.3 step 0.1", [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]),
        ("parseValues", "3 to 1 step -1", [3, 2, 1]),
        ("parseValues", "exact, gradient", ["exact", "gradient"]),
        ("parseValues", '[1, 2], {"a": true}, null', [[1, 2], {"a": True}, None]),
    ]
    console.visit()
    assert console.page.evaluate(_PARSE, [case[:2] for case in cases]) == [case[2] for case in cases]


def test_faults_show_at_their_fields_in_both_views(console):
    page = console.page
    console.refusals.add(422)
    console.edit("stackelberg-retail")
    console.field("Bid, Retailers #1").fill("1,200")
    console.expect_fault("Bid, Retailers #1", "must be a number")
    console.field("Bid, Retailers #1").fill("120")
    console.expect_ready()
    expect(page.locator("[aria-invalid]")).to_have_count(0)

    console.button("JSON").click()
    box = console.field("Spec as JSON")
    text = box.input_value()
    assert '"bid": 120' in text
    box.fill(text[:-1])
    console.button("Form").click()
    expect(page.locator(".verdict")).to_contain_text("JSON")
    expect(box).to_be_focused()

    box.fill(text.replace("0.9949", "7").replace('"gas":', '"gass":'))
    console.button("Classes › high reliability › Tariff › Reliability").click()
    expect(console.field("Reliability")).to_be_focused()
    console.expect_fault("Reliability", "at most 1")
    expect(console.button("Remove gass")).to_have_accessible_description(re.compile('"gas"'))


def test_cells_are_pasted_a_union_is_switched_and_both_are_undone(console):
    console.refusals.add(422)
    console.edit("market-clearing")
    console.paste("Name, Bids #2", "风电\t10\r\nSolar\t20.5\r\n")
    bids = [{"name": "风电", "price": 10}, {"name": "Solar", "price": 20.5}]
    assert console.spec()["bids"] == [*example("market-clearing", "paper")["bids"][:2], *bids]

    console.field("Rule").select_option(label="Uniform")
    console.expect_fault("Demand", "required")
    console.field("Demand").fill("5")
    console.paste("Price, Offers #0", "1\n2")
    assert console.spec() == {"rule": "uniform", "demand": 5, "offers": [{"price": 1}, {"price": 2}]}

    for _ in range(3):
        console.button("Undo").click()
    assert console.spec() == example("market-clearing", "paper")


def test_null_blocks_are_told_from_the_default_and_a_form_can_be_emptied(console):
    console.refusals.add(422)
    console.edit("day-ahead-declaration", example("day-ahead-declaration", "own-rules"))
    expect(console.field("Blocks, Charges #1")).to_have_value("None")
    for row in (0, 1):
        console.field(f"Blocks, Charges #{row}").fill("")
    console.button("Open Charges #0").click()
    console.button("Set Blocks to none").click()
    assert [charge.get("blocks", "absent") for charge in console.spec()["rules"]["charges"]] == [
        None,
        "absent",
    ]

    console.field("Example").select_option(label="Empty form")
    expect(console.field("Forecast")).to_have_value("")
    assert console.spec() == {}


def test_fields_have_the_labels_that_reports_and_messages_give_them(console):
    schemas = [model.solver.spec.model_json_schema() for model in MODELS.values()]
    owners = [owner for schema in schemas for owner in (schema, *schema["$defs"].values())]
    names = sorted({name for owner in owners for name in owner.get("properties", {})})
    console.visit()
    labels = "async (names) => names.map((await import('./console/lib/labels.js')).englishLabel)"
    assert console.page.evaluate(labels, names) == [english_label(name) for name in names]


def test_a_large_spec_is_paged_and_a_fault_deep_in_it_is_reached(console):
    spec = example("stackelberg-green", "paper")
    spec["customers"] = [{**spec["customers"][0], "name": f"home {number}"} for number in range(10_000)]
    spec["customers"][7776]["weight"] = "heavy"
    console.refusals.add(422)
    console.edit("stackelberg-green", spec)
    assert console.page.locator("main *").count() < 2000
    console.button("Solve").click()
    expect(console.field("Weight")).to_be_focused()
    console.expect_fault("Weight", "must be a number")
    expect(console.field("Name")).to_have_value("home 7776")
    console.field("Weight").fill("2.5")
    console.page.locator("summary", has_text="home 7776").click()
    expect(console.field("Weight, Customers #7776")).to_have_value("2.5")
    spec["customers"][7776]["weight"] = 2.5
    assert console.spec() == spec


def test_a_doubtful_file_is_settled_and_its_column_becomes_a_table(console, service):
    page = console.page
    console.refusals.add(422)
    rows = [f"01/02/2025 {hour:02}:00,{hour},7" for hour in range(24)]
    console.edit("scenario-reduction", {"history": {"load": [[1, 2]]}, "clusters": 1})
    console.button("File for Load").click()
    console.choose_file(
        console.field("Upload a CSV or Excel file"), "day.csv", "\n".join(["time,<i>north,south", *rows])
    )
    console.expect_fault("Date order", "dmy")
    console.field("Date order").select_option(label="Dmy")
    console.button("Upload with these options").click()
    expect(page.get_by_role("dialog")).to_contain_text("1 day, 2025-02-01, in slots of 60 minutes")
    north = page.get_by_role("row", name="north")
    expect(north.get_by_role("cell")).to_have_text(["", "<i>north", "24", "0", "0", "23", "276"])
    north.get_by_role("checkbox").check()
    console.field("As").select_option(label="Energy")
    console.field("Slots").fill("2")
    console.button("Use this column").click()
    console.button("Solve").click()
    console.expect_status("Succeeded")
    run_id = console.download("Download JSON").suggested_filename.removesuffix(".json").rpartition("-")[2]
    assert service.client.get(f"/v1/runs/{run_id}/spec").json()["history"]["load"] == [[66, 210]]

    page.get_by_role("link", name="Data").click()
    page.get_by_role("button", name="Delete day.csv").click()
    page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    expect(page.get_by_text("day.csv")).to_have_count(0)
