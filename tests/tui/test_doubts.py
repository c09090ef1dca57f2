"""What the screen asks when the machine's word is not enough."""

from labstair.control import Stage
from tests.support import MACHINES, Bench, new_campaign, said
from tests.tui.piloting import operating


async def test_an_ending_that_nobody_saw_is_filled_in_and_confirmed_by_keys(tmp_path):
    with Bench(tmp_path / "c.db", **MACHINES["cub5-rotating"], start=330, speed=20) as bench:
        bench.start()
        bench.until(Stage.RUNNING)
        bench.step(20)
        bench.crash_and_reopen(86_400)
        bench.until(Stage.INTERRUPTED)
    shown = bench.view.progress.shown
    assert shown, bench.view.alarm
    async with operating(bench.path, port="sim://") as operator:
        await operator.sees("INTERRUPTED")
        await operator.press("r")
        await operator.sees("what the machine shows", str(shown.cycles))
        await operator.fill("", "")
        await operator.until(lambda: operator.view.record.valid)
        assert operator.view.record.valid[0].result == shown


async def test_a_count_in_doubt_is_checked_before_a_resume(bench):
    bench.start()
    bench.step(20)
    bench.device.reboot()
    bench.until(Stage.INTERRUPTED)
    bench.crash()
    async with operating(bench.path, port="sim://?speed=1") as operator:
        await operator.until(lambda: operator.view.connected)
        await operator.press("enter")
        await operator.sees("The count is in doubt")
        await operator.fill("777000")
        await operator.sees("going on from 777,000")
        await operator.answer("y")
        await operator.until(lambda: operator.view.stage is Stage.RUNNING)
        assert "777,000" in said(operator.view.record.current.doubt)


async def test_a_stop_key_that_is_held_down_piles_up_no_messages(tmp_path):
    async with operating(new_campaign(tmp_path / "c.db")) as operator:
        await operator.until(lambda: operator.view.connected)
        await operator.press(*["f9"] * 10)
        assert len(operator.app._notifications) == 1
