"""Work that may wait for a disk, kept off the threads that watch machines."""

import threading
import time
from collections.abc import Callable


class Chore:
    """Until `begin` gives it a thread, the work is done at once by whoever asks, as a command or a test wants it."""

    def __init__(self, work: Callable[[], None]) -> None:
        self._work = work
        self._asked = threading.Event()
        self._finishing = False
        self._thread: threading.Thread | None = None
        self._bug: Exception | None = None
        self._began: float | None = None

    def begin(self, name: str, every: float | None = None) -> None:
        """From now on do the work on a thread of its own: when asked, and unasked after `every` seconds."""
        self._thread = threading.Thread(target=self._keep_on, args=(every,), name=name, daemon=True)
        self._thread.start()

    @property
    def in_background(self) -> bool:
        return bool(self._thread)

    @property
    def busy_for(self) -> float:
        """For how many seconds its thread has been at the work."""
        began = self._began
        return 0.0 if began is None else time.monotonic() - began

    def ask(self) -> None:
        """Have the work done. A bug that ended its thread is raised here, where somebody is there to report it."""
        if self._bug:
            raise self._bug
        if self._thread:
            self._asked.set()
        else:
            self._work()

    def finish(self, patience: float) -> bool:
        """Have the work done once more, and wait so many seconds for that. Returns whether it was done."""
        if not self._thread:
            self._work()
            return True
        self._finishing = True
        self._asked.set()
        self._thread.join(patience)
        return not (self._thread.is_alive() or self._bug)

    def _keep_on(self, every: float | None) -> None:
        last_round = False
        while not last_round:
            self._asked.wait(every)
            self._asked.clear()
            last_round = self._finishing
            self._began = time.monotonic()
            try:
                self._work()
                self._began = None
            except Exception as bug:
                self._bug = bug
                return
