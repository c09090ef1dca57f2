"""The frame of an emulator of someone else's protocol.

Such a protocol has no word for which specimen is in the machine, or for the mass that a person hung. So a driver that
has found an emulator at the far end, and only then, sends it lines of labstair's own protocol to stand for that.
"""

from labstair.machine import Job, Profile, Simulation
from labstair_drivers._own._frames import REPLY, REQUEST, Frame, about, frames_in
from labstair_drivers._simulator._rig import Rig
from labstair_drivers._transport import Transport


def tell_emulator(transport: Transport, job: Job, address: int | None = None) -> None:
    """Call it from prepare(), only if the device has said that it is simulated. `address` picks one of several."""
    request = Frame(REQUEST, 0, "MOUNT", about(job) | {"hz": repr(job.frequency), "job": job.token} | _to(address))
    transport.ask(request.encode(), lambda received: next(frames_in(received, REPLY), None))


def emulator_holds(transport: Transport, job: Job, address: int | None = None) -> bool:
    """Whether that is the last job it was told of. It stands for a person's look at the specimen."""
    request = Frame(REQUEST, 1, "LOOK", _to(address))
    reply = transport.ask(request.encode(), lambda received: next(frames_in(received, REPLY), None))
    return reply.fields.get("job") == job.token


def _to(address: int | None) -> dict[str, str]:
    return {} if address is None else {"at": str(address)}


class Emulator:
    """A Device in front of a simulated Rig. A subclass gives `answer`."""

    def __init__(self, profile: Profile, simulation: Simulation) -> None:
        self.rig = Rig(profile, simulation)
        self.simulation = simulation
        self.address: int | None = None  # on a line that it may share
        self._mounted_for = ""

    def answer(self, received: bytes) -> bytes:
        """Take what came down the line (perhaps nothing, perhaps part of a request), and return what goes back."""
        raise NotImplementedError

    def reboot(self) -> None:
        """The controller loses power for a moment."""
        self.rig.lose_power()
        self.rig.count = 0

    def pass_time(self, now: float) -> None:
        self.rig.advance(now)

    def exchange(self, received: bytes) -> bytes:
        self.pass_time(self.simulation.clock())
        return self._obey_or_answer(received)

    def _obey_or_answer(self, received: bytes) -> bytes:
        for frame in frames_in(received, REQUEST):
            if self.address is not None and frame.fields.get("at", str(self.address)) != str(self.address):
                return b""
            if frame.word == "MOUNT":
                self.rig.mount(frame.fields)
                self.rig.frequency = float(frame.fields["hz"])
                self._mounted_for = frame.fields.get("job", "")
            if frame.word in ("MOUNT", "LOOK"):
                return Frame(REPLY, frame.sequence, "OK", {"job": self._mounted_for}).encode()
        return self.answer(received)
