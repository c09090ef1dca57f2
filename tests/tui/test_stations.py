"""Several stations, and a plan that changes, by keys."""

from labstair.base import Clock
from labstair.control import RunOptions, Stage, running
from labstair.machine.host import Wire
from labstair.store import read_record
from tests.support import MACHINES, blank_record, new_campaign, simulator, stored, wait_for, with_results
from tests.tui.piloting import operating


async def the_banner_names_the_stopped_ones_and_a_click_only_picks(operator):
    stations = operator.app.runner.stations[:2]
    await operator.until(lambda: {each.view.stage for each in stations} == {Stage.RUNNING})
    await operator.press("f9")
    await operator.sees("1, 2: PAUSED", "> hand  Enter: mount", "__ ")
    for row, name in enumerate("12"):
        await operator.pilot.click("StationRows", (30, row), times=2)
        await operator.sees(f"> {name}  Enter: resume")
        assert (stations[row].view.stage, len(operator.app.screen_stack)) == (Stage.PAUSED, 2)
        await operator.press("enter")
        await operator.answer("y")
        await operator.back_at_the_campaign()
    await operator.sees("hand: WAITING", "> hand  Enter: mount")


async def test_two_simulated_stations_and_one_worked_by_hand(tmp_path):
    path = new_campaign(tmp_path / "c.db", stations=2, specimens=3)
    async with operating(path, speed=200) as operator:
        runner = operator.app.runner
        await operator.sees(">! 1  WAITING", "! 2  WAITING")
        await operator.press("s")
        await operator.fill_named(which="a", name="hand", machine="manual-servo", why="a third frame")
        await operator.sees("station hand added")
        await operator.answer("y")
        await operator.back_at_the_campaign()
        await operator.sees("hand  WAITING")
        for name, answers in (("1", ("", "")), ("2", ("", "")), ("hand", ("", "", ""))):
            await operator.sees(f"> {name}  Enter: mount")
            await operator.until(lambda: all(each.view.connected for each in runner.stations))
            if name == "hand":
                await the_banner_names_the_stopped_ones_and_a_click_only_picks(operator)
            await operator.start_specimen(*answers)
        await operator.until(lambda: {each.view.stage for each in runner.stations} == {Stage.RUNNING})
        await operator.press("f9")
        await operator.sees("! 1     PAUSED", "! 2     PAUSED", "hand: STOP IT BY HAND")
        await operator.pilot.click("StationRows", (30, 0))
        await operator.sees("> 1  Enter: resume", "hand: STOP IT BY HAND", "! hand: labstair has no line")
        await operator.pilot.click("StationRows", (30, 2))
        await operator.sees("> hand")
        await operator.press("r")
        await operator.fill("f", "90000")
        await operator.back_at_the_campaign()
        for name in "12":
            await operator.sees(f"> {name}  Enter: resume")
            await operator.press("r")
            await operator.fill("r", "")
            await operator.back_at_the_campaign()
        await operator.sees("COMPLETE")
        await operator.press("tab")
        await operator.sees("1, 2, hand: COMPLETE", "> hand")
    assert [(each.station, each.failed) for each in read_record(path).specimens] == [(1, False), (2, False), (3, True)]


async def test_amending_observing_testing_again_and_closing(tmp_path):
    plan = {"machine": "manual-servo"}
    async with operating(stored(tmp_path / "c.db", with_results(blank_record(**plan), "XOXO"), **plan)) as operator:
        await operator.sees("WAITING")
        await operator.press("a")
        await operator.fill_named(frequency="30", specimens="9", why="a faster frame")
        await operator.sees("Frequency 20 -> 30", "keep their stresses")
        await operator.answer("y")
        for key, answers in (("o", ("surface", "21", "", "", "")), ("t", ("340", "a life")), ("x", ("no bars",))):
            await operator.back_at_the_campaign()
            await operator.press(key)
            await operator.fill(*answers)
        await operator.sees("CLOSED", "x: reopen", "x Reopen")
        await operator.back_at_the_campaign()
        await operator.press("x")
        await operator.fill("new bars")
        await operator.sees("WAITING", "4 of 9")
        record = operator.view.record
    assert (record.plan.frequency, record.specimens[-1].observed.origin) == (30, "surface")


async def test_four_spindles_on_one_motor_finish_a_campaign(tmp_path):
    plan = MACHINES["modbus-ct6"] | {"machine": "modbus-four-spindles", "stations": 4, "specimens": 5, "start": 200}
    async with operating(new_campaign(tmp_path / "c.db", **plan), speed=100) as operator:
        runner = operator.app.runner
        rig = runner.stations[0].engine.link.shared_port.simulator.device

        def ends(spindle):
            specimen = rig.spindles[spindle - 1].rig.specimen
            specimen.life = specimen.cycles + 3000

        async def mount(name, answer, *seen):
            await operator.sees(f"> {name}  Enter: mount")
            await operator.press("enter")
            await operator.fill("", "", "")
            await operator.sees(f"spindle {name}", *seen)
            await operator.answer(answer)
            await operator.back_at_the_campaign()

        def all_run():
            return {each.view.stage for each in runner.stations} == {Stage.RUNNING}

        await operator.until(lambda: all(each.view.connected for each in runner.stations))
        for name in "123":
            await mount(name, "w")
        await mount("4", "y", "ALSO STARTS")
        await operator.until(all_run)
        ends(4)
        await operator.sees("Enter: stop the motor")
        await operator.press("enter")
        await operator.sees("stations 1, 2, 3")
        await operator.answer("y")
        await mount("4", "y")
        await operator.until(all_run)
        for spindle in range(1, 5):
            ends(spindle)
        await operator.sees("COMPLETE")
    lives = [each.rig.specimen.life for each in rig.spindles]
    assert [read_record(runner.path).at(station).last.cycles for station in range(1, 5)] == lives
    assert not rig.motor.state.moving


async def test_ports_that_have_swapped_are_swapped_back_with_a_key(tmp_path):
    path, frames = new_campaign(tmp_path / "c.db", stations="left, right"), [simulator(seed=n) for n in (1, 2)]
    wires = [Wire(each, Clock()) for each in frames]
    with running(path, RunOptions(port=[each.name for each in wires])) as runner:
        wait_for(lambda: all(each.view.connected for each in runner.stations))
    wires[0].device, wires[1].device = frames[::-1]
    async with operating(path) as operator:
        await operator.sees("belongs to station right", "Enter: swap the ports back")
        await operator.press("enter")
        await operator.answer("y")
        await operator.until(lambda: all(each.view.connected for each in operator.app.runner.stations))
    assert read_record(path).connection.port == wires[1].name
