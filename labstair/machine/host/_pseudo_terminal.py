"""Serve a simulated device on a pseudo-terminal, which other programs open like a serial port."""

import contextlib
import os
import select
import sys
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path

from labstair.base import Hint, LabstairError, Setting, _, cause_of
from labstair.machine import Device


@contextlib.contextmanager
def pseudo_terminal(link: Path | None) -> Iterator[tuple[int, str]]:
    """The device's end, and the port name for the other end."""
    if sys.platform == "win32":
        raise LabstairError(
            _("Windows has no pseudo-terminals. Run a simulated campaign without a port: its simulator is built in.")
        )
    import tty

    with contextlib.ExitStack() as undo:
        near, far = os.openpty()
        undo.callback(os.close, near)
        # Held open, so that the line outlives each program that uses it.
        undo.callback(os.close, far)
        tty.setraw(far)
        os.set_blocking(near, False)
        name = os.ttyname(far)
        if link:
            _point(link, name)
            undo.callback(link.unlink, missing_ok=True)
        yield near, str(link or name)


def _point(link: Path, terminal: str) -> None:
    try:
        # A killed simulator leaves its link dangling, or pointing at the name that has just been given to this one.
        if link.is_symlink() and (not link.exists() or str(link.readlink()) == terminal):
            link.unlink()
        link.symlink_to(terminal)
    except OSError as error:
        raise LabstairError(
            _("Cannot make the link {link}: {cause}.", link=link, cause=cause_of(error)),
            Hint(_("Choose another path."), Setting("link")),
        ) from None


def serve(devices: Mapping[int, Device], finished: threading.Event) -> None:
    """Serve each device on the near end of its pseudo-terminal, until `finished` is set."""
    while not finished.is_set():
        readable, __, __ = select.select(list(devices), [], [], 0.02)
        for near, device in devices.items():
            # With nobody listening the buffer fills, and replies are lost as they would be on a wire.
            with contextlib.suppress(BlockingIOError):
                if reply := device.exchange(os.read(near, 4096) if near in readable else b""):
                    os.write(near, reply)


@contextlib.contextmanager
def served(device: Device) -> Iterator[str]:
    """The port name of a device that is served from a thread."""
    finished = threading.Event()
    with pseudo_terminal(None) as (near, port):
        thread = threading.Thread(target=serve, args=({near: device}, finished))
        thread.start()
        try:
            yield port
        finally:
            finished.set()
            thread.join()
