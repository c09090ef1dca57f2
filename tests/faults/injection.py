"""The fault campaign: `python -m tests.faults.injection --faults 10000 --seed 1`.

Real engines, drivers, emulators and files on a virtual clock, judged against the simulator's own truth.
"""

import argparse
import contextlib
import random
from collections import Counter
from pathlib import Path
from unittest import mock

from labstair.campaign import MACHINE, actions
from labstair.control import Stage, _link
from labstair.machine import LinkError, MachineError, Material, State
from labstair.store import read_record
from tests.faults.following import FollowingTrial
from tests.faults.loads import KINDS, LoadTrial
from tests.faults.mishaps import Socket, Uncounted, meddle, start_another
from tests.faults.repeatable import digest, repeatable
from tests.faults.saboteur import REPLY_FAULTS, SPELLS, Saboteur
from tests.support import MACHINES, PROGRAMS, Bench

LINE_FAULTS = (*REPLY_FAULTS, *SPELLS, "dropped request")
RIG_FAULTS = ("unplugging", "controller reboot", "emergency stop", "interlock", "labstair killed", "stop key")
MISHAPS = ("borrowed rig", "swapped ports", "dead sensor", "frozen while away", "counter blackout", "meddled file")
FLOORS = (
    ("sim-rotating", "modbus-ct6", "cub5-rotating", "modbus-paxi"),
    ("modbus-paxi-ascii", "sim-servo", "instron", "text-line"),
)
_UNWATCHED_SECONDS = 15.0  # that a machine may run uncounted, or for nobody, on a good line
_UNSEEN_SECONDS = 3.0  # of a count that stands still: too short to tell from a slow display


class Trial:
    """One campaign on one machine, with an operator who looks at the specimen whenever labstair asks."""

    def __init__(self, path, name, seed, kinds=None, beside=None):
        self.chance = chance = random.Random(f"{name}/{seed}")
        # Long enough for six-digit counters to need their batches and scales; short for the 16-bit one.
        runout = 140_000 if name == "json-stream" else 2_000_000
        plan = {"loading": "axial", "frequency": 20} | MACHINES[name] | {"runout": runout, "specimens": 500}
        self.bench = Bench(
            path,
            speed=runout / 40 / plan.get("frequency", 20),
            between=lambda device, clock: Saboteur(Socket(device, _of_the_counter(name)), clock, chance),
            metal=Material(name="trial", strength=296, scatter=15, knee=0.45 * runout),
            beside=beside and beside.bench,
            **plan,
        )
        self.bench.tap.timeout = self.bench.record.profile.line.timeout
        self.resolution = 4 if "paxi" in name else 1
        self.kinds = kinds or (LINE_FAULTS * 3 + RIG_FAULTS + MISHAPS)
        self.faults = self.bench.tap.done
        self.tally, self.errors = Counter(), []
        self.rig = self.bench.device.rig
        self._socket, self._uncounted = self.bench.tap.device, Uncounted(self.rig)
        self._rate = runout / 40
        self._old_file, self._specimen = self.bench.path.read_bytes(), None
        self._plug_in_at = self._clear_at = self._judged = self._lost = self._rounds = 0
        self._swap_back_at = self._power_at = self._risk = 0

    def run(self, faults, others=()):
        """With the `others`, which are further stations of its campaign."""
        trials = {each.bench.wire.name: each for each in (self, *others)}

        def adapter_at(port):
            return "", f"USB {port} {trials[port]._swapped}"

        with self.bench, mock.patch.object(_link, "adapter_at", adapter_at):
            self.bench.crash_and_reopen()
            while sum(each.faults.total() for each in trials.values()) < faults:
                for each in trials.values():
                    if each.chance.random() < 0.25:
                        each._strike(each.chance.choice(each.kinds))
                    each._round()
            for _ in range(20_000):  # the last specimens are finished on a good line
                if not self.bench.record.running:
                    break
                for each in trials.values():
                    each._round(mounting=False)
            self._expect(not self.bench.record.running, "the last specimen never ended")
            self._expect(read_record(self.bench.file.path) == self.bench.record, "the file differs from what was shown")
        for each in others:
            self.faults, self.tally, self.errors = (
                self.faults + each.faults,
                self.tally + each.tally,
                self.errors + each.errors,
            )
        return self

    def _round(self, mounting=True):
        bench, now = self.bench, self.bench.clock.monotonic()
        bench.wire.plugged = now >= self._plug_in_at
        if now >= self._clear_at:
            self.rig.interlock = ""
        self._mend(now)
        starts, quiet = self.rig.starts, bench.tap.quiet and bench.view.connected and not self._swapped
        bench.step()
        self._watch_for_risk(quiet and bench.view.connected, bench.clock.monotonic() - now)
        self._expect(self.rig.starts == starts, "the machine started though nobody confirmed it")
        self._count_wraps()
        self._judge()
        view = bench.view
        if view.awaits_hand_start and self.rig.state is State.TRIPPED and not self.rig.interlock:
            self.rig.start()  # the operator presses the rig's own button again
        patient = (self.rig.interlock and self.chance.random() < 0.95) or self._swapped or self._socket.blackout
        if view.connected and not (view.stage.live or view.stray_motion or patient):
            with contextlib.suppress(LinkError, MachineError):
                self._operate(mounting)
            self._expect(self.rig.starts <= starts + 1, "one confirmation started the machine twice")
            self._judge()

    @property
    def _swapped(self):
        return self._socket.device is not self.bench.device

    def _mend(self, now):
        self.bench.device.pass_time(now)
        if self._swapped and now >= self._swap_back_at:
            self._replug(self.bench.device)
        if self._socket.blackout and now >= self._power_at:
            self._socket.blackout = self._uncounted.on = False
        elif not self._socket.blackout and not self.rig.state.moving:
            self._uncounted.on = False
        if self.rig.specimen and self.rig.specimen.number == self.bench.engine.journal.specimen:
            self._specimen = self.rig.specimen

    def _watch_for_risk(self, line_is_good, seconds):
        view = self.bench.view
        for_nobody = not view.stage.live and not (view.identity and view.identity.self_stopping)
        at_risk = line_is_good and self.rig.state is State.RUNNING and (self._uncounted.on or for_nobody)
        self._risk = self._risk + seconds if at_risk else 0
        self._expect(self._risk < _UNWATCHED_SECONDS, "the machine ran unwatched")

    def _replug(self, device):
        self.bench.wire.plugged, self._socket.device = False, device
        self.bench.tap.clear()
        self.bench.step()
        self._plug_in_at = self.bench.clock.monotonic() + self.chance.uniform(0, 3)

    def _mishap(self, fault, now):
        """Whether it could happen just now."""
        bench, chance = self.bench, self.chance
        counting = self.rig.state is State.RUNNING and bench.view.cycles > bench.view.progress.done
        if fault == "meddled file":
            before, self._old_file = self._old_file, bench.file.path.read_bytes()
            meddle(bench.file.path, before, chance)
            bench.engine.enter(lambda record: actions.note(record, {"text": "the next write"}))
        elif self._swapped or self._uncounted.on or self.rig.interlock:
            return False
        elif fault == "borrowed rig":
            bench.crash()
            bench.clock.sleep(chance.choice([0, 5, 60]))
            start_another(bench.device, bench, chance)
            bench.clock.sleep(chance.choice([1, 10, 100]))
            bench.wire.plugged = True
            bench.open()
        elif fault == "swapped ports":
            other = bench.another_device()
            start_another(other, bench, chance)
            self._swap_back_at = bench.clock.monotonic() + chance.uniform(5, 60)
            self._replug(other)
        elif not counting or not bench.view.stage.live:
            return False
        elif fault in ("dead sensor", "frozen while away"):
            self._uncounted.on = True
            if fault == "frozen while away":
                bench.wire.plugged = True
                bench.crash_and_reopen(chance.choice([10, 100]))
        else:
            self._socket.blackout, self._power_at = True, now + chance.uniform(4, 40)
            # A controller that holds a token is its own counter, and stops the machine when it loses power.
            if bench.record.profile.driver == "labstair":
                bench.device.reboot()
            self._uncounted.on = True
        return True

    def _count_wraps(self):
        options = self.bench.record.profile.options
        wrap = (
            2 ** options["count_bits"] if "count_bits" in options else 500_000 * ("batch" in options.get("counter", {}))
        )
        rounds, self._rounds = self._rounds, self.rig.count // wrap if wrap else 0
        if self._rounds > rounds:
            self.faults["counter wrap"] += 1

    def _strike(self, fault):
        bench, now = self.bench, self.bench.clock.monotonic()
        if fault in LINE_FAULTS:
            bench.tap.arm(fault)
            return
        self._mend(now)
        if fault in MISHAPS:
            self.faults[fault] += self._mishap(fault, now)
            return
        self.faults[fault] += 1
        if fault == "unplugging":
            self._plug_in_at = now + self.chance.choice([1, 5, 30, 300]) * self.chance.random()
        elif fault == "controller reboot":
            bench.device.reboot()
        elif fault == "labstair killed":
            bench.wire.plugged = True
            bench.crash_and_reopen(self.chance.choice([0, 3, 100]))
        elif fault == "stop key":
            bench.engine.ask_stop("the stop key")
        else:
            self.rig.interlock = "emergency stop" if fault == "emergency stop" else "oil hot"
            self.rig.trip(self.rig.interlock)
            self._clear_at = now + self.chance.uniform(0, 10)

    def _operate(self, mounting):
        bench, view = self.bench, self.bench.view
        self._mend(bench.clock.monotonic())
        if view.stage is Stage.WAITING and mounting:
            self._lost = self._uncounted.missed = 0
            bench.start()
        if not view.stage.resumable or self.rig.state.moving:
            return
        truth, specimen, progress = self._truth(view.record.current), self._specimen, view.progress
        ran = specimen.cycles if specimen and specimen.number == view.record.current.number else 0
        self.tally["interruptions"] += view.stage is Stage.INTERRUPTED
        if truth:
            values = {"outcome": "failure" if truth.failed else "runout", "cycles": str(truth.cycles)}
            bench.engine.enter(lambda record: actions.end(record, values))
            return
        lost = ran - view.cycles
        if progress.count_unsure and lost:
            bench.engine.enter(lambda record: actions.recount(record, {"cycles": str(ran)}))
            self.tally["counts given"], lost = self.tally["counts given"] + 1, 0
        self._expect(lost >= 0, f"{-lost} cycles were invented")
        self._expect(lost < self._may_be_lost, f"{lost} cycles were lost in silence")
        self._lost, self._uncounted.missed = lost, 0
        bench.resume()

    @property
    def _may_be_lost(self):
        return self._lost + self.resolution + min(self._uncounted.missed, _UNSEEN_SECONDS * self._rate)

    def _truth(self, specimen):
        truths = [truth for truth in self.bench.truths if truth.specimen == specimen.number]
        self._expect(len(truths) <= 1, "a specimen ended twice")
        return truths[0] if truths else None

    def _judge(self):
        record = self.bench.record
        if self._judged == self.bench.engine.journal.specimen or record.current:
            return
        self._judged, specimen = record.last.number, record.last
        endings = [each for each in record.trail if each.event.kind == "ended" and each.event.specimen == self._judged]
        self._expect(len(endings) == 1, "an outcome was doubled")
        self.tally["by the machine" if endings[-1].who == MACHINE else "by the operator"] += 1
        truth = self._truth(specimen)
        if not truth:
            self._expect(not specimen.valid, f"{specimen.result} was invented")
        elif truth.failed:
            short = truth.cycles - specimen.result.cycles
            self._expect(specimen.failed and 0 <= short < self._may_be_lost, f"{specimen.result}, not {truth}")
        else:
            self._expect(specimen.result.outcome == "runout", f"{specimen.result}, not {truth}")

    def _expect(self, holds, complaint):
        if not holds:
            own = [each.event for each in self.bench.record.trail if each.event.station == self.bench.station]
            latest = "".join(f"\n    {event}" for event in own[-10:])
            self.errors.append(f"specimen {self.bench.engine.journal.specimen}: {complaint}{latest}")


def on_a_floor(path, names, seed, faults):
    first = Trial(path, names[0], seed)
    return first.run(faults, [Trial(path, name, seed, beside=first) for name in names[1:]])


def _of_the_counter(name):
    """Which requests go unanswered while it has no power."""
    return lambda request: not name.startswith("modbus") or request.startswith((b"\x02", b":02"))


def trials(folder, given):
    """Each trial by its name, once it has run. A fault of the load takes a whole specimen, so there are fewer."""
    if given.stations:
        for names in FLOORS:
            yield " ".join(names), on_a_floor(folder / f"{names[0]}.db", names, given.seed, given.faults / len(FLOORS))
        return
    names = given.machine or [*MACHINES, *PROGRAMS]
    for name in names:
        kind, share = FollowingTrial if name in PROGRAMS else Trial, given.faults / len(names)
        yield name, kind(folder / f"{name}.db", name, given.seed).run(share)
        if name in KINDS:
            yield f"{name}, loads", LoadTrial(folder / f"{name}-loads.db", name, given.seed).run(share / 20)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--machine", action="append", choices=[*MACHINES, *PROGRAMS])
    parser.add_argument("--stations", action="store_true", help="Run the machines four to a campaign.")
    faults, tally, errors = Counter(), Counter(), []
    given = parser.parse_args()
    with repeatable(given.seed):
        for name, trial in trials(Path(), given):
            found = f"{trial.faults.total()} faults, {dict(trial.tally)}, {len(trial.errors)} errors"
            print(f"{name:18} {found}, record {digest(trial.bench.record)}", flush=True)
            faults, tally = faults + trial.faults, tally + trial.tally
            errors += [f"{name}, {error}" for error in trial.errors]
    print(f"{faults.total()} faults: {dict(faults)}\noutcomes and interruptions: {dict(tally)}")
    print(*errors[:40], f"{len(errors)} errors", sep="\n")
    raise SystemExit(bool(errors))


if __name__ == "__main__":
    main()
