import math
from collections.abc import Iterator, Mapping

from labstair.base import _, figure, sentences
from labstair.machine import Identity, Job, LinkError, MachineError, Profile, State, Status
from labstair_drivers._own._frames import REPLY, REQUEST, VERSION, Frame, about, frames_in
from labstair_drivers._transport import Transport, usual_lines

_REFUSALS = {
    "moving": _("It is moving. Stop it first."),
    "limit": _("A setting is outside its own limits. Check the profile's limits against the machine."),
    "job": _("It no longer holds this job. Resume to set it up again."),
    "tripped": _("An interlock is open. Clear it at the machine, then resume."),
    "broken": _("Its break switch is open. Check the specimen and the switch."),
}
# Opening the port resets an Arduino, which then takes about two seconds to answer.
_BOOT_SECONDS = 3.0


class OwnDriver:
    """The PC's end of labstair's own protocol."""

    def __init__(self, profile: Profile, port: str) -> None:
        self._transport = Transport(profile, port, numbered=True)
        self._profile = profile

    def connect(self) -> Identity:
        self._transport.open()
        fields = self._ask("ID", tries=max(3, math.ceil(_BOOT_SECONDS / self._profile.line.timeout)))
        if fields.get("protocol") != str(VERSION):
            raise MachineError(
                _(
                    "The machine speaks version {theirs} of the protocol and labstair version {ours}. Update "
                    "whichever is older.",
                    theirs=fields.get("protocol"),
                    ours=VERSION,
                )
            )
        if fields.get("kind") != self._profile.kind:
            raise MachineError(
                _(
                    "The machine on {port} is {found}, but profile {name} is {kind}. Check the port.",
                    port=self._transport.name,
                    found=fields.get("kind"),
                    name=self._profile.name,
                    kind=self._profile.kind,
                )
            )
        return Identity(
            model=fields.get("model", ""),
            serial=fields.get("serial", ""),
            simulated=fields.get("sim") == "1",
            self_stopping=True,
            speed=_reading(fields, "speed") or 1.0,
        )

    def status(self, job: Job | None) -> Status:
        fields = self._ask("STATUS")
        try:
            return Status(
                state=State(fields["state"]),
                cycles=int(fields["count"]),
                token=fields["job"],
                frequency=_reading(fields, "hz"),
                load_max=_reading(fields, "fmax"),
                load_min=_reading(fields, "fmin"),
                displacement_max=_reading(fields, "xmax"),
                displacement_min=_reading(fields, "xmin"),
                crack=_reading(fields, "crack"),
                reason=fields.get("why", "").replace("-", " "),
            )
        except (KeyError, ValueError) as error:
            raise LinkError(
                _("The machine's status does not follow the protocol ({error}). Check its firmware.", error=str(error))
            ) from None

    def prepare(self, job: Job) -> None:
        settings = {"preset": str(job.preset), "hz": figure(job.frequency, 7)}
        if self._profile.load.set_by == "machine":
            settings |= {"amp": figure(job.amplitude, 7), "mean": figure(job.mean, 7)}
        self._ask("SET", {"job": job.token} | settings | about(job))
        held = self._ask("GET")
        wrong = [key for key, value in settings.items() if not _same(key, value, held.get(key, ""))]
        if wrong or held.get("job") != job.token:
            key = wrong[0] if wrong else "job"
            raise MachineError(
                _(
                    "The machine holds {key}={held} after being sent {sent}. It was not started. Check its limits and "
                    "firmware.",
                    key=key,
                    held=held.get(key, "?"),
                    sent=settings.get(key, job.token),
                )
            )

    def start(self, job: Job) -> None:
        # Sent once: a repeat could still be on its way when the operator has already asked for a stop.
        self._ask("START", {"job": job.token}, tries=1)

    def stop(self) -> None:
        self._ask("STOP")

    def close(self) -> None:
        self._transport.close()

    def other_lines(self) -> Iterator[Profile]:
        return usual_lines(self._profile, (115200, 9600, 57600, 38400, 19200), ("8N1",))

    def _ask(self, word: str, fields: Mapping[str, str] | None = None, tries: int = 3) -> Mapping[str, str]:
        sequence = self._transport.next_number()
        reply = self._transport.ask(
            Frame(REQUEST, sequence, word, fields or {}).encode(),
            lambda received: next((f for f in frames_in(received, REPLY) if f.sequence == sequence), None),
            tries=tries,
        )
        if reply.word != "OK":
            why = reply.fields.get("why", "")
            raise MachineError(
                sentences(
                    _("The machine refused {word}.", word=word),
                    _REFUSALS.get(why, _("It says '{why}'. Check its firmware.", why=why)),
                )
            )
        return reply.fields


def _reading(fields: Mapping[str, str], key: str) -> float | None:
    try:
        value = float(fields.get(key, "nan"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def _same(key: str, sent: str, held: str) -> bool:
    try:
        # A small controller keeps settings in single precision; a count it must keep exactly.
        return math.isclose(float(sent), float(held), rel_tol=0 if key == "preset" else 1e-5)
    except ValueError:
        return False
