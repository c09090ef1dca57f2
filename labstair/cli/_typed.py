"""What is typed at a headless run: answers to its questions, and orders, which begin with a slash."""

import contextlib
import errno
import re
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence

from labstair.base import LabstairError, _, nearest_name, sentences
from labstair.campaign import Event, Record, actions, correct, decide, values_of

Make = Callable[[Record], Sequence[Event]]
HOW_TO_DECIDE = _("/decide SPECIMEN measured|failure|keep|void REASON: say what becomes of one whose load is in doubt")
HELP = (
    _("/note TEXT"),
    _("/level VALUE REASON: set the next level; /level rule REASON leaves it to the rule again"),
    _("/correct SPECIMEN KEY=VALUE ... REASON, such as /correct S03 diameter=11.98 mistyped"),
    _("/again SPECIMEN LEVEL REASON: test a run-out again, higher"),
    HOW_TO_DECIDE,
    _("/files PATH: name this specimen's test in the machine's own program"),
    _("/result: give the result of a test in the machine's own program, without waiting for its files"),
    _("/stop: stop this station's machine; /stop NAME that station's, and /stop all every one"),
    _("/unload: take the mean load off a specimen that has ended, on an Instron"),
    _("/swap: swap two stations' ports back, if each has found the other's machine"),
    _("/station NAME: turn to that station, such as to give the result of one that is worked by hand"),
)
_ORDERS = (
    "note",
    "level",
    "correct",
    "again",
    "decide",
    "files",
    "result",
    "stop",
    "unload",
    "swap",
    "station",
    "help",
)
_PAIR = re.compile(r'\s*(\w+)=(?:"([^"]*)"|(\S*))')


class Typed:
    """Standard input, read on a thread, so that a signal can end the run while a question is open."""

    def __init__(self) -> None:
        self._lines: deque[str] = deque()
        threading.Thread(target=self._read, daemon=True).start()

    def peek(self) -> str | None:
        """The next line, which stays. None while there is no line, and empty once the input has ended."""
        return self._lines[0] if self._lines else None

    def take(self) -> str:
        return self._lines.popleft()

    def _read(self) -> None:
        if sys.platform != "win32":
            # As a background job, reading the terminal must fail rather than suspend the supervision.
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTTIN])
        # Unbuffered, since a daemon thread in a buffered read aborts Python's exit.
        with (
            contextlib.suppress(OSError, AttributeError, ValueError),
            open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as raw,
        ):
            while True:
                try:
                    self._lines.extend(map(_decoded, raw))
                    break
                except OSError as error:
                    if error.errno != errno.EIO or not raw.isatty():
                        raise
                    time.sleep(1)  # until it is brought to the foreground
        self._lines.append("")


def _decoded(line: bytes) -> str:
    """A line as text. UTF-8 is tried first: a pipe on Windows claims a legacy code page, whatever comes down it."""
    try:
        return line.decode("utf-8-sig")
    except UnicodeDecodeError:
        return line.decode(sys.stdin.encoding, errors="replace")


def is_order(line: str | None, free_text: bool = False) -> bool:
    """Whether a line is an order. Where any text is an answer, as a specimen named /1 is, only a known word is one."""
    if not line or not line.startswith("/"):
        return False
    return not free_text or split_order(line)[0] in _ORDERS


def split_order(line: str) -> tuple[str, str]:
    """An order's word, in small letters, and the rest of its line."""
    word, __, rest = line.strip()[1:].partition(" ")
    return word.lower(), rest


def order_from(word: str, rest: str) -> Make | None:
    """What makes the events of an order; None if that word makes none."""
    first, more = _first_word(rest)
    second, why = _first_word(more)
    orders: dict[str, Make] = {
        "note": lambda record: [actions.note(record, {"text": rest})],
        "level": lambda record: [actions.override(record, {"level": "" if first == "rule" else first, "why": more})],
        "again": lambda now: [actions.retest(now, actions.specimen_named(now, first), {"level": second, "why": why})],
        "decide": lambda now: decide(now, actions.specimen_named(now, first), {"decide": second, "why": why}),
        "correct": lambda record: _correction(record, actions.specimen_named(record, first), more),
    }
    return orders.get(word)


def _first_word(text: str) -> tuple[str, str]:
    found = re.match(r'\s*(?:"([^"]*)"|(\S*))(.*)', text, re.DOTALL)
    assert found
    return found[1] or found[2] or "", found[3].strip()


def _correction(record: Record, number: int, text: str) -> Sequence[Event]:
    values, known = {}, values_of(record.specimens[number - 1])
    while pair := _PAIR.match(text):
        if pair[1] not in known:
            raise LabstairError(sentences(_("This specimen has no {key}.", key=pair[1]), nearest_name(pair[1], known)))
        values[pair[1]], text = pair[2] or pair[3] or "", text[pair.end() :]
    return correct(record, number, values | {"why": text})
