"""python.org's embeddable package, which is only unpacked here and never run."""

import re
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from click import ClickException

_AMD64 = b"PE\0\0\x64\x86"  # the start of a 64-bit program's header
PACKAGES = "Lib/site-packages"


@dataclass(frozen=True)
class Interpreter:
    path: Path
    version: str  # such as 3.11
    path_file: str  # the name of the file that says where it looks for modules

    @classmethod
    def read(cls, path: Path) -> Self:
        """The package in that file. One that this Python cannot compile for is refused."""
        wanted = '"Windows embeddable package (64-bit)" from python.org'
        try:
            with zipfile.ZipFile(path) as packed:
                found = next(filter(None, (re.fullmatch(r"python3(\d+)\._pth", e) for e in packed.namelist())), None)
                is_64_bit = _AMD64 in packed.read("python.exe")[:1024]
        except (zipfile.BadZipFile, KeyError):
            found, is_64_bit = None, False
        if not (found and is_64_bit):
            raise ClickException(f"{path} is not the {wanted}. Download that, and give its path.")
        version, own = f"3.{found[1]}", f"3.{sys.version_info.minor}"
        if version != own:
            raise ClickException(
                f"That package is Python {version}, which cannot run what this Python {own} compiles. "
                f"Give the package for {own}, or build with Python {version}."
            )
        return cls(path, version, found[0])

    def unpack(self, folder: Path) -> None:
        with zipfile.ZipFile(self.path) as packed:
            packed.extractall(folder)
        # With this file, and no `import site` in it, Python ignores the registry, PYTHONPATH and the user's packages.
        places = (self.path_file.replace("._pth", ".zip"), ".", PACKAGES.replace("/", "\\"))
        (folder / self.path_file).write_text("\n".join(places) + "\n", encoding="ascii", newline="\r\n")
