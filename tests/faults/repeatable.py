"""Make a seed repeat its run exactly, and keep the run out of the user's own folders."""

import contextlib
import hashlib
import itertools
import os
import random
import secrets
import tempfile
import types
from datetime import UTC, datetime
from pathlib import Path
from unittest import mock

import msgspec
import platformdirs

from labstair.base import _clock
from labstair.machine.host import _wire
from labstair.store import _copies, _writing


class _Frozen(datetime):
    """Times go into checksums, and so decide where a damaged byte of the file lands."""

    @classmethod
    def now(cls, tz=None):
        return datetime(2026, 1, 5, 8, tzinfo=UTC)


@contextlib.contextmanager
def repeatable(seed):
    """Inside, the working folder is a new one. Give files by relative paths, since the record can hold their names."""
    chance = random.Random(f"secrets/{seed}")
    in_memory = Path("/dev/shm")  # where waiting for the disk would be most of the time
    with contextlib.ExitStack() as undo:
        within = in_memory if os.access(in_memory, os.W_OK) else None
        folder = undo.enter_context(tempfile.TemporaryDirectory(dir=within, ignore_cleanup_errors=True))
        undo.enter_context(contextlib.chdir(folder))
        for owner, name, value in (
            (secrets, "token_hex", lambda size: chance.randbytes(size).hex()),
            (secrets, "randbelow", chance.randrange),
            (tempfile, "tempdir", folder),  # for the ports' locks, which another run must not meet
            (_wire, "os", types.SimpleNamespace(getpid=lambda: 1)),
            (_wire, "_numbers", itertools.count(1)),
            *((module, "datetime", _Frozen) for module in (_clock, _copies, _writing)),
            *((platformdirs, name, lambda *_, **__: Path("own")) for name in ("user_data_path", "user_log_path")),
        ):
            undo.enter_context(mock.patch.object(owner, name, value))
        yield


def digest(record):
    """Eight digits that stand for every event and its time."""
    trail = msgspec.json.encode(record.trail).replace(Path.cwd().name.encode(), b"")  # a followed folder's whole path
    return hashlib.sha256(trail).hexdigest()[:8]
