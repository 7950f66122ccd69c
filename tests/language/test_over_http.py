"""Refusals, failures and warnings reach a Chinese reader in Chinese, with the user's own words untouched."""

import html
import io

import openpyxl
import pytest

from app.catalog import MODELS
from app.examples import first_example
from tests.language.shown import reworded, with_english
from tests.support.runs import problem, solve

# Each of its words is in the catalogues, and so is its shape: a label, a pointer, a sentence, an exponent.
NAME = "price, /load is required; price_cap 1e+06 <b>{count}"


def details(refusal):
    return [refusal["detail"], *(fault["detail"] for fault in refusal.get("errors", []))]


def upload(client, text, **options):
    return client.post(
        "/v1/datasets", content=text.encode(), params=options, headers={"Content-Type": "text/csv"}
    )


@pytest.mark.parametrize("model", MODELS)
def test_any_field_with_a_wrong_value_is_refused_in_chinese(service, model):
    spec, refusals = first_example(model), []
    for wrong in ("price", -1.5, [], {"prise": None}):
        for body in (dict.fromkeys(spec, wrong), *(spec | {key: wrong} for key in list(spec)[:4])):
            response = service.client.post(f"/v1/validate/{model}", json=body)
            if response.status_code != 200:
                refusals += [fault["detail"] for fault in problem(response, 422)["errors"]]
    assert len(set(refusals)) > 3
    assert with_english(reworded(service.client, sorted(set(refusals)))) == []


def test_a_refusal_names_its_fields_by_their_labels_and_the_api_stays_english(service):
    spec = first_example("cvar-purchase") | {"risk": {"aversion": -1, "confidence": "price"}}
    refusal = problem(service.client.post("/v1/solve/cvar-purchase", json=spec), 422)
    assert refusal["errors"][0] == {"pointer": "/risk/aversion", "detail": "must be at least 0, but is -1"}
    assert reworded(service.client, [refusal["detail"]]) == [
        '“风险 › 风险厌恶系数”：不得小于 0，实际为 -1；“风险 › 置信水平”：必须是数值，实际为 "price"'
    ]


def test_the_services_own_problems_are_in_chinese(service):
    client = service.client
    responses = [
        client.get("/v1/runs/" + "0" * 32),
        client.get("/v1/datasets/" + "0" * 32),
        client.post("/v1/solve/settlement", content='{"load": [1,]}'),
        client.post("/v1/solve/settlement?time_limit=0", json={}),
        client.post("/v1/solve/settlement?time_limit=soon", json={}),
        upload(client, "time,load\n", timezone="Beijing"),
        upload(client, "time,load\n", stamps="middle"),
        upload(client, ""),
        upload(client, "%PDF-1.7\n"),
    ]
    assert all(response.is_client_error for response in responses)
    shown = reworded(client, [text for response in responses for text in details(response.json())])
    assert with_english(text.replace("ID", "").replace("Europe/Berlin", "") for text in shown) == []


def test_a_long_and_repetitive_message_is_answered_and_loses_nothing(service):
    (shown,) = reworded(service.client, ["is 7, but is " * 400])
    assert shown.count("7") == 400


def test_an_uploads_warnings_and_refusals_keep_its_columns_names(service):
    rows = [
        f"2025-03-01 {hour:02}:00,{'load' if hour == 5 else hour},margin" for hour in range(24) if hour != 9
    ]
    text = "\n".join([f'time,"{NAME}",bill', *rows])
    warnings = [notice["detail"] for notice in upload(service.client, text).json()["warnings"]]
    shown = reworded(service.client, warnings)
    assert f'"{NAME}" 列有非数值内容：第 7 行的 "load"。均按缺失处理。' in shown
    assert '以下各列是文字，未读取："bill"。' in shown
    assert with_english(shown) == []

    refusal = problem(upload(service.client, f"{text}\n2025-03-01 00:00,7,margin"), 422)
    shown = reworded(service.client, details(refusal))
    assert all(
        f'第 2 行和第 25 行都属于 2025-03-01 00:00 开始的时段，但 "{NAME}" 的数值不同' in one for one in shown
    )
    assert with_english(shown) == []


def test_a_report_and_its_workbook_warn_in_chinese(service):
    spec = {
        "first_day": "2025-03-01",
        "load": [[40_000, 60_000]],
        "contracts": [{"name": NAME, "volume": 1, "price": 330, "from": "2025-04-01"}],
        "day_ahead_price": 300,
        "real_time_price": 300,
        "retail_price": 200,
    }
    run = f"/v1/runs/{solve(service.client, 'settlement', spec)['id']}"
    due = {
        f'"{NAME}" 在 2025-03-01 至 2025-03-01 期间没有任何交割日，未计入。'
        "请检查其起始日、截止日和适用星期。",
        "这些天用户支付的电费比购电成本少 10,000,000。",
    }
    page = html.unescape(service.client.get(f"{run}/report?lang=zh").text)
    book = openpyxl.load_workbook(io.BytesIO(service.client.get(f"{run}/export?format=xlsx&lang=zh").content))
    assert all(warning in page for warning in due)
    assert due <= {cell for sheet in book for row in sheet.values for cell in row}


def test_a_failed_runs_report_says_why_in_chinese(service):
    spec = first_example("consumption-plan") | {"supply_limit": 1e-6}
    spec["customers"][0]["min"] = spec["customers"][0]["max"] = 5
    run = solve(service.client, "consumption-plan", spec)
    (shown,) = reworded(service.client, [run["error"]["detail"]])
    assert "超出了供电上限（0.000001，" in shown
    assert with_english([shown]) == []
    assert shown in html.unescape(service.client.get(f"/v1/runs/{run['id']}/report?lang=zh").text)
