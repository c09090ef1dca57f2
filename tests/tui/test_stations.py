"""Several stations, and a plan that changes, by keys."""

from labstair.control import Stage
from labstair.store import read_record
from tests.support import blank_record, new_campaign, stored, with_results
from tests.tui.piloting import operating


async def test_two_simulated_stations_and_one_worked_by_hand(tmp_path):
    path = new_campaign(tmp_path / "c.db", stations=2, specimens=3)
    async with operating(path, speed=1000) as operator:
        runner = operator.app.runner
        await operator.sees(">! 1  WAITING", "! 2  WAITING")
        await operator.press("s")
        await operator.fill("a", "hand", "manual-servo", "", "", "", "", "", "", "a third frame")
        await operator.sees("station hand added")
        await operator.answer("y")
        await operator.back_at_the_campaign()
        await operator.sees("hand  WAITING")
        for name, answers in (("1", ("", "")), ("2", ("", "")), ("hand", ("", "", ""))):
            await operator.sees(f"{name}: WAITING")
            await operator.until(lambda: all(each.view.connected for each in runner.stations))
            await operator.start_specimen(*answers)
        await operator.until(lambda: {each.view.stage for each in runner.stations} == {Stage.RUNNING})
        await operator.press("f9")
        await operator.sees("! 1     PAUSED", "! 2     PAUSED", "STOP IT BY HAND")
        await operator.press("r")
        await operator.fill("f", "90000")
        await operator.back_at_the_campaign()
        for name in "12":
            await operator.sees(f"{name}: PAUSED")
            await operator.press("r")
            await operator.fill("r", "")
            await operator.back_at_the_campaign()
        await operator.sees("COMPLETE")
        await operator.press("tab")
        await operator.sees("hand: COMPLETE")
    assert [(each.station, each.failed) for each in read_record(path).specimens] == [(1, False), (2, False), (3, True)]


async def test_amending_observing_testing_again_and_closing(tmp_path):
    plan = {"machine": "manual-servo"}
    async with operating(stored(tmp_path / "c.db", with_results(blank_record(**plan), "XOXO"), **plan)) as operator:
        await operator.sees("WAITING")
        await operator.press("a")
        await operator.fill("30", "", "", "", "9", "", "", "", "", "a faster frame")
        await operator.sees("Frequency 20 -> 30", "keep their stresses")
        await operator.answer("y")
        for key, answers in (("o", ("surface", "21", "", "", "")), ("t", ("340", "a life")), ("x", ("no bars",))):
            await operator.back_at_the_campaign()
            await operator.press(key)
            await operator.fill(*answers)
        await operator.sees("CLOSED", "x: reopen")
        await operator.back_at_the_campaign()
        await operator.press("x")
        await operator.fill("new bars")
        await operator.sees("WAITING", "4 of 9")
        record = operator.view.record
    assert (record.plan.frequency, record.specimens[-1].observed.origin) == (30, "surface")
