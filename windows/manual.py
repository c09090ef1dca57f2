"""The manual as web pages that need no server and no network: `python -m windows.manual FOLDER`."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from click import ClickException

TOOLS = ("sphinx", "furo")  # their scripts and styles are copied into the pages
_LOADED_ONLINE = re.compile(rb'<(?:script|link|img)\b[^>]*\b(?:src|href)="(?:https?:)?//')
# Sets then come in one order, and so the same inputs give the same bytes.
REPEATABLE = os.environ | {"PYTHONHASHSEED": "0"}


def build_manual(docs: Path, folder: Path) -> None:
    """Write the pages into the folder. A link that leads nowhere, or a page that no list names, is refused."""
    with tempfile.TemporaryDirectory() as work:
        command = [sys.executable, "-m", "sphinx", "-q", "-W", "--keep-going", "-d", work, str(docs), str(folder)]
        done = subprocess.run(command, env=REPEATABLE, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        raise ClickException(f"The manual has faults. Put them right.\n{done.stderr}")
    (folder / ".buildinfo").unlink()
    if online := [each.name for each in folder.rglob("*.html") if _LOADED_ONLINE.search(each.read_bytes())]:
        raise ClickException(f"{online[0]} loads something from a network. Put that into the manual itself.")


if __name__ == "__main__":
    build_manual(Path(__file__).parents[1] / "docs", Path(sys.argv[1]))
