"""The report that F2 writes. It is drawn in a process of its own, which takes neither time nor memory from the one
that watches the machine.
"""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import msgspec

from labstair import files, present
from labstair.base import LabstairError, _, collector_paused, load_language, speaking, what_went_wrong
from labstair.campaign import Event, Reason, events, stored

_REFUSED = 3  # the exit code with which the process hands back its reason


def report_name(source: Path) -> str:
    """A new name each time, since an earlier report may have been sent."""
    return f"{source.stem}-report-{datetime.now().astimezone():%Y%m%d-%H%M%S}.html"  # data


def write_report(campaign: Path, simulated: bool, language: str) -> tuple[Path, Sequence[Event]]:
    """Write a report beside the campaign, in the language of that code.

    It also returns the events that record it as issued, for whoever holds the campaign's lock.
    """
    folder = campaign.absolute().parent
    if simulated and folder.parent == Path(tempfile.gettempdir()):
        folder = Path.cwd()  # the demo's folder is thrown away
    path = folder / report_name(campaign)
    command = [sys.executable, "-P", "-m", __name__, str(campaign.absolute()), str(path), language]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode == _REFUSED:
        raise LabstairError(msgspec.json.decode(done.stdout, type=Reason))
    if done.returncode:
        raise LabstairError(_("The program that draws it ended with code {code}. Try again.", code=done.returncode))
    return path, msgspec.json.decode(done.stdout, type=list[events.Issued | events.Described | events.Pictured])


@collector_paused()
def _draw(campaign: Path, path: Path, language: str) -> int:
    from labstair.report._html import report_file  # only this process needs matplotlib

    try:
        wanted = present.ReportOptions(laboratory=files.read_laboratory())
        with speaking(load_language(language)):
            written = present.report_of(files.read_any(campaign), wanted)
            files.write_output(path, report_file(written.document, path))
        sys.stdout.buffer.write(msgspec.json.encode(written.to_record))
    except Exception as error:
        sys.stdout.buffer.write(msgspec.json.encode(Reason().then(stored(what_went_wrong(error)))))
        return _REFUSED
    return 0


if __name__ == "__main__":
    sys.exit(_draw(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3]))
