"""Real engines, drivers, emulators and files on a virtual clock, judged against the simulator's own truth."""

import contextlib
import random
from collections import Counter
from unittest import mock

from labstair.campaign import MACHINE, Cause, actions
from labstair.control import Stage
from labstair.control._starting import MotorNotFreeError
from labstair.control.lines import _link
from labstair.machine import LinkError, MachineError, Material, State
from labstair.store import StorageError, read_record
from tests.faults.mishaps import Socket, Stranger, Uncounted, meddle, start_another
from tests.faults.saboteur import REPLY_FAULTS, SPELLS, Saboteur
from tests.support import MACHINES, Bench

LINE_FAULTS = (*REPLY_FAULTS, *SPELLS, "dropped request")
RIG_FAULTS = ("unplugging", "controller reboot", "emergency stop", "interlock", "labstair killed", "stop key")
MISHAPS = (
    *("borrowed rig", "swapped ports", "a stranger", "crossed cables"),
    *("dead sensor", "frozen while away", "counter blackout", "meddled file", "unwritable file"),
)
FLOORS = (
    ("sim-rotating", "modbus-ct6", "cub5-rotating", "modbus-paxi"),
    ("modbus-paxi-ascii", "sim-servo", "instron", "text-line"),
    ("sim-rotating", "sim-rotating", "modbus-ct6", "modbus-ct6", "cub5-rotating", "cub5-rotating"),
)
_UNWATCHED_SECONDS = 15.0  # that a machine may run uncounted, or for nobody, on a good line
_UNSEEN_SECONDS = 3.0  # of a count that stands still: too short to tell from a slow display


class Trial:
    """One campaign on one machine, with an operator who looks at the specimen whenever labstair asks."""

    def __init__(self, path, name, seed, kinds=None, beside=None):
        chance = random.Random(f"{name}/{seed}/{len(beside.bench.group) if beside else 0}")
        # Long enough for six-digit counters to need their batches and scales; short for the 16-bit one.
        runout = 140_000 if name == "json-stream" else 2_000_000
        plan = {"loading": "axial", "frequency": 20} | MACHINES[name] | {"runout": runout, "specimens": 500}
        bench = Bench(
            path,
            speed=runout / 40 / plan.get("frequency", 20),
            between=lambda device, clock: Saboteur(Socket(device), clock, chance),
            metal=Material(name="trial", strength=296, scatter=15, knee=0.45 * runout),
            beside=beside and beside.bench,
            **plan,
        )
        self._begin(bench, chance, kinds)

    def _begin(self, bench, chance, kinds):
        self.bench, self.chance, self.others = bench, chance, []
        profile, runout = bench.record.spindle_profile, bench.record.runout
        bench.tap.timeout = profile.line.timeout
        self.resolution = 4 if "scale" in profile.options.get("counter", {}) else 1
        self._of_the_counter = _requests_to_the_counter(profile, bench)
        self.kinds = kinds or (LINE_FAULTS * 3 + RIG_FAULTS + MISHAPS)
        self.faults = self.bench.tap.done
        self.tally, self.errors = Counter(), []
        self.rig = self.bench.device.rig
        self._socket, self._uncounted = self.bench.tap.device, Uncounted(self.rig)
        self._rate = runout / 40
        self._old_file, self._specimen = self.bench.path.read_bytes(), None
        self._clear_at = self._judged = self._lost = self._rounds = 0
        self._power_at = self._writable_at = self._risk = 0

    def run(self, faults, others=()):
        """With the `others`, which are further stations of its campaign."""
        trials = (self, *others)
        sockets = {each.bench.wire.name: each._socket for each in trials}
        for each in trials:
            each.others = [other for other in trials if other is not each]

        def adapter_at(port):
            """The adapter is on its machine's cable, but for a stranger's."""
            device = sockets[port].device
            owner = next((name for name, each in sockets.items() if each.own is device), "another")
            return "", f"USB {port if isinstance(device, Stranger) else owner}"

        with self.bench, mock.patch.object(_link, "adapter_at", adapter_at):
            self.bench.crash_and_reopen()
            tallies = list({id(each.faults): each.faults for each in trials}.values())  # one for each line
            while sum(each.total() for each in tallies) < faults:
                for each in trials:
                    if each.chance.random() < 0.25:
                        each._strike(each.chance.choice(each.kinds))
                    each._round()
            for _ in range(20_000):  # the last specimens are finished on a good line
                running = self.bench.engine.journal.record.running or self.bench.record.running
                if not running or any(each.errors for each in trials):
                    break
                for each in trials:
                    each._round(mounting=False)
            given_up = any(each.errors for each in trials)
            self._expect(given_up or not self.bench.record.running, "the last specimen never ended")
            self._expect(read_record(self.bench.file.path) == self.bench.record, "the file differs from what was shown")
        self.faults = sum(tallies, Counter())
        for each in others:
            self.tally, self.errors = self.tally + each.tally, self.errors + each.errors
        return self

    def _round(self, mounting=True):
        bench, now = self.bench, self.bench.clock.monotonic()
        bench.wire.plugged = now >= self._socket.plug_in_at
        if now >= self._clear_at:
            self.rig.interlock = ""
        self._mend(now)
        starts, quiet = self.rig.starts, bench.tap.quiet and bench.view.connected and not self._swapped
        stranger, on_a_good_line = self._socket.device, bench.tap.quiet
        if isinstance(stranger, Stranger):
            stranger.was_sent_a_stop = False  # in an earlier step, when the line may have been bad
        bench.step()
        if isinstance(stranger, Stranger):
            # If all its replies were lost, it cannot be told from a machine that hears and does not answer.
            self._expect(not (stranger.was_sent_a_stop and on_a_good_line), "a stranger was sent a stop")
        self._watch_for_risk(quiet and bench.view.connected, bench.clock.monotonic() - now)
        self._expect(self.rig.starts == starts, "the machine started though nobody confirmed it")
        self._count_wraps()
        self._judge()
        view = bench.view
        if view.awaits_hand_start and self.rig.state is State.TRIPPED and not self.rig.interlock:
            self.rig.start()  # the operator presses the rig's own button again
        # Nobody can see that two stations' cables are crossed.
        elsewhere = self._swapped and not self._crossed_with
        patient = (self.rig.interlock and self.chance.random() < 0.95) or elsewhere or self._blackout
        if view.connected and not (view.stage.live or view.stray_motion or patient):
            theirs = self._crossed_with and self._crossed_with.rig.starts
            with contextlib.suppress(LinkError, MachineError, StorageError, MotorNotFreeError):
                self._operate(mounting)
            if self._crossed_with:
                self._expect(self._crossed_with.rig.starts == theirs, "another station's machine was started")
            self._expect(self.rig.starts <= starts + 1, "one confirmation started the machine twice")
            self._judge()

    @property
    def _swapped(self):
        return self._socket.device is not self._socket.own

    @property
    def _crossed_with(self):
        if not self._swapped:
            return None
        return next((each for each in self.others if each._socket.own is self._socket.device), None)

    @property
    def _blackout(self):
        return self._of_the_counter in self._socket.deaf_to

    def _mend(self, now):
        self._pass_time(now)
        if self._swapped and now >= self._socket.swap_back_at:
            for each in filter(None, (self._crossed_with, self)):
                each._replug(each._socket.own)
        if self._writable_at and now >= self._writable_at:
            self._writable_at = 0
            self.bench.file._db.execute("PRAGMA query_only = OFF")
        if self._blackout and now >= self._power_at:
            self._socket.deaf_to.remove(self._of_the_counter)
            self._uncounted.on = False
        elif not self._blackout and not self.rig.state.moving:
            self._uncounted.on = False
        if self.rig.specimen and self.rig.specimen.number == self.bench.engine.journal.specimen:
            self._specimen = self.rig.specimen

    def _pass_time(self, now):
        self.bench.device.pass_time(now)

    def _watch_for_risk(self, line_is_good, seconds):
        view = self.bench.view
        for_nobody = not view.stage.live and not (view.identity and view.identity.self_stopping)
        at_risk = line_is_good and self.rig.state is State.RUNNING and (self._uncounted.on or for_nobody)
        self._risk = self._risk + seconds if at_risk else 0
        self._expect(self._risk < _UNWATCHED_SECONDS, "the machine ran unwatched")

    def _replug(self, device):
        self.bench.wire.plugged, self._socket.device = False, device
        self.bench.tap.clear()
        for each in (self, *self.others):
            if each._socket is self._socket:
                each.bench.step()
        self._socket.plug_in_at = self.bench.clock.monotonic() + self.chance.uniform(0, 3)

    def _mishap(self, fault, now):
        """Whether it could happen just now."""
        bench, chance = self.bench, self.chance
        counting = self.rig.state is State.RUNNING and bench.view.cycles > bench.view.progress.done
        counting = counting and self.rig.specimen is self._specimen  # and not a borrower's, which is left to run
        if fault == "meddled file":
            before, self._old_file = self._old_file, bench.file.path.read_bytes()
            meddle(bench.file.path, before, chance)
            with contextlib.suppress(StorageError):
                bench.engine.enter(lambda record: actions.note(record, {"text": "the next write"}))
        elif fault == "unwritable file":
            bench.file._db.execute("PRAGMA query_only = ON")
            self._writable_at = now + chance.choice([3, 20, 70])
        elif self._swapped or self._uncounted.on or self.rig.interlock:
            return False
        elif fault == "borrowed rig":
            bench.crash()
            bench.clock.sleep(chance.choice([0, 5, 60]))
            start_another(self._socket.own, bench, chance)
            bench.clock.sleep(chance.choice([1, 10, 100]))
            bench.wire.plugged = True
            bench.open()
        elif fault == "swapped ports":
            other = bench.another_device()
            start_another(other, bench, chance)
            self._plug_into(other)
        elif fault == "a stranger":
            self._plug_into(Stranger(bench.record.profile))
        elif fault == "crossed cables":
            return self._cross_cables()
        elif not counting or not bench.view.stage.live:
            return False
        elif fault in ("dead sensor", "frozen while away"):
            self._uncounted.on = True
            if fault == "frozen while away":
                bench.wire.plugged = True
                bench.crash_and_reopen(chance.choice([10, 100]))
        else:
            self._socket.deaf_to.append(self._of_the_counter)
            self._power_at = now + chance.uniform(4, 40)
            # A controller that holds a token is its own counter, and stops the machine when it loses power.
            if bench.record.profile.driver == "labstair":
                bench.device.reboot()
            self._uncounted.on = True
        return True

    def _plug_into(self, device):
        self._socket.swap_back_at = self.bench.clock.monotonic() + self.chance.uniform(5, 90)
        self._replug(device)

    def _cross_cables(self):
        """With a station that has the same kind of machine, on a line of its own."""
        alike = (each for each in self.others if each.bench.record.profile == self.bench.record.profile)
        twin = next((each for each in alike if each._socket is not self._socket and not each._swapped), None)
        if twin:
            self._plug_into(twin._socket.own)
            twin._plug_into(self._socket.own)
        return bool(twin)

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
            self._socket.plug_in_at = now + self.chance.choice([1, 5, 30, 300]) * self.chance.random()
        elif fault == "controller reboot":
            self._reboot()
        elif fault == "labstair killed":
            bench.wire.plugged = True
            bench.crash_and_reopen(self.chance.choice([0, 3, 100]))
        elif fault == "stop key":
            bench.engine.ask_stop("the stop key")
        else:
            self._trip("emergency stop" if fault == "emergency stop" else "oil hot")
            self._clear_at = now + self.chance.uniform(0, 10)

    def _reboot(self):
        self.bench.device.reboot()

    def _trip(self, interlock):
        self.rig.interlock = interlock
        self.rig.trip(interlock)

    def _operate(self, mounting):
        bench, view = self.bench, self.bench.view
        self._mend(bench.clock.monotonic())
        if view.stage is not bench.engine.spindle.stage:  # the file is behind
            return
        wait = bool(view.motor and (view.motor.undecided or (mounting and view.motor.free)))
        if view.stage is Stage.WAITING and mounting:
            self._lost = self._uncounted.missed = 0
            bench.start(wait)
        if (
            not view.stage.resumable
            or self.rig.state.moving
            or (wait and view.stage is Stage.PAUSED and view.progress.readied)
        ):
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
        bench.resume(wait)

    @property
    def _may_be_lost(self):
        missed, said = self._uncounted.missed, Cause.COUNT_BEHIND_CLOCK.of()
        ran_on_in_doubt = any(said in each.following for each in self.bench.record.last.doubts[-1:])
        return self._lost + self.resolution + (missed if ran_on_in_doubt else min(missed, _UNSEEN_SECONDS * self._rate))

    def _truth(self, specimen):
        truths = [truth for truth in self.bench.truths if truth.specimen == specimen.number]
        self._expect(len(truths) <= 1, "a specimen ended twice")
        return truths[0] if truths else None

    def _judge(self):
        record = self.bench.record
        if not record.last or self._judged == record.last.number or record.current:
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


def on_a_floor(path, names, seed, faults, kinds=None):
    first = Trial(path, names[0], seed, kinds)
    return first.run(faults, [Trial(path, name, seed, kinds, beside=first) for name in names[1:]])


def _requests_to_the_counter(profile, bench):
    """Which requests go unanswered while it has no power."""
    if profile.driver == "modbus":
        unit = profile.options["counter"]["unit"]
        return lambda request: request.startswith((bytes([unit]), b":%02X" % unit))
    if bench.record.profile.spindles:
        return lambda request: request.startswith(b"N%d" % profile.options["node"])
    return lambda request: True
