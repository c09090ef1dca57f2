"""Where the other copies of a campaign lie: its backups and its rescue files."""

import contextlib
import glob
import os
import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from labstair.base import LabstairError, own_folder
from labstair.campaign import Record, events
from labstair.store._reading import read_quickly


def first_name(path: Path) -> str:
    """The name, without its ending, of the file that this one is a rescue of; or else its own."""
    return re.sub(r"-rescue-[0-9]{8}-[0-9]{6}(-[0-9]+)?$", "", path.stem)


def backup_folder(path: Path) -> Path:
    return path.with_name(f"{first_name(path)}-backups")


def lines_folder(path: Path) -> Path:
    """Where the logs of a campaign's serial lines are."""
    return path.with_name(f"{first_name(path)}-lines")


def rescue_names(path: Path, beside: bool = True) -> Iterator[Path]:
    """Names for a rescue file: beside the campaign, and, should that folder be gone or full, in the user's own."""
    stem = f"{first_name(path)}-rescue-{datetime.now().astimezone():%Y%m%d-%H%M%S}"
    for folder in (path.parent, own_folder()) if beside else (own_folder(),):
        names = (folder / f"{stem}{f'-{number}' if number else ''}.db" for number in range(1000))
        # A deleted rescue file's lock may still be held.
        yield next(name for name in names if not os.path.lexists(name) and not os.path.lexists(f"{name}.lock"))


def copies_of(path: Path, backups: Path | None = None) -> list[Path]:
    """A campaign's backups and rescue files. They are found by name, so another campaign's may be among them."""
    name = glob.escape(first_name(path))
    found = [*path.parent.glob(f"{name}.db")]
    for folder in (path.parent, own_folder()):
        found += folder.glob(f"{name}-rescue-*.db")
    for folder in {backup_folder(path), backups or backup_folder(path)}:
        found += folder.glob(f"{name}-*.db")
    return sorted(set(found) - {path})


def later_copy(path: Path, record: Record, backups: Path | None) -> Path | None:
    """A copy of the same campaign that holds a specimen or a result which this file lacks."""
    known = {each for each in record.trail if isinstance(each.event, events.RESULTS)}
    for copy in copies_of(path, backups):
        with contextlib.suppress(LabstairError):
            first, *rest = read_quickly(copy)[0].trail
            if first == record.trail[0] and any(
                isinstance(each.event, events.RESULTS) and each not in known for each in rest
            ):
                return copy
    return None
