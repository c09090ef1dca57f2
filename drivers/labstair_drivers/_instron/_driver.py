import math
from collections.abc import Callable

from labstair.base import Command, English, Hint, LabstairError, Text, _, figure, labelled, sentences
from labstair.machine import Identity, Job, MachineError, Profile, State, Status, driver_options
from labstair.machine.host import NoAnswerError
from labstair_drivers._instron._adapter import EMULATOR_MARK, Adapter, InstronOptions
from labstair_drivers._simulator._emulator import emulator_holds, tell_emulator
from labstair_drivers._transport import Transport

LOAD = 2  # the channel
ACTUATOR_OFF, TRAVEL_LIMIT = 1 << 3, 1
FAULTS = {
    TRAVEL_LIMIT: _("The travel limit is reached."),
    2: _("The amplifier is hot."),
    3: _("The emergency stop is pressed."),
    6: _("The emergency stop is pressed."),
    7: _("The oil is hot."),
    8: _("The oil is low."),
    9: _("The motor is hot."),
    10: _("The pressure is high."),
    11: _("The pressure is low."),
    12: _("The frame reports a blockage."),
    13: _("The oil is falling."),
    14: _("The manifold pressure is low."),
}
_AT_REST, _FINISHING = (0, 2, 4, 5), 3  # of the generator; whatever else it says is taken for motion
_RAMP_STOPPED, _RAMP_HOLDING = 0, 2
_ARMING_SECONDS = 1.0
_LEAST_POLL = 0.2
_UNKNOWNS = {
    "amplitude_means": _(
        'Set a small amplitude with C203, and see whether the panel shows it as "half" or "full" range.'
    ),
    "full_scale": _("Give the load cell's full scale in kN, as the panel shows it."),
    "limits_set": _("Make it true, once the frame's own load and travel limits are set and tried."),
    "travel_limit_is_break": _("Make it true if only a broken specimen can reach the travel limit, and else false."),
}


class InstronDriver:
    """The driver of an Instron frame. It reads its settings, and no peaks: no document gives those queries."""

    def __init__(self, profile: Profile, port: str) -> None:
        self._options = driver_options(profile, InstronOptions)
        if profile.line.poll < _LEAST_POLL or profile.rotating or profile.load.set_by != "machine":
            raise LabstairError(
                _(
                    "Profile {name}: an Instron is a servo-hydraulic frame that sets its own load, and `line.poll` "
                    "must be {least_poll} s or more. Correct `kind`, `load.set_by` or `line.poll`.",
                    name=profile.name,
                    least_poll=_LEAST_POLL,
                )
            )
        self._profile = profile
        self._transport = Transport(profile, port, gap=0.005)
        self._frame = Adapter(self._transport, self._options)
        self._simulated = False

    def check(self) -> None:
        for obstacle in self._unsettled():
            raise MachineError(obstacle)

    def scales(self) -> dict[str, tuple[str, float]]:
        return {"amplitude_means": ("amplitude", self._half_of_what_is_sent)}

    @property
    def _half_of_what_is_sent(self) -> float:
        """The amplitude, for each unit that the frame is sent."""
        return 0.5 if self._options.amplitude_means == "full" else 1.0

    def connect(self) -> Identity:
        version = self._frame.connect()
        self._simulated = EMULATOR_MARK in version
        return Identity(
            model=f"Instron through {version}",  # data
            simulated=self._simulated,
            speed=float(version.partition(EMULATOR_MARK)[2]) if self._simulated else 1.0,
            self_stopping=True,
            obstacles=tuple(map(English, (*self._unsettled(), *self._unready()))),
        )

    def status(self, job: Job | None) -> Status:
        # The count last: once the generator has stopped, the count read after it is final.
        frame, generator, detector, preset, quarters = (
            int(self._frame.query(query)) for query in ("Q22", "Q200", "Q212", "Q209", "Q210")
        )
        fault, reason = frame >> 9 & 15, _trouble(frame)
        broken = fault == TRAVEL_LIMIT and self._travel_limit_is_break
        if generator not in _AT_REST:
            state = State.STOPPING if generator == _FINISHING else State.RUNNING
        elif reason:
            state = State.BROKEN if broken else State.TRIPPED
        else:
            state = State.REACHED if detector == 4 else State.STOPPED
        ours = not job or preset == 4 * job.preset
        # The generator can go on counting with the hydraulics off.
        idling = reason if state is State.RUNNING else ""
        altered = self._altered(job, state) if job and ours and quarters else ""
        return Status(
            state=state, cycles=quarters // 4, token=None if ours else "", reason=reason, fault=idling, altered=altered
        )

    def _altered(self, job: Job, state: State) -> str:
        """How the settings differ from the job's. A frame at rest may rightly have gone into position control."""
        frame = self._frame
        if state is State.RUNNING and frame.query("Q300") != LOAD:
            return English(_("The frame was cycling while it was not in load control."))
        scale = 1000 * (self._options.full_scale or 0) or frame.query(f"Q308,{LOAD}")
        amplitude = frame.query(f"Q203,{LOAD}") * scale * self._half_of_what_is_sent
        if abs(amplitude / job.amplitude - 1) > self._profile.watch.load:
            held, sent = (figure(each / 1000, 4) for each in (amplitude, job.amplitude))
            return English(_("The frame's amplitude was changed from {sent} to {held} kN.", sent=sent, held=held))
        return ""

    def prepare(self, job: Job) -> None:
        frame = self._frame
        for obstacle in (*self._unsettled(), *self._unready()):
            raise MachineError(obstacle)
        if self._simulated:
            tell_emulator(self._transport, job)
        if trouble := _trouble(int(frame.query("Q22"))):
            raise MachineError(sentences(_("The frame is not ready."), trouble), Hint(_("Clear that at its panel.")))
        scale = self._full_scale()
        if job.amplitude + abs(job.mean) > scale:
            raise MachineError(_("The peak load is beyond the load cell's full scale. Correct `limits.max_load`."))
        amplitude = job.amplitude / scale / self._half_of_what_is_sent
        frame.command(f"C2,{LOAD},0")
        frame.command("C200,0")
        self._set(f"201,{LOAD}", 0)
        self._set(f"202,{LOAD}", job.frequency)
        self._set(f"203,{LOAD}", amplitude)
        self._set("209", 4 * job.preset)
        for command in ("C212,0", "C213,3", "C214,0", "C212,2"):
            frame.command(command)
        self._transport.pause(_ARMING_SECONDS)
        if frame.query("Q212") != 2 or frame.query("Q210"):
            raise MachineError(_("The count detector did not arm at zero. Reset the count at the panel."))

    def start(self, job: Job) -> None:
        # Going to the mean load is motion, so it is here and not in prepare().
        self._ramp_to(job.mean)
        self._frame.command(f"C2,{LOAD},0")
        self._frame.command("C200,1")

    def unload(self) -> None:
        """Ramp the load to zero. The frame stays in load control, with the specimen gripped."""
        if trouble := _trouble(int(self._frame.query("Q22"))):
            raise MachineError(sentences(_("The frame is not ready."), trouble), Hint(_("Unload it at its panel.")))
        if self._unready():
            raise MachineError(_("The frame is no longer in load control. Unload it at its panel."))
        self._frame.command("C200,0")  # the generator may be holding a part of its last cycle
        self._ramp_to(0)

    def _ramp_to(self, load: float) -> None:
        frame, target = self._frame, load / self._full_scale()
        self._set(f"2,{LOAD}", 3)
        self._set(f"4,{LOAD}", target)
        self._set(f"86,{LOAD}", self._options.ramp_seconds)
        frame.command("C1,1")
        for __ in range(3):
            self._transport.pause(self._options.ramp_seconds * (0.01 if self._simulated else 1.1))
            ramp = frame.query("Q1")
            if ramp == _RAMP_STOPPED:
                return
            if ramp == _RAMP_HOLDING and self._has_reached(target):
                frame.command("C1,0")
                return
        raise MachineError(_("The ramp to {load} kN did not finish. Check the frame.", load=figure(load / 1000, 4)))

    def _has_reached(self, target: float) -> bool:
        """A finished ramp may read as holding, and so does one that a person holds half way."""
        try:
            feedback = self._frame.query(f"Q134,{LOAD},0")
        except NoAnswerError:
            feedback = 0
        # A load cell never reads exactly zero: that is a reading which has dropped out, and says nothing.
        return not feedback or math.isclose(feedback, target, rel_tol=0.05, abs_tol=0.002)

    def stop(self) -> None:
        self._frame.command("C200,4", "C1,0", f"C2,{LOAD},3", urgent=True)

    def settle(self, agrees: Callable[[Text], bool], amplitude: float) -> dict[str, object]:
        """The options that no document gives, from what the frame's owner sees at its panel. Nothing moves."""
        scale = self._reported_scale()
        kilonewtons = figure(scale / 1000, 6)
        if not agrees(_("The frame gives its load cell's full scale as {scale} kN. Is that right?", scale=kilonewtons)):
            raise MachineError(_("Every load is sent as a part of the full scale. Check the load cell's set-up."))
        self._set(f"203,{LOAD}", amplitude / scale)
        means = next((word for word, part in (("half", 1), ("full", 0.5)) if agrees(_is_shown(part * amplitude))), None)
        if not means:
            raise MachineError(
                _("The panel shows another amplitude than was sent, so this driver cannot set the load.")
            )
        if not agrees(_("Are the frame's own load and travel limits set, and have you seen them trip?")):
            raise MachineError(_("Only those limits guard the frame if the PC fails. Set them and try them first."))
        is_break = agrees(_("Is the travel limit set so that only a broken specimen can reach it?"))
        return {
            "amplitude_means": means,
            "full_scale": float(kilonewtons),
            "limits_set": True,
            "travel_limit_is_break": is_break,
        }

    def ends_at(self) -> tuple[str, ...]:
        return ("preset",) if self._options.travel_limit_is_break is False else ("preset", "break")

    def _reported_scale(self) -> float:
        """N. Read twice, because no reply has a checksum and every load is a fraction of this."""
        first, second = (self._frame.query(f"Q308,{LOAD}") for __ in range(2))
        if first != second or first <= 0:
            raise MachineError(_("The frame gives no steady full scale. Check the GPIB cable and the load cell."))
        return first

    def close(self) -> None:
        self._transport.close()

    def emulator_holds(self, job: Job) -> bool:
        return emulator_holds(self._transport, job)

    @property
    def _travel_limit_is_break(self) -> bool:
        stated = self._options.travel_limit_is_break
        return self._simulated if stated is None else stated

    def _full_scale(self) -> float:
        reported, stated = self._reported_scale(), self._options.full_scale
        if stated and not math.isclose(reported, 1000 * stated, rel_tol=0.01):
            raise MachineError(
                _(
                    "The frame gives its full scale as {first} N, and the profile as {stated} kN. Check which load "
                    "cell is fitted, and `options.full_scale`.",
                    first=figure(reported),
                    stated=figure(stated),
                )
            )
        return reported

    def _set(self, setting: str, value: float) -> None:
        self._frame.command(f"C{setting}," + (str(value) if isinstance(value, int) else f"{value:.7f}"))
        held = self._frame.query(f"Q{setting}")
        if not (held == value if isinstance(value, int) else math.isclose(held, value, rel_tol=1e-3, abs_tol=5e-5)):
            raise MachineError(
                _(
                    "The frame answers Q{setting} with {held:g} after being sent {value:g}. Check its limits at the "
                    "panel.",
                    setting=setting,
                    held=held,
                    value=value,
                )
            )

    def _unsettled(self) -> list[Text]:
        unset = [key for key in _UNKNOWNS if getattr(self._options, key) is None]
        unset += [] if self._options.limits_set else ["limits_set"]
        if not unset or self._profile.simulated:  # a dry run moves no frame
            return []
        asks = (labelled(f"`options.{key}`", _UNKNOWNS[key]) for key in unset)
        unsettled = _(
            "Profile {name} will not start a frame until its owner has settled these in a copy of it.",
            name=self._profile.name,
        )
        commission = Command("commission", "--profile", "PROFILE", "--port", "PORT")
        return [sentences(unsettled, *asks, Hint(_("This asks for them, and writes that copy."), commission))]

    def _unready(self) -> list[Text]:
        # Never switched from here: load control with no specimen gripped sends the actuator to its end.
        if self._frame.query("Q300") != LOAD:
            return [_("The frame is not in load control. Grip the specimen, then change to load control at its panel.")]
        return []


def _is_shown(amplitude: float) -> Text:
    return _(
        "labstair has set an amplitude, and nothing moves. Does the panel show ±{half} kN, or {full} kN from peak to "
        "peak?",
        half=figure(amplitude / 1000, 4),
        full=figure(amplitude / 500, 4),
    )


def _trouble(frame: int) -> str:
    """What the frame's status word says is wrong, as a Status gives it; empty if nothing is."""
    fault = frame >> 9 & 15
    if fault not in (0, 15):
        return English(FAULTS.get(fault, _("The frame reports status {fault}.", fault=fault)))
    return English(_("The actuator is off.")) if frame & ACTUATOR_OFF else ""
