"""Plug-ins from wheels. They lie in the user's own folder, so they need no rights and outlast an upgrade."""

import importlib.metadata
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from labstair.base import LabstairError, _, cause_of, listed, own_folder


def plugin_folder() -> Path:
    return own_folder() / "plug-ins"


def use_plugins() -> None:
    """Let Python find each plug-in. They come last, so none can replace a part of labstair."""
    sys.path += [each for each in _folders() if each not in sys.path]


def _folders() -> list[str]:
    return sorted(str(each) for each in plugin_folder().glob("[!.]*") if each.is_dir())


def add_plugin(wheel: Path) -> None:
    """Unpack a wheel, in place of any earlier version."""
    name = _name_of(wheel)
    try:
        plugin_folder().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".", dir=plugin_folder(), ignore_cleanup_errors=True) as work:
            new, folder = Path(work, "new"), plugin_folder() / name
            unpack_wheel(wheel, new)
            if folder.exists():
                folder.rename(Path(work, "old"))  # this fails as a whole while a labstair holds one of its files
            shutil.copytree(new, folder)
    except zipfile.BadZipFile:
        raise _not_a_wheel(wheel) from None
    except OSError as error:
        raise LabstairError(
            _("The plug-in was not added: {cause}. Close every other labstair, and try again.", cause=cause_of(error))
        ) from None


def missing_packages() -> list[str]:
    """What the plug-ins need, and neither labstair nor another plug-in has brought."""
    use_plugins()
    plugins = importlib.metadata.distributions(path=_folders())
    return sorted({missing for each in plugins for missing in _missing(each)})


def unpack_wheel(wheel: Path, folder: Path) -> None:
    """Unpack what Python imports from a wheel. Its scripts and other data are left out."""
    with zipfile.ZipFile(wheel) as packed:
        for member in packed.infolist():
            top, *below = PurePosixPath(member.filename).parts
            if top.endswith(".data"):
                if len(below) < 2 or below[0] not in ("purelib", "platlib") or member.is_dir():
                    continue
                member.filename = "/".join(below[1:])
            packed.extract(member, folder)


def _name_of(wheel: Path) -> str:
    """The package in a wheel. One that this Python cannot run, or that it has already, is refused."""
    from packaging import tags, utils

    try:
        name, *__, fits = utils.parse_wheel_filename(wheel.name)
    except ValueError:
        raise _not_a_wheel(wheel) from None
    if fits.isdisjoint(ours := list(tags.sys_tags())):
        raise LabstairError(
            _(
                "{name} is for another Python or another system. Get the one for {wanted}.",
                name=wheel.name,
                wanted=listed([str(ours[0]), "py3-none-any"]),
            )
        )
    held = (Path(str(each.locate_file(""))) for each in importlib.metadata.distributions(name=name))
    if any(each.parent != plugin_folder() for each in held):
        raise LabstairError(_("{name} is a part of labstair. To change it, unzip a newer labstair.", name=name))
    return name


def _not_a_wheel(wheel: Path) -> LabstairError:
    return LabstairError(_("{name} is damaged, or has been renamed. Copy it again from its maker.", name=wheel.name))


def _missing(plugin: importlib.metadata.Distribution) -> Iterator[str]:
    from packaging.requirements import Requirement

    for needed in map(Requirement, plugin.requires or ()):
        if not needed.marker or needed.marker.evaluate({"extra": ""}):
            versions = [each.version for each in importlib.metadata.distributions(name=needed.name)]
            if not versions or not needed.specifier.contains(versions[0], prereleases=True):
                yield f"{needed.name}{needed.specifier}"
