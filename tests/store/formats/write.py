"""Write the fixture of the current format: `python -m tests.store.formats.write`. Never rewrite a released one."""

import hashlib
import shutil
from pathlib import Path

from labstair.base import _, level_text
from labstair.campaign import (
    Cause,
    Change,
    CrackMeasured,
    Doubted,
    FilesKept,
    FilesLinked,
    Imported,
    Interrupted,
    Mounting,
    Noticed,
    SpecimenResult,
    Unproven,
    WentOn,
    actions,
    amend,
    close,
    correct,
    decide,
    reopen,
    stored,
)
from labstair.campaign.events import Commissioned, Dated, Held, Issued, Pictured, Readied, Released, ReportLanguageSet
from labstair.control import Stage, closing
from labstair.machine import State
from labstair.machine.logs import FileHash
from labstair.stats.strength import Earlier
from labstair.store._schema import FORMAT_VERSION
from tests.support import Bench

with Bench(
    Path(__file__).with_name(f"{FORMAT_VERSION}.db"), speed=100_000, specimens=5, failure_criterion="load 50%"
) as bench:
    enter = bench.engine.enter
    old = Mounting("old 1", bench.record.plan.section, 29.745, 263.0)
    enter(lambda __: Imported(1, 263.0, old, SpecimenResult("runout", 2_000_000), "old.xlsx"))
    bench.run_specimen()
    enter(lambda __: CrackMeasured(2, 100_000, 1.25))
    enter(lambda __: Noticed(2, Cause.SPEED_OFF.of(frequency="18", asked="20")))
    enter(lambda record: actions.note(record, {"text": "파단면 <b>[red] =1+1"}))
    enter(lambda record: correct(record, 2, {"name": "시편 1", "why": "mistyped"}))
    enter(lambda record: actions.target(record, {"scatter": "0.5 to 3", "why": "a casting"}))
    like = (Earlier("old.db", (300, 320), (False, True), loading="axial", stress_ratio=-1),)
    enter(lambda record: actions.target(record, {"scatter": "lives", "require": "240", "why": "the order"}, like))
    enter(lambda record: actions.describe(record, ["Customer=울산"]))
    enter(lambda __: Pictured(None, "logo.png", b"\x89PNG"))
    enter(lambda record: actions.observe(record, 2, {"origin": "inclusion", "temperature": "23"}))
    enter(
        lambda record: (
            amend(record, Change(values={"frequency": 25, "stations": 2, "break_runouts": "yes"}, reason="time")).events
        )
    )
    enter(lambda record: close(record, {"why": "no bars"}, {}))
    enter(lambda record: reopen(record, {"why": "more bars"}))
    enter(lambda __: Doubted(2, Cause.OVERLOAD.of(fraction=0.5, cycles=1000), of_load=True))
    enter(lambda record: decide(record, 2, {"decide": "keep", "why": "it was brief"}))
    enter(lambda __: FilesKept(2, "Test1/Test1.log", (FileHash("Test1.log", 0, hashlib.sha256().hexdigest()),), "K1"))
    mean = stored(level_text(273.5, "MPa"))
    enter(lambda record: [Dated(2, record.specimens[1].mounted_at), Issued(1, (("Mean strength", mean),), ())])
    enter(lambda __: ReportLanguageSet("ko"))
    enter(lambda __: Held())
    enter(lambda __: Released())
    bench.run_specimen()
    enter(lambda record: actions.override(record, {"level": "243", "why": "a low one"}))
    enter(lambda record: actions.extend(record, {"more": "1", "why": "a spare"}))
    bench.start()
    bench.step(3)
    bench.device.rig.state = State.TRIPPED
    bench.until(Stage.INTERRUPTED)
    enter(lambda __: FilesLinked(4, "Test2/Test2.log", "0:e3b0c44298fc1c14"))
    enter(lambda __: WentOn(4, 0))
    enter(lambda __: Interrupted(4, 0, Cause.FILES_REPLACED.of()))
    enter(lambda __: Unproven(4, stored(_("A driver's own words, with {count} value.", count=1))))
    enter(lambda record: actions.recount(record, {"cycles": "300000"}))
    enter(lambda record: closing(record, {"why": "by mistake"}))
    enter(lambda record: reopen(record, {"why": "it was a mistake"}))
    enter(lambda __: Readied(4))
    enter(lambda record: actions.end(record, {"outcome": "invalid", "reason": "slipped in the grip"}))
    enter(actions.unloaded_by_hand)
    again = Mounting("old 1", bench.record.plan.section, 45.239, 400.0)
    enter(lambda __: Imported(5, 400.0, again, SpecimenResult("failure", 60_000), "old.xlsx", "scatter", 1))
    enter(lambda __: Commissioned("sim-servo-2026-12-20-1", bench.clock.now(), "tester", (stored(_("Preset")),)))
    bench.tap.inward = lambda __: b""
    bench.step()
    bench.tap.inward = lambda reply: reply
    bench.step()
    bench.start()
    bench.step(3)
    bench.leave(Cause.OPERATOR_QUIT.of(), stop=True)
for folder in ("backups", "lines"):
    shutil.rmtree(bench.path.with_name(f"{FORMAT_VERSION}-{folder}"))
bench.path.with_suffix(".db.lock").unlink(missing_ok=True)
