"""The fault campaign of loads and counts that are wrong though the line is sound, at the pace of life."""

import contextlib
import dataclasses
import random
from collections import Counter

from labstair.campaign import actions
from labstair.machine import LinkError, MachineError, Material, State
from tests.faults.mishaps import Uncounted
from tests.faults.saboteur import REPLY_FAULTS, Saboteur
from tests.support import MACHINES, Bench

_OF_COUNTS = ("doubled pulses", "frozen while away")
KINDS = {
    "sim-servo": ("low amplitude", "overload", "stiffness lost", *_OF_COUNTS),
    "instron": ("amplitude halved", "position control", "frozen while away"),
    "sim-rotating": _OF_COUNTS,
    "modbus-paxi": _OF_COUNTS,
    "text-line": _OF_COUNTS,
}


class LoadTrial:
    """Each specimen gets one fault or none. The operator accepts whatever labstair does not question."""

    def __init__(self, path, name, seed):
        self.chance, self.kinds = random.Random(f"{name}/{seed}"), KINDS[name]
        plan = {"frequency": 20} | MACHINES[name] | {"specimens": 500}
        plan |= {"runout": 150 * plan["frequency"]} | (
            {"stress_ratio": 0.5, "start": 150} if name == "sim-servo" else {}
        )
        metal = Material(
            name="trial",
            strength=plan.get("start", 283),
            scatter=15,
            knee=0.8 * plan["runout"],
            slope=1,
            life_scatter=0.03,
        )
        self.bench = Bench(
            path, speed=1, metal=metal, between=lambda device, clock: Saboteur(device, clock, self.chance), **plan
        )
        self.rig, self.faults, self.tally, self.errors = self.bench.device.rig, Counter(), Counter(), []
        self._uncounted, self._gain, self._give, self._extra = Uncounted(self.rig), 1, 1, None
        peaks, cycle = self.rig._peaks, self.rig._cycle
        self.rig._peaks = lambda *given: self._scaled(peaks(*given))
        self.rig._cycle = lambda *given: self._doubled(cycle, *given)

    def _scaled(self, true):
        changes = {}
        for name, factor in (("load", self._gain), ("displacement", self._gain * self._give)):
            high, low = getattr(true, f"{name}_max"), getattr(true, f"{name}_min")
            mean, amplitude = (high + low) / 2, factor * (high - low) / 2
            changes |= {f"{name}_max": mean + amplitude, f"{name}_min": mean - amplitude}
        return dataclasses.replace(true, **changes)

    def _doubled(self, cycle, specimen, seconds):
        before = specimen.cycles
        cycle(specimen, seconds)
        if self._extra is not None and self.rig.state is State.RUNNING:
            self.rig.count += specimen.cycles // 7 - before // 7

    def run(self, faults):
        with self.bench:
            while self.faults.total() < faults:
                self._one_specimen(self.chance.choice([None, *self.kinds]))
        return self

    def run_each(self, faults):
        with self.bench:
            for fault in faults:
                self._one_specimen(fault)
        return self

    def _wait(self, seconds):
        bench, until = self.bench, self.bench.clock.monotonic() + seconds
        while bench.clock.monotonic() < until and bench.record.current and not bench.view.stage.resumable:
            if self.chance.random() < 0.01 and bench.tap.quiet:
                bench.tap.arm(self.chance.choice(REPLY_FAULTS))
            bench.clock.sleep(max(0.5, bench.engine.step()))

    def _one_specimen(self, fault):
        bench = self.bench
        self.faults.update([fault] if fault else [])
        self._gain = 0.93 if fault == "low amplitude" else 1
        while not bench.record.current:
            bench.step()
            with contextlib.suppress(LinkError, MachineError):
                bench.start()
        self._wait(1)
        while bench.view.stage.resumable and not bench.view.cycles:  # a bad reply spoilt the start
            with contextlib.suppress(LinkError, MachineError):
                bench.resume()
            bench.step()
        self._wait(self.chance.uniform(38, 45))
        self._strike(fault)
        self._wait(400)
        questioned = bench.view.stage.resumable and (bench.view.progress.count_unsure or bench.view.progress.shown)
        self._mend()
        self._finish()
        self._judge(fault, bool(questioned))

    def _strike(self, fault):
        bench = self.bench
        if fault == "overload":
            self._gain = 1.5
            self._wait(15)
            self._gain = 1
        elif fault == "stiffness lost":
            self._give = 1 / 0.3
        elif fault == "doubled pulses":
            self._extra = 0
        elif fault == "amplitude halved":
            bench.device.settings[203] /= 2
        elif fault == "position control":
            bench.device.settings[300] = 1
        elif fault == "frozen while away":
            bench.crash()
            self._uncounted.on = True
            bench.clock.sleep(120)
            bench.device.pass_time(bench.clock.monotonic())
            bench.open()

    def _mend(self):
        self._gain, self._give, self._extra, self._uncounted.on = 1, 1, None, False
        getattr(self.bench.device, "settings", {})[300] = 2

    def _finish(self):
        """Look at the specimen whenever labstair asks."""
        bench, specimen = self.bench, self.rig.specimen
        for _ in range(50):
            self._wait(400)
            if not bench.record.current:
                return
            bench.step(5)
            with contextlib.suppress(LinkError, MachineError):
                if specimen.cycles >= bench.record.runout:
                    bench.engine.enter(lambda record: actions.end(record, {"outcome": "runout"}))
                elif specimen.broken:
                    bench.engine.enter(
                        lambda record: actions.end(record, {"outcome": "failure", "cycles": str(specimen.cycles)})
                    )
                else:
                    if bench.view.progress.count_unsure and bench.view.cycles != specimen.cycles:
                        bench.engine.enter(lambda record: actions.recount(record, {"cycles": str(specimen.cycles)}))
                    bench.resume()

    def _judge(self, fault, questioned):
        recorded, true = self.bench.record.last, self.rig.specimen
        self.tally["specimens"] += 1
        failed = true.broken and true.cycles < recorded.runout
        complaints = {
            "it never ended": not recorded.result,
            f"{recorded.result}, after {true.cycles} true cycles": recorded.failed != failed
            or abs(min(recorded.cycles or 0, recorded.runout) - min(true.cycles, recorded.runout)) > 4,
            "its count was not questioned": fault in _OF_COUNTS and not questioned,
            f"its load's doubt is '{recorded.load_doubt}'": bool(recorded.load_doubt)
            != (fault not in (None, *_OF_COUNTS)),
        }
        latest = "".join(f"\n    {each.event}" for each in self.bench.record.trail[-10:])
        self.errors += [
            f"specimen {recorded.number}, {fault}: {each}{latest}" for each, holds in complaints.items() if holds
        ]
