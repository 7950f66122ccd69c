"""From files to a decision: the desk's jobs, on files as they are downloaded."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.desk import Desk, sample, sample_file, text_file

METER, DAY_AHEAD, REAL_TIME = "用电量(MWh)", "日前价格(元/MWh)", "实时价格(元/MWh)"
LOAD = sample("meter.csv", METER)
PRICES = {name: sample("spot-prices.csv", name) for name in (DAY_AHEAD, REAL_TIME)}
JULY = [day for day in LOAD if day.startswith("2025-07")]
# The column that is proposed for the load and for each price, given the names of files and of their columns.
_PROPOSE = """async (cases) => {
  const { seriesIn } = await import("./console/jobs/data/series.js");
  const { rank } = await import("./console/jobs/data/proposing.js");
  const { ROLES } = await import("./console/jobs/data/roles.js");
  const extent = { first_day: "2025-01-01", last_day: "2025-01-01", days: 1, resolution_minutes: 60 };
  const column = (name) => ({ name, count: 24, sum: 7200, min: 0, max: 500 });
  const family = ([name, columns]) => [{ name, columns: columns.map(column), ...extent }];
  return cases.map((files) => {
    const all = seriesIn(Object.entries(files).map(family));
    const proposed = (role) => rank(ROLES[role], all, {}).proposed?.columns.join("+") ?? null;
    return ["load", "dayAhead", "realTime"].map(proposed);
  });
}"""


def on(days, table):
    return np.array([table[day] for day in days])


def download(name, days, columns):
    """As an exchange writes it: GBK, quarter hours stamped at their ends, and the newest day first."""
    stamps = [f"{minutes // 60:02}:{minutes % 60:02}" for minutes in range(15, 1441, 15)]
    rows = [
        ",".join([day, stamp, *(f"{table[at, slot // 4]:.2f}" for table in columns.values())])
        for at, day in reversed(list(enumerate(days)))
        for slot, stamp in enumerate(stamps)
    ]
    return text_file(name, [",".join(["日期", "时刻", *columns]), *rows], "gbk")


def test_a_meter_file_and_a_price_file_give_a_declaration_and_tomorrow_s_follows(console, service):
    page, desk = console.page, Desk(console, service)
    console.visit()
    desk.count_actions()
    expect(page.locator("a.job strong")).to_have_text(
        ["Check a bill", "Declare tomorrow", "Plan contracts", "Compare packages", "Backtest"]
    )
    desk.open("Declare tomorrow")
    desk.add(sample_file("meter.csv"), sample_file("spot-prices.csv"))
    desk.choose("Shanxi")
    console.field("Limit").fill("10%")
    declaration, backtest = desk.run("Declare and backtest", 2)
    assert desk.actions == 6

    spec, result = declaration["spec"], declaration["result"]
    assert (spec["rules"], spec["limit"], spec["outlook"], result["date"]) == (
        "shanxi",
        0.1,
        {},
        "2025-09-01",
    )
    for field, table in zip(
        ("load", "day_ahead_price", "real_time_price"), (LOAD, *PRICES.values()), strict=True
    ):
        assert spec["history"][field] == pytest.approx(on(LOAD, table))
    assert backtest["spec"]["history"] == spec["history"]
    assert backtest["spec"]["forecaster"] == "load_forecast"
    assert [one.get("outlook") for one in backtest["spec"]["strategies"]] == [{}, None]
    expect(page.locator(".big").first).to_have_text(f"{sum(result['declared']):,.0f} MWh")
    ways = page.get_by_role("table", name="Ways of declaring")
    for one in backtest["result"]["strategies"]:
        expect(ways.get_by_role("row", name=one["name"])).to_contain_text(f"{one['gain']:+,.0f} CNY")
    assert console.download("Workbook of “Declaration”").suggested_filename.endswith(".xlsx")

    page.get_by_role("link", name="Runs").click()
    console.field("Label").fill("for 2025-09-01")
    line = page.get_by_role("row", name="Declaration for 2025-09-01").first
    expect(line).to_contain_text(f"{declaration['headline']['value']:,.0f}")
    line.get_by_role("link").click()
    page.get_by_role("link", name="Repeat with new files").click()
    # The new download repeats two days, and corrects one of their readings.
    added = {day: LOAD[day] for day in ("2025-08-29", "2025-08-30")} | sample("meter-september.csv", METER)
    added["2025-08-30"] = [55.5, *LOAD["2025-08-30"][1:]]
    rows = [f"{day},{hour:02}:00,{value}" for day in added for hour, value in enumerate(added[day], 1)]
    desk.add(
        text_file("meter (1).csv", [f"日期,时刻,{METER}", *rows]), sample_file("spot-prices-september.csv")
    )
    expect(page.locator(".file", has_text="meter (1).csv")).to_contain_text("2025-08-30 00:00")
    later = desk.run("Declare and backtest", 2)[0]["spec"]
    assert (later["date"], later["rules"], later["limit"]) == ("2025-10-02", "shanxi", 0.1)
    loads = LOAD | added
    assert later["history"]["load"] == pytest.approx(on(loads, loads))


def test_an_exchange_s_downloads_give_a_declaration_in_chinese_on_a_phone(console, service):
    page, desk = console.page, Desk(console, service, "zh")
    days = list(LOAD)[:45]
    day_ahead, real_time = (on(days, table) for table in PRICES.values())
    load = on(days, LOAD) * 1000
    wind = np.random.default_rng(1).uniform(500, 900, (47, 24))
    # A day on which the meter read nothing, and meters that go on after the prices have ended.
    load[5] = 0
    files = [
        download(
            "日前出清结果.csv",
            days[:-3],
            {"江南分区价格（元/MWh）": day_ahead + 9, "江北分区价格（元/MWh）": day_ahead},
        ),
        download(
            "实时出清结果.csv",
            days[:-3],
            {"江南分区价格(终发布)（元/MWh）": real_time + 7, "江北分区价格(终发布)（元/MWh）": real_time},
        ),
        download(
            "风力预测.csv", list(LOAD)[:47], {"边界信息发布电力(MW)": wind, "出清发布电力(MW)": wind + 1}
        ),
        download("实际负荷.csv", days, {"数值": load}),
    ]
    page.set_viewport_size({"width": 360, "height": 700})
    console.set_browser_language("zh-CN")
    console.visit()
    desk.count_actions()
    desk.open("Declare tomorrow")
    desk.add(*files)
    meters = desk.role("Metered load")
    expect(meters.locator("rect.doubt")).to_have_count(1)
    expect(meters).to_contain_text(f"1 天有可疑值：{days[5]}")
    desk.choose("kW，功率", meters)
    desk.choose("江北分区价格（元/MWh）", desk.role("Day-ahead price"))
    desk.choose("山西")
    console.field(desk.say("Your share of this load")).fill("５０％")
    declaration, backtest = desk.run("Declare and backtest", 2)
    assert desk.actions == 8

    spec, kept = declaration["spec"], [at for at in range(42) if at != 5]
    assert (spec["date"], spec["history"]["dates"]) == (days[43], [days[at] for at in kept])
    assert spec["history"]["load"] == pytest.approx(np.repeat(load[kept], 4, axis=1) / 1000 / 4 / 2)
    assert spec["history"]["real_time_price"] == pytest.approx(np.repeat(real_time[kept], 4, axis=1))
    assert list(spec["signals"]["values"]) == ["边界信息发布电力(MW)"]
    assert backtest["spec"]["signals"] == spec["signals"]
    expect(page.get_by_role("table", name="各申报方法")).to_contain_text("基础方法")
    expect(page.locator(".verdict-card").last).to_contain_text("回测天数太少")
    expect(console.report).to_contain_text("申报")
    page.get_by_text("已剔除的日期").first.click()
    assert desk.english_shown() <= {
        "Nashgrid",
        "English",
        "Excel",
        "MWh",
        "kWh",
        "kW",
        "csv",
        "gb18030",
        "ms",
    }
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    console.button("English").click()
    expect(page.get_by_role("table", name="Ways of declaring")).to_be_visible()
    expect(console.field("Your share of this load")).to_have_value("0.5")
    page.get_by_role("button", name="Edit this spec").first.click()
    expect(console.button("Load: 数值 × 0.0005")).to_contain_text("实际负荷.csv")


def test_a_bill_says_what_it_lacks_and_its_files_go_on_to_a_plan_and_a_backtest(console, service):
    page, desk = console.page, Desk(console, service)
    days = [day for day in JULY if day != "2025-07-10"]
    load, day_ahead, real_time = (on(days, table) for table in (LOAD, *PRICES.values()))
    declared = np.full_like(load, 48)
    console.refusals.add(422)
    console.visit("jobs/bill")
    desk.add(
        sample_file("meter.csv"),
        sample_file("spot-prices.csv"),
        download("申报.csv", days, {"申报电力(MW)": declared}),
        text_file("notes.csv", ["Nothing but words"]),
    )
    expect(page.locator(".launch")).to_contain_text("notes.csv was not read.")
    console.button("Leave it out").click()
    desk.choose("Three-part")
    expect(page.locator(".launch")).to_contain_text("1 day of the period lacks data")
    console.button("Contract").click()
    console.field("Volume, Contracts #0").fill("30")
    console.field("Price, Contracts #0").fill("三百")
    console.button("Work out the bill").click()
    expect(page.get_by_role("alert")).to_contain_text("Contracts › Contract › Price: must be a number")
    console.field("Price, Contracts #0").fill("３１０")
    (bill,) = desk.run("Work out the bill")
    total = 30 * 310 + (declared - 30) * day_ahead + (load - declared) * real_time
    assert bill["result"]["total"] == pytest.approx(total.sum())

    console.visit("jobs/contracts")
    console.button("Use the files and answers of “Check a bill”").click()
    expect(console.field("First day")).to_have_value("2025-09-01")
    console.button("Flat block").click()
    expect(page.locator(".launch")).to_contain_text("Give “Products › Flat block › Price”.")
    console.field("Price, Products #0").fill("100")
    console.field("Maximum, Products #0").fill("20")
    (plan,) = desk.run("Plan the contracts")
    # Far below the spot price, all that is on offer is worth buying.
    assert plan["result"]["products"][0]["energy"] == pytest.approx(20 * 24 * 30)

    console.visit("jobs/backtest")
    page.get_by_role("button", name="Use the files and answers").click()
    (backtest,) = desk.run("Run the backtest")
    own, tested = backtest["result"]["strategies"][-1], backtest["result"]
    spread = on(tested["dates"], PRICES[REAL_TIME]) - on(tested["dates"], PRICES[DAY_AHEAD])
    assert own["name"] == "What you declared"
    assert own["gain"] == pytest.approx(((48 - np.array(tested["forecast"])) * spread).sum())


def test_columns_are_proposed_by_their_names_and_never_by_a_guess_between_equals(console):
    prices = {"prices.csv": [DAY_AHEAD, REAL_TIME]}
    cases = [
        ({"export.csv": ["Load per hour (kWh)", "DA", "RT"]}, ["Load per hour (kWh)", "DA", "RT"]),
        ({"各时段.xlsx": ["分时段用电量"], **prices}, ["分时段用电量", DAY_AHEAD, REAL_TIME]),
        ({"市场.csv": ["PDL_DA", "PDL_DI", "UCP_DA", "UCP_DI", "CEV_DA"]}, ["PDL_DI", "UCP_DA", "UCP_DI"]),
        (
            {"用户.csv": ["一厂", "二厂"], "负荷.csv": ["统调负荷"], **prices},
            ["一厂+二厂", DAY_AHEAD, REAL_TIME],
        ),
        ({"电量.csv": ["日前", "实时"]}, [None, None, None]),
        ({"a.csv": ["负荷预测", "东区日前价格", "西区日前价格", "实时价格"]}, [None, None, "实时价格"]),
    ]
    console.visit()
    assert console.page.evaluate(_PROPOSE, [files for files, _ in cases]) == [found for _, found in cases]


def test_packages_are_entered_by_time_of_day_and_priced_for_each_meter(console, service):
    page, desk = console.page, Desk(console, service)
    console.visit("jobs/packages")
    first = [f"{JULY[0]} {hour:02}:00,{1000 + hour},{500 - hour},1500" for hour in range(24)]
    second = [f"{JULY[1]} {hour:02}:00,{1000 + hour},{500 - hour},70,1570" for hour in range(24)]
    desk.add(
        sample_file("spot-prices.csv"),
        text_file("meters 1.csv", ["time,Mill,Mall,Total", *first]),
        text_file("meters 2.csv", ["time,Mill,Mall,Bakery,Total", *second]),
    )
    expect(desk.role("Metered load")).to_contain_text("These lack days: Bakery")
    desk.choose("Yes: they used nothing before and after")
    desk.choose("kWh in each slot")
    console.button("Fixed or time-of-use price").click()
    console.button("Price, Packages #0, by time of day").click()
    for period, price, times in (
        ("Peak", "520", "8-11，17:00-23:00"),
        ("Flat", "350", ""),
        ("Valley", "180", "22-7"),
    ):
        console.field(f"Price of “{period}”").fill(price)
        console.field(f"Times of “{period}”").fill(times)
    console.button("Use these prices").click()
    expect(page.get_by_role("dialog")).to_contain_text("22:00 is in two ranges.")
    console.field("Times of “Valley”").fill("23-7")
    console.button("Use these prices").click()
    (run,) = desk.run("Compare the packages")

    tariff = np.repeat([180, 350, 520, 350, 520, 180], [7, 1, 3, 6, 6, 1])
    loads = {"Mill": 1000 + np.arange(24), "Mall": 500 - np.arange(24), "Bakery": np.full(24, 70 / 2)}
    bills = {one["name"]: one["bills"][0] for one in run["result"]["customers"]}
    assert bills == pytest.approx({name: 2 * tariff @ load / 1000 for name, load in loads.items()})
