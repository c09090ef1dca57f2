"""Compiles the gettext catalogues when the package is built."""

import tempfile
from pathlib import Path
from typing import Any

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileCatalogues(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._work = tempfile.TemporaryDirectory()
        for source in sorted(Path(self.root).glob("labstair/locale/*/LC_MESSAGES/*.po")):
            name = source.relative_to(self.root).with_suffix(".mo")
            # An editable install reads the checkout. Any other build leaves the checkout as it is.
            compiled = Path(self.root if version == "editable" else self._work.name, name)
            compiled.parent.mkdir(parents=True, exist_ok=True)
            with source.open("rb") as text, compiled.open("wb") as result:
                write_mo(result, read_po(text, abort_invalid=True))
            if version != "editable":
                build_data["force_include"][str(compiled)] = name.as_posix()

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._work.cleanup()
