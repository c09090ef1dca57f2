import contextlib
import sys
import traceback
from datetime import UTC, datetime
from pathlib import Path

from labstair import __version__
from labstair.base._errors import LabstairError, explanation
from labstair.base._messages import Text, _, sentences
from labstair.base._text import printable


def error_log() -> Path:
    """Where internal errors are written."""
    import platformdirs

    return platformdirs.user_log_path("labstair", appauthor=False) / "errors.log"


def internal_error(error: BaseException) -> Text:
    """Write the traceback to the log file, and return a message that says where that is."""

    said = _("Internal error in labstair: {error_text}.", error_text=printable(repr(error))[:200])
    heading = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC, labstair {__version__}, {sys.version}, {sys.platform}"
    for path in (error_log(), Path("labstair-errors.log")):
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
                log.write(f"{heading}\n{''.join(traceback.format_exception(error))}\n")
            return sentences(
                said, _("The traceback is in {path}. Please send that file with a report.", path=path.absolute())
            )
    return sentences(said, _("No log file could be written."))


def what_went_wrong(error: Exception) -> Text:
    """The message for any exception, for work that must not take its face down."""
    return explanation(error) if isinstance(error, LabstairError) else internal_error(error)
