"""A page as PDF, printed by the PC's own Edge or Chrome. So there is one layout, and no library for another."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from labstair.base import Hint, LabstairError, _

_COMMANDS = ("msedge", "microsoft-edge", "chrome", "google-chrome", "chromium", "chromium-browser")  # data
_WINDOWS_ROOTS = ("PROGRAMFILES(X86)", "PROGRAMFILES", "LOCALAPPDATA")  # data
_ON_WINDOWS = ("Microsoft/Edge/Application/msedge.exe", "Google/Chrome/Application/chrome.exe")  # data
_ON_MACOS = ("Microsoft Edge", "Google Chrome", "Chromium")  # data
_SWITCHES = ("headless", "disable-gpu", "no-first-run", "disable-background-networking", "no-pdf-header-footer")  # data
_MOST_SECONDS = 120
_AS_HTML = Hint(_("End the name in .html instead, and print that file from a browser."))


def browser() -> Path:
    """Edge or Chrome, wherever this PC has one."""
    places = [
        *(Path(os.environ[root], each) for each in _ON_WINDOWS for root in _WINDOWS_ROOTS if root in os.environ),
        *(Path(found) for each in _COMMANDS if (found := shutil.which(each))),
        *(Path("/Applications", f"{each}.app", "Contents", "MacOS", each) for each in _ON_MACOS),  # data
    ]
    if found_at := next((each for each in places if each.is_file()), None):
        return found_at
    raise LabstairError(_("A PDF is printed by Edge or Chrome, and this PC has neither."), _AS_HTML)


def printed(page: bytes) -> bytes:
    program = browser()
    # A profile of its own keeps it apart from a browser that is open.
    with tempfile.TemporaryDirectory(prefix="labstair-", ignore_cleanup_errors=True) as folder:
        source, result = Path(folder, "report.html"), Path(folder, "report.pdf")
        source.write_bytes(page)
        switches = [*_SWITCHES, f"user-data-dir={Path(folder, 'profile')}", f"print-to-pdf={result}"]  # data
        if getattr(os, "geteuid", lambda: 1)() == 0:
            switches.append("no-sandbox")  # it refuses to start as root otherwise, and the page has no script
        command = [str(program), *("--" + each for each in switches), source.as_uri()]
        try:
            subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_MOST_SECONDS, check=False)
            if (pdf := result.read_bytes()).startswith(b"%PDF"):
                return pdf
        except (OSError, subprocess.TimeoutExpired):
            pass
    raise LabstairError(_("{program} did not print the report.", program=program), _AS_HTML)
