"""The checks of a commissioning, in the order in which each makes the next one safe."""

from collections.abc import Callable, Iterator
from typing import Protocol

from labstair.base import Clock, LabstairError, Text, _, explanation, figure, sentences
from labstair.campaign import stored
from labstair.control.commissioning._dummy import (
    OBEYING_SECONDS,
    DidNotRunError,
    Dummy,
    Reading,
    StopIgnoredError,
    TrialRun,
)
from labstair.control.commissioning._record import Check, CheckResult
from labstair.control.lines import Link
from labstair.machine import Identity, LinkError, MachineError, State
from labstair.machine.host import endings_of

_WINDOW_SECONDS = 4.0  # over which a rate of counting is measured, unless that has too few counts
_FEWEST_STEPS = 50
_STEADY = 0.02
_AHEAD = 0.03  # no motor turns faster than its drive
_PRESET_SECONDS = 3.0
_SILENT_SECONDS = 15.0  # a drive is set to stop after ten
_REPLUG_SECONDS = 60.0
_SWITCH_SECONDS = 60.0
_HELD_SECONDS = 2.0


class Witness(Protocol):
    def tell(self, text: Text) -> None: ...
    def agrees(self, question: Text) -> bool: ...


def _passed(check: Check, text: Text) -> CheckResult:
    return CheckResult(check, "passed", stored(text))


def _failed(check: Check, *texts: Text | None) -> CheckResult:
    return CheckResult(check, "failed", stored(sentences(*texts)))


class Trial:
    """One rig, connected and at rest."""

    def __init__(self, link: Link, identity: Identity, run: TrialRun, operator: Witness, clock: Clock) -> None:
        self._link, self._identity, self._operator, self._clock = link, identity, operator, clock
        self._profile = link.profile
        self._run = run
        self._dummy = Dummy(link, identity, run, clock)
        self._before_the_stop: list[CheckResult] = []  # what a step had found when the machine would not stop

    def findings(self) -> Iterator[CheckResult]:
        """Each check's finding as it is made. Once it is not safe to go on, the rest are not tried."""
        endings = endings_of(self._profile)
        steps: dict[tuple[Check, ...], Callable[[], list[CheckResult]]] = {
            ("count", "stop"): self._count_and_stop,
            ("preset",): self._preset if "preset" in endings else lambda: [_not_fitted("preset")],
            ("cable",): self._cable,
            **({("unloading",): self._unloading} if self._link.can_unload else {}),
            ("break",): self._break if "break" in endings else lambda: [_not_fitted("break")],
        }
        going_on = not self._identity.obstacles
        if not going_on:
            yield _failed("settings", *self._identity.obstacles)
        for checks, step in steps.items():
            found: list[CheckResult] = []
            if going_on:
                found, going_on = self._tried(checks[0], step)
            yield from found
            left = (each for each in checks if each not in [finding.check for finding in found])
            yield from (CheckResult(each, "untried", "") for each in left)

    def _tried(self, check: Check, step: Callable[[], list[CheckResult]]) -> tuple[list[CheckResult], bool]:
        """A step's findings, and whether it is safe to go on."""
        self._before_the_stop = []
        try:
            return step(), True
        except StopIgnoredError as error:
            ignored = _failed("stop" if check == "count" else check, explanation(error))
            return [*self._before_the_stop, ignored], False
        except (DidNotRunError, LinkError, MachineError) as error:
            return [_failed(check, explanation(error))], False

    def _may_run(self, purpose: Text) -> bool:
        moves = _(
            "Is the guard closed, and may the machine run at {frequency} Hz?", frequency=figure(self._run.frequency)
        )
        return self._operator.agrees(sentences(purpose, moves))

    def _count_and_stop(self) -> list[CheckResult]:
        if not self._may_run(_("Next: the count against the clock, and the stop.")):
            raise LabstairError(_("Nothing was run, and no record was made."))
        with self._dummy.running(self._operator.tell):
            self._before_the_stop.append(counted := self._judge_count(*self._steady_window()))
            slowing, at_rest = self._dummy.stop()
        delays = _(
            "It showed the stop after {slowing:.1f} s, and was at rest after {at_rest:.1f} s.",
            slowing=slowing,
            at_rest=at_rest,
        )
        return [counted, _passed("stop", delays)]

    def _steady_window(self) -> tuple[Reading, Reading]:
        """Two readings between which the machine ran at its full speed."""
        first, last_rate = self._dummy.read(), 0.0
        seconds = max(_WINDOW_SECONDS, _FEWEST_STEPS * first.status.resolution / self._dummy.rate)
        window = first, first
        for reading in self._dummy.readings(self._profile.watch.start_seconds + 2 * seconds):
            if not reading.status.state.moving:
                raise DidNotRunError(_("The machine stopped by itself after {cycles:,} cycles.", cycles=reading.cycles))
            if reading.at - first.at >= seconds:
                window, rate = (first, reading), _rate(first, reading)
                if abs(rate - last_rate) <= (_STEADY + _coarseness(*window)) * rate:
                    break
                first, last_rate = reading, rate
        return window

    def _judge_count(self, first: Reading, last: Reading) -> CheckResult:
        counted = _rate(first, last) / self._identity.speed
        asked, reported = self._run.frequency, last.status.frequency
        measured = _(
            "It counted {counted} cycles a second at {asked} Hz.", counted=figure(counted, 3), asked=figure(asked)
        )
        drive = _("The machine reported {reported} Hz.", reported=figure(reported, 3)) if reported else None
        allowed = _coarseness(first, last)
        for expected in filter(None, (reported, asked)):
            if not 1 - self._profile.watch.slip - allowed <= counted / expected <= 1 + _AHEAD + allowed:
                return _failed("count", measured, drive, _why_off(counted / expected))
        return _passed("count", sentences(measured, drive))

    def _preset(self) -> list[CheckResult]:
        preset = max(_FEWEST_STEPS, round(self._dummy.rate * _PRESET_SECONDS))
        if not self._may_run(_("Next: it is to stop by itself at {preset:,} cycles.", preset=preset)):
            return []
        with self._dummy.running(self._operator.tell, preset):
            for reading in self._dummy.readings(self._profile.watch.start_seconds + 2 * preset / self._dummy.rate):
                if reading.cycles >= preset or not reading.status.state.moving:
                    break
            rested, cycles = self._dummy.coming_to_rest(), self._dummy.read().cycles
        if not rested:
            return [_failed("preset", _("It ran on past the preset. Check the wiring of the counter's output."))]
        stopped = _(
            "It stopped by itself at {cycles:,} cycles, for a preset of {preset:,}.", cycles=cycles, preset=preset
        )
        return [_passed("preset", stopped) if cycles >= preset else _failed("preset", stopped, _("That is too early."))]

    def _cable(self) -> list[CheckResult]:
        purpose = _("Next: labstair lets go of the line for {seconds:.0f} s while it runs.", seconds=_SILENT_SECONDS)
        if not self._may_run(purpose):
            return []
        with self._dummy.running(self._operator.tell):
            before = self._dummy.read()
            self._link.close()
            self._operator.tell(_("Pull the cable at the PC now, and put it back."))
            self._clock.sleep(_SILENT_SECONDS)
            self._reconnect()
            after = self._dummy.read()
            ran_on = after.status.state in (State.STARTING, State.RUNNING)
            restarted = not ran_on and any(
                each.status.state is State.RUNNING for each in self._dummy.readings(_HELD_SECONDS)
            )
        return [self._judge_cable(before, after, ran_on, restarted)]

    def _reconnect(self) -> None:
        deadline = self._clock.monotonic() + _REPLUG_SECONDS
        while True:
            try:
                self._link.connect(lambda __: None, stop_if_deaf=False)
            except LinkError:
                if self._clock.monotonic() > deadline:
                    raise
                self._clock.sleep(1)
            else:
                return

    def _judge_cable(self, before: Reading, after: Reading, ran_on: bool, restarted: bool) -> CheckResult:
        if after.cycles < before.cycles or after.status.state is State.IDLE or after.status.token == "":
            return _failed("cable", _("It lost its count or its settings. Opening the port may be restarting it."))
        if restarted:
            return _failed("cable", _("It started again by itself when the line came back. Turn its restart off."))
        if not ran_on:
            return _passed("cable", _("It stopped without the PC, kept its count, and did not start again."))
        if self._identity.self_stopping:
            return _passed("cable", _("It ran on without the PC, and kept its count. It ends the test by itself."))
        return _failed(
            "cable",
            _(
                "It has no stop on bus loss: it still ran after {seconds:.0f} s without the PC. Set its drive to stop "
                "after 10 s of silence.",
                seconds=_SILENT_SECONDS,
            ),
        )

    def _unloading(self) -> list[CheckResult]:
        """Only this run has a mean load, so that no other can leave one on."""
        if not self._may_run(_("Next: a short run in tension, after which the frame ramps to no load.")):
            return []
        try:
            with self._dummy.running(self._operator.tell, in_tension=True):
                pass
            self._link.unload(self._link.stops)
        except BaseException:
            self._operator.tell(_("The dummy may still be under its mean load. Unload it at the panel."))
            raise
        finally:
            self._dummy.stop()
        if self._operator.agrees(_("Does the panel show no load now?")):
            return [_passed("unloading", _("The frame ramped to no load, as its panel showed."))]
        return [_failed("unloading", _("The panel still showed a load. Unload each specimen at the panel."))]

    def _break(self) -> list[CheckResult]:
        if not self._may_run(_("Last: a break. You will be asked to work the break switch, from a safe place.")):
            return []
        with self._dummy.running(self._operator.tell, breaking=True):
            if self._profile.rotating:
                self._operator.tell(_("Open the break switch now, and keep it open."))
            else:
                self._operator.tell(_("Trip the break detector or the travel limit now, at the machine's panel."))
            return [self._judge_break()]

    def _judge_break(self) -> CheckResult:
        stopped_at = None
        for reading in self._dummy.readings(_SWITCH_SECONDS):
            if reading.status.break_switch or reading.status.state is State.BROKEN:
                return self._after_the_signal()
            if not reading.status.state.moving:
                stopped_at = stopped_at or reading.at
            if stopped_at and reading.at - stopped_at > _HELD_SECONDS:
                break
        what = _("The machine stopped, and gave no signal of a break.") if stopped_at else _("No break was signalled.")
        return _failed("break", what, _("The break switch is not wired to the counter, or it was not opened."))

    def _after_the_signal(self) -> CheckResult:
        if self._profile.motor.shared:
            first, *__, last = self._dummy.readings(_HELD_SECONDS)
            if first.cycles != last.cycles:
                return _failed("break", _("The count went on after the break. Wire the switch to inhibit the counter."))
            return _passed("break", _("The break was signalled, and the count stood."))
        if self._dummy.coming_to_rest():
            return _passed("break", _("The break was signalled, and the machine stopped by itself."))
        return _failed(
            "break",
            _(
                "The break was signalled, and the machine ran on for {seconds:.0f} s. The break switch is not wired to "
                "stop it.",
                seconds=OBEYING_SECONDS,
            ),
        )


def _not_fitted(check: Check) -> CheckResult:
    return CheckResult(check, "absent", stored(_("By its profile, this machine has none.")))


def _rate(first: Reading, last: Reading) -> float:
    return (last.cycles - first.cycles) / max(last.at - first.at, 1e-9)


def _coarseness(first: Reading, last: Reading) -> float:
    """The fraction by which the counter's steps, and the moment of a reading, can put a rate off."""
    return first.status.resolution / max(1, last.cycles - first.cycles) + 0.05 / max(last.at - first.at, 1)


def _why_off(ratio: float) -> Text:
    """What most likely makes the count so many times what it should be."""
    if ratio > 1.5 and abs(ratio / round(ratio) - 1) < 0.12:
        return _(
            "The counter gets {pulses} pulses for each turn or cycle, unless the machine runs that much too fast. "
            "Check the sensor, and the profile's scale.",
            pulses=round(ratio),
        )
    if ratio < 1:
        return _(
            "Pulses are missed, or the machine runs too slowly. Check the sensor, the speed and the profile's scale."
        )
    return _("There are too many pulses, or the machine runs too fast. Check the sensor for bounce, and the speed.")
