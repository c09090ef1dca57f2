import hashlib
from pathlib import Path

from msgspec import Struct

from labstair.base import printable


class FileHash(Struct, frozen=True):
    """A program may add to its log later, so the hash is that of the file's first `size` bytes."""

    name: str
    size: int
    sha256: str


def hash_of(path: Path) -> FileHash:
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256")
        return FileHash(printable(path.name), file.tell(), digest.hexdigest())
