import contextlib
import os
import tempfile
import weakref
from dataclasses import replace
from pathlib import Path

from labstair.base import Hint, LabstairError, Setting, _, cause_of
from labstair.machine import Device, Identity, Job, LinkError, Profile, State, Status
from labstair.machine.host import SCHEME, NoPortError, make_device, simulation_at
from labstair.machine.logs import log_options
from labstair_drivers._program._orders import order, simulator_speed


class ProgramDriver:
    """Its port is a folder. labstair reads the files there itself, and a person starts and stops the machine.

    It writes only into a simulator's folder, in a dry run, to stand for that person.
    """

    def __init__(self, profile: Profile, port: str) -> None:
        self._options = log_options(profile)
        if profile.rotating or profile.load.set_by != "operator" or profile.load.unit in ("Nm", "kg"):
            raise LabstairError(
                _(
                    "Profile {name}: only a servo-hydraulic frame is followed, whose force the operator sets. Correct "
                    "`kind`, `load.unit` or `load.set_by`.",
                    name=profile.name,
                )
            )
        if profile.failure.load_drop or profile.failure.displacement_growth:
            raise LabstairError(
                _(
                    "Profile {name}: a test that is followed takes its failure criterion from the plan. Take "
                    "`failure.load_drop` and `failure.displacement_growth` out.",
                    name=profile.name,
                )
            )
        self._profile, self._port = profile, port
        self._folder = Path(port)
        self._built_in: Device | None = None
        self._simulated = False

    def connect(self) -> Identity:
        if not self._port:
            raise NoPortError(
                _("No folder is named in which {program} keeps its tests.", program=self._profile.program_name),
                Hint(_("Give it as the port."), Setting("port", "FOLDER")),
            )
        if self._port.startswith(SCHEME) and not self._built_in:
            temporary = tempfile.TemporaryDirectory(prefix="labstair-", ignore_cleanup_errors=True)
            weakref.finalize(self, temporary.cleanup)
            self._folder = Path(temporary.name)
            self._built_in = make_device(self._profile, replace(simulation_at(self._port), folder=self._folder))
        speed = simulator_speed(self.folder())
        self._simulated = speed is not None
        return Identity(
            model=self._profile.program_name,
            serial=self._options.serial,
            simulated=self._simulated,
            speed=speed or 1.0,
            self_stopping=True,
            hand_started=True,
        )

    def folder(self) -> Path:
        if self._built_in:
            self._built_in.exchange(b"")
        try:
            with os.scandir(self._folder):
                return self._folder
        except (OSError, ValueError) as error:
            cause = cause_of(error)
            raise LinkError(
                _("Cannot read the folder {folder}: {cause}.", folder=self._folder, cause=cause),
                Hint(_("Check the network, or name another."), Setting("port")),
            ) from None

    def status(self, job: Job | None) -> Status:
        self.folder()
        return Status(state=State.IDLE)

    def prepare(self, job: Job) -> None:
        """The operator sets the machine."""

    def start(self, job: Job) -> None:
        self._order(job)

    def stop(self) -> None:
        self._order(None)

    def _order(self, job: Job | None) -> None:
        if self._simulated and self._profile.simulated:
            with contextlib.suppress(OSError):  # the next reading says what is wrong with the folder
                order(self._folder, job)

    def close(self) -> None:
        """Do nothing, since no file is held."""
