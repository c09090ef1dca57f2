import contextlib
import os
import secrets
from collections.abc import Iterable, Sequence
from pathlib import Path

from labstair.base import LabstairError, _, cause_of, read_bytes
from labstair.store import is_database


def write_output(path: Path, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one. Never replaces a database."""
    draft = path.with_name(f".labstair-{secrets.token_hex(4)}.new")
    try:
        if path.is_file() and is_database(path):
            raise LabstairError(
                _("{path} is a database, and labstair will not overwrite it. Choose another name.", path=path)
            )
        try:
            draft.write_bytes(data)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise LabstairError(
            _(
                "Cannot write {path}: {cause}. Check the folder, and close the file if it is open elsewhere.",
                path=path,
                cause=cause_of(error),
            )
        ) from None


def write_new(path: Path, data: bytes) -> None:
    """Write a file that must not exist yet."""
    try:
        with path.open("xb") as file:
            file.write(data)
    except OSError as error:
        raise LabstairError(
            _("Cannot create {output}: {reason}. Choose another name.", output=path, reason=cause_of(error))
        ) from None


def write_marked(paths: Sequence[Path], contents: Iterable[bytes], mark: bytes) -> None:
    """Write files that nobody named. Each may replace only a file that has the same mark."""
    for path in paths:
        if os.path.lexists(path) and mark not in read_bytes(path, 10**8)[:2000]:
            raise LabstairError(
                _("{path} exists, and labstair did not write it. Move it, or choose another folder.", path=path)
            )
    for path, data in zip(paths, contents, strict=True):
        with contextlib.suppress(OSError):  # writing says what is wrong
            path.parent.mkdir(parents=True, exist_ok=True)
        write_output(path, data)
