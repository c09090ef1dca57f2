"""The fault campaign of the profiles that follow a program's files, judged against the mock's own truth."""

import contextlib
import math
import random
from collections import Counter
from pathlib import Path
from unittest import mock

from labstair import LabstairError
from labstair.campaign import MACHINE, actions
from labstair.store import read_record
from tests.faults.programs import Bar, ProgramBench
from tests.support import Stage

OF_THE_FILES = ("half-written line", "locked file", "copied over", "stale copy", "lost share", "silence")
OF_THE_LABORATORY = ("labstair killed", "stop key", "pause", "limit and resume", "new test", "a stranger's test")
OF_THE_LOAD = ("low amplitude", "overload", "amplitude halved", "stiffness lost", "counting after the break")
RUNOUT = 12_000


class FollowingTrial:
    """An operator who knows which test is theirs, and who looks at the specimen whenever labstair asks."""

    def __init__(self, path, name, seed, kinds=None):
        self.chance = chance = random.Random(f"{name}/{seed}")
        language = chance.choice({"wavematrix": ["English", "French", "German"]}.get(name, ["English", "German"]))
        plan = {
            "runout": RUNOUT,
            "specimens": 500,
            "stress_ratio": chance.choice([-1, 0.1, 0.5]),
            "start": 120,
            "step": 0.5,
        }
        self.bench = ProgramBench(path, name, chance.choice([10, 20, 100]), language, **plan)
        self.program, self.kinds = self.bench.program, kinds or OF_THE_FILES + OF_THE_LABORATORY
        self.faults, self.tally, self.errors = Counter(), Counter(), []
        self._locked, self._mends = set(), []

    def run(self, faults):
        real_open = Path.open

        def open_unless_locked(path, mode="r", *more, **named):
            if path in self._locked and mode == "rb":
                raise PermissionError(13, "Another program has it open")
            return real_open(path, mode, *more, **named)

        with self.bench, mock.patch.object(Path, "open", open_unless_locked):
            while self.faults.total() < faults and not self.errors:
                self._one_specimen()
            self._expect(read_record(self.bench.path) == self.bench.record, "the file differs from what was shown")
        return self

    def _one_specimen(self):
        bench, chance, program = self.bench, self.chance, self.program
        bench.wait(5)
        bench.start()
        self.bar = bench.bar(life=chance.choice([math.inf, chance.randrange(3000, RUNOUT - 700)]), chance=chance)
        self._spoilt = chance.choice([None] * 5 + list(OF_THE_LOAD))
        self._spoilt_at, self._was_spoilt = chance.randrange(700, 1500), False
        self.faults.update([self._spoilt] if self._spoilt else [])
        program.stops_at_a_break = self._spoilt != "counting after the break"
        program.start(self.bar, RUNOUT)
        for _ in range(5000):
            if not bench.record.current:
                return self._judge()
            self._spoil_the_load()
            if chance.random() < 0.06 and program.running and bench.view.stage is Stage.RUNNING:
                self._strike(chance.choice(self.kinds))
            bench.wait(5)
            self._mend()
            with contextlib.suppress(LabstairError):
                self._operate()
        return self._expect(False, "the specimen never ended")

    def _spoil_the_load(self):
        bar, since = self.bar, self.bar.cycles - self._spoilt_at
        if self._spoilt == "low amplitude":
            bar.gain = 0.93
        elif self._spoilt == "overload":
            bar.gain = 1.5 if since >= 0 and not self._was_spoilt else 1
        elif self._spoilt == "amplitude halved":
            bar.gain = 0.5 if (since >= 0 and not self._was_spoilt) or 0 <= since < 1000 else 1
        elif self._spoilt == "stiffness lost" and since >= 0:
            bar.stiffness = 120
        self._was_spoilt |= since >= 0 and self.program.running

    def _later(self, seconds, mend):
        self._mends.append((self.bench.clock.monotonic() + seconds, mend))

    def _mend(self):
        now = self.bench.clock.monotonic()
        due, self._mends = ([each for each in self._mends if (each[0] <= now) is side] for side in (True, False))
        for _, mend in due:
            mend()

    def _strike(self, fault):
        bench, chance, program = self.bench, self.chance, self.program
        if self._mends:
            return
        self.faults[fault] += 1
        if fault in OF_THE_FILES:
            self._meddle(fault, program.table, chance.choice([5, 40, 400, 2500]))
        elif fault == "labstair killed":
            bench.crash()
            away = chance.choice([0, 30, 200])
            bench.clock.sleep(away)
            spoiling = self._spoilt and (self.bar.gain != 1 or not self._was_spoilt)
            program.cycle(0 if spoiling else away * program.hz)
            bench.open()
        elif fault == "stop key":
            bench.engine.ask_stop("the stop key")
        elif fault == "a stranger's test":
            other = type(program)(program.folder, bench.clock.now)
            other.start(Bar(self.bar.amplitude, self.bar.mean, life=300), RUNOUT, f"Other{self.faults.total()}")
            other.cycle(400)
        elif not self.bar.broken:
            program.stop({"pause": "pause", "limit and resume": "limit"}.get(fault, "user"))
            if fault != "new test":
                self._later(chance.choice([5, 60, 900]), program.resume)

    def _meddle(self, fault, table, seconds):
        program = self.program
        if fault == "half-written line":
            program.cutting_lines = True
            self._later(30, lambda: setattr(program, "cutting_lines", False))
        elif fault == "locked file":
            self._locked.add(table)
            self._later(seconds, self._locked.clear)
        elif fault == "silence":
            program.holding_back = True
            self._later(seconds, lambda: (setattr(program, "holding_back", False), program.flush()))
        elif fault == "lost share":
            away = program.folder.with_suffix(".away")
            program.folder.rename(away)
            self._later(seconds, lambda: (away.rename(program.folder), program.flush()))
        elif fault == "copied over":
            table.with_suffix(".tmp").write_bytes(table.read_bytes())
            table.with_suffix(".tmp").replace(table)
        else:
            whole, program.holding_back = table.read_bytes(), True
            table.write_bytes(whole[: self.chance.randrange(len(whole))])
            self._later(min(seconds, 40), lambda: (table.write_bytes(whole), setattr(program, "holding_back", False)))

    def _operate(self):
        bench, view, program, bar = self.bench, self.bench.view, self.program, self.bar
        if offer := view.offer:
            files = bench.engine.files
            is_ours = f"/{program.name}/" in offer.link.name
            bench.engine.confirm_files(offer) if is_ours else files.decline(offer)
        elif view.stage is Stage.STOPPING and program.running and bar.broken:
            program.stop()
        elif not view.stage.resumable or self._mends:
            return
        elif program.running:
            if view.progress.count_unsure and not view.progress.shown:
                bench.resume()
        elif bar.broken or bar.cycles >= RUNOUT:
            self._give_the_result()
        else:
            if view.stage is Stage.INTERRUPTED and view.progress.count_unsure and view.cycles != bar.cycles:
                bench.engine.enter(lambda record: actions.recount(record, {"cycles": str(bar.cycles)}))
            bench.resume()
            self._start_again(RUNOUT - bar.cycles)

    def _start_again(self, cycles):
        program = self.program
        if hasattr(program, "reset"):
            program.reset()
        program.start(self.bar, cycles, program.name if hasattr(program, "reset") else None)

    def _give_the_result(self):
        """It must be filled in rightly, unless the files are silent on it. So the operator has only to confirm."""
        bench, bar = self.bench, self.bar
        bench.wait(60)
        if not bench.view.stage.resumable:
            return
        shown = bench.view.progress.shown
        if shown and (shown.outcome == "failure") == bar.broken:
            self.tally["filled in"] += 1
            bench.confirm()
            return
        self.tally["typed"] += 1
        values = {"outcome": "failure", "cycles": str(bar.life)} if bar.broken else {"outcome": "runout"}
        bench.engine.enter(lambda record: actions.end(record, values))

    def _judge(self):
        for _, mend in self._mends:
            mend()
        self._mends = []
        record, bar, program = self.bench.record, self.bar, self.program
        specimen = record.last
        by_machine = any(
            e.who == MACHINE and e.event.kind == "ended" and e.event.specimen == specimen.number for e in record.trail
        )
        self.tally["by the machine" if by_machine else "by the operator"] += 1
        self._expect(specimen.failed == bar.broken, f"{specimen.result}, though its life was {bar.life}")
        self._expect(bar.broken or bar.cycles >= RUNOUT, f"a run-out after {bar.cycles} cycles")
        self._expect(
            not bar.broken or abs(specimen.cycles - bar.life) <= program.every + 2, f"{specimen.result}, not {bar.life}"
        )
        spoilt = self._spoilt not in (None, "counting after the break")
        self._expect(bool(specimen.load_doubt) == spoilt, f"{self._spoilt}, and its doubt is '{specimen.load_doubt}'")
        counts_given = any(e.event.kind == "recounted" and e.event.specimen == specimen.number for e in record.trail)
        self._expect(spoilt or counts_given or not specimen.doubts, f"a sound specimen is in doubt: {specimen.doubt}")
        self._expect(not any("Other" in each.name for each in specimen.files), "a stranger's files were kept")

    def _expect(self, holds, complaint):
        if not holds:
            latest = "".join(f"\n    {each.event}" for each in self.bench.record.trail[-12:])
            self.errors.append(f"specimen {self.bench.engine.journal.specimen}: {complaint}{latest}")
