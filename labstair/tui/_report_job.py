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

from labstair import files, present, report
from labstair.base import LabstairError, _, collector_paused, what_went_wrong
from labstair.campaign import Event, Reason, events, stored

_REFUSED = 3  # the exit code with which the process hands back its reason


def write_report(campaign: Path, simulated: bool) -> tuple[Path, Sequence[Event]]:
    """Write a report beside the campaign, under a new name each time, since an earlier one may have been sent.

    It also returns the events that record it as issued, for whoever holds the campaign's lock.
    """
    folder = campaign.absolute().parent
    if simulated and folder.parent == Path(tempfile.gettempdir()):
        folder = Path.cwd()  # the demo's folder is thrown away
    path = folder / f"{campaign.stem}-report-{datetime.now().astimezone():%Y%m%d-%H%M%S}.html"  # data
    command = [sys.executable, "-P", "-m", __name__, str(campaign.absolute()), str(path)]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode == _REFUSED:
        raise LabstairError(msgspec.json.decode(done.stdout, type=Reason))
    if done.returncode:
        raise LabstairError(_("The program that draws it ended with code {code}. Try again.", code=done.returncode))
    return path, msgspec.json.decode(done.stdout, type=list[events.Issued | events.Described | events.Pictured])


@collector_paused()
def _draw(campaign: Path, path: Path) -> int:
    try:
        written = present.report_of(files.read_any(campaign), present.ReportOptions(laboratory=files.read_laboratory()))
        files.write_output(path, report.report_file(written.document, path))
        sys.stdout.buffer.write(msgspec.json.encode(written.to_record))
    except Exception as error:
        sys.stdout.buffer.write(msgspec.json.encode(Reason().then(stored(what_went_wrong(error)))))
        return _REFUSED
    return 0


if __name__ == "__main__":
    sys.exit(_draw(*map(Path, sys.argv[1:])))
