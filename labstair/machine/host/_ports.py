"""Serial ports, and the USB adapters behind them."""

import contextlib
import hashlib
import os
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import filelock
from serial.tools import list_ports

from labstair.base import Hint, LabstairError, Setting, _, printable
from labstair.machine import LinkError


class NoPortError(LabstairError):
    """The machine needs a port, and none is known."""


class NoAnswerError(LinkError):
    """The port is open, and nothing valid comes back."""


class UncountedError(NoAnswerError):
    """The drive answers and its counter does not, so the motor may be turning uncounted."""


@dataclass(frozen=True)
class PortInfo:
    name: str
    description: str
    adapter: str  # the USB serial number; empty where there is none
    socket: str  # the USB socket, likewise


def ports() -> list[PortInfo]:
    try:
        found = sorted(list_ports.comports())
    except OSError:  # as while Windows is removing an adapter
        return []
    return [
        PortInfo(
            each.device, *(printable(text or "") for text in (each.description, each.serial_number, each.location))
        )
        for each in found
    ]


def real_name(name: str) -> str:
    """One spelling for each port. On Windows, resolving a COM name as a path would open the port."""
    if "://" in name:
        return name
    return name.upper().removeprefix("\\\\.\\") if sys.platform == "win32" else os.path.realpath(name)


def adapter_at(name: str) -> tuple[str, str]:
    """A port's USB serial number, if any, and its place, which changes when its name comes to lead elsewhere."""
    real = real_name(name)
    port = None if "://" in name else next((each for each in ports() if real_name(each.name) == real), None)
    place = f"USB {port.adapter} {port.socket}" if port and (port.adapter or port.socket) else real  # data
    return port.adapter if port else "", " ".join(place.split())


def port_of(adapter: str, last_name: str) -> str:
    """Where the adapter is now. Whatever else has taken its old name is another machine, and is left alone."""
    names = [port.name for port in ports() if port.adapter == adapter]
    if real_name(last_name) in map(real_name, names):
        return last_name
    if len(names) == 1:
        return names[0]
    if names:
        raise LinkError(
            _("Ports {names} share the serial number {adapter}.", names=", ".join(names), adapter=adapter),
            Hint(_("Name the right one."), Setting("port")),
        )
    raise LinkError(
        _("The USB adapter {adapter}, last on {last_name}, is not plugged in.", adapter=adapter, last_name=last_name),
        Hint(_("Plug it in, or name another port."), Setting("port")),
    )


class PortClaim:
    """Keeps other labstairs off a port, also while it is unplugged or closed for reconnecting."""

    def __init__(self) -> None:
        self._held: dict[str, filelock.BaseFileLock] = {}

    def take(self, name: str) -> None:
        """Claim this port, and let go of the one that was claimed before."""
        is_path = sys.platform != "win32" and "://" not in name
        keys = {real_name(name), *([str(Path(name).absolute())] if is_path else [])}
        if not is_path or os.path.exists(name):  # noqa: PTH110 - pathlib raises on a name that is too long
            for key in self._held.keys() - keys:
                self._held.pop(key).release()
        for key in sorted(keys - self._held.keys()):
            digest = hashlib.sha256(os.fsencode(key)).hexdigest()[:16]
            path = Path(tempfile.gettempdir()) / f"labstair-port-{digest}.lock"
            with contextlib.suppress(OSError):  # without a folder to lock in, the system's own lock on the port is left
                try:
                    (lock := filelock.FileLock(path, mode=0o666, thread_local=False)).acquire(blocking=False)
                except filelock.Timeout:
                    break
                self._held[key] = lock
        else:
            return
        raise LinkError(
            _("Another labstair is using {name}.", name=name),
            Hint(_("Close that one, or name another port."), Setting("port")),
        )

    def close(self) -> None:
        while self._held:
            self._held.popitem()[1].release()
