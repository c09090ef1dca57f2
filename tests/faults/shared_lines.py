"""The fault campaign's rigs whose four spindles share one line, and perhaps one motor."""

import random

from labstair.base import locate
from labstair.control import Stage
from labstair.machine import Material, State
from tests.faults.mishaps import Socket
from tests.faults.saboteur import Saboteur
from tests.faults.trial import Trial
from tests.support import spindles

_RUNOUT = 2_000_000
# Each is a shipped profile, and what is added to it.
SHARED_LINES = {
    "one motor": ("modbus-four-spindles", ""),
    "four drives": (
        "modbus-paxi",
        "".join(f"[[spindles]]\ndrive.unit = {2 * n + 1}\ncounter.unit = {2 * n + 2}\n" for n in range(4)),
    ),
    "four nodes": ("cub5-rotating", "".join(f"[[spindles]]\nnode = {n + 1}\n" for n in range(4))),
}


def profile_of(rig, folder):
    name, more = SHARED_LINES[rig]
    path = folder / f"{rig.replace(' ', '-')}.toml"
    path.write_text(f"{locate('machines', name).read_text()}\n{more}")
    return str(path)


class SpindleTrial(Trial):
    def __init__(self, bench, chance, kinds):
        self._begin(bench, chance, kinds)

    def _pass_time(self, now):
        self._socket.own.exchange(b"")


class SharedMotorTrial(SpindleTrial):
    """The emulator turns only the spindles that were set up, and a real motor would turn them all."""

    _idle_for = 0.0

    @property
    def _motor(self):
        return self._socket.own.motor

    def _round(self, mounting=True):
        if self.bench.clock.monotonic() >= max(each._clear_at for each in (self, *self.others)):
            self._motor.interlock = ""
        super()._round(mounting)

    def _reboot(self):
        self._socket.own.reboot()

    def _trip(self, interlock):
        self._motor.interlock = self.rig.interlock = interlock
        self._motor.trip(interlock)

    def _watch_for_risk(self, line_is_good, seconds):
        super()._watch_for_risk(line_is_good, seconds)
        stages = [each.bench.engine.spindle.stage for each in (self, *self.others)]
        unwanted = any(each.resumable for each in stages) or not any(each.live for each in stages)
        turning = line_is_good and unwanted and self._motor.state is State.RUNNING
        self._idle_for = self._idle_for + seconds * len(stages) if turning else 0
        self._expect(self._idle_for < 20, "the motor turned for nobody, or under a specimen that was not running")

    def _operate(self, mounting):
        view, starts = self.bench.view, self._motor.starts
        if view.turns_for_others:
            if view.stage is Stage.WAITING and mounting and self.chance.random() < 0.1:
                self.bench.engine.ask_stop("to change a specimen")
            return
        if not self._motor.state.moving:
            super()._operate(mounting)
        for each in (self, *self.others) if self._motor.starts > starts else ():
            spindle = each.bench.engine.spindle
            each._expect(
                spindle.stage.live or not spindle.journal.record.current, "the motor started, and it was not set up"
            )
            each._check_count_at_a_start()

    def _check_count_at_a_start(self):
        """A specimen that is started from another station must go on from the count that it has had."""
        current, specimen = self.bench.engine.journal.record.current, self.rig.specimen
        if current and specimen and specimen.number == current.number and not self._truth(current):
            lost = specimen.cycles - self.rig.count - self.bench.engine.journal.progress.done
            self._expect(0 <= lost < self._may_be_lost, f"{lost} cycles were lost in a pause")


def on_one_line(path, rig, seed, faults, kinds=None):
    chance = random.Random(f"{rig}/{seed}")
    benches = spindles(
        path,
        profile_of(rig, path.parent),
        speed=_RUNOUT / 40 / 50,
        between=lambda device, clock: Saboteur(Socket(device), clock, chance),
        metal=Material(name="trial", strength=296, scatter=15, knee=0.45 * _RUNOUT),
        runout=_RUNOUT,
        specimens=500,
    )
    kind = SharedMotorTrial if benches[0].record.profile.motor.shared else SpindleTrial
    first, *others = (kind(each, chance, kinds) for each in benches)
    return first.run(faults, others)
