import math

from labstair.base import LabstairError, figure
from labstair.machine import Identity, Job, MachineError, Profile, State, Status, driver_options
from labstair_drivers._instron._adapter import EMULATOR_MARK, Adapter, InstronOptions
from labstair_drivers._simulator._emulator import emulator_holds, tell_emulator
from labstair_drivers._transport import Transport

LOAD = 2  # the channel
ACTUATOR_OFF, TRAVEL_LIMIT = 1 << 3, 1
FAULTS = {
    TRAVEL_LIMIT: "travel limit",
    2: "amplifier hot",
    3: "emergency stop",
    6: "emergency stop",
    7: "oil hot",
    8: "oil low",
    9: "motor hot",
    10: "pressure high",
    11: "pressure low",
    12: "blocked",
    13: "oil falling",
    14: "manifold pressure low",
}
_AT_REST, _FINISHING = (0, 2, 4, 5), 3  # of the generator; whatever else it says is taken for motion
_ARMING_SECONDS = 1.0
_LEAST_POLL = 0.2
_UNKNOWNS = {
    "amplitude_means": 'set a small amplitude with C203, and see whether the panel shows it as "half" or "full" range',
    "full_scale": "the load cell's full scale in kN, as the panel shows it",
    "limits_set": "true, once the frame's own load and travel limits are set and tried",
    "travel_limit_is_break": "true if only a broken specimen can reach the travel limit, else false",
}


class InstronDriver:
    """It reads no peaks, since no document gives the queries, and samples of the moving load would alias."""

    def __init__(self, profile: Profile, port: str) -> None:
        self._options = driver_options(profile, InstronOptions)
        if profile.line.poll < _LEAST_POLL or profile.rotating or profile.load.set_by != "machine":
            raise LabstairError(
                f"Profile {profile.name}: an Instron is a servo-hydraulic frame that sets its own load, and "
                f"`line.poll` must be {_LEAST_POLL} s or more. Correct `kind`, `load.set_by` or `line.poll`."
            )
        self._profile = profile
        self._transport = Transport(profile, port, gap=0.005)
        self._frame = Adapter(self._transport, self._options)
        self._simulated = False

    def check(self) -> None:
        for obstacle in self._unsettled():
            raise MachineError(obstacle)

    def connect(self) -> Identity:
        version = self._frame.connect()
        self._simulated = EMULATOR_MARK in version
        return Identity(
            model=f"Instron through {version}",
            simulated=self._simulated,
            speed=float(version.partition(EMULATOR_MARK)[2]) if self._simulated else 1.0,
            self_stopping=True,
            obstacles=(*self._unsettled(), *self._unready()),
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
        return Status(state=state, cycles=quarters // 4, token=None if ours else "", reason=reason, fault=idling)

    def prepare(self, job: Job) -> None:
        frame = self._frame
        for obstacle in (*self._unsettled(), *self._unready()):
            raise MachineError(obstacle)
        if self._simulated:
            tell_emulator(self._transport, job)
        if trouble := _trouble(int(frame.query("Q22"))):
            raise MachineError(f"The frame is not ready: {trouble}. Clear that at its panel.")
        scale = self._full_scale()
        if job.amplitude + abs(job.mean) > scale:
            raise MachineError("The peak load is beyond the load cell's full scale. Correct `limits.max_load`.")
        amplitude = job.amplitude / scale * (2 if self._options.amplitude_means == "full" else 1)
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
            raise MachineError("The count detector did not arm at zero. Reset the count at the panel.")

    def start(self, job: Job) -> None:
        # Going to the mean load is motion, so it is here and not in prepare().
        self._set(f"2,{LOAD}", 3)
        self._set(f"4,{LOAD}", job.mean / self._full_scale())
        self._set(f"86,{LOAD}", self._options.ramp_seconds)
        self._frame.command("C1,1")
        for _ in range(3):
            self._transport.pause(self._options.ramp_seconds * (0.01 if self._simulated else 1.1))
            if self._frame.query("Q1") == 0:
                self._frame.command(f"C2,{LOAD},0")
                self._frame.command("C200,1")
                return
        raise MachineError("The ramp to the mean load did not finish. Check the frame.")

    def stop(self) -> None:
        self._frame.command("C200,4", "C1,0", f"C2,{LOAD},3", urgent=True)

    def close(self) -> None:
        self._transport.close()

    def emulator_holds(self, job: Job) -> bool:
        return emulator_holds(self._transport, job)

    @property
    def _travel_limit_is_break(self) -> bool:
        stated = self._options.travel_limit_is_break
        return self._simulated if stated is None else stated

    def _full_scale(self) -> float:
        """N. Read twice, because no reply has a checksum and every load is a fraction of this."""
        first, second = (self._frame.query(f"Q308,{LOAD}") for _ in range(2))
        stated = self._options.full_scale
        if first != second or first <= 0 or (stated and not math.isclose(first, 1000 * stated, rel_tol=0.01)):
            raise MachineError(
                f"The frame gives its full scale as {figure(first)} N, and the profile as {figure(stated or 0)} kN. "
                "Check which load cell is fitted, and `options.full_scale`."
            )
        return first

    def _set(self, setting: str, value: float) -> None:
        self._frame.command(f"C{setting}," + (str(value) if isinstance(value, int) else f"{value:.7f}"))
        held = self._frame.query(f"Q{setting}")
        if not (held == value if isinstance(value, int) else math.isclose(held, value, rel_tol=1e-3, abs_tol=5e-5)):
            raise MachineError(
                f"The frame answers Q{setting} with {held:g} after being sent {value:g}. Check its limits at the panel."
            )

    def _unsettled(self) -> list[str]:
        unset = [key for key in _UNKNOWNS if getattr(self._options, key) is None]
        unset += [] if self._options.limits_set else ["limits_set"]
        if not unset or self._profile.simulated:  # a dry run moves no frame
            return []
        asks = "; ".join(f"`options.{key}`: {_UNKNOWNS[key]}" for key in unset)
        return [f"Profile {self._profile.name} will not start a frame until its owner has settled, in a copy, {asks}."]

    def _unready(self) -> list[str]:
        # Never switched from here: load control with no specimen gripped sends the actuator to its end.
        if self._frame.query("Q300") != LOAD:
            return ["The frame is not in load control. Grip the specimen, then change to load control at its panel."]
        return []


def _trouble(frame: int) -> str:
    fault = frame >> 9 & 15
    if fault not in (0, 15):
        return FAULTS.get(fault, f"status {fault}")
    return "the actuator is off" if frame & ACTUATOR_OFF else ""
