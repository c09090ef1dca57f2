import contextlib
import threading
from collections.abc import Iterator
from pathlib import Path

from labstair.base import Hint, Setting, _, printable
from labstair.campaign import Record
from labstair.machine import Driver, Identity, Job, LinkError, MachineError, Status
from labstair.machine.host import SCHEME, PortClaim, Preempted, adapter_at, giving_way_to, make_driver, port_of


class Link:
    """The driver, shared by the engine's thread and the stop key's."""

    def __init__(self, record: Record, port: str, adapter: str = "", other_machine: bool = False) -> None:
        """With `adapter`, the port is wherever the USB adapter of that serial number turns up."""
        if record.profile.follows_files and port and not port.startswith(SCHEME):
            port = str(Path(port).absolute())  # the next run may begin in another folder
        self.port = port
        self.adapter = adapter
        self.place = record.connection.place if record.connection else ""
        self.identity: Identity | None = None  # of the machine last connected
        self.up = False
        self.stops = 0  # how often one has been asked for; a confirmation given before the last is void
        self.stop_due = False
        self.station = record.station
        self.profile = record.profile
        self._driver = make_driver(record.profile, port)
        self._other_machine = other_machine  # the operator says that the first to answer is the right one
        # This campaign's machine has answered here, and nothing else has since.
        self._known = bool(record.connection and record.connection.port == port)
        self._claim = PortClaim()
        self._lock = threading.RLock()
        self._stop_waiting = threading.Event()

    @property
    def manual(self) -> bool:
        return bool(self.identity and self.identity.manual)

    @property
    def runs_alone(self) -> bool:
        # The built-in simulator ends with this process.
        return bool(self.identity and self.identity.self_stopping) and not self.port.startswith(SCHEME)

    def connect(self, serial: str, stop_if_deaf: bool) -> Identity:
        """Connect, and only to the machine of that `serial` number if one is given.

        `stop_if_deaf`: a machine that gives no good answer may still hear, so send it a stop all the same.
        """
        with self._lock:
            self.close()
            adapter, place = self._find_port()
            self._known &= self.place in ("", place)
            try:
                identity = self._driver.connect()
                self._check(identity, serial)
            except (LinkError, MachineError) as error:
                # What refuses a plain question may be a stranger, and one drive's stop is another's run.
                self._known &= isinstance(error, LinkError)
                if stop_if_deaf and self._known:
                    with contextlib.suppress(LinkError, MachineError):
                        self._driver.stop()
                self._driver.close()
                raise
            self.adapter, self.place = self.adapter or adapter, place
            self.identity, self.up, self._known, self._other_machine = identity, True, True, False
            return identity

    def _find_port(self) -> tuple[str, str]:
        if self.profile.by_hand or self.port.startswith(SCHEME):
            return "", SCHEME
        if self.profile.follows_files:  # several stations and campaigns may read one folder
            return "", self.port
        if self.adapter and (port := port_of(self.adapter, self.port)) != self.port:
            self._driver, self.port = make_driver(self.profile, port), port
        self._claim.take(self.port)
        return adapter_at(self.port)

    def _check(self, identity: Identity, serial: str) -> None:
        if identity.simulated != self.profile.simulated:
            raise _mixed(self.port, identity)
        if serial not in ("", printable(identity.serial)) and not (self._other_machine or self.port.startswith(SCHEME)):
            raise MachineError(
                _(
                    "The machine on {port} has the serial number {found}, and this specimen is in {serial}.",
                    port=self.port,
                    found=printable(identity.serial) or "?",
                    serial=serial,
                ),
                Hint(_("Check the port. If the specimen was moved to that machine, say so."), Setting("other_machine")),
            )

    def release(self) -> None:
        """Close the link for good, and leave the port to others."""
        self.close()
        self._claim.close()

    def emulator_holds(self, job: Job) -> bool:
        """Whether a simulator still holds that job's specimen. A driver that cannot ask is taken at its word."""
        with self._connected() as driver:
            return bool(getattr(driver, "emulator_holds", lambda __: True)(job))

    def close(self) -> None:
        with self._lock:
            self.up = False
            self._driver.close()

    def folder(self) -> Path:
        """The folder of a machine whose program's files are followed. Raises LinkError while it cannot be read."""
        with self._connected() as driver:
            return Path(driver.folder())  # type: ignore[attr-defined]

    def status(self, job: Job | None) -> Status:
        with self._connected() as driver, giving_way_to(self._stop_waiting):
            return driver.status(job)

    def prepare(self, job: Job) -> None:
        with self._connected() as driver, giving_way_to(self._stop_waiting):
            driver.prepare(job)

    def start(self, job: Job, stops: int) -> None:
        # Under the lock, so that a stop comes either before this check or after the start on the wire.
        with self._connected() as driver, giving_way_to(self._stop_waiting):
            if stops != self.stops:
                raise Preempted
            driver.start(job)

    def want_stop(self) -> None:
        """From any thread: void every confirmation so far, and make the call in progress give way."""
        self.stops += 1
        self._stop_waiting.set()

    def stop(self) -> None:
        with self._connected() as driver:
            self._stop_waiting.clear()
            driver.stop()
            self.stop_due = False

    @contextlib.contextmanager
    def _connected(self) -> Iterator[Driver]:
        with self._lock:
            if not self.up:
                raise LinkError(_("There is no link to the machine. Check the cable."))
            yield self._driver


def _mixed(port: str, identity: Identity) -> MachineError:
    if identity.simulated:
        return MachineError(
            _("The device on {port} is a simulator, and this campaign holds real data.", port=port),
            Hint(_("Check the port, or create a campaign as a dry run."), Setting("dry_run")),
        )
    return MachineError(
        _(
            "The device on {port} ({model}) does not say that it is a simulator, and this campaign is simulated.",
            port=port,
            model=printable(identity.model),
        ),
        Hint(_("Create a real campaign with that machine's own profile.")),
    )
