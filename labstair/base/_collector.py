import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which would search again and again through work that makes many lasting objects."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextlib.contextmanager
def loaded_for_good() -> Iterator[None]:
    """Hide what a block imports from the garbage collector, so that its later searches hold up no stop key."""
    with collector_paused():
        yield
        gc.freeze()
