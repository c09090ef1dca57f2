import math
import re

from labstair.base import English, LabstairError, _, figure
from labstair.machine import Identity, Job, MachineError, Profile, State, Status, driver_options
from labstair_drivers._simulator._emulator import emulator_holds, tell_emulator
from labstair_drivers._text_line._options import EMULATOR_MARK, TextLineOptions, fields_of, filled, pattern_of
from labstair_drivers._transport import Transport

_BOOT_SECONDS = 3.0
_SPEED = re.compile(re.escape(EMULATOR_MARK) + rb"([0-9.e+]+)\n")


class TextLineDriver:
    """The driver of a home-built rig. It sends only what the profile gives, since any byte may be a command."""

    def __init__(self, profile: Profile, port: str) -> None:
        self._options = options = driver_options(profile, TextLineOptions)
        sent = {name for line in options.prepare for name in fields_of(line)}
        if profile.load.set_by == "machine" and "amplitude" not in sent:
            raise LabstairError(
                _(
                    "Profile {name}: nothing sets the load. Send <amplitude> in `options.prepare`, or make "
                    '`load.set_by` "operator".',
                    name=profile.name,
                )
            )
        self._sent = sent
        self._profile = profile
        self._transport = Transport(profile, port)
        pattern = pattern_of(options.status)
        if options.status.startswith("<"):
            # With no text before its first field, only the end of the line before shows that a line is whole.
            ending = pattern_of(options.status.rpartition(">")[2])
            pattern = f"(?:{ending}|\n{'|^' if options.poll else ''})[\r\n]*{pattern}"
        self._line = re.compile(pattern.encode())
        self._states = {word: state for state, words in options.states.items() for word in words}
        self._speed: float | None = None

    def quantities(self) -> tuple[str, ...]:
        return ("force", "mean") if "mean" in self._sent else ("force",)

    def sets_frequency(self) -> bool:
        return not {"hz", "rpm"}.isdisjoint(self._sent)

    def ends_at(self) -> tuple[str, ...]:
        has = {"preset": self._options.stops_itself, "break": bool(self._options.states.get(State.BROKEN))}
        return tuple(ending for ending, there in has.items() if there)

    def scales(self) -> dict[str, tuple[str, float]]:
        return {"force_unit": ("load", self._options.force_unit)}

    def connect(self) -> Identity:
        self._transport.open()
        self._speed = None
        self._fields(tries=max(3, math.ceil(_BOOT_SECONDS / self._profile.line.timeout)))
        bits = self._options.count_bits
        return Identity(
            model=self._profile.name,
            simulated=self._speed is not None,
            speed=self._speed or 1.0,
            self_stopping=self._options.stops_itself,
            count_wraps_at=2**bits if bits else None,
        )

    def status(self, job: Job | None) -> Status:
        fields = self._fields()
        numbers = {name: float(value) for name, value in fields.items() if name != "state"}
        loads = {name: numbers[name] * self._options.force_unit for name in ("load_max", "load_min") if name in numbers}
        count, bits = int(fields["count"]), self._options.count_bits
        ours = not job or numbers.get("set_preset", job.preset) == job.preset
        state = self._states[fields["state"]]
        return Status(
            state=state,
            cycles=count % 2**bits if bits else count,  # a signed count goes negative half way round
            token=None if ours else "",
            frequency=numbers["rpm"] / 60 if "rpm" in numbers else numbers.get("hz"),
            load_max=loads.get("load_max"),
            load_min=loads.get("load_min"),
            displacement_max=numbers.get("displacement_max"),
            displacement_min=numbers.get("displacement_min"),
            reason=English(_("The rig says {state}.", state=fields["state"])) if state is State.TRIPPED else "",
            mark=int(numbers["set_mark"]) if "set_mark" in numbers else None,
        )

    def prepare(self, job: Job) -> None:
        if self._profile.load.set_by == "machine" and job.mean and "mean" not in self._sent:
            raise MachineError(
                _("The profile cannot set a mean load. Send <mean> in `options.prepare`, or test at R = -1.")
            )
        if self._speed:
            tell_emulator(self._transport, job)
        unit = self._options.force_unit
        settings = {"preset": job.preset, "hz": job.frequency, "rpm": 60 * job.frequency}
        settings |= {"amplitude": job.amplitude / unit, "mean": job.mean / unit, "mark": job.mark}
        for line in self._options.prepare:
            self._transport.send(filled(line, {name: figure(value, 6) for name, value in settings.items()}))
            self._transport.pause(self._options.command_seconds)
        held = self._fields()
        for name in sorted(self._sent):
            if not math.isclose(
                float(held[f"set_{name}"]), settings[name], rel_tol=0 if name in ("preset", "mark") else 0.002
            ):
                raise MachineError(
                    _(
                        "The rig holds {name} {held} after being sent {sent}. Check its limits and `options.prepare`.",
                        name=name,
                        held=held["set_" + name],
                        sent=figure(settings[name], 6),
                    )
                )
        if int(held["count"]) or self._states[held["state"]] not in (State.READY, State.STOPPED):
            raise MachineError(
                _(
                    "The rig is not ready: it says {state} with a count of {count}. Check its switches.",
                    state=held["state"],
                    count=held["count"],
                )
            )

    def start(self, job: Job) -> None:
        self._transport.send(self._options.start.encode())
        self._transport.pause(self._options.command_seconds)

    def stop(self) -> None:
        self._transport.send(self._options.stop.encode())
        self._transport.pause(self._options.command_seconds)

    def close(self) -> None:
        self._transport.close()

    def emulator_holds(self, job: Job) -> bool:
        return emulator_holds(self._transport, job)

    def _fields(self, tries: int = 3) -> dict[str, str]:
        poll = self._options.poll.encode()

        def find(received: bytes) -> dict[str, str] | None:
            received = received.replace(b"\0", b"").removeprefix(poll)
            for line in reversed(list(self._line.finditer(received))):
                fields = {name: value.decode() for name, value in line.groupdict().items()}
                if fields["state"] in self._states:
                    if mark := _SPEED.search(received):
                        self._speed = float(mark[1])
                    return fields
            return None

        return self._transport.ask(poll, find, tries=tries)
