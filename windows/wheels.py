"""The wheels that labstair needs on Windows, whatever system builds the folder."""

import email
import subprocess
import sys
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from email.message import Message
from functools import cached_property
from pathlib import Path

from click import ClickException
from hatchling.builders.wheel import WheelBuilder
from packaging import tags
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename
from packaging.version import Version

CHECKOUT = Path(__file__).parents[1]
_PLATFORM = "win_amd64"
_MOST_ROUNDS = 5
_LONGEST_LICENCE_NAME = 60  # some packages have the whole text in that field


@dataclass(frozen=True)
class Wheel:
    path: Path

    @property
    def name(self) -> str:
        return parse_wheel_filename(self.path.name)[0]

    @property
    def version(self) -> Version:
        return parse_wheel_filename(self.path.name)[1]

    @cached_property
    def metadata(self) -> Message:
        with zipfile.ZipFile(self.path) as packed:
            name = next(e for e in packed.namelist() if e.endswith(".dist-info/METADATA") and e.count("/") == 1)
            return email.message_from_string(packed.read(name).decode())

    def fits(self, python: str) -> bool:
        """Whether that version of Python runs it on Windows."""
        version = tuple(map(int, python.split(".")))
        name = "cp" + python.replace(".", "")
        usable = (*tags.cpython_tags(version, [name], [_PLATFORM]), *tags.compatible_tags(version, name, [_PLATFORM]))
        return not parse_wheel_filename(self.path.name)[3].isdisjoint(usable)

    def needs(self, python: str, extras: set[str]) -> Iterator[Requirement]:
        """What it needs on Windows, with those of its extras."""
        system = {"os_name": "nt", "sys_platform": "win32", "platform_system": "Windows", "platform_machine": "AMD64"}
        system["python_version"] = python
        for each in map(Requirement, self.metadata.get_all("Requires-Dist", [])):
            if not each.marker or any(each.marker.evaluate(system | {"extra": extra}) for extra in {"", *extras}):
                yield each


def licence_in(metadata: Message) -> str:
    """The name of a package's licence, as the package states it."""
    classes = [e.rpartition(" :: ")[2] for e in metadata.get_all("Classifier", []) if e.startswith("License ::")]
    stated = metadata.get("License", "")
    short = stated if len(stated) <= _LONGEST_LICENCE_NAME else ""
    return metadata.get("License-Expression") or short or ", ".join(classes) or "not stated"


def own_wheel(folder: Path) -> Wheel:
    """labstair's own wheel, built from the checkout into that folder."""
    return Wheel(Path(next(WheelBuilder(str(CHECKOUT)).build(directory=str(folder), versions=["standard"]))))


def wheels_for(own: Wheel, folder: Path, python: str) -> list[Wheel]:
    """That wheel and all that it needs, by name. Only what the folder lacks is downloaded into it.

    pip decides what a package needs by the system that it runs on. So it is asked again for what only Windows needs.
    """
    for __ in range(_MOST_ROUNDS):
        at_hand = [each for each in map(Wheel, sorted(folder.glob("*.whl"))) if each.fits(python)]
        chosen, lacking = _choose(own, at_hand, python)
        if not lacking:
            return chosen
        _download([f"{each.name}{each.specifier}" for each in lacking], folder, python)
    raise ClickException(f"The wheels in {folder} do not fit together: {lacking[0]} is needed. Empty that folder.")


def _choose(own: Wheel, at_hand: Sequence[Wheel], python: str) -> tuple[list[Wheel], list[Requirement]]:
    """The newest wheel at hand for each need, and the needs that none of them meets."""
    chosen, lacking = {own.name: own}, []
    waiting, seen = list(own.needs(python, set())), set()
    while waiting:
        if (need := waiting.pop(0)) in seen:
            continue
        seen.add(need)
        name = canonicalize_name(need.name)
        offered = [chosen[name]] if name in chosen else [each for each in at_hand if each.name == name]
        if fitting := [each for each in offered if need.specifier.contains(each.version, prereleases=True)]:
            chosen[name] = max(fitting, key=lambda each: each.version)
            waiting += chosen[name].needs(python, need.extras)
        else:
            lacking.append(need)
    return [chosen[name] for name in sorted(chosen)], lacking


def _download(needs: Sequence[str], folder: Path, python: str) -> None:
    target = ("--platform", _PLATFORM, "--python-version", python, "--only-binary", ":all:")
    command = [sys.executable, "-m", "pip", "download", "--quiet", *target, "--dest", str(folder), *needs]
    if subprocess.run(command, check=False).returncode:
        raise ClickException(f"pip could not download the wheels. Connect this PC, or copy them into {folder}.")
