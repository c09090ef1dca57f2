from datetime import timedelta

from labstair.control import Stage, Watched
from labstair.tui import WatchApp
from tests.support import CRACK, new_campaign
from tests.tui.piloting import Operator, operating


async def test_the_watch_follows_a_runner(bench, tmp_path):
    app = WatchApp([Watched(bench.path), Watched(new_campaign(tmp_path / "[red]b.db"))])
    bench.start()
    bench.step(20)
    async with app.run_test(size=(80, 24)) as pilot:
        watcher = Operator(app, pilot)
        await watcher.sees("RUNNING", "[red]b.db", "Read-only")
        bench.until(Stage.WAITING)
        await watcher.sees("1/12", "Specimen 1: failure", "283 ┤    X")
        await watcher.press("f9")
        assert "cannot stop" in str([note.message for note in app._notifications])


def test_a_dead_runner_is_not_shown_as_running(bench):
    bench.start()
    bench.step(20)
    assert str(Watched(bench.path).statuses(bench.clock.now() + timedelta(minutes=5))[0].state) == "NO NEWS"
    bench.leave("home time", stop=False)
    assert str(Watched(bench.path).statuses(bench.clock.now())[0].state) == "UNATTENDED"


async def test_a_hold_asks_for_the_crack_and_rings(tmp_path):
    path = new_campaign(tmp_path / "c.db", crack_every=50_000, **CRACK)
    async with operating(path, speed=1e5) as operator:
        rung = []
        operator.app.bell = lambda: rung.append(True)
        await operator.start_specimen("", "")
        for length, seen in (("1.5", "Crack in S01"), ("1.2", "SHORTER")):
            await operator.sees("MEASURE THE CRACK")
            await operator.press("enter")
            await operator.fill(length)
            await operator.sees(seen)
            await operator.fill("")
            await operator.answer("y")
            await operator.back_at_the_campaign()
        assert len(rung) >= 2
        readings = [
            (e.event.cycles, e.event.length) for e in operator.view.record.trail if e.event.kind == "crack_measured"
        ]
        assert readings == [(50_000, 1.5), (100_000, 1.2)]
