import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

from labstair.campaign import Cause, Reason


def keep_awake(until: Future[Any], on_failure: Callable[[Reason], None]) -> None:
    """Keep the PC from sleeping, which kills a USB serial port. It has a thread, since asking can take seconds."""

    def hold() -> None:
        try:
            from wakepy import keep

            with keep.running(on_fail="error"):
                wait([until])
        except Exception:  # wakepy reaches into each system's own services, which fail in their own ways
            on_failure(Cause.CANNOT_KEEP_AWAKE.of())

    threading.Thread(target=hold, name="labstair awake", daemon=True).start()
