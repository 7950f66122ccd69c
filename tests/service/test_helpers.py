"""Whose heavy request goes next, and what becomes of one that is given up or cannot finish."""

import asyncio
import os
import tempfile
import time

import numpy as np
import pytest

from app.reports.rendering import exports
from app.reports.tables import Column, Table
from app.runs import presenting
from app.runs.processes import helper_pool
from app.runs.processes.helper_pool import HelperPool, TooHeavy
from app.runs.processes.turns import Turns, Work
from app.settings import Settings
from tests.reports.reading import workbook
from tests.support.helper_jobs import until_exists


def joined(turns, *tenants):
    works = [Work(tenant) for tenant in tenants]
    for work in works:
        turns.join(work)
    return works


def placed(works):
    return [work.has_place.is_set() for work in works]


def test_a_tenants_backlog_does_not_hold_up_another():
    turns = Turns(1)
    backlog = joined(turns, *"aaaaaa")
    (other,) = joined(turns, "b")
    turns.leave(backlog[0])
    assert placed([other, *backlog[2:]]) == [True, False, False, False, False]


def test_long_work_yields_only_to_short_work_and_then_leaves_a_place_free():
    turns = Turns(2)
    oldest, second, others = long = joined(turns, "a", "a", "b")
    for work in long:
        turns.overran(work)
    assert not any(work.must_yield for work in long)
    short = joined(turns, "c", "c")
    assert [work.must_yield for work in long] == [False, True, False]
    turns.leave(second)
    turns.join(second)
    for work in short:
        assert work.has_place.is_set()
        turns.leave(work)
    assert placed([second]) == [False]
    turns.leave(others)
    assert (placed([second]), oldest.must_yield) == ([True], False)


def test_short_work_passes_long_work_which_still_ends(tmp_path, monkeypatch):
    monkeypatch.setattr(helper_pool, "_SHORT_SECONDS", 0.1)
    pool = HelperPool(Settings(helpers=1, database_url=f"sqlite:///{tmp_path}/unused.db"), int)

    async def scenario():
        long = [asyncio.create_task(pool.run("a", until_exists, tmp_path / "go", n)) for n in range(2)]
        assert await asyncio.wait_for(pool.run("a", until_exists, tmp_path, "short"), 120) == "short"
        (tmp_path / "go").touch()
        assert await asyncio.gather(*long) == [0, 1]

    try:
        asyncio.run(scenario())
    finally:
        pool.close()


@pytest.mark.parametrize(
    "write", [lambda t, w: list(exports.as_csv(t, w)), lambda t, w: exports.as_workbook([t], w)]
)
def test_an_export_that_cannot_finish_is_refused_after_its_first_cells(write):
    table = Table("bids", "", [Column("price", np.arange(300_000))])
    counts = []
    write(table, counts.append)
    assert sum(counts) == 300_000
    with pytest.raises(TooHeavy, match="1,000,000,000,000 cells"):
        write(table, presenting._Pace(10**12, time.monotonic() + 120))
    presenting._Pace(600_000, time.monotonic() + 120)(300_000)


def test_a_workbook_being_written_has_no_file_that_a_kill_could_leave(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    seen = []

    class Watched(Column):
        def cells(self, start, stop):
            seen.append(os.listdir(tmp_path))
            return super().cells(start, stop)

    names, prices = [" a ", "_x0041_", "<&>"], [1e-20, np.nan, -1 / 3]
    sheet = workbook(
        exports.as_workbook([Table("bids", "", [Watched("name", names), Column("price", np.array(prices))])])
    )
    assert seen
    assert not any(seen)
    rows = list(sheet["bids"].values)
    # openpyxl leaves the escape of an escape as it is in the file.
    assert rows[1:] == [(" a ", 1e-20), ("_x005F_x0041_", None), ("<&>", pytest.approx(-1 / 3, rel=1e-15))]
